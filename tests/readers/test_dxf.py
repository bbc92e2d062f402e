import cmath
import math
import random

import numpy as np
import pytest

from compliance.mechanics.material import Material
from compliance.mechanics.sections.geometry import build
from compliance.mechanics.sections.model import Region
from compliance.readers.dxf import document, linework, read_dxf
from compliance.readers.errors import ReadError
from tests.readers.drawings import (
    ENGINE_SECTIONS,
    FLAT,
    POT,
    WEB,
    loose,
    new,
    pieces,
    polyline,
    saved,
    vertices,
    xy,
)

IRON = Material(
    density_kg_m3=7200, modulus_gpa=100, poisson=0.26, tensile_mpa=250, behaviour="brittle"
)
PLAIN = [(30, 0, 0), (200, 0, 0), (200, 40, 0), (30, 40, 0)]
RING_GEAR = [(215, 10, 0), (230, 10, 0), (230, 26, 0), (215, 26, 0)]


def corners_of(drawing, **answers):
    read = read_dxf(drawing if isinstance(drawing, bytes) else saved(drawing), answers)
    assert read.questions == ()
    (outline,) = read.outlines
    return np.array(outline.corners)


def asked(drawing, **answers):
    read = read_dxf(saved(drawing), answers)
    assert read.outlines == ()
    return read.questions[0]


def same(corners, within_mm=1e-4):
    return pytest.approx(np.array(corners), abs=within_mm)


def built(*outlines):
    return build([Region(IRON, tuple(map(tuple, corners))) for corners in outlines])


def drawn(corners=FLAT, **options):
    drawing, space = new(**options)
    polyline(space, vertices(corners))
    return drawing


@pytest.mark.parametrize(("name", "mass_kg"), [("flat", 37.406), ("pot", 55.561), ("web", 78.353)])
def test_the_engine_sections_come_back_corner_for_corner(name, mass_kg):
    corners = corners_of(drawn(ENGINE_SECTIONS[name]))
    assert corners.tolist() == [list(corner) for corner in ENGINE_SECTIONS[name]]
    assert built(corners).mass_kg == pytest.approx(mass_kg, abs=5e-4)


@pytest.mark.parametrize("mirrored_arcs", [False, True])
@pytest.mark.parametrize("section", ENGINE_SECTIONS.values())
def test_loose_lines_and_arcs_may_come_in_any_order_and_direction(section, mirrored_arcs):
    rng = random.Random(1)
    parts = [
        (b, a, -k) if rng.random() < 0.5 else (a, b, k) for a, b, k in pieces(vertices(section))
    ]
    rng.shuffle(parts)
    drawing, space = new()
    loose(space, parts, mirrored_arcs)
    assert corners_of(drawing) == same(section)


def test_a_polyline_may_repeat_vertices_and_meet_itself_without_the_closed_flag():
    outline = vertices(POT)
    doubled = [pair for point, bulge in outline for pair in ((point, 0), (point, bulge))]
    drawing, space = new()
    polyline(space, [*doubled, outline[0]], close=False)
    assert corners_of(drawing) == same(POT)


def test_a_mirrored_polyline_is_read_where_it_appears():
    drawing, space = new()
    polyline(space, vertices(POT, lambda point: -point.conjugate()), extrusion=(0, 0, -1))
    assert corners_of(drawing) == same(POT)


def test_an_r12_file_has_old_polylines_and_no_unit():
    drawing, space = new(version="R12")
    space.add_polyline2d([(*xy(p), k) for p, k in vertices(WEB)], "xyb", close=True)
    assert (asked(drawing).key, asked(drawing).proposed) == ("unit", "mm")
    assert corners_of(drawing, unit="mm") == same(WEB)


def test_a_file_of_nothing_but_entities_is_not_taken_to_be_in_metres():
    lines = "".join(
        f"0\nLINE\n8\n0\n10\n{a.real}\n20\n{a.imag}\n11\n{b.real}\n21\n{b.imag}\n"
        for a, b, _ in pieces(vertices(PLAIN, lambda point: point / 1000))
    )
    data = f"0\nSECTION\n2\nENTITIES\n{lines}0\nENDSEC\n0\nEOF".encode()
    assert read_dxf(data, {"axis": "x=0"}).questions[0].key == "unit"
    assert corners_of(data, axis="x=0", unit="m") == same(PLAIN)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "  \n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace(".", ",").encode(),
        lambda text: f"\n999\nwritten by hand\n{text}\n\n\x1a".encode(),
    ],
)
def test_a_drawing_saved_again_by_an_editor_reads_the_same(resave):
    assert corners_of(resave(saved(drawn()).decode())) == same(FLAT)


def test_a_binary_drawing_reads_the_same():
    assert corners_of(saved(drawn(), binary=True)) == same(FLAT)


def test_layer_names_are_read_in_the_declared_code_page():
    drawing, space = new(version="R2000")
    drawing.encoding = "cp1250"
    polyline(space, vertices(FLAT), layer="Koło")
    assert read_dxf(saved(drawing)).outlines[0].layer == "Koło"


@pytest.mark.parametrize(
    "move",
    [
        lambda p: p + 400 + 300j,
        lambda p: -p.conjugate() - 1000j,
        lambda p: 1j * p.conjugate() + 120 + 148.5j,
        lambda p: -1j * p + 5e4,
    ],
    ids=["right", "left", "above", "below"],
)
def test_a_half_section_is_measured_from_its_centre_line_wherever_it_lies(move):
    drawing, space = new(axis=(xy(move(-20j)), xy(move(99j))))
    polyline(space, vertices(POT, move))
    assert corners_of(drawing) == same(POT)


def test_without_a_centre_line_the_axis_through_the_origin_is_only_proposed():
    drawing, space = new(axis=None)
    polyline(space, vertices(FLAT, lambda p: 1j * p.conjugate()))
    assert (asked(drawing).key, asked(drawing).proposed) == ("axis", "y=0")
    assert corners_of(drawing, axis="y=0") == same(FLAT)


def test_an_axis_that_is_not_drawn_is_found_from_the_side_and_the_bore():
    drawing, space = new(axis=None, unit=1)
    polyline(space, vertices(FLAT, lambda p: (p + 900 + 700j) / 25.4))
    assert asked(drawing).proposed is None
    assert asked(drawing, axis="left").key == "bore_mm"
    assert corners_of(drawing, axis="left", bore_mm="50,0 mm") == same(FLAT)
    with pytest.raises(ReadError, match="bore '-5'"):
        corners_of(drawing, axis="left", bore_mm="-5")


def test_an_axis_through_the_metal_is_refused():
    with pytest.raises(ReadError, match="x=100 cuts through"):
        corners_of(drawn(), axis="x=100")


def test_the_centre_lines_of_a_bolt_hole_and_of_a_web_are_not_the_axis():
    drawing = drawn(PLAIN, axis=((60, -5), (60, 45)))
    drawing.modelspace().add_line((20, 20), (210, 20), dxfattribs={"layer": "Mittellinie"})
    assert asked(drawing).key == "axis"


@pytest.mark.parametrize("centre_line", [((-20, 500), (200, 500)), None])
def test_a_full_section_gives_one_of_its_halves(centre_line):
    drawing, space = new(axis=centre_line)
    polyline(space, vertices(WEB, lambda p: 1j * p.conjugate() + 50 + 500j))
    polyline(space, vertices(WEB, lambda p: -1j * p + 50 + 500j))
    assert corners_of(drawing) == same(WEB)


def test_the_lines_seen_through_the_bore_do_not_make_a_wheel_solid():
    drawing = drawn()
    space = drawing.modelspace()
    polyline(space, vertices(FLAT, lambda p: -p.conjugate()))
    for r, z in ((25, 0), (25, 20), (95, 36)):
        space.add_line((-r, z), (r, z))
    question = asked(drawing)
    assert question.key == "outlines"
    assert corners_of(drawing, outlines=question.proposed) == same(FLAT)


def test_halves_that_differ_are_offered_and_cannot_both_be_taken():
    drawing = drawn()
    polyline(drawing.modelspace(), vertices(POT, lambda p: -p.conjugate()))
    assert asked(drawing).proposed is None
    assert corners_of(drawing, outlines="2") == same(FLAT)
    with pytest.raises(ReadError, match="overlap"):
        corners_of(drawing, outlines="1,2")


def test_the_full_section_of_a_solid_wheel_is_cut_at_its_axis():
    half = [(150, 0, 0), (150, 40, 0), (100, 40, 0), (100, 15, 5)]
    whole = half + [(-r, z, fillet) for r, z, fillet in reversed(half)]
    assert corners_of(drawn(whole)) == same([(0, 0, 0), *half, (0, 15, 0)])
    assert asked(drawn(whole, axis=None)).proposed == "x=0"


def test_a_centre_line_may_be_all_that_closes_a_solid_half_section():
    solid = [(0, 0, 0), (150, 0, 0), (150, 40, 3), (0, 40, 0)]
    drawing, space = new()
    polyline(space, vertices(solid), close=False)
    assert corners_of(drawing) == same(solid)


@pytest.mark.parametrize(("code", "unit_mm"), [(1, 25.4), (5, 10), (6, 1000)])
def test_a_declared_unit_is_converted(code, unit_mm):
    drawing, space = new(unit=code)
    polyline(space, vertices(POT, lambda p: p / unit_mm))
    space[0].dxf.start = (0, -1)
    assert corners_of(drawing) == same(POT)


@pytest.mark.parametrize("code", [0, 1, 6])
def test_a_missing_unit_or_one_left_over_from_a_template_is_asked_for(code):
    question = asked(drawn(unit=code))
    assert (question.key, question.proposed) == ("unit", "mm")
    assert question.choices[0].label == "mm: 430.0 mm across"


def test_a_view_at_half_size_is_noticed_from_its_dimensions():
    drawing, space = new()
    polyline(space, vertices(FLAT, lambda p: p / 2))
    space.add_linear_dim((0, 40), (0, 18), (107.5, 18), override={"dimlfac": 2}).render()
    assert [choice.label for choice in asked(drawing).choices] == ["1:1", "1:2"]
    assert corners_of(drawing, scale="2") == same(FLAT)


def test_other_parts_on_other_layers_bring_a_question():
    drawing, space = new()
    polyline(space, vertices(FLAT), layer="Flywheel")
    polyline(space, vertices(RING_GEAR), layer="Ring gear")
    assert (asked(drawing).key, asked(drawing).proposed) == ("layer", "Flywheel")
    assert corners_of(drawing, layer="Flywheel") == same(FLAT)
    with pytest.raises(ReadError, match="no lines on a layer 'Clutch'"):
        corners_of(drawing, layer="Clutch")


def test_two_regions_may_share_an_edge_that_is_drawn_once():
    drawing = drawn()
    polyline(drawing.modelspace(), vertices(RING_GEAR), close=False)
    both = asked(drawing).choices[-1].value
    wheel, ring = read_dxf(saved(drawing), {"outlines": both}).outlines
    assert np.array(ring.corners) == same(RING_GEAR)
    ring_kg = 7200e-9 * math.pi * (230**2 - 215**2) * 16
    assert built(wheel.corners, ring.corners).mass_kg == pytest.approx(37.406 + ring_kg, abs=1e-3)


def test_an_outline_may_be_spread_over_layers():
    drawing, space = new()
    parts = pieces(vertices(FLAT))
    loose(space, parts[:5], layer="A")
    loose(space, parts[5:], layer="B")
    assert corners_of(drawing, layer=asked(drawing).proposed) == same(FLAT)


def test_hatching_dimensions_text_hidden_lines_and_the_border_are_ignored():
    drawing = drawn()
    space = drawing.modelspace()
    space.add_hatch().paths.add_polyline_path([(*xy(p), k) for p, k in vertices(FLAT)])
    space.add_linear_dim((0, 60), (25, 20), (215, 36)).render()
    space.add_text("SECTION A-A")
    drawing.linetypes.add("HIDDEN", [0.3, 0.2, -0.1])
    space.add_line((50, 0), (50, 20), dxfattribs={"linetype": "HIDDEN"})
    polyline(space, vertices([(-50, -90, 0), (400, -90, 0), (400, 99, 0)]), layer="Border")
    drawing.layers.add("Old").freeze()
    polyline(space, vertices(POT), layer="Old")
    assert corners_of(drawing) == same(FLAT)


def test_hatching_exploded_on_to_the_outlines_own_layer_is_ignored():
    chamfered = [(30, 0, 0), (197, 0, 0), (200, 3, 0), (200, 40, 0), (30, 40, 0)]
    drawing = drawn(chamfered)
    for r in range(33, 160, 7):
        drawing.modelspace().add_line((r, 0), (r + 40, 40))
    assert corners_of(drawing) == same(chamfered)


def test_blocks_are_expanded_through_nesting_turning_scaling_and_mirroring():
    drawing, space = new(axis=((-99, 7), (99, 7)))
    loose(drawing.blocks.new("HALF"), pieces(vertices(POT, lambda p: p / 2)))
    drawing.blocks.new("VIEW").add_blockref("HALF", (0, 0), {"xscale": -2, "yscale": 2})
    space.add_blockref("VIEW", (3, 7), {"rotation": -90, "layer": "Wheel"})
    assert corners_of(drawing) == same(POT)
    assert read_dxf(saved(drawing)).outlines[0].layer == "Wheel"


def test_a_stretched_block_stretches_its_arcs():
    drawing, space = new()
    polyline(drawing.blocks.new("HALF"), vertices(WEB))
    space.add_blockref("HALF", (0, 0), {"yscale": 1.5})
    assert built(corners_of(drawing)).mass_kg == pytest.approx(1.5 * 78.353, rel=2e-5)


def test_a_block_that_holds_itself_is_refused():
    drawing, space = new()
    drawing.blocks.new("LOOP").add_blockref("LOOP", (1, 1))
    space.add_blockref("LOOP", (0, 0))
    with pytest.raises(ReadError, match="'LOOP' is nested"):
        corners_of(drawing)


def test_lines_drawn_twice_in_pieces_or_over_one_another_count_once():
    drawing = drawn()
    space = drawing.modelspace()
    loose(space, pieces(vertices(FLAT)))
    space.add_line((215, -5), (215, 20))
    space.add_line((215, 10), (215, 36))
    space.add_arc((84, 4), 4, 100, 130)
    assert corners_of(drawing) == same(FLAT)


def test_small_gaps_are_closed_and_reported():
    rng = random.Random(2)
    drawing, space = new()
    for start, end, bulge in pieces(vertices(POT)):
        short = 0 if bulge else rng.uniform(-0.04, 0.04) * (end - start) / abs(end - start)
        loose(space, [(start + short, end - short, bulge)])
    assert corners_of(drawing) == same(POT)
    assert "Small gaps were closed" in read_dxf(saved(drawing)).notes[1]


@pytest.mark.parametrize(("gap_mm", "closed"), [(0.24, True), (0.25, True), (0.26, False)])
def test_a_gap_is_closed_up_to_a_quarter_of_a_millimetre(gap_mm, closed):
    wide = [(30, 0, 0), (330, 0, 0), (330, 40, 0), (30, 40, 0)]
    drawing, space = new()
    polyline(space, [*vertices(wide), (complex(30, gap_mm), 0)], close=False)
    if closed:
        assert corners_of(drawing) == same(wide)
    else:
        with pytest.raises(ReadError, match=r"gap of 0.26 mm at \(30, 0\)"):
            corners_of(drawing)


def test_an_open_outline_is_refused_with_both_its_ends():
    drawing, space = new()
    polyline(space, vertices(FLAT), close=False)
    with pytest.raises(ReadError, match=r"open between \(25, 2?0\) and \(25, 2?0\)"):
        corners_of(drawing)


def test_a_closed_ring_gear_is_not_passed_off_as_an_open_wheel():
    drawing = drawn(RING_GEAR)
    polyline(drawing.modelspace(), vertices(FLAT), close=False)
    question = asked(drawing)
    assert "open between (25, " in question.text
    assert question.proposed is None


def test_an_outline_that_crosses_itself_is_refused_with_the_place():
    with pytest.raises(ReadError, match=r"crosses itself at \(115, 20\)"):
        corners_of(drawn([(30, 0, 0), (200, 40, 0), (200, 0, 0), (30, 40, 0)]))


def test_a_cavity_is_not_silently_filled():
    drawing = drawn()
    drawing.modelspace().add_circle((190, 10), 8)
    assert asked(drawing).key == "outlines"


@pytest.mark.parametrize("bulge", [0.05, -0.3, 1, -1, 2.5])
def test_an_arc_that_is_no_fillet_becomes_exact_fillet_corners(bulge):
    outline = vertices(PLAIN)
    drawing, space = new()
    polyline(space, [*outline[:3], (120 + 40j, bulge), (100 + 40j, 0), outline[3]])
    sweep = 4 * math.atan(bulge)
    segment_mm2 = (10 / math.sin(sweep / 2)) ** 2 * (sweep - math.sin(sweep)) / 2
    assert built(corners_of(drawing)).area_mm2 == pytest.approx(170 * 40 + segment_mm2, abs=1e-4)


def test_two_fillets_that_meet_keep_their_radii():
    ogee = [(30, 0, 0), (200, 0, 0), (200, 40, 0), (100, 40, 12), (100, 20, 8), (30, 20, 0)]
    assert corners_of(drawn(ogee)) == same(ogee)


def test_coordinates_rounded_to_three_places_still_give_fillets():
    drawing, space = new()
    rounded = [(complex(round(p.real, 3), round(p.imag, 3)), round(k, 4)) for p, k in vertices(POT)]
    polyline(space, rounded)
    assert corners_of(drawing) == same(POT, 0.01)


def test_a_fillet_exported_as_chords_is_a_fillet_again():
    arc = [(94 + 26j + cmath.rect(6, -i * math.pi / 16), 0) for i in range(9)]
    drawing, space = new()
    polyline(space, [*vertices(PLAIN)[:3], (100 + 40j, 0), *arc, (30 + 20j, 0)])
    assert corners_of(drawing) == same([*PLAIN[:3], (100, 40, 0), (100, 20, 6), (30, 20, 0)])


def test_a_spline_and_an_ellipse_become_tangent_arcs():
    drawing, space = new()
    space.add_lwpolyline([(40, 40), (30, 40), (30, 0), (200, 0), (200, 40)])
    space.add_open_spline([(200, 40), (170, 10), (140, 40)], degree=2)
    space.add_ellipse((90, 40), (50, 0), 0.2, math.pi, math.tau)
    corners = corners_of(drawing)
    cut_mm2 = 2 / 3 * 60 * 15 + math.pi * 50 * 10 / 2
    assert built(corners).area_mm2 == pytest.approx(170 * 40 - cut_mm2, rel=1e-4)
    assert (corners[:, 2] == 0).sum() == 6


def test_a_drawing_that_is_not_flat_is_refused():
    drawing, space = new()
    space.add_polyline3d([(r, z, z) for r, z, _ in PLAIN], close=True)
    with pytest.raises(ReadError, match="does not lie in the XY plane"):
        corners_of(drawing)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "not a DXF"),
        (lambda data: b"time,speed\n0,1\n", "not a DXF"),
        (lambda data: b"AC1032\0\0\0", "DWG"),
        (lambda data: data[: data.index(b"215.0")], "cut short"),
        (lambda data: data.replace(b"215.0", b"21x5.0"), r"Line \d+ .* '21x5.0'"),
        (lambda data: data.replace(b"215.0", b"nan"), "'nan', not a number"),
        (lambda data: data.replace(b"215.0", b"1e300"), "too far out"),
        (lambda data: data.ljust(document.MAX_BYTES + 1), "larger than 10 MB"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(damage, message):
    with pytest.raises(ReadError, match=message):
        read_dxf(damage(saved(drawn())))


def test_a_drawing_exactly_at_the_size_limit_is_read():
    assert corners_of(saved(drawn()).ljust(document.MAX_BYTES)) == same(FLAT)


def test_blocks_that_multiply_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(linework, "MAX_ENTITIES", 2000)
    drawing, space = new()
    drawing.blocks.new("B0")
    for level in range(1, 12):
        block = drawing.blocks.new(f"B{level}")
        for _ in range(9):
            block.add_blockref(f"B{level - 1}", (0, 0))
    space.add_blockref("B11", (0, 0))
    with pytest.raises(ReadError, match="more than 2,000 entities"):
        corners_of(drawing)
