"""A probe's log as CSV and back, without loss: one row for each point, set of coefficients or service."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING

from ..records import (
    CalibrationKind,
    CalibrationRecord,
    OxygenUnit,
    Point,
    PointKind,
    ProbeLog,
    ServiceKind,
    ServiceRecord,
)
from .entries import COEFFICIENTS, Entries, Entry
from .errors import TableError
from .notes import protected, restored
from .numerals import numeral

if TYPE_CHECKING:
    from ..calibration import Calibration

_POINT = ("temperature", "pressure", "salinity", "reference", "accuracy", "resolution")
NUMBER_COLUMNS = (*_POINT, *COEFFICIENTS, "covariance", "span")
TEXT_COLUMNS = ("kind", "samples", "unit", "settled", "excluded", "note", "id")
_HEADINGS = (
    *("time", "kind", "note", "excluded"),
    *(f"fitted_{name}" for name in COEFFICIENTS),
    *("samples", "temperature", "pressure", "salinity", "reference", "unit", "accuracy", "resolution", "settled"),
    *(*COEFFICIENTS, "covariance", "span", "id"),
)

Record = CalibrationRecord | ServiceRecord


class _Fitted(StrEnum):
    COEFFICIENTS = CalibrationKind.COEFFICIENTS.value


def write_log(log: ProbeLog, derived: Mapping[str, "Calibration"]) -> bytes:
    """Return a log as CSV that `read_log` turns back into the same log. `derived` is for people, and is not read."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _HEADINGS)
    writer.writeheader()
    records: list[Record] = [*log.services, *log.calibrations]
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


def exported_records(entries: Entries) -> list[Record]:
    """Return the records in an export. Rows with one id are one calibration; a row without an id stands alone."""
    records: dict[str | int, tuple[Record, int]] = {}
    for entry in entries:
        record = _record(entry)
        key = record.id or entry.row
        if key in records:
            earlier, row = records[key]
            if (merged := _merged(earlier, record)) is None:
                raise TableError("conflicting_rows", row=entry.row, other_row=row)
            record = merged
        records[key] = record, entry.row
    return [record for record, _ in records.values()]


def _stamp(time: float) -> str:
    """Return ISO 8601 with as many decimals as the time has, which can be more than `datetime` keeps."""
    whole = math.floor(time)
    fraction = f"{Decimal(repr(float(time))) - whole:.12f}".rstrip("0").rstrip(".")[1:]
    return f"{datetime.fromtimestamp(whole, UTC):%Y-%m-%dT%H:%M:%S}{fraction}Z"


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _rows(record: Record) -> Iterator[dict[str, object]]:
    if isinstance(record, ServiceRecord):
        yield {"kind": record.kind}
        return
    if record.coefficients:
        values = asdict(record.coefficients)
        yield {"kind": _Fitted.COEFFICIENTS, **values.pop("conditions"), **values}
    for point in record.points:
        yield {
            **asdict(point.conditions),
            "kind": point.kind,
            # The brackets keep a spreadsheet from rounding the samples, or taking a minus sign for a formula.
            "samples": f"[{' '.join(repr(float(sample)) for sample in point.samples)}]",
            "reference": point.reference,
            "unit": point.unit if point.kind is PointKind.REFERENCE or point.unit is not OxygenUnit.PERCENT else "",
            "accuracy": point.accuracy,
            "resolution": point.resolution,
            "settled": _yes(point.settled),
        }


def _record(entry: Entry) -> Record:
    kind: StrEnum = entry.choice("kind", PointKind, _Fitted, ServiceKind)
    name, note, excluded = restored(entry.text("id")), restored(entry.text("note")), entry.flag("excluded")
    if isinstance(kind, ServiceKind):
        return ServiceRecord(id=name, time=entry.time, kind=kind, note=note, excluded=excluded)
    record = CalibrationRecord(id=name, time=entry.time, note=note, excluded=excluded)
    if isinstance(kind, PointKind):
        return replace(record, points=(_point(entry, kind),))
    return replace(record, coefficients=entry.coefficients())


def _point(entry: Entry, kind: PointKind) -> Point:
    numbers = [numeral(cell) for cell in entry.text("samples").strip("[]").split()]
    if not numbers:
        raise entry.error("missing_value", "samples")
    samples = tuple(number.with_point if number else math.nan for number in numbers)
    if not all(map(math.isfinite, samples)):
        raise entry.error("bad_number", "samples")
    return Point(
        kind=kind,
        samples=samples,
        conditions=entry.conditions(),
        reference=entry.required("reference") if kind is PointKind.REFERENCE else entry.optional("reference"),
        unit=entry.choice("unit", OxygenUnit) if entry.text("unit") else OxygenUnit.PERCENT,
        accuracy=entry.optional("accuracy"),
        resolution=entry.optional("resolution"),
        settled=entry.flag("settled", default=True),
    )


def _merged(earlier: Record, later: Record) -> Record | None:
    if isinstance(earlier, ServiceRecord) or isinstance(later, ServiceRecord):
        return earlier if earlier == later else None
    if earlier.time != later.time or (later.coefficients and earlier.coefficients not in (None, later.coefficients)):
        return None
    return replace(
        earlier,
        points=earlier.points + tuple(point for point in later.points if point not in earlier.points),
        coefficients=earlier.coefficients or later.coefficients,
        note=earlier.note or later.note,
        excluded=earlier.excluded or later.excluded,
    )
