"""What the adaptive model believes before it has met a probe.

Sizes are standard deviations: of the log sensitivity, or of the baseline as a share of the full-scale signal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .history import Floats, Indices
from .process import Hypotheses

# Steps of a Kronecker sequence, which spreads points evenly over six dimensions: powers of the root of x⁷ = x + 1.
_STRIDES = 1.1127756842787055 ** -np.arange(1.0, 7.0)


@dataclass(frozen=True)
class Prior:
    """Each size is given by evenly spaced quantiles, from least to most, and is log-uniform between them."""

    count: int
    walk: tuple[float, ...]  # per √day
    slope: tuple[float, ...]  # per day
    swing: tuple[float, ...]
    repeatability: tuple[float, ...]
    # The chance of each of the process's time scales.
    slope_scales: tuple[float, ...]
    swing_scales: tuple[float, ...]
    # The chance that a calibration follows an unrecorded step, or is botched: (downward, upward).
    step: tuple[float, float]
    botch: tuple[float, float]
    event_size: float
    # How far a forecast may move from the last calibration.
    reach: float

    @cached_property
    def hypotheses(self) -> Hypotheses:
        """Return `count` equally likely hypotheses."""
        slope, repeatability, walk, swing, slope_scale, swing_scale = (
            0.5 + np.outer(_STRIDES, np.arange(1, self.count + 1))
        ) % 1
        return Hypotheses(
            walk=_variances(walk, self.walk),
            slope=_variances(slope, self.slope),
            slope_scale=_choices(slope_scale, self.slope_scales),
            swing=_variances(swing, self.swing),
            swing_scale=_choices(swing_scale, self.swing_scales),
            repeatability=_variances(repeatability, self.repeatability),
        )


def _variances(uniform: Floats, quantiles: tuple[float, ...]) -> Floats:
    return np.exp(2 * np.interp(uniform, np.linspace(0, 1, len(quantiles)), np.log(quantiles)))


def _choices(uniform: Floats, chances: tuple[float, ...]) -> Indices:
    return np.searchsorted(np.cumsum(chances[:-1]), uniform)


SENSITIVITY = Prior(
    count=512,
    walk=(0.0002, 0.0008, 0.002, 0.006, 0.04),
    slope=(0.00002, 0.0002, 0.001, 0.004, 0.06),
    swing=(0.0005, 0.001, 0.003, 0.015, 0.2),
    repeatability=(0.002, 0.007, 0.012, 0.02, 0.15),
    slope_scales=(0.05, 0.2, 0.4, 0.35),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.005, 0.015),
    botch=(0.015, 0.003),
    event_size=0.25,
    reach=0.5,
)
BASELINE = Prior(
    count=256,
    walk=(0.00005, 0.0002, 0.0005, 0.002, 0.03),
    slope=(0.000002, 0.00001, 0.00003, 0.0002, 0.01),
    swing=(0.0002, 0.0005, 0.001, 0.005, 0.2),
    repeatability=(0.0005, 0.0015, 0.003, 0.008, 0.15),
    slope_scales=(0.05, 0.2, 0.4, 0.35),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.01, 0.01),
    botch=(0.003, 0.005),
    event_size=0.1,
    reach=0.25,
)
