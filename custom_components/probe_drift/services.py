"""The actions. Automations rely on their fields' names, and those that change data need an administrator."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Final

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_device_and_config_entry, async_register_admin_service
from homeassistant.util import dt as dt_util
from homeassistant.util.ulid import ulid_now

from .automations.respond import RESPOND, async_respond
from .const import DOMAIN
from .engine.inputs.validity import TEMPERATURE_RANGE
from .engine.quantities import QUANTITIES
from .engine.records import (
    REFERENCE,
    CalibrationRecord,
    Coefficients,
    Conditions,
    MaintenanceKind,
    MaintenanceRecord,
    Point,
    ProbeLog,
)
from .fleet.manager import FLEET
from .helpers import refusal, say
from .probes.probe import Probe
from .probes.recording import (
    async_reference_point,
    async_review,
    check_not_future,
    read_reference,
    recording_time,
    reference_unit,
    trusted_conditions,
)
from .probes.sampling import standards_of
from .probes.steps import STEPS
from .probes.summaries import calibration_summary, log_summary, schedule_summary
from .probes.view import view
from .storage.logbook import adding, marking

ATTR_ACCURACY: Final = "accuracy"
ATTR_AIR: Final = "air"
ATTR_ASSUME_ZERO: Final = "assume_zero"
ATTR_BUFFERS: Final = "buffers"
ATTR_COVARIANCE: Final = "covariance"
ATTR_KIND: Final = "kind"
ATTR_NOTE: Final = "note"
ATTR_PRESSURE: Final = "pressure"
ATTR_RECORD_ID: Final = "record_id"
ATTR_REFERENCE: Final = "reference"
ATTR_REFERENCE_ENTITY: Final = "reference_entity_id"
ATTR_REFERENCES: Final = "references"
ATTR_SAMPLES: Final = "samples"
ATTR_STEP: Final = "step"
ATTR_TEMPERATURE: Final = "temperature"
ATTR_TIME: Final = "time"
ATTR_UNIT: Final = "unit"
ATTR_ZERO: Final = "zero"
COEFFICIENTS: Final = ("baseline", "sensitivity", "baseline_se", "sensitivity_se")

MAX_SAMPLES: Final = 1000
_FROM_SAMPLES: Final = frozenset({ATTR_AIR, ATTR_ZERO, ATTR_SAMPLES, ATTR_REFERENCES, ATTR_BUFFERS})
_FROM_COEFFICIENTS: Final = frozenset({*COEFFICIENTS, ATTR_COVARIANCE})
_WAYS: Final = (_FROM_SAMPLES, _FROM_COEFFICIENTS, {ATTR_REFERENCE}, {ATTR_REFERENCE_ENTITY})
EARLIEST_YEAR: Final = 1971
LATEST_YEAR: Final = 8999


def _finite(value: object) -> float:
    number: float = probatio.Coerce(float)(value)
    if isinstance(value, bool) or not math.isfinite(number):
        raise probatio.Invalid("expected a finite number")
    return number


def _unit(spelling: str) -> str:
    if not any(quantity.unit_named(spelling) for quantity in QUANTITIES.values()):
        raise probatio.Invalid("expected a unit such as %, mg/L or pH")
    return spelling


_NUMBERS = probatio.All(cv.ensure_list, probatio.Length(min=1, max=MAX_SAMPLES), [_finite])

PROBE = probatio.Schema({probatio.Required(ATTR_DEVICE_ID): cv.string})
RECORD = PROBE.extend({probatio.Required(ATTR_RECORD_ID): cv.string})
_NEW_RECORD = PROBE.extend(
    {probatio.Optional(ATTR_TIME): cv.datetime, probatio.Optional(ATTR_NOTE, default=""): cv.string}
)
MAINTENANCE = _NEW_RECORD.extend({probatio.Required(ATTR_KIND): probatio.Coerce(MaintenanceKind)})
CALIBRATION = _NEW_RECORD.extend(
    {
        **{probatio.Optional(key): _NUMBERS for key in _FROM_SAMPLES},
        **{
            probatio.Optional(key): _finite
            for key in (*COEFFICIENTS, ATTR_COVARIANCE, ATTR_REFERENCE, ATTR_TEMPERATURE, ATTR_PRESSURE)
        },
        probatio.Optional(ATTR_REFERENCE_ENTITY): cv.entity_id,
        probatio.Optional(ATTR_UNIT): probatio.All(cv.string, _unit),
        probatio.Optional(ATTR_ACCURACY): probatio.All(_finite, probatio.Range(min=0)),
        probatio.Optional(ATTR_ASSUME_ZERO, default=False): cv.boolean,
    }
)
STEP = PROBE.extend(
    {
        probatio.Optional(ATTR_STEP, default="next"): probatio.In(STEPS),
        probatio.Optional(ATTR_KIND): probatio.Coerce(MaintenanceKind),
        probatio.Optional(ATTR_TEMPERATURE): probatio.All(_finite, probatio.Range(*TEMPERATURE_RANGE)),
        **{probatio.Optional(key): cv.string for key in ("method", "point")},
        **{probatio.Optional(key): _finite for key in (ATTR_REFERENCE, "signal")},
    }
)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    changing = partial(async_register_admin_service, hass, DOMAIN)
    changing("record_calibration", _async_record_calibration, CALIBRATION, SupportsResponse.OPTIONAL)
    changing("calibrate", _async_calibrate, STEP, SupportsResponse.OPTIONAL)
    changing("record_service", _async_record_maintenance, MAINTENANCE, SupportsResponse.OPTIONAL)
    changing("exclude_calibration", partial(_async_mark, excluded=True), RECORD)
    changing("restore_calibration", partial(_async_mark, excluded=False), RECORD)
    changing("respond_to_alarm", async_respond, RESPOND, SupportsResponse.OPTIONAL)
    reading = partial(hass.services.async_register, DOMAIN, supports_response=SupportsResponse.ONLY)
    reading("get_calibrations", _async_get_calibrations, PROBE)
    reading("get_schedule", _async_get_schedule, probatio.Schema({}))


def _probe(call: ServiceCall) -> Probe:
    device, _ = async_get_device_and_config_entry(call.hass, DOMAIN, call.data[ATTR_DEVICE_ID])
    probes = call.hass.data[FLEET].probes
    for _, identifier in device.identifiers:
        if identifier in probes:
            return probes[identifier]
    raise refusal("not_a_probe", device=device.name_by_user or device.name or device.id)


async def _async_calibrate(call: ServiceCall) -> ServiceResponse:
    calibrator = call.hass.data[FLEET].calibrator(_probe(call).id)
    await STEPS[call.data[ATTR_STEP]](calibrator, call.data)
    shown = view(calibrator)
    message = " ".join(say(call.hass, each, markdown=False) for each in (shown["error"], *shown["text"]) if each)
    return {"step": shown["step"], "message": message, "choices": [button["data"] for button in shown["buttons"]]}


async def _async_record_calibration(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    (record,) = probe.logbook.stand_ins.stamp(ProbeLog((await _async_calibration_from(probe, call.data),))).calibrations
    review = await async_review(probe, record)
    has_zero = review.calibration.baseline_measured or probe.model.line_known or probe.model.calibrated
    if not has_zero and not call.data[ATTR_ASSUME_ZERO]:
        raise refusal("zero_needed")
    await probe.logbook.async_amend(adding(record))
    return calibration_summary(record, probe.model) | {
        "deviation": review.deviation,
        "surprising": review.surprising,
        "doubts": [doubt.key for doubt in review.doubts],
    }


async def _async_record_maintenance(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    record = _maintenance_from(probe, call.data)
    await probe.logbook.async_amend(adding(record))
    return {"id": record.id}


async def _async_mark(call: ServiceCall, *, excluded: bool) -> None:
    await _probe(call).logbook.async_amend(marking({call.data[ATTR_RECORD_ID]: excluded}))


async def _async_get_calibrations(call: ServiceCall) -> ServiceResponse:
    logbook = _probe(call).logbook
    logbook.check_usable()
    return await call.hass.async_add_executor_job(log_summary, logbook.log, logbook.model)


async def _async_get_schedule(call: ServiceCall) -> ServiceResponse:
    probes = sorted(
        call.hass.data[FLEET].probes.values(), key=lambda probe: (not probe.due, probe.plan.due_at or math.inf)
    )
    return {"probes": [schedule_summary(probe) for probe in probes]}


def _maintenance_from(probe: Probe, data: Mapping[str, Any]) -> MaintenanceRecord:
    """Return the maintenance that an action describes."""
    return MaintenanceRecord(id=ulid_now(), time=_time(probe, data), kind=data[ATTR_KIND], note=data[ATTR_NOTE])


async def _async_calibration_from(probe: Probe, data: Mapping[str, Any]) -> CalibrationRecord:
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
        value, unit = data[ATTR_REFERENCE], _unit_of(probe, data)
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
    known = Conditions() if ATTR_TIME in data else trusted_conditions(probe)
    given = {name: data[name] for name in (ATTR_TEMPERATURE, ATTR_PRESSURE) if name in data}
    return replace(known, assumed=known.assumed.difference(given), **given)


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
