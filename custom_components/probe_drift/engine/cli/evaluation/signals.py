"""Logged signals with gaps: their pace, their cycle, and their values between readings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array

HOUR = 3600.0
DAY = 24 * HOUR

_WINDOWS = tuple(HOUR * hours for hours in (1, 2, 3, 5, 8, 12, 24, 48))
_READINGS_IN_WINDOW = 12
_MOST_WINDOWS = 400


class EvaluationError(ValueError):
    """The data cannot answer the question. The message says why."""


@dataclass(frozen=True)
class Signal:
    """Two or more values, at times that rise strictly."""

    times: Array
    values: Array

    @classmethod
    def of(cls, times: Array, values: Array) -> "Signal":
        """Return readings as a signal. Those that share a time are averaged."""
        unique, group = np.unique(times, return_inverse=True)
        if len(unique) < 2:
            raise EvaluationError("Each file needs readings at many different times.")
        return cls(unique, np.bincount(group, values) / np.bincount(group))

    @cached_property
    def step(self) -> float:
        """Return the usual time between readings."""
        return float(np.median(np.diff(self.times)))

    @cached_property
    def _longest_step(self) -> float:
        # A logger that writes only changes has no steady pace, so its slower steps count as usual too.
        return max(3.5 * self.step, 1.5 * float(np.quantile(np.diff(self.times), 0.9)))

    def at(self, times: Array) -> Array:
        """Return the values at other times, by straight lines. They are NaN in a gap and beyond the ends."""
        after = np.clip(np.searchsorted(self.times, times), 1, len(self.times) - 1)
        before = after - 1
        step = self.times[after] - self.times[before]
        share = (times - self.times[before]) / step
        known = (share == 0) | (share == 1) | ((share > 0) & (share < 1) & (step <= self._longest_step))
        return np.where(known, self.values[before] + share * (self.values[after] - self.values[before]), np.nan)

    def between(self, start: float, end: float) -> slice:
        """Return the positions of the readings from `start` up to but not including `end`."""
        first, last = np.searchsorted(self.times, [start, end]).tolist()
        return slice(first, last)

    def swings(self, window: float) -> Array:
        """Return the distance from lowest to highest in windows spread over the signal, but for those in gaps."""
        starts = self.times[:: max(len(self.times) // _MOST_WINDOWS, 1)]
        parts = [self.values[self.between(start, start + window)] for start in starts]
        usual = np.median([len(part) for part in parts])
        return np.array([np.ptp(part) for part in parts if len(part) >= 0.9 * usual])

    def cycle(self) -> float:
        """Return the shortest window that nearly always holds both a high and a low. For spot checks, one step."""
        windows = [window for window in _WINDOWS if window >= _READINGS_IN_WINDOW * self.step]
        if not windows:
            return self.step
        swings = [np.quantile(self.swings(window), 0.1) for window in windows]
        return next(w for w, swing in zip(windows, swings, strict=True) if swing >= 0.8 * max(swings))
