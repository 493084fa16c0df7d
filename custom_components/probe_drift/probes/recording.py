"""Making records, for the wizard and the actions alike."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Final

from homeassistant.helpers import entity_registry as er

from ..const import MAX_NOTE_LENGTH, MINUTE
from ..coordinator import read_entity
from ..engine.drift.calibration import CalibrationError
from ..engine.probe_model import UNKNOWN, ProbeModel, Review, Tank
from ..engine.records import REFERENCE, CalibrationRecord, Conditions, MaintenanceKind, Point
from ..helpers import local_time, refusal, translate
from .config import CONF_TEMPERATURE
from .position import Phase
from .probe import CLOCK_SLACK, Probe

REFERENCE_MAX_AGE: Final = 30 * MINUTE
# °C. Where the temperature is not known, a concentration is at most the share of saturation that it is in such water.
WARMEST: Final = 35.0
# Keeps records in the order in which they were made, even within one tick of the clock.
_TICK: Final = 0.001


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


def checked_note(note: str) -> str:
    """Return a note. Raises ServiceValidationError now, rather than after minutes of measuring."""
    if len(note) > MAX_NOTE_LENGTH:
        raise refusal("note_too_long", limit=str(MAX_NOTE_LENGTH))
    return note


def checked_maintenance(probe: Probe, kind: MaintenanceKind) -> MaintenanceKind:
    """Return a kind of maintenance, unless it cannot be done to such a probe."""
    if kind not in probe.quantity.maintenance:
        raise refusal("other_quantity", name=kind)
    return kind


def trusted_conditions(probe: Probe) -> Conditions:
    """Return the present conditions, without a temperature that is in doubt."""
    probe.async_update()
    conditions = probe.live.conditions
    return replace(conditions, temperature=None) if CONF_TEMPERATURE in probe.doubtful else conditions


def tank_of(probe: Probe) -> Tank:
    """Return what is known of the water just now, to judge a calibration by."""
    conditions = trusted_conditions(probe)
    signal = probe.live.raw if probe.position.phase is Phase.IN_TANK else None
    return Tank(signal, conditions, probe.inputs.gate.flat_line.noise)


def read_reference(probe: Probe, entity_id: str) -> tuple[float, str]:
    """Return the present value and unit of a reference sensor."""
    registered = er.async_get(probe.hass).async_get(entity_id)
    if entity_id == probe.config.channel or (registered and registered.config_subentry_id == probe.id):
        raise refusal("own_reference", entity_id=entity_id)
    reading = read_entity(probe.hass, entity_id, REFERENCE_MAX_AGE)
    if reading.value is None:
        raise refusal("reference_unavailable", entity_id=entity_id)
    return reading.value, reference_unit(probe, reading.unit, entity_id)


def reference_unit(probe: Probe, spelling: str | None, source: str) -> str:
    """Return the unit that a reference is in. Where the quantity has only one, it need not be named."""
    units = probe.quantity.units
    if (unit := probe.quantity.unit_named(spelling) if spelling else units[0] if len(units) == 1 else None) is None:
        raise refusal(
            "reference_unit", entity_id=source, units=f" {translate(probe.hass, 'common', 'or')} ".join(sorted(units))
        )
    return unit


async def async_reference_point(
    probe: Probe, reference: float, unit: str, accuracy: float | None, **given: float
) -> Point:
    """Pair a reference reading with the probe's signal in the tank now, and any conditions that were `given`."""
    await probe.source.async_refresh()
    conditions, live = with_given(trusted_conditions(probe), given), probe.live
    if live.raw is None or not live.in_tank:
        raise no_signal(probe)
    if conditions.temperature is None and probe.config.needs_temperature:
        raise refusal("no_water_temperature")
    return Point(
        kind=REFERENCE,
        samples=(live.raw,),
        conditions=conditions,
        reference=reference,
        unit=unit,
        accuracy=accuracy,
        resolution=probe.resolution,
    )


def with_given(conditions: Conditions, given: Mapping[str, Any]) -> Conditions:
    """Return conditions with the values that the owner gave."""
    return replace(conditions, assumed=conditions.assumed.difference(given), **given)


def heed(probe: Probe, point: Point) -> None:
    """Doubt a probe that reads far above a reference which has not been saved, and may never be."""
    estimate, limits = probe.live.estimate, probe.quantity.limits
    if estimate is None or point.reference is None or not limits.falls_are_real:
        return
    factor = 1.0
    if point.unit != probe.quantity.outputs[0].unit:
        conditions = point.conditions
        if conditions.temperature is None:
            conditions = replace(conditions, temperature=WARMEST)
        both = probe.model.read(probe.model_time(), point.samples[0], conditions)
        if both is None or not both.concentration:
            return
        factor = both.value / both.concentration
    level, margin = factor * point.reference, factor * (point.accuracy or 0.0)
    # A reading that agrees replaces an earlier dispute. An error code, or a slip that is far too high, does not.
    if limits.plausible[0] <= level <= estimate.value + limits.near:
        # Dated just before now, so that any record from now on settles it.
        probe.evidence.dispute = (max(time.time() - 1, probe.logbook.latest), level + margin)
        probe.async_update()


def review(
    model: ProbeModel, record: CalibrationRecord, after: MaintenanceKind | None = None, tank: Tank = UNKNOWN
) -> Review:
    """Judge a calibration before it is saved, or raise ServiceValidationError with the reason to refuse it."""
    try:
        return model.review(record, after, tank)
    except CalibrationError as err:
        raise refusal(f"calibration_{err.reason}", **err.placeholders) from err
