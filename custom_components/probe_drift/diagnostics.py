"""Diagnostics of a source and its probes."""

from typing import Any, Final

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.const import CONF_PASSWORD, CONF_URL, CONF_USERNAME
from homeassistant.core import HomeAssistant

from .const import CONF_SERIAL
from .coordinator import ProbeDriftConfigEntry
from .engine.records import ProbeLog
from .fleet.manager import FLEET
from .probes.probe import Probe
from .probes.summaries import log_summary, schedule_summary
from .storage.format import conditions_json

TO_REDACT: Final = {CONF_PASSWORD, CONF_SERIAL, CONF_URL, CONF_USERNAME, "note", "ahead_note"}
LATEST_RECORDS: Final = 100


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> dict[str, Any]:
    """Return what a bug report needs, without logins, addresses or notes."""
    probes = [_probe_diagnostics(probe) for probe in hass.data[FLEET].probes_of(entry)]
    stored = {"data": dict(entry.data), "options": dict(entry.options)}
    return async_redact_data({**stored, "model_in_use": hass.data[FLEET].settings.model, "probes": probes}, TO_REDACT)


def _probe_diagnostics(probe: Probe) -> dict[str, Any]:
    log, live, compensation = probe.logbook.log, probe.live, probe.model.compensation
    latest = ProbeLog(log.calibrations[-LATEST_RECORDS:], log.maintenance[-LATEST_RECORDS:])
    return {
        **schedule_summary(probe),
        "config": dict(probe.entry.subentries[probe.id].data),
        "quantity": probe.quantity.name,
        "raw": live.raw,
        "conditions": conditions_json(live.conditions),
        "estimate": live.estimate and live.estimate._asdict(),
        "learned_compensation": compensation and repr(compensation),
        "run": probe.hass.data[FLEET].calibrator(probe.id).as_stored(),
        "position": probe.position.as_stored(),
        "evidence": probe.evidence.as_stored(),
        "response_time": probe.response_time,
        "storage_trouble": probe.logbook.trouble,
        "calibration_count": len(log.calibrations),
        **log_summary(latest, probe.model),
    }
