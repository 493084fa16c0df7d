"""A probe's log as JSON. docs/storage.md describes the format; every later release must read it."""

import math
from typing import Any, Final

from homeassistant.helpers.json import json_bytes
from homeassistant.util.json import json_loads_object

from ..engine.quantities import QUANTITIES
from ..engine.records import (
    REFERENCE,
    CalibrationRecord,
    Coefficients,
    Conditions,
    MaintenanceKind,
    MaintenanceRecord,
    Point,
    ProbeLog,
)

VERSION: Final = 1
# A minor version only adds keys, so that an older release can still open the log.
MINOR_VERSION: Final = 2
# The year 9000: later times have no date to show.
LATEST_TIME: Final = 2.2e11

_POINT_KINDS = {REFERENCE, *(each.kind for quantity in QUANTITIES.values() for each in quantity.standards)}
_UNITS = {unit for quantity in QUANTITIES.values() for unit in quantity.units}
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
            "minor_version": MINOR_VERSION,
            "calibrations": [_calibration_json(record) for record in log.calibrations],
            "services": [maintenance_json(record) for record in log.maintenance],
        }
    )


def decode(data: bytes) -> tuple[ProbeLog, int]:
    """Return the stored log, having checked every field, and the minor version that it was stored in."""
    try:
        stored: dict[str, Any] = json_loads_object(data)
        if (version := _typed(stored["version"], int)) > VERSION:
            raise NewerVersionError(version)
        minor_version = _typed(stored.get("minor_version", 1), int)
        log = in_order(
            ProbeLog(
                tuple(map(_calibration, _typed(stored["calibrations"], list))),
                tuple(map(_maintenance, _typed(stored["services"], list))),
            )
        )
    except (AttributeError, KeyError, TypeError, ValueError) as err:
        raise DamagedError(repr(err)) from err
    return log, minor_version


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
    if point.reference is not None:
        stored["unit"] = str(point.unit)
    return (
        stored
        | _known(point, ("reference", "accuracy", "resolution", "response_time"))
        | conditions_json(point.conditions)
    )


def conditions_json(conditions: Conditions) -> dict[str, Any]:
    """Return conditions as they are stored."""
    stored: dict[str, Any] = _known(conditions, _CONDITIONS)
    if conditions.assumed:
        stored["assumed"] = sorted(conditions.assumed)
    return stored | ({"guessed": True} if conditions.guessed else {})


def _known(source: object, names: tuple[str, ...]) -> dict[str, float]:
    return {name: float(value) for name in names if (value := getattr(source, name)) is not None}


def _record_json(record: CalibrationRecord | MaintenanceRecord) -> dict[str, Any]:
    return {"id": record.id, "time": record.time, "note": record.note, "excluded": record.excluded}


def _calibration_json(record: CalibrationRecord) -> dict[str, Any]:
    if (given := record.coefficients) is not None:
        observed = _known(given, _COEFFICIENTS) | conditions_json(given.conditions)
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


def conditions_from(stored: dict[str, Any]) -> Conditions:
    """Return stored conditions."""
    temperature, pressure, salinity = (_optional(stored, name) for name in _CONDITIONS)
    assumed = frozenset(_typed(stored.get("assumed", []), list)).intersection(_CONDITIONS)
    return Conditions(temperature, pressure, salinity, assumed, _typed(stored.get("guessed", False), bool))


def _record_fields(stored: dict[str, Any]) -> dict[str, Any]:
    if not abs(time := _number(stored["time"])) < LATEST_TIME:
        raise ValueError("time out of range")
    return {
        "id": _typed(stored["id"], str),
        "time": time,
        "note": _typed(stored["note"], str),
        "excluded": _typed(stored["excluded"], bool),
    }


def point_from(stored: dict[str, Any]) -> Point:
    """Return a stored point."""
    if stored["kind"] not in _POINT_KINDS or stored.get("unit", "%") not in _UNITS:
        raise ValueError("unknown kind of point or unit")
    return Point(
        kind=stored["kind"],
        samples=tuple(map(_number, _typed(stored["samples"], list))),
        conditions=conditions_from(stored),
        reference=_optional(stored, "reference"),
        unit=stored.get("unit", "%"),
        accuracy=_optional(stored, "accuracy"),
        resolution=_optional(stored, "resolution"),
        settled=_typed(stored["settled"], bool),
        response_time=_optional(stored, "response_time"),
    )


def _calibration(stored: dict[str, Any]) -> CalibrationRecord:
    if (given := stored.get("coefficients")) is not None:
        numbers = {name: _number(given[name]) for name in _COEFFICIENTS}
        coefficients = Coefficients(**numbers, conditions=conditions_from(given))
        return CalibrationRecord(**_record_fields(stored), coefficients=coefficients)
    return CalibrationRecord(**_record_fields(stored), points=tuple(map(point_from, _typed(stored["points"], list))))


def _maintenance(stored: dict[str, Any]) -> MaintenanceRecord:
    return MaintenanceRecord(**_record_fields(stored), kind=MaintenanceKind(stored["kind"]))
