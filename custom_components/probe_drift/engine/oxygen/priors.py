"""How oxygen probes drift: the sensitivity moves, and the zero hardly does."""

from ..drift.priors import Prior, Priors

_SENSITIVITY = Prior(
    count=512,
    walk=(0.0003, 0.001, 0.003, 0.01, 0.04),
    slope=(0.00003, 0.0004, 0.0025, 0.01, 0.12),
    swing=(0.0005, 0.001, 0.003, 0.015, 0.2),
    repeatability=(0.001, 0.006, 0.01, 0.016, 0.05),
    understatement=(1, 1, 2, 6),
    settling=(0.001, 0.005, 0.08, 0.6),
    worst_repeatability=0.025,
    slope_scales=(0.12, 0.25, 0.35, 0.28),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    # A sudden rise is mostly a cleaning or a refill. A sudden fall is about as often damage as a hasty air point.
    step=(0.012, 0.025),
    outlier=(0.009, 0.002),
    event_size=0.25,
    bearable=0.15,
    reach=0.5,
    horizon=0.0,
)
_BASELINE = Prior(
    count=256,
    # The zero of an oxygen probe hardly moves. The last eighth is for other sensors and for faulty amplifiers.
    walk=(0.00003, 0.0001, 0.00015, 0.0002, 0.0003, 0.0005, 0.0008, 0.002, 0.03),
    slope=(0.000001, 0.000002, 0.000004, 0.000007, 0.00001, 0.00002, 0.00004, 0.0002, 0.01),
    swing=(0.0002, 0.0004, 0.0006, 0.001, 0.0015, 0.002, 0.004, 0.015, 0.2),
    repeatability=(0.0003, 0.0012, 0.0025, 0.005, 0.04),
    understatement=(1, 1, 2, 6),
    settling=(0.0001, 0.0002, 0.0005, 0.002, 0.03),
    worst_repeatability=0.01,
    slope_scales=(0.05, 0.2, 0.4, 0.35),
    swing_scales=(0.25, 0.35, 0.3, 0.1),
    step=(0.015, 0.015),
    outlier=(0.001, 0.002),
    event_size=0.1,
    bearable=0.02,
    reach=0.25,
    # An owner may calibrate in air for years on one zero.
    horizon=365.0,
)
PRIORS = Priors(baseline=_BASELINE, sensitivity=_SENSITIVITY)
