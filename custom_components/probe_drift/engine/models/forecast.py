"""A whole bank's forecast, boiled down to a few numbers.

With u = (1, 1 − exp(−days / scale) for each time scale), the mean is linear in u, and the variance is a quadratic
form in u plus a multiple of the days. A forecast is a flat array: the mean's terms, the form, and that multiple.
"""

import math
from operator import mul

import numpy as np

from .history import Floats, Indices
from .process import MEAN, SLOPE, SWING, TIME_SCALES, VALUE, Hypotheses

_TERMS = len(TIME_SCALES) + 1
_PAIRS = np.triu_indices(_TERMS)
_SCALES = TIME_SCALES.tolist()
SIZE = _TERMS + len(_PAIRS[0]) + 1


def summarise(states: list[Floats], weights: Floats, hypotheses: Hypotheses, direction: int = 1) -> Floats:
    """Return the forecast of a mixture of banks, with `weights` shaped (banks, hypotheses) and summing to one.

    A `direction` of -1 looks back in time instead.
    """
    from_slope = direction * TIME_SCALES[:, None] * hypotheses.slope_is
    from_swing = -hypotheses.swing_is
    origin = states[0][VALUE, MEAN, 0]
    mean, form = np.zeros(_TERMS), np.zeros((_TERMS, _TERMS))
    for state, weight in zip(states, weights, strict=True):
        terms = np.vstack(
            [state[VALUE, MEAN] - origin, from_slope * state[SLOPE, MEAN] + from_swing * state[SWING, MEAN]]
        )
        mean += terms @ weight
        form += terms * weight @ terms.T
        covariance = state[:, :3] * weight
        form[0, 0] += covariance[VALUE, VALUE].sum()
        form[0, 1:] += 2 * (from_slope @ covariance[VALUE, SLOPE] + from_swing @ covariance[VALUE, SWING])
        form[1:, 1:] += (
            from_slope * covariance[SLOPE, SLOPE] + 2 * from_swing * covariance[SLOPE, SWING]
        ) @ from_slope.T
        form[1:, 1:] += from_swing * covariance[SWING, SWING] @ from_swing.T
    form -= np.outer(mean, mean)
    mean[0] += origin

    # What the future adds: 2x − 2u − u² for a slope, 2u − u² for a swing, and the days themselves for a walk.
    expected = hypotheses.loadings[2 * len(_SCALES) :] @ weights.sum(axis=0)
    slope, swing = expected[:-1].reshape(2, -1)
    form[0, 1:] += 2 * (swing - slope * TIME_SCALES**2)
    form[1:, 1:] -= np.diag(swing + slope * TIME_SCALES**2)
    folded = form + form.T - np.diag(form.diagonal())
    return np.concatenate([mean, folded[_PAIRS], [expected[-1] + 2 * slope @ TIME_SCALES]])


def evaluate(forecasts: Floats, chosen: Indices, days: Floats, reach: float) -> tuple[Floats, Floats]:
    """Return the mean and the variance `days` after each `chosen` forecast. The mean moves by `reach` at most."""
    u = [np.ones(len(days)), *(-np.expm1(-days / scale) for scale in _SCALES)]
    columns = forecasts.T
    drift = sum(columns[n][chosen] * u[n] for n in range(1, _TERMS))
    variance = columns[-1][chosen] * days
    for column, first, second in zip(columns[_TERMS:-1], *_PAIRS, strict=True):
        variance += column[chosen] * u[first] * u[second]
    return columns[0][chosen] + np.clip(drift, -reach, reach), variance


class ScalarForecast:
    """`evaluate` for one forecast at one time, in plain floats, which are several times quicker than arrays."""

    __slots__ = ("_form", "_level", "_per_day", "_reach", "_trend")

    def __init__(self, forecast: Floats, reach: float) -> None:
        self._level, *self._trend = forecast[:_TERMS].tolist()
        *self._form, self._per_day = forecast[_TERMS:].tolist()
        self._reach = reach

    def __call__(self, days: float) -> tuple[float, float]:
        """Return the mean and the variance after `days`."""
        a, b, c, d = u = [-math.expm1(-days / scale) for scale in _SCALES]
        products = (1.0, a, b, c, d, a * a, a * b, a * c, a * d, b * b, b * c, b * d, c * c, c * d, d * d)
        drift = max(-self._reach, min(self._reach, sum(map(mul, self._trend, u))))
        return self._level + drift, sum(map(mul, self._form, products)) + self._per_day * days
