import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.schedule import fleet_figures
from probe_drift import MODELS, Break, Calibration
from probe_drift.schedule.budget import Measure, Rule, ScheduleSettings, allocate, due, uncertainty

from ..drift.simulated import DAY, ageing, at, fit, series

DEFAULTS = ScheduleSettings()
EVEN = 1 / DEFAULTS.initial_interval
PUBLISHED = ScheduleSettings(10, 40, 0.5, Measure.PUBLISHED, tolerance=None)


def stable(count=20):
    return fit(ageing(count, per_day=0))


def wandering(per_week):
    return fit(series(16 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, per_week, 30)))))


def days_until(drift, settings=DEFAULTS, rate=EVEN):
    return (due(drift, rate, settings).time - drift.calibrations[-1].time) / DAY


def test_algorithm_1_worked_by_hand():
    # The spare rate is 2 × (1/10 − 1/40) = 0.15, so the targets are 0.025 + 0.15 × (¾, ¼) = (0.1375, 0.0625).
    first = allocate({}, {"a": 0.03, "b": 0.01}, PUBLISHED)
    # Now the targets are 0.025 + 0.15 × (⅕, ⅘) = (0.055, 0.145).
    second = allocate(first, {"a": 0.01, "b": 0.04}, PUBLISHED)

    assert first == pytest.approx({"a": (0.1375 + 0.1) / 2, "b": (0.0625 + 0.1) / 2})
    assert second == pytest.approx({"a": (0.055 + 0.11875) / 2, "b": (0.145 + 0.08125) / 2})
    assert due(fit([Calibration(100, 1, 16, 0, 0)]), first["a"], PUBLISHED).time == pytest.approx(100 + 1 / 0.11875)


def test_the_published_measure_worked_by_hand():
    log = [Calibration(0, 9, 17, 1, 1), Calibration(5, 10, 16, 3, 0.64)]
    assert uncertainty(fit(log, "stepwise"), 6, PUBLISHED) == pytest.approx(math.sqrt((0.3**2 + 0.04**2) / 2) / 2**2)
    no_baseline = fit([Calibration(0, 0, 16, 3, 0.64)], "stepwise")
    assert uncertainty(no_baseline, 6, PUBLISHED) == pytest.approx(0.04)


def test_the_published_measure_takes_the_processes_errors_at_that_time():
    drift, time = fit(ageing(5), "matern"), float(at(31))
    path = drift.coefficients(time)
    relative = np.array([path.baseline_std / path.baseline, path.sensitivity_std / path.sensitivity])
    assert uncertainty(drift, time, PUBLISHED) == pytest.approx(np.sqrt(np.mean(relative**2)) / 25)


@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_the_total_rate_and_the_longest_interval_hold_as_probes_come_and_go(alpha):
    rng, settings, rates = np.random.default_rng(0), replace(DEFAULTS, learning_rate=alpha), {"a": math.nan, "b": -1}
    for _ in range(300):
        odd = [None, 0, math.nan, math.inf, 1e9, 1e-9]
        claims = {key: odd[rng.integers(6)] if rng.random() < 0.3 else rng.random() for key in "abcde"}
        claims = {key: claim for key, claim in claims.items() if rng.random() < 0.8}

        rates = allocate(rates, claims, settings)

        assert rates.keys() == claims.keys()
        assert sum(rates.values()) == pytest.approx(len(claims) * EVEN)
        assert all(rate >= 1 / settings.longest_interval for rate in rates.values())
        assert all(rate == EVEN for key, rate in rates.items() if alpha == 0 or claims[key] is None)


def test_a_probe_alone_or_among_its_like_keeps_the_initial_interval():
    assert allocate({}, {"a": 5}, DEFAULTS) == pytest.approx({"a": EVEN})
    assert allocate({}, {"a": 0, "b": 0}, DEFAULTS) == pytest.approx({"a": EVEN, "b": EVEN})


def test_forecast_errors_move_the_budget_only_when_they_differ_beyond_chance():
    at_once = replace(DEFAULTS, learning_rate=1)
    alike = allocate({}, {"a": 0.020, "b": 0.022, "c": 0.024}, at_once)
    unlike = allocate({}, {"a": 0.01, "b": 0.01, "c": 0.04}, at_once)
    assert list(alike.values()) == pytest.approx([EVEN] * 3, rel=0.01)
    assert unlike["c"] > 2 * EVEN > 4 * unlike["a"]


def test_new_uncalibrated_and_serviced_probes_claim_nothing():
    now = float(at(300))
    for drift in (fit([]), stable(1), stable(2), fit(ageing(9), breaks=[Break(now - 1)])):
        assert uncertainty(drift, now, DEFAULTS) is None


def test_a_claim_follows_the_drift_but_not_the_clock():
    steady, restless = stable(30), wandering(0.03)
    assert uncertainty(restless, float(at(210)), DEFAULTS) > 3 * uncertainty(steady, float(at(210)), DEFAULTS)
    assert uncertainty(steady, float(at(999)), DEFAULTS) == uncertainty(steady, float(at(210)), DEFAULTS)


def test_a_mixed_fleet_gains_within_its_budget():
    shapes, shared = ["erratic", "steady", "steady"], replace(DEFAULTS, tolerance=None)
    fixed, _ = fleet_figures(shapes, range(3), replace(shared, learning_rate=0))
    errors, used = fleet_figures(shapes, range(3), shared)
    assert errors.sum() < 0.85 * fixed.sum()
    assert used <= 1.01


def test_a_single_probe_is_due_later_when_stable_and_sooner_when_drifting():
    assert days_until(wandering(0.03)) < 10
    assert 20 < days_until(stable()) < 60
    assert due(stable(), EVEN, DEFAULTS).rule == due(wandering(0.03), EVEN, DEFAULTS).rule == Rule.TOLERANCE


def test_a_drifting_probe_is_due_when_its_interval_reaches_the_tolerance():
    drift = wandering(0.03)
    value, std = drift.correct_now(due(drift, EVEN, DEFAULTS).time, 1600)
    assert 196 * std / value == pytest.approx(5, abs=0.02)


def test_no_date_is_beyond_the_longest_interval():
    lenient = replace(DEFAULTS, tolerance=50)
    assert days_until(stable(), lenient) == days_until(stable(), replace(DEFAULTS, tolerance=None), 1e-12) == 60
    assert due(stable(), EVEN, lenient).rule == Rule.LONGEST_INTERVAL


def test_the_budgets_date_stands_without_a_tolerance_or_just_within_it():
    drift = wandering(0.03)
    for tolerance in (None, 1.1 * 196 * drift.forecast(14 * DAY)[0]):
        settings = replace(DEFAULTS, tolerance=tolerance)
        assert due(drift, EVEN, settings) == (pytest.approx(at(29 * 7 + 14), abs=1), Rule.BUDGET, False)


@pytest.mark.parametrize("model", MODELS[1:])
def test_a_model_that_does_not_learn_drift_never_puts_a_date_off(model):
    assert days_until(fit(ageing(20, per_day=0), model)) == pytest.approx(14)


def test_a_limit_that_calibrating_cannot_meet_is_explained_instead_of_nagging():
    strict = replace(DEFAULTS, tolerance=0.2)
    assert due(stable(), EVEN, strict).tolerance_unreachable
    assert days_until(stable(), strict) > 10
    assert due(wandering(0.1), EVEN, DEFAULTS).tolerance_unreachable
    assert days_until(wandering(0.1)) == pytest.approx(2.8)
    assert days_until(wandering(0.3), replace(DEFAULTS, initial_interval=4 * DAY), 0.25 / DAY) == pytest.approx(2)


@pytest.mark.parametrize("count", [1, 2])
def test_a_new_probe_is_checked_after_half_the_initial_interval(count):
    drift = fit(ageing(count, gap=1))
    assert days_until(drift) == pytest.approx(7)
    assert not due(drift, EVEN, DEFAULTS).tolerance_unreachable


def test_a_doubted_calibration_is_repeated_soon():
    drift = fit(series([16] * 9 + [12], repeatability=0.005))
    assert days_until(drift) == pytest.approx(2.8)
    assert not due(drift, EVEN, DEFAULTS).tolerance_unreachable


def test_only_the_published_measure_lets_one_probe_come_due_within_hours():
    settings = replace(DEFAULTS, tolerance=None)
    assert days_until(stable(), settings, 4 / DAY) == pytest.approx(2.8)
    assert days_until(stable(), replace(settings, measure="published"), 4 / DAY) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"initial_interval": 0}, "initial interval"),
        ({"longest_interval": DAY}, "initial interval"),
        ({"learning_rate": math.nan}, "learning rate"),
        ({"tolerance": 0}, "tolerance"),
        ({"measure": "guess"}, "Measure"),
    ],
)
def test_bad_settings_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        ScheduleSettings(**change)


def test_a_date_needs_a_calibration_and_a_rate():
    with pytest.raises(ValueError, match="never calibrated"):
        due(fit([]), EVEN, DEFAULTS)
    with pytest.raises(ValueError, match="rate must be"):
        due(stable(), 0, DEFAULTS)
