"""A probe's log as CSV and back, without loss: one row for each point, set of coefficients or service."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING

from ...oxygen.kinds import OxygenUnit, PointKind
from ...records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, Point, ProbeLog
from ..errors import TableError
from ..text.escaping import protected, restored
from .rows import COEFFICIENTS, MAX_EXPORT_ROWS, DatedRow, DatedRows

if TYPE_CHECKING:
    from ...drift.calibration import Calibration

# As much as Home Assistant lets anyone upload.
MAX_LOG_BYTES = 100_000_000
_LONGEST_ROW = MAX_LOG_BYTES // MAX_EXPORT_ROWS
_LONGEST_NUMBER = 25

_POINT = ("temperature", "pressure", "salinity", "reference", "accuracy", "resolution")
_ADDED = ("guessed_temperature", "response_time")
NUMBER_COLUMNS = (*_POINT, *COEFFICIENTS, "covariance", "span", "point", *_ADDED)
TEXT_COLUMNS = ("kind", "samples", "unit", "settled", "excluded", "note", "id")
_HEADINGS = (
    *("time", "kind", "note", "excluded"),
    *(f"fitted_{name}" for name in COEFFICIENTS),
    *("samples", "temperature", "pressure", "salinity", "reference", "unit", "accuracy", "resolution", "settled"),
    *(*COEFFICIENTS, "covariance", "span", "id", "point"),
    *_ADDED,
)

Record = CalibrationRecord | MaintenanceRecord


class _Fitted(StrEnum):
    COEFFICIENTS = "coefficients"


def write_log(log: ProbeLog, derived: Mapping[str, "Calibration"]) -> bytes:
    """Return a log as CSV that `read_log` turns back into the same log. `derived` is for people, and is not read."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _HEADINGS)
    writer.writeheader()
    records: list[Record] = [*log.maintenance, *log.calibrations]
    for record in sorted(records, key=lambda record: record.time):
        shared = {"time": _stamp(record.time), "id": protected(record.id)}
        first: dict[str, object] = {"note": protected(record.note), "excluded": _yes(record.excluded)}
        if fitted := derived.get(record.id):
            first |= {f"fitted_{name}": float(getattr(fitted, name)) for name in COEFFICIENTS}
        for row in _rows(record):
            writer.writerow(shared | first | row)
            first = {}
    # The byte-order mark is what makes Excel read UTF-8.
    return text.getvalue().encode("utf-8-sig", "replace")


def fits_in_export(log: ProbeLog) -> bool:
    """Return whether a log's export is sure to be small enough to import again."""
    records: list[Record] = [*log.maintenance, *log.calibrations]
    points = [point for record in log.calibrations for point in record.points]
    rows = len(log.maintenance) + sum(record.coefficients is not None for record in log.calibrations) + len(points)
    notes = "".join(protected(record.note) for record in records if record.note)
    text = len(notes.encode(errors="replace")) + notes.count('"')
    return (rows + 1) * _LONGEST_ROW + sum(len(p.samples) for p in points) * _LONGEST_NUMBER + text <= MAX_LOG_BYTES


def is_untouched_export(data: bytes) -> bool:
    """Return whether a file starts just as `write_log` starts one, in any release."""
    return data.startswith(",".join(_HEADINGS[: -len(_ADDED)]).encode("utf-8-sig"))


def exported_records(rows: DatedRows) -> list[Record]:
    """Return the records in an export. Rows with one id are one calibration; a row without an id stands alone."""
    groups: dict[str | int, dict[float, tuple[Record, int]]] = {}
    for row in rows:
        record = _record(row)
        group = groups.setdefault(record.id or row.number, {})
        # Two points may be alike in everything. Their numbers tell them from a row that was pasted twice.
        number = row.optional("point") or (row.number + 0.5 if getattr(record, "points", ()) else 0.0)
        first, first_row = next(iter(group.values()), (record, row.number))
        same, same_row = group.setdefault(number, (record, row.number))
        if same != record or type(first) is not type(record) or first.time != record.time:
            raise TableError("conflicting_rows", row=row.number, other_row=same_row if same != record else first_row)
    return [_merged([group[number][0] for number in sorted(group)]) for group in groups.values()]


def _stamp(time: float) -> str:
    """Return ISO 8601 with as many decimals as the time has, which can be more than `datetime` keeps."""
    whole = math.floor(time)
    fraction = f"{Decimal(repr(float(time))) - whole:.12f}".rstrip("0").rstrip(".")[1:]
    return f"{datetime.fromtimestamp(whole, UTC):%Y-%m-%dT%H:%M:%S}{fraction}Z"


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _rows(record: Record) -> Iterator[dict[str, object]]:
    if isinstance(record, MaintenanceRecord):
        yield {"kind": record.kind}
        return
    if record.coefficients:
        values = {name: getattr(record.coefficients, name) for name in (*COEFFICIENTS, "covariance", "span")}
        yield {"kind": _Fitted.COEFFICIENTS, **_conditions(record.coefficients.conditions), **values}
    for number, point in enumerate(record.points, 1):
        yield {
            "point": number,
            **_conditions(point.conditions),
            "kind": point.kind,
            # The brackets keep a spreadsheet from rounding the samples, or taking a minus sign for a formula.
            "samples": f"[{' '.join(repr(float(sample)) for sample in point.samples)}]",
            "reference": point.reference,
            "unit": point.unit if point.kind == PointKind.REFERENCE or point.unit != OxygenUnit.PERCENT else "",
            "accuracy": point.accuracy,
            "resolution": point.resolution,
            "settled": _yes(point.settled),
            "response_time": point.response_time,
        }


def _conditions(conditions: Conditions) -> dict[str, object]:
    """Return what was in force, whether measured or assumed. A guess has a column of its own."""
    temperature = "guessed_temperature" if conditions.guessed else "temperature"
    return {temperature: conditions.temperature, "pressure": conditions.pressure, "salinity": conditions.salinity}


def _record(row: DatedRow) -> Record:
    kind: StrEnum = row.choice("kind", PointKind, _Fitted, MaintenanceKind)
    name, note, excluded = restored(row.text("id")), restored(row.text("note")), row.flag("excluded")
    if isinstance(kind, MaintenanceKind):
        return MaintenanceRecord(id=name, time=row.time, kind=kind, note=note, excluded=excluded)
    record = CalibrationRecord(id=name, time=row.time, note=note, excluded=excluded)
    if isinstance(kind, PointKind):
        return replace(record, points=(_point(row, kind),))
    return replace(record, coefficients=row.coefficients())


def _point(row: DatedRow, kind: PointKind) -> Point:
    try:
        samples = tuple(map(float, row.text("samples").strip("[]").split()))
    except ValueError:
        samples = (math.nan,)
    if not samples:
        raise row.error("missing_value", "samples")
    if not all(map(math.isfinite, samples)):
        raise row.error("bad_number", "samples")
    return Point(
        kind=kind,
        samples=samples,
        conditions=row.conditions(),
        reference=row.required("reference") if kind is PointKind.REFERENCE else row.optional("reference"),
        unit=row.choice("unit", OxygenUnit) if row.text("unit") else OxygenUnit.PERCENT,
        accuracy=row.optional("accuracy"),
        resolution=row.optional("resolution"),
        settled=row.flag("settled", default=True),
        response_time=row.optional("response_time"),
    )


def _merged(rows: list[Record]) -> Record:
    """Return the one record that some rows of the same kind and time make up."""
    parts = [row for row in rows if isinstance(row, CalibrationRecord)]
    if len(parts) < 2:
        return rows[0]
    return replace(
        parts[0],
        points=tuple(point for part in parts for point in part.points),
        note=next((part.note for part in parts if part.note), ""),
        excluded=any(part.excluded for part in parts),
    )
