"""Each list, the log and the import templates as downloads."""

from functools import partial
from typing import Any

from flask import Response, request

from compliance.lab.kind import Kind
from compliance.lab.kinds.all import KINDS
from compliance.lab.spreadsheets import exporting
from compliance.serving.context import actor, lab
from compliance.serving.streams import streamed
from compliance.web.lists import given_filters
from compliance.web.routing import page


def _filters() -> dict[str, str]:
    return {name: text for name, text in given_filters().items() if name != "limit"}


def _sent(download: exporting.Download) -> Response:
    response = streamed(download)
    if request.method == "HEAD":
        # Without a length waitress sends a closing chunk, which no answer to HEAD may have.
        response.content_length = sum(map(len, download.blocks))
    return response


def export_list(kind: Kind[Any]) -> Response:
    return _sent(exporting.export_list(lab(), actor(), kind, _filters()))


@page("/log/export", role="viewer")
def export_log() -> Response:
    return _sent(exporting.export_log(lab(), actor(), _filters()))


@page("/imports/template", role="viewer")
def import_template() -> Response:
    return _sent(exporting.template(given_filters()))


for _kind in KINDS.values():
    page(f"/{_kind.resource}/export", role=_kind.read_role, name=f"export_{_kind.resource}")(
        partial(export_list, _kind)
    )
