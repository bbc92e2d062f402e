"""The chosen photos, and the hash of every attached file."""

from collections.abc import Iterator, Sequence
from functools import partial

from compliance.charts.figure import Text
from compliance.charts.palette import WARNING
from compliance.pdf import pictures
from compliance.pdf.blocks import bold, heading, joined, muted, paragraph
from compliance.pdf.context import Report
from compliance.pdf.drawing import Mark
from compliance.pdf.flow import Area, Block, Strip
from compliance.pdf.tables import Column, Row, table
from compliance.pdf.wording import entry, say
from compliance.snapshot import FileRecord

_PHOTO_HEIGHT = 220.0
_SIDE = 5.0


def photo_blocks(report: Report) -> Iterator[Block]:
    photos = [(record, file) for record, file in report.attachments() if file.in_report]
    if photos:
        yield heading("Photos")
    for start in range(0, len(photos), 2):
        yield partial(_pair, report, photos[start : start + 2])


def _pair(report: Report, photos: Sequence[tuple[str, FileRecord]], area: Area) -> Iterator[Strip]:
    half = area.width / 2
    fitted = [
        pictures.fitted(report.files.get(file.sha256, b""), half - 2 * _SIDE, _PHOTO_HEIGHT)
        for _, file in photos
    ]
    height = max(photo.height if photo else 14 for photo in fitted)
    marks: list[Mark] = []
    for i, photo in enumerate(fitted):
        left = i * half + _SIDE
        missing = Text(left, height - 7, entry("attachments.unreadable"), colour=WARNING, size=8)
        marks.append(photo.at(left, height - photo.height) if photo else missing)
    yield Strip(height + 1, marks, gap=10, keep=True)
    captions = [
        joined([[bold(record), muted(f"  {file.filename}")], file.caption or ""], "\n")
        for record, file in photos
    ]
    # The captions are a table's row without the rule above it.
    _, *strips = table([Column("", width=half)] * len(captions), [captions])(area)
    yield from strips


def blocks(report: Report) -> Iterator[Block]:
    rows = [
        Row([record, file.filename, file.caption], note=f"SHA-256 {file.sha256}")
        for record, file in report.attachments()
    ]
    if rows:
        yield heading("Files on record")
        yield paragraph(say("attachments.introduction"), keep=True)
        yield table(["Record", "File", "Description"], rows)
