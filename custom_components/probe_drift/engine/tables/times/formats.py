"""The ways a date and time can be spelled, and their fields for a whole column at once.

Cells are grouped by shape, which is the cell with every digit made 0. A column has only a few shapes, so the patterns
run a few times and numpy does the arithmetic.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .zones import ABBREVIATIONS

LONGEST = 72

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? +)??"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_ZONE = (
    r"(?: *(?P<zone>[a-z]{1,5}))?(?: *(?P<sign>[-+−])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?"
    r"(?: +[a-z]{3,5}| *\([\w ]+\)|\[[\w/+-]+\])??"
)
_CLOCK = (
    r"(?:(?P<noon>[上下])午 ?)?"
    # A spreadsheet shows a time with a fraction as 34:12.5, and saves it so: the hour is gone.
    r"(?!00?:00[.,]0(?!0))"
    r"(?P<hour>00?)(?:[:.h](?P<minute>00?)(?:[:.](?P<second>00?)(?:[.,:](?P<fraction>0{1,12}))?)?|(?= *[ap]\.? ?m))"
    r"(?: *(?P<half>[ap])\.? ?m\.?| *(?:uhr|h)\b)?" + _ZONE
)
_THEN_CLOCK = rf"(?:(?:[t_/,-]|,? +(?:at +|- +)?|(?<=00)(?=00:00)){_CLOCK})?"
_DATES = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_WEEKDAY}(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[.日]?{_THEN_CLOCK}",
        rf"{_WEEKDAY}(?P<first>00?)(?P<mark>[-/.]) ?(?P<middle>00?)(?P=mark) ?(?P<year>0000|00)\.?{_THEN_CLOCK}",
        rf"(?=00?:){_CLOCK},? +(?P<first>00?)(?P<mark>[-/.])(?P<middle>00?)(?P=mark)(?P<year>0000|00)",
        rf"(?=00?:){_CLOCK},? +(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
        rf"{_WEEKDAY}{_DAY}(?:[-/ ]| de )?{_NAME}(?:[-/ ]|, | de )?(?P<year>0000|00){_THEN_CLOCK}",
        rf"{_WEEKDAY}{_NAME}[-/ ]+{_DAY}(?:[-/ ]|, ?)(?P<year>0000|00){_THEN_CLOCK}",
        rf"(?P<year>0000)[-/ ]?{_NAME}[-/ ]?(?P<day>00?){_THEN_CLOCK}",
        rf"{_WEEKDAY}{_NAME} +{_DAY} {_CLOCK} (?P<year>0000)",
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t_ -](?P<hour>00):?(?P<minute>00)(?::?(?P<second>00))?{_ZONE}",
    )
)
_CLOCK_ALONE = re.compile(_CLOCK)
_ZEROS = str.maketrans("123456789", "0" * 9)

# `first` and `middle` are a day and a month, in an order that the cell alone does not give. NaN is not there.
FIELDS = np.dtype(
    [(name, np.float32) for name in ("year", "month", "day", "first", "middle", "offset")]
    + [("clock", np.float64), ("short_year", np.bool_), ("dotted", np.bool_)]
)


def is_date(cell: str) -> bool:
    """Return whether a cell is spelled like a date, with or without a time of day."""
    return len(cell) < LONGEST and _match(cell.translate(_ZEROS), False) is not None


def is_clock(cell: str) -> bool:
    """Return whether a cell is spelled like a time of day."""
    return len(cell) < LONGEST and _match(cell.translate(_ZEROS), True) is not None


def read_fields(cells: NDArray[Any], *, clock_alone: bool = False) -> NDArray[np.void]:
    """Return the `FIELDS` of each cell. `clock` is seconds since midnight, or infinite if it is impossible."""
    fields = np.full(len(cells), np.array((np.nan,) * 7 + (False, False), FIELDS))
    width = min(int(np.strings.str_len(cells).max(initial=1)), LONGEST)
    codes = cells.astype(f"U{width}").view(np.uint32).reshape(len(cells), width)
    blanked = np.where((codes >= ord("0")) & (codes <= ord("9")), np.uint32(ord("0")), codes)
    shapes: list[str] = blanked.view(f"U{width}").ravel().tolist()
    matches = {shape: match for shape in set(shapes) if len(shape) < LONGEST and (match := _match(shape, clock_alone))}
    numbers = {shape: number for number, shape in enumerate(matches)}
    groups = np.array([numbers.get(shape, -1) for shape in shapes])
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(len(matches) + 1))
    for match, start, end in zip(matches.values(), starts, starts[1:], strict=False):
        rows = order[start:end]
        for name, values in _fields(match, codes[rows]).items():
            fields[name][rows] = values
    return fields


@lru_cache(maxsize=4096)
def _match(shape: str, clock_alone: bool) -> re.Match[str] | None:
    if "0" not in shape:
        return None
    # One character for one, so that the positions still fit the cell.
    plain = "".join(unicodedata.normalize("NFKD", character.lower())[0] for character in shape)
    for pattern in (_CLOCK_ALONE,) if clock_alone else _DATES:
        match = pattern.fullmatch(plain)
        if match and ("name" not in pattern.groupindex or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int | None:
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _fields(match: re.Match[str], codes: NDArray[np.uint32]) -> dict[str, Any]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Any:
        if name not in found:
            return 0.0
        start, end = match.span(name)
        return (codes[:, start:end] - ord("0")) @ 10 ** np.arange(end - start - 1, -1, -1)

    parts = ("year", "month", "day", "first", "middle")
    fields: dict[str, Any] = {name: number(name) for name in parts if name in found}
    fields["short_year"], fields["dotted"] = found.get("year") == "00", found.get("mark") == "."
    if "name" in found:
        fields["month"] = _month(found["name"])
    if "hour" in found:
        hour, minute, second = number("hour"), number("minute"), number("second")
        if "half" in found or "noon" in found:
            afternoon = found.get("half") == "p" or found.get("noon") == "下"
            # Some loggers write "13:05 PM". Nobody means anything by "13:05 AM".
            hour = np.where(hour > (23 if afternoon else 12), 99, hour % 12 + 12 * afternoon)
        clock = hour * 3600 + minute * 60 + second + number("fraction") / 10 ** len(found.get("fraction", ""))
        fields["clock"] = np.where((minute < 60) & (second <= 60) & (clock <= 86400), clock, np.inf)
    if "sign" in found:
        offset = number("zone_hour") * 3600 + number("zone_minute") * 60
        fields["offset"] = offset if found["sign"] == "+" else -offset
        fields["clock"] = np.where(offset <= 14 * 3600, fields["clock"], np.inf)
    elif found.get("zone") in ABBREVIATIONS:
        fields["offset"] = ABBREVIATIONS[found["zone"]] * 3600
    return fields
