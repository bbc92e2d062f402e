from datetime import date
from pathlib import Path

import pytest

from compliance.readers.errors import ReadError
from compliance.readers.tensile import read_tensile
from tests.readers.tensile_files import CLEAR, PLAIN, SHAPE, curve

LAB_FILES = Path(__file__).parents[3] / "shared" / "lab-files"


def read(text, **answers):
    return read_tensile(text.encode(), {k.replace("__", "."): v for k, v in answers.items()})


def strengths(found):
    return [bar.tensile_mpa and round(bar.tensile_mpa, 2) for bar in found.bars]


def keys(found):
    return [question.key for question in found.questions]


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_export_gives_its_bars_without_a_question(name):
    text, expected = CLEAR[name]
    found = read(text)
    assert found.questions == ()
    assert dict(zip([bar.label for bar in found.bars], strengths(found), strict=True)) == expected


@pytest.mark.parametrize(
    ("name", "tensile_mpa", "asked"),
    [
        ("instron-bluehill.csv", 497.0, []),
        ("zwick-testxpert.TRA", 1009.9, []),
        ("bam-german.lis", 331, []),
        ("mts-793.dat", None, ["area_mm2"]),
        ("nist-stress-strain.csv", 316.7, ["unit.estress"]),
    ],
)
def test_real_exports_give_their_known_strengths(name, tensile_mpa, asked):
    if not LAB_FILES.is_dir():
        pytest.skip("other labs' files are not part of the project")
    found = read_tensile((LAB_FILES / name).read_bytes())
    (bar,) = found.bars
    assert (bar.tensile_mpa and round(bar.tensile_mpa, 1), keys(found)) == (tensile_mpa, asked)
    if name == "bam-german.lis":
        assert round(bar.computed_mpa, 1) == 330.8
    if name == "mts-793.dat":
        assert round(bar.max_force_n, 2) == 1003.18


def test_each_number_says_where_it_came_from():
    (bar,) = read("Diameter,10,mm\nDate,2026-03-04\n" + PLAIN).bars
    assert bar.origins["diameter_mm"] == "10 mm, “Diameter”, row 1"
    assert bar.origins["max_force_n"] == "20000 N, peak of “Load”, row 14"
    assert bar.origins["tensile_mpa"] == "20000 N ÷ 78.5398 mm²"
    assert bar.tested_on == date(2026, 3, 4)


def test_a_long_curve_is_thinned_and_keeps_its_peak():
    shape = [1 - abs(n - 7001) / 7001 for n in range(10_000)]
    (bar,) = read("Time (s),Force (kN)\n" + curve("{t},{0}", 20, shape=shape)).bars
    assert len(bar.curve.x) < 500
    assert (bar.curve.x[bar.curve.peak], bar.curve.y[bar.curve.peak]) == (3500.5, 20000)


def test_results_are_joined_to_their_curves():
    found = read(CLEAR["one curve with the results of the whole batch"][0])
    assert [bar.curve is not None for bar in found.bars] == [False, True]


def test_a_missing_area_is_asked_for():
    found = read(PLAIN)
    assert (strengths(found), found.bars[0].max_force_n, keys(found)) == ([None], 2e4, ["area_mm2"])


@pytest.mark.parametrize(
    ("typed", "tensile_mpa"),
    [
        ("80", 250),
        ("80,0 mm²", 250),
        ("0.124 in2", 250),
        ("d 10", 254.65),
        ("Ø10 mm", 254.65),
        ("20 x 4", 250),
        ("0.5×0.25 in", 248),
    ],
)
def test_an_area_may_be_typed_as_a_size(typed, tensile_mpa):
    found = read(PLAIN, area_mm2=typed)
    assert (strengths(found), keys(found)) == ([tensile_mpa], [])


@pytest.mark.parametrize("typed", ["0", "-5", "nan", "1e999", "big", "80 MPa"])
def test_a_bad_area_is_refused(typed):
    with pytest.raises(ReadError, match="Area"):
        read(PLAIN, area_mm2=typed)


def test_each_bar_may_have_its_own_area():
    text = "Bar,Fm (N)\nA,20000\nB,20000\n"
    assert keys(read(text)) == ["area_mm2.1", "area_mm2.2"]
    found = read(text, area_mm2="80", area_mm2__2="100")
    assert (strengths(found), keys(found)) == ([250, 200], [])


@pytest.mark.parametrize(
    "lines",
    [
        "Final area,60,mm2",
        "Grip diameter,12,mm",
        "Width,20,mm",
        "Area,0,mm2",
        "Area,-----,mm2",
        "Geometry,Tubular\nDiameter,10,mm",
        "Diameter,10,mm\nWidth,10,mm\nThickness,2,mm",
        "Diameter 1,10.0,mm\nDiameter 2,10.04,mm",
        "Width,12,5,mm\nThickness,4,mm",
    ],
)
def test_a_size_that_is_not_plainly_the_original_one_is_not_used(lines):
    found = read(f"{lines}\n{PLAIN}")
    assert (strengths(found), keys(found)) == ([None], ["area_mm2"])


def test_an_area_that_its_size_contradicts_must_be_confirmed():
    (question,) = read("Area,80,mm2\nDiameter,12,mm\n" + PLAIN).questions
    assert (question.key, question.proposed) == ("area_mm2", "80")


def test_one_size_above_several_curves_is_only_proposed():
    found = read("Area,80,mm2\n" + PLAIN + PLAIN)
    assert [(q.key, q.proposed) for q in found.questions] == [
        ("area_mm2.1", "80"),
        ("area_mm2.2", "80"),
    ]


def test_symbols_without_units_get_the_usual_ones_to_confirm():
    text = "Nr;S0;Fm;Rp0.2;Rm\n1;80,0;20,0;200;250\n2;80,0;20,8;205;260\n"
    found = read(text)
    proposed = {question.key: question.proposed for question in found.questions}
    assert proposed == {"unit.rm": "MPa", "unit.s0": "mm²", "unit.fm": "kN"}
    assert strengths(found) == [250, 260]
    assert "unit assumed" in found.bars[0].origins["tensile_mpa"]
    confirmed = read_tensile(text.encode(), proposed)
    assert (strengths(confirmed), keys(confirmed), len(confirmed.answered)) == ([250, 260], [], 3)


def test_an_answered_unit_replaces_the_assumed_one():
    assert strengths(read("No,UTS\n1,35.6\n", unit__uts="ksi")) == [245.45]


def test_an_unknown_unit_gives_no_number():
    found = read("No,Rm (xyz)\n1,250\n")
    assert (strengths(found), found.questions[0].proposed) == ([None], None)


@pytest.mark.parametrize(("printed", "asked"), [(247.6, []), (247.5, []), (247.4, ["strength"])])
def test_printed_and_computed_strengths_may_differ_by_one_per_cent(printed, asked):
    found = read(f"Area,80,mm2\nTensile strength,{printed},MPa\n{PLAIN}")
    assert keys(found) == asked
    assert (found.bars[0].printed_mpa, found.bars[0].computed_mpa) == (printed, 250)


def test_a_person_settles_a_disagreement():
    text = "Area,80,mm2\nTensile strength,300,MPa\n" + PLAIN
    assert strengths(read(text, strength="1")) == [300]
    assert strengths(read(text, strength="2")) == [250]
    assert "disagree" in read(text, strength="2").bars[0].notes[0]
    with pytest.raises(ReadError, match="strength"):
        read(text, strength="3")


@pytest.mark.parametrize("cell", ["-----", "<None>", "n/a", "broke in grip", "-250", "0"])
def test_a_bar_without_a_usable_value_is_shown_without_one(cell):
    assert strengths(read(f"Bar,Rm (MPa)\nA,250\nB,{cell}\nC,260\n")) == [250, None, 260]


@pytest.mark.parametrize(
    "text",
    [
        "True strain (%),True stress (MPa)\n" + curve("{x},{0}", 300),
        "Bar,Yield strength (MPa),Stress at break (MPa),Modulus (MPa)\nA,200,240,110000\n",
        "Dear lab,\nplease find the results attached.\n",
    ],
)
def test_a_file_with_no_tensile_strength_is_refused(text):
    with pytest.raises(ReadError, match="No tensile strength"):
        read(text)


def test_columns_without_names_are_asked_about():
    text = curve("{t},{0}", 20)
    assert (read(text).bars, keys(read(text))) == ((), ["column"])
    found = read(text, column="2.force", unit__column_2="kN", area_mm2="80")
    assert (strengths(found), keys(found)) == ([250], [])


def test_a_list_of_forces_is_not_taken_for_a_curve():
    text = (
        "Specimen,Area (mm2),Force (N),Elongation (%)\n1,80,20000,1\n2,80,20800,2\n3,80,16000,3\n"
    )
    assert keys(read(text)) == ["column"]
    assert strengths(read(text, column="3.force")) == [250, 260, 200]


def test_two_different_stress_columns_are_asked_about():
    text = "Strain (%),Stress A (MPa),Stress B (MPa)\n" + curve("{x},{0},{1}", 250, 260)
    assert keys(read(text)) == ["column.stress"]
    assert strengths(read(text, column__stress="3")) == [260]
    assert strengths(read(text, column__stress="each")) == [250, 260]


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),Compressive stress (MPa)\n" + curve("{t},{0}", 250),
        "Time (s),Stress (MPa)\n" + curve("{t},{0}", -250),
    ],
)
def test_what_looks_like_compression_is_asked_about(text):
    assert (read(text).bars, keys(read(text))) == ((), ["tensile_test"])
    assert strengths(read(text, tensile_test="yes")) == [250]
    with pytest.raises(ReadError, match="not of a tensile test"):
        read(text, tensile_test="no")


def test_a_spike_is_left_out_until_a_person_keeps_it():
    text = "Time (s),Stress (MPa)\n" + curve("{t},{0}", 250, shape=(*SHAPE[:12], 3, *SHAPE[12:]))
    assert (strengths(read(text)), keys(read(text))) == ([250], ["spike"])
    assert strengths(read(text, spike="keep")) == [750]


def test_a_curve_that_ends_at_its_peak_says_so():
    text = "Time (s),Stress (MPa),Strain (%)\n" + curve("{t},{0},{x}", 250, shape=SHAPE[:8])
    assert "ends at its highest load" in read(text).bars[0].notes[0]
    assert keys(read(text + "4.0,23")) == ["whole_curve"]


def test_an_unreadable_sample_is_refused_by_its_row():
    with pytest.raises(ReadError, match="row 12"):
        read(PLAIN.replace("20000.0000", "2oooo"))


def test_decimal_commas_in_a_comma_separated_file_are_refused():
    with pytest.raises(ReadError, match="decimal comma"):
        read("Bar,Rm (MPa)\nA,245,5\n")


def test_a_number_with_two_readings_is_asked_about():
    text = "Bar;Fm (N);S0 (mm2)\nA;20,000;80\n"
    assert (read(text).bars, keys(read(text))) == ((), ["decimal_mark"])
    assert strengths(read(text, decimal_mark=".")) == [250]
    assert strengths(read(text.replace(";80", ";80.0"))) == [250]


def test_a_date_that_does_not_show_its_order_is_asked_about():
    text = "Test date,03/04/2026\nCalibration date,2025-01-01\nRm,250,MPa\n"
    assert (read(text).bars[0].tested_on, keys(read(text))) == (None, ["date_order"])
    assert read(text, date_order="dmy").bars[0].tested_on == date(2026, 4, 3)


def test_bars_of_one_name_are_told_apart():
    found = read("Bar,Rm (MPa)\nhub,250\nHub,260\n")
    assert [bar.label for bar in found.bars] == ["hub (1)", "Hub (2)"]


def test_an_unbelievable_strength_is_not_given():
    (bar,) = read("Bar,Rm (MPa)\nA,35600\n").bars
    assert bar.tensile_mpa is None
    assert "not believable" in bar.notes[0]


def test_a_file_may_hold_a_thousand_bars_and_no_more():
    def table(count):
        return "Bar,Rm (MPa)\n" + "".join(f"B{n},250\n" for n in range(count))

    assert len(read(table(1000)).bars) == 1000
    with pytest.raises(ReadError, match="1,000 bars"):
        read(table(1001))


def test_a_strength_far_from_the_others_is_pointed_out():
    found = read("Bar,Rm (MPa)\nA,250\nB,25\nC,260\n")
    assert [bool(bar.notes) for bar in found.bars] == [False, True, False]


def test_a_file_of_words_is_refused_early():
    with pytest.raises(ReadError, match="50,000 cells"):
        read("some, words, in, a, row\n" * 10_001)


def test_a_gap_in_the_first_row_does_not_hide_the_curve():
    assert strengths(read(PLAIN.replace("0.0000", "n/a", 1), area_mm2="80")) == [250]
