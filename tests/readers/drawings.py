"""Sections drawn in the ways that CAD programs draw them."""

import cmath
import io
import math
from itertools import pairwise

import ezdxf


def _corners(text):
    return [tuple(map(float, corner.split(","))) for corner in text.split()]


FLAT = _corners(
    "25,0,0 80,0,0 80,8,4 150,8,10 170,-14,3 215,-14,0 215,36,0 95,36,0 88,20,6 25,20,0"
)
POT = _corners(
    "36,0,0 95,0,0 105,10,8 195,10,10 205,-8,0 245,-8,0 245,85,0 212,85,0 212,32,5 105,32,8 "
    "95,22,8 36,22,0"
)
WEB = _corners(
    "30,0,0 70,0,0 70,22,6 220,22,6 220,-10,0 285,-10,0 285,70,0 220,70,0 220,36,6 70,36,6 "
    "70,55,0 30,55,0"
)
ENGINE_SECTIONS = {"flat": FLAT, "pot": POT, "web": WEB}


def vertices(corners, move=lambda point: point):
    """(point, bulge) pairs of the filleted outline, after a rigid or mirroring `move`."""
    points = [move(complex(r, z)) for r, z, _ in corners]
    scale = abs(move(1 + 0j) - move(0j))
    found = []
    for i, (point, (_, _, fillet)) in enumerate(zip(points, corners, strict=True)):
        before, after = point - points[i - 1], points[(i + 1) % len(points)] - point
        turn = cmath.phase(after / before)
        reach = scale * fillet * math.tan(abs(turn) / 2)
        if fillet:
            found.append((point - reach * before / abs(before), math.tan(turn / 4)))
        found.append((point + reach * after / abs(after), 0))
    return found


def pieces(outline):
    return [(a, b, bulge) for (a, bulge), (b, _) in pairwise(outline + outline[:1])]


def xy(point):
    return point.real, point.imag


def polyline(space, outline, close=True, **attributes):
    points = [(*xy(point), bulge) for point, bulge in outline]
    return space.add_lwpolyline(points, "xyb", close=close, dxfattribs=attributes)


def loose(space, parts, mirrored_arcs=False, **attributes):
    for start, end, bulge in parts:
        if not bulge:
            space.add_line(xy(start), xy(end), dxfattribs=attributes)
            continue
        extrusion = (0, 0, -1 if mirrored_arcs else 1)
        if mirrored_arcs:
            start, end, bulge = -start.conjugate(), -end.conjugate(), -bulge
        centre, first, last, radius = ezdxf.math.bulge_to_arc(xy(start), xy(end), bulge)
        angles = math.degrees(first), math.degrees(last)
        space.add_arc(centre, radius, *angles, dxfattribs={**attributes, "extrusion": extrusion})


def new(unit=4, version="R2010", axis=((0, -30), (0, 100))):
    """A drawing in millimetres with a centre line, and its model space."""
    drawing = ezdxf.new(version, units=unit if version != "R12" else 0)
    drawing.linetypes.add("CENTER", [2.0, 1.25, -0.25, 0.25, -0.25])
    if axis:
        drawing.modelspace().add_line(*axis, dxfattribs={"linetype": "CENTER"})
    return drawing, drawing.modelspace()


def saved(drawing, binary=False):
    stream = io.BytesIO() if binary else io.StringIO()
    drawing.write(stream, fmt="bin" if binary else "asc")
    return stream.getvalue() if binary else drawing.encode(stream.getvalue())
