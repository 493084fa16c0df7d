import math
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.stats import linregress

from probe_drift import Calibration, CalibrationError, regress

GOOD = {"time": 1.7e9, "baseline": 10.0, "sensitivity": 16.0, "baseline_se": 1.0, "sensitivity_se": 0.02}
LEVELS = [0, 0, 0, 100, 100, 100]


@pytest.mark.parametrize("seed", range(5))
def test_regression_agrees_with_scipy_and_numpy(seed):
    rng = np.random.default_rng(seed)
    reference = np.append(rng.uniform(0, 5, 4), rng.uniform(90, 105, 6))
    raw = 12 - 15.5 * reference + rng.normal(0, 4, 10)
    expected = linregress(reference, raw)

    result = regress(5.0, reference, raw)

    assert (result.baseline, result.sensitivity) == pytest.approx((expected.intercept, expected.slope))
    assert (result.baseline_se, result.sensitivity_se) == pytest.approx((expected.intercept_stderr, expected.stderr))
    assert result.covariance == pytest.approx(np.polyfit(reference, raw, 1, cov=True)[1][0, 1])
    assert (result.time, result.span) == (5.0, reference.max())


def test_identical_samples_are_as_uncertain_as_the_converters_step():
    few = regress(0, LEVELS, [8, 8, 8, 1600, 1600, 1600], resolution=4)
    many = regress(0, [0] * 50 + [100] * 50, [8] * 50 + [1600] * 50, resolution=4)

    assert few.baseline_se == many.baseline_se == pytest.approx(4 / math.sqrt(12))
    assert few.sensitivity_se == pytest.approx(4 / math.sqrt(6) / 100)


@pytest.mark.parametrize(
    ("zero", "air", "step"), [(8, 1600, 1), (0.01, 1.61, 0.01), (0, 3, 0.03), (0, math.pi, 3.14e-4)]
)
def test_an_unknown_step_is_judged_from_the_digits(zero, air, step):
    assert regress(0, LEVELS, [zero] * 3 + [air] * 3).baseline_se == pytest.approx(step / math.sqrt(12), rel=0.01)


@pytest.mark.parametrize(
    ("reference", "raw", "reason"),
    [
        ([], [], "one_level"),
        ([100, 100], [1600, 1601], "one_level"),
        ([0, 100], [5, math.nan], "invalid_samples"),
        ([0, math.inf], [5, 1600], "invalid_samples"),
        ([0, 100], [5, 1e300], "invalid_samples"),
        (LEVELS, [800] * 6, "indistinguishable"),
        (LEVELS, [800, 810, 790, 805, 795, 812], "indistinguishable"),
    ],
)
def test_samples_that_show_no_line_are_refused(reference, raw, reason):
    with pytest.raises(CalibrationError) as caught:
        regress(0, reference, raw)
    assert caught.value.reason == reason


def test_regression_refuses_bad_arguments():
    with pytest.raises(ValueError, match="equally long"):
        regress(0, [0, 100], [1, 2, 3])
    with pytest.raises(ValueError, match="resolution"):
        regress(0, [0, 100], [1, 1600], resolution=-1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time", math.nan),
        ("time", None),
        ("time", datetime(2026, 1, 1, tzinfo=UTC)),
        ("time", np.datetime64("2026-01-01", "ns")),
        ("baseline", "low"),
        ("baseline", [1, 2]),
        ("baseline", 10**400),
        ("sensitivity", 0),
        ("sensitivity", 1e-200),
        ("sensitivity", 1e200),
        ("sensitivity", math.inf),
        ("baseline_se", -1),
        ("sensitivity_se", math.inf),
        ("covariance", math.inf),
        ("span", 0),
        ("span", -100),
    ],
)
def test_a_bad_field_is_refused_by_name(name, value):
    with pytest.raises(CalibrationError, match=f"calibration's {name} must be") as caught:
        Calibration(**GOOD | {name: value})
    assert caught.value.placeholders["name"] == name


def test_unknown_errors_are_stored_as_zero():
    result = Calibration(0, 10, 16, None, math.nan, None)
    assert (result.baseline_se, result.sensitivity_se, result.covariance) == (0, 0, 0)


def test_a_rounded_covariance_cannot_exceed_full_correlation():
    assert Calibration(**GOOD, covariance=-0.021).covariance == -0.02
