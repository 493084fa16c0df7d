"""A stretch of calibrations as two series that are free of the raw unit and its sign."""

import numpy as np

from .calibration import span_variance
from .priors import Prior, Priors
from .segments import DAY, Columns, Flags, Floats, Indices
from .series import Series

# One-point calibrations may keep a coefficient that was measured long before the stretch.
_OUTER = 4


class Measurements:
    """The calibrations from `start` up to `end`, and the nearest that measured each coefficient.

    The baseline b₀ is taken as a share of the full-scale signal, and the sensitivity b₁ as its logarithm. A
    calibration pins the line best at its pivot: the span for one point, and where its errors cancel for two. So b₁ is
    measured from there to the model's own baseline, and a poor b₀ spoils only readings near the origin:

        b₁ given the model's b₀ = b₁ + turn·(the model's b₀ − b₀)        turn = cov(b₀, b₁) / var(b₀)
    """

    def __init__(self, priors: Priors, columns: Columns, start: int, end: int, *, look_ahead: bool = False) -> None:
        self._priors = priors
        rows = [np.arange(max(start, 0), min(end, len(columns.time)))]
        for measured in map(np.flatnonzero, (columns.has_baseline, columns.has_sensitivity)):
            rows += [measured[measured < start][-_OUTER:], measured[measured >= end][: _OUTER * look_ahead]]
        self.rows = np.unique(np.concatenate(rows))
        self.columns = c = columns.take(self.rows)
        self.days = self.days_at(c.time)
        # The row of each series that is in force at each calibration.
        self.baseline_row, self.sensitivity_row = np.cumsum([c.has_baseline, c.has_sensitivity], axis=1) - 1
        # The full-scale signal of the first calibration since the scale last changed.
        self.scale = (c.sensitivity * c.span)[c.new_baseline][np.cumsum(c.new_baseline) - 1]
        regression = c.covariance / np.where(c.baseline_se > 0, c.baseline_se**2, 1.0)
        self.turn = np.where(c.has_baseline, regression, -1 / c.span)

    def days_at(self, times: Floats) -> Floats:
        """Return the days since the first calibration."""
        return np.asarray((times - self.columns.time[0]) / DAY)

    def baselines(self) -> Series:
        """Return the series of baselines."""
        c = self.columns
        values, noise = c.baseline / self.scale, (c.baseline_se / self.scale) ** 2
        return self._series(self._priors.baseline, c.has_baseline, values, noise, c.new_baseline, c.new_baseline)

    def sensitivities(self, baselines: Floats) -> Series:
        """Return the series of log sensitivities, given the model's baseline at each calibration."""
        c = self.columns
        turned = 1 + self.turn * (baselines * self.scale - c.baseline) / c.sensitivity
        values = np.log(np.abs(c.sensitivity) * np.clip(turned, 0.25, 4.0))
        two_point = np.maximum(c.sensitivity_se**2 - self.turn * c.covariance, 0.0)
        one_point = span_variance(c.baseline_se, c.sensitivity_se, c.covariance, c.span) / c.span**2
        noise = np.where(c.has_baseline, two_point, one_point) / c.sensitivity**2
        return self._series(self._priors.sensitivity, c.has_sensitivity, values, noise, c.new_level, c.new_trend)

    def towards_next(self, days: Floats, positions: Indices) -> tuple[Indices, Floats]:
        """Return each position's successor within its segment, or else itself, and how far `days` are along the gap."""
        following = np.minimum(positions + 1, len(self.days) - 1)
        following = np.where(self.columns.new_level[following], positions, following)
        gap = self.days[following] - self.days[positions]
        return following, np.clip((days - self.days[positions]) / np.where(gap > 0, gap, np.inf), 0.0, 1.0)

    def shared(self, baseline_variances: Floats) -> Floats:
        """Return how much of the baseline's variance may cancel at the pivot after each calibration.

        Those that keep the baseline follow the signal at the span itself, so there all of it does.
        """
        return np.where(self.columns.has_baseline, baseline_variances, np.inf)

    def _series(
        self, prior: Prior, measured: Flags, values: Floats, noise: Floats, new_level: Flags, new_trend: Flags
    ) -> Series:
        own = self.days[measured], values[measured], noise[measured], new_level[measured], new_trend[measured]
        return Series.pooled(*own, prior.scatter(noise[measured]))
