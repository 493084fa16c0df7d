"""A column of text as numbers, in the units that the engine works in."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inputs.validity import is_sentinel
from ..errors import TableError, notice
from ..text.headings import words
from ..text.table import Column, Table
from .numerals import is_missing, numeral, proven_marks
from .units import CONDITIONS, Unit, scale_in, unit_named, units_in

# No logger's code for "no reading" is smaller than this.
_SMALLEST_SENTINEL = 800.0
# Beyond this, the V of a heading such as CAL1_V stands for a voltage in some smaller unit.
_MOST_VOLTS = 50.0
# As in "Tank C" or "Site MA".
_ALSO_NAMES = ("°C", "°F", "K", "V", "Pa", "mA", "nA")
# Reef keepers write the sea's salinity as 1.026, which as g/kg would be nearly fresh water.
_SPECIFIC_GRAVITY = (1.004, 1.04)
_NO_NUMBERS = re.compile(r"\b(?:time|\w*zeit|tijd|tid|date|datum|notes?|comments?|version|firmware)\b")


class Values(NamedTuple):
    """Numbers, NaN where missing or unreadable; which were unreadable; their unit; and what they were divided by."""

    numbers: NDArray[np.float64]
    unreadable: NDArray[np.bool_]
    unit: Unit | None
    scale: int = 1


def read_values(table: Table, column: Column, condition: str | None = None, *, sentinels: bool = True) -> Values:
    """Return the numbers of a condition or a signal, or refuse a column whose decimal mark or unit is in doubt."""
    label = f"{column.heading} {column.unit}"
    named = units_in(column.given or label)
    stated = [u for u in named if (u.measures == condition if condition else u.measures not in CONDITIONS)]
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
                if number.unit not in ("", unit):
                    if unit or (stated and unit_named(number.unit) not in stated):
                        raise column.error("mixed_units", index, unit=unit or stated[0].symbol)
                    unit = number.unit
        start += len(chunk)
    large = np.unique(numbers[np.abs(numbers) >= (_SMALLEST_SENTINEL if sentinels else math.inf)])
    numbers[np.isin(numbers, [value for value in large.tolist() if is_sentinel(value)])] = np.nan
    if beyond_volts(numbers):
        stated = [each for each in stated if each.symbol != "V"]
    # Above numbers with decimals, "0.1 °C" is their resolution.
    scale = 1 if unit or scale_in(label) == 1 or (numbers[np.isfinite(numbers)] % 1).any() else scale_in(label)
    if scale > 1:
        table.notices.append(notice("scaled", column=column.heading, scale=scale))
    return Values(numbers / scale, unreadable, unit_named(unit) or next(iter(stated), None), scale)


def beyond_volts(numbers: NDArray[np.float64]) -> bool:
    """Return whether most of a column's numbers are too large for a probe's signal in volts."""
    return bool((np.abs(numbers) > _MOST_VOLTS).sum() > np.isfinite(numbers).sum() / 2)


def converted(column: Column, values: Values, condition: str) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return a condition in its base unit and which values are impossible, or refuse a column of something else."""
    base, (low, high) = CONDITIONS[condition]
    foreign = [unit for unit in units_in(f"{column.heading} {column.unit}") if unit.symbol not in _ALSO_NAMES]
    known = values.numbers[np.isfinite(values.numbers)]
    if condition == "salinity" and len(known) and _SPECIFIC_GRAVITY[0] < np.median(known) < _SPECIFIC_GRAVITY[1]:
        foreign.append(Unit("SG", "density"))
    unit = values.unit or next(iter(foreign), Unit(base, condition))
    if unit.measures != condition:
        raise TableError("wrong_unit", column=column.heading, unit=unit.symbol, wanted=base)
    numbers = values.numbers if unit.symbol == base else np.round(values.numbers * unit.factor + unit.offset, 4)
    return numbers, (numbers < low) | (numbers > high)


def out_of_range(column: Column, outside: NDArray[np.bool_], condition: str) -> TableError:
    """Return the error for the first impossible value of a condition."""
    unit, (low, high) = CONDITIONS[condition]
    return column.error("out_of_range", np.argmax(outside), low=f"{low:g}", high=f"{high:g}", unit=unit, of=condition)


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
    table.notices.append(notice("decimal", "decimal", value=column.cells[doubtful], column=column.heading))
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
