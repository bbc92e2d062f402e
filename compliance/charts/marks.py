"""Markers and legends."""

from collections.abc import Callable, Sequence
from typing import Literal

from compliance.charts.figure import TEXT_SIZE, Circle, Polygon, Shape, Text
from compliance.charts.palette import WHITE
from compliance.charts.text import width, wrapped

Marker = Literal["circle", "square", "diamond", "triangle", "arrow"]
Sample = Callable[[float, float], Sequence[Shape]]
"""Draws a legend entry's sample about a centre."""

SAMPLE_WIDTH = 24.0
_ROW = 18.0

# Scaled so that all look about as heavy as a circle of radius 1.
_CORNERS = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "diamond": ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
    "triangle": ((0, -1.25), (1.15, 0.85), (-1.15, 0.85)),
    "arrow": ((1.25, 0), (-0.85, 1.15), (-0.85, -1.15)),
}


def marker(
    kind: Marker, x: float, y: float, colour: str, filled: bool = True, radius: float = 4.0
) -> Shape:
    fill = colour if filled else WHITE
    if kind == "circle":
        return Circle(x, y, radius, fill, colour, 1.3)
    ring = [(x + across * radius, y + down * radius) for across, down in _CORNERS[kind]]
    return Polygon([ring], fill, colour, 1.3)


def legend(
    entries: Sequence[tuple[str, Sample]], left: float, right: float, top: float
) -> tuple[list[Shape], float]:
    """Entries in as many rows as they need, and the height that they take."""
    shapes: list[Shape] = []
    x, y = left, top + _ROW / 2
    for label, sample in entries:
        lines = wrapped(label, TEXT_SIZE, right - left - SAMPLE_WIDTH - 5, 2)
        length = SAMPLE_WIDTH + 5 + max(width(line, TEXT_SIZE) for line in lines)
        if x > left and (x + length > right or len(lines) > 1):
            x, y = left, y + _ROW
        shapes += sample(x + SAMPLE_WIDTH / 2, y)
        shapes += [Text(x + SAMPLE_WIDTH + 5, y + i * _ROW, line) for i, line in enumerate(lines)]
        y += (len(lines) - 1) * _ROW
        x = right if len(lines) > 1 else x + length + 16
    return shapes, (y + _ROW / 2 - top if entries else 0.0)
