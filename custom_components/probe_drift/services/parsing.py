"""An action's fields as a record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Final

from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from ..engine.records import CalibrationRecord, Coefficients, Conditions, Point, PointKind, ServiceRecord
from ..messages import refusal
from ..probes.probe import Probe
from ..probes.recording import async_reference_point, check_not_future, read_reference, recording_time
from .schemas import (
    ATTR_ACCURACY,
    ATTR_AIR,
    ATTR_COVARIANCE,
    ATTR_KIND,
    ATTR_NOTE,
    ATTR_PRESSURE,
    ATTR_REFERENCE,
    ATTR_REFERENCE_ENTITY,
    ATTR_REFERENCES,
    ATTR_SAMPLES,
    ATTR_TEMPERATURE,
    ATTR_TIME,
    ATTR_UNIT,
    ATTR_ZERO,
    COEFFICIENTS,
)

_FROM_SAMPLES: Final = frozenset({ATTR_AIR, ATTR_ZERO, ATTR_SAMPLES, ATTR_REFERENCES})
_FROM_COEFFICIENTS: Final = frozenset({*COEFFICIENTS, ATTR_COVARIANCE})
_WAYS: Final = (_FROM_SAMPLES, _FROM_COEFFICIENTS, {ATTR_REFERENCE}, {ATTR_REFERENCE_ENTITY})
EARLIEST_YEAR: Final = 1971
LATEST_YEAR: Final = 8999


def service_from(probe: Probe, data: Mapping[str, Any]) -> ServiceRecord:
    """Return the service that an action describes."""
    return ServiceRecord(id=ulid_now(), time=_time(probe, data), kind=data[ATTR_KIND], note=data[ATTR_NOTE])


async def async_calibration_from(probe: Probe, data: Mapping[str, Any]) -> CalibrationRecord:
    """Return the calibration that an action describes, in exactly one of the ways."""
    if sum(not way.isdisjoint(data) for way in _WAYS) != 1:
        raise refusal("one_way_only")
    record = CalibrationRecord(id=ulid_now(), time=_time(probe, data), note=data[ATTR_NOTE])
    if not _FROM_COEFFICIENTS.isdisjoint(data):
        return replace(record, coefficients=_coefficients(probe, data))
    if not _FROM_SAMPLES.isdisjoint(data):
        return replace(record, points=_points(probe, data))
    if ATTR_TIME in data:
        raise refusal("reference_is_now")
    if ATTR_REFERENCE in data:
        value, unit = data[ATTR_REFERENCE], data[ATTR_UNIT]
    else:
        value, unit = read_reference(probe, data[ATTR_REFERENCE_ENTITY])
    point = await async_reference_point(probe, value, unit, data.get(ATTR_ACCURACY))
    return replace(record, points=(replace(point, conditions=_conditions(probe, data)),))


def _time(probe: Probe, data: Mapping[str, Any]) -> float:
    if ATTR_TIME not in data:
        return recording_time(probe)
    if not EARLIEST_YEAR <= data[ATTR_TIME].year <= LATEST_YEAR:
        raise refusal("impossible_time", time=data[ATTR_TIME].isoformat())
    check_not_future(moment := dt_util.as_utc(data[ATTR_TIME]).timestamp())
    return moment


def _conditions(probe: Probe, data: Mapping[str, Any]) -> Conditions:
    # Today's sensors say nothing about a day in the past.
    known = Conditions() if ATTR_TIME in data else probe.surroundings.read()
    return Conditions(
        data.get(ATTR_TEMPERATURE, known.temperature), data.get(ATTR_PRESSURE, known.pressure), known.salinity
    )


def _coefficients(probe: Probe, data: Mapping[str, Any]) -> Coefficients:
    if missing := [name for name in COEFFICIENTS if name not in data]:
        raise refusal("missing_coefficients", missing=", ".join(missing))
    return Coefficients(
        **{name: data[name] for name in COEFFICIENTS},
        covariance=data.get(ATTR_COVARIANCE, 0.0),
        conditions=_conditions(probe, data),
    )


def _points(probe: Probe, data: Mapping[str, Any]) -> tuple[Point, ...]:
    samples, references = data.get(ATTR_SAMPLES, []), data.get(ATTR_REFERENCES, [])
    if len(samples) != len(references):
        raise refusal("unpaired_samples", samples=str(len(samples)), references=str(len(references)))
    conditions = _conditions(probe, data)
    arranged = [
        Point(kind=kind, samples=tuple(data[key]), conditions=conditions)
        for key, kind in ((ATTR_AIR, PointKind.AIR), (ATTR_ZERO, PointKind.ZERO))
        if key in data
    ]
    compared = [
        Point(
            kind=PointKind.REFERENCE,
            samples=(sample,),
            conditions=conditions,
            reference=reference,
            unit=data[ATTR_UNIT],
            accuracy=data.get(ATTR_ACCURACY),
        )
        for sample, reference in zip(samples, references, strict=True)
    ]
    return (*arranged, *compared)
