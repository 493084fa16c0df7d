"""What the card says about a probe at this moment. `Snapshot` in frontend/types.d.ts describes it."""

from typing import Any, Final

from homeassistant.helpers.device_registry import DeviceEntry

from ..const import Z_95
from ..engine.schedule.budget import Rule
from ..probes.probe import Probe

# Beside a running probe's statuses.
STATUS_DISABLED: Final = "disabled"
STATUS_NOT_RUNNING: Final = "not_running"
# Beside the schedule's rules, which count this as the tolerance.
RULE_DOUBT: Final = "doubt"


def snapshot(device: DeviceEntry, probe: Probe | None, tolerance: float | None) -> dict[str, Any]:
    """Return a probe's values and plan, or without a running probe why there are none."""
    identity = {"device_id": device.id, "name": device.name_by_user or device.name}
    if device.disabled or probe is None:
        return identity | {"status": STATUS_DISABLED if device.disabled else STATUS_NOT_RUNNING}
    oxygen, plan = probe.live.estimate, probe.plan
    doubted = plan.rule == Rule.TOLERANCE and probe.model.drift.doubts_latest
    return identity | {
        "entry_id": probe.entry.entry_id,
        "subentry_id": probe.id,
        "status": probe.live.status.value,
        "saturation": oxygen and _interval(oxygen.value, oxygen.std, 1),
        "concentration": oxygen and _interval(oxygen.concentration, oxygen.concentration_std, 2),
        "due": probe.due,
        "due_at": plan.due_at,
        "last_calibration": probe.model.last_calibration,
        "rule": RULE_DOUBT if doubted else plan.rule,
        "tolerance": tolerance,
        "tolerance_unreachable": plan.tolerance_unreachable,
        "percent_of_new": plan.health and round(plan.health.percent_of_new),
        "nearly_spent": bool(plan.health and plan.health.nearly_spent),
        "unit": probe.config.unit,
    }


def _interval(value: float | None, std: float | None, digits: int) -> list[float] | None:
    """Return a value and its 95 % margin as the card shows them, so that an unseen change sends nothing."""
    if value is None or std is None:
        return None
    return [round(value, digits) + 0.0, max(round(Z_95 * std, digits), 10.0**-digits)]
