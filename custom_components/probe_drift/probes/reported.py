"""Calibrations that an action reports whole, with no run and nobody there to ask."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Final

from homeassistant.components import persistent_notification
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from ..const import DOMAIN
from ..engine.probe_model import UNKNOWN, Review
from ..engine.records import REFERENCE, CalibrationRecord, Coefficients, Conditions, Point, ProbeLog
from ..helpers import local_time, phrase, refusal, say
from ..storage.logbook import adding
from .probe import Probe
from .recording import (
    async_reference_point,
    check_not_future,
    heed,
    read_reference,
    recording_time,
    reference_unit,
    review,
    tank_of,
    trusted_conditions,
    with_given,
)
from .sampling import standards_of

ATTR_ACCURACY: Final = "accuracy"
ATTR_AIR: Final = "air"
ATTR_ASSUME_ZERO: Final = "assume_zero"
ATTR_BUFFERS: Final = "buffers"
ATTR_COVARIANCE: Final = "covariance"
ATTR_NOTE: Final = "note"
ATTR_PRESSURE: Final = "pressure"
ATTR_REFERENCE: Final = "reference"
ATTR_REFERENCE_ENTITY: Final = "reference_entity_id"
ATTR_REFERENCES: Final = "references"
ATTR_SAMPLES: Final = "samples"
ATTR_TEMPERATURE: Final = "temperature"
ATTR_TIME: Final = "time"
ATTR_UNIT: Final = "unit"
ATTR_ZERO: Final = "zero"
COEFFICIENTS: Final = ("baseline", "sensitivity", "baseline_se", "sensitivity_se")

FROM_SAMPLES: Final = frozenset({ATTR_AIR, ATTR_ZERO, ATTR_SAMPLES, ATTR_REFERENCES, ATTR_BUFFERS})
_FROM_COEFFICIENTS: Final = frozenset({*COEFFICIENTS, ATTR_COVARIANCE})
_WAYS: Final = (FROM_SAMPLES, _FROM_COEFFICIENTS, {ATTR_REFERENCE}, {ATTR_REFERENCE_ENTITY})
EARLIEST_YEAR: Final = 1971
LATEST_YEAR: Final = 8999


async def async_save_reported(probe: Probe, data: Mapping[str, Any]) -> tuple[CalibrationRecord, Review]:
    """Save the calibration that an action's fields describe. Raises HomeAssistantError."""
    (record,) = probe.logbook.stand_ins.stamp(ProbeLog((await _async_calibration_from(probe, data),))).calibrations
    tank = UNKNOWN if ATTR_TIME in data else tank_of(probe)
    try:
        reviewed = await probe.hass.async_add_executor_job(review, probe.model, record, None, tank)
        has_zero = reviewed.calibration.baseline_measured or probe.model.line_known or probe.model.calibrated
        if not has_zero and not data[ATTR_ASSUME_ZERO]:
            raise refusal("zero_needed")
        await probe.logbook.async_amend(adding(record))
    except HomeAssistantError:
        if ATTR_REFERENCE in data or ATTR_REFERENCE_ENTITY in data:
            heed(probe, record.points[0])
        raise
    if reviewed.doubts:
        _tell_of_doubts(probe, record, reviewed)
    return record, reviewed


def _tell_of_doubts(probe: Probe, record: CalibrationRecord, reviewed: Review) -> None:
    """Say what the dialog would have asked about, since an automation seldom reads a response."""
    words = [phrase(doubt.key, **doubt.numbers) for doubt in reviewed.doubts]
    words.append(phrase("doubted_advice", name=probe.name, time=local_time(record.time)))
    persistent_notification.async_create(
        probe.hass,
        "\n\n".join(say(probe.hass, each) for each in words),
        say(probe.hass, phrase("doubted_title", name=probe.name), markdown=False),
        f"{DOMAIN}_doubted_{probe.id}",
    )


async def _async_calibration_from(probe: Probe, data: Mapping[str, Any]) -> CalibrationRecord:
    """Return the calibration that an action describes, in exactly one of the ways."""
    if sum(not way.isdisjoint(data) for way in _WAYS) != 1 or {ATTR_BUFFERS, ATTR_REFERENCES} <= data.keys():
        raise refusal("one_way_only")
    record = CalibrationRecord(id=ulid_now(), time=reported_time(probe, data), note=data[ATTR_NOTE])
    if not _FROM_COEFFICIENTS.isdisjoint(data):
        return replace(record, coefficients=_coefficients(probe, data))
    if not FROM_SAMPLES.isdisjoint(data):
        return replace(record, points=_points(probe, data))
    if ATTR_TIME in data:
        raise refusal("reference_is_now")
    if ATTR_REFERENCE in data:
        value, unit = data[ATTR_REFERENCE], _unit_of(probe, data)
    else:
        value, unit = read_reference(probe, data[ATTR_REFERENCE_ENTITY])
    point = await async_reference_point(probe, value, unit, data.get(ATTR_ACCURACY), **_given(data))
    return replace(record, points=(point,))


def reported_time(probe: Probe, data: Mapping[str, Any]) -> float:
    """Return the time that an action gives, or else now."""
    if ATTR_TIME not in data:
        return recording_time(probe)
    if not EARLIEST_YEAR <= data[ATTR_TIME].year <= LATEST_YEAR:
        raise refusal("impossible_time", time=data[ATTR_TIME].isoformat())
    check_not_future(moment := dt_util.as_utc(data[ATTR_TIME]).timestamp())
    return moment


def _conditions(probe: Probe, data: Mapping[str, Any]) -> Conditions:
    # Today's sensors say nothing about a day in the past.
    return with_given(Conditions() if ATTR_TIME in data else trusted_conditions(probe), _given(data))


def _given(data: Mapping[str, Any]) -> dict[str, float]:
    return {name: data[name] for name in (ATTR_TEMPERATURE, ATTR_PRESSURE) if name in data}


def _unit_of(probe: Probe, data: Mapping[str, Any]) -> str:
    return reference_unit(probe, data.get(ATTR_UNIT, probe.quantity.units[-1]), ATTR_REFERENCE)


def _coefficients(probe: Probe, data: Mapping[str, Any]) -> Coefficients:
    if missing := [name for name in COEFFICIENTS if name not in data]:
        raise refusal("missing_coefficients", missing=", ".join(missing))
    return Coefficients(
        **{name: data[name] for name in COEFFICIENTS},
        covariance=data.get(ATTR_COVARIANCE, 0.0),
        conditions=_conditions(probe, data),
    )


def _points(probe: Probe, data: Mapping[str, Any]) -> tuple[Point, ...]:
    kind, levels = ("buffer", ATTR_BUFFERS) if ATTR_BUFFERS in data else (REFERENCE, ATTR_REFERENCES)
    samples, references = data.get(ATTR_SAMPLES, []), data.get(levels, [])
    if len(samples) != len(references):
        raise refusal("unpaired_samples", samples=str(len(samples)), references=str(len(references)))
    point = partial(Point, conditions=_conditions(probe, data))
    points = [point(kind=key, samples=tuple(data[key])) for key in (ATTR_AIR, ATTR_ZERO) if key in data]
    points += [
        point(
            kind=kind, samples=(sample,), reference=level, unit=_unit_of(probe, data), accuracy=data.get(ATTR_ACCURACY)
        )
        for sample, level in zip(samples, references, strict=True)
    ]
    for each in points:
        if each.kind != REFERENCE and not standards_of(probe, each.kind):
            raise refusal("other_quantity", name=each.kind)
    return tuple(points)
