"""A stretch of calibrations as two series that are free of the raw unit and its sign."""

import numpy as np

from .segments import Columns, Floats, Indices
from .tracker import Series

DAY = 86400.0
# An owner who calibrates at one point may have measured the zero long before the stretch.
_OUTER_ZEROS = 4


class Measurements:
    """The calibrations from `start` up to `end`, and the nearest that measured a zero.

    A calibration pins the line best at its pivot: the span for one point, and where its errors cancel for two. So
    the sensitivity is measured from there to the model's own zero, and a poor zero spoils only readings near zero.
    """

    def __init__(self, columns: Columns, start: int, end: int, *, look_ahead: bool = False) -> None:
        measured = np.flatnonzero(columns.has_baseline)
        earlier = measured[measured < start][-_OUTER_ZEROS:]
        later = measured[measured >= end][: _OUTER_ZEROS if look_ahead else 0]
        self.rows = np.concatenate([earlier, np.arange(max(start, 0), min(end, len(columns.time))), later])
        self.columns = c = columns.take(self.rows)
        self.days = self.days_at(c.time)
        self.zero_of = np.cumsum(c.has_baseline) - 1
        # The full-scale signal of the first calibration since the scale last changed.
        self.scale = (c.sensitivity * c.span)[c.new_baseline][np.cumsum(c.new_baseline) - 1]
        new = c.new_baseline[c.has_baseline]
        values, errors = (c.baseline / self.scale)[c.has_baseline], (c.baseline_se / self.scale)[c.has_baseline]
        self.zeros = Series(self.days[c.has_baseline], values, errors**2, new, new)

        regression = c.covariance / np.where(c.baseline_se > 0, c.baseline_se**2, 1.0)
        # How the sensitivity changes with the zero, when the line turns about the pivot.
        self.turn = np.where(c.has_baseline, regression, -1 / c.span)
        two_point = np.maximum(c.sensitivity_se**2 - regression * c.covariance, 0.0)
        self._noise = np.where(c.has_baseline, two_point, c.span_variance / c.span**2) / c.sensitivity**2

    def days_at(self, times: Floats) -> Floats:
        """Return the days since the first calibration."""
        return np.asarray((times - self.columns.time[0]) / DAY)

    def gains(self, zeros: Floats) -> Series:
        """Return the series of log sensitivities, given the model's zero at each calibration."""
        c = self.columns
        turned = 1 + self.turn * (zeros * self.scale - c.baseline) / c.sensitivity
        values = np.log(np.abs(c.sensitivity) * np.clip(turned, 0.25, 4.0))
        return Series(self.days, values, self._noise, c.new_level, c.new_trend)

    def towards_next(self, days: Floats, positions: Indices) -> tuple[Indices, Floats]:
        """Return each position's successor within its segment, or else itself, and how far `days` are along the gap."""
        following = np.minimum(positions + 1, len(self.days) - 1)
        following = np.where(self.columns.new_level[following], positions, following)
        gap = self.days[following] - self.days[positions]
        return following, np.clip((days - self.days[positions]) / np.where(gap > 0, gap, np.inf), 0.0, 1.0)

    def shared(self, zero_variances: Floats, positions: Indices) -> Floats:
        """Return how much of the zero's variance may cancel at the pivot after the calibrations at `positions`.

        One-point calibrations follow the signal at the span itself, so there all of it does.
        """
        return np.where(self.columns.has_baseline[positions], zero_variances, np.inf)
