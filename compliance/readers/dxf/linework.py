"""The lines and arcs of a document, with its blocks expanded and its annotation set aside."""

import cmath
import math
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

from ezdxf.document import Drawing
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.insert import Insert
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.entities.xline import XLine
from ezdxf.math import OCS, Matrix44, Vec3

from compliance.readers.dxf import freeform
from compliance.readers.dxf.edges import Edge, cross, place
from compliance.readers.errors import ReadError
from compliance.resources import CONFIG

MAX_EDGES = 20_000
MAX_ENTITIES = 100_000
MAX_BLOCK_DEPTH = 16
MAX_SPLINE_SPANS = 500
MAX_FITTED_EDGES = 1_000
_MAX_COORDINATE = 1e9
# A spline's frame is a guide, and no part of the curve.
_SPLINE_FRAME_VERTEX = 16


@dataclass
class Linework:
    edges: list[Edge] = field(default_factory=list)
    centre_lines: list[Edge] = field(default_factory=list)
    endless_lines: list[Edge] = field(default_factory=list)
    annotation_layers: set[str] = field(default_factory=set)
    freeform_layers: set[str] = field(default_factory=set)
    # For each layer that has one, a place at which a line leaves the XY plane.
    tilted: dict[str, complex] = field(default_factory=dict)
    # What the dimensions multiply drawn lengths by: 2 in a view at 1:2.
    dimension_factors: set[float] = field(default_factory=set)


@cache
def _words(table: str, kind: str) -> re.Pattern[str]:
    vocabulary = tomllib.loads((CONFIG / "drawings.toml").read_text(encoding="utf-8"))
    return re.compile("|".join(vocabulary[table][kind]), re.IGNORECASE)


def is_named(table: str, kind: str, name: str) -> bool:
    return _words(table, kind).search(name) is not None


def collect(document: Drawing) -> Linework:
    collector = _Collector(document)
    collector.visit(document.modelspace(), Matrix44(), "0", "", depth=0)
    return collector.found


class _Collector:
    def __init__(self, document: Drawing) -> None:
        self.found = Linework()
        self._layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
        self._spellings: dict[str, str] = {}
        self._entities = self._edges = self._spans = self._fitted = 0

    def visit(
        self, entities: Iterable[DXFEntity], matrix: Matrix44, layer: str, linetype: str, depth: int
    ) -> None:
        for entity in entities:
            self._count_entity()
            if isinstance(entity, Dimension):
                self.found.dimension_factors.add(abs(entity.override().get("dimlfac", 1.0)) or 1.0)
            elif isinstance(entity, _DRAWN) and not entity.dxf.invisible:
                style = self._style(entity, layer, linetype)
                if isinstance(entity, Insert):
                    self._expand(entity, matrix, *style, depth=depth + 1)
                else:
                    self._add(entity, matrix, *style)

    def _count_entity(self) -> None:
        self._entities += 1
        if self._entities > MAX_ENTITIES:
            raise _too_many(MAX_ENTITIES, "entities")

    def _style(self, entity: DXFEntity, block_layer: str, block_linetype: str) -> tuple[str, str]:
        name = block_layer if entity.dxf.layer == "0" else entity.dxf.layer
        name = name.encode(errors="replace").decode()
        name = self._spellings.setdefault(name.casefold(), name)
        layer = self._layers.get(name.casefold())
        hidden = layer is not None and (layer.is_off() or layer.is_frozen())
        if hidden or is_named("layers", "annotation", name):
            self.found.annotation_layers.add(name)
        inherited = {"BYBLOCK": block_linetype, "BYLAYER": layer.dxf.linetype if layer else ""}
        return name, inherited.get(entity.dxf.linetype.upper(), entity.dxf.linetype)

    def _expand(
        self, insert: Insert, matrix: Matrix44, layer: str, linetype: str, depth: int
    ) -> None:
        name, block = insert.dxf.name, insert.block()
        if name.upper().startswith(
            ("*X", "*D")
        ):  # Hatching and dimensions, as old files hold them.
            return
        if block is None:
            raise ReadError(f"The drawing uses a block {name!r} that it does not contain.")
        if depth > MAX_BLOCK_DEPTH:
            raise ReadError(f"Block {name!r} is nested more than {MAX_BLOCK_DEPTH} deep.")
        if insert.dxf.row_count * insert.dxf.column_count > MAX_EDGES:
            raise _too_many(MAX_EDGES, "copies of a block")
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self._count_entity()
            self.visit(block, copy.matrix44() * matrix, layer, linetype, depth)

    def _add(self, entity: DXFEntity, matrix: Matrix44, layer: str, linetype: str) -> None:
        if is_named("linetypes", "annotation", linetype):
            return
        target = self.found.edges
        if isinstance(entity, XLine):
            target = self.found.endless_lines
        elif is_named("linetypes", "centre", linetype) or is_named("layers", "centre", layer):
            target = self.found.centre_lines
        for edge in self._edges_of(entity, matrix, layer):
            self._edges += 1
            if self._edges > MAX_EDGES:
                raise _too_many(MAX_EDGES, "lines and arcs")
            if not abs(edge.start) + abs(edge.end) + abs(edge.sweep_rad) < _MAX_COORDINATE:
                raise ReadError(
                    f"A line on layer {layer!r} lies at {place(edge.end)}: too far out."
                )
            if edge.chord:
                sweep_rad = edge.sweep_rad if abs(edge.sweep_rad) > 1e-6 else 0.0
                target.extend(replace(edge, layer=layer, sweep_rad=sweep_rad).split(math.pi))

    def _edges_of(self, entity: DXFEntity, matrix: Matrix44, layer: str) -> Iterator[Edge]:
        if isinstance(entity, Spline | Ellipse):
            yield from self._freeform(entity, matrix, layer)
            return
        for edge, plane, heights in _flat_edges(entity):
            ends = [Vec3(p.real, p.imag, z) for p, z in zip(_ends(edge), heights, strict=True)]
            start, end = (matrix.transform(plane.to_wcs(point)) for point in ends)
            self._check_level(start, end, layer)
            if not edge.sweep_rad:
                yield Edge(_flat(start), _flat(end))
                continue
            # The images of the arc's own x and y axes show any mirroring or stretching.
            x, y = (_flat(matrix.transform_direction(axis)) for axis in (plane.ux, plane.uy))
            hand = math.copysign(1, cross(x, y))
            if cmath.isclose(y, x * 1j * hand, rel_tol=1e-6):
                yield Edge(_flat(start), _flat(end), edge.sweep_rad * hand)
            else:
                self._count_spans(1, layer)
                yield from self._fit(_stretched(edge, _flat(start), x, y), 0, 1)

    def _freeform(self, entity: Spline | Ellipse, matrix: Matrix44, layer: str) -> Iterator[Edge]:
        if isinstance(entity, Spline):
            self._count_spans(max(len(entity.control_points), len(entity.fit_points)), layer)
            spline = entity.construction_tool()
            knots = sorted(set(spline.knots()[spline.degree : spline.count + 1]))
            point = spline.point
        else:
            self._count_spans(1, layer)
            ellipse = entity.construction_tool()
            knots = [ellipse.start_param, ellipse.start_param + ellipse.param_span]

            def point(t: float) -> Vec3:
                return Vec3(next(iter(ellipse.vertices([t]))))

        for first, last in pairwise(knots):
            self._check_level(matrix.transform(point(first)), matrix.transform(point(last)), layer)
            yield from self._fit(lambda t: _flat(matrix.transform(point(t))), first, last)

    def _fit(self, curve: freeform.Curve, first: float, last: float) -> list[Edge]:
        edges = freeform.fit(curve, first, last)
        self._fitted += len(edges)
        if self._fitted > MAX_FITTED_EDGES:
            raise _too_many(MAX_FITTED_EDGES, "arcs' worth of splines and ellipses")
        return edges

    def _count_spans(self, count: int, layer: str) -> None:
        self.found.freeform_layers.add(layer)
        self._spans += count
        if self._spans > MAX_SPLINE_SPANS:
            raise _too_many(MAX_SPLINE_SPANS, "spline points and ellipses")

    def _check_level(self, start: Vec3, end: Vec3, layer: str) -> None:
        if abs(end.z - start.z) > 1e-3 * start.distance(end):
            self.found.tilted.setdefault(layer, _flat(start))


_DRAWN = (Line, XLine, Circle, LWPolyline, Polyline, Spline, Ellipse, Insert)


def _too_many(limit: int, what: str) -> ReadError:
    return ReadError(f"The drawing has more than {limit:,} {what}. Export the section on its own.")


def _flat(point: Vec3) -> complex:
    return complex(point.x, point.y)


def _ends(edge: Edge) -> tuple[complex, complex]:
    return edge.start, edge.end


def _stretched(arc: Edge, start: complex, x: complex, y: complex) -> freeform.Curve:
    def point(share: float) -> complex:
        offset = arc.at(share) - arc.start
        return start + offset.real * x + offset.imag * y

    return point


def _flat_edges(entity: DXFEntity) -> Iterator[tuple[Edge, OCS, tuple[float, float]]]:
    """Each edge in the entity's own plane, with that plane and the heights of its two ends."""
    dxf = entity.dxf
    if isinstance(entity, Line | XLine):
        end = dxf.end if isinstance(entity, Line) else dxf.start + dxf.unit_vector
        yield Edge(_flat(dxf.start), _flat(end)), OCS(), (dxf.start.z, end.z)
    elif isinstance(entity, Circle):
        first, sweep = 0.0, 360.0
        if isinstance(entity, Arc):
            first, sweep = dxf.start_angle, dxf.end_angle - dxf.start_angle
            sweep = sweep % 360 or (360 if sweep else 0)
        angles = [math.radians(first + sweep * share) for share in (0, 0.5, 1)]
        points = [_flat(dxf.center) + cmath.rect(abs(dxf.radius), angle) for angle in angles]
        for start, end in pairwise(points if sweep > 180 else points[::2]):
            turn = math.radians(sweep / 2 if sweep > 180 else sweep)
            yield Edge(start, end, turn), entity.ocs(), (dxf.center.z, dxf.center.z)
    elif isinstance(entity, LWPolyline | Polyline):
        vertices, plane = _vertices(entity)
        for (start, bulge), (end, _) in pairwise(vertices + vertices[: entity.is_closed]):
            yield Edge(_flat(start), _flat(end), 4 * math.atan(bulge)), plane, (start.z, end.z)


def _vertices(line: LWPolyline | Polyline) -> tuple[list[tuple[Vec3, float]], OCS]:
    if isinstance(line, LWPolyline):
        return [(Vec3(x, y), float(bulge)) for x, y, bulge in line.get_points("xyb")], line.ocs()
    if line.is_polygon_mesh or line.is_poly_face_mesh:
        return [], OCS()
    drawn = [vertex.dxf for vertex in line.vertices if not vertex.dxf.flags & _SPLINE_FRAME_VERTEX]
    return [(v.location, v.bulge) for v in drawn], line.ocs() if line.is_2d_polyline else OCS()
