"""Which columns of a table say when each row happened."""

import re
from collections.abc import Callable
from typing import NamedTuple

from .errors import TableError
from .headings import find_column, listed, names_other_time, names_time, words
from .layout import time_likeness
from .numerals import is_missing
from .spellings import is_clock, is_date
from .table import Table
from .zones import zone_named

_CLOCK_HEADING = re.compile(
    r"(?:local |utc )?(?:time|hour|zeit|uhrzeit|tijd|tid|heure|hora|ora)(?: (?:[hms]+|utc|of day|local))*"
)
_ZONE_HEADING = re.compile(r"(?:tz|time ?zone|zone|utc offset)\b")
_LATER_THAN_MIDNIGHT = re.compile(r"[ T](?!00?:00(?::00)?(?![:\d])|12:00(?::00)? ?AM)\d\d?[:.h]\d|\.\d*[1-9]\d*$")


class TimeColumns(NamedTuple):
    """The date, which may hold the time of day too; the time of day; and columns such as AM/PM or a zone."""

    date: int
    clock: int | None = None
    suffixes: tuple[int, ...] = ()

    @property
    def indices(self) -> list[int]:
        """Return all of these columns, in the order in which they are read."""
        return [self.date, *([] if self.clock is None else [self.clock]), *self.suffixes]


def find_time_columns(table: Table, name: str | None = None) -> TimeColumns:
    """Return the column called `name`, or the likeliest, with the columns that complete it."""
    headings = table.headings
    everything = range(len(headings))
    dates = [index for index in everything if _holds_dates(table, index)]
    clocks = [index for index in everything if index not in dates and _holds_clocks(table, index)]
    named = None if name is None else find_column(name, headings, dates + clocks)
    days = [index for index in dates if not _has_clock(table, index)]

    if named is not None and named in clocks and days:
        date, clocks = min(days, key=lambda index: abs(index - named)), [named]
    elif named is not None:
        date = named
    elif dates or (dates := [index for index in everything if names_time(headings[index])]):
        date = max(dates, key=lambda index: _merit(table, index, bool(clocks)))
    else:
        raise TableError("no_time_column", columns=listed(headings))

    clock = min(clocks, key=lambda index: abs(index - date - 0.5), default=None) if date in days else None
    halves = [index for index in everything if _mostly(table, index, lambda cell: cell.lower() in ("am", "pm"))]
    zones = [
        index
        for index in everything
        if _ZONE_HEADING.match(words(headings[index]))
        and _mostly(table, index, lambda cell: "/" not in cell and zone_named(cell) is not None)
    ]
    return TimeColumns(date, clock, (*halves[:1], *zones[:1]) if clock is not None or date not in days else ())


def _mostly(table: Table, index: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.sample(index) if not is_missing(cell)]
    return sum(map(test, cells)) > len(cells) / 2


def _holds_dates(table: Table, index: int) -> bool:
    heading = table.headings[index]
    if names_other_time(heading):
        return False
    if names_time(heading):
        return _mostly(table, index, lambda cell: time_likeness(cell) > 0)
    # Without a heading to say so, only the first column's numbers are taken for times.
    return _mostly(table, index, is_date if index else lambda cell: time_likeness(cell) > 1)


def _holds_clocks(table: Table, index: int) -> bool:
    heading = table.headings[index]
    if names_other_time(heading):
        return False
    if _CLOCK_HEADING.fullmatch(words(heading)):
        return bool(table.sample(index))
    return _mostly(table, index, lambda cell: is_clock(cell) and not re.fullmatch(r"[\d.]+(?: ?\w+)?", cell))


def _has_clock(table: Table, index: int) -> bool:
    return any(
        _LATER_THAN_MIDNIGHT.search(cell + " " * is_date(cell)) or (cell.isdigit() and len(cell) > 8)
        for cell in table.sample(index)
    )


def _merit(table: Table, index: int, clocks: bool) -> tuple[bool, bool, bool]:
    """Rank a column of dates: one that is called a time, is complete, and needs no time zone."""
    heading, cells = table.headings[index], table.sample(index)
    absolute = zone_named(heading) is not None or all(time_likeness(cell) == 2 or cell.endswith("Z") for cell in cells)
    return names_time(heading), clocks or _has_clock(table, index), absolute
