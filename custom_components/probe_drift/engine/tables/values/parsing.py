"""A column of text as numbers, in the units that the engine works in."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inputs.validity import PRESSURE_RANGE, SALINITY_RANGE, TEMPERATURE_RANGE, is_sentinel
from ..errors import Notice
from ..text.headings import units_in, words
from ..text.table import Column, Table
from .numerals import is_missing, numeral, proven_marks

# No logger's code for "no reading" is smaller than this.
_SMALLEST_SENTINEL = 800.0
_NO_NUMBERS = re.compile(r"\b(?:time|\w*zeit|tijd|tid|date|datum|notes?|comments?|version|firmware)\b")


class Values(NamedTuple):
    """Numbers, NaN where missing or unreadable; which were unreadable; and the unit written beside them, if any."""

    numbers: NDArray[np.float64]
    unreadable: NDArray[np.bool_]
    unit: str


class Condition(NamedTuple):
    """A condition's unit and range, and the factor and offset that convert each other unit to it."""

    unit: str
    limits: tuple[float, float]
    conversions: Mapping[str, tuple[float, float]]


CONDITIONS = {
    "temperature": Condition("°C", TEMPERATURE_RANGE, {"°C": (1, 0), "°F": (5 / 9, -160 / 9), "K": (1, -273.15)}),
    "pressure": Condition(
        "hPa",
        PRESSURE_RANGE,
        {
            "hPa": (1, 0),
            "kPa": (10, 0),
            "Pa": (0.01, 0),
            "bar": (1000, 0),
            "atm": (1013.25, 0),
            "psi": (68.947573, 0),
            "mmHg": (1.3332239, 0),
            "inHg": (33.863887, 0),
        },
    ),
    "salinity": Condition("g/kg", SALINITY_RANGE, {}),
}


def read_values(table: Table, column: Column, *, sentinels: bool = True) -> Values:
    """Return a column's numbers, or refuse a column whose decimal mark or unit is in doubt."""
    mark = _decimal_mark(table, column)
    numbers, unreadable = np.full(len(column.cells), np.nan), np.zeros(len(column.cells), bool)
    unit, start = "", 0
    for chunk in column.chunks():
        if (plain := _plain_numbers(chunk, mark)) is not None:
            numbers[start : start + len(chunk)] = plain
        else:
            for index, cell in enumerate(chunk.tolist(), start):
                if (number := numeral(cell)) is None:
                    unreadable[index] = not is_missing(cell)
                    continue
                numbers[index] = number.with_comma if (number.mark or mark) == "," else number.with_point
                unit = unit or number.unit
                if number.unit not in ("", unit):
                    raise column.error("mixed_units", index, unit=unit)
        start += len(chunk)
    large = np.unique(numbers[np.abs(numbers) >= (_SMALLEST_SENTINEL if sentinels else math.inf)])
    numbers[np.isin(numbers, [value for value in large.tolist() if is_sentinel(value)])] = np.nan
    return Values(numbers, unreadable, unit)


def converted(column: Column, values: Values, condition: Condition) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return values in the condition's unit, going by the cells, heading or units row, and which are out of range."""
    named = [values.unit, *units_in(column.heading), *units_in(column.unit)]
    factor, offset = next((condition.conversions[unit] for unit in named if unit in condition.conversions), (1, 0))
    numbers = values.numbers if (factor, offset) == (1, 0) else np.round(values.numbers * factor + offset, 10)
    return numbers, (numbers < condition.limits[0]) | (numbers > condition.limits[1])


def _plain_numbers(cells: NDArray[Any], mark: str) -> NDArray[np.float64] | None:
    """Return the cells as numbers if all are plain ones, which is many times quicker than taking them one by one."""
    texts: list[str] = cells.tolist()
    if mark == ",":
        if "." in "".join(texts):
            return None
        texts = [text.replace(",", ".") for text in texts]
    try:
        return np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None


def _decimal_mark(table: Table, column: Column) -> str:
    """Return the mark for cells such as 1,234, going by the column, the other columns, then the setting."""
    doubtful = _first_doubtful(column)
    if doubtful is None:
        return "," if proven_marks(column.cells[:100].tolist()) == {","} else "."
    marks = _marks_in(column)
    mark = "," if "," in column.cells[doubtful] else "."
    separator = table.layout.separator
    # Times such as 12.30, and notes, say nothing about how numbers are written.
    others = [index for index, heading in enumerate(table.headings) if not _NO_NUMBERS.search(words(heading))]
    around = proven_marks(cell for index in others for cell in table.sample(index))
    if not marks and (mark, separator) == (".", ",") and around != {","}:
        return mark
    if len(marks := marks or around) == 1:
        return marks.pop()
    if table.dialect.decimal:
        return table.dialect.decimal
    # Beside 998, 1.002 is probably a thousand and two.
    hundreds = any(re.search(r"^-?[0-9]{3}$", "\n".join(chunk.tolist()), re.M) for chunk in column.chunks())
    if marks or hundreds or (mark == "," and separator != ";"):
        raise column.error("ambiguous_number", doubtful)
    text = f"The mark in “{column.cells[doubtful]}”, in column “{column.heading}”, was read as a decimal mark."
    table.notices.append(Notice(text, "decimal"))
    return mark


def _first_doubtful(column: Column) -> int | None:
    start = 0
    for chunk in column.chunks():
        cells: list[str] = chunk.tolist()
        if re.search(r"[.,]\d{3}(?!\d)", "\n".join(cells)):
            for index, cell in enumerate(cells, start):
                if (number := numeral(cell)) and number.ambiguous:
                    return index
        start += len(cells)
    return None


def _marks_in(column: Column) -> set[str]:
    marks: set[str] = set()
    for chunk in column.chunks():
        cells: list[str] = chunk.tolist()
        text = "".join(cells)
        # A cell with neither mark proves nothing, and one with a single kind mostly proves what is known by now.
        if not marks or any(mark in text for mark in {".", ","} - marks):
            marks |= proven_marks(set(cells))
    return marks
