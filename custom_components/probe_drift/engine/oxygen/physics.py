"""How much oxygen water holds, and the air pressure above it. Units are °C, g/kg, hPa, metres and mg/L."""

import math
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs.validity import ATMOSPHERE, PRESSURE_RANGE, SALINITY_RANGE, TEMPERATURE_RANGE

Array = NDArray[np.float64]
Values = TypeVar("Values", float, Array)

_KELVIN = 273.15


def exp(power: Values) -> Values:
    """Return e to a power, sparing a single number numpy's overhead."""
    if isinstance(power, np.ndarray):
        return np.exp(power)
    return math.exp(power)


def within(values: ArrayLike | None, limits: tuple[float, float], otherwise: float = math.nan) -> Array:
    """Return the values, with `otherwise` for each that is missing or outside the limits."""
    array = np.asarray(math.nan if values is None else values, dtype=np.float64)
    return np.where((array >= limits[0]) & (array <= limits[1]), array, otherwise)


def pressure_factor(temperature: Values, pressure: Values) -> Values:
    """Return the oxygen pressure of water-saturated air, relative to that at one atmosphere."""
    kelvin = temperature + _KELVIN
    vapour = exp(11.8571 - 3840.70 / kelvin - 216961 / kelvin**2)
    theta = 0.000975 - 1.426e-5 * temperature + 6.436e-8 * temperature**2
    atmospheres = pressure / ATMOSPHERE
    return (atmospheres - vapour) * (1 - theta * atmospheres) / ((1 - vapour) * (1 - theta))


def benson_krause(temperature: Values, salinity: Values, pressure: Values) -> Values:
    """Return mg/L at saturation by Benson and Krause (1984), for conditions already known to be in range."""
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
