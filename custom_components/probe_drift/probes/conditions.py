"""The sensors and settings that tell the temperature, pressure and salinity around a probe."""

import math
from collections.abc import Callable
from typing import Final

from homeassistant.core import HomeAssistant

from ..coordinator import read_entity
from ..engine.inputs.validity import PRESSURE_RANGE, SALINITY_RANGE, TEMPERATURE_RANGE
from ..engine.oxygen.physics import pressure_at, station_pressure
from ..loggers import Reading
from ..storage.stand_ins import Span, StandIns
from .config import CONF_PRESSURE, CONF_SALINITY, CONF_TEMPERATURE, ProbeConfig
from .units import to_celsius, to_hectopascals, to_salinity

# Metres. Home Assistant takes any number as the home's elevation.
ELEVATION_RANGE: Final = (-500, 6000)

_CONVERTERS: Final = {CONF_TEMPERATURE: to_celsius, CONF_PRESSURE: to_hectopascals, CONF_SALINITY: to_salinity}
_RANGES: Final = {CONF_TEMPERATURE: TEMPERATURE_RANGE, CONF_PRESSURE: PRESSURE_RANGE, CONF_SALINITY: SALINITY_RANGE}


class Surroundings:
    """Reads a probe's conditions from wherever the owner said they are, in °C, hPa at the station and g/kg."""

    def __init__(self, hass: HomeAssistant, config: ProbeConfig, channel: Callable[[str], Reading | None]) -> None:
        self._hass = hass
        self._sources = config.sources
        self._channel = channel
        self._elevation = min(max(hass.config.elevation, ELEVATION_RANGE[0]), ELEVATION_RANGE[1])
        self.home_pressure = round(pressure_at(self._elevation), 2)
        self.stand_ins = StandIns(
            {name: (*source.earlier, Span(math.inf, self._usual(name))) for name, source in config.sources.items()}
        )

    def measure(self, name: str) -> float | None:
        """Return what a condition's sensor says, unless that is an error code. The gate has yet to judge it."""
        source = self._sources[name]
        if source.channel is not None:
            reading = self._channel(source.channel)
        else:
            reading = read_entity(self._hass, source.entity_id) if source.entity_id else None
        if reading is None or reading.value is None:
            return None
        convert = _CONVERTERS[name]
        if (value := convert(reading.value, reading.unit)) is None and source.unit:
            value = convert(reading.value, source.unit)
        if value is not None and source.sea_level:
            value = station_pressure(value, self._elevation)
        low, high = _RANGES[name]
        return value if value is not None and low <= value <= high else None

    def _usual(self, name: str) -> float | None:
        source = self._sources[name]
        if name != CONF_PRESSURE:
            return 0.0 if name == CONF_SALINITY and source.value is None else source.value
        if source.value is None:
            return self.home_pressure
        pressure = station_pressure(source.value, self._elevation) if source.sea_level else source.value
        return min(max(round(pressure, 2), PRESSURE_RANGE[0]), PRESSURE_RANGE[1])
