"""The records in a calibration sheet that somebody keeps by hand."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...oxygen.kinds import PointKind
from ...quantity import Quantity
from ...records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, Point
from ..errors import TableError, notice, shown
from ..text.headings import listed, words
from ..text.table import Table
from ..values.numerals import is_missing
from .export import Record
from .roles import BUFFER, LEVEL, READING
from .rows import COEFFICIENTS, DatedRow, DatedRows

# Rows of one buffer each, this close together, are one calibration.
_SITTING = 1800.0
# Makers label one buffer 7, 7.00 or 7.01.
_SAME_BOTTLE = 0.015
_MAINTENANCE = (
    (
        MaintenanceKind.NEW_PROBE,
        re.compile(r"\b(?:new|replaced?|changed?) (?:probe|electrode|sensor)|probe (?:repl|chang)"),
    ),
    (MaintenanceKind.NEW_SCALE, re.compile(r"\bnew scale")),
    (
        MaintenanceKind.NEW_MEMBRANE,
        re.compile(r"^(?:(?:new|replaced?|changed?) )(?:membrane|cap)|^membrane(?: repl| chang|$)"),
    ),
    (MaintenanceKind.NEW_ELECTROLYTE, re.compile(r"^(?:(?:new|replaced?|changed?) )electrolyte|^electrolyte|^refill")),
    (MaintenanceKind.CLEANED, re.compile(r"^clean")),
)


def signal_unit(rows: DatedRows, roles: Mapping[str, int]) -> str | None:
    """Return the one unit that a sheet names for its signals, if any."""
    signals = [role for role in roles if role in ("air", "zero", "baseline") or role.startswith((BUFFER, READING))]
    # A zero is small in any unit, so its heading's V is believed only if the other signals bear it out.
    ruled_out = "V" if any(rows.beyond_volts(role) and not rows.unit(role) for role in signals) else ""
    units = {role: unit for role in signals if (unit := rows.unit(role)) not in ("", ruled_out)}
    first = next(iter(units.values()), None)
    for role, unit in units.items():
        if unit != first and (row := next((row for row in rows if row.optional(role) is not None), None)):
            raise row.error("mixed_units", role, unit=first)
    return first


def sheet_records(table: Table, rows: DatedRows, roles: Mapping[str, int], quantity: Quantity) -> list[Record]:
    """Return the records in a sheet, without ids. Dated rows that hold none are added to `rows.skipped`."""
    maintenance: list[Record] = []
    calibrations: list[CalibrationRecord] = []
    probes: dict[str, None] = {}
    unknown: dict[str, None] = {}
    for row in rows:
        job, calibration = _maintenance(row), _calibration(row, roles, quantity)
        if job is None and not is_missing(row.text("service")):
            unknown[row.text("service")] = None
        if not (job or calibration):
            rows.skipped.append(row.number)
        elif row.text("probe"):
            probes[row.text("probe")] = None
        maintenance += [job] if job else []
        calibrations += [calibration] if calibration else []
    if len(probes) > 1:
        raise TableError("several_series", column=table.headings[roles["probe"]], names=listed(probes))
    if unknown:
        known = listed(kind.replace("_", " ") for kind in MaintenanceKind)
        table.notices.append(notice("unknown_maintenance", names=shown(listed(unknown), 200), known=known))
    row_a_buffer = f"{LEVEL}:1" in roles and f"{LEVEL}:2" not in roles
    return [*maintenance, *(_sittings(calibrations) if row_a_buffer else calibrations)]


def _sittings(records: list[CalibrationRecord]) -> list[CalibrationRecord]:
    sittings: list[CalibrationRecord] = []
    for record in sorted(records, key=lambda record: (record.excluded, record.time)):
        if sittings and (last := sittings[-1]).excluded == record.excluded and record.time - last.time <= _SITTING:
            sittings[-1] = replace(record, points=last.points + record.points, note=last.note or record.note)
        else:
            sittings.append(record)
    return sittings


def _note(row: DatedRow) -> str:
    return unicodedata.normalize("NFC", row.text("note"))


def _maintenance(row: DatedRow) -> MaintenanceRecord | None:
    for kind, pattern in _MAINTENANCE:
        if pattern.search(words(row.text("service")).replace(" the ", " ")):
            return MaintenanceRecord(id="", time=row.time, kind=kind, note=_note(row), excluded=row.flag("excluded"))
    return None


def _calibration(row: DatedRow, roles: Mapping[str, int], quantity: Quantity) -> CalibrationRecord | None:
    note, excluded = _note(row), row.flag("excluded")
    if any(row.optional(role) is not None for role in COEFFICIENTS):
        return CalibrationRecord(id="", time=row.time, coefficients=row.coefficients(), note=note, excluded=excluded)
    points = (*_air_and_zero(row), *sorted(_buffers(row, roles, quantity), key=lambda point: point.reference or 0))
    return CalibrationRecord(id="", time=row.time, points=points, note=note, excluded=excluded) if points else None


def _air_and_zero(row: DatedRow) -> Iterator[Point]:
    zero = row.optional("zero")
    if zero is not None or row.optional("air") is not None:
        yield Point(kind=PointKind.AIR, samples=(row.required("air"),), conditions=row.conditions())
    if zero is not None:
        yield Point(kind=PointKind.ZERO, samples=(zero,), conditions=_conditions(row, "zero_temperature"))


def _buffers(row: DatedRow, roles: Mapping[str, int], quantity: Quantity) -> Iterator[Point]:
    for role in roles:
        kind, _, which = role.partition(":")
        if kind in (BUFFER, READING) and (signal := row.optional(role)) is not None:
            level = float(which) if kind == BUFFER else row.required(f"{LEVEL}:{which}")
            usual = (each.reference for each in quantity.standards if abs(each.level - level) < _SAME_BOTTLE)
            yield Point(
                kind=BUFFER,
                samples=(signal,),
                conditions=_conditions(row, f"temperature:{level:.0f}"),
                reference=next(usual, level),
                unit=quantity.units[0],
            )


def _conditions(row: DatedRow, own_temperature: str) -> Conditions:
    temperature = row.optional(own_temperature)
    return row.conditions() if temperature is None else replace(row.conditions(), temperature=temperature)
