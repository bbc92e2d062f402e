"""Finds room for labels inside a plot: never on one another, and off the data where possible."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from compliance.charts.figure import Anchor, Box, Line, Point, Polygon, Shape, Text
from compliance.charts.palette import MUTED, WHITE

_CELL = 4.0
_DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (-1, 0), (0, 1))
_ANCHORS: dict[int, Anchor] = {1: "start", 0: "middle", -1: "end"}
_NEAR = 9


class Labeller:
    """Each method returns the label's shapes, or none if there is no room left for it."""

    def __init__(self, frame: Box) -> None:
        self._frame = frame
        self._taken: list[Box] = []
        self._inked: set[tuple[int, int]] = set()

    def keep_clear(self, box: Box) -> None:
        """No label may ever cover this."""
        self._taken.append(box)

    def avoid(self, points: Sequence[Point]) -> None:
        """Labels should stay off this line if they can."""
        for (x0, y0), (x1, y1) in pairwise(points):
            steps = int(math.hypot(x1 - x0, y1 - y0) / _CELL) + 1
            for step in range(steps + 1):
                x, y = x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps
                self._inked.add((int(x / _CELL), int(y / _CELL)))

    def at_point(self, x: float, y: float, label: str, colour: str) -> list[Shape]:
        """Beside a point, or further off with a leader line."""
        text = self._best(
            Text(x + across * reach, y + down * (reach + 4), label, _ANCHORS[across], colour)
            for reach in (_NEAR, 22, 38, 56, 80)
            for across, down in _DIRECTIONS
        )
        if text is None:
            return []
        box = text.box.grown(1)
        end = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
        if math.dist((x, y), end) < 2 * _NEAR:
            return _backed(text)
        self.avoid([(x, y), end])
        return [Line([(x, y), end], MUTED, 0.7), *_backed(text)]

    def along(self, position: float, upright: bool, label: str, colour: str) -> list[Shape]:
        """Beside a line that crosses the whole frame."""
        places = self._upright if upright else self._level
        text = self._best(places(position, label, colour))
        return [] if text is None else _backed(text)

    def _upright(self, x: float, label: str, colour: str) -> Iterator[Text]:
        for y in range(int(self._frame.top) + 11, int(self._frame.bottom), 16):
            yield Text(x + 7, y, label, "start", colour)
            yield Text(x - 7, y, label, "end", colour)

    def _level(self, y: float, label: str, colour: str) -> Iterator[Text]:
        for inset in range(6, int(self._frame.right - self._frame.left), 40):
            for offset in (-12, 13):
                yield Text(self._frame.right - inset, y + offset, label, "end", colour)
                yield Text(self._frame.left + inset, y + offset, label, "start", colour)

    def _best(self, candidates: Iterable[Text]) -> Text | None:
        """The first that covers no data, or else the one that covers least."""
        best, least = None, math.inf
        for text in candidates:
            box = text.box.grown(1.5)
            if not self._frame.holds(box) or any(box.overlaps(other) for other in self._taken):
                continue
            if (covered := self._ink_under(text.box)) < least:
                best, least = text, covered
            if not least:
                break
        if best is not None:
            self._taken.append(best.box.grown(1.5))
        return best

    def _ink_under(self, box: Box) -> int:
        return sum(
            (column, row) in self._inked
            for column in range(int(box.left / _CELL), int(box.right / _CELL) + 1)
            for row in range(int(box.top / _CELL), int(box.bottom / _CELL) + 1)
        )


def _backed(text: Text) -> list[Shape]:
    """On white, so that it reads over grid lines and dark fills."""
    return [Polygon([text.box.grown(1).corners], WHITE), text]
