"""Read a logger's file: its times, one column of readings, and the conditions beside them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Notice, TableError, counted, shown
from ..text.headings import find_column, folded, matching
from ..text.table import Body, Column, Dialect, Table
from ..times.columns import LAST_YEAR, find_time_columns
from ..times.posix import Times, read_times
from ..times.zones import DAY
from ..values.numerals import numeral
from ..values.parsing import Values, converted, out_of_range, read_values
from ..values.units import Unit, units_in
from .choice import choose_column, refuse_constant, unit_column
from .sensors import Sensors, label_columns

MAX_READINGS_BYTES = 500_000_000
MAX_READINGS_ROWS = 10_000_000

_POSSIBLE_CODES = (-999, -999.9, -999.99, -99.9, -99.99, 999.9, 999.99, 7999, 9999, 9999.9, 99999, 32767, -32768, 65535)
_TIMESTAMP = re.compile(r"\d{9}(?:[.,]\d+)?")
_TOO_EARLY = (2001 - 1970) * 365.25 * DAY
_TOO_LATE = (LAST_YEAR + 1 - 1970) * 365.25 * DAY
_ROUND_CODES = tuple(-digit * 10**zeros for digit in range(1, 10) for zeros in range(3, 9))


@dataclass(frozen=True, slots=True)
class Readings:
    """Readings in order of time, with conditions in °C, hPa and g/kg (NaN where missing), and what was assumed."""

    times: NDArray[np.float64]
    values: NDArray[np.float64]
    conditions: Mapping[str, NDArray[np.float64]]
    heading: str
    notices: tuple[Notice, ...]
    # The signal's unit, if the file names it, and what the file's numbers were divided by to be in it.
    unit: str | None = None
    scale: int = 1


class _Source(NamedTuple):
    """A column, and the sensor whose rows to take where a file lists several below each other."""

    column: int
    sensor: str | None


def read_readings(
    data: bytes,
    dialect: Dialect,
    *,
    time: str | None = None,
    value: str | None = None,
    sensor: str | None = None,
    conditions: Mapping[str, str] | None = None,
    units: Mapping[str, Unit | None] | None = None,
    usual_name: str = "raw",
    quantity: str = "oxygen",
) -> Readings:
    """Return the rows of a file that have a time and a reading, or raise `TableError`.

    `value` and each of `conditions` name a column, or a sensor in a file that lists several. Without `value`, the
    column is the one called `usual_name`, or the only one that can be the quantity. `units`, of "raw" and of the
    conditions, stand in for what the file says.
    """
    table = Table(data, dialect, max_bytes=MAX_READINGS_BYTES)
    # Counting lines refuses a huge file at once, where reading up to the limit would take a minute.
    if (data.count(b"\n") or data.count(b"\r")) > MAX_READINGS_ROWS + len(table.layout.above):
        raise TableError("too_many_rows", limit=f"{MAX_READINGS_ROWS:,}")
    when = find_time_columns(table, time)
    others = [index for index in range(len(table.headings)) if index not in when.indices]
    labels = label_columns(table, others)

    def source(name: str | None) -> _Source:
        if name is None or (labels and not name.isdigit() and not matching(name, table.headings)):
            try:
                return _Source(choose_column(table, others, usual_name, quantity), name or sensor)
            except TableError:
                if name is None:
                    raise
        return _Source(find_column(name, table.headings), sensor)

    sources = {"raw": source(value)} | {condition: source(name) for condition, name in (conditions or {}).items()}
    beside = {each.column: unit_column(table, each.column) for each in sources.values()}
    labels = [index for index in labels if index not in beside]
    wanted = [*when.indices, *beside, *(index for index in beside.values() if index is not None)]
    body = table.read([*wanted, *labels], MAX_READINGS_ROWS, fewest=_usual_width(table))
    _count_misshapen(table, body)
    sensors = Sensors(
        table,
        [body.columns[index] for index in labels],
        body.columns[sources["raw"].column],
        lambda: read_times(table, body, when).seconds,
    )
    parts: dict[str | None, tuple[Body, Times]] = {}
    columns = {}
    for name, each in sources.items():
        if each.sensor not in parts:
            rows = sensors.rows_of(each.sensor, proven=each.sensor != sensor)
            part = body if rows.all() else Body({index: body.columns[index][rows] for index in wanted})
            parts[each.sensor] = part, read_times(table, part, when)
        part = parts[each.sensor][0]
        columns[name] = _with_unit(part, each.column, beside[each.column], (units or {}).get(name))

    times, column = parts[sources["raw"].sensor][1], columns.pop("raw")
    values = read_values(table, column)
    kept = _usable(table, times, column, values)
    moments, readings = times.seconds[kept], values.numbers[kept]
    if time is None:
        _refuse_doubtful(times, kept)
    if value is None and len(kept) > 1 and not np.ptp(readings):
        refuse_constant(table, sources["raw"].column, others, usual_name)
    found = {}
    for name, condition in columns.items():
        states, changes = _condition(table, condition, name), parts[sources[name].sensor][1]
        found[name] = states[kept] if changes is times else _held(changes.seconds, states, moments)
    if time is None or value is None:
        table.notices.insert(
            0, Notice(f"Times are from “{shown(times.source.heading)}”, readings from “{shown(column.heading)}”.")
        )
    heading, notices = f"{column.heading} {column.unit}".strip(), tuple(dict.fromkeys(table.notices))
    return Readings(moments, readings, found, heading, notices, values.unit and values.unit.symbol, values.scale)


def _usual_width(table: Table) -> int:
    """Return how far numbers reach in nearly every row. A shorter row was cut off, or has lost a cell anywhere."""
    ends = sorted(max((n for n, cell in enumerate(row, 1) if numeral(cell)), default=0) for row in table.layout.sample)
    return ends[len(ends) // 10 + 1] if len(ends) > 4 else 0


def _count_misshapen(table: Table, body: Body) -> None:
    if len(body.too_wide) > len(next(iter(body.columns.values())).rows) / 10 + 1:
        raise TableError("extra_cells", row=body.too_wide[0])
    for rows, what in ((body.too_wide, "with more cells than headings"), (body.cut_short, "cut short")):
        if rows:
            table.notices.append(Notice(f"Skipped {counted(len(rows), 'row')} {what} (row {rows[0]} is the first)."))


def _refuse_doubtful(times: Times, kept: NDArray[np.intp]) -> None:
    """Ask about times that stand still or lie far ahead, and about timestamps from a clock that was never set."""
    first, middle, last = kept[[0, len(kept) // 2, -1]]
    earliest = _TOO_EARLY if _TIMESTAMP.fullmatch(times.source.cells[middle]) else -np.inf
    if not earliest < times.seconds[middle] < _TOO_LATE or (
        len(kept) > 2 and times.seconds[first] == times.seconds[last]
    ):
        raise times.source.error("doubtful_times", middle)


def _with_unit(body: Body, index: int, beside: int | None, given: Unit | None) -> Column:
    """Return a column with the unit that was given for it, or that a column of units gives each of its numbers."""
    column = body.columns[index]
    if given or beside is None:
        return replace(column, given=given and given.symbol)
    units = body.columns[beside][np.array([bool(numeral(cell)) for cell in column.cells], bool)]
    units = units[units.cells != ""]
    for other in dict.fromkeys(units.cells.tolist()):
        if (units_in(other) or folded(other)) != (units_in(units.cells[0]) or folded(units.cells[0])):
            raise units.error("mixed_units", np.argmax(units.cells == other), unit=units.cells[0])
    if not len(units.cells):
        return column
    stated, found = units_in(column.heading), units_in(units.cells[0])
    if stated and found and not set(stated) & set(found):
        raise units.error("mixed_units", 0, unit=stated[0].symbol)
    return replace(column, unit=units.cells[0])


def _usable(table: Table, times: Times, column: Column, read: Values) -> NDArray[np.intp]:
    """Return the positions of the readings to keep, in order of time. The rest are counted."""
    values, unreadable = read.numbers, read.unreadable
    _blank_lone_codes(values, read.scale)
    undated, absent = np.isnan(times.seconds), np.isnan(values)
    # A word in place of the time, such as "Average", marks a row that never was a reading.
    lost = undated & ~absent
    lost[lost] = [not cell.replace(" ", "").rstrip(".:").isalpha() for cell in times.source.cells[lost].tolist()]
    if undated.all() or lost.sum() > (~undated & ~absent).sum():
        raise times.error(np.argmax(lost))
    if (absent | undated).all():
        if (unreadable & ~undated).any():
            raise column.error("bad_number", np.argmax(unreadable & ~undated))
        raise TableError("no_readings", column=column.heading)

    kept: NDArray[np.intp] = np.flatnonzero(~undated & ~absent)
    kept = kept[np.argsort(times.seconds[kept], kind="stable")]
    repeated = np.zeros(len(values), bool)
    if (np.diff(times.seconds[kept]) == 0).any():
        by_value = kept[np.lexsort((values[kept], times.seconds[kept]))]
        repeated[by_value[1:]] = (np.diff(times.seconds[by_value]) == 0) & (np.diff(values[by_value]) == 0)
    _count(table, "Skipped {} with no readable time", times.source, undated)
    _count(table, "Skipped {} with no reading", column, absent & ~unreadable & ~undated)
    _count(table, "Skipped {} whose reading is not a number", column, unreadable & ~undated)
    _count(table, "Skipped {} that repeated another", times.source, repeated)
    kept = np.delete(kept, repeated[kept])
    clashing = np.zeros(len(values), bool)
    clashing[kept[1:]] = np.diff(times.seconds[kept]) == 0
    _count(table, "Kept {} with the time of another but a different reading", times.source, clashing)
    return kept


def _blank_lone_codes(values: NDArray[np.float64], scale: int) -> None:
    """Take a number such as -999 for "no reading" if no real reading comes near it."""
    for code in np.array(_POSSIBLE_CODES + _ROUND_CODES * bool((values < 0).any())) / scale:
        if (found := values == code).any():
            distances = np.abs(values[~found & ~np.isnan(values)] - code)
            if len(distances) and distances.min() > abs(code) / 4:
                values[found] = np.nan


def _count(table: Table, template: str, column: Column, rows: NDArray[np.bool_]) -> None:
    if rows.any():
        first = int(np.argmax(rows))
        where = f"row {column.rows[first]}, column “{shown(column.heading)}”: “{shown(column.cells[first])}”"
        table.notices.append(Notice(f"{template.format(counted(int(rows.sum()), 'row'))} (the first is {where})."))


def _condition(table: Table, column: Column, name: str) -> NDArray[np.float64]:
    numbers, outside = converted(column, read_values(table, column, name), name)
    present = ~np.isnan(numbers)
    if not present.any():
        raise TableError("no_readings", column=column.heading)
    if outside.sum() > present.sum() / 2:
        raise out_of_range(column, outside, name)
    _count(table, f"Ignored an impossible {name} in {{}}", column, outside)
    return np.where(outside, np.nan, numbers)


def _held(changes: NDArray[np.float64], states: NDArray[np.float64], times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the state at each time. A sensor's history lists changes, so each state lasts until the next."""
    order = np.argsort(changes, kind="stable")
    return np.concatenate([[np.nan], states[order]])[np.searchsorted(changes[order], times, side="right")]
