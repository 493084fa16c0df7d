"""The level of a probe's low-oxygen alarm."""

import math
from dataclasses import dataclass
from typing import Final, override

from homeassistant.components.number import NumberEntity, NumberEntityDescription, NumberMode
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ProbeDriftConfigEntry
from .entity import ProbeEntity, ProbeEntityDescription
from .fleet.manager import FLEET
from .helpers import refusal
from .probes.alarm import SCALES, ProbeAlarm
from .probes.probe import Topic

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ProbeNumberDescription(ProbeEntityDescription, NumberEntityDescription):
    """Describes a number of a probe."""


LEVEL: Final = ProbeNumberDescription(
    key="low_oxygen_level",
    topic=Topic.ALARM,
    entity_category=EntityCategory.CONFIG,
    mode=NumberMode.BOX,
    native_min_value=0,
)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the levels of an entry's probes."""
    fleet = hass.data[FLEET]
    for probe in fleet.probes_of(entry):
        alarm = fleet.alarms[probe.id]
        if alarm.unit:
            async_add_entities([LevelNumber(alarm, alarm.unit)], config_subentry_id=probe.id)


class LevelNumber(ProbeEntity, NumberEntity):
    """The level under which oxygen is low."""

    entity_description: ProbeNumberDescription

    def __init__(self, alarm: ProbeAlarm, unit: str) -> None:
        super().__init__(alarm.probe, LEVEL)
        self._alarm = alarm
        self._attr_native_unit_of_measurement = unit
        self._attr_native_max_value = SCALES[unit].highest
        self._attr_native_step = 10 ** -SCALES[unit].digits

    @override
    async def async_set_native_value(self, value: float) -> None:
        # Home Assistant's check of the range lets this through.
        if math.isnan(value):
            raise refusal("level_not_a_number")
        await self._alarm.async_set_level(value)

    @override
    def _refresh_value(self) -> float:
        self._attr_native_value = self._alarm.rule.level
        return self._attr_native_value
