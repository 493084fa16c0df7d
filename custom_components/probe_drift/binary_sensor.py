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
from .probes.alarm import ProbeAlarm
from .probes.probe import Probe, Topic

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ProbeBinarySensorDescription(ProbeEntityDescription, BinarySensorEntityDescription):
    """Describes a binary sensor of a probe."""

    is_on_fn: Callable[[Probe], bool | None]
    exists_fn: Callable[[Probe], bool] = lambda _: True


def _alarm(probe: Probe) -> ProbeAlarm:
    return probe.hass.data[FLEET].alarms[probe.id]


def _wearing_part(key: str, *, of: str) -> ProbeBinarySensorDescription:
    return ProbeBinarySensorDescription(
        key=key,
        topic=Topic.PLAN,
        device_class=BinarySensorDeviceClass.PROBLEM,
        entity_category=EntityCategory.DIAGNOSTIC,
        is_on_fn=lambda probe: probe.plan.health and probe.plan.health.nearly_spent,
        exists_fn=lambda probe: probe.quantity.outputs[0].key == of,
    )


BINARY_SENSORS: Final = (
    ProbeBinarySensorDescription(
        key="low_oxygen",
        topic=Topic.ALARM,
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda probe: _alarm(probe).state.low,
        exists_fn=lambda probe: _alarm(probe).unit is not None,
    ),
    ProbeBinarySensorDescription(
        key="unwatched",
        topic=Topic.ALARM,
        device_class=BinarySensorDeviceClass.PROBLEM,
        is_on_fn=lambda probe: _alarm(probe).state.unwatched,
    ),
    ProbeBinarySensorDescription(
        key="calibration_due",
        topic=Topic.PLAN,
        is_on_fn=lambda probe: None if probe.plan.rule is None else probe.due,
    ),
    _wearing_part("membrane", of="oxygen_saturation"),
    _wearing_part("electrode", of="ph"),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the binary sensors of an entry's probes."""
    for probe in hass.data[FLEET].probes_of(entry):
        async_add_entities(
            (ProbeBinarySensor(probe, description) for description in BINARY_SENSORS if description.exists_fn(probe)),
            config_subentry_id=probe.id,
        )


class ProbeBinarySensor(ProbeEntity, BinarySensorEntity):
    """A binary sensor of a probe."""

    entity_description: ProbeBinarySensorDescription

    @override
    def _refresh_value(self) -> bool | None:
        self._attr_is_on = self.entity_description.is_on_fn(self.probe)
        return self._attr_is_on
