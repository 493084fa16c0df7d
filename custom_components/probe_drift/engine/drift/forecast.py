"""The forecast of a whole mixture of Kalman filters, reduced to a few numbers.

With u(t) = (1, 1 − exp(−t/τ) for each τ in TIME_SCALES), the value t days after a measurement has

    mean = aᵀu        variance = uᵀF·u + r·t

A forecast is a row of 23 numbers: a (5), the upper triangle of F with each pair of mirrored elements added up (15),
r, and two limits. The variance is at least the least rate times t, and the mean stays within the reach of a₀.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .calibration import Number
from .process import MEAN, SLOPE, SWING, TIME_SCALES, VALUE, Hypotheses
from .segments import Floats, Indices

_TERMS = len(TIME_SCALES) + 1
_PAIRS = np.triu_indices(_TERMS)
_SCALES = _TAU_A, _TAU_B, _TAU_C, _TAU_D = TIME_SCALES.tolist()
# Unlikely but wild hypotheses would dominate the variance, although they hardly move the 95 % interval, which is what
# it stands for. So none counts for more than this many times the typical variance.
_WIDEST = 10.0
# Counting the disagreement between branches this much makes the interval reach any with a chance of 15 % or more.
_DISAGREEMENT = 1.5
_READINGS_AT_ONCE = 4096


class Mixture(NamedTuple):
    """The filters at one measurement: for each branch a state, and weights that over all branches sum to one."""

    states: Sequence[Floats]
    weights: Sequence[Floats]
    # How many days ahead the forecast is likely to be wanted.
    pace: float


def summarise(mixtures: Sequence[Mixture], hypotheses: Hypotheses, *, backwards: bool = False) -> Floats:
    """Return a, F and r for each mixture, shaped (mixtures, 21), by matching its first two moments.

    One filter, with the mean m and the covariance P of `process`, forecasts the value (1, τ·u, −v)·x. Its own u and v
    are among the elements of u(t), so that is uᵀG·x for a constant 5×3 matrix G. Averaging over the filters gives

        a = E[G·m]        F = E[G·P·Gᵀ] + Cov[G·m] + the terms of E[Q₀₀] in u        r = the term of E[Q₀₀] in t

    by the law of total variance. Two departures make it stand for a 95 % interval: see _WIDEST and _DISAGREEMENT.
    The process is reversible, so looking `backwards` in time only changes the sign of the slope.

    This is the collapse of a mixture in Harrison and Stevens, "Bayesian forecasting" (1976), done once for every t.
    """
    counts = [len(mixture.states) for mixture in mixtures]
    firsts = np.cumsum([0, *counts[:-1]])
    # Below, the axes are b for a branch of any mixture, i and j for the state, and k for a hypothesis.
    states = np.array([state for mixture in mixtures for state in mixture.states])
    weights = np.array([weight for mixture in mixtures for weight in mixture.weights])
    masses = weights.sum(axis=1)
    weights /= masses[:, None]
    covariances, sign = states[:, :, :MEAN], -1 if backwards else 1

    from_slope, from_swing, added = hypotheses.value_after(np.repeat([m.pace for m in mixtures], counts)).swapaxes(0, 1)
    # Each filter's variance one pace ahead: (A·P·Aᵀ + Q)₀₀.
    ahead = np.stack([np.ones_like(added), sign * from_slope, from_swing], axis=1)
    variances = np.einsum("bik,bik->bk", ahead, np.einsum("bijk,bjk->bik", covariances, ahead)) + added
    typical = np.exp(np.einsum("bk,bk->b", weights, np.log(variances)))
    capped = weights * np.minimum(1, _WIDEST * typical[:, None] / variances)

    slope_is, swing_is = hypotheses.loadings[: 2 * len(_SCALES)].reshape(2, len(_SCALES), -1)
    # The two blocks of G besides G₀₀ = 1, shaped (scales, k).
    by_slope, by_swing = sign * TIME_SCALES[:, None] * slope_is, -swing_is
    levels = np.einsum("bk,bk->b", weights, states[:, VALUE, MEAN])
    states[:, VALUE, MEAN] -= levels[:, None]
    weighted = weights[:, None] * states[:, :, MEAN]
    trends = weighted[:, SLOPE] @ by_slope.T + weighted[:, SWING] @ by_swing.T

    def moment(i: int, j: int) -> Floats:
        """Return each filter's share of E[xᵢ·xⱼ], shaped (b, k)."""
        return np.asarray(capped * covariances[:, i, j] + weighted[:, i] * states[:, j, MEAN])

    # Q₀₀ is slope·(2τt − 2τ²u − τ²u²) + swing·(2v − v²) + walk·t.
    expected = capped @ hypotheses.loadings[2 * len(_SCALES) :].T
    slope, swing, walk = expected[:, : len(_SCALES)] * TIME_SCALES**2, expected[:, len(_SCALES) : -1], expected[:, -1]
    squares = moment(SLOPE, SLOPE) @ (by_slope**2).T + moment(SWING, SWING) @ swing_is.T - slope - swing
    form = np.zeros((len(states), _TERMS, _TERMS))
    form[:, 0, 0] = moment(VALUE, VALUE).sum(axis=1)
    form[:, 0, 1:] = 2 * (moment(VALUE, SLOPE) @ by_slope.T + moment(VALUE, SWING) @ by_swing.T + swing - slope)
    form[:, 1:, 1:] = 2 * np.tensordot(moment(SLOPE, SWING), by_slope[:, None] * by_swing, (1, 2))
    form[:, 1:, 1:] += squares[:, None] * np.eye(len(_SCALES)) - trends[:, None] * trends[..., None]

    def over_branches(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat((values.T * masses).T, firsts))

    means = np.column_stack([levels, trends])
    mean = over_branches(means)
    apart = means - np.repeat(mean, counts, axis=0)
    form = over_branches(form + _DISAGREEMENT * apart[:, None] * apart[..., None])
    folded = np.triu(form) + np.tril(form, -1).swapaxes(1, 2)
    rate = over_branches(walk + 2 * slope @ (1 / TIME_SCALES))
    return np.column_stack([mean, folded[:, *_PAIRS], rate])


def evaluate(forecasts: Floats, chosen: Indices, days: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance `days` after each `chosen` forecast. Both are shaped like those two."""
    mean, variance = np.empty((2, len(days)))
    for start in range(0, len(days), _READINGS_AT_ONCE):
        part = slice(start, start + _READINGS_AT_ONCE)
        # Readings come in runs that share a forecast, and repeating is three times quicker than indexing.
        runs = np.flatnonzero(np.diff(chosen[part], prepend=-1, append=-1))
        own = list(forecasts[chosen[part][runs[:-1]]].T.repeat(np.diff(runs), axis=1))
        mean[part], variance[part] = _moments(own, days[part], np.expm1, np.minimum, np.maximum)
    return mean, variance


def evaluate_one(forecast: list[float], days: float) -> tuple[float, float]:
    """Do as `evaluate` for one forecast at one time, in plain floats, which are several times quicker than arrays."""
    return _moments(forecast, days, math.expm1, min, max)


def _moments(
    forecast: list[Number],
    days: Number,
    expm1: Callable[[Number], Number],
    lesser: Callable[[Number, Number], Number],
    greater: Callable[[Number, Number], Number],
) -> tuple[Number, Number]:
    """Return the mean and the variance by the formulas at the top, with u = (1, a, b, c, d)."""
    a, b, c, d = -expm1(days / -_TAU_A), -expm1(days / -_TAU_B), -expm1(days / -_TAU_C), -expm1(days / -_TAU_D)
    level, ma, mb, mc, md, f, fa, fb, fc, fd, aa, ab, ac, ad, bb, bc, bd, cc, cd, dd, rate, least_rate, reach = forecast
    trend = ma * a + mb * b + mc * c + md * d
    followed = greater(-reach, lesser(reach, trend))
    variance = f + a * (fa + aa * a + ab * b + ac * c + ad * d) + b * (fb + bb * b + bc * c + bd * d)
    variance += c * (fc + cc * c + cd * d) + d * (fd + dd * d) + rate * days
    # The trend may well go on beyond its reach, so what is not followed counts as error.
    return level + followed, greater(variance + (trend - followed) ** 2, least_rate * days)
