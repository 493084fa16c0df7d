"""A probe's binary sensors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ProbeDriftConfigEntry
from .entity import ProbeEntity, ProbeEntityDescription
from .fleet.manager import FLEET
from .probes.probe import Probe, Topic

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ProbeBinarySensorDescription(ProbeEntityDescription, BinarySensorEntityDescription):
    """Describes a binary sensor of a probe."""

    is_on_fn: Callable[[Probe], bool | None]


BINARY_SENSORS: Final = (
    ProbeBinarySensorDescription(
        key="calibration_due",
        topic=Topic.PLAN,
        is_on_fn=lambda probe: None if probe.plan.rule is None else probe.due,
    ),
    ProbeBinarySensorDescription(
        key="membrane",
        topic=Topic.PLAN,
        device_class=BinarySensorDeviceClass.PROBLEM,
        entity_category=EntityCategory.DIAGNOSTIC,
        is_on_fn=lambda probe: probe.plan.health and probe.plan.health.nearly_spent,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the binary sensors of an entry's probes."""
    for probe in hass.data[FLEET].probes_of(entry):
        async_add_entities(
            (ProbeBinarySensor(probe, description) for description in BINARY_SENSORS), config_subentry_id=probe.id
        )


class ProbeBinarySensor(ProbeEntity, BinarySensorEntity):
    """A binary sensor of a probe."""

    entity_description: ProbeBinarySensorDescription

    @override
    def _refresh_value(self) -> bool | None:
        self._attr_is_on = self.entity_description.is_on_fn(self.probe)
        return self._attr_is_on
