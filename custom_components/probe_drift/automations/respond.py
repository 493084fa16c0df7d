"""The action `respond_to_alarm`, which is all that the low-oxygen blueprint calls."""

from collections.abc import Mapping
from typing import Any, Final

import probatio
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN, MINUTE
from ..fleet.manager import FLEET
from ..probes.alarm import CONCENTRATION, SATURATION, SCALES, ProbeAlarm
from ..probes.alarm_state import Rule
from .responder import Orders, OwnLevels, Responder

# No fish lives at this many % saturation, so such a level was meant as mg/L.
MEANT_AS_CONCENTRATION: Final = 10.0

# A blueprint's number that is left empty is "".
_LEVEL = probatio.Any(None, "", probatio.All(probatio.Coerce(float), probatio.Range(min=0)))
_MINUTES = probatio.All(probatio.Coerce(float), probatio.Range(min=0, min_included=False))
RESPOND: Final = probatio.Schema(
    {
        probatio.Required("automation"): cv.entity_id,
        probatio.Optional("device_id"): probatio.Any(None, cv.string),
        probatio.Optional("notify", default=list): cv.entity_ids,
        probatio.Optional("aerators", default=list): cv.entity_ids,
        probatio.Optional("repeat_after", default=60): _MINUTES,
        probatio.Optional("test", default=False): cv.boolean,
        probatio.Optional("oxygen", default=list): cv.entity_ids,
        probatio.Optional("threshold"): _LEVEL,
        probatio.Optional("recovery"): _LEVEL,
        probatio.Optional("cautious", default=False): cv.boolean,
        probatio.Optional("silent_after", default=10): _MINUTES,
        probatio.Optional("calibration_limit", default=60): _MINUTES,
    }
)


async def async_respond(call: ServiceCall) -> ServiceResponse:
    """Run one round for an automation. A probe that is gone or not running counts as silent, and is no error."""
    hass, data, fleet = call.hass, call.data, call.hass.data[FLEET]
    automation, probe_id = data["automation"], None
    name = next(iter(data["oxygen"]), automation)
    if device := dr.async_get(hass).async_get(data.get("device_id") or ""):
        name = device.name_by_user or device.name or name
        probe_id = next((identifier for domain, identifier in device.identifiers if domain == DOMAIN), None)
    running = fleet.alarms.get(probe_id or "")
    own = _own_levels(hass, data, running)
    repeat_after = data["repeat_after"] * MINUTE
    orders = Orders(probe_id, name, own, data["notify"], data["aerators"], repeat_after, data["test"], call.context)
    if automation not in fleet.responders:
        fleet.responders[automation] = Responder(hass, fleet.store, automation)
    return fleet.responders[automation].async_respond(orders, running, list(fleet.responders.values()))


def _own_levels(hass: HomeAssistant, data: Mapping[str, Any], running: ProbeAlarm | None) -> OwnLevels | None:
    level, recovery = data.get("threshold"), data.get("recovery")
    if not isinstance(level, float):
        return None
    sensor = er.async_get(hass).async_get(next(iter(data["oxygen"]), ""))
    unit = sensor.unit_of_measurement if sensor else running and running.unit
    if unit != SATURATION or level <= MEANT_AS_CONCENTRATION:
        unit = CONCENTRATION
    if not isinstance(recovery, float):
        recovery = level + SCALES[unit].margin
    rule = Rule(level, recovery, data["silent_after"] * MINUTE, data["calibration_limit"] * MINUTE)
    return OwnLevels(rule, unit, data["cautious"])
