import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compliance.charts.axis import scale
from compliance.charts.figure import Circle, Line, Polygon
from compliance.charts.frame import ColourBar
from compliance.charts.plot import Axis, Formula, Plot
from tests.charts.checks import assert_legible, texts

RED = "#ff0000"


def plot(x=None, y=None, **options):
    return Plot("A plot", x or Axis("Radius, mm"), y or Axis("Stress, MPa"), **options)


def red_lines(drawn):
    return [s for s in drawn.figure().shapes if isinstance(s, Line) and s.colour == RED]


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ((3, 97), "0 20 40 60 80 100"),
        ((0.1, 0.3), "0.10 0.15 0.20 0.25 0.30"),
        ((-1200, 3100), "−2,000 −1,000 0 1,000 2,000 3,000 4,000"),
    ],
)
def test_ticks_are_round_numbers_that_cover_the_data(values, labels):
    ticks = scale(Axis(""), values, 0, 300, across=True).ticks()
    assert [label for _, label in ticks] == labels.split()


def test_a_value_is_drawn_at_its_ticks():
    drawn = plot(Axis("x", 0, 100), Axis("y", 200, 300))
    drawn.markers([40], [260])
    figure = drawn.figure()
    [dot] = [shape for shape in figure.shapes if isinstance(shape, Circle)]
    ticks = {text.text: text for text in texts(figure)}
    assert (dot.x, dot.y) == pytest.approx((ticks["40"].x, ticks["260"].y))


def test_svg_is_well_formed_and_holds_a_users_text_as_text():
    typed = '<script>"A_1" & \x00'
    drawn = Plot(typed, Axis(typed), Axis(Formula("S_min, MPa")))
    drawn.line([0, 1], [0, 1], typed)
    drawn.point(0.5, 0.2, typed)
    root = ElementTree.fromstring(drawn.figure().svg())
    shown = typed.replace("\x00", "[U+0000]")
    assert (root.get("role"), root.get("aria-label"), root.get("width")) == ("img", shown, "100%")
    assert [element.text for element in root.iter()].count(shown) == 3
    assert [span.text for span in root.findall(".//{*}tspan")] == ["min", ", MPa"]
    assert not any({"style", "id"} & {*e.attrib, e.tag.split("}")[1]} for e in root.iter())


def test_lines_differ_without_colour():
    drawn = plot()
    for slope in range(4):
        drawn.line([0, 1], [0, slope], colour=RED)
    assert len({line.dash for line in red_lines(drawn)}) == 4


def test_a_missing_value_breaks_a_line():
    drawn = plot()
    drawn.line(range(8), [1, 2, None, 2, 1, math.nan, 1, 2], colour=RED)
    assert len(red_lines(drawn)) == 3


def test_a_long_log_is_thinned_but_keeps_its_spike():
    speeds = np.zeros(50_000)
    speeds[20_001] = 100
    drawn = plot(y=Axis("y", 0, 100), height=200)
    drawn.line(np.arange(50_000), speeds, colour=RED)
    [line] = red_lines(drawn)
    heights = [y for _, y in line.points]
    assert len(heights) < 10 and max(heights) - min(heights) == pytest.approx(200)


def test_what_lies_beyond_a_given_end_is_cut_off():
    drawn = plot(Axis("x", 0, 10), Axis("y", 0, 10), height=200)
    drawn.line([-50, 50], [-50, 50], colour=RED)
    drawn.polygon([[(5, 5), (99, 5), (99, 99)]], fill=RED)
    drawn.point(20, 5, "Outside")
    drawn.hline(11, "Above")
    figure = drawn.figure()
    [area] = [s for s in figure.shapes if isinstance(s, Polygon) and s.fill == RED]
    corners = [*area.rings[0], *red_lines(drawn)[0].points]
    assert all(0 < x < figure.width and 9 < y < 211 for x, y in corners)
    assert not {"Outside", "Above"} & {text.text for text in texts(figure)}


@pytest.mark.parametrize("size", [(200, 30), (30, 200)])
def test_equal_aspect_keeps_a_shapes_proportions(size):
    drawn = plot(equal_aspect=True)
    drawn.polygon([[(0, 0), (size[0], 0), size]], fill=RED)
    [area] = [s for s in drawn.figure().shapes if isinstance(s, Polygon) and s.fill == RED]
    (x0, y0), _, (x1, y1) = area.rings[0]
    assert (x1 - x0) / (y0 - y1) == pytest.approx(size[0] / size[1])


def test_a_colour_bar_darkens_all_the_way():
    bar = ColourBar("Stress, MPa", [str(level) for level in range(0, 241, 20)])
    lightness = [
        np.dot(list(bytes.fromhex(bar.colour(band)[1:])), (0.3, 0.59, 0.11)) for band in range(12)
    ]
    assert (np.diff(lightness) < 0).all()


def test_crowded_labels_all_appear_and_none_collides():
    drawn = plot()
    drawn.line([0, 10], [0, 10])
    for n in range(30):
        drawn.point(5, 5, f"Point number {n}")
        drawn.hline(5 + n / 100, f"Limit {n}")
    figure = drawn.figure()
    assert_legible(figure)
    assert sum(text.text.startswith(("Point", "Limit")) for text in texts(figure)) == 60


values = st.floats(-1e12, 1e12) | st.sampled_from([0, 1, 6250, 1e-9, math.nan])


@settings(max_examples=80)
@given(st.lists(st.tuples(values, values), max_size=5), st.text(max_size=150), st.booleans())
def test_any_data_gives_a_legible_plot(points, label, equal_aspect):
    drawn = plot(Axis(label), Axis(label), equal_aspect=equal_aspect)
    xs, ys = [x for x, _ in points], [y for _, y in points]
    drawn.band(xs, ys, [y + 1 for y in ys], label)
    drawn.line(xs, ys, label)
    drawn.colour_bar(ColourBar(label, ["0", "1"]))
    for x, y in points:
        drawn.point(x, y, label)
        drawn.vline(x, "Limit")
    figure = drawn.figure()
    assert_legible(figure)
    assert "nan" not in figure.svg().replace(label, "")
    ElementTree.fromstring(figure.svg())
