"""Numbers as people and loggers write them: either decimal mark, thousands separators, units, and missing values."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..text.headings import folded
from .units import UNITS

_MISSING = re.compile(
    r"|[-+]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|nd|null|nil|none|unavailable|unknown|missing|no data|undefined"
    r"|[-–—?*.]+|#(?:n/a|nv|[a-z/0]+[!?])"
)
_NUMBER = re.compile(r"([-+]?) ?([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(e[-+]?[0-9]{1,3})?(-?) ?(.*)")
_SPELLED = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}' ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_LOOKALIKES = str.maketrans("−–‐’", "---'")
_LONGEST = 60


class Numeral(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma, NaN where it cannot be that, and its unit."""

    with_point: float
    with_comma: float
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """Return the decimal mark that this spelling proves."""
        if math.isnan(self.with_comma):
            return "."
        return "," if math.isnan(self.with_point) else None

    @property
    def ambiguous(self) -> bool:
        """Return whether the value depends on the decimal mark, as that of 1,234 does."""
        return self.mark is None and self.with_point != self.with_comma


def is_missing(cell: str) -> bool:
    """Return whether a cell is one of the usual ways to say that there is no value."""
    return len(cell) < _LONGEST and bool(_MISSING.fullmatch(folded(cell)))


@lru_cache(maxsize=1 << 14)
def numeral(cell: str) -> Numeral | None:
    """Return what a cell could be as a number, or None."""
    if len(cell) > _LONGEST:
        return None
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_LOOKALIKES)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    match = _NUMBER.fullmatch(text.lower().lstrip("'").removeprefix("ph").removesuffix("ph").strip())
    if not match:
        return None
    sign, digits, exponent, minus, unit = match.groups("")
    if (unit and unit not in UNITS) or (sign and minus):
        return None
    point, comma = (_value(sign or minus, digits, exponent, mark) for mark in ".,")
    if exponent and not math.isnan(point + comma):
        # Nobody groups thousands in front of an exponent.
        point, comma = (math.nan, comma) if "," in digits else (point, math.nan if "." in digits else comma)
    symbol = UNITS[unit].symbol if unit else ""
    return Numeral(point, comma, symbol) if math.isfinite(point) or math.isfinite(comma) else None


def likely_value(cell: str) -> float:
    """Return a cell as a number, with a decimal point unless it proves a comma, or NaN."""
    number = numeral(cell)
    return math.nan if number is None else number.with_comma if number.mark == "," else number.with_point


def proven_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    return {number.mark for cell in cells if (number := numeral(cell)) and number.mark}


def _value(sign: str, digits: str, exponent: str, mark: str) -> float:
    if not _SPELLED[mark].fullmatch(digits):
        return math.nan
    whole, _, fraction = digits.partition(mark)
    return float(f"{sign}{whole if whole.isdigit() else re.sub('[^0-9]', '', whole)}.{fraction}{exponent}")
