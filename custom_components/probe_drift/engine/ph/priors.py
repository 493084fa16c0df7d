"""How glass electrodes drift: the offset moves, and the slope hardly does."""

from ..drift.priors import Prior, Priors

# In pH, since the span is one.
_OFFSET = Prior(
    count=512,
    walk=(0.001, 0.003, 0.006, 0.012, 0.05),
    slope=(0.00003, 0.0002, 0.0006, 0.002, 0.02),
    swing=(0.002, 0.005, 0.012, 0.03, 0.15),
    repeatability=(0.002, 0.005, 0.008, 0.015, 0.06),
    understatement=(1, 1, 1, 2),
    settling=(0.002, 0.01, 0.04, 0.3),
    slope_scales=(0.12, 0.25, 0.35, 0.28),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.02, 0.02),
    outlier=(0.01, 0.01),
    event_size=0.25,
    bearable=0.15,
    reach=0.5,
    horizon=0.0,
)
_SLOPE = Prior(
    count=256,
    walk=(0.0001, 0.0002, 0.0004, 0.001, 0.01),
    slope=(0.000003, 0.00001, 0.00003, 0.0001, 0.005),
    swing=(0.0005, 0.001, 0.002, 0.004, 0.02),
    repeatability=(0.0005, 0.0015, 0.0025, 0.005, 0.02),
    understatement=(1, 1, 1, 2),
    settling=(0.0005, 0.001, 0.003, 0.03),
    slope_scales=(0.05, 0.2, 0.4, 0.35),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.01, 0.01),
    outlier=(0.015, 0.005),
    event_size=0.08,
    bearable=0.05,
    reach=0.25,
    horizon=90.0,
)
# An electrode's lines for all ages and temperatures cross near pH 7.
PRIORS = Priors(baseline=_OFFSET, sensitivity=_SLOPE, origin=7.0, span=1.0)
