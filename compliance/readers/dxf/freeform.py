"""Splines and ellipses as lines and tangent arcs."""

from collections.abc import Callable

from compliance.readers.dxf.edges import Edge, turn_rad

Curve = Callable[[float], complex]

# Of the curve's size: 0.01 mm on a curve 50 mm across.
_TOLERANCE = 2e-4
_MAX_HALVINGS = 8
_PROBES = 12


def fit(curve: Curve, first: float, last: float) -> list[Edge]:
    """Edges that follow a curve between two values of its parameter.

    Pairs of arcs keep the curve's own tangents. Chords would leave kinks, and the solver rightly
    reports each inward kink as a singular corner.
    """
    probes = _probes(curve, first, last)
    size = max(abs(point - probes[0]) for point in probes)
    return _fit(curve, first, last, _TOLERANCE * size, _MAX_HALVINGS) if size else []


def _probes(curve: Curve, first: float, last: float) -> list[complex]:
    return [curve(first + (last - first) * i / _PROBES) for i in range(_PROBES)] + [curve(last)]


def _fit(curve: Curve, first: float, last: float, tolerance: float, halvings: int) -> list[Edge]:
    probes = _probes(curve, first, last)
    start, end = probes[0], probes[-1]
    if abs(end - start) > tolerance:
        step = (last - first) * 1e-6
        leaving = turn_rad(curve(first + step) - start, end - start)
        arriving = turn_rad(end - start, end - curve(last - step))
        for edges in _candidates(Edge(start, end), leaving, arriving):
            if all(min(edge.distance(point) for edge in edges) <= tolerance for point in probes):
                return edges
    if not halvings:
        return [Edge(start, end)]
    middle = (first + last) / 2
    return [
        *_fit(curve, first, middle, tolerance, halvings - 1),
        *_fit(curve, middle, last, tolerance, halvings - 1),
    ]


def _candidates(chord: Edge, leaving: float, arriving: float) -> list[list[Edge]]:
    """What may stand for a curve whose end tangents make these angles with its chord."""
    if max(abs(leaving), abs(arriving)) < 1e-4:
        return [[chord]]
    if max(abs(leaving), abs(arriving)) > 1.6:
        return []
    one_arc = [Edge(chord.start, chord.end, leaving + arriving)]
    # Two arcs are tangent wherever they join on this arc; its middle keeps them alike in size.
    joint = one_arc[0].at(0.5)
    two_arcs = [
        Edge(chord.start, joint, (3 * leaving - arriving) / 2),
        Edge(joint, chord.end, (3 * arriving - leaving) / 2),
    ]
    return [one_arc, two_arcs] if abs(leaving - arriving) < 1e-3 else [two_arcs]
