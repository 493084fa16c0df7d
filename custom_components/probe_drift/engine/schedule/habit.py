"""Tell a probe's error from the water's own moves, by what the water usually does.

A day's level is `usual + swing + error + noise`. The usual level walks, the swing fades within days, and the probe's
error walks too, but may also jump. A Kalman filter follows all three for each of a range of waters, from steady to
wild, and weighs those by how well they have forecast. A calibration measures the error.

Levels are in units of the usual tolerance, so nothing here depends on what is measured.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..drift.segments import Flags, Floats
from .levels import Found

_USUAL, _SWING, _ERROR = range(3)
# The standard deviations of each water: of its swing, of a day's noise, and of its usual level's walk in a day.
_SWINGS, _NOISES, _WALKS = np.array(
    [
        (size * swing, size * noise, size * walk)
        for size, (swing, noise, walk) in product(
            0.15 * 2.0 ** np.arange(7), [(1, 0.2, 0.04), (1, 0.2, 0.25), (1, 0.7, 0.04), (0.3, 1, 0.02)]
        )
    ]
).T
_FADE = np.array([1, np.exp(-1 / 4), 1])[:, None, None, None]
# Each day, the evidence for each water fades to this power, and with this chance it is void.
_MEMORY, _CHANGE = 0.96, 1e-4
# The daily chance of a fault, its usual size, and how far a faulty probe walks in a day.
_HAZARD, _FAULT, _FAULTY_WALK = 0.005, 4.0, 0.2
# No fault is taken to be less likely than one of this many times the usual size, except in waters that move by as
# much as a fault does: those can crash.
_FAULT_REACH = np.where(np.hypot(_SWINGS, _NOISES) < _FAULT, 3.5, np.inf)
# The chance that a jump goes on for another day. Even an instant one is shared between two days' levels that often.
_GOES_ON = 0.3
# The days ahead for which `Belief.spread` is given.
_AHEAD = 14
# The variance of a level of which nothing is known.
_UNKNOWN = 1e6


class Belief(NamedTuple):
    """The probe's expected error, and the standard deviation to which the water's level can be forecast."""

    error: Floats
    spread: Floats


class _Branches(NamedTuple):
    """Rival states. The last three axes are the branch, the series and the water."""

    weight: Floats
    mean: Floats
    covariance: Floats

    def merged(self, shares: Floats) -> "_Branches":
        """Return new branches, each with the moments of a mixture. `shares` is shaped (new, old)."""
        weights = shares[:, :, None, None] * (self.weight + 1e-200)
        weight = weights.sum(axis=1)
        weights /= weight[:, None]
        mean = np.einsum("nosw,iosw->insw", weights, self.mean)
        squares = np.einsum("nosw,ijosw->ijnsw", weights, self.covariance + self.mean * self.mean[:, None])
        return _Branches(weight, mean, squares - mean * mean[:, None])


# From one day to the next, between a probe that is sound, one that has failed before, and one that fails today.
_NEXT_DAY = np.array([[1 - _HAZARD, 0, 0], [0, 1 - _HAZARD, 1 - _GOES_ON], [_HAZARD, _HAZARD, _GOES_ON]])
_CALIBRATED = np.array([[1.0] * 3, [1e-12] * 3, [1e-12] * 3])


class Habit:
    """Follows several series of daily levels at once: the same water, with days that end at different hours."""

    def __init__(self, count: int, fresh: float, daily: float) -> None:
        """Take the variance of a `fresh` calibration's error, and its `daily` growth."""
        self._fresh = fresh
        shape = (3, count, len(_SWINGS))
        weight, mean, covariance = np.zeros(shape), np.zeros((3, *shape)), np.zeros((3, 3, *shape))
        weight[0] = 1 / len(_SWINGS)
        covariance[_USUAL, _USUAL] = _UNKNOWN
        covariance[_SWING, _SWING] = _SWINGS**2
        covariance[_ERROR, _ERROR] = fresh
        self._state = _Branches(weight, mean, covariance)
        self._growth = np.zeros_like(covariance)
        self._growth[_USUAL, _USUAL] = _WALKS**2
        self._growth[_SWING, _SWING] = _SWINGS**2 * (1 - _FADE[_SWING] ** 2)
        self._growth[_ERROR, _ERROR] = daily + np.array([0, _FAULTY_WALK, _FAULT])[:, None, None] ** 2

    def add_day(self, levels: Floats) -> Belief:
        """Take the next level of each series, or NaN, and return what is then believed."""
        weight, mean, covariance = self._state.merged(_NEXT_DAY)
        seen = np.isfinite(levels)[:, None]
        waters = weight.sum(axis=0)
        weight *= np.where(seen, waters ** (_MEMORY - 1) + _CHANGE / len(_SWINGS) / waters, 1)
        mean, covariance = _FADE * mean, _FADE * _FADE[:, None] * covariance + self._growth
        miss = np.where(seen, levels[:, None] - mean.sum(axis=0), 0.0)
        # Without this a fault could be too large to be one, and would pass for wild water.
        covariance[_ERROR, _ERROR, -1] += np.maximum((miss[-1] / _FAULT_REACH) ** 2 - _FAULT**2, 0)

        shared = covariance.sum(axis=1)
        variance = shared.sum(axis=0) + _NOISES**2
        fit = -0.5 * seen * (miss**2 / variance + np.log(variance))
        weight *= np.exp(fit - fit.max(axis=(0, 2), keepdims=True))
        weight /= weight.sum(axis=(0, 2), keepdims=True)
        gain = seen * shared / variance
        self._state = state = _Branches(weight, mean + gain * miss, covariance - gain * shared[:, None])
        spread = np.sqrt(weight.sum(axis=0) @ (_SWINGS**2 + _NOISES**2 + _AHEAD * _WALKS**2))
        return Belief((weight * state.mean[_ERROR]).sum(axis=(0, 2)), spread)

    def calibrate(self, series: Flags, found: Found) -> None:
        """Take what a calibration has found, in the series that are flagged."""
        weight, mean, covariance = self._state.merged(_CALIBRATED)
        expected = mean[_ERROR]
        miss = np.nan_to_num(found.error) - expected
        # What was taken for an error may have been the water after all, and an error may be too new to have shown.
        doubt = np.minimum(expected**2, miss**2)
        for first, second in product((_USUAL, _ERROR), repeat=2):
            covariance[first, second] += doubt if first == second else -doubt
        covariance[_ERROR, _ERROR] += np.minimum(found.error**2, miss**2) if np.isfinite(found.error) else _UNKNOWN
        shared = covariance[_ERROR]
        gain = shared / (shared[_ERROR] + self._fresh + found.std**2)
        mean = mean + gain * miss
        mean[_ERROR] -= np.nan_to_num(found.removed)
        calibrated = (weight, mean, covariance - gain * shared[:, None])
        self._state = _Branches(
            *(np.where(series[:, None], *pair) for pair in zip(calibrated, self._state, strict=True))
        )
