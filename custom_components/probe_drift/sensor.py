"""A probe's sensors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorEntityDescription, SensorStateClass
from homeassistant.const import EntityCategory, UnitOfRatio, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .const import DAY, Z_95
from .coordinator import ProbeDriftConfigEntry
from .engine.quantities import QUANTITIES
from .engine.quantity import Output
from .entity import ProbeEntity, ProbeEntityDescription
from .fleet.manager import FLEET
from .probes.probe import Probe, Topic
from .probes.response import response_times
from .probes.status import Status

PARALLEL_UPDATES = 0

type Value = float | str | datetime | None


@dataclass(frozen=True, kw_only=True)
class ProbeSensorDescription(ProbeEntityDescription, SensorEntityDescription):
    """Describes a sensor of a probe."""

    value_fn: Callable[[Probe], Value]
    # From the units of the signal and of the level.
    unit_fn: Callable[[str, str], str] | None = None
    # A slow value moves only by more than this share of itself, to spare the recorder a row at every poll.
    deadband: float = 0.0
    # The decimals to round to.
    digits: int | None = None


def _significant(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _moment(time: float | None) -> datetime | None:
    return None if time is None else dt_util.utc_from_timestamp(time)


def _output_sensors(index: int, output: Output) -> tuple[ProbeSensorDescription, ProbeSensorDescription]:
    """Return the sensors of an estimate's value or concentration, and of its ±."""

    def margin(probe: Probe) -> float | None:
        std = probe.live.estimate and probe.live.estimate[2 * index + 1]
        return std and Z_95 * std

    value = ProbeSensorDescription(
        key=output.key,
        topic=Topic.READING,
        needs_source=True,
        device_class=SensorDeviceClass(output.key) if output.key in SensorDeviceClass else None,
        native_unit_of_measurement=output.unit,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=output.digits,
        value_fn=lambda probe: probe.live.estimate and probe.live.estimate[2 * index],
        digits=3,
    )
    uncertainty = replace(
        value,
        key=f"{output.key}_uncertainty",
        device_class=None,
        state_class=None,
        deadband=0.05,
        value_fn=margin,
        digits=output.digits + 1,
    )
    return value, uncertainty


OUTPUT_SENSORS: Final = {
    name: [sensor for numbered in enumerate(quantity.outputs) for sensor in _output_sensors(*numbered)]
    for name, quantity in QUANTITIES.items()
}
SENSORS: Final = (
    ProbeSensorDescription(
        key="status",
        topic=Topic.READING,
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in Status],
        value_fn=lambda probe: str(probe.live.status),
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
        unit_fn=lambda unit, _: unit,
        value_fn=lambda probe: _significant(probe.live.raw, 7),
    ),
    ProbeSensorDescription(
        key="baseline",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        unit_fn=lambda unit, _: unit,
        value_fn=lambda probe: _significant(probe.plan.baseline, 3),
    ),
    ProbeSensorDescription(
        key="sensitivity",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        unit_fn=lambda unit, level: f"{unit}/{level}",
        value_fn=lambda probe: _significant(probe.plan.sensitivity, 4),
    ),
    ProbeSensorDescription(
        key="sensitivity_left",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=UnitOfRatio.PERCENTAGE,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
        value_fn=lambda probe: probe.plan.health and probe.plan.health.percent_of_new,
        digits=1,
    ),
    ProbeSensorDescription(
        key="calibration_interval",
        topic=Topic.PLAN,
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.DAYS,
        suggested_display_precision=1,
        value_fn=lambda probe: probe.plan.interval and probe.plan.interval / DAY,
        digits=2,
    ),
    ProbeSensorDescription(
        key="response_time",
        topic=Topic.LOG,
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        suggested_display_precision=0,
        value_fn=lambda probe: next(reversed(response_times(probe.logbook.log)), None),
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
        descriptions = (*OUTPUT_SENSORS[probe.quantity.name], *SENSORS)
        async_add_entities((ProbeSensor(probe, each) for each in descriptions), config_subentry_id=probe.id)


class ProbeSensor(ProbeEntity, SensorEntity):
    """A sensor of a probe."""

    entity_description: ProbeSensorDescription

    def __init__(self, probe: Probe, description: ProbeSensorDescription) -> None:
        super().__init__(probe, description)
        self._value: Value = None
        if description.unit_fn and probe.config.unit:
            self._attr_native_unit_of_measurement = description.unit_fn(probe.config.unit, probe.quantity.units[-1])

    @property
    @override
    def native_value(self) -> Value:
        return self._value

    @override
    def _refresh_value(self) -> Value:
        description, shown = self.entity_description, self._value
        value = description.value_fn(self.probe)
        if description.digits is None or not isinstance(value, float):
            self._value = value
        elif not (isinstance(shown, float) and abs(value - shown) <= description.deadband * shown):
            # Adding zero turns −0.0 into 0.0.
            self._value = round(value, description.digits) + 0.0
        return self._value
