"""One coefficient's measurements, and what can be told from them without a filter.

Each result for a row rests on that row and earlier ones alone, so it is what was known at the time.
"""

from bisect import bisect_right
from statistics import median
from typing import NamedTuple

import numpy as np

from .segments import DAY, SITTING, Flags, Floats, Indices

# The days between sittings that are expected before any have been seen.
FIRST_PACE = 7.0
# How far back a coefficient's movement counts as evidence of a trend, in days.
_RECENT = 90.0
# The sittings for which a miss of the forecast is remembered.
_MISSES = 10
# Measurements at one sitting that are more standard deviations apart than this did not measure the same thing.
_AGREEMENT = 3.0


class Series(NamedTuple):
    """Measurements in order of time, each array shaped (rows,). `noise` is the variance that their samples suggest."""

    days: Floats
    values: Floats
    noise: Floats
    new_level: Flags
    new_trend: Flags
    # The number of each row's sitting. A row sums up its sitting so far, and so replaces the earlier rows of it.
    sitting: Indices

    @classmethod
    def pooled(
        cls, days: Floats, values: Floats, noise: Floats, new_level: Flags, new_trend: Flags, scatter: Floats
    ) -> "Series":
        """Return the series in which measurements at one sitting count as one: their weighted mean.

        They share their standards and their conditions, so the mean is no surer than the best of them.
        One that differs by more than the variances `scatter` allow starts a sitting of its own.
        """
        values, noise = values.copy(), noise.copy()
        first, weight = np.arange(len(days)), 1 / scatter
        for row in np.flatnonzero((np.diff(days) < SITTING / DAY) & ~new_level[1:]) + 1:
            difference = values[row - 1] - values[row]
            agrees = difference**2 <= _AGREEMENT**2 * (scatter[row - 1] + scatter[row])
            if agrees and days[row] - days[first[row - 1]] < SITTING / DAY:
                first[row], noise[row] = first[row - 1], min(noise[row - 1], noise[row])
                weight[row] += weight[row - 1]
                values[row] += difference * weight[row - 1] / weight[row]
        return cls(days, values, noise, new_level[first], new_trend[first], np.unique(first, return_inverse=True)[1])

    def by_sitting(self) -> "Series":
        """Return the last row of each sitting."""
        last = np.diff(self.sitting, append=-1) != 0
        return Series._make(column[last] for column in self)

    @property
    def previous(self) -> Indices:
        """Return the last row of the sitting before. At the first sitting, that is the row itself."""
        return np.where(self.sitting > 0, self.sitting.searchsorted(self.sitting) - 1, np.arange(len(self.days)))

    @property
    def pace(self) -> Floats:
        """Return the usual days between sittings."""
        return np.asarray((FIRST_PACE + self.days - self.days[0]) / (self.sitting + 1))

    def habitual(self, squares: Floats) -> Floats:
        """Return for each row the variance per day that squared misses, shaped (rows,), have lately shown.

        One miss may be an accident, but two are a habit. So this is the largest of the last few, but no more than twice
        the second. Each is taken over its gap, or over the usual gap if that is longer. A new probe starts afresh.
        """
        rates = np.zeros(len(self.days))
        if np.count_nonzero(squares) < 2:
            return rates
        gaps = (self.days - self.days[self.previous]).tolist()
        recent: dict[int, tuple[float, float]] = {}
        for row, sitting in enumerate(self.sitting.tolist()):
            if self.new_trend[row]:
                recent.clear()
            elif not self.new_level[row]:
                recent[sitting] = float(squares[row]), gaps[row]
            if len(recent) > _MISSES:
                del recent[min(recent)]
            if len(recent) > 1:
                usual = max(median(gap for _, gap in recent.values()), 1.0)
                *_, second, largest = sorted(square / max(gap, usual) for square, gap in recent.values())
                rates[row] = min(largest, 2 * second)
        return rates

    def trends(self) -> tuple[Floats, Floats]:
        """Return the slope that each row's segment inherits, and how far the value has lately been seen to move.

        A segment inherits only what has repeated: the lesser mean slope of the two before it, if they went the same
        way. Their movement then counts as its own.
        """
        slopes, movements = np.empty((2, len(self.days)))
        finished: list[tuple[float, float]] = []
        days: list[float] = []
        values: list[float] = []
        slope = inherited = moved = 0.0
        latest = -1
        for row, (day, value, _, new_level, new_trend, sitting) in enumerate(
            zip(*(column.tolist() for column in self), strict=True)
        ):
            if sitting == latest:
                del days[-1], values[-1]
            elif new_level:
                if new_trend:
                    finished = []
                elif days[-1] - days[0] >= SITTING / DAY:
                    finished.append(((values[-1] - values[0]) / (days[-1] - days[0]), moved))
                slope, inherited = _repeated(finished)
                days, values = [], []
            latest = sitting
            days.append(day)
            values.append(value)
            recent = values[max(bisect_right(days, day - _RECENT) - 1, 0) :]
            moved = max(recent) - min(recent)
            slopes[row], movements[row] = slope, max(moved, inherited)
        return slopes, movements


def _repeated(segments: list[tuple[float, float]]) -> tuple[float, float]:
    """Return the slope and the movement that the last two segments both showed."""
    if len(segments) < 2 or segments[-1][0] * segments[-2][0] <= 0:
        return 0.0, 0.0
    slopes, movements = zip(*segments[-2:], strict=True)
    return min(slopes, key=abs), min(movements)
