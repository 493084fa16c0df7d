"""A probe's readings by the hour and by the day, and what its calibrations found of them."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..drift import DriftModel
from ..drift.calibration import Calibration
from ..drift.segments import Floats
from .scale import Scale

HOUR = 3600.0
DAY = 24 * HOUR
# A reading stands for this many hours if no other comes, and a day needs this many hours to have a level.
_HELD, _ENOUGH = 6, 18


class Levels(NamedTuple):
    """Levels of a `Scale`, in order of time."""

    times: Floats
    values: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats) -> Self:
        """Return those that are finite, put in order."""
        kept = np.flatnonzero(np.isfinite(times) & np.isfinite(values))
        kept = kept[np.argsort(times[kept], kind="stable")]
        return cls(times[kept], values[kept])

    def hourly(self, ends: Floats) -> Floats:
        """Return the mean of the hour up to each end, or else a recent level, or else NaN."""
        last = self.times.searchsorted(ends, "right")
        first = np.minimum(self.times.searchsorted(ends - HOUR, "right"), last - 1)
        first = np.maximum(first, self.times.searchsorted(ends - _HELD * HOUR, "right"))
        sums = np.append(0, np.cumsum(self.values))
        return np.asarray((sums[last] - sums[first]) / np.where(last > first, last - first, np.nan))


class Found(NamedTuple):
    """How far too high a calibration found the level, its standard error, and how far the model then lowered it.

    After maintenance, `error` and `removed` are NaN.
    """

    time: float
    error: float
    std: float
    removed: float


def daily(hourly: Floats, every: int) -> tuple[Floats, Floats]:
    """Return the level and the range of the 24 hours up to `every` hour, from the 24th on.

    The level is the mean of the middle half, so a feed, a water change or a bubble of a few hours is not in it.
    """
    days = np.sort(sliding_window_view(hourly, 24)[::every])
    count = np.isfinite(days).sum(axis=1, keepdims=True)
    middle = np.abs(np.arange(24) - (count - 1) / 2) <= np.maximum(count / 4, 0.5)
    level = np.where(middle, days, 0).sum(axis=1) / middle.sum(axis=1)
    return np.where(count[:, 0] >= _ENOUGH, level, np.nan), np.fmax.reduce(days, axis=1) - days[:, 0]


def errors_found(drift: DriftModel, since: float, scale: Scale) -> list[Found]:
    """Return what each calibration from `since` on found."""
    made = [item for item in drift.calibrations if item.time >= since]
    fields = [(item.time, item.baseline, item.sensitivity, item.span, _span_se(item)) for item in made]
    times, baseline, sensitivity, span, error = np.reshape(fields, (-1, 5)).T
    signal = baseline + sensitivity * span
    before, after = scale.level(drift.correct([np.nextafter(times, -np.inf), times], [signal, signal]).value)
    true, off = scale.level(scale.origin + np.array([span, span + error]))
    return [Found(*row) for row in np.transpose([times, before - true, off - true, before - after]).tolist()]


def _span_se(item: Calibration) -> float:
    variance = item.baseline_se**2 + 2 * item.span * item.covariance + (item.span * item.sensitivity_se) ** 2
    return math.sqrt(max(variance, 0.0)) / abs(item.sensitivity)
