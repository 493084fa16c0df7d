"""The paper's models and baselines, against scikit-learn and hand calculation."""

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, RationalQuadratic

from probe_drift import Calibration, correct
from probe_drift.drift.curves import WINDOW
from probe_drift.drift.gaussian_process import GaussianProcess, Kernel, train

from .simulated import ageing, at, calibration, fit, read, series

HOUR = 3600.0
LENGTHS = {"rbf": 50, "rq": 200, "matern": 200}
kernels = pytest.mark.parametrize("name", LENGTHS)


def sample(seed, count=14):
    """Return hours, values and variances."""
    rng = np.random.default_rng(seed)
    hours, noise = np.sort(rng.uniform(0, 400, count)), rng.uniform(0.02, 0.2, count) ** 2
    return hours, 16 - hours / 200 + np.sin(hours / 60) + rng.normal(0, np.sqrt(noise)), noise


def oracle(kernel, hours, values, noise, free=()):
    """Return scikit-learn's process about the values' mean, with the `free` hyperparameters optimised."""
    length = {"length_scale": kernel.length / HOUR, "length_scale_bounds": (1, 1e5) if "length" in free else "fixed"}
    shape = {
        "rbf": RBF(**length),
        "rq": RationalQuadratic(**length, alpha=kernel.alpha, alpha_bounds=(1e-2, 1e3) if free else "fixed"),
        "matern": Matern(**length, nu=1.5),
    }[kernel.name]
    scaled = ConstantKernel(kernel.variance, (1e-8, 1e8) if free else "fixed") * shape
    return GaussianProcessRegressor(scaled, alpha=noise).fit(hours[:, None], values - values.mean())


@kernels
@pytest.mark.parametrize("seed", range(6))
def test_posterior_and_likelihood_agree_with_scikit_learn(name, seed):
    hours, values, noise = sample(seed, count=1 + 8 * seed)
    kernel = Kernel(name, (50, 100, 200, 400, 20, 900)[seed] * HOUR, variance=0.3 + seed, alpha=0.4 * (seed + 1))
    wanted = np.append(np.linspace(-100, 700, 50), hours)
    expected = oracle(kernel, hours, values, noise)
    mean, std = expected.predict(wanted[:, None], return_std=True)

    process = GaussianProcess(hours * HOUR, values, noise, kernel)
    own_mean, own_variance = process.predict(wanted * HOUR)

    assert own_mean == pytest.approx(mean + values.mean(), abs=1e-6, rel=0)
    assert np.sqrt(own_variance) == pytest.approx(std, abs=1e-6, rel=0)
    assert process.log_marginal_likelihood == pytest.approx(expected.log_marginal_likelihood_value_, abs=1e-6, rel=0)


@kernels
@pytest.mark.parametrize("learn_length", [False, True])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_training_finds_as_high_a_likelihood_as_scikit_learn(name, learn_length, seed):
    hours, values, noise = sample(seed)
    kernel = Kernel(name, LENGTHS[name] * HOUR)
    expected = oracle(kernel, hours, values, noise, ("variance", "length") if learn_length else ("variance",))

    process = train(hours * HOUR, values, noise, kernel, learn_length=learn_length)

    assert process.log_marginal_likelihood > expected.log_marginal_likelihood_value_ - 0.01
    assert (process.kernel.length != kernel.length) == learn_length


@kernels
@pytest.mark.parametrize("mode", ["online", "offline"])
@pytest.mark.parametrize("length", [None, 100])
def test_a_corrected_reading_is_the_papers_formula(name, mode, length):
    hours, gains, gain_noise = sample(1)
    _, zeros, zero_noise = sample(2)
    log = [Calibration(*row) for row in zip(hours * HOUR, zeros, gains, zero_noise**0.5, gain_noise**0.5, strict=True)]
    now, used = hours[8] + 1, slice(9 if mode == "online" else None)
    moments = []
    for values, noise in ((zeros, zero_noise), (gains, gain_noise)):
        kernel = Kernel(name, (length or LENGTHS[name]) * HOUR)
        trained = train(hours[used] * HOUR, values[used], noise[used], kernel, learn_length=False).kernel
        mean, std = oracle(trained, hours[used], values[used], noise[used]).predict([[now]], return_std=True)
        moments += [mean.item() + values[used].mean(), std.item()]
    zero, zero_std, gain, gain_std = moments

    result = correct([now * HOUR], [1200], log, name, mode, length=length and length * HOUR)

    value = (1200 - zero) / gain
    assert result.value == pytest.approx([value], abs=1e-6)
    assert result.std == pytest.approx([np.hypot(zero_std, value * gain_std) / gain], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "mode", "expected"),
    [
        ("stepwise", "online", [np.nan, 60, 60, 118, 118]),
        ("stepwise", "offline", [60, 60, 60, 118, 118]),
        ("linear", "online", [np.nan, 60, 60, 118, 118]),
        ("linear", "offline", [60, 60, 1190 / 15, 118, 118]),
    ],
)
def test_the_baselines_hold_or_interpolate(model, mode, expected):
    log = [calibration(0, 20, baseline=0), calibration(10, 10, baseline=20)]
    result = correct(at([-1, 0, 5, 10, 99]), [1200] * 5, log, model, mode)
    assert result.value == pytest.approx(expected, nan_ok=True)


def test_a_held_calibration_keeps_its_covariance():
    result = read([calibration(0, 16)], [1], level=50, model="stepwise")
    assert result.std == pytest.approx([np.sqrt(1.3**2 - 2 * 50 * 0.018 + (50 * 0.019) ** 2) / 16])


def test_an_overshooting_curve_cannot_take_the_sensitivity_to_zero():
    log = series([16, 16, 16, 12, 4], gap=0.5)
    assert fit(log, "rbf").coefficients(at(np.linspace(2, 9, 50))).sensitivity.min() == 2


@pytest.mark.parametrize("mode", ["online", "offline"])
def test_a_long_log_is_fitted_in_windows(mode):
    log, days = ageing(3 * WINDOW, gap=1, per_day=-0.001), np.array([50.5, 299.5, 300.5, 598.5])
    result = read(log, days, 16 * np.exp(-0.001 * days), model="matern", mode=mode)
    assert result.value == pytest.approx(100, abs=3)
