"""Making records, for the wizard and the actions alike."""

import time
from typing import Final

from homeassistant.helpers import entity_registry as er

from ..const import MINUTE
from ..coordinator import read_entity
from ..engine.drift.calibration import CalibrationError
from ..engine.oxygen.kinds import OxygenUnit, PointKind
from ..engine.probe_model import ProbeModel, Review
from ..engine.records import CalibrationRecord, MaintenanceKind, Point
from ..helpers import local_time, refusal, translate
from .probe import CLOCK_SLACK, Probe

REFERENCE_MAX_AGE: Final = 30 * MINUTE
# Keeps records in the order in which they were made, even within one tick of the clock.
_TICK: Final = 0.001
_REFERENCE_UNITS: Final = {"%": OxygenUnit.PERCENT, "mg/l": OxygenUnit.MG_PER_L, "ppm": OxygenUnit.MG_PER_L}


def recording_time(probe: Probe, age: float = 0.0, after: float | None = None) -> float:
    """Return the time of something that happened `age` seconds ago, but after the record made at `after`.

    A clock that is behind the log would file the new record under the old ones, where it would have no effect.
    """
    now, latest = time.time(), probe.logbook.latest
    if latest > now + CLOCK_SLACK:
        raise refusal("clock_behind", now=local_time(now), latest=local_time(latest))
    return max(now - age, (latest if after is None else after) + _TICK)


def check_not_future(moment: float) -> None:
    """Refuse a time that has not come yet."""
    if moment > time.time() + MINUTE:
        raise refusal("future_time", time=local_time(moment))


def no_signal(probe: Probe) -> Exception:
    """Return the error that says why the probe has no signal to calibrate with."""
    status = translate(probe.hass, "entity", f"sensor.status.state.{probe.live.status}")
    return refusal("no_signal", status=status)


def read_reference(probe: Probe, entity_id: str) -> tuple[float, OxygenUnit]:
    """Return the present value and unit of a reference sensor."""
    registered = er.async_get(probe.hass).async_get(entity_id)
    if entity_id == probe.config.channel or (registered and registered.config_subentry_id == probe.id):
        raise refusal("own_reference", entity_id=entity_id)
    reading = read_entity(probe.hass, entity_id, REFERENCE_MAX_AGE)
    if reading.value is None:
        raise refusal("reference_unavailable", entity_id=entity_id)
    if (unit := _REFERENCE_UNITS.get((reading.unit or "").lower())) is None:
        raise refusal("reference_unit", entity_id=entity_id)
    return reading.value, unit


async def async_reference_point(probe: Probe, reference: float, unit: OxygenUnit, accuracy: float | None) -> Point:
    """Pair a reference reading with the probe's signal in the tank now."""
    await probe.source.async_refresh()
    probe.async_update()
    live = probe.live
    if live.raw is None or not live.in_tank:
        raise no_signal(probe)
    if live.conditions.temperature is None and probe.config.needs_temperature:
        raise refusal("no_water_temperature")
    return Point(
        kind=PointKind.REFERENCE,
        samples=(live.raw,),
        conditions=live.conditions,
        reference=reference,
        unit=unit,
        accuracy=accuracy,
        resolution=probe.resolution,
    )


async def async_review(probe: Probe, record: CalibrationRecord, after: MaintenanceKind | None = None) -> Review:
    """Run `review` off the event loop."""
    return await probe.hass.async_add_executor_job(review, probe.model, record, after)


def review(model: ProbeModel, record: CalibrationRecord, after: MaintenanceKind | None = None) -> Review:
    """Judge a calibration before it is saved, or raise ServiceValidationError with the reason to refuse it."""
    try:
        return model.review(record, after)
    except CalibrationError as err:
        raise refusal(f"calibration_{err.reason}", **err.placeholders) from err
