"""A table's time columns as POSIX seconds."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import tzinfo
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import TableError, notice
from ..text.layout import EPOCH_SECONDS, SERIAL_DAYS
from ..text.table import TEXT, Body, Column, Table
from ..values.numerals import likely_value
from .components import spelled_clock, spelled_date, split_parts, with_colons
from .date_order import full_year, midnights, read_days
from .formats import read_fields
from .zones import DAY, place, zone_named

_SERIAL_1970 = 25569.0
_DECLARED_ZONE = re.compile(r"\W*(?:time[ _]?zone|(?:time|utc|gmt)[ _]?offset|offset from (?:utc|gmt))\b", re.I)
_IN_SECONDS = re.compile(r"\b(?:m?s|sec\w*)\b", re.I)
_NO_DATE = re.compile(r"\d{1,7}(?::\d\d){0,2}(?:[.,]\d+)?(?: ?[AaPp][Mm])?")
_ROUNDED_OFF = re.compile(r"\d(?:[.,]\d{0,5})?[eE]\+?\d+")


class Times(NamedTuple):
    """POSIX seconds, NaN where unreadable, and the text that they were read from."""

    seconds: NDArray[np.float64]
    source: Column

    def error(self, index: int | np.intp) -> TableError:
        """Return the error for a row whose time could not be read."""
        cell = self.source.cells[index]
        if np.isnan(self.seconds).all() and _NO_DATE.fullmatch(cell):
            return self.source.error("no_dates", index)
        return self.source.error("bad_time" if cell else "missing_value", index)


class TimeColumns(NamedTuple):
    """The date, which may hold the time of day too; the time of day; and columns such as AM/PM or an offset.

    `parts` stand in for a date or a clock that is None. `place` is a zone that a column names in every row.
    """

    date: int | None
    clock: int | None = None
    suffixes: tuple[int, ...] = ()
    parts: Mapping[str, int] = MappingProxyType({})
    place: tzinfo | None = None

    @property
    def indices(self) -> list[int]:
        """Return all of these columns, in the order in which they are read."""
        return [index for index in (self.date, *self.parts.values(), self.clock, *self.suffixes) if index is not None]


def years_in(cells: list[str]) -> set[int]:
    """Return the years of some dates, spelled or as numbers, without settling their order or zone."""
    column = Column("", "", np.array(cells or [""], TEXT), np.arange(len(cells) or 1))
    fields = read_fields(column.cells)
    spelled = full_year(fields["year"], fields["short_year"])
    years = np.where(np.isnan(spelled), 1970 + _numeric_times(column)[0] // (365.2425 * DAY), spelled)
    return set(years[~np.isnan(years)].astype(int).tolist())


def read_times(table: Table, body: Body, where: TimeColumns, *, clock_optional: bool = False) -> Times:
    """Return when each row happened. A blank time of day is midnight if `clock_optional`, and otherwise unreadable."""
    date, time_of_day = _date_and_clock(body, where)
    fields = np.concatenate([read_fields(chunk) for chunk in date.chunks()])
    clock, offset = fields["clock"], fields["offset"].astype(np.float64)
    if time_of_day:
        clock, offset = _read_clocks(time_of_day, clock_optional)
    source = _joined([date, time_of_day]) if time_of_day else date
    if np.isnan(offset).any() and (offset == -5 * 3600).any():
        # Beside its summer time, CST can only be the American one.
        offset[np.strings.endswith(source.cells, " CST")] = -6 * 3600
    dateless = np.isnan(clock)
    clock = np.where(dateless, 0.0, clock)

    days = read_days(table, date, fields, clock)
    if (unspelled := np.isnan(fields["year"])).any():
        days[unspelled], absolute = _numeric_times(date[unspelled])
        offset[np.flatnonzero(unspelled)[absolute]] = 0.0
    # The fraction is added last, so that a time which was written out in full comes back to the last bit.
    whole = np.where(np.isfinite(clock), np.floor(clock), np.nan)
    seconds = days + whole - np.where(np.isnan(offset), 0.0, offset)
    if (local := np.isnan(offset) & ~np.isnan(seconds)).any():
        seconds[local] = _localised(table, where, source[local], seconds[local], dateless[local])
    return Times(seconds + np.round(clock - whole, 10), source)


def _date_and_clock(body: Body, where: TimeColumns) -> tuple[Column, Column | None]:
    """Return the text of the dates, and that of the times of day unless the dates include them."""

    def spelled(parts: Mapping[str, int], spell: Callable[[Mapping[str, NDArray[Any]]], NDArray[Any]]) -> Column:
        columns = {part: body.columns[index] for part, index in parts.items()}
        cells = spell({part: column.cells for part, column in columns.items()})
        return Column(" + ".join(c.heading for c in columns.values()), "", cells, next(iter(columns.values())).rows)

    of_date, of_clock = split_parts(where.parts)
    date = spelled(of_date, spelled_date) if where.date is None else body.columns[where.date]
    suffixes = [body.columns[index] for index in where.suffixes]
    if where.clock is None and not of_clock:
        return _joined([date, *suffixes]), None
    clock = spelled(of_clock, spelled_clock) if where.clock is None else body.columns[where.clock]
    return date, _joined([_punctuated(clock), *suffixes])


def _punctuated(clock: Column) -> Column:
    """Return times of day such as 0930 or 093000 with colons. Only a steady width tells them from a count."""
    bare = np.strings.isdecimal(clock.cells)
    widths = set(np.strings.str_len(clock.cells[bare]).tolist())
    if widths not in ({4}, {6}) or _IN_SECONDS.search(clock.heading) or bare.mean() < 0.5:
        return clock
    return replace(clock, cells=with_colons(clock.cells, max(widths)))


def _joined(columns: list[Column]) -> Column:
    first, cells = columns[0], columns[0].cells
    for column in columns[1:]:
        cells = np.strings.strip(np.strings.add(np.strings.add(cells, " "), column.cells))
    heading = " + ".join(column.heading for column in columns)
    return Column(heading, " ".join(column.unit for column in columns), cells, first.rows)


def _read_clocks(column: Column, optional: bool) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return seconds since midnight, NaN if rightly blank and infinite if unreadable, and any offsets from UTC."""
    fields = np.concatenate([read_fields(chunk, clock_alone=True) for chunk in column.chunks()])
    clock, blank = fields["clock"], column.cells == ""
    if all(re.fullmatch(r"0(?:[.,]\d+)?", cell) for cell in column.cells[~blank]):
        # A spreadsheet's time without its format is a fraction of a day.
        clock[~blank] = [round(float(cell.replace(",", ".")) * DAY) for cell in column.cells[~blank]]
    clock[np.isnan(clock) & ~(blank & optional)] = np.inf
    return clock, fields["offset"].astype(np.float64)


def _numeric_times(column: Column) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Read timestamps, serial dates and 20240301. Return seconds since 1970, and which of them are in UTC."""
    values = np.concatenate([np.array([_number(cell) for cell in chunk.tolist()]) for chunk in column.chunks()])
    if all(_ROUNDED_OFF.fullmatch(cell) for cell in column.cells[~np.isnan(values)]):
        # A spreadsheet has shortened the timestamps to 1.70929E+09, and the minutes are gone.
        values[:] = np.nan
    seconds = np.full(len(values), np.nan)
    for scale in (1.0, 1e3, 1e6, 1e9):
        fits = (values >= EPOCH_SECONDS[0] * scale) & (values < EPOCH_SECONDS[1] * scale)
        seconds[fits] = values[fits] / scale
    absolute = ~np.isnan(seconds)

    for padding in (1e6, 1e2, 1.0):
        if (fits := (values * padding >= 1990e10) & (values * padding < 2100e10) & (values % 1 == 0)).any():
            year, month, day, hour, minute, second = (values[fits] * padding // 100**n for n in range(5, -1, -1))
            clock = np.where((hour % 100 < 24) & (minute % 100 < 60), hour % 100 * 3600 + minute % 100 * 60, np.nan)
            seconds[fits], absolute[fits] = midnights(year, month % 100, day % 100) + clock + second % 100, False

    # A counter of seconds or milliseconds also passes through the range of serial dates, but does not stay in it.
    serial = (values >= SERIAL_DAYS[0]) & (values <= SERIAL_DAYS[1])
    if serial.sum() >= 0.7 * np.isfinite(values).sum() and not _IN_SECONDS.search(column.heading):
        seconds[serial] = np.round((values[serial] - _SERIAL_1970) * DAY)
    return seconds, absolute


def _number(cell: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = likely_value(cell)
    return value if abs(value) < 1e20 else math.nan


def _localised(
    table: Table, where: TimeColumns, source: Column, wall: NDArray[np.float64], dateless: NDArray[np.bool_]
) -> NDArray[np.float64]:
    zone = where.place or _zone_in_file(table, source)
    if zone is None:
        zone = table.dialect.timezone
        table.notices.append(notice("zone", "timezone", timezone=zone))
    placed = place(wall, zone)
    # In a few countries the clocks skip midnight, which does not make the date wrong.
    if (impossible := placed.nonexistent & ~dateless).any():
        raise source.error("nonexistent_time", np.argmax(impossible), timezone=zone)
    if (guessed := placed.guessed & ~dateless).any():
        table.notices.append(notice("repeated_hour", count=guessed.sum(), row=source.rows[guessed][0], timezone=zone))
    return placed.times


def _zone_in_file(table: Table, source: Column) -> tzinfo | None:
    declared = [line for line in table.layout.preamble if _DECLARED_ZONE.match(line)]
    return next(filter(None, map(zone_named, (source.heading, source.unit, *declared))), None)
