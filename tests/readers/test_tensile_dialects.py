"""Other labs' words: each file here is written for the test, in a shape that machines use."""

import pytest

from compliance.readers.errors import AnswerError, ReadError
from compliance.readers.tensile import read_tensile
from tests.readers.tensile_files import PLAIN, curve

HEADS = {
    "Portuguese": "CP;Tensão de escoamento (MPa);Tensão máxima (MPa)",
    "Russian": "Образец;Предел текучести, МПа;Временное сопротивление, МПа",
    "Czech": "Vzorek;Mez kluzu [MPa];Mez pevnosti [MPa]",
    "Turkish": "Numune;Akma Dayanımı (MPa);Çekme Dayanımı (MPa)",
    "Swedish": "Prov;Sträckgräns (MPa);Brottgräns (MPa)",
    "Korean": "시편;항복강도(MPa);인장강도(MPa)",
    "nominal": "Bar;Nominal strength (MPa);Tensile strength (MPa)",
    "fatigue": "Bar;Fatigue strength (MPa);Tensile strength (MPa)",
}


def strengths(text):
    found = read_tensile(text.encode())
    assert found.questions == ()
    return {bar.label: bar.tensile_mpa for bar in found.bars}


@pytest.mark.parametrize("head", HEADS.values(), ids=HEADS)
def test_the_tensile_strength_is_told_from_other_strengths(head):
    assert strengths(f"{head}\nK1;180;241\nK2;185;247\n") == {"K1": 241, "K2": 247}


def test_portuguese_statistics_are_no_bars():
    rows = "CP 1;241\nCP 2;247\nNúmero CPs;2\nMédia;244\nDesv.Padrão;4\nMínimo;241\nMáximo;247\n"
    assert strengths(f"CP;Tensão máxima (MPa)\n{rows}") == {"CP 1": 241, "CP 2": 247}


@pytest.mark.parametrize("name", ["Tensão verdadeira", "Sforzo vero", "Esfuerzo real"])
def test_true_stress_is_never_taken(name):
    with pytest.raises(ReadError, match="True stress"):
        read_tensile((f"Tempo (s);{name} (MPa)\n" + curve("{t};{0}", 290)).encode())


@pytest.mark.parametrize("line", ["Class section number,12", "Section,12", "Surface finish,3.2"])
def test_a_bare_number_does_not_pass_for_the_area(line):
    assert strengths(f"{line}\nArea,80,mm2\n{PLAIN}") == {"1": 250}


def test_a_section_number_is_not_even_proposed_as_the_area():
    assert strengths(f"Section number,12\nWidth,20,mm\nThickness,4,mm\n{PLAIN}") == {"1": 250}


@pytest.mark.parametrize(
    "lines",
    [
        "Test type,Compression",
        "Test type: 3 point bend",
        "Support span,64,mm",
        "Support span (mm),64",
        "試験名,試験種類,試験速度\nA1,圧縮,2",
    ],
)
def test_a_head_that_names_another_kind_of_test_is_asked_about(lines):
    data = f"{lines}\nArea,80,mm2\n{PLAIN}".encode()
    assert [question.key for question in read_tensile(data).questions] == ["tensile_test"]
    assert read_tensile(data, {"tensile_test": "yes"}).bars[0].tensile_mpa == 250
    with pytest.raises(AnswerError) as refused:
        read_tensile(data, {"tensile_test": "no"})
    assert refused.value.key == "tensile_test"


@pytest.mark.parametrize("line", ["Load cell,Tension and compression", "Note,Slight bend in grip"])
def test_a_passing_word_raises_no_doubt(line):
    assert strengths(f"{line}\nArea,80,mm2\n{PLAIN}") == {"1": 250}


def test_control_characters_are_no_part_of_a_label():
    assert strengths(f"Specimen,K1\x00\nArea,80,mm2\n{PLAIN}") == {"K1": 250}
