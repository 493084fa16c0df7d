"""What the adaptive model believes before it has met a probe.

Sizes are standard deviations: of the log sensitivity, or of the baseline as a share of the full-scale signal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .calibration import Number
from .process import TIME_SCALES, Hypotheses
from .segments import Floats, Indices

# Steps of a Kronecker sequence, which spreads points evenly over eight dimensions: powers of the root of x⁹ = x + 1.
_STRIDES = 1.085070245491451 ** -np.arange(1.0, 9.0)
# The most that a slope times its time scale may come to.
_FARTHEST = 6.0


@dataclass(frozen=True)
class Prior:
    """Each size is given by evenly spaced quantiles, from least to most, and is log-uniform between them."""

    count: int
    walk: tuple[float, ...]  # per √day
    slope: tuple[float, ...]  # per day
    swing: tuple[float, ...]
    repeatability: tuple[float, ...]
    understatement: tuple[float, ...]  # a factor on the standard error
    settling: tuple[float, ...]  # in all, however long it takes
    # The most scatter that calibrating alone explains, beyond the standard error.
    worst_repeatability: float
    # The chance of each of the process's time scales.
    slope_scales: tuple[float, ...]
    swing_scales: tuple[float, ...]
    # The chance that a calibration follows an unrecorded step, or is an outlier: (downward, upward).
    step: tuple[float, float]
    outlier: tuple[float, float]
    # The usual size of either.
    event_size: float
    # A drift between calibrations that few owners would put up with.
    bearable: float
    # The furthest that a forecast may ever move from the last calibration.
    reach: float
    # The fewest days that a forecast is meant to last. One-point calibrations may keep a coefficient for years.
    horizon: float

    @cached_property
    def hypotheses(self) -> Hypotheses:
        """Return `count` hypotheses, spread evenly over the quantiles."""
        points = (0.5 + np.outer(_STRIDES, np.arange(1, self.count + 1))) % 1
        slope, repeatability, walk, swing, slope_scale, swing_scale, understatement, settling = points
        slopes = _variances(slope, self.slope)
        # A steep slope cannot last: it would take the signal beyond anything that a probe can give.
        longest = np.maximum(TIME_SCALES.searchsorted(_FARTHEST / np.sqrt(slopes)) - 1, 0)
        slope_scales = np.minimum(_choices(slope_scale, self.slope_scales), longest)
        return Hypotheses(
            walk=_variances(walk, self.walk),
            slope=slopes,
            slope_scale=slope_scales,
            swing=_variances(swing, self.swing),
            swing_scale=_choices(swing_scale, self.swing_scales),
            repeatability=_variances(repeatability, self.repeatability),
            understatement=_variances(understatement, self.understatement),
            settling=_variances(settling, self.settling) / TIME_SCALES[slope_scales] ** 2,
        )

    def scatter(self, stated: Number) -> Number:
        """Return the most variance that calibrating alone explains, for a measurement whose samples state some."""
        return self.worst_repeatability**2 + stated * self.understatement[0] ** 2

    def weights(self, pace: float) -> Floats:
        """Return the chance of each hypothesis for a probe that is calibrated every `pace` days.

        The pace is itself evidence: a probe that is left for a month hardly loses a tenth each day.
        """
        own = self.hypotheses
        from_slope, from_swing, added = own.value_after(np.array([pace]))[0]
        drift = from_slope**2 * (own.slope + own.settling) + from_swing**2 * own.swing + added
        weights = 1 / (1 + drift / self.bearable**2)
        return np.asarray(weights / weights.sum())


@dataclass(frozen=True, kw_only=True)
class Priors:
    """All that differs from one measured quantity to another."""

    baseline: Prior
    sensitivity: Prior
    # The level about which a probe's line turns as it wears: raw = baseline + sensitivity × (level − origin).
    origin: float = 0.0
    # The distance from there that counts as full scale. Without one, each calibration's own span does.
    span: float | None = None
    # The standard deviation of an error that all calibrations share, and that no number of them removes.
    shared_std: float = 0.0


def _variances(uniform: Floats, quantiles: tuple[float, ...]) -> Floats:
    return np.asarray(np.exp(2 * np.interp(uniform, np.linspace(0, 1, len(quantiles)), np.log(quantiles))))


def _choices(uniform: Floats, chances: tuple[float, ...]) -> Indices:
    return np.searchsorted(np.cumsum(chances[:-1]), uniform)
