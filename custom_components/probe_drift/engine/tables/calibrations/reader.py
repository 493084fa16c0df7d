"""Import a probe's calibrations from a sheet or an export, and tell which of them are new."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from hashlib import sha256
from statistics import fmean

from ...records import CalibrationRecord, MaintenanceRecord, ProbeLog
from ..errors import Notice, TableError, counted
from ..text.headings import folded
from ..text.table import DateOrder, Dialect, Table
from ..times.columns import find_time_columns
from .export import MAX_LOG_BYTES, NUMBER_COLUMNS, TEXT_COLUMNS, Record, exported_records, is_untouched_export
from .rows import DatedRows
from .sheet import TEXT_ROLES, find_roles, sheet_records


@dataclass(frozen=True, slots=True)
class ImportedLog:
    """A file's records, the heading used for each role, how many rows held nothing new, and what was assumed.

    `exported` tells a probe's own export from an owner's sheet.
    """

    log: ProbeLog
    columns: Mapping[str, str]
    skipped: int
    notices: tuple[Notice, ...] = ()
    exported: bool = False


def read_log(
    data: bytes, *, timezone: tzinfo, day_first: bool | None = None, decimal: str | None = None
) -> ImportedLog:
    """Return every record in a file, or raise `TableError`. `timezone` is for times without one."""
    order: DateOrder | None = None if day_first is None else "dmy" if day_first else "mdy"
    return read_log_as(data, Dialect(timezone=timezone, date_order=order, decimal=decimal))


def read_log_as(data: bytes, dialect: Dialect) -> ImportedLog:
    """Do as `read_log`, with every setting of the reader."""
    table = Table(data, dialect, max_bytes=MAX_LOG_BYTES, standard=is_untouched_export(data))
    when = find_time_columns(table)
    labels = [folded(heading) for heading in table.headings]
    if exported := "kind" in labels and "samples" in labels:
        roles = {role: labels.index(role) for role in (*NUMBER_COLUMNS, *TEXT_COLUMNS) if role in labels}
    else:
        roles = find_roles(table, when.indices)
    texts = {role: index for role, index in roles.items() if role in (*TEXT_COLUMNS, *TEXT_ROLES)}
    numbers = {role: index for role, index in roles.items() if role not in texts}
    rows = DatedRows(table, when, numbers, texts, exported=exported)
    records = exported_records(rows) if exported else sheet_records(table, rows, roles)
    if not records:
        raise TableError("no_calibrations")

    unique: dict[str, Record] = {}
    for record in records:
        name = record.id or sha256(repr(_content(record)).encode()).hexdigest()[:26]
        unique.setdefault(name, replace(record, id=name))
    if rows.skipped:
        first = min(rows.skipped)
        table.notices.append(
            Notice(f"Skipped {counted(len(rows.skipped), 'row')} with no calibration (row {first} is the first).")
        )
    if repeats := len(records) - len(unique):
        table.notices.append(Notice(f"Skipped {counted(repeats, 'row')} that repeated another."))
    columns = {"time": rows.time_heading} | {role: table.headings[index] for role, index in roles.items()}
    return ImportedLog(_log(unique.values()), columns, len(rows.skipped) + repeats, tuple(table.notices), exported)


def new_records(existing: ProbeLog, imported: ProbeLog) -> ProbeLog:
    """Return the imported records that the probe does not have yet, by id or by what was observed."""
    known: list[Record] = [*existing.calibrations, *existing.maintenance]
    ids, contents = {record.id for record in known}, {_content(record) for record in known}
    offered: list[Record] = [*imported.calibrations, *imported.maintenance]
    return _log(record for record in offered if record.id not in ids and _content(record) not in contents)


def _content(record: Record) -> tuple[object, ...]:
    """Return what makes a record the same one, even after a spreadsheet has rounded it or its note has changed."""
    if isinstance(record, MaintenanceRecord):
        return round(record.time), record.kind.value
    readings = [(str(point.kind), fmean(point.samples)) for point in record.points if point.samples]
    if record.coefficients:
        readings += [("baseline", record.coefficients.baseline), ("sensitivity", record.coefficients.sensitivity)]
    return round(record.time), *sorted((kind, f"{value:.7g}") for kind, value in readings)


def _log(records: Iterable[Record]) -> ProbeLog:
    ordered = sorted(records, key=lambda record: record.time)
    return ProbeLog(
        tuple(record for record in ordered if isinstance(record, CalibrationRecord)),
        tuple(record for record in ordered if isinstance(record, MaintenanceRecord)),
    )
