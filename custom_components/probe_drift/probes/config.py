"""A probe's subentry data, typed. docs/storage.md lists the keys."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Final, Self

from homeassistant.const import CONF_ENTITY_ID, CONF_SOURCE

from ..const import CONF_CHANNEL, MINUTE
from ..engine.oxygen.membrane import PRESETS, Membrane

CONF_UNIT: Final = "unit"
CONF_VALUE: Final = "value"
CONF_PROBE_TYPE: Final = "probe_type"
CONF_TEMPERATURE: Final = "temperature"
CONF_PRESSURE: Final = "pressure"
CONF_SALINITY: Final = "salinity"
CONF_SEA_LEVEL: Final = "sea_level"
CONF_ADVANCED: Final = "advanced"
CONF_COEFFICIENT: Final = "coefficient"
CONF_RESPONSE_TIME: Final = "response_time"
CONF_STALE_AFTER: Final = "stale_after"

CONDITIONS: Final = (CONF_TEMPERATURE, CONF_PRESSURE, CONF_SALINITY)
DEFAULT_RESPONSE_TIME: Final = 90.0
DEFAULT_STALE_AFTER: Final = 60.0
# How well a coefficient from a data sheet is taken to fit the owner's probe, per °C.
TYPED_COEFFICIENT_UNCERTAINTY: Final = 0.005


class Origin(StrEnum):
    """Where a temperature, pressure or salinity comes from."""

    NONE = "none"
    CHANNEL = "channel"
    ENTITY = "entity"
    FIXED = "fixed"


@dataclass(frozen=True, slots=True)
class ConditionSource:
    """How one of the probe's conditions is known."""

    origin: Origin
    channel: str | None = None
    entity_id: str | None = None
    # For a channel that does not state its own.
    unit: str | None = None
    value: float | None = None
    sea_level: bool = False

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read one section of a subentry's data."""
        return cls(
            Origin(data.get(CONF_SOURCE, Origin.NONE)),
            data.get(CONF_CHANNEL),
            data.get(CONF_ENTITY_ID),
            data.get(CONF_UNIT),
            data.get(CONF_VALUE),
            data.get(CONF_SEA_LEVEL, False),
        )


@dataclass(frozen=True, slots=True)
class ProbeConfig:
    """What the owner said about a probe."""

    channel: str
    # The unit that the calibrations' samples are in.
    unit: str | None
    probe_type: str
    temperature: ConditionSource
    pressure: ConditionSource
    salinity: ConditionSource
    membrane: Membrane | None
    response_time: float
    stale_after: float

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read a subentry's data."""
        advanced = data.get(CONF_ADVANCED, {})
        temperature = ConditionSource.from_data(data.get(CONF_TEMPERATURE, {}))
        membrane = PRESETS[data[CONF_PROBE_TYPE]]
        # A source that compensates by itself has no coefficient to override.
        if membrane.coefficient and (percent := advanced.get(CONF_COEFFICIENT)) is not None:
            membrane = replace(membrane, coefficient=percent / 100, uncertainty=TYPED_COEFFICIENT_UNCERTAINTY)
        return cls(
            channel=data[CONF_CHANNEL],
            unit=data.get(CONF_UNIT),
            probe_type=data[CONF_PROBE_TYPE],
            temperature=temperature,
            pressure=ConditionSource.from_data(data.get(CONF_PRESSURE, {})),
            salinity=ConditionSource.from_data(data.get(CONF_SALINITY, {})),
            membrane=None if temperature.origin is Origin.NONE and membrane.needs_temperature else membrane,
            response_time=advanced.get(CONF_RESPONSE_TIME, DEFAULT_RESPONSE_TIME),
            stale_after=advanced.get(CONF_STALE_AFTER, DEFAULT_STALE_AFTER) * MINUTE,
        )

    @property
    def channels(self) -> tuple[str, ...]:
        """Return every channel that the probe needs from its source."""
        extra = (self.temperature.channel, self.pressure.channel, self.salinity.channel)
        return (self.channel, *(channel for channel in extra if channel is not None))

    @property
    def needs_temperature(self) -> bool:
        """Return whether the signal means nothing without a temperature."""
        return self.membrane is not None and self.membrane.needs_temperature
