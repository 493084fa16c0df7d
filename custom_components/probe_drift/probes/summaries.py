"""Probes and their records as plain data, for actions' responses and diagnostics."""

from typing import Any

from homeassistant.util import dt as dt_util

from ..const import DAY
from ..engine.probe_model import ProbeModel
from ..engine.records import CalibrationRecord, ProbeLog
from ..storage.format import maintenance_json, point_json
from .probe import Probe

_COEFFICIENTS = ("baseline", "sensitivity", "baseline_se", "sensitivity_se", "covariance", "span")


def log_summary(log: ProbeLog, model: ProbeModel) -> dict[str, Any]:
    """Return every calibration and maintenance job, oldest first. Slow for a long log."""
    return {
        "calibrations": [calibration_summary(record, model) for record in log.calibrations],
        "services": [maintenance_json(record) | {"time": _iso(record.time)} for record in log.maintenance],
    }


def calibration_summary(record: CalibrationRecord, model: ProbeModel) -> dict[str, Any]:
    """Return a calibration, with its coefficients at 25 °C and one atmosphere."""
    derived = model.calibrations.get(record.id)
    return {
        "id": record.id,
        "time": _iso(record.time),
        "kind": str(record.kind),
        "note": record.note,
        "excluded": record.excluded,
        "unusable": model.unusable.get(record.id),
        **{name: derived and float(getattr(derived, name)) for name in _COEFFICIENTS},
        "baseline_measured": derived and derived.baseline_measured,
        "points": [{k: v for k, v in point_json(point).items() if k != "assumed"} for point in record.points],
    }


def schedule_summary(probe: Probe) -> dict[str, Any]:
    """Return when a probe is due, and why."""
    plan, device = probe.plan, probe.device
    return {
        "name": probe.name,
        "device_id": device and device.id,
        "status": probe.live.status.value,
        "due": probe.due,
        "next_calibration": _iso(plan.due_at),
        "last_calibration": _iso(probe.model.last_calibration),
        "interval_days": plan.interval and plan.interval / DAY,
        "rule": plan.rule,
        "tolerance_unreachable": plan.tolerance_unreachable,
    }


def _iso(time: float | None) -> str | None:
    return None if time is None else dt_util.utc_from_timestamp(time).isoformat()
