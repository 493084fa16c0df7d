"""A whole bank's forecast, boiled down to a few numbers.

With u = (1, 1 − exp(−days / scale) for each time scale), the mean is linear in u, and the variance is a quadratic
form in u plus a multiple of the days. A forecast is a flat array: the mean's terms, the form, and that multiple.
"""

import math
from operator import mul

import numpy as np

from .process import MEAN, SLOPE, SWING, TIME_SCALES, VALUE, Hypotheses, transitions
from .segments import Floats, Indices

_TERMS = len(TIME_SCALES) + 1
_PAIRS = np.triu_indices(_TERMS)
_SCALES = TIME_SCALES.tolist()
# Unlikely but wild hypotheses would dominate the variance, although they hardly move the 95 % interval, which is what
# it stands for. So none counts for more than this many times the typical variance.
_WIDEST = 10.0
# Counting the disagreement between branches this much makes the interval reach any with a chance of 15 % or more.
_DISAGREEMENT = 1.5


def summarise(states: list[Floats], weights: Floats, hypotheses: Hypotheses, pace: float) -> Floats:
    """Return the forecast of a mixture of banks, with `weights` shaped (banks, hypotheses) and summing to one.

    `pace` is how many days ahead it is likely to be wanted. A negative one looks back in time instead.
    """
    from_slope = math.copysign(1, pace) * TIME_SCALES[:, None] * hypotheses.slope_is
    from_swing = -hypotheses.swing_is
    noises = hypotheses.loadings[2 * len(_SCALES) :]
    move = transitions(np.array([abs(pace)]))[0, [0, 1, 4]] @ hypotheses.loadings
    ahead = np.vstack([np.ones(len(hypotheses)), math.copysign(1, pace) * move[0], move[1]])
    origin = states[0][VALUE, MEAN, 0]
    masses = weights.sum(axis=1)
    means, form, expected = np.empty((len(states), _TERMS)), np.zeros((_TERMS, _TERMS)), np.zeros(len(noises))
    for number, (state, weight) in enumerate(zip(states, weights, strict=True)):
        terms = np.vstack(
            [state[VALUE, MEAN] - origin, from_slope * state[SLOPE, MEAN] + from_swing * state[SWING, MEAN]]
        )
        means[number] = terms @ weight / masses[number]
        terms -= means[number, :, None]
        form += terms * weight @ terms.T

        width = np.einsum("ik,ijk,jk->k", ahead, state[:, :3], ahead) + move[2]
        tamed = weight * np.minimum(1, _WIDEST * math.exp(weight @ np.log(width) / masses[number]) / width)
        expected += noises @ tamed
        covariance = state[:, :3] * tamed
        form[0, 0] += covariance[VALUE, VALUE].sum()
        form[0, 1:] += 2 * (from_slope @ covariance[VALUE, SLOPE] + from_swing @ covariance[VALUE, SWING])
        form[1:, 1:] += (
            from_slope * covariance[SLOPE, SLOPE] + 2 * from_swing * covariance[SLOPE, SWING]
        ) @ from_slope.T
        form[1:, 1:] += from_swing * covariance[SWING, SWING] @ from_swing.T
    mean = masses @ means
    form += _DISAGREEMENT * masses * (means - mean).T @ (means - mean)
    mean[0] += origin

    # What the future adds: 2x − 2u − u² for a slope, 2u − u² for a swing, and the days themselves for a walk.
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
