"""How much oxygen water holds, and the air pressure above it. Units are °C, g/kg, hPa, metres and mg/L."""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array as Array
from ..arrays import Values, exp, within
from ..inputs.validity import ATMOSPHERE, PRESSURE_RANGE, SALINITY_RANGE, TEMPERATURE_RANGE

# The % that a probe in water can read, given algae and a zero that is a little off.
SATURATION_RANGE = (-20.0, 500.0)

_KELVIN = 273.15


def pressure_factor(temperature: Values, pressure: Values) -> Values:
    """Return the oxygen pressure of water-saturated air, relative to that at one atmosphere.

    With P the pressure and u that of water vapour, both in atmospheres, and θ for oxygen's departure from an ideal gas,
    this is (P − u)(1 − θP) / ((1 − u)(1 − θ)), after Benson and Krause (1984).
    """
    kelvin = temperature + _KELVIN
    vapour = exp(11.8571 - 3840.70 / kelvin - 216961 / kelvin**2)
    theta = 0.000975 - 1.426e-5 * temperature + 6.436e-8 * temperature**2
    atmospheres = pressure / ATMOSPHERE
    return (atmospheres - vapour) * (1 - theta * atmospheres) / ((1 - vapour) * (1 - theta))


def benson_krause(temperature: Values, salinity: Values, pressure: Values) -> Values:
    """Return mg/L at saturation by Benson and Krause (1984), for conditions already known to be in range.

    ln C is a quartic in 1/T, less the salinity times a quadratic in 1/T, with T in kelvin. Arrays broadcast.
    """
    inverse = 1 / (temperature + _KELVIN)
    fresh = -139.34411 + inverse * (
        1.575701e5 + inverse * (-6.642308e7 + inverse * (1.2438e10 - inverse * 8.621949e11))
    )
    salting_out = salinity * (0.017674 + inverse * (-10.754 + inverse * 2140.7))
    return exp(fresh - salting_out) * pressure_factor(temperature, pressure)


@overload
def solubility(temperature: float, salinity: float = ..., pressure: float = ...) -> float: ...
@overload
def solubility(temperature: ArrayLike, salinity: ArrayLike = ..., pressure: ArrayLike = ...) -> float | Array: ...
def solubility(temperature: ArrayLike, salinity: ArrayLike = 0.0, pressure: ArrayLike = ATMOSPHERE) -> float | Array:
    """Return the mg/L of oxygen in air-saturated water, from °C, g/kg and the station pressure in hPa.

    Arrays broadcast. The formula was fitted from 0 to 40 °C and 0 to 40 g/kg. The result is NaN outside -2.5 to 45 °C,
    0 to 50 g/kg or 450 to 1100 hPa, where the likely cause is another unit.
    """
    result = benson_krause(
        within(temperature, TEMPERATURE_RANGE), within(salinity, SALINITY_RANGE), within(pressure, PRESSURE_RANGE)
    )
    return result if np.ndim(result) else float(result)


def pressure_at(elevation_m: float) -> float:
    """Return the standard atmosphere's pressure in hPa at an elevation."""
    return station_pressure(ATMOSPHERE, elevation_m)


def station_pressure(sea_level_hpa: float, elevation_m: float) -> float:
    """Return the true pressure at an elevation, from the sea-level figure that weather services report."""
    return sea_level_hpa * math.pow(max(1 - 2.25577e-5 * elevation_m, 0.0), 5.25588)
