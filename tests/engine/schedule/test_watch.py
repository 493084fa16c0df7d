"""The watch on simulated probes, whose faults and waters are known."""

import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.watch import DAYS, FAILING, TIMES, WATERS, live, pond, tank
from probe_drift import Break, Calibration, next_calibration, schedule
from probe_drift.schedule.budget import ScheduleSettings, due
from probe_drift.schedule.departure import survey
from probe_drift.schedule.levels import Levels, errors_found
from probe_drift.schedule.scale import Scale
from probe_drift.schedule.steps import steps_shown
from probe_drift.schedule.watch import looks

from ..drift.simulated import BASELINE, DAY, START, at, calibration, fit, series

LAST = 84
STEADY = series([16] * 7, gap=14, repeatability=0.004)
NOBODY = Levels(np.empty(0), np.empty(0))


def water(kind=tank, seed=1):
    return kind(np.random.default_rng(seed))


def step(day, factor):
    return np.where(day <= DAYS, factor, 1.0)


def due_day(level, calibrations=STEADY, **options):
    return (next_calibration(calibrations, TIMES, BASELINE + 16 * level, **options) - START) / DAY


def online(drift, level):
    return Levels.of(TIMES, Scale().level(drift.correct(TIMES, BASELINE + 16 * level).value))


def findings(level, day, calibrations=STEADY, neighbour=None, breaks=()):
    drift = fit(calibrations, breaks=breaks)
    own = online(drift, np.where((day >= DAYS) & (day - 60 < DAYS), level, np.nan))
    other = NOBODY if neighbour is None else Levels(TIMES, Scale().level(neighbour))
    return survey(drift, own, other, float(at(day)), ScheduleSettings())


@pytest.mark.parametrize("factor", [0.0, 0.7, 0.88, 1.1, 1.3])
def test_a_step_makes_the_probe_due_within_a_day(factor):
    assert 90 < due_day(water() * step(90, factor)) <= 91


def test_a_step_is_caught_up_to_the_very_date_that_steady_water_has_earned():
    date = due_day(water())
    assert date - 2 < due_day(water() * step(date - 2, 1.2)) <= date - 1


def test_departures_that_pass_by_themselves_teach_patience():
    def bubbles(*days):
        return water() * np.prod([step(day, 1.15) / step(day + 0.8, 1.15) for day in days], axis=0)

    assert due_day(bubbles(90)) < 91
    assert due_day(bubbles(60, 75, 90)) >= LAST + 14
    assert 90 < due_day(bubbles(60, 75) * step(90, 1.25)) < 93


def test_a_slide_is_caught_before_it_reaches_a_tenth():
    assert 90 < due_day(water() * np.exp(-0.01 * np.maximum(DAYS - 90, 0))) < 100


def test_a_new_probe_is_watched_before_its_second_calibration():
    assert 5 < due_day(water() * step(5, 1.25), STEADY[:1]) <= 6


@pytest.mark.parametrize("name", [name for name in WATERS if re.search("Aerated|feeds|timer|seasons", name)])
def test_steady_water_lets_a_stable_probe_wait(name):
    planned = due(fit(STEADY), 1 / (14 * DAY), ScheduleSettings()).time
    assert due_day(water(WATERS[name])) >= (planned - START) / DAY > LAST + 20


@pytest.mark.parametrize("seed", range(3))
def test_a_wild_pond_neither_vouches_nor_nags(seed):
    assert due_day(water(pond, seed)) == pytest.approx(LAST + 14)


def test_a_dip_of_a_few_hours_is_not_a_fault():
    assert due_day(water() * step(90, 0.3) / step(90.2, 0.3)) > LAST + 20


@pytest.mark.parametrize("after", [np.nan, 92.0])
def test_a_signal_that_is_lost_or_stuck_vouches_for_nothing(after):
    assert due_day(np.where(DAYS > 88, after, water())) == pytest.approx(LAST + 14)


def test_without_readings_the_date_is_not_put_off():
    assert next_calibration(STEADY) == pytest.approx(at(LAST + 14))
    assert next_calibration(STEADY, interval=5 * DAY, longest=5 * DAY) == pytest.approx(at(LAST + 5))


def test_a_wider_tolerance_lets_a_small_step_pass():
    level = water() * step(90, 0.9)
    assert due_day(level, tolerance=None) < 92 < LAST + 14 < due_day(level, tolerance=20)


@pytest.mark.parametrize("seed", range(8))
def test_later_readings_have_no_bearing(seed):
    rng = np.random.default_rng(seed)
    raw = BASELINE + 16 * water((tank, pond)[seed % 2], seed) * step(rng.uniform(85, 120), rng.uniform(0.6, 1.4))
    gap = rng.uniform(80, 110)
    kept = rng.permutation(np.flatnonzero((gap > DAYS) | (gap + rng.uniform(0, 9) < DAYS)))
    times, raw = TIMES[kept] + rng.uniform(0, 1800, len(kept)), raw[kept]
    date = next_calibration(STEADY, times, raw)
    assert next_calibration(STEADY, times, np.where(times > date, 3 * raw, raw)) == date
    assert next_calibration(STEADY, times[times <= date], raw[times <= date]) == date


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="never calibrated"):
        next_calibration([])
    with pytest.raises(ValueError, match="same shape"):
        next_calibration(STEADY, [1, 2], [1])
    with pytest.raises(ValueError, match="initial interval"):
        next_calibration(STEADY, interval=0)


@pytest.mark.parametrize("day", [90.7, 93])
def test_a_departure_has_its_true_size_and_start_and_a_margin_that_holds_the_truth(day):
    found = findings(water() * step(90, 1.2), day)
    assert found.departure == (pytest.approx(20, abs=4), pytest.approx(at(90), abs=DAY / 4), "habit")
    assert 0.2 * 92 < 1.96 * found.margin.std(1.2 * 92) < 0.3 * 92


@pytest.mark.parametrize("factor", [0.02, 0.3, 0.7, 0.86, 0.9, 1.1, 1.2, 3])
def test_a_doubt_never_lapses_while_the_step_lasts(factor):
    drift = fit(STEADY)
    levels = online(drift, np.where(DAYS > 42, water() * step(90, factor), np.nan))
    seen = looks(drift, levels, errors_found(drift, at(42), Scale()), float(at(179)), ScheduleSettings())
    assert all(look.doubt for look in seen if look.time > at(91))


def test_the_margin_of_a_fall_follows_the_reading_back_before_the_next_look():
    margin = findings(water() * step(90, 0.1), 90.9).margin
    assert 9.2 + 1.96 * margin.std(9.2) > 92
    assert 1.96 * margin.std(85) < 15
    assert margin.std(107) == 0


def test_a_doubt_outlasts_a_gap_and_ends_when_the_reading_returns():
    level = water() * step(90, 1.2)
    assert findings(np.where(DAYS > 92, np.nan, level), 97).departure
    assert findings(level / step(92, 1.2), 94).departure is None


def test_water_that_really_changed_is_reported_and_becomes_the_habit():
    level, checked = water() * step(90, 0.8), [*STEADY, calibration(92, 16)]
    found = findings(level, 92, checked)
    assert (found.departure, found.water_changed.size) == (None, pytest.approx(-20, abs=4))
    assert findings(level, 93, [*checked, calibration(92.01, 16)]).water_changed
    assert due_day(level, checked) >= 92 + 14
    assert 100 < due_day(level * step(100, 1.25), checked) <= 101.5


@pytest.mark.parametrize(
    ("check", "breaks"),
    [
        (calibration(92, 16 * 0.8), ()),
        (calibration(92, 16 * 0.8), [Break(float(at(91.9)))]),
        (Calibration(float(at(92)), BASELINE, 16, 0, 2.5, baseline_measured=False), ()),
    ],
    ids=["probe was wrong", "maintenance", "rough reference"],
)
def test_the_water_is_not_blamed_without_proof(check, breaks):
    assert findings(water() * step(90, 0.8), 92.1, [*STEADY, check], breaks=breaks).water_changed is None


def test_a_rough_check_leaves_a_doubt_standing():
    rough = Calibration(float(at(92)), BASELINE, 16 * 1.2, 0, 2.5, baseline_measured=False)
    assert findings(water() * step(90, 1.2), 92.1, [*STEADY, rough]).departure
    assert not findings(water() * step(90, 1.2), 92.1, [*STEADY, calibration(92, 16 * 1.2)]).departure


def test_a_bubble_that_comes_off_in_air_was_no_change_of_the_water():
    assert findings(water() * step(90, 1.2) / step(92, 1.2), 92.5, [*STEADY, calibration(92, 16)]).water_changed is None


def test_a_neighbour_shows_a_fault_that_a_wild_pond_hides():
    level = water(pond)
    other = 1.07 * level + np.random.default_rng(0).normal(0, 1, len(DAYS))
    assert findings(level * step(90, 1.1), 92).departure is None
    departure = findings(level * step(90, 1.1), 92, neighbour=other).departure
    assert (departure.size, departure.evidence) == (pytest.approx(10, abs=2), "neighbour")


def test_a_neighbour_that_agrees_neither_vouches_nor_clears_a_doubt():
    assert not findings(water(pond), 92, neighbour=water(pond)).look.vouches
    level = water() * step(90, 0.8)
    assert findings(level, 92, neighbour=level).departure.evidence == "habit"


@pytest.mark.parametrize(
    ("probe", "tank_changes", "expected"),
    [
        (step(90.25, 0.8), 1, [90.25]),
        (step(97.5, 1.25), 1, [97.5]),
        (1 - 0.2 * np.clip((DAYS - LAST) / 14, 0, 1), 1, []),
        (step(0, 1), step(90, 0.8), []),
    ],
    ids=["fall", "rise just before", "slide", "water"],
)
def test_a_step_is_placed_only_if_the_water_and_a_calibration_both_show_it(probe, tank_changes, expected):
    drift = fit([*STEADY, calibration(98, 16 * probe[98 * 24])])
    steps = steps_shown(online(drift, water() * tank_changes * probe), errors_found(drift, 0, Scale()))
    assert list(steps) == pytest.approx(at(expected).tolist(), abs=3600)


def test_a_torn_probe_is_wrong_for_far_less_time_than_on_a_fixed_schedule():
    watched, fixed = (sum(live(tank, FAILING["torn"], n, watched=on) for n in range(2)) for on in (True, False))
    assert watched[0] < fixed[0] / 2
    assert watched[2] <= fixed[2]


def test_the_schedule_knows_nothing_of_what_is_measured():
    for path in Path(schedule.__file__).parent.glob("*.py"):
        assert not re.search(r"oxygen|saturation|membrane|\bph\b", path.read_text(), re.IGNORECASE), path


def test_a_rise_is_not_measured_from_hours_at_which_the_water_has_often_crashed():
    crashed = (DAYS < 90) & (abs(DAYS % 1 - 0.17) < 0.12) & (DAYS // 1 % 3 > 0)
    level = water() * step(90, 1.5) * np.where(crashed, 0.2, 1)
    found = [findings(level, 90 + hour / 24).departure for hour in range(6, 16, 2)]
    assert max(each.size for each in found if each) == pytest.approx(50, abs=5)
