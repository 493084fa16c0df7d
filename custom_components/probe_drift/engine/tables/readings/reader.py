"""Read a logger's file: its times, one column of readings, and the conditions beside them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import Notice, TableError, counted, shown
from ..text.headings import find_column, listed, matching, units_in, words
from ..text.table import Body, Column, Dialect, Table
from ..times.columns import find_time_columns
from ..times.posix import Times, read_times
from ..values.numerals import is_missing, numeral
from ..values.parsing import CONDITIONS, converted, read_values

MAX_READINGS_BYTES = 500_000_000
MAX_READINGS_ROWS = 10_000_000

_SERIES = re.compile(
    r"(?:entity|statistic|sensor|probe|device|channel|parameter|variable|field|topic)(?: (?:id|name))?"
)
_OXYGEN = re.compile(r"\b(?:[or]?do|do(?:sat|obs|conc)|o 2|oxy\w*|sauerstoff\w*|oxígeno|zuurstof\w*)\b|溶解氧|溶存酸素")
_SOMETHING_ELSE = re.compile(
    r"\b(?:\w*temp\w*|t|batt\w*|bv|press?\w*|baro\w*|sal\w*|ph|depth|humidity|record|index|id|no|row|q|quality|flag"
    r"|time\w*|date|seconds|elapsed|millis|rssi|column 1)\b|#"
)
_POSSIBLE_CODES = (-999, -999.9, -999.99, -99.9, -99.99, 999.9, 999.99, 7999, 9999, 9999.9, 99999)
_PLAIN_VALUE = re.compile(r"(?:state|value|reading|signal)\b")


@dataclass(frozen=True, slots=True)
class Readings:
    """Readings in order of time, with conditions in °C, hPa and g/kg (NaN where missing), and what was assumed."""

    times: NDArray[np.float64]
    values: NDArray[np.float64]
    conditions: Mapping[str, NDArray[np.float64]]
    heading: str
    notices: tuple[Notice, ...]


@dataclass(frozen=True, slots=True)
class _Source:
    """A column, and the sensor whose rows to take where a file lists several below each other."""

    index: int
    sensor: str | None


def read_readings(
    data: bytes,
    dialect: Dialect,
    *,
    time: str | None = None,
    value: str | None = None,
    sensor: str | None = None,
    conditions: Mapping[str, str] | None = None,
    usual_name: str = "raw",
) -> Readings:
    """Return the rows of a file that have a time and a reading, or raise `TableError`.

    `value` and each of `conditions` name a column, or a sensor in a file that lists several. Without `value`, the
    column is the one called `usual_name`, or the only one that can be oxygen.
    """
    table = Table(data, dialect, max_bytes=MAX_READINGS_BYTES)
    # Counting lines refuses a huge file at once, where reading up to the limit would take a minute.
    if (data.count(b"\n") or data.count(b"\r")) > MAX_READINGS_ROWS + table.layout.start:
        raise TableError("too_many_rows", limit=f"{MAX_READINGS_ROWS:,}")
    when = find_time_columns(table, time)
    others = [index for index in range(len(table.headings)) if index not in when.indices]
    keys = [index for index in others if _names_sensors(table, index)]
    key = max(keys, key=lambda index: len(set(table.sample(index))), default=None)
    others = [index for index in others if index != key]

    def source(name: str | None) -> _Source:
        if name is None or (key is not None and not name.isdigit() and not matching(name, table.headings)):
            return _Source(_choose(table, others, usual_name), name or sensor)
        return _Source(find_column(name, table.headings), sensor)

    main = source(value)
    extras = {condition: source(name) for condition, name in (conditions or {}).items()}
    if key is None and sensor is not None:
        raise TableError("unknown_column", name="entity_id", columns=listed(table.headings))
    wanted = [*when.indices, main.index, *(extra.index for extra in extras.values())]
    body = table.read(wanted if key is None else [*wanted, key], MAX_READINGS_ROWS)
    sensors = None if key is None else body.columns[key]
    if len(body.too_wide) > len(body.columns[main.index].rows) / 10 + 1:
        raise TableError("extra_cells", row=body.too_wide[0])

    rows = _rows_of(table, sensors, main.sensor)
    own = _part(body, rows)
    times, column = read_times(table, own, when), own.columns[main.index]
    values, kept = _usable(table, times, column)
    for numbers, what in ((body.too_wide, "with more cells than headings"), (body.cut_short, "cut short")):
        if numbers:
            table.notices.append(
                Notice(f"Skipped {counted(len(numbers), 'row')} {what} (row {numbers[0]} is the first).")
            )

    found = {}
    for condition, extra in extras.items():
        if extra.sensor == main.sensor:
            found[condition] = _condition(table, own.columns[extra.index], condition)[kept]
        else:
            other = _part(body, _rows_of(table, sensors, extra.sensor))
            states = _condition(table, other.columns[extra.index], condition)
            found[condition] = _held(read_times(table, other, when).seconds, states, times.seconds[kept])
    if time is None or value is None:
        table.notices.insert(
            0, Notice(f"Times are from “{shown(times.source.heading)}”, readings from “{shown(column.heading)}”.")
        )
    heading = f"{column.heading} {column.unit}".strip()
    return Readings(times.seconds[kept], values[kept], found, heading, tuple(dict.fromkeys(table.notices)))


def _names_sensors(table: Table, index: int) -> bool:
    heading = words(table.headings[index])
    if not (_SERIES.fullmatch(heading) or (heading == "name" and "value" in map(words, table.headings))):
        return False
    return heading.endswith(" id") or not all(numeral(cell) or is_missing(cell) for cell in table.sample(index))


def _choose(table: Table, indices: list[int], usual_name: str) -> int:
    """Return the one column that can hold the readings."""
    names = {index: words(table.headings[index]) for index in indices}
    numeric = [index for index in indices if any(map(numeral, table.sample(index)))]
    blank = [index for index in indices if all(map(is_missing, table.sample(index)))]
    possible = [index for index in sorted(numeric + blank) if not _SOMETHING_ELSE.search(names[index])]
    for found in (
        [index for index in indices if names[index] == usual_name],
        [index for index in possible if usual_name in names[index].split()],
        [index for index in possible if _OXYGEN.search(names[index])],
        [index for index in indices if _PLAIN_VALUE.match(names[index]) and (index in possible or not possible)],
        [index for index in possible if index in numeric and "°C" not in units_in(table.layout.units[index])],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    candidates = [table.headings[index] for index in found or numeric or indices]
    raise TableError("no_value_column", columns=listed(candidates or table.headings))


def _rows_of(table: Table, sensors: Column | None, name: str | None) -> NDArray[np.bool_] | None:
    """Return which rows belong to the sensor called `name`, or None for all of them."""
    if sensors is None:
        return None
    seen = dict.fromkeys(cell for chunk in sensors.chunks() for cell in chunk.tolist())
    # Footers and repeated headings leave their words in this column too, though only once or twice.
    dated = set(table.sample(table.headings.index(sensors.heading)))
    names = [cell for cell in seen if cell and cell != sensors.heading]
    if len(names) < 20 and len(dated) == 1:
        names = [cell for cell in names if cell in dated or "." in cell or (sensors.cells == cell).sum() > 2]
    if name is None:
        if len(names) > 1:
            raise TableError("several_series", column=sensors.heading, names=listed(names))
        return None
    found = matching(name, names) or matching(name, [cell.partition(".")[2] for cell in names])
    if len(found) != 1:
        raise TableError("unknown_series", name=name, column=sensors.heading, names=listed(names))
    return np.asarray(sensors.cells == names[found[0]])


def _part(body: Body, rows: NDArray[np.bool_] | None) -> Body:
    return body if rows is None else Body({index: column[rows] for index, column in body.columns.items()})


def _usable(table: Table, times: Times, column: Column) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Return a column's numbers, and the positions of those to keep, in order of time. The rest are counted."""
    values, unreadable, _ = read_values(table, column)
    _blank_lone_codes(values)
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

    kept = np.flatnonzero(~undated & ~absent)
    kept = kept[np.argsort(times.seconds[kept], kind="stable")]
    repeated = np.zeros(len(values), bool)
    if (np.diff(times.seconds[kept]) == 0).any():
        by_value = kept[np.lexsort((values[kept], times.seconds[kept]))]
        repeated[by_value[1:]] = (np.diff(times.seconds[by_value]) == 0) & (np.diff(values[by_value]) == 0)
    _count(table, "Skipped {} with no readable time", times.source, undated)
    _count(table, "Skipped {} with no reading", column, absent & ~unreadable & ~undated)
    _count(table, "Skipped {} whose reading is not a number", column, unreadable & ~undated)
    _count(table, "Skipped {} that repeated another", times.source, repeated)
    kept = kept[~repeated[kept]]
    clashing = np.zeros(len(values), bool)
    clashing[kept[1:]] = np.diff(times.seconds[kept]) == 0
    _count(table, "Kept {} with the time of another but a different reading", times.source, clashing)
    return values, kept


def _blank_lone_codes(values: NDArray[np.float64]) -> None:
    """Take a number such as -999 for "no reading" if no real reading comes near it."""
    for code in _POSSIBLE_CODES:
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
    condition = CONDITIONS[name]
    numbers, outside = converted(column, read_values(table, column), condition)
    present = ~np.isnan(numbers)
    if not present.any():
        raise TableError("no_readings", column=column.heading)
    if outside.sum() > present.sum() / 2:
        low, high = condition.limits
        raise column.error("out_of_range", np.argmax(outside), low=f"{low:g}", high=f"{high:g}", unit=condition.unit)
    _count(table, f"Ignored an impossible {name} in {{}}", column, outside)
    return np.where(outside, np.nan, numbers)


def _held(changes: NDArray[np.float64], states: NDArray[np.float64], times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the state at each time. A sensor's history lists changes, so each state lasts until the next."""
    order = np.argsort(changes, kind="stable")
    return np.concatenate([[np.nan], states[order]])[np.searchsorted(changes[order], times, side="right")]
