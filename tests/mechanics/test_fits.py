import pytest
from pytest import approx

from compliance.mechanics import analyse_disc
from tests.mechanics.discs import ALUMINIUM, CARBON, GEAR, IRON, disc, geared

LOOSE_RPM = analyse_disc(geared(), 0).fits[0].loose_speed_rpm


def test_a_ring_gear_has_its_known_pressure_and_comes_loose_at_its_known_speed():
    (fit,) = analyse_disc(geared(), 0).fits
    assert fit.rest_pressure_mpa == approx(16.79, rel=1e-3)
    assert fit.loose_speed_rpm == approx(8323, rel=1e-3)


def test_the_fit_adds_the_stresses_of_a_thick_cylinder():
    (fit,) = analyse_disc(geared(), 3000).fits
    pressure = fit.rest_pressure_mpa
    assert fit.ring_hoop_mpa == approx(pressure * (245**2 + 225**2) / (245**2 - 225**2))
    assert fit.seat_hoop_mpa == approx(-2 * pressure * 225**2 / (225**2 - 36**2))
    assert fit.pressure_mpa == approx(pressure * (1 - (3000 / LOOSE_RPM) ** 2))


def test_once_loose_the_wheel_and_the_gear_each_run_free():
    result = analyse_disc(geared(), 9000)
    alone = [analyse_disc(it, 9000) for it in (disc(36, (IRON, 225)), disc(225, (GEAR, 245)))]
    assert [it.max_hoop_mpa for it in result.layers] == approx(
        [it.layers[0].max_hoop_mpa for it in alone]
    )
    assert result.fits[0].pressure_mpa == 0
    assert [notice.code for notice in result.notices] == ["fit_loose_at_speed"]
    assert result.burst.mean_hoop_rpm == approx(min(it.burst.mean_hoop_rpm for it in alone))


def test_a_gear_that_lets_go_early_lends_the_wheel_no_strength():
    bare_rpm = analyse_disc(disc(36, (IRON, 225)), 0).failure_speed_rpm
    assert analyse_disc(geared(0.1), 0).failure_speed_rpm == approx(bare_rpm)


def test_pressure_acts_over_the_narrower_ring():
    result = analyse_disc(disc(36, (IRON, 225, 60), (GEAR, 245, 15, 0.5)), 0)
    assert result.fits[0].rest_pressure_mpa == approx(-result.layers[1].curve.radial_mpa[0])


def test_a_stiff_light_sleeve_only_tightens():
    sleeved = disc(180, (ALUMINIUM, 200), (CARBON, 210, 20, 0.1))
    result = analyse_disc(sleeved, 9000, overspeed_rpm=1e6)
    assert result.fits[0].loose_speed_rpm is None
    assert result.fits[0].pressure_mpa > result.fits[0].rest_pressure_mpa
    assert result.notices == ()


def test_no_interference_is_a_loose_ring_and_not_a_bonded_one():
    assert analyse_disc(geared(0), 1000).fits[0].loose_speed_rpm == 0


def test_a_fit_that_breaks_the_ring_at_rest_says_so():
    result = analyse_disc(geared(5), 1000)
    assert result.failure_speed_rpm == 0
    assert result.notices[0].code == "fit_overstressed"


@pytest.mark.parametrize(
    ("overspeed_rpm", "required_rpm", "expected"),
    [
        (LOOSE_RPM + 0.01, 20000, [("fit_loose_below_overspeed", "warning")]),
        (LOOSE_RPM, 20000, [("fit_loose_below_required", "note")]),
        (3000, LOOSE_RPM + 0.01, [("fit_loose_below_required", "note")]),
        (3000, LOOSE_RPM, []),
        (3000, LOOSE_RPM - 0.01, []),
    ],
)
def test_loosening_is_a_warning_below_overspeed_and_a_note_below_the_required_speed(
    overspeed_rpm, required_rpm, expected
):
    result = analyse_disc(geared(), 1000, overspeed_rpm=overspeed_rpm, required_rpm=required_rpm)
    assert [(notice.code, notice.level) for notice in result.notices] == expected


def test_a_notice_never_shows_a_speed_as_below_itself():
    (notice,) = analyse_disc(geared(), 0, required_rpm=8323).notices
    assert "8,322 rpm, below the required 8,323 rpm" in notice.message
