"""A probe's log as CSV and back, without loss: one row for each point, set of coefficients or maintenance."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from ...quantities import QUANTITIES
from ...quantity import Quantity
from ...records import REFERENCE, CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, Point, ProbeLog
from ..errors import TableError
from ..text.escaping import protected, restored
from .roles import foreign
from .rows import COEFFICIENTS, MAX_EXPORT_ROWS, DatedRow, DatedRows

if TYPE_CHECKING:
    from ...drift.calibration import Calibration

# As much as Home Assistant lets anyone upload.
MAX_LOG_BYTES = 100_000_000
_LONGEST_ROW = MAX_LOG_BYTES // MAX_EXPORT_ROWS
_LONGEST_NUMBER = 25

_FITTED = "coefficients"

Record = CalibrationRecord | MaintenanceRecord


class Setup(NamedTuple):
    """The probe that an export came from, as it was then. The coefficient is in % per °C."""

    quantity: str | None = None
    signal_unit: str | None = None
    probe_type: str | None = None
    corrected: str | None = None
    temperature_coefficient: float | None = None
    fixed_temperature: float | None = None
    present_pressure: float | None = None
    present_salinity: float | None = None


_POINT = ("temperature", "pressure", "salinity", "reference", "accuracy", "resolution")
_LATER = ("guessed_temperature", "response_time")
NUMBER_COLUMNS = (*_POINT, *COEFFICIENTS, "covariance", "span", "point", *_LATER, *Setup._fields[4:])
TEXT_COLUMNS = ("kind", "samples", "unit", "settled", "excluded", "note", "id", "assumed", *Setup._fields[:4])
# Every export starts with these. Further columns go after them.
_HEADINGS = (
    *("time", "kind", "note", "excluded"),
    *(f"fitted_{name}" for name in COEFFICIENTS),
    *("samples", "temperature", "pressure", "salinity", "reference", "unit", "accuracy", "resolution", "settled"),
    *(*COEFFICIENTS, "covariance", "span", "id", "point"),
)


def write_log(log: ProbeLog, derived: Mapping[str, "Calibration"], setup: Setup | None = None) -> bytes:
    """Return a log as CSV that `read_log` turns back into the same log. `derived` is for people, and is not read."""
    text = io.StringIO()
    writer = csv.DictWriter(text, (*_HEADINGS, *_LATER, "assumed", *Setup._fields))
    writer.writeheader()
    records: list[Record] = [*log.maintenance, *log.calibrations]
    once = {name: protected(v) if isinstance(v, str) else v for name, v in (setup or Setup())._asdict().items()}
    for record in sorted(records, key=lambda record: record.time):
        shared = {"time": _stamp(record.time), "id": protected(record.id)}
        once |= {"note": protected(record.note), "excluded": _yes(record.excluded)}
        if fitted := derived.get(record.id):
            once |= {f"fitted_{name}": _legible(getattr(fitted, name), fitted.sensitivity) for name in COEFFICIENTS}
        for row in _rows(record):
            writer.writerow({k: undusted(v) if isinstance(v, float) else v for k, v in (shared | once | row).items()})
            once = {}
    # The byte-order mark is what makes Excel read UTF-8.
    return text.getvalue().encode("utf-8-sig", "replace")


def undusted(value: float) -> float:
    """Return 21.3 for 21.299999999999997, which a conversion left a few bits off. Other numbers stay as they are."""
    short = float(f"{value:.8g}")
    return short if math.isclose(short, value, rel_tol=5e-15) else float(value)


def _legible(value: float, sensitivity: float) -> float:
    """Return a fitted number to six digits, and as zero if it is nothing beside the sensitivity."""
    return float(f"{value:.6g}") if abs(value) > 1e-9 * abs(sensitivity) else 0.0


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
    return data.startswith(",".join(_HEADINGS).encode("utf-8-sig"))


def exported_setup(rows: DatedRows, quantity: Quantity) -> Setup:
    """Return what an export says of its probe, in whichever row a spreadsheet has sorted that into."""
    if (row := next((row for row in rows if row.text("quantity")), None)) is None:
        return Setup()
    if (found := row.choice("quantity", QUANTITIES)) != quantity.name:
        raise TableError("other_quantity", found=found, wanted=quantity.name)
    cells: list[Any] = [
        restored(row.text(name)) or None if name in TEXT_COLUMNS else row.optional(name) for name in Setup._fields
    ]
    return Setup(*cells)


def exported_records(rows: DatedRows, quantity: Quantity) -> list[Record]:
    """Return the records in an export. Rows with one id are one calibration; a row without an id stands alone."""
    groups: dict[str | int, dict[float, tuple[Record, int]]] = {}
    for row in rows:
        record = _record(row, quantity)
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
        yield {"kind": _FITTED, **_conditions(record.coefficients.conditions), **values}
    for number, point in enumerate(record.points, 1):
        yield {
            "point": number,
            **_conditions(point.conditions),
            "kind": point.kind,
            # The brackets keep a spreadsheet from rounding the samples, or taking a minus sign for a formula.
            "samples": f"[{' '.join(repr(undusted(sample)) for sample in point.samples)}]",
            "reference": point.reference,
            "unit": point.unit if point.kind == REFERENCE or point.unit != "%" else "",
            "accuracy": point.accuracy,
            "resolution": point.resolution,
            "settled": _yes(point.settled),
            "response_time": point.response_time,
        }


def _conditions(conditions: Conditions) -> dict[str, object]:
    """Return what was in force, and which of it nothing measured. A guess has a column of its own."""
    return {
        "guessed_temperature" if conditions.guessed else "temperature": conditions.temperature,
        "pressure": conditions.pressure,
        "salinity": conditions.salinity,
        "assumed": " ".join(sorted(conditions.assumed)),
    }


def _record(row: DatedRow, quantity: Quantity) -> Record:
    standards = [standard.kind for each in QUANTITIES.values() for standard in each.standards]
    kind = row.choice("kind", (*standards, REFERENCE, _FITTED, *MaintenanceKind))
    if kind in standards and all(standard.kind != kind for standard in quantity.standards):
        raise foreign(quantity, kind)
    name, note, excluded = restored(row.text("id")), restored(row.text("note")), row.flag("excluded")
    if isinstance(kind, MaintenanceKind):
        return MaintenanceRecord(id=name, time=row.time, kind=kind, note=note, excluded=excluded)
    record = CalibrationRecord(id=name, time=row.time, note=note, excluded=excluded)
    if kind != _FITTED:
        return replace(record, points=(_point(row, kind, quantity),))
    return replace(record, coefficients=row.coefficients())


def _point(row: DatedRow, kind: str, quantity: Quantity) -> Point:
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
        reference=row.required("reference") if kind == REFERENCE else row.optional("reference"),
        unit=_unit(row, quantity),
        accuracy=row.optional("accuracy"),
        resolution=row.optional("resolution"),
        settled=row.flag("settled", default=True),
        response_time=row.optional("response_time"),
    )


def _unit(row: DatedRow, quantity: Quantity) -> str:
    if not (text := row.text("unit")):
        return "%" if "%" in quantity.units else quantity.units[0]
    if owner := next((each for each in QUANTITIES.values() if each is not quantity and text in each.units), None):
        raise TableError("other_quantity", found=owner.name, wanted=quantity.name)
    return quantity.unit_named(text) or row.choice("unit", quantity.units)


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
