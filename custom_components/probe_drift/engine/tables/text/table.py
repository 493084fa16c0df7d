"""The one table reader: a file's bytes in, columns of text out."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from itertools import islice, pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import Notice, TableError, too_large
from .encoding import find_encoding, lines
from .headings import folded
from .layout import Row, find_layout, split_rows, time_likeness, trimmed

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

    def __getitem__(self, chosen: NDArray[Any]) -> "Column":
        return Column(self.heading, self.unit, self.cells[chosen], self.rows[chosen])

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
        self.layout = find_layout(lines(data, self._encoding), "," if standard else "\t;,|")
        self.headings = self.layout.headings
        self._labels = [folded(heading) for heading in self.headings]

    def sample(self, index: int) -> list[str]:
        """Return a column's first cells that are not empty."""
        return [row[index] for row in self.layout.sample if index < len(row) and row[index]]

    def read(self, indices: Iterable[int], max_rows: int, verbatim: Iterable[int] = ()) -> Body:
        """Return the columns at `indices`, trimmed, and those at `verbatim` as they stand."""
        body, untrimmed = Body(), set(verbatim)
        parts: dict[int, list[NDArray[Any]]] = {index: [] for index in {*indices, *untrimmed}}
        numbers, rows, count = [], self._rows(body), 0
        while chunk := list(islice(rows, CHUNK)):
            if (count := count + len(chunk)) > max_rows:
                raise TableError("too_many_rows", limit=f"{max_rows:,}")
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

    def _rows(self, body: Body) -> Iterator[tuple[int, Row]]:
        """Yield the numbered rows of data, each at least as wide as the headings."""
        width, number = len(self.headings), 0
        narrowest = min(map(len, self.layout.sample[:-1]), default=0) if len(self.layout.sample) > 5 else 0
        # Between spaces an empty cell leaves no trace, and the cells after it would move up.
        fewest = width if self.layout.separator == " " else 0
        unfinished = not self._data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
        rows = split_rows(lines(self._data, self._encoding), self.layout.separator, strict=self._standard)
        try:
            for number, (row, following) in enumerate(pairwise(_then_none(rows)), 1):
                text = "".join(row or ())
                if ("\n" in text or "\r" in text) and not self._standard:
                    self._check_quotes(number, row or [])
                if not row or number <= self.layout.start or not text.strip(" \t\xa0\0\x1a"):
                    continue
                # Rows of data nearly always start with a digit, which spares them this check.
                if not text[0].isdigit():
                    self._check_headings(number, row)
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

    def _check_headings(self, number: int, row: Row) -> None:
        """Refuse headings further down that put the columns in another order, as in two files joined."""
        labels = [cell.strip().lower() for cell in row]
        if len(set(labels).intersection(self._labels)) < 2:
            return
        known = [(index, label) for index, label in enumerate(labels) if label in self._labels]
        moved = any(self._labels[index : index + 1] != [label] for index, label in known)
        if moved and not any(map(time_likeness, trimmed(row))):
            raise TableError("second_table", row=number)

    def _is_shifted(self, row: Row) -> bool:
        """Return whether a row's extra cells may come from a separator inside a value."""
        cells = trimmed(row)
        if not any(cells[len(self.headings) :]):
            return False
        usual = self.layout.sample[len(self.layout.sample) // 2] if self.layout.sample else []
        split_number = self.layout.separator == "," and any(
            left.lstrip("+-").isdigit() and right[:1].isdigit() for left, right in pairwise(cells)
        )
        return split_number or len(row) != len(usual)


def _then_none(rows: Iterator[Row]) -> Iterator[Row | None]:
    yield from rows
    yield None
