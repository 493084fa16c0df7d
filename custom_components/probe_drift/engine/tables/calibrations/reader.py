"""Read a probe's calibrations from a sheet or an export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo

from ...quantities import QUANTITIES
from ...records import CalibrationRecord, ProbeLog
from ..errors import Notice, TableError, notice
from ..text.headings import folded
from ..text.table import DateOrder, Dialect, Table
from ..times.columns import find_time_columns
from .export import (
    MAX_LOG_BYTES,
    NUMBER_COLUMNS,
    TEXT_COLUMNS,
    Record,
    Setup,
    exported_records,
    exported_setup,
    is_untouched_export,
    undusted,
)
from .merging import as_log, named
from .roles import TEXT_ROLES, find_roles
from .rows import DatedRows
from .sheet import sheet_records, signal_unit


@dataclass(frozen=True, slots=True)
class ImportedLog:
    """A file's records, the heading used for each role, how many rows held nothing new, and what was assumed.

    `exported` tells a probe's own export from an owner's sheet, whose `setup` can only have the signal's unit.
    """

    log: ProbeLog
    columns: Mapping[str, str]
    skipped: int
    notices: tuple[Notice, ...]
    exported: bool
    setup: Setup


def read_log(
    data: bytes, *, timezone: tzinfo, day_first: bool | None = None, decimal: str | None = None
) -> ImportedLog:
    """Return every record in a file, or raise `TableError`. `timezone` is for times without one."""
    order: DateOrder | None = None if day_first is None else "dmy" if day_first else "mdy"
    return read_log_as(data, Dialect(timezone=timezone, date_order=order, decimal=decimal))


def read_log_as(data: bytes, dialect: Dialect, quantity: str = "oxygen") -> ImportedLog:
    """Do as `read_log`, with every setting of the reader, for a probe of any quantity."""
    table = Table(data, dialect, max_bytes=MAX_LOG_BYTES, standard=is_untouched_export(data))
    when = find_time_columns(table)
    labels = [folded(heading) for heading in table.headings]
    if exported := "kind" in labels and "samples" in labels:
        roles = {role: labels.index(role) for role in (*NUMBER_COLUMNS, *TEXT_COLUMNS) if role in labels}
    else:
        roles = find_roles(table, when.indices, QUANTITIES[quantity])
    texts = {role: index for role, index in roles.items() if role in (*TEXT_COLUMNS, *TEXT_ROLES)}
    numbers = {role: index for role, index in roles.items() if role not in texts}
    rows = DatedRows(table, when, numbers, texts, exported=exported)
    if exported:
        setup, records = exported_setup(rows, QUANTITIES[quantity]), exported_records(rows, QUANTITIES[quantity])
    else:
        setup, records = (
            Setup(signal_unit=signal_unit(rows, roles)),
            sheet_records(table, rows, roles, QUANTITIES[quantity]),
        )
    if not records:
        raise TableError("no_calibrations")

    unique: dict[str, Record] = {}
    for record in map(named, records):
        unique.setdefault(record.id, record)
    if rows.skipped:
        table.notices.append(notice("skipped", count=len(rows.skipped), row=min(rows.skipped)))
    if repeats := len(records) - len(unique):
        table.notices.append(notice("repeated", count=repeats))
    columns = {"time": rows.time_heading} | {role: table.headings[index] for role, index in roles.items()}
    skipped = len(rows.skipped) + repeats
    return ImportedLog(as_log(unique.values()), columns, skipped, tuple(table.notices), exported, setup)


def rescaled(log: ProbeLog, factor: float) -> ProbeLog:
    """Return a log with its signals in another unit."""

    def times(value: float) -> float:
        return undusted(value * factor)

    def record_of(record: CalibrationRecord) -> CalibrationRecord:
        points = tuple(
            replace(p, samples=tuple(map(times, p.samples)), resolution=p.resolution and times(p.resolution))
            for p in record.points
        )
        if fitted := record.coefficients:
            fitted = replace(
                fitted,
                baseline=times(fitted.baseline),
                sensitivity=times(fitted.sensitivity),
                baseline_se=times(fitted.baseline_se),
                sensitivity_se=times(fitted.sensitivity_se),
                covariance=times(times(fitted.covariance)),
            )
        return replace(record, points=points, coefficients=fitted)

    return log if factor == 1 else replace(log, calibrations=tuple(map(record_of, log.calibrations)))
