from dataclasses import replace
from math import inf, nan

import pytest
from pytest import approx

from compliance.mechanics import Fibre, Matrix, MechanicsError, energy_limits, ply
from compliance.mechanics.catalogue import catalogue, fibres, matrices
from tests.mechanics.discs import CARBON, GLASS, IRON, TITANIUM, wound

EPOXY = matrices()["epoxy-105"]


@pytest.mark.parametrize(
    ("material", "field", "value"),
    [
        (IRON, "density_kg_m3", 7.2),
        (IRON, "modulus_gpa", 0),
        (IRON, "modulus_gpa", 210_000),
        (IRON, "tensile_mpa", inf),
        (IRON, "poisson", 0.5),
        (IRON, "poisson", -1),
        (IRON, "poisson", nan),
        (IRON, "behaviour", "soft"),
        (IRON, "radial_modulus_gpa", 10),
        (CARBON, "radial_modulus_gpa", None),
        (CARBON, "radial_tensile_mpa", None),
        (CARBON, "radial_tensile_mpa", -1),
        (CARBON, "transverse_poisson", 0.999),
        (wound(90, 10), "poisson", 3),
    ],
)
def test_an_impossible_material_names_its_field(material, field, value):
    with pytest.raises(MechanicsError) as refusal:
        replace(material, **{field: value})
    assert refusal.value.field == field


def test_a_material_just_inside_the_limits_is_accepted():
    assert replace(IRON, poisson=0.499).poisson == 0.499
    assert wound(90, 10, poisson=2.999).orthotropy == 3


def test_every_catalogue_material_has_a_name_and_a_source():
    assert all(entry.material.name and entry.source for entry in catalogue().values())
    assert (IRON.modulus_gpa, IRON.poisson, IRON.density_kg_m3) == (100, 0.26, 7200)


@pytest.mark.parametrize(
    ("fibre", "listed", "shear_gpa", "k"),
    [("s2-glass", GLASS, (5.611, 4.718), 2.187), ("t1000g", CARBON, (4.776, 2.889), 5.131)],
)
def test_plies_match_tables_4_and_5_of_the_thesis(fibre, listed, shear_gpa, k):
    made = ply(fibres()[fibre], EPOXY, 0.7)
    material = made.material(listed.radial_tensile_mpa)
    for field in ("density_kg_m3", "modulus_gpa", "radial_modulus_gpa", "tensile_mpa"):
        assert getattr(material, field) == approx(getattr(listed, field), rel=1e-3)
    assert material.poisson == approx(listed.poisson, abs=5e-4)
    assert material.transverse_poisson == approx(listed.transverse_poisson, abs=5e-4)
    assert (made.shear_modulus_gpa, made.transverse_shear_modulus_gpa) == approx(shear_gpa, 1e-3)
    assert made.orthotropy == approx(k, rel=1e-3)


def test_a_fibre_of_the_matrix_itself_changes_nothing():
    same = {"density_kg_m3": 1160, "modulus_gpa": 3, "poisson": 0.3}
    made = ply(Fibre(**same, tensile_mpa=60), Matrix(**same), 0.5)
    assert (made.modulus_gpa, made.radial_modulus_gpa) == approx((3, 3))
    assert (made.poisson, made.transverse_poisson) == approx((0.3, 0.3))


@pytest.mark.parametrize(
    ("tensile_mpa", "density_kg_m3", "fraction", "kj_kg", "mj_m3"),
    [
        (3800, 2200, 0.7, 704.449, 798),
        (3800, 2200, 0.8, 763.052, 912),
        (6300, 1800, 0.7, 1371.269, 1323),
        (6300, 1800, 0.8, 1507, 1512),
        (2400, 2130, 0.7, 456.770, 504),
        (2400, 2130, 0.8, 496, 576),
        (4800, 2460, 0.7, 811.594, 1008),
        (4800, 2460, 0.8, 872, 1152),
    ],
)
def test_energy_limits_match_table_18(tensile_mpa, density_kg_m3, fraction, kj_kg, mj_m3):
    fibre = replace(fibres()["t1000g"], tensile_mpa=tensile_mpa, density_kg_m3=density_kg_m3)
    limits = ply(fibre, EPOXY, fraction).limits
    assert (limits.specific_energy_kj_kg, limits.energy_density_mj_m3) == approx(
        (kj_kg, mj_m3), rel=1e-3
    )


def test_the_energy_limits_of_titanium():
    limits = energy_limits(TITANIUM.tensile_mpa, TITANIUM.density_kg_m3)
    assert (round(limits.specific_energy_kj_kg), round(limits.energy_density_mj_m3)) == (116, 321)


@pytest.mark.parametrize("fraction", [0, 0.91, 70, nan])
def test_a_volume_fraction_that_cannot_be_packed_is_refused(fraction):
    with pytest.raises(MechanicsError, match="volume_fraction"):
        ply(fibres()["t1000g"], EPOXY, fraction)
