"""What holds for every model."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from probe_drift import MODELS, Break, Calibration, correct, regress

from .drift.simulated import DAY, ageing, at, calibration, fit, read, series

models = pytest.mark.parametrize("model", MODELS)
modes = pytest.mark.parametrize("mode", ["online", "offline"])
TIMES = at(np.linspace(-5, 120, 60))
RAW = np.linspace(20, 1800, 60)


def eventful():
    """Return a log with a botch, an air-only calibration and two at one time."""
    log = ageing(12)
    log[4] = replace(log[4], sensitivity=11.5)
    log[7] = replace(log[7], baseline_measured=False)
    return [*log, replace(log[9], sensitivity=14.3, baseline=12)]


def assert_same(first, second, tolerance=1e-9):
    assert np.isfinite(first.value).any()
    np.testing.assert_allclose(first, second, rtol=tolerance, atol=tolerance)


@models
@modes
@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (-1, 0), (-4096e3, 0), (0.001, 2.5)])
def test_the_raw_unit_and_its_sign_do_not_matter(model, mode, factor, offset):
    size = abs(factor)
    converted = [
        replace(
            item,
            baseline=item.baseline * factor + offset,
            sensitivity=item.sensitivity * factor,
            baseline_se=item.baseline_se * size,
            sensitivity_se=item.sensitivity_se * size,
            covariance=item.covariance * size**2,
        )
        for item in eventful()
    ]
    expected = correct(TIMES, RAW, eventful(), model, mode)
    assert_same(correct(TIMES, RAW * factor + offset, converted, model, mode), expected, 1e-6)


@models
@modes
def test_the_order_of_calibrations_and_readings_does_not_matter(model, mode):
    rng = np.random.default_rng(0)
    log, order = eventful(), rng.permutation(len(TIMES))
    expected = correct(TIMES, RAW, log, model, mode)
    for shuffled in (reversed(log), (log[n] for n in rng.permutation(len(log)))):
        assert_same(correct(TIMES[order], RAW[order], shuffled, model, mode), np.array(expected)[:, order])


@models
def test_online_readings_are_what_the_live_model_gave_at_the_time(model):
    log, breaks = eventful(), [Break(float(at(38)))]
    result = correct(TIMES, RAW, log, model, breaks=breaks)
    live = [
        fit([item for item in log if item.time <= time], model, breaks=breaks).correct_now(time, raw)
        for time, raw in zip(TIMES, RAW, strict=True)
    ]
    assert_same(result, np.transpose(live))


@models
@modes
def test_a_true_line_is_recovered(model, mode):
    result = correct(at([1, 9, 30]), [10, 810, 2410], series([16] * 4), model, mode)
    assert result.value == pytest.approx([0, 50, 150], abs=1e-6)
    assert (result.std > 0).all()


@models
@modes
def test_no_value_is_given_where_none_is_known(model, mode):
    times = np.append(at([1, 1, 1, 1]), [np.nan, np.inf])
    result = correct(times, [np.nan, np.inf, None, 1e300, 800, 800], ageing(3), model, mode)
    assert np.isnan(result).all()
    assert np.isnan(correct(TIMES, RAW, [], model, mode)).all()
    assert np.isnan(fit([], model).correct_now(0, 800)).all()


@models
def test_only_hindsight_reaches_before_the_first_calibration(model):
    assert np.isnan(read(series([16] * 3), [-1], model=model)).all()
    assert read(series([16] * 3), [-1], model=model, mode="offline").value == pytest.approx([100])


@models
@modes
def test_a_service_separates_the_calibrations_on_its_two_sides(model, mode):
    log, job = series([10, 10, 10, 16, 16]), [Break(float(at(17)))]
    result = read(log, [16, 18, 22], np.array([10, 16, 16]), model=model, mode=mode, breaks=job)
    assert result.value == pytest.approx([100, np.nan if mode == "online" else 100, 100], abs=1e-3, nan_ok=True)
    assert np.isnan(read(log[:3], [18], model=model, mode=mode, breaks=job)).all()


@models
@modes
def test_a_new_scale_or_a_reversed_sign_starts_afresh(model, mode):
    volts = [*series([16] * 3), Calibration(float(at(21)), 0.5, 0.016, 1e-3, 2e-5)]
    rescaled = correct(at([22]), [1.3], volts, model, mode, breaks=[Break(float(at(21)), keeps_baseline=False)])
    rewired = correct(at([15, 22]), [810, -790], series([16, 16, 16, -16]), model, mode)
    assert [*rescaled.value, *rewired.value] == pytest.approx([50, 50, 50])


@models
@modes
def test_an_air_point_does_not_measure_the_zero_again(model, mode):
    first, days = calibration(0, 16), range(1, 9)
    # The kept zeros are stale, but each line still passes through the air signal of 1610.
    kept = [calibration(day, 15.5, baseline=60, measured=False) for day in days]

    drift = fit([first, *kept], model)

    assert drift.correct(at([8, 8]), [10, 1610], mode).value == pytest.approx([0, 100], abs=1e-3)
    alone = fit([first], model).coefficients(at([8]), mode)
    assert drift.coefficients(at([8]), mode).baseline_std == pytest.approx(alone.baseline_std)


@modes
def test_results_have_the_shape_of_the_readings(mode):
    log = ageing(4)
    assert correct([], [], log, mode=mode).value.shape == (0,)
    assert correct(at(3), 800, log, mode=mode).value.shape == ()
    assert correct(at(3), [800, 900], log, mode=mode).std.shape == (2,)
    assert correct(at(np.ones((2, 3))), np.ones((2, 3)), log, mode=mode).value.shape == (2, 3)
    masked = correct(at([3, 4]), np.ma.masked_equal([800, -9999], -9999), log, mode=mode)
    assert np.isnan(masked.value).tolist() == [False, True]


@models
@modes
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_accepted_log_gives_finite_readings(model, mode):
    for rng in np.random.default_rng(0).spawn(25):
        count, wildness = rng.integers(1, 9), rng.choice([0, 0.01, 1, 5])
        times = np.cumsum(rng.choice([0, 1e-3, 60, DAY, 3650 * DAY], count))
        gains = 10 ** rng.uniform(-12, 12) * np.exp(rng.normal(0, wildness, count))
        zeros = gains * rng.normal(0, 20 * wildness, count)
        errors = gains * rng.choice([0, 1e-12, 0.01, 100], (2, count))
        rest = rng.normal(0, 1, count) * gains**2, rng.choice([0.2, 100], count), rng.random(count) < 0.7
        log = [Calibration(*row) for row in zip(times, zeros, gains, *errors, *rest, strict=True)]
        wanted = np.append(times, rng.uniform(times[0], 2 * times[-1] + DAY, 5))

        result = correct(wanted, np.full(len(wanted), 50 * gains[0]), log, model, mode)

        assert np.isfinite(result).all()


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"model": "spline"}, ValueError, "Unknown model 'spline'; choose from adaptive, "),
        ({"mode": "live"}, ValueError, "Unknown mode 'live'"),
        ({"raw": [1, 2, 3]}, ValueError, "same shape"),
        ({"raw": ["high", "low"]}, ValueError, "raw must hold numbers"),
        ({"raw": [1j, 2j]}, ValueError, "raw must hold numbers"),
        ({"raw": [10**400, 1]}, ValueError, "raw must hold numbers"),
        ({"times": np.array(["2026-01-01", "2026-01-02"], "datetime64[s]")}, ValueError, "POSIX seconds"),
        ({"calibrations": [(0, 10, 16, 1, 0.1)]}, TypeError, "must be Calibration objects, not tuple"),
        ({"calibrations": calibration(0, 16)}, TypeError, "a list of Calibration objects"),
        ({"breaks": [1.7e9]}, TypeError, "must be Break objects, not float"),
        ({"length": 0}, ValueError, "length must be"),
        ({"length": "200h"}, ValueError, "length must be"),
    ],
)
def test_bad_arguments_are_refused_by_name(change, error, message):
    with pytest.raises(error, match=message):
        correct(**{"times": at([1, 2]), "raw": [800, 900], "calibrations": ageing(2)} | change)


@pytest.mark.parametrize("time", [np.nan, None, "today"])
def test_a_break_needs_a_time(time):
    with pytest.raises(ValueError, match="break's time"):
        Break(time)


def test_the_default_model_never_imports_scipy():
    script = (
        "import sys, probe_drift as p;"
        "p.correct([1], [5], [p.Calibration(0, 0, 1, 0, 0)], mode='offline');"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@models
def test_ph_goes_in_and_comes_out(model):
    calibration = regress(0, [4.01, 7.0, 10.01], [186.9, 10.0, -168.1], quantity="ph")
    assert (calibration.baseline, calibration.sensitivity) == pytest.approx((10, -59.16), abs=0.02)
    corrected = correct([60], [-61.0], [calibration], model, quantity="ph")
    assert corrected.value == pytest.approx([8.2], abs=0.001)
    assert 0 < corrected.std[0] < 0.05


def test_an_unknown_quantity_is_named():
    with pytest.raises(ValueError, match="'orp'; choose from oxygen, ph"):
        regress(0, [0, 1], [0, 1], quantity="orp")
