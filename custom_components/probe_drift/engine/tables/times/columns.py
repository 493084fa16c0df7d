"""Which columns of a table say when each row happened."""

import re
from collections.abc import Callable
from datetime import tzinfo

from ..errors import TableError
from ..text.headings import find_column, listed, names_other_time, names_time, words
from ..text.layout import time_likeness
from ..text.table import Table
from ..values.numerals import is_missing
from .components import find_parts, split_parts
from .formats import is_clock, is_date
from .posix import TimeColumns, years_in
from .zones import zone_named

_CLOCK_HEADING = re.compile(
    r"(?:local |utc )?(?:time|hour|zeit|uhrzeit|tijd|tid|heure|hora|ora)(?: (?:[hms]+|utc|of day|local))*"
)
_ZONE_HEADING = re.compile(r"(?:tz|time ?zone|zone|utc offset)\b")
_PASSED_ON = re.compile(r"\b(?:receiv|upload|download|export|sync|insert)")
# Where clocks start that were never set. Seconds counted from 1904, as LabVIEW's are, land beyond the last year.
_UNSET_YEARS = {1970, 1980, 2000}
LAST_YEAR = 2060
_LATER_THAN_MIDNIGHT = re.compile(r"[ T](?!00?:00(?::00)?(?![:\d])|12:00(?::00)? ?AM)\d\d?[:.h]\d|\.\d*[1-9]\d*$")


def find_time_columns(table: Table, name: str | None = None) -> TimeColumns:
    """Return the column called `name`, or the likeliest, with the columns that complete it."""
    headings = table.headings
    everything = range(len(headings))
    dates = [index for index in everything if _holds_dates(table, index)]
    clocks = [index for index in everything if index not in dates and _holds_clocks(table, index)]
    named = None if name is None else find_column(name, headings, dates + clocks)
    parts = find_parts([headings[index] if _mostly(table, index, _is_count) else "" for index in everything])
    clocks = [index for index in clocks if index not in parts.values()]
    days = [index for index in dates if not _has_clock(table, index)]

    date: int | None
    if "year" in parts and (named in (*parts.values(), *clocks) or (named is None and not dates)):
        date = None
    elif named is not None and named in clocks and days:
        date, clocks = min(days, key=lambda index: abs(index - named)), [named]
    elif named is not None:
        date = named
    elif dates or (dates := [index for index in everything if names_time(headings[index])]):
        years = {index: _likely_years(table, index) for index in dates}
        spelled = {year for index in dates if _mostly(table, index, is_date) for year in years[index]}
        date = max(dates, key=lambda index: _merit(table, index, bool(clocks), years[index], spelled))
    else:
        raise TableError("no_time_column", columns=listed(headings))

    suffixes, place = _suffixes(table)
    if date is not None and date not in days:
        return TimeColumns(date, None, suffixes, place=place)
    beside = (parts["year"] if date is None else date) + 0.5
    clock = min(clocks, key=lambda index: abs(index - beside), default=None)
    date_parts, clock_parts = split_parts(parts)
    of_date = date_parts if date is None else {}
    of_clock = clock_parts if clock is None else {}
    # Midnight may be all that the first rows show, and its offset still counts.
    timed = clock is not None or of_clock or (date is not None and any(":" in cell for cell in table.sample(date)))
    return TimeColumns(date, clock, suffixes if timed else (), of_date | of_clock, place)


def _suffixes(table: Table) -> tuple[tuple[int, ...], tzinfo | None]:
    """Return the columns of AM/PM and of offsets from UTC, and the place that a column of zones names."""
    everything = range(len(table.headings))
    halves = [index for index in everything if _mostly(table, index, lambda cell: cell.lower() in ("am", "pm"))]
    zones = [
        index
        for index in everything
        if _ZONE_HEADING.match(words(table.headings[index])) and _mostly(table, index, _is_zone)
    ]
    places = {cell for index in zones[:1] for cell in table.sample(index) if "/" in cell}
    offsets = [] if places else zones[:1]
    return (*halves[:1], *offsets), zone_named(places.pop()) if len(places) == 1 else None


def _is_zone(cell: str) -> bool:
    return cell == "CST" or zone_named(cell) is not None


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,4}(?:\.[0-9]+)?", cell))


def _mostly(table: Table, index: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.sample(index) if not is_missing(cell)]
    return sum(map(test, cells)) > len(cells) / 2


def _holds_dates(table: Table, index: int) -> bool:
    heading = table.headings[index]
    if names_other_time(heading):
        return False
    if names_time(heading):
        return _mostly(table, index, lambda cell: time_likeness(cell) > 0)
    # Without a heading to say so, only the first column's numbers are taken for times, and not a serial number.
    counts = index == 0 and len(set(table.sample(index))) > 1
    return _mostly(table, index, (lambda cell: time_likeness(cell) > 1) if counts else is_date)


def _holds_clocks(table: Table, index: int) -> bool:
    heading = table.headings[index]
    if names_other_time(heading):
        return False
    if _CLOCK_HEADING.fullmatch(words(heading)):
        return bool(table.sample(index))
    # Without a heading to say so, 8.21 is a number.
    return _mostly(table, index, lambda cell: ":" in cell and is_clock(cell))


def _has_clock(table: Table, index: int) -> bool:
    return any(
        _LATER_THAN_MIDNIGHT.search(cell + " " * is_date(cell)) or (cell.isdigit() and len(cell) > 8)
        for cell in table.sample(index)
    )


def _likely_years(table: Table, index: int) -> set[int]:
    return {year for year in years_in(table.sample(index)) - _UNSET_YEARS if year <= LAST_YEAR}


def _merit(table: Table, index: int, clocks: bool, years: set[int], spelled: set[int]) -> tuple[bool, ...]:
    """Rank a column of dates: likely and varying, of the reading and not its transfer, called a time, complete, zoned.

    A number may count from any epoch, so it wins only if it falls in a year that the `spelled` dates have too.
    """
    heading, cells = table.headings[index], table.sample(index)
    varies = clocks or len(set(cells)) > 1
    absolute = zone_named(heading) is not None or all(time_likeness(cell) == 2 or cell.endswith("Z") for cell in cells)
    complete = clocks or _has_clock(table, index)
    likely = bool(years) and varies
    return (
        likely,
        not _PASSED_ON.search(words(heading)),
        names_time(heading),
        complete,
        varies,
        bool(years & spelled),
        absolute,
    )
