"""A figure as a few primitives, and its SVG. `compliance.pdf.drawing` puts the same in a PDF.

The origin is at the top left and y runs down. A full-width figure is `WIDTH` units across: about a
pixel each on a page, and three quarters of a point in the PDF.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

from compliance.charts import text as lettering
from compliance.charts.palette import INK

WIDTH = 680.0
TEXT_SIZE = 11.0

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]
Dash = tuple[float, ...]

SOLID: Dash = ()
DASHED: Dash = (6, 3.5)
DOTTED: Dash = (1.5, 2.5)
DASH_DOT: Dash = (8, 3, 1.5, 3)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def overlaps(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )

    def holds(self, other: "Box") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top
            and other.bottom <= self.bottom
        )

    @property
    def corners(self) -> tuple[Point, ...]:
        left, top, right, bottom = self
        return (left, top), (right, top), (right, bottom), (left, bottom)


@dataclass(frozen=True)
class Line:
    """Straight pieces through the points."""

    points: Sequence[Point]
    colour: str = INK
    width: float = 1.0
    dash: Dash = SOLID


@dataclass(frozen=True)
class Polygon:
    """Closed rings, filled even-odd: a ring inside another is a hole."""

    rings: Sequence[Sequence[Point]]
    fill: str | None = None
    outline: str | None = None
    width: float = 1.0


@dataclass(frozen=True)
class Circle:
    x: float
    y: float
    radius: float
    fill: str | None = None
    outline: str | None = None
    width: float = 1.0


@dataclass(frozen=True)
class Text:
    """One line, with `y` at the middle of its capitals. `upward` turns it to read from below."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    colour: str = INK
    size: float = TEXT_SIZE
    bold: bool = False
    upward: bool = False

    @property
    def baseline_drop(self) -> float:
        return 0.35 * self.size

    @property
    def length(self) -> float:
        return lettering.width(self.text, self.size, self.bold)

    @property
    def lead(self) -> float:
        """The share of the text that comes before its anchor."""
        return {"start": 0.0, "middle": 0.5, "end": 1.0}[self.anchor]

    @property
    def box(self) -> Box:
        length, half = self.length, 0.58 * self.size
        before = length * self.lead
        if self.upward:
            return Box(self.x - half, self.y + before - length, self.x + half, self.y + before)
        return Box(self.x - before, self.y - half, self.x - before + length, self.y + half)


Shape = Line | Polygon | Circle | Text


@dataclass(frozen=True)
class Figure:
    """Shapes in painting order. `label` says what the figure shows to someone who cannot see it."""

    width: float
    height: float
    label: str
    shapes: Sequence[Shape]

    def svg(self) -> str:
        """Markup that is safe to put in a page as it is, and fills its container's width.

        It has no style, which the pages' content security policy forbids, and no ids.
        """
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" width="100%" '
            f'viewBox="0 0 {_n(self.width)} {_n(self.height)}" aria-label="{_safe(self.label)}" '
            f'font-family="Arial, Liberation Sans, sans-serif" stroke-linejoin="round">'
            f"{''.join(map(_element, self.shapes))}</svg>"
        )


def _n(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _safe(text: str) -> str:
    return escape(lettering.visible(text))


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{_n(x)},{_n(y)}" for x, y in points)


def _paint(fill: str | None, outline: str | None, width: float) -> str:
    stroke = f' stroke="{escape(outline)}" stroke-width="{_n(width)}"' if outline else ""
    return f'fill="{escape(fill or "none")}"{stroke}'


def _element(shape: Shape) -> str:
    match shape:
        case Line(points, colour, width, dash):
            dashes = f' stroke-dasharray="{" ".join(map(_n, dash))}"' if dash else ""
            return f'<polyline points="{_points(points)}" {_paint(None, colour, width)}{dashes}/>'
        case Polygon(rings, fill, outline, width):
            path = "".join(f"M{_points(ring)}Z" for ring in rings)
            return f'<path d="{path}" fill-rule="evenodd" {_paint(fill, outline, width)}/>'
        case Circle(x, y, radius, fill, outline, width):
            paint = _paint(fill, outline, width)
            return f'<circle cx="{_n(x)}" cy="{_n(y)}" r="{_n(radius)}" {paint}/>'
        case Text():
            return _text(shape)


def _text(text: Text) -> str:
    content, level = "", 0.0
    for piece, subscript in lettering.spans(text.text):
        drop = lettering.SUBSCRIPT_DROP * text.size * subscript
        small = f' font-size="{_n(text.size * lettering.SUBSCRIPT_SIZE)}"' if subscript else ""
        # Firefox has no baseline-shift, so each piece steps down or back up.
        moved = f'<tspan dy="{_n(drop - level)}"{small}>{_safe(piece)}</tspan>'
        content += _safe(piece) if drop == level else moved
        level = drop
    extras = ' font-weight="bold"' if text.bold else ""
    if text.upward:
        extras += f' transform="rotate(-90 {_n(text.x)} {_n(text.y)})"'
    return (
        f'<text x="{_n(text.x)}" y="{_n(text.y + text.baseline_drop)}" font-size="{_n(text.size)}" '
        f'text-anchor="{text.anchor}" fill="{escape(text.colour)}"{extras}>{content}</text>'
    )
