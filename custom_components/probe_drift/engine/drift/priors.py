"""What the adaptive model believes before it has met a probe.

Sizes are standard deviations: of the log sensitivity, or of the baseline as a share of the full-scale signal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .process import TIME_SCALES, Hypotheses, transitions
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
    # The chance of each of the process's time scales.
    slope_scales: tuple[float, ...]
    swing_scales: tuple[float, ...]
    # The chance that a calibration follows an unrecorded step, or is botched: (downward, upward).
    step: tuple[float, float]
    botch: tuple[float, float]
    # The usual size of either.
    event_size: float
    # A drift between calibrations that few owners would put up with.
    bearable: float
    # How far a forecast may move from the last calibration.
    reach: float
    # The fewest days that a forecast is meant to last. An owner may calibrate in air for years on one zero.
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

    def weights(self, pace: float) -> Floats:
        """Return the chance of each hypothesis for a probe that is calibrated every `pace` days.

        The pace is itself evidence: a probe that is left for a month hardly loses a tenth each day.
        """
        own = self.hypotheses
        from_slope, from_swing, added = transitions(np.array([pace]))[0, [0, 1, 4]] @ own.loadings
        drift = from_slope**2 * (own.slope + own.settling) + from_swing**2 * own.swing + added
        weights = 1 / (1 + drift / self.bearable**2)
        return np.asarray(weights / weights.sum())


def _variances(uniform: Floats, quantiles: tuple[float, ...]) -> Floats:
    return np.asarray(np.exp(2 * np.interp(uniform, np.linspace(0, 1, len(quantiles)), np.log(quantiles))))


def _choices(uniform: Floats, chances: tuple[float, ...]) -> Indices:
    return np.searchsorted(np.cumsum(chances[:-1]), uniform)


SENSITIVITY = Prior(
    count=512,
    walk=(0.0003, 0.001, 0.003, 0.01, 0.04),
    slope=(0.00003, 0.0004, 0.0025, 0.01, 0.12),
    swing=(0.0005, 0.001, 0.003, 0.015, 0.2),
    repeatability=(0.001, 0.006, 0.01, 0.016, 0.05),
    understatement=(1, 1, 2, 6),
    settling=(0.001, 0.005, 0.08, 0.6),
    slope_scales=(0.12, 0.25, 0.35, 0.28),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    # A sudden rise is mostly a cleaning or a refill. A sudden fall is about as often damage as a hasty air point.
    step=(0.012, 0.025),
    botch=(0.009, 0.002),
    event_size=0.25,
    bearable=0.15,
    reach=0.5,
    horizon=0.0,
)
BASELINE = Prior(
    count=256,
    # The zero of an oxygen probe hardly moves. The last eighth is for other sensors and for faulty amplifiers.
    walk=(0.00003, 0.0001, 0.00015, 0.0002, 0.0003, 0.0005, 0.0008, 0.002, 0.03),
    slope=(0.000001, 0.000002, 0.000004, 0.000007, 0.00001, 0.00002, 0.00004, 0.0002, 0.01),
    swing=(0.0002, 0.0004, 0.0006, 0.001, 0.0015, 0.002, 0.004, 0.015, 0.2),
    repeatability=(0.0003, 0.0012, 0.0025, 0.005, 0.04),
    understatement=(1, 1, 2, 6),
    settling=(0.0001, 0.0002, 0.0005, 0.002, 0.03),
    slope_scales=(0.05, 0.2, 0.4, 0.35),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.015, 0.015),
    botch=(0.001, 0.002),
    event_size=0.1,
    bearable=0.02,
    reach=0.25,
    horizon=365.0,
)
