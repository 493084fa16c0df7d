"""A probe's subentry data, typed. docs/storage.md lists the keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Final, Self

from homeassistant.const import CONF_ENTITY_ID, CONF_SOURCE

from ..const import CONF_CHANNEL, MINUTE
from ..engine.probe_model import Compensation
from ..engine.quantities import QUANTITIES
from ..engine.quantity import Quantity
from ..storage.stand_ins import Span
from .units import signal_factor

CONF_UNIT: Final = "unit"
CONF_VALUE: Final = "value"
CONF_PROBE_TYPE: Final = "probe_type"
CONF_TEMPERATURE: Final = "temperature"
CONF_PRESSURE: Final = "pressure"
CONF_SALINITY: Final = "salinity"
CONF_SEA_LEVEL: Final = "sea_level"
CONF_EARLIER: Final = "earlier"
CONF_ADVANCED: Final = "advanced"
CONF_COEFFICIENT: Final = "coefficient"
CONF_CORRECTED: Final = "corrected"
CONF_RESPONSE_TIME: Final = "response_time"
CONF_STALE_AFTER: Final = "stale_after"
CONF_SLEEPS_FOR: Final = "sleeps_for"
CONF_WARM_UP: Final = "warm_up"
CONF_PUMP: Final = "pump"
CONF_WATCH: Final = "watch"
CONF_NEIGHBOUR: Final = "neighbour"

CONDITIONS: Final = (CONF_TEMPERATURE, CONF_PRESSURE, CONF_SALINITY)
DEFAULT_RESPONSE_TIME: Final = 90.0
DEFAULT_STALE_AFTER: Final = 60.0
# The kind of a probe tells what it measures, so that owners have one question to answer.
PROBE_TYPES: Final[Mapping[str, Quantity]] = {
    probe_type: quantity for quantity in QUANTITIES.values() for probe_type in quantity.probe_types
}
_SPELLINGS: Final = ("V", "mV", "µV", "A", "mA", "µA")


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
    # What stood in for it under earlier settings.
    earlier: tuple[Span, ...] = ()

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
            tuple(Span(**span) for span in data.get(CONF_EARLIER, ())),
        )

    @property
    def measured(self) -> bool:
        """Return whether a sensor gives it."""
        return self.origin in (Origin.CHANNEL, Origin.ENTITY)


@dataclass(frozen=True, slots=True)
class ProbeConfig:
    """What the owner said about a probe. Durations are in seconds."""

    channel: str
    # The unit that the calibrations' samples are in.
    unit: str | None
    probe_type: str
    quantity: str
    # For each condition that bears on the quantity.
    sources: Mapping[str, ConditionSource]
    compensation: Compensation | None
    response_time: float
    stale_after: float
    sleeps_for: float
    warm_up: float
    # The reading counts only while this entity is on.
    pump: str | None
    watch: bool
    neighbour: str | None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read a subentry's data."""
        advanced, quantity = data.get(CONF_ADVANCED, {}), PROBE_TYPES[data[CONF_PROBE_TYPE]]
        sources = {name: ConditionSource.from_data(data.get(name, {})) for name in quantity.conditions}
        percent = advanced.get(CONF_COEFFICIENT)
        return cls(
            channel=data[CONF_CHANNEL],
            unit=data.get(CONF_UNIT),
            probe_type=data[CONF_PROBE_TYPE],
            quantity=quantity.name,
            sources=sources,
            compensation=quantity.compensation(
                data[CONF_PROBE_TYPE],
                thermometer=sources[CONF_TEMPERATURE].origin is not Origin.NONE,
                coefficient=None if percent is None else percent / 100,
                corrected=advanced.get(CONF_CORRECTED, ()),
            ),
            response_time=advanced.get(CONF_RESPONSE_TIME, DEFAULT_RESPONSE_TIME),
            stale_after=advanced.get(CONF_STALE_AFTER, DEFAULT_STALE_AFTER) * MINUTE,
            sleeps_for=advanced.get(CONF_SLEEPS_FOR, 0.0) * MINUTE,
            warm_up=advanced.get(CONF_WARM_UP, 0.0),
            pump=advanced.get(CONF_PUMP),
            watch=advanced.get(CONF_WATCH, True),
            neighbour=advanced.get(CONF_NEIGHBOUR),
        )

    @property
    def channels(self) -> tuple[str, ...]:
        """Return every channel that the probe needs from its source."""
        return (self.channel, *(source.channel for source in self.sources.values() if source.channel is not None))

    @property
    def standard_unit(self) -> str | None:
        """Return the unit as the engine spells it, which knows a current loop or a converter's range by that."""
        return next((each for each in _SPELLINGS if self.unit and signal_factor(self.unit, each) == 1), self.unit)

    @property
    def needs_temperature(self) -> bool:
        """Return whether the signal means nothing without a temperature."""
        return self.compensation is not None and self.compensation.needs_temperature
