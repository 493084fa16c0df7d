"""The one table reader: a file's bytes in, columns of text out."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from itertools import islice, pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import Notice, TableError, too_large
from ..values.numerals import numeral
from ..values.units import is_unit, units_in
from .encoding import find_encoding, lines
from .headings import folded, names_time, names_unit
from .layout import Row, find_layout, has_quoted_rows, split_rows, time_likeness, trimmed, unquoted

CHUNK = 10_000
TEXT = np.dtypes.StringDType()

DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Dialect:
    """What a file may leave unsaid. None is worked out from the file; `timezone` is for times that name no zone."""

    timezone: tzinfo = UTC
    date_order: DateOrder | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True, slots=True)
class Column:
    """One column's cells, with the row numbers that a spreadsheet would show beside them."""

    heading: str
    unit: str
    cells: NDArray[Any]
    rows: NDArray[np.int64]
    # A unit that the user named, which overrules the heading's.
    given: str | None = None

    def __getitem__(self, chosen: NDArray[Any]) -> "Column":
        return replace(self, cells=self.cells[chosen], rows=self.rows[chosen])

    def chunks(self) -> Iterator[NDArray[Any]]:
        """Return the cells in pieces, so that working on them needs little memory."""
        return (self.cells[start : start + CHUNK] for start in range(0, len(self.cells), CHUNK))

    def error(self, reason: str, index: int | np.integer[Any], **placeholders: object) -> TableError:
        """Return an error about one cell."""
        return TableError(reason, row=self.rows[index], column=self.heading, value=self.cells[index], **placeholders)


@dataclass(slots=True)
class Body:
    """Some columns of the rows that are not blank, and the numbers of the rows left out as misshapen."""

    columns: dict[int, Column] = field(default_factory=dict)
    too_wide: list[int] = field(default_factory=list)
    cut_short: list[int] = field(default_factory=list)


class Table:
    """A file whose layout is known. `notices` collects what was assumed while reading it.

    With `standard`, the file is known to have commas and sound quoting, so no text in a cell can mislead the reader.
    """

    def __init__(self, data: bytes, dialect: Dialect, *, max_bytes: int, standard: bool = False) -> None:
        if len(data) > max_bytes:
            raise too_large(max_bytes)
        self.dialect = dialect
        self.notices: list[Notice] = []
        self._data, self._standard = data, standard
        self._encoding = find_encoding(data, dialect.encoding, self.notices)
        self._quoted_rows = not standard and has_quoted_rows(lines(data, self._encoding))
        self.layout = find_layout(self._lines(), "," if standard else "\t;,|")
        self.headings = self.layout.headings
        self._labels = [folded(heading) for heading in self.headings]

    def sample(self, index: int) -> list[str]:
        """Return a column's first cells that are not empty."""
        return [row[index] for row in self.layout.sample if index < len(row) and row[index]]

    def read(self, indices: Iterable[int], max_rows: int, verbatim: Iterable[int] = (), *, fewest: int = 0) -> Body:
        """Return the columns at `indices`, trimmed, and at `verbatim` as they stand, from rows of `fewest` cells up."""
        body, untrimmed = Body(), set(verbatim)
        parts: dict[int, list[NDArray[Any]]] = {index: [] for index in {*indices, *untrimmed}}
        numbers, rows, count = [], self._rows(body, set(parts), fewest), 0
        while chunk := list(islice(rows, CHUNK)):
            if (count := count + len(chunk)) > max_rows:
                raise TableError("too_many_rows", limit=max_rows)
            numbers.append(np.array([number for number, _ in chunk]))
            for index, part in parts.items():
                cells = [row[index] for _, row in chunk]
                part.append(np.array(cells if index in untrimmed else trimmed(cells), TEXT))
        if not numbers:
            raise TableError("extra_cells", row=body.too_wide[0]) if body.too_wide else TableError("no_rows")
        all_numbers = np.concatenate(numbers)
        for index in list(parts):
            joined = np.concatenate(parts.pop(index))
            body.columns[index] = Column(self.headings[index], self.layout.units[index], joined, all_numbers)
        return body

    def _lines(self) -> Iterator[str]:
        text = lines(self._data, self._encoding)
        return map(unquoted, text) if self._quoted_rows else text

    def _rows(self, body: Body, wanted: set[int], fewest: int) -> Iterator[tuple[int, Row]]:
        """Yield the numbered rows of data, each at least as wide as the headings."""
        width, start, time_column = len(self.headings), len(self.layout.above), self.layout.time_column
        number = other_headings = other_unit = 0
        narrowest = min(map(len, self.layout.sample[:-1]), default=0) if len(self.layout.sample) > 5 else 0
        # Between spaces an empty cell leaves no trace, and the cells after it would move up.
        fewest = width if self.layout.separator == " " else min(fewest, width)
        unfinished = not self._data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
        rows = split_rows(self._lines(), self.layout.separator, strict=self._standard)
        try:
            for number, (row, following) in enumerate(pairwise(_then_none(rows)), 1):
                text = "".join(row or ())
                if ("\n" in text or "\r" in text) and not self._standard:
                    self._check_quotes(number, row or [])
                if not row or number <= start or not text.strip(" \t\xa0\0\x1a"):
                    continue
                time = row[time_column] if time_column < len(row) else ""
                # Times nearly always start with a digit, which spares most rows this check.
                if not (time[:1].isdigit() or time_likeness(time.strip())):
                    other_headings = self._other_headings(number, trimmed(row), wanted, other_headings)
                    other_unit = other_unit or number * self._announces_other_unit(" ".join(row))
                elif (other := other_unit or other_headings) and any(
                    numeral(row[index]) for index in wanted - {time_column} if index < len(row)
                ):
                    raise TableError("second_table", row=other)
                if len(row) > width and self._is_shifted(row):
                    body.too_wide.append(number)
                elif len(row) < (max(narrowest, fewest) if following is None and unfinished else fewest):
                    body.cut_short.append(number)
                else:
                    yield number, row if len(row) >= width else row + [""] * (width - len(row))
        except csv.Error:
            raise TableError("unclosed_quote", row=number + 2) from None

    def _check_quotes(self, number: int, row: Row) -> None:
        """Refuse a cell that has swallowed the rows below it."""
        for line in (line for cell in row for line in cell.splitlines()[1:]):
            cells = trimmed(line.split(self.layout.separator))
            if len(cells) >= min(len(self.headings), len(row)) and len(cells) > 1 and any(map(time_likeness, cells)):
                raise TableError("unclosed_quote", row=number)

    def _other_headings(self, number: int, row: Row, wanted: set[int], so_far: int) -> int:
        """Return the latest row that gave a wanted column another heading or unit, or 0 if the first ones hold."""
        labels, time_column = [folded(cell) for cell in row], self.layout.time_column
        if any(numeral(row[index]) for index in wanted if index < len(row)):
            return so_far
        heads = len(set(labels).intersection(self._labels) - {""}) > 1 or (
            sum(map(bool, row)) > 1 and any(map(names_time, row[time_column:][:1]))
        )
        if row in self.layout.above:
            return 0 if heads else so_far
        for index, cell in ((index, row[index]) for index in wanted if index < len(row)):
            if labels[index] not in {folded(above[index]) for above in self.layout.above if index < len(above)} and (
                heads or (is_unit(cell) and units_in(cell) not in ([], units_in(self.headings[index])))
            ):
                return number
        return 0 if heads else so_far

    def _announces_other_unit(self, remark: str) -> bool:
        """Return whether a remark among the data, such as "Unit: mg/L", names a unit that nothing above them does."""
        above = (unit for row in self.layout.above for cell in row for unit in units_in(cell))
        return names_unit(remark) and not re.search(r"\b\d", remark) and bool(set(units_in(remark)).difference(above))

    def _is_shifted(self, row: Row) -> bool:
        """Return whether a row's extra cells may come from a separator inside a value, or a column with no heading."""
        cells, width = trimmed(row), len(self.headings)
        whole = [right for left, right in pairwise(cells) if left.lstrip("+-").isdigit() and right[:1].isdigit()]
        splits = whole if self.layout.separator == "," else []
        usual = self.layout.sample[len(self.layout.sample) // 2] if self.layout.sample else []
        if any(cells[width:]):
            return bool(splits) or len(row) != len(usual) or any(map(numeral, cells[width:]))
        # A logger may end each row with a separator. Empty columns that decimal commas pushed out look much the same.
        headings_end_so = self.headings[-1] == f"column {width}"
        pushed = len(row) > width + 1 or not cells[width - 1] or len(row) != len(usual) or headings_end_so
        points = self.dialect.decimal == "." or any("." in cell and numeral(cell) for cell in cells)
        return pushed and not points and sum(map(str.isdigit, splits)) >= len(row) - width


def _then_none(rows: Iterator[Row]) -> Iterator[Row | None]:
    yield from rows
    yield None
