"""The temperature, pressure and salinity around a probe."""

from collections.abc import Callable
from typing import Final

from homeassistant.core import HomeAssistant

from ..const import DAY
from ..coordinator import read_entity
from ..engine.inputs.validity import PRESSURE_RANGE, plausible_pressure, plausible_salinity, plausible_temperature
from ..engine.oxygen.physics import pressure_at, station_pressure
from ..engine.records import Conditions
from ..loggers import Reading
from .config import ConditionSource, Origin, ProbeConfig
from .units import to_celsius, to_hectopascals, to_salinity

# Thermometers that report only on change can rightly be silent for hours in a heated tank.
ENTITY_MAX_AGE: Final = DAY
# Metres. Home Assistant takes any number as the home's elevation.
ELEVATION_RANGE: Final = (-500, 6000)


class Surroundings:
    """Reads a probe's conditions from wherever the owner said they are."""

    def __init__(self, hass: HomeAssistant, config: ProbeConfig, channel: Callable[[str], Reading | None]) -> None:
        self._hass = hass
        self._config = config
        self._channel = channel
        self._elevation = min(max(hass.config.elevation, ELEVATION_RANGE[0]), ELEVATION_RANGE[1])
        self._last_salinity: float | None = None

    @property
    def usual_pressure(self) -> float:
        """Return the station pressure that stands in when no barometer tells it."""
        fixed = self._config.pressure.value
        pressure = float(pressure_at(self._elevation)) if fixed is None else self._at_station(fixed)
        return min(max(pressure, PRESSURE_RANGE[0]), PRESSURE_RANGE[1])

    @property
    def usual_salinity(self) -> float:
        """Return the salinity that stands in when no sensor tells it."""
        return self._config.salinity.value or 0.0

    def read(self) -> Conditions:
        """Return the present conditions. Pressure and salinity are None unless a sensor gives them."""
        # Salinity moves slowly, and falling back on fresh water would overstate a reef's oxygen by a fifth.
        if (salinity := self.salinity()) is not None:
            self._last_salinity = salinity
        return Conditions(self.temperature(), self.pressure(), self._last_salinity)

    def temperature(self) -> float | None:
        """Return the water's temperature in °C."""
        condition = self._config.temperature
        value = condition.value if condition.origin is Origin.FIXED else self._measure(condition, to_celsius)
        return value if value is not None and plausible_temperature(value) else None

    def pressure(self) -> float | None:
        """Return the barometer's station pressure in hPa."""
        if (value := self._measure(self._config.pressure, to_hectopascals)) is None:
            return None
        value = self._at_station(value)
        return value if plausible_pressure(value) else None

    def salinity(self) -> float | None:
        """Return the sensor's salinity in g/kg."""
        value = self._measure(self._config.salinity, to_salinity)
        return value if value is not None and plausible_salinity(value) else None

    def _at_station(self, pressure: float) -> float:
        if self._config.pressure.sea_level:
            return float(station_pressure(pressure, self._elevation))
        return pressure

    def _measure(
        self, condition: ConditionSource, convert: Callable[[float, str | None], float | None]
    ) -> float | None:
        if condition.channel is not None:
            reading = self._channel(condition.channel)
        elif condition.entity_id is not None:
            reading = read_entity(self._hass, condition.entity_id, ENTITY_MAX_AGE)
        else:
            return None
        if reading is None or reading.value is None:
            return None
        converted = convert(reading.value, reading.unit)
        return convert(reading.value, condition.unit) if converted is None and condition.unit else converted
