import numpy as np
import pytest

from compliance.readers.errors import ReadError
from compliance.readers.trace import read_trace
from tests.readers.traces import BURST, SURVIVAL, between, course, log

WITH_VIBRATION = "Time (s),Speed (rpm),Vibration (mm/s)"


def proposed(*columns, **options):
    return read_trace(log(*columns, **options)).proposal


def summary(*columns, **options):
    proposal = proposed(*columns, **options)
    return proposal.outcome, proposal.speed_rpm


@pytest.mark.parametrize("step_s", [0.05, 0.1, 1, 2])
def test_a_burst_is_at_the_last_speed_before_the_collapse(step_s):
    proposal = proposed(*course(BURST, step_s))
    assert (proposal.outcome, proposal.speed_rpm, proposal.at_s) == ("burst", 7000, 70)
    assert (proposal.hold_s, proposal.ramp_rpm_s) == (0, 100)


@pytest.mark.parametrize("step_s", [0.05, 0.1, 1, 3])
def test_a_hold_and_a_coast_down_are_a_survival(step_s):
    proposal = proposed(*course(SURVIVAL, step_s))
    assert (proposal.outcome, proposal.speed_rpm, proposal.at_s) == ("survived", 6300, 63)
    assert (proposal.hold_s, proposal.ramp_rpm_s) == (30, 100)


@pytest.mark.parametrize("spike_rpm", [7030, 7100, 9000, 65535, 1e7])
@pytest.mark.parametrize("lasting_s", [0.1, 0.2, 0.8])
def test_a_spike_thrown_by_the_burst_is_not_the_burst_speed(spike_rpm, lasting_s):
    time, speed = course(BURST)
    speed[between(time, 70, 70 + lasting_s)] = spike_rpm + 100 * lasting_s
    assert summary(time, speed) == ("burst", 7000)


@pytest.mark.parametrize("lasting_s", [0.1, 0.3, 1, 8])
@pytest.mark.parametrize("factor", [0, 0.5, 1.1, 2, np.nan])
@pytest.mark.parametrize("at_s", [30, 75])
def test_spikes_and_dropouts_change_neither_outcome_nor_speed(at_s, factor, lasting_s):
    time, speed = course(SURVIVAL)
    speed[between(time, at_s, at_s + lasting_s)] *= factor
    assert summary(time, speed) == ("survived", 6300)


def test_a_long_dropout_does_not_count_as_time_held():
    time, speed = course(SURVIVAL)
    speed[between(time, 70, 80)] = 0
    assert proposed(time, speed).hold_s == pytest.approx(20, abs=0.2)


def test_hum_before_the_run_and_wreckage_after_it_are_no_speeds():
    time, speed = course([(0, 0), (20, 0), (90, 7000), (90.001, 0), (200, 0)])
    speed[between(time, 2, 8)] = 12000
    speed[between(time, 120, 121)] = 7400
    assert summary(time, speed) == ("burst", 7000)


def test_a_spindle_that_races_after_losing_its_wheel_is_not_credited():
    racing = [(0, 0), (70, 7000), (73, 8500), (150, 0)]
    assert summary(*course(racing)) == (None, 7000)
    time, speed = course(racing)
    vibration = np.where(between(time, 70, 71), 30, 1.5)
    assert summary(time, speed, vibration, heading=WITH_VIBRATION) == ("burst", 7000)


def test_a_burst_during_a_hold_has_the_time_held():
    proposal = proposed(*course([(0, 0), (63, 6300), (75, 6300), (75.001, 0), (80, 0)]))
    assert (proposal.outcome, proposal.speed_rpm, proposal.hold_s) == ("burst", 6300, 12)


@pytest.mark.parametrize(
    ("stopping_s", "outcome"), [(1, "burst"), (6, "burst"), (12, None), (30, "survived")]
)
def test_the_faster_the_fall_the_more_it_looks_like_a_burst(stopping_s, outcome):
    knots = [(0, 0), (63, 6300), (73, 6300), (73 + stopping_s, 0), (120, 0)]
    assert summary(*course(knots)) == (outcome, 6300)


@pytest.mark.parametrize(
    ("knots", "speed_rpm"),
    [([(0, 0), (70, 7000)], 7000), ([(0, 0), (63, 6300), (90, 6300)], 6300)],
)
def test_a_log_that_simply_ends_shows_no_outcome(knots, speed_rpm):
    proposal = proposed(*course(knots))
    assert (proposal.outcome, proposal.speed_rpm) == (None, speed_rpm)
    assert "still at speed" in proposal.reason


@pytest.mark.parametrize("last_rpm", [0, 63, 6400, 9000])
def test_one_odd_last_row_is_no_burst(last_rpm):
    time, speed = course([(0, 0), (63, 6300), (90, 6300)])
    speed[-1] = last_rpm
    assert summary(time, speed) == (None, 6300)


def test_a_log_that_ends_or_a_pickup_that_cuts_out_during_the_coast_is_a_survival():
    time, speed = course(SURVIVAL)
    assert summary(time[:1000], speed[:1000]) == ("survived", 6300)
    assert summary(time, np.where(speed < 900, 0, speed)) == ("survived", 6300)


def test_a_collapse_without_a_jump_in_vibration_may_be_a_failed_pickup():
    time, speed = course(BURST)
    assert summary(time, speed, 0 * time + 1.5, heading=WITH_VIBRATION) == (None, 7000)


def test_a_smooth_fall_with_a_jump_in_vibration_is_not_called_a_survival():
    time, speed = course(SURVIVAL)
    vibration = np.where(between(time, 93, 94), 30, 1.5)
    assert summary(time, speed, vibration, heading=WITH_VIBRATION) == (None, 6300)


def test_an_overshoot_is_not_the_speed_held():
    knots = [(0, 0), (64.5, 6450), (66, 6300), (96, 6300), (200, 0)]
    assert summary(*course(knots)) == ("survived", 6300)


def test_of_several_steps_the_highest_counts():
    knots = [(0, 0), (60, 6000), (160, 6000), (162, 6200), (172, 6200), (280, 0)]
    proposal = proposed(*course(knots))
    assert (proposal.speed_rpm, proposal.hold_s, proposal.ramp_rpm_s) == (6200, 10, 100)


def test_a_peak_that_was_not_held_is_credited_with_a_little_less():
    proposal = proposed(*course([(0, 0), (63, 6300), (126, 0)]))
    assert proposal.outcome == "survived"
    assert 6240 <= proposal.speed_rpm < 6300
    assert "No speed was held" in proposal.reason


def test_a_burst_on_a_second_run_counts_even_below_the_first():
    knots = [*SURVIVAL, (278, 5800), (278.001, 0), (290, 0)]
    assert summary(*course(knots)) == ("burst", 5800)


def test_a_wheel_that_runs_again_did_not_burst():
    knots = [*BURST, *((100 + time, speed) for time, speed in SURVIVAL)]
    assert summary(*course(knots))[0] == "survived"


def test_a_speed_is_never_rounded_up():
    knots = [(0, 0), (63, 6249.96), (93, 6249.96), (213, 0)]
    assert summary(*course(knots)) == ("survived", 6249)


def test_a_slow_counter_that_is_logged_fast_gives_its_last_reading():
    time, speed = course(BURST, 0.01)
    speed = np.repeat(speed[::50], 50)[: len(time)]
    speed[between(time, 70.49, 70.99)] = 8800
    outcome, speed_rpm = summary(time, speed)
    assert outcome == "burst"
    assert 6950 <= speed_rpm <= 7000


def test_a_wheel_may_turn_backwards_but_an_error_code_is_no_speed():
    time, speed = course(SURVIVAL)
    assert summary(time, -speed) == ("survived", 6300)
    speed[between(time, 70, 76)] = -9999
    assert summary(time, speed) == ("survived", 6300)


def test_noise_alone_is_refused():
    time = np.arange(500) / 10
    with pytest.raises(ReadError, match="jumps about"):
        proposed(time, np.random.default_rng(1).uniform(0, 9000, 500))


def test_the_series_is_thin_keeps_the_collapse_and_sets_spikes_apart():
    time, speed = course([(0, 0), (700, 7000), (700.001, 0), (800, 0)])
    speed[3000] = 20000
    vibration = np.where(between(time, 700, 700.1), -42, 1.5)
    heading = f"{WITH_VIBRATION},Chamber temp [°C],Vacuum [mbar]"
    read = read_trace(log(time, speed, vibration, 20 + time / 100, 0 * time + 2, heading=heading))
    series = read.series
    assert 400 < len(series.time_s) <= 500
    points = list(zip(series.time_s, series.speed_rpm, strict=True))
    assert points[points.index((700, 7000)) + 1] == (700.1, 0)
    assert (max(series.speed_rpm), series.ignored) == (7000, ((300, 20000),))
    assert [(c.kind, c.unit, max(c.values)) for c in series.channels] == [
        ("vibration", "mm/s", 42),
        ("temperature", "°C", 28),
        ("pressure", "mbar", 2),
    ]
    assert "The highest sample, 20,000 rpm, is not the speed proposed." in read.notes
