"""The actions. Automations rely on their fields' names, and those that change data need an administrator."""

import math
from functools import partial
from typing import Final

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_device_and_config_entry, async_register_admin_service
from homeassistant.util.ulid import ulid_now

from .automations.respond import RESPOND, async_respond
from .const import DOMAIN
from .engine.inputs.validity import TEMPERATURE_RANGE
from .engine.quantities import QUANTITIES
from .engine.records import MaintenanceKind, MaintenanceRecord
from .fleet.manager import FLEET
from .fleet.permissions import may_read
from .helpers import refusal, say
from .probes.probe import Probe
from .probes.recording import checked_maintenance
from .probes.reported import (
    ATTR_ACCURACY,
    ATTR_ASSUME_ZERO,
    ATTR_COVARIANCE,
    ATTR_NOTE,
    ATTR_PRESSURE,
    ATTR_REFERENCE,
    ATTR_REFERENCE_ENTITY,
    ATTR_TEMPERATURE,
    ATTR_TIME,
    ATTR_UNIT,
    COEFFICIENTS,
    FROM_SAMPLES,
    async_save_reported,
    reported_time,
)
from .probes.steps import STEPS
from .probes.summaries import calibration_summary, log_summary, schedule_summary
from .probes.view import view
from .storage.logbook import adding, marking

ATTR_KIND: Final = "kind"
ATTR_RECORD_ID: Final = "record_id"
ATTR_STEP: Final = "step"

MAX_SAMPLES: Final = 1000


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
        **{probatio.Optional(key): _NUMBERS for key in FROM_SAMPLES},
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


async def _async_readable(call: ServiceCall, probes: list[Probe]) -> list[Probe]:
    """Return the probes that the caller may see. An automation is no user, and sees all."""
    if call.context.user_id is None:
        return probes
    user = await call.hass.auth.async_get_user(call.context.user_id)
    return [probe for probe in probes if user and may_read(call.hass, user, probe.id)]


async def _async_calibrate(call: ServiceCall) -> ServiceResponse:
    calibrator = call.hass.data[FLEET].calibrator(_probe(call).id)
    await STEPS[call.data[ATTR_STEP]](calibrator, call.data)
    shown = view(calibrator)
    plain = partial(say, call.hass, markdown=False)
    return {
        "step": shown["step"],
        "message": " ".join(plain(each) for each in (shown["error"], *shown["text"]) if each),
        "details": [plain(each) for each in shown["details"]],
        "choices": [button["data"] for button in shown["buttons"]],
    }


async def _async_record_calibration(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    record, review = await async_save_reported(probe, call.data)
    return calibration_summary(record, probe.model) | {
        "deviation": review.deviation,
        "surprising": review.surprising,
        "doubts": [doubt.key for doubt in review.doubts],
    }


async def _async_record_maintenance(call: ServiceCall) -> ServiceResponse:
    probe, data = _probe(call), call.data
    kind = checked_maintenance(probe, data[ATTR_KIND])
    record = MaintenanceRecord(id=ulid_now(), time=reported_time(probe, data), kind=kind, note=data[ATTR_NOTE])
    await probe.logbook.async_amend(adding(record))
    return {"id": record.id}


async def _async_mark(call: ServiceCall, *, excluded: bool) -> None:
    await _probe(call).logbook.async_amend(marking({call.data[ATTR_RECORD_ID]: excluded}))


async def _async_get_calibrations(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    if not await _async_readable(call, [probe]):
        raise Unauthorized(context=call.context)
    logbook = probe.logbook
    logbook.check_usable()
    return await call.hass.async_add_executor_job(log_summary, logbook.log, logbook.model)


async def _async_get_schedule(call: ServiceCall) -> ServiceResponse:
    probes = await _async_readable(call, list(call.hass.data[FLEET].probes.values()))
    probes.sort(key=lambda probe: (not probe.due, probe.plan.due_at or math.inf))
    return {"probes": [schedule_summary(probe) for probe in probes]}
