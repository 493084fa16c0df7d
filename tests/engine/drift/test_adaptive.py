"""The adaptive model: its algebra against a dense Gaussian process, and its behaviour on probes with a known truth."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy import SCENARIOS, real_records, score
from benchmarks.real_probes import FILES
from probe_drift import MODELS, Break, Calibration, correct
from probe_drift.drift.forecast import evaluate
from probe_drift.drift.series import Series
from probe_drift.drift.smoother import Smoother
from probe_drift.drift.tracker import Tracker
from probe_drift.oxygen.priors import PRIORS
from tests.shared_data import shared_file

from .simulated import ageing, at, calibration, fit, read, series

paces = pytest.mark.parametrize("gap", [0.25, 7, 30, 365])
modes = pytest.mark.parametrize("mode", ["online", "offline"])

WALK, SLOPE, SLOPE_DAYS, SWING, SWING_DAYS, REPEATABILITY, SETTLING = 0.003, 0.002, 150.0, 0.02, 25.0, 0.01, 0.2
ONE_PROCESS = replace(
    PRIORS.sensitivity,
    count=1,
    walk=(WALK,),
    slope=(SLOPE,),
    swing=(SWING,),
    repeatability=(REPEATABILITY,),
    understatement=(1,),
    settling=(SETTLING,),
    slope_scales=(0, 0, 1, 0),
    swing_scales=(0, 1, 0, 0),
    step=(0, 0),
    outlier=(0, 0),
)


def dense_posterior(measured, days):
    """Return the textbook posterior, from the closed-form kernel and a nearly flat prior on the level."""

    def kernel(first, second):
        s, t = first[:, None] / SLOPE_DAYS, second / SLOPE_DAYS
        integrated = 2 * np.minimum(s, t) + np.exp(-s) + np.exp(-t) - np.exp(-np.abs(s - t)) - 1
        return (
            1e3
            + WALK**2 * np.minimum(first[:, None], second)
            + (SLOPE * SLOPE_DAYS) ** 2 * integrated
            + SETTLING**2 * np.expm1(-s) * np.expm1(-t)
            + SWING**2 * np.exp(-np.abs(first[:, None] - second) / SWING_DAYS)
        )

    cross = kernel(measured.days, days)
    weights = np.linalg.solve(kernel(measured.days, measured.days) + np.diag(measured.noise + REPEATABILITY**2), cross)
    return measured.values @ weights, np.diag(kernel(days, days) - cross.T @ weights)


@pytest.fixture
def measured():
    rng = np.random.default_rng(3)
    days = np.append(0, np.cumsum(rng.uniform(2, 20, 11)))
    first = np.arange(12) == 0
    return Series(
        days, -0.002 * days + rng.normal(0, 0.015, 12), rng.uniform(0, 0.01, 12) ** 2, first, first, np.arange(12)
    )


def test_the_filter_is_a_gaussian_process(measured):
    tracker, ahead = Tracker(ONE_PROCESS, measured), np.array([0, 1, 10, 100, 1000.0])
    forecasts = tracker.forecasts()
    forecasts[:, -2:] = 0.0, np.inf  # The textbook sets no limits.
    for position in range(len(forecasts)):
        so_far = Series(*(column[: position + 1] for column in measured))
        result = evaluate(forecasts, np.full(5, position), ahead)
        np.testing.assert_allclose(result, dense_posterior(so_far, so_far.days[-1] + ahead), rtol=1e-5, atol=1e-7)


def test_the_smoother_is_the_same_process(measured):
    smoother = Smoother(ONE_PROCESS, measured, np.empty(0))
    exact = np.concatenate([measured.days, (measured.days[1:] + measured.days[:-1]) / 2, [measured.days[-1] + 30]])
    anywhere = np.linspace(0, measured.days[-1], 200)
    for days, tolerance in ((exact, 1e-7), (anywhere, 1e-4)):
        result = smoother.predict(days, np.zeros(len(days), int))
        np.testing.assert_allclose(result, dense_posterior(measured, days), atol=tolerance)


@pytest.mark.parametrize(
    ("name", "online", "offline"),
    [
        ("steady, weekly", 0.75, 0.6),
        ("fast ageing, monthly", 0.45, 0.7),
        ("rising, every 2 days", 0.7, 0.7),
        ("fouling, weekly", 0.85, 0.95),
        ("seasons, weekly", 0.85, 0.9),
        ("wandering, weekly", 1.15, 1.2),
        ("unrecorded refills, weekly", 1.2, 1.15),
        ("slow ageing, baseline jumps 8 %", 1.05, 1.0),
        ("slow ageing, every 6 hours", 0.7, 0.6),
        ("slow ageing, yearly", 1.0, 1.0),
    ],
)
def test_simulated_probes_against_the_baselines(name, online, offline):
    result = score(SCENARIOS[name].records(seed=5, count=8), "adaptive")
    assert result.online < online
    assert result.offline < offline
    assert result.online_coverage > 0.88


def test_real_sensors_against_the_baselines():
    [folder] = {shared_file(f"data/{name}").parent for name in FILES}
    cases = real_records(folder)
    for name, limit in (("SF Bay oxygen electrode, every 6th cruise", 0.6), ("CO sensor, every 30 days", 1.0)):
        result = score(cases[name], "adaptive")
        assert result.online < limit
        assert result.offline < 1.0


@paces
@pytest.mark.parametrize("factor", [0.1, 0.75, 1.3])
def test_a_botched_calibration_is_forgotten_at_the_next(gap, factor):
    log = series([16] * 8 + [16 * factor] + [16] * 2, gap, repeatability=0.005)

    during = read(log, [8.5 * gap])

    assert abs(during.value - 100) < abs(100 / factor - 100)
    assert read(log, [9.5 * gap]).value == pytest.approx([100], abs=1.5)
    assert read(log, [7.5 * gap, 8 * gap, 8.5 * gap], mode="offline").value == pytest.approx(100, abs=1.5)


def test_a_sudden_fall_is_doubted_and_both_accounts_lie_within_the_interval():
    log = series([16] * 8 + [12], repeatability=0.005)
    results = [read(log, [57], truth) for truth in (16, 12)]
    assert all(abs(value - 100) < 1.96 * std for value, std in results)
    assert fit(log).doubts_latest
    assert not fit(log[:-1]).doubts_latest


@paces
@pytest.mark.parametrize("after", [12, 21, 16000])
def test_a_true_step_is_followed_once_it_is_confirmed(gap, after):
    log = series([16] * 8 + [after] * 2, gap, repeatability=0.005)
    assert read(log, [9.5 * gap], after).value == pytest.approx([100], abs=2)


def test_a_rise_such_as_a_refill_is_followed_at_once():
    assert read(series([12] * 8 + [16], repeatability=0.005), [57]).value == pytest.approx([100], abs=3)


@pytest.mark.parametrize("per_day", [-0.03, -0.002, 0, 0.02])
@pytest.mark.parametrize("count", [1, 2, 12])
def test_a_neglected_probes_forecast_stays_bounded_and_its_interval_widens(count, per_day):
    drift = fit(ageing(count, per_day=per_day))
    path = drift.coefficients(at(7 * (count - 1) + np.append(0, np.geomspace(1, 36500, 40))))
    assert np.abs(np.log(path.sensitivity / path.sensitivity[0])).max() <= 0.5 + 1e-9
    assert (np.diff(path.sensitivity_std / path.sensitivity) > 0).all()
    assert (np.diff(path.baseline_std) > 0).all()


def test_the_pace_of_ageing_outlasts_a_service():
    days = [month * 30 + offset for month in range(6) for offset in (0, 29)][:-1]
    log = [calibration(day, 16 * np.exp(-0.004 * (day % 30))) for day in days]
    maintenance = [Break(float(at(day))) for day in range(30, 180, 30)]
    new_probe = [*maintenance[:-1], replace(maintenance[-1], keeps_trend=False)]
    truth = 16 * np.exp(-0.004 * 25)

    assert read(log, [175], truth, breaks=maintenance).value == pytest.approx([100], abs=2)
    assert read(log, [175], truth, breaks=new_probe).value == pytest.approx([100 * truth / 16])


def test_the_plunge_of_a_failing_membrane_does_not_outlast_its_replacement():
    log = series([*(16 * np.exp(-0.7 * np.linspace(0, 1, 20) ** 4)), 16])
    last_week = log[-3].sensitivity / log[-2].sensitivity - 1
    assert read(log, [147], breaks=[Break(float(at(139)))]).value < 100 + 100 * last_week / 3


@modes
def test_years_on_one_zero_leave_the_interval_useful(mode):
    log = [replace(item, baseline_measured=not n) for n, item in enumerate(ageing(300, per_day=0))]
    air, tank, low = (read(log, [1000.0], level=level, mode=mode).std for level in (100, 80, 20))
    assert air < tank < 2 < low < 6


@pytest.mark.parametrize("air_only", [False, True])
def test_a_long_log_reads_the_same_live_and_afterwards(air_only):
    log = [replace(item, baseline_measured=not air_only or n % 100 == 0) for n, item in enumerate(ageing(430, gap=1))]
    last = np.array([0, 178, 179, 180, 181, 239, 240, 299, 300, 429])
    truth = 16 * np.exp(-0.002 * (last + 0.5))
    times, raw = at(last + 0.5), 10 + 100 * truth

    online = correct(times, raw, log)

    live = [fit(log[: n + 1]).correct_now(time, signal) for n, time, signal in zip(last, times, raw, strict=True)]
    np.testing.assert_allclose(online, np.transpose(live), rtol=1e-9)
    assert online.value == pytest.approx(100, abs=1.5)
    assert correct(times, raw, log, mode="offline").value == pytest.approx(100, abs=0.7)


def test_a_fit_reads_only_the_recent_part_of_a_long_log():
    log = ageing(1000, gap=1, per_day=0)
    spoiled = [replace(item, sensitivity=3) for item in log[:800]] + log[800:]
    assert fit(spoiled).correct_now(at(1001), 800) == fit(log).correct_now(at(1001), 800)


def test_surprise_is_a_standard_score():
    scores = [fit(log[:-1]).surprise(log[-1]) for log in (ageing(15, seed=seed) for seed in range(40))]
    assert abs(np.mean(scores)) < 0.5
    assert 0.6 < np.std(scores) < 1.3


@pytest.mark.parametrize("model", MODELS)
def test_surprise_has_a_direction_and_needs_a_forecast(model):
    log = ageing(10, per_day=0)
    drift = fit(log, model, breaks=[Break(float(at(80)))])
    assert drift.surprise(calibration(70, 13)) < -5 < 5 < drift.surprise(calibration(70, 19))
    assert drift.surprise(calibration(70, -16)) < -100
    assert drift.surprise(calibration(40, 13)) == fit(log[:6]).surprise(calibration(40, 13))
    assert drift.surprise(calibration(81, 13)) == drift.surprise(calibration(-1, 13)) == 0


def test_an_air_point_surprises_by_its_signal_alone():
    stale_zero = calibration(70, 14, baseline=210, measured=False)
    assert abs(fit(ageing(10, per_day=0)).surprise(stale_zero)) < 1


def test_a_fall_is_believed_more_after_long_neglect():
    log = series([16] * 20, repeatability=0.005)
    usual, neglected = (read([*log, calibration(day, 12)], [day], 12).value for day in (140, 200))
    assert 95 < neglected < 100.5
    assert usual < 92


def test_offline_the_interval_does_not_jump_at_air_only_calibrations_between_two_zeros():
    day = 86400.0
    calibrations = [
        Calibration(14 * day * index, 15, 14.85, 0.5, 0.02, baseline_measured=index in (0, 3)) for index in range(5)
    ]
    moments = np.array([item.time for item in calibrations[1:3]])
    before, after = (correct(moments + step, [1500] * 2, calibrations, mode="offline").std for step in (-1, 1))
    np.testing.assert_allclose(before, after, rtol=0.01)
