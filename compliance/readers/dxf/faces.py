"""The closed outlines that a heap of edges encloses, and what is left over."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import shapely

from compliance.readers.dxf.edges import Edge, Loop, area, place, polygon
from compliance.readers.dxf.joining import Gaps, degrees, join

_ENDS_COMPARED = 300


@dataclass(frozen=True)
class Faces:
    """`loops` run anticlockwise, largest first. `open_edges` meet others but close nothing."""

    loops: list[Loop] = field(default_factory=list)
    open_edges: list[Edge] = field(default_factory=list)
    loose_ends: list[complex] = field(default_factory=list)
    crossings: list[complex] = field(default_factory=list)
    gaps: Gaps = field(default_factory=dict)

    @property
    def layers(self) -> set[str]:
        return {edge.layer for edges in (*self.loops, self.open_edges) for edge in edges}

    def fault(self) -> str | None:
        """What keeps some of the lines from being an outline, and where."""
        if self.crossings:
            return f"An outline crosses itself at {place(self.crossings[0])}."
        ends = self.loose_ends[:_ENDS_COMPARED]
        if len(ends) < 2:
            return f"A line ends in the open at {place(ends[0])}." if ends else None
        pairs = ((a, b) for i, a in enumerate(ends) for b in ends[:i])
        first, second = min(pairs, key=lambda pair: abs(pair[0] - pair[1]))
        return f"An outline is open between {place(first)} and {place(second)}."


def find_faces(edges: Sequence[Edge]) -> Faces:
    if not edges:
        return Faces()
    joined, gaps = join(edges)
    degree = degrees(joined)
    # An edge that one walk passes both ways has the same face on each side, and so bounds nothing.
    idle: set[Edge] = set()
    for walk in _walks(joined):
        passed = set(walk)
        idle.update(edge for edge in walk if edge.reversed() in passed)
    loops, crossings = [], []
    for walk in _walks([edge for edge in joined if edge not in idle]):
        crossing = _crossing(walk)
        if crossing is not None:
            crossings.append(crossing)
        elif area(walk) > 1e-9 * sum(edge.length for edge in walk) ** 2:
            loops.append(walk)
    open_edges = [e for e in joined if e in idle and degree[e.start] + degree[e.end] > 2]
    loose_ends = [p for edge in open_edges for p in (edge.start, edge.end) if degree[p] == 1]
    loops.sort(key=lambda loop: -float(f"{area(loop):.6g}"))
    return Faces(loops, open_edges, loose_ends, crossings, gaps)


def _walks(edges: Sequence[Edge]) -> list[Loop]:
    """Walk each side of each edge, always taking the sharpest left turn."""
    leaving: defaultdict[complex, list[Edge]] = defaultdict(list)
    for edge in edges:
        leaving[edge.start].append(edge)
        leaving[edge.end].append(edge.reversed())
    following: dict[Edge, Edge] = {}
    for fan in leaving.values():
        # A little way out, so that an arc and the line that it is tangent to are told apart.
        reach = min(edge.length for edge in fan) / 10
        fan.sort(key=lambda e: cmath.phase(e.at(reach / e.length) - e.start) % math.tau)
        following.update({edge.reversed(): fan[i - 1] for i, edge in enumerate(fan)})
    walks = []
    for edge in list(following):
        walk = []
        while edge in following:
            walk.append(edge)
            edge = following.pop(edge)
        if walk:
            walks.append(tuple(walk))
    return walks


def _crossing(walk: Loop) -> complex | None:
    if area(walk) < 0 and len({edge.start for edge in walk}) < len(walk):
        return None  # The walk round the outside of two outlines that share a corner.
    found = re.search(r"\[(\S+) (\S+)\]", str(shapely.is_valid_reason(polygon(walk))))
    return complex(float(found[1]), float(found[2])) if found else None
