"""The paper's Gaussian process for one coefficient: a dense kernel, and a noise of its own for each calibration."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from .segments import Floats

_HOUR = 3600.0
PUBLISHED_LENGTHS = {"matern": 200 * _HOUR, "rq": 200 * _HOUR, "rbf": 50 * _HOUR}
_LOG_BOUNDS = {"length": (math.log(_HOUR), math.log(1e5 * _HOUR)), "alpha": (math.log(1e-2), math.log(1e3))}
# The least noise, as a share of the kernel's variance, that keeps the matrix invertible.
_JITTER = 1e-12


@dataclass(frozen=True, slots=True)
class Kernel:
    """A stationary covariance. `length` is in seconds; `alpha` shapes the rational quadratic."""

    name: str
    length: float
    variance: float = 1.0
    alpha: float = 1.0

    def __call__(self, first: Floats, second: Floats) -> Floats:
        """Return the covariances between two sets of times, shaped (first, second)."""
        d = np.abs(first[:, None] - second) / self.length
        if self.name == "rbf":
            shape = np.exp(-(d**2) / 2)
        elif self.name == "rq":
            shape = (1 + d**2 / (2 * self.alpha)) ** -self.alpha
        else:
            shape = (1 + math.sqrt(3) * d) * np.exp(-math.sqrt(3) * d)
        return np.asarray(self.variance * shape)


class GaussianProcess:
    """The posterior given `values` y with variances `noise`, each shaped (n,), about their mean μ.

    With L·Lᵀ = K + diag(noise), and k the covariances between the n times and a new one, the value there has

        mean = μ + (L⁻¹k)ᵀ·L⁻¹(y − μ)        variance = the kernel's − |L⁻¹k|²

    See Rasmussen and Williams, Gaussian Processes for Machine Learning (2006), algorithm 2.1.
    """

    def __init__(self, times: Floats, values: Floats, noise: Floats, kernel: Kernel) -> None:
        self.kernel = kernel
        self._times = times
        self._mean = float(values.mean())
        factor = np.linalg.cholesky(kernel(times, times) + np.diag(np.maximum(noise, _JITTER * kernel.variance)))
        self._whiten = np.linalg.inv(factor)
        self._white = self._whiten @ (values - self._mean)
        self.log_marginal_likelihood = float(
            -self._white @ self._white / 2 - np.log(np.diag(factor)).sum() - len(times) * math.log(2 * math.pi) / 2
        )

    def predict(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `times`."""
        cross = self._whiten @ self.kernel(self._times, times)
        variance = self.kernel.variance - np.einsum("ij,ij->j", cross, cross)
        return self._mean + self._white @ cross, np.maximum(variance, 0.0)


def needs_optimiser(model: str, learn_length: bool = False) -> bool:
    """Return whether a model with this setting may import scipy."""
    return model in PUBLISHED_LENGTHS and bool(_searched(model, learn_length))


def _searched(kernel: str, learn_length: bool) -> list[str]:
    """Return the hyperparameters that take the optimiser to find."""
    return [name for name, wanted in (("length", learn_length), ("alpha", kernel == "rq")) if wanted]


def train(times: Floats, values: Floats, noise: Floats, kernel: Kernel, *, learn_length: bool) -> GaussianProcess:
    """Return the process whose variance, alpha and, if asked, length maximise the marginal likelihood."""
    free = _searched(kernel.name, learn_length)

    def shaped(logs: Floats) -> Kernel:
        chosen = dict(zip(free, np.exp(logs).tolist(), strict=True))
        return replace(kernel, length=chosen.get("length", kernel.length), alpha=chosen.get("alpha", kernel.alpha))

    # Two points say nothing about a kernel's shape.
    if free and len(times) > 2:
        bounds = [_LOG_BOUNDS[name] for name in free]
        kernel = shaped(_minimise(lambda logs: _best_variance(times, values, noise, shaped(logs))[1], bounds))
    variance, _ = _best_variance(times, values, noise, kernel)
    return GaussianProcess(times, values, noise, replace(kernel, variance=variance))


def _best_variance(times: Floats, values: Floats, noise: Floats, unit_kernel: Kernel) -> tuple[float, float]:
    """Return the most likely kernel variance, and −2 log likelihood there up to a constant.

    Dividing by the standard errors makes the noise white. One eigendecomposition then prices any variance in O(n).
    """
    error, residual = np.sqrt(noise), values - values.mean()
    scales, axes = np.linalg.eigh(unit_kernel(times, times) / error / error[:, None])
    scales = np.maximum(scales, _JITTER * scales[-1] / len(times))
    power = (residual / error @ axes) ** 2
    # The prior mean is itself this uncertain; a smaller variance would claim to know one calibration exactly.
    least = 1 / float(np.sum(1 / noise))
    low, high = 0.0, math.log(1e4 * (1 + float(residual @ residual) / least))
    for _ in range(4):
        logs = low + (high - low) * np.arange(33) / 32
        total = 1 + least * np.exp(logs)[:, None] * scales
        costs = (power / total + np.log(total)).sum(axis=1)
        best = int(costs.argmin())
        low, high = logs[max(best - 1, 0)], logs[min(best + 1, 32)]
    return least * math.exp(logs[best]), float(costs[best])


def _minimise(cost: Callable[[Floats], float], bounds: list[tuple[float, float]]) -> Floats:
    """Search a coarse grid, since the likelihood has several peaks, and then climb the best one."""
    from scipy.optimize import minimize  # Slow to import, and most installations never need it.

    def rounded(point: Floats) -> float:
        # So that the raw unit's last digits cannot choose among equals on a plateau.
        return round(cost(point), 6)

    grid = [np.array(point) for point in product(*(np.linspace(low, high, 7) for low, high in bounds))]
    start: Floats = min(grid, key=rounded)
    inward = np.diag(np.where(start > np.mean(bounds, axis=1), -0.7, 0.7))
    simplex = np.vstack([start, start + inward]).tolist()
    found = minimize(
        rounded,
        start,
        method="Nelder-Mead",
        bounds=bounds,
        options={"initial_simplex": simplex, "xatol": 0.02, "fatol": 1e-3},
    )
    return np.asarray(found.x)
