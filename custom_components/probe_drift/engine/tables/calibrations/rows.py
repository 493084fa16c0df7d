"""The rows of a calibration file, read strictly: one faulty cell refuses the whole file."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...records import Coefficients, Conditions
from ..errors import TableError
from ..text.headings import folded, words
from ..text.table import Column, Table
from ..times.posix import TimeColumns, read_times
from ..values.numerals import is_missing, numeral
from ..values.parsing import Values, beyond_volts, converted, out_of_range, read_values
from ..values.units import CONDITIONS

COEFFICIENTS = ("baseline", "sensitivity", "baseline_se", "sensitivity_se")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|mean|average|avg|median|min\w*|max\w*|count|std ?dev)\W*")
_LARGEST = 1e100
# A probe keeps 20,000 records. A sheet has a row for each, and an export one for each of their points.
_MAX_SHEET_ROWS = 25_000
MAX_EXPORT_ROWS = 250_000

Choice = TypeVar("Choice", bound=str)


@dataclass(frozen=True, slots=True)
class DatedRow:
    """One dated row. Cells are found by their role, and a role that the file lacks is blank."""

    time: float
    number: int
    _index: int
    _columns: Mapping[str, Column]
    _values: Mapping[str, Values]

    def text(self, role: str) -> str:
        """Return a cell."""
        return str(self._columns[role].cells[self._index]) if role in self._columns else ""

    def error(self, reason: str, role: str, **placeholders: object) -> TableError:
        """Return an error about a cell."""
        if role not in self._columns:
            return TableError("missing_value", row=self.number, column=role)
        return self._columns[role].error(reason, self._index, **placeholders)

    def optional(self, role: str) -> float | None:
        """Return a number, or None if the cell says that there is none."""
        if role not in self._values:
            return None
        if self._values[role].unreadable[self._index]:
            raise self.error("bad_number", role)
        value = float(self._values[role].numbers[self._index])
        if abs(value) > _LARGEST:
            raise self.error("bad_value", role)
        return None if math.isnan(value) else value

    def required(self, role: str) -> float:
        """Return a number that must be there."""
        if (value := self.optional(role)) is None:
            raise self.error("missing_value", role)
        return value

    def choice(self, role: str, choices: Iterable[Choice]) -> Choice:
        """Return the one of `choices` that a cell names."""
        named = {words(choice): choice for choice in choices}
        if (found := named.get(words(self.text(role)))) is None:
            raise self.error("bad_choice", role, choices=", ".join(named.values()))
        return found

    def flag(self, role: str, *, default: bool = False) -> bool:
        """Return a yes or a no."""
        text = folded(self.text(role))
        if text not in ("", "yes", "y", "true", "1", "x", "no", "n", "false", "0"):
            raise self.error("bad_choice", role, choices="yes, no")
        return text in ("yes", "y", "true", "1", "x") if text else default

    def conditions(self) -> Conditions:
        """Return the temperature, pressure and salinity."""
        temperature, guess = self.optional("temperature"), self.optional("guessed_temperature")
        guessed = temperature is None and guess is not None
        assumed = frozenset(words(self.text("assumed")).split()).intersection(CONDITIONS)
        return Conditions(
            guess if guessed else temperature, self.optional("pressure"), self.optional("salinity"), assumed, guessed
        )

    def coefficients(self) -> Coefficients:
        """Return a calibration that is already fitted."""
        values = {role: self.required(role) for role in COEFFICIENTS}
        values |= {role: value for role in ("covariance", "span") if (value := self.optional(role)) is not None}
        for role, possible in {
            "sensitivity": values["sensitivity"] != 0,
            "baseline_se": values["baseline_se"] >= 0,
            "sensitivity_se": values["sensitivity_se"] >= 0,
            "span": values.get("span", 1) > 0,
        }.items():
            if not possible:
                raise self.error("bad_value", role)
        return Coefficients(**values, conditions=self.conditions())


class DatedRows:
    """The dated rows of a calibration file. `skipped` lists the rows that held no calibration."""

    def __init__(
        self, table: Table, when: TimeColumns, numbers: Mapping[str, int], texts: Mapping[str, int], *, exported: bool
    ) -> None:
        verbatim = [texts["note"]] if exported and "note" in texts else []
        limit = MAX_EXPORT_ROWS if exported else _MAX_SHEET_ROWS
        body = table.read([*when.indices, *numbers.values(), *texts.values()], limit, verbatim)
        if body.too_wide:
            raise TableError("extra_cells", row=body.too_wide[0])
        if body.cut_short:
            raise TableError("missing_value", row=body.cut_short[0], column=table.headings[-1])
        self._times = read_times(table, body, when, clock_optional=True)
        self._columns = {role: body.columns[index] for role, index in {**numbers, **texts}.items()}
        self._dated = ~np.isnan(self._times.seconds)
        self._refuse_undated(list(numbers))
        self.skipped: list[int] = self._times.source.rows[~self._dated].tolist()
        self._columns = {role: column[self._dated] for role, column in self._columns.items()}
        self._values = {role: _numbers(table, role, self._columns[role], exported) for role in numbers}
        self.time_heading = self._times.source.heading

    def __iter__(self) -> Iterator[DatedRow]:
        times, rows = self._times.seconds[self._dated].tolist(), self._times.source.rows[self._dated].tolist()
        for index, (time, row) in enumerate(zip(times, rows, strict=True)):
            yield DatedRow(time, row, index, self._columns, self._values)

    def unit(self, role: str) -> str:
        """Return the unit that a column's heading or cells name."""
        return unit.symbol if role in self._values and (unit := self._values[role].unit) else ""

    def beyond_volts(self, role: str) -> bool:
        """Return whether a column cannot be in volts."""
        return beyond_volts(self._values[role].numbers)

    def _refuse_undated(self, numeric: list[str]) -> None:
        """Let a row go without a date only if it is a remark, a repeat of the headings, or a total."""
        for index in np.flatnonzero(~self._dated):
            time = str(self._times.source.cells[index])
            cells = {role: str(column.cells[index]) for role, column in self._columns.items()}
            if _SUMMARY.fullmatch(folded(time)):
                continue
            if any(numeral(cells[role]) for role in numeric):
                raise self._times.error(index)
            said = [cells[role] for role in (*numeric, "kind", "service") if not is_missing(cells.get(role, ""))]
            if said and any(map(str.isdigit, time)) and folded(time) != folded(self._times.source.heading):
                raise self._times.error(index)


def _numbers(table: Table, role: str, column: Column, exported: bool) -> Values:
    condition = name if (name := role.removeprefix("zero_").partition(":")[0]) in CONDITIONS and not exported else None
    values = read_values(table, column, condition, sentinels=not exported and role != "covariance")
    if condition is None:
        return values
    numbers, outside = converted(column, values, condition)
    if outside.any():
        raise out_of_range(column, outside, condition)
    return values._replace(numbers=numbers)
