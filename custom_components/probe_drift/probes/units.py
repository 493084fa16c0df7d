"""Readings in the units that the engine expects, however a source spells its own."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Final

from homeassistant.const import UnitOfPressure, UnitOfTemperature
from homeassistant.util.unit_conversion import PressureConverter, TemperatureConverter

from ..engine.quantities import QUANTITIES

_TO_CELSIUS: Final = {
    degrees + name: TemperatureConverter.converter_factory(unit, UnitOfTemperature.CELSIUS)
    for unit, names in (
        (UnitOfTemperature.CELSIUS, ("c", "celsius", "centigrade")),
        (UnitOfTemperature.FAHRENHEIT, ("f", "fahrenheit")),
        (UnitOfTemperature.KELVIN, ("k", "kelvin")),
    )
    for name in names
    for degrees in ("", "o", "deg", "degree", "degrees")
}
_HECTOPASCALS: Final = {
    **{unit.lower(): PressureConverter.convert(1, unit, UnitOfPressure.HPA) for unit in UnitOfPressure},
    **dict.fromkeys(("mb", "millibar", "millibars", "hectopascal", "hectopascals"), 1.0),
    "atm": 1013.25,
    "torr": 1.33322,
}
_GRAMS_PER_KILOGRAM: Final = {
    **dict.fromkeys(("", "g/kg", "gkg1", "g/l", "gl1", "psu", "pss", "pss78", "ppt", "ppth", "partsperthousand"), 1.0),
    **dict.fromkeys(("‰", "0/00", "o/oo", "permil", "permille", "promille"), 1.0),
    **dict.fromkeys(("ppm", "mg/l", "mgl1", "mg/kg"), 0.001),
    "%": 10.0,
}
# A bare number in this range is sea water's specific gravity. Taking it for fresh water would overstate the oxygen.
_SEA_GRAVITY: Final = (1.015, 1.035)
# Sea water of 35 g/kg has a specific gravity of 1.0264 at 25 °C.
_GRAMS_PER_GRAVITY: Final = 35 / 0.0264
_PREFIXES: Final = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9}
# Each spelling of a signal's unit, as a multiple of a base unit.
_SIGNAL_UNITS: Final[Mapping[str, tuple[str, float]]] = {
    **{
        prefix + name: (base, factor)
        for base, names in (("V", ("v", "vdc", "volt", "volts")), ("A", ("a", "adc", "amp", "amps", "ampere")))
        for name in names
        for prefix, factor in _PREFIXES.items()
    },
    **dict.fromkeys(("count", "counts", "raw", "adc", "lsb", "bits"), ("counts", 1.0)),
    **dict.fromkeys(("ug/l", "ppb"), ("mg/L", 1e-3)),
}


@lru_cache(maxsize=256)
def _folded(unit: str | None) -> str:
    plain = unicodedata.normalize("NFKC", unit or "").casefold().replace("μ", "u")
    return re.sub(r"[\s°˚\u030a()\[\]._^·*−-]", "", plain)


def to_celsius(value: float, unit: str | None) -> float | None:
    """Return a temperature in °C, or None if its unit does not say what it is."""
    return None if (convert := _TO_CELSIUS.get(_folded(unit))) is None else convert(value)


def to_hectopascals(value: float, unit: str | None) -> float | None:
    """Return a pressure in hPa, or None if its unit does not say what it is."""
    return None if (factor := _HECTOPASCALS.get(_folded(unit))) is None else value * factor


def to_salinity(value: float, unit: str | None) -> float | None:
    """Return a salinity in g/kg, or None if it is something else, such as a conductivity."""
    spelling = _folded(unit)
    if spelling in ("sg", "specificgravity") or (not spelling and _SEA_GRAVITY[0] <= value <= _SEA_GRAVITY[1]):
        return (value - 1) * _GRAMS_PER_GRAVITY
    return None if (factor := _GRAMS_PER_KILOGRAM.get(spelling)) is None else value * factor


@lru_cache(maxsize=256)
def signal_factor(unit: str | None, calibrated_unit: str | None) -> float | None:
    """Return what turns a signal into the unit it was calibrated in, or None if nothing does."""
    if unit is None or calibrated_unit is None:
        return 1.0
    (base, factor), (calibrated_base, calibrated_factor) = _in_base_unit(unit), _in_base_unit(calibrated_unit)
    return factor / calibrated_factor if base == calibrated_base else None


def _in_base_unit(unit: str) -> tuple[str, float]:
    named = (name for quantity in QUANTITIES.values() if (name := quantity.unit_named(unit)))
    return _SIGNAL_UNITS.get(_folded(unit)) or (next(named, _folded(unit)), 1.0)
