"""Tell real readings from error codes and impossible values."""

import math
from collections.abc import Sequence

ATMOSPHERE = 1013.25
TEMPERATURE_RANGE = (-2.5, 45.0)
PRESSURE_RANGE = (450.0, 1100.0)
SALINITY_RANGE = (0.0, 50.0)

# 7999, 9999 and -999 are left out: each is a real reading of some probe, in counts or millivolts.
_SENTINELS = frozenset({-888.88, -6999, -7999, -9999, -9999.9, -9999.99, -99999, -999999})
# The ends of a 32-bit integer, after a passage through single precision too, and all overflow codes beyond.
_OVERFLOW = 2.147e9


def is_sentinel(value: float) -> bool:
    """Return whether a value is a logger's code for "no reading", or no finite number at all."""
    return not abs(value) < _OVERFLOW or value in _SENTINELS


def has_sentinel(values: Sequence[float]) -> bool:
    """Return whether `is_sentinel` holds for any of some values, at a fraction of the cost of asking for each."""
    return math.isnan(sum(values)) or max(map(abs, values)) >= _OVERFLOW or not _SENTINELS.isdisjoint(values)


def plausible_temperature(temperature: float) -> bool:
    """Return whether this is a water temperature in °C."""
    return TEMPERATURE_RANGE[0] <= temperature <= TEMPERATURE_RANGE[1]


def plausible_pressure(pressure: float) -> bool:
    """Return whether this is an air pressure in hPa."""
    return PRESSURE_RANGE[0] <= pressure <= PRESSURE_RANGE[1]


def plausible_salinity(salinity: float) -> bool:
    """Return whether this is a salinity in g/kg."""
    return SALINITY_RANGE[0] <= salinity <= SALINITY_RANGE[1]
