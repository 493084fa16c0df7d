"""A probe's log as JSON. docs/storage.md describes the format; every later release must read it."""

import math
from typing import Any, Final

from homeassistant.helpers.json import json_bytes
from homeassistant.util.json import json_loads_object

from ..engine.oxygen.kinds import OxygenUnit, PointKind
from ..engine.records import (
    CalibrationRecord,
    Coefficients,
    Conditions,
    MaintenanceKind,
    MaintenanceRecord,
    Point,
    ProbeLog,
)

VERSION: Final = 1
# The year 9000: later times have no date to show.
LATEST_TIME: Final = 2.2e11

_CONDITIONS = ("temperature", "pressure", "salinity")
_COEFFICIENTS = ("baseline", "sensitivity", "baseline_se", "sensitivity_se", "covariance", "span")


class DamagedError(ValueError):
    """The bytes are not a whole log."""


class NewerVersionError(Exception):
    """A later release wrote the log."""


def encode(log: ProbeLog) -> bytes:
    """Return the log as it is stored."""
    return json_bytes(
        {
            "version": VERSION,
            "calibrations": [_calibration_json(record) for record in log.calibrations],
            "services": [maintenance_json(record) for record in log.maintenance],
        }
    )


def decode(data: bytes) -> ProbeLog:
    """Return the stored log, having checked every field."""
    try:
        stored: dict[str, Any] = json_loads_object(data)
        if (version := _typed(stored["version"], int)) > VERSION:
            raise NewerVersionError(version)
        return in_order(
            ProbeLog(
                tuple(map(_calibration, _typed(stored["calibrations"], list))),
                tuple(map(_maintenance, _typed(stored["services"], list))),
            )
        )
    except (AttributeError, KeyError, TypeError, ValueError) as err:
        raise DamagedError(repr(err)) from err


def in_order(log: ProbeLog) -> ProbeLog:
    """Return the log sorted by time."""
    return ProbeLog(
        tuple(sorted(log.calibrations, key=lambda record: record.time)),
        tuple(sorted(log.maintenance, key=lambda record: record.time)),
    )


def maintenance_json(record: MaintenanceRecord) -> dict[str, Any]:
    """Return maintenance as it is stored."""
    return _record_json(record) | {"kind": record.kind.value}


def point_json(point: Point) -> dict[str, Any]:
    """Return a point as it is stored."""
    stored = {"kind": str(point.kind), "samples": list(point.samples), "settled": point.settled}
    if point.kind == PointKind.REFERENCE:
        stored["unit"] = str(point.unit)
    return stored | _known(point, ("reference", "accuracy", "resolution")) | _known(point.conditions, _CONDITIONS)


def _known(source: object, names: tuple[str, ...]) -> dict[str, float]:
    return {name: float(value) for name in names if (value := getattr(source, name)) is not None}


def _record_json(record: CalibrationRecord | MaintenanceRecord) -> dict[str, Any]:
    return {"id": record.id, "time": record.time, "note": record.note, "excluded": record.excluded}


def _calibration_json(record: CalibrationRecord) -> dict[str, Any]:
    if (given := record.coefficients) is not None:
        observed = _known(given, _COEFFICIENTS) | _known(given.conditions, _CONDITIONS)
        return _record_json(record) | {"coefficients": observed}
    return _record_json(record) | {"points": [point_json(point) for point in record.points]}


def _typed[T](value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, found {type(value).__name__}")
    return value


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise TypeError(f"expected a number, found {type(value).__name__}")
    return float(value)


def _optional(stored: dict[str, Any], name: str) -> float | None:
    return None if (value := stored.get(name)) is None else _number(value)


def _conditions(stored: dict[str, Any]) -> Conditions:
    return Conditions(_optional(stored, "temperature"), _optional(stored, "pressure"), _optional(stored, "salinity"))


def _record_fields(stored: dict[str, Any]) -> dict[str, Any]:
    if not abs(time := _number(stored["time"])) < LATEST_TIME:
        raise ValueError("time out of range")
    return {
        "id": _typed(stored["id"], str),
        "time": time,
        "note": _typed(stored["note"], str),
        "excluded": _typed(stored["excluded"], bool),
    }


def _point(stored: dict[str, Any]) -> Point:
    return Point(
        kind=PointKind(stored["kind"]),
        samples=tuple(map(_number, _typed(stored["samples"], list))),
        conditions=_conditions(stored),
        reference=_optional(stored, "reference"),
        unit=OxygenUnit(stored.get("unit", OxygenUnit.PERCENT)),
        accuracy=_optional(stored, "accuracy"),
        resolution=_optional(stored, "resolution"),
        settled=_typed(stored["settled"], bool),
    )


def _calibration(stored: dict[str, Any]) -> CalibrationRecord:
    if (given := stored.get("coefficients")) is not None:
        numbers = {name: _number(given[name]) for name in _COEFFICIENTS}
        coefficients = Coefficients(**numbers, conditions=_conditions(given))
        return CalibrationRecord(**_record_fields(stored), coefficients=coefficients)
    return CalibrationRecord(**_record_fields(stored), points=tuple(map(_point, _typed(stored["points"], list))))


def _maintenance(stored: dict[str, Any]) -> MaintenanceRecord:
    return MaintenanceRecord(**_record_fields(stored), kind=MaintenanceKind(stored["kind"]))
