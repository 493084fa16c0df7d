"""A probe's sensors."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Final, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorEntityDescription, SensorStateClass
from homeassistant.const import EntityCategory, UnitOfRatio, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .const import DAY, Z_95
from .coordinator import ProbeDriftConfigEntry
from .engine.oxygen.kinds import OxygenUnit
from .entity import ProbeEntity, ProbeEntityDescription
from .fleet.manager import FLEET
from .probes.probe import Probe, Topic
from .probes.status import Status

PARALLEL_UPDATES = 0

type Value = float | str | datetime | None


@dataclass(frozen=True, kw_only=True)
class ProbeSensorDescription(ProbeEntityDescription, SensorEntityDescription):
    """Describes a sensor of a probe."""

    value_fn: Callable[[Probe], Value]
    unit_fn: Callable[[str], str] | None = None
    # A slow value moves only by more than this share of itself, to spare the recorder a row at every poll.
    deadband: float = 0.0


def _rounded(value: float | None, digits: int, factor: float = 1.0) -> float | None:
    return None if value is None else round(value * factor, digits) + 0.0


def _significant(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _moment(time: float | None) -> datetime | None:
    return None if time is None else dt_util.utc_from_timestamp(time)


SENSORS: Final = (
    ProbeSensorDescription(
        key="oxygen_saturation",
        topic=Topic.READING,
        needs_source=True,
        native_unit_of_measurement=UnitOfRatio.PERCENTAGE,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=1,
        value_fn=lambda probe: _rounded(probe.live.estimate and probe.live.estimate.value, 3),
    ),
    ProbeSensorDescription(
        key="oxygen_saturation_uncertainty",
        topic=Topic.READING,
        needs_source=True,
        native_unit_of_measurement=UnitOfRatio.PERCENTAGE,
        suggested_display_precision=1,
        deadband=0.05,
        value_fn=lambda probe: _rounded(probe.live.estimate and probe.live.estimate.std, 2, Z_95),
    ),
    ProbeSensorDescription(
        key="dissolved_oxygen",
        topic=Topic.READING,
        needs_source=True,
        native_unit_of_measurement=OxygenUnit.MG_PER_L.value,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=2,
        value_fn=lambda probe: _rounded(probe.live.estimate and probe.live.estimate.concentration, 3),
    ),
    ProbeSensorDescription(
        key="dissolved_oxygen_uncertainty",
        topic=Topic.READING,
        needs_source=True,
        native_unit_of_measurement=OxygenUnit.MG_PER_L.value,
        suggested_display_precision=2,
        deadband=0.05,
        value_fn=lambda probe: _rounded(probe.live.estimate and probe.live.estimate.concentration_std, 3, Z_95),
    ),
    ProbeSensorDescription(
        key="status",
        topic=Topic.READING,
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in Status],
        value_fn=lambda probe: probe.live.status.value,
    ),
    ProbeSensorDescription(
        key="next_calibration",
        topic=Topic.PLAN,
        device_class=SensorDeviceClass.TIMESTAMP,
        value_fn=lambda probe: _moment(probe.plan.due_at),
        attributes_fn=lambda probe: {
            "rule": probe.plan.rule,
            "tolerance_unreachable": probe.plan.tolerance_unreachable,
        },
    ),
    ProbeSensorDescription(
        key="raw_signal",
        topic=Topic.READING,
        needs_source=True,
        entity_category=EntityCategory.DIAGNOSTIC,
        unit_fn=lambda unit: unit,
        value_fn=lambda probe: _significant(probe.live.raw, 7),
    ),
    ProbeSensorDescription(
        key="baseline",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        unit_fn=lambda unit: unit,
        value_fn=lambda probe: _significant(probe.plan.baseline, 3),
    ),
    ProbeSensorDescription(
        key="sensitivity",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        unit_fn=lambda unit: f"{unit}/%",
        value_fn=lambda probe: _significant(probe.plan.sensitivity, 4),
    ),
    ProbeSensorDescription(
        key="sensitivity_left",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=UnitOfRatio.PERCENTAGE,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
        value_fn=lambda probe: _rounded(probe.plan.health and probe.plan.health.percent_of_new, 1),
    ),
    ProbeSensorDescription(
        key="calibration_interval",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.DAYS,
        suggested_display_precision=1,
        value_fn=lambda probe: _rounded(probe.plan.interval, 2, 1 / DAY),
    ),
    ProbeSensorDescription(
        key="last_calibration",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.TIMESTAMP,
        value_fn=lambda probe: _moment(probe.model.last_calibration),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the sensors of an entry's probes."""
    for probe in hass.data[FLEET].probes_of(entry):
        async_add_entities((ProbeSensor(probe, description) for description in SENSORS), config_subentry_id=probe.id)


class ProbeSensor(ProbeEntity, SensorEntity):
    """A sensor of a probe."""

    entity_description: ProbeSensorDescription

    def __init__(self, probe: Probe, description: ProbeSensorDescription) -> None:
        super().__init__(probe, description)
        self._value: Value = None
        if description.unit_fn and probe.config.unit:
            self._attr_native_unit_of_measurement = description.unit_fn(probe.config.unit)

    @property
    @override
    def native_value(self) -> Value:
        return self._value

    @override
    def _refresh_value(self) -> Value:
        shown, value = self._value, self.entity_description.value_fn(self.probe)
        deadband = self.entity_description.deadband
        if not (deadband and isinstance(shown, float) and isinstance(value, float)) or (
            abs(value - shown) > deadband * shown
        ):
            self._value = value
        return self._value
