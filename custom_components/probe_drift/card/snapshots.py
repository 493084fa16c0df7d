"""What the card says about a probe at this moment. `Snapshot` in frontend/types.d.ts describes it."""

from typing import Any, Final

from homeassistant.helpers.device_registry import DeviceEntry

from ..const import Z_95
from ..engine.schedule.budget import Rule
from ..engine.schedule.departure import Departure
from ..fleet.manager import FLEET
from ..probes.alarm import ProbeAlarm
from ..probes.probe import Probe

# Beside a running probe's statuses.
STATUS_DISABLED: Final = "disabled"
STATUS_NOT_RUNNING: Final = "not_running"
# Beside the schedule's rules, which count this as the tolerance.
RULE_DOUBT: Final = "doubt"


def snapshot(device: DeviceEntry, probe: Probe | None) -> dict[str, Any]:
    """Return a probe's values and plan, or without a running probe why there are none."""
    identity = {"device_id": device.id, "name": device.name_by_user or device.name}
    if device.disabled or probe is None:
        return identity | {"status": STATUS_DISABLED if device.disabled else STATUS_NOT_RUNNING}
    live, plan, quantity = probe.live, probe.plan, probe.quantity
    fleet = probe.hass.data[FLEET]
    numbers = live.estimate or (None,) * 4
    intervals = {
        output.key: _interval(value, std, output.digits)
        for output, value, std in zip(quantity.outputs, numbers[::2], numbers[1::2], strict=False)
    }
    doubted = plan.rule == Rule.TOLERANCE and probe.model.drift.doubts_latest
    return identity | {
        "entry_id": probe.entry.entry_id,
        "subentry_id": probe.id,
        "quantity": quantity.name,
        "status": live.status.value,
        "trusted": live.trusted,
        "readings": [output._asdict() | {"interval": intervals[output.key]} for output in reversed(quantity.outputs)],
        "saturation": intervals.get("oxygen_saturation"),
        "concentration": intervals.get("dissolved_oxygen"),
        "temperature": _rounded(live.conditions.temperature, 1),
        "temperature_fixed": "temperature" in probe.live.conditions.assumed,
        "alarm": _alarm(fleet.alarms[probe.id]),
        "departure": _departure(plan.departure),
        "water_changed": _departure(plan.water_changed),
        "due": probe.due,
        "due_at": plan.due_at,
        "last_calibration": probe.model.last_calibration,
        "rule": RULE_DOUBT if doubted else plan.rule,
        "tolerance": fleet.settings.tolerances[quantity.name],
        "tolerance_unit": quantity.tolerance_unit,
        "tolerance_unreachable": plan.tolerance_unreachable,
        "percent_of_new": plan.health and round(plan.health.percent_of_new),
        "offset": _rounded(plan.health and plan.health.offset, 0),
        "nearly_spent": bool(plan.health and plan.health.nearly_spent),
        "unit": probe.config.unit,
    }


def _alarm(alarm: ProbeAlarm) -> dict[str, Any]:
    key = next(
        (output.key for output in alarm.probe.quantity.outputs if alarm.unit and output.unit == alarm.unit), None
    )
    return {"low": alarm.state.low, "unwatched": alarm.state.unwatched, "key": key, "level": key and alarm.rule.level}


def _departure(departure: Departure | None) -> dict[str, Any] | None:
    return None if departure is None else departure._asdict() | {"size": float(f"{departure.size:.2g}")}


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits) + 0.0


def _interval(value: float | None, std: float | None, digits: int) -> list[float] | None:
    """Return a value and its 95 % margin as the card shows them, so that an unseen change sends nothing."""
    if value is None or std is None:
        return None
    return [round(value, digits) + 0.0, max(round(Z_95 * std, digits), 10.0**-digits)]
