"""A spreadsheet going out as it is written."""

from flask import Response

from compliance.lab.spreadsheets.exporting import Download


def streamed(download: Download) -> Response:
    headers = {
        "Content-Disposition": f"attachment; filename={download.filename}",
        "Content-Security-Policy": "default-src 'none'; sandbox",
    }
    return Response(download.blocks, headers=headers, mimetype=download.media_type)
