"""How glass electrodes drift: the offset moves, and the slope hardly does."""

from ..drift.priors import Prior, Priors

# Three buffers miss a line mostly because the electrode bends, as it will next time too. So their standard error
# overstates the chance error, and most of all for a failing electrode, whose calibrations must not be set aside.
_UNDERSTATEMENT = (0.1, 0.3, 1)

# In pH, since the span is one.
_OFFSET = Prior(
    count=512,
    # The offset mostly swings about a level of the electrode's own. Only a fouled or failing one keeps a direction.
    walk=(0.0005, 0.001, 0.002, 0.004, 0.01),
    slope=(0.000003, 0.00001, 0.00002, 0.00003, 0.00005, 0.0001, 0.0002, 0.0005, 0.01),
    swing=(0.01, 0.02, 0.03, 0.05, 0.25),
    repeatability=(0.004, 0.008, 0.012, 0.02, 0.04),
    understatement=_UNDERSTATEMENT,
    settling=(0.001, 0.003, 0.01, 0.1),
    worst_repeatability=0.015,
    slope_scales=(0.12, 0.25, 0.35, 0.28),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    # About half of all jumps are gone again at the next calibration: an old buffer, a bubble, a dry junction.
    step=(0.02, 0.02),
    outlier=(0.03, 0.03),
    event_size=0.15,
    bearable=0.15,
    reach=0.5,
    horizon=0.0,
)
_SLOPE = Prior(
    count=256,
    walk=(0.00003, 0.0001, 0.0002, 0.0004, 0.005),
    slope=(0.000001, 0.000003, 0.00001, 0.00003, 0.003),
    swing=(0.001, 0.003, 0.005, 0.008, 0.04),
    repeatability=(0.0005, 0.0015, 0.0025, 0.005, 0.02),
    understatement=_UNDERSTATEMENT,
    settling=(0.0002, 0.0005, 0.001, 0.01),
    worst_repeatability=0.005,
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
# Every calibration uses the same ageing bottles, and none shows what the junction adds in the tank's own water.
PRIORS = Priors(baseline=_OFFSET, sensitivity=_SLOPE, origin=7.0, span=1.0, shared_std=0.025)
