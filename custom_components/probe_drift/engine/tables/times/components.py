"""Dates and times that are spread over several columns of plain numbers, such as year, month, day and hour."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..text.headings import words

_PARTS = {
    part: re.compile(rf"(?:# )?(?:{pattern})(?: (?:utc|gmt|local|rtm))?")
    for part, pattern in {
        "year": r"year|yr|yy|yyyy|jahr",
        "month": r"month|mon?|mm|monat",
        "day": r"day|dd|dy|tag",
        "day_of_year": r"doy|day of year|jday|julian day",
        "hour": r"hour|hr|hh|stunde",
        "hour_minute": r"hour ?min(?:ute)?|hhmm|hrmn",
        "minute": r"minutes?|min|mn|mm",
        "second": r"second|sec|ss|sekunde",
    }.items()
}
_CLOCK = ("hour", "hour_minute", "minute", "second")

Cells = NDArray[Any]


def find_parts(headings: Sequence[str]) -> dict[str, int]:
    """Return the column for each part. Those of a date are given only if they make a whole one, and so for a clock."""
    found: dict[str, int] = {}
    for index, name in enumerate(map(words, headings)):
        if part := next((part for part in _PARTS if part not in found and _PARTS[part].fullmatch(name)), None):
            found[part] = index
    if "day" in found and "month" not in found:
        found.setdefault("day_of_year", found["day"])
    day = ("year", "month", "day") if "month" in found and "day" in found else ("year", "day_of_year")
    clock = ("hour_minute",) if "hour_minute" in found else ("hour", "minute")[: 1 + ("minute" in found)]
    parts = {part: found[part] for group in (day, clock) if found.keys() >= set(group) for part in group}
    if "second" in found and ("minute" in parts or "hour_minute" in parts):
        parts["second"] = found["second"]
    return parts


def split_parts(parts: Mapping[str, int]) -> tuple[dict[str, int], dict[str, int]]:
    """Return the parts that make the date, and those that make the time of day."""
    of_date = {part: index for part, index in parts.items() if part not in _CLOCK}
    return of_date, {part: index for part, index in parts.items() if part in _CLOCK}


def spelled_date(cells: Mapping[str, Cells]) -> Cells:
    """Return the parts of dates as ISO 8601 has them."""
    year = np.where(np.strings.str_len(cells["year"]) == 2, "20" + cells["year"], cells["year"])
    if "month" in cells:
        return np.asarray(year + "-" + cells["month"] + "-" + cells["day"])
    years, days = (
        np.where(np.strings.isdecimal(part) & (np.strings.str_len(part) < 5), part, "0").astype(np.int64)
        for part in (year, cells["day_of_year"])
    )
    first = (years - 1970).astype("M8[Y]")
    dates = first.astype("M8[D]") + (days - 1)
    unreadable = year + " day " + cells["day_of_year"]
    return np.where(dates.astype("M8[Y]") == first, dates.astype("U10").astype(year.dtype), unreadable)


def spelled_clock(cells: Mapping[str, Cells]) -> Cells:
    """Return the parts of times of day as a clock shows them."""
    clock = with_colons(cells["hour_minute"], 4) if "hour_minute" in cells else cells["hour"] + ":"
    clock = clock + cells.get("minute", "00" * ("hour" in cells))
    return np.asarray(clock + ":" + cells["second"] if "second" in cells else clock)


def with_colons(cells: Cells, digits: int) -> Cells:
    """Return "930" as "09:30" for four digits, and "93000" as "09:30:00" for six."""
    return np.array([re.sub(r"(..)(?=.)", r"\1:", cell and cell.zfill(digits)) for cell in cells.tolist()], cells.dtype)
