"""Heads, units, numbers and dates as labs write them."""

import datetime
from decimal import Decimal

import pytest

from compliance.lab.spreadsheets import heads
from compliance.lab.spreadsheets.targets import TARGETS
from tests.spreadsheets.sheets import (
    BARS,
    HARDNESS,
    SPINS,
    counts,
    faults,
    items,
    preview,
    send,
    workbook,
)

pytestmark = pytest.mark.sqlite_only


@pytest.fixture(autouse=True)
def wheel(api):
    return api.wheel(api.part(part_number="FW-1"), serial="A17")


def bars(*strengths, head="Strength (MPa)"):
    rows = (f'\nA17,B{n},hub,wheel,"{each}",2026-03-01' for n, each in enumerate(strengths))
    return BARS.replace("Strength (MPa)", head) + "".join(rows)


def spins(head, *cells):
    rows = (f'\nA17,survived,{7000 + n},2026-03-01,"{cell}"' for n, cell in enumerate(cells))
    return f"{SPINS},{head}" + "".join(rows)


def speeds(*cells):
    return SPINS + "".join(f'\nA17,survived,"{cell}",2026-03-01' for cell in cells)


def test_strengths_are_read_as_typed_and_what_was_typed_is_kept(api):
    send(api, "tensile-bars", bars("245,5", " 245.5 ", "245.5 MPa", "35.6 ksi", "35600 psi"))
    stored = items(api, "tensile-bars", "tensile_mpa", "typed")
    assert [str(round(value, 2)) for value, _ in stored] == ["245.50"] * 3 + ["245.45"] * 2
    assert [typed.get("tensile_mpa") for _, typed in stored] == [
        *("245,5", None, "245.5 MPa", "35.6 ksi", "35600 psi")
    ]


def test_a_speed_takes_its_only_believable_reading(api):
    send(api, "spin-tests", speeds("6,250", "6.250", "6 250", "6249.6"))
    assert items(api, "spin-tests", "speed_rpm") == [6250, 6250, 6250, Decimal("6249.6")]


def test_what_is_no_speed_is_refused_and_a_frost_is_not(api):
    found = faults(api, "spin-tests", speeds("nan", "inf", "1e999", "-5", "true", "25"))
    assert list(found) == [f"rows.{n}.speed_rpm" for n in range(2, 8)]
    assert "psi" in faults(api, "tensile-bars", bars("35600"))["rows.2.tensile_mpa"]
    send(api, "spin-tests", spins("Temp (°C)", "0", "-20", "n/a"))
    assert items(api, "spin-tests", "temperature_c") == [0, -20, None]


def test_a_workbooks_number_is_never_read_as_thousands(api):
    rows = [SPINS.split(","), ("A17", "burst", 6.251, datetime.date(2026, 3, 1))]
    assert list(faults(api, "spin-tests", workbook(rows))) == ["rows.2.speed_rpm"]


@pytest.mark.parametrize(
    "head", ["UTS (ksi)", "Rm［ksi］", "tensile_ksi", "Tensile strength, ksi", "Strength in ksi *"]
)
def test_a_head_gives_its_columns_unit(api, head):
    send(api, "tensile-bars", bars("35.6", "240 MPa", head=f'"{head}"'))
    assert items(api, "tensile-bars", "tensile_mpa") == [Decimal("245.4533492"), 240]


def test_units_may_have_a_row_of_their_own(api):
    send(api, "tensile-bars", bars("35.6", head="UTS").replace("\n", "\n,,,-,[ksi],\n", 1))
    assert items(api, "tensile-bars", "typed") == [{"tensile_mpa": "35.6 ksi"}]


def test_a_unit_that_is_not_stated_is_proposed_and_must_be_confirmed(api):
    text = spins("Temperature", "68")
    (question,) = preview(api, "spin-tests", text)["questions"]
    assert (question["key"], question["proposed"]) == ("unit.temperature_c", "°C")
    assert list(faults(api, "spin-tests", text)) == ["answers.unit.temperature_c"]
    send(api, "spin-tests", text, answers={"unit.temperature_c": "°F"})
    assert items(api, "spin-tests", "temperature_c") == [20]


def test_rockwell_is_not_taken_for_brinell(api):
    text = "Serial,Location,Hardness (HRC),Date\nA17,hub,45,2026-03-01"
    assert preview(api, "hardness-readings", text)["missing"] == ["brinell"]
    assert counts(api, "hardness-readings", text.replace("HRC", "HBW 10/3000")) == (1, 0)


def test_a_decimal_mark_comes_from_the_column_or_from_a_person(api):
    text = spins("Hold (s)", "1,500")
    assert list(faults(api, "spin-tests", text)) == ["answers.decimal_mark.hold_s"]
    for cells, answers, wanted in (
        (("1,500", "2,5"), {}, Decimal("1.5")),
        (("1,500", "2.5"), {}, 1500),
        (("1,500 s", "2,5"), {}, Decimal("1.5")),
        (("1,500", "2,5", "2.5"), {"decimal_mark.hold_s": "."}, 1500),
    ):
        seen = preview(api, "spin-tests", spins("Hold (s)", *cells), answers=answers)
        assert seen["ready"]
        assert seen["sample"][0]["values"]["hold_s"] == wanted


def test_a_date_order_comes_from_the_column_or_from_a_person(api):
    def first_date(*days, **options):
        text = HARDNESS + "".join(f"A17,hub,210,{day}\n" for day in days)
        seen = preview(api, "hardness-readings", text, **options)
        return seen["sample"][0]["values"]["tested_on"] if seen["ready"] else seen

    assert first_date("03/04/2026")["questions"][0]["key"] == "date_order"
    assert first_date("03/04/2026", answers={"date_order": "mdy"}) == "2026-03-04"
    assert first_date("03/04/2026", "13/04/2026") == "2026-04-03"
    assert [f["row"] for f in first_date("13/04/2026", "03/04/2026", "04/13/2026")["faults"]] == [3]
    assert first_date("2026-03-01T18:30:00-08:00") == "2026-03-01"


def test_an_unmatched_column_is_never_dropped_unasked(api):
    text = spins("Discarded,Empty", "yes")
    assert [c["head"] for c in preview(api, "spin-tests", text)["columns"] if c["unmatched"]] == [
        *("Discarded", "Empty")
    ]
    question = faults(api, "spin-tests", text)["answers.unmatched"]
    assert "“Discarded”" in question and "Empty" not in question
    assert preview(api, "spin-tests", text, answers={"unmatched": "ignore"})["ready"]
    send(api, "spin-tests", text, columns={"discarded": "void"})
    assert items(api, "spin-tests", "void") == [True]


def test_a_missing_source_is_asked_for_and_never_assumed(api):
    text = "Serial,Label,Location,Rm (MPa),Date\nA17,B1,hub,240,2026-03-01"
    (question,) = preview(api, "tensile-bars", text)["questions"]
    assert (question["key"], question["proposed"]) == ("all.source", None)
    send(api, "tensile-bars", text, answers={"all.source": "separately_poured"})
    assert items(api, "tensile-bars", "source") == ["separately_poured"]


def test_a_saved_mapping_reads_the_next_file_with_those_heads(api):
    text = "Spring series\nRad,Nr,Ort,Art,Wert,Tag,Wer\nA17,B1,hub,wheel,35.6,2026-03-01,JN"
    assert "serial" in preview(api, "tensile-bars", text)["missing"]
    columns = {"Rad": "serial", "Nr": "label", "Ort": "location", "Art": "source"}
    columns |= {"Wert": "tensile_mpa:MPa", "Tag": "tested_on", "Wer": None}
    mapping = {"kind": "tensile-bars", "name": "Old sheets", "columns": columns}
    first = api.post("/column-mappings", mapping)
    columns["Wert"] = "tensile_mpa:KSI"
    assert api.post("/column-mappings", mapping)["id"] == first["id"]
    assert preview(api, "tensile-bars", text)["mapping"] == "Old sheets"
    send(api, "tensile-bars", text)
    assert items(api, "tensile-bars", "typed") == [{"tensile_mpa": "35.6 ksi"}]
    assert preview(api, "tensile-bars", bars(240))["mapping"] is None


@pytest.mark.parametrize(
    "columns",
    [
        {"Nowhere": "label"},
        {"Label": "colour"},
        {"Label": "notes", "Date": "notes"},
        {"Strength (MPa)": "tensile_mpa:kg"},
        {"Strength (MPa)": "tensile_mpa:ksi"},
        ["label"],
    ],
)
def test_a_mapping_that_cannot_hold_is_refused(api, columns):
    assert list(faults(api, "tensile-bars", bars(240), columns=columns)) == ["columns"]


def test_one_of_several_sheets_is_chosen_by_a_person(api):
    content = workbook([("About",)], Readings=[HARDNESS.split(","), ("A17", "hub", 210, 46082)])
    (question,) = preview(api, "hardness-readings", content)["questions"]
    assert (question["key"], question["proposed"]) == ("sheet", "Readings")
    assert counts(api, "hardness-readings", content, answers={"sheet": "Readings"}) == (1, 0)


def test_rows_under_a_second_row_of_heads_in_another_order_are_not_misread(api):
    text = "Part,Serial,Lot\nFW-1,A1,L1\nPart,Serial,Lot\nFW-1,A2,L1\nPart,Lot,Serial\nFW-1,L2,A3"
    assert list(faults(api, "wheels", text)) == ["rows.5.part_number"]


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        ("Part,Serial\n", 422, "no rows under its heads"),
        (b"%PDF-1.7", 422, "is a PDF"),
        ("Part,Serial\n" + "a\n" * 200_000, 413, "200,000 rows"),
        ("x," * 200 + "x\n1,2", 413, "200 columns"),
    ],
    ids=["heads alone", "PDF", "rows", "columns"],
)
def test_a_file_that_is_no_list_or_is_too_large_is_refused(api, content, status, words):
    assert words in faults(api, "wheels", content, status)["file"]


def test_each_word_of_the_vocabulary_names_its_own_field():
    listed = heads.vocabulary()["heads"]
    for resource, target in TARGETS.items():
        shared = {name: words for name, words in listed["any"].items() if name in target.fields}
        for name, words in (shared | listed.get(resource, {})).items():
            assert {heads.field_named(target, word) for word in words} == {name}
