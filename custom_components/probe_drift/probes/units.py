"""Readings in the units that the engine expects."""

from typing import Final

from homeassistant.const import UnitOfPressure, UnitOfTemperature
from homeassistant.util.unit_conversion import (
    ElectricCurrentConverter,
    ElectricPotentialConverter,
    PressureConverter,
    TemperatureConverter,
)

_TEMPERATURE_UNITS: Final = {
    **dict.fromkeys(("c", "degc", "celsius", "℃"), UnitOfTemperature.CELSIUS),
    **dict.fromkeys(("f", "degf", "fahrenheit", "℉"), UnitOfTemperature.FAHRENHEIT),
    **dict.fromkeys(("k", "kelvin"), UnitOfTemperature.KELVIN),
}
_SALINITY_UNITS: Final = {"", "g/kg", "g/l", "ppt", "psu", "‰"}


def to_celsius(value: float, unit: str | None) -> float | None:
    """Return a temperature in °C, or None if its unit does not say what it is."""
    spelling = (unit or "").lower().replace("°", "").replace("º", "").replace(" ", "")
    if (known := _TEMPERATURE_UNITS.get(spelling)) is None:
        return None
    return TemperatureConverter.convert(value, known, UnitOfTemperature.CELSIUS)


def to_hectopascals(value: float, unit: str | None) -> float | None:
    """Return a pressure in hPa, or None if its unit does not say what it is."""
    if unit not in PressureConverter.VALID_UNITS:
        return None
    return PressureConverter.convert(value, unit, UnitOfPressure.HPA)


def to_salinity(value: float, unit: str | None) -> float | None:
    """Return a salinity in g/kg, or None if it is something else, such as a conductivity."""
    return value if (unit or "").lower() in _SALINITY_UNITS else None


def signal_factor(unit: str | None, calibrated_unit: str | None) -> float | None:
    """Return what turns a signal into the unit it was calibrated in, or None if nothing does."""
    if unit == calibrated_unit or unit is None or calibrated_unit is None:
        return 1.0
    for converter in (ElectricPotentialConverter, ElectricCurrentConverter):
        if {unit, calibrated_unit} <= converter.VALID_UNITS:
            return converter.convert(1.0, unit, calibrated_unit)
    return None
