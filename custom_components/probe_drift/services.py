"""The actions. Those that change data need an administrator."""

import math
from functools import partial

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse, callback
from homeassistant.helpers.service import async_get_device_and_config_entry, async_register_admin_service

from .actions import schemas
from .actions.records import async_calibration_from, service_from
from .const import DOMAIN
from .fleet import FLEET
from .messages import refusal
from .probes.probe import Probe
from .probes.recording import async_review
from .storage.logbook import adding, marking
from .summaries import calibration_summary, log_summary, schedule_summary


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    changing = partial(async_register_admin_service, hass, DOMAIN)
    changing("record_calibration", _async_record_calibration, schemas.CALIBRATION, SupportsResponse.OPTIONAL)
    changing("record_service", _async_record_service, schemas.SERVICE, SupportsResponse.OPTIONAL)
    changing("exclude_calibration", partial(_async_mark, excluded=True), schemas.RECORD)
    changing("restore_calibration", partial(_async_mark, excluded=False), schemas.RECORD)
    reading = partial(hass.services.async_register, DOMAIN, supports_response=SupportsResponse.ONLY)
    reading("get_calibrations", _async_get_calibrations, schemas.PROBE)
    reading("get_schedule", _async_get_schedule, probatio.Schema({}))


def _probe(call: ServiceCall) -> Probe:
    device, _ = async_get_device_and_config_entry(call.hass, DOMAIN, call.data[ATTR_DEVICE_ID])
    probes = call.hass.data[FLEET].probes
    for _, identifier in device.identifiers:
        if identifier in probes:
            return probes[identifier]
    raise refusal("not_a_probe", device=device.name_by_user or device.name or device.id)


async def _async_record_calibration(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    record = await async_calibration_from(probe, call.data)
    review = await async_review(probe, record)
    has_zero = review.calibration.baseline_measured or probe.model.zero_known or probe.model.calibrated
    if not has_zero and not call.data[schemas.ATTR_ASSUME_ZERO]:
        raise refusal("zero_needed")
    await probe.logbook.async_amend(adding(record))
    return calibration_summary(record, probe.model) | {"deviation": review.deviation, "surprising": review.surprising}


async def _async_record_service(call: ServiceCall) -> ServiceResponse:
    probe = _probe(call)
    record = service_from(probe, call.data)
    await probe.logbook.async_amend(adding(record))
    return {"id": record.id}


async def _async_mark(call: ServiceCall, *, excluded: bool) -> None:
    await _probe(call).logbook.async_amend(marking({call.data[schemas.ATTR_RECORD_ID]: excluded}))


async def _async_get_calibrations(call: ServiceCall) -> ServiceResponse:
    logbook = _probe(call).logbook
    logbook.check_usable()
    return await call.hass.async_add_executor_job(log_summary, logbook.log, logbook.model)


async def _async_get_schedule(call: ServiceCall) -> ServiceResponse:
    probes = sorted(
        call.hass.data[FLEET].probes.values(), key=lambda probe: (not probe.due, probe.outlook.due_at or math.inf)
    )
    return {"probes": [schedule_summary(probe) for probe in probes]}
