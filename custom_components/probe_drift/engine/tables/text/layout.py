"""Find the table in a file's first rows: its separator, its headings, and where its data starts."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from ..errors import TableError
from ..times.components import find_parts
from ..times.formats import is_date
from ..values.numerals import likely_value, numeral
from ..values.units import is_unit
from .headings import names_elapsed, names_time

HEAD_ROWS = 1000
MAX_COLUMNS = 1000
_HEAD_CHARACTERS = 300_000
_SAMPLE_ROWS = 200
_MOST_ABOVE = 100
_PADDING = " \t\r\n\0\xa0\u202f\u200b\ufeff\x1a"
_AFTER_A_DATE = re.compile(r"\d\d?:\d\d?\S*|[AaPp][Mm]")
_YEAR = re.compile(r"year|yr|yy|jahr", re.I)
_VERSION = re.compile(r"\d\.\d\d?\.\d\d|\d\d\.\d\.\d\d")
_QUOTED_ROW = re.compile(r'"((?:[^"]|"")*+)"[,;\s]*')
# A zone, a field's width and type, or the name of a format.
_LEGEND_WITH_DIGITS = re.compile(r"utc|gmt|^\d+[a-z]$|iso|rfc", re.I)

# Serial dates of spreadsheets, from 1990 to 2099, and seconds since 1970, from 1973 to 2103.
SERIAL_DAYS = (32874.0, 73050.0)
EPOCH_SECONDS = (1e8, 4.2e9)

Row = list[str]


@dataclass(frozen=True, slots=True)
class Layout:
    """The shape of a table. `above` holds the rows above its data, and `sample` its first dated rows."""

    separator: str
    headings: tuple[str, ...]
    units: tuple[str, ...]
    preamble: tuple[str, ...]
    above: tuple[Row, ...]
    time_column: int
    sample: tuple[Row, ...]


class _Split(NamedTuple):
    """The first rows under one separator, the column most like times, and the rows that have one there."""

    separator: str
    rows: list[Row]
    column: int
    dated: list[int]
    with_numbers: list[int]


def split_rows(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[Row]:
    """Return the rows of a text."""
    if separator == " ":
        lines = (line.expandtabs(1).strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def has_quoted_rows(lines: Iterator[str]) -> bool:
    """Return whether most rows are one quoted cell, as when a spreadsheet saved a file that it had not split."""
    head = [line for line in _head(lines) if line.strip(_PADDING)]
    return sum(bool(_QUOTED_ROW.fullmatch(line)) for line in head) > len(head) / 2


def unquoted(line: str) -> str:
    """Return what stands inside a row's quotation marks."""
    return match[1].replace('""', '"') + "\n" if (match := _QUOTED_ROW.fullmatch(line)) else line


def trimmed(cells: Iterable[str]) -> Row:
    """Return cells without their padding, or the ="…" that keeps a spreadsheet from changing them."""
    bare = [cell.strip(_PADDING) for cell in cells]
    if '="' not in "".join(bare):
        return bare
    return [cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell for cell in bare]


def time_likeness(cell: str) -> int:
    """Return 3 for a date, 2 for a number as large as a timestamp, 1 for a possible serial date, and otherwise 0."""
    if is_date(cell):
        return 3
    value = likely_value(cell)
    if value >= EPOCH_SECONDS[0] or 19700101 <= value <= 20991231:
        return 2
    return int(SERIAL_DAYS[0] <= value <= SERIAL_DAYS[1])


def find_layout(lines: Iterator[str], separators: str) -> Layout:
    """Return the layout under which the most rows hold a time and a number."""
    head = _head(lines)
    if not any(trimmed(head)):
        raise TableError("empty")
    splits = [_split(head, separator) for separator in separators]
    split = max(splits, key=lambda split: (len(split.with_numbers), len(split.dated)))
    spaced = None if split.with_numbers else _split(head, " ")
    if spaced and spaced.with_numbers and not any(_has_time_heading(each) for each in splits):
        split = spaced
    spelled = [index for index in split.with_numbers if is_date(split.rows[index][split.column])]
    if len(spelled) < _SAMPLE_ROWS / 10 and (layout := _layout_by_parts([*splits, spaced or _split(head, " ")])):
        return layout
    if not split.dated:
        return _undated_layout(splits)
    rows, data = split.rows, split.with_numbers or split.dated
    header = _find_header(split, data)
    if header is None:
        return _layout(split, [""] * max(len(rows[index]) for index in data), split.dated[0], None)
    first = next(index for index in split.dated if index > header)
    headings = rows[header]
    if split.separator == " ":
        return _layout(split, _spaced_headings(head[header], rows[data[-1]], split.column), first, header)
    # R and some databases leave out the heading of their row numbers.
    shifted = split.column == 1 and names_time(headings[0]) and len(headings) + 1 == len(rows[first])
    return _layout(split, [""] * shifted + headings, first, header)


def _head(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, HEAD_ROWS):
        head.append(line[:_HEAD_CHARACTERS])
        if (size := size + len(line)) > _HEAD_CHARACTERS:
            break
    return head


def _split(head: list[str], separator: str) -> _Split:
    rows: list[Row] = []
    # A fault in the quoting is reported, with its row, when the whole file is read.
    with suppress(csv.Error):
        rows.extend(map(trimmed, split_rows(head, separator)))
    dated: dict[int, list[int]] = {}
    scores: Counter[int] = Counter()
    # A small table of instruments may stand above the headings, with dates of its own and versions such as 1.2.10.
    heads = (
        (n, found) for n, row in enumerate(rows[:_MOST_ABOVE]) if (found := _headed_times(row, rows[n + 1 : n + 4]))
    )
    headed, times = next(heads, (0, set[int]()))
    for index, row in enumerate(rows):
        for column, cell in enumerate(row[:MAX_COLUMNS] if len(row) > 1 else ()):
            stray = index < headed and (column not in times or _VERSION.fullmatch(cell))
            if not stray and (likeness := time_likeness(cell)):
                dated.setdefault(column, []).append(index)
                scores[column] += likeness
        if max(map(len, dated.values()), default=0) >= _SAMPLE_ROWS:
            break
    if not scores:
        return _Split(separator, rows, 0, [], [])
    # Of equal columns the one that varies wins, as a database puts the bounds of its query in every row.
    column = max(sorted(scores), key=lambda c: (scores[c], len({rows[index][c] for index in dated[c][:9]}) > 1))
    numeric = [i for i in dated[column] if any(map(numeral, rows[i][:column] + rows[i][column + 1 :]))]
    return _Split(separator, rows, column, dated[column], numeric)


def _headed_times(row: Row, below: list[Row]) -> set[int]:
    """Return the columns that a row calls times, if the rows just below have times there, and numbers."""
    named = {column for column, cell in enumerate(row[:MAX_COLUMNS]) if not cell[:1].isdigit() and names_time(cell)}
    data = [cells for cells in below if named and len(cells) > 1 and any(map(numeral, cells))]
    return (
        named
        if any(time_likeness(cells[column]) for cells in data for column in named if column < len(cells))
        else set()
    )


def _find_header(split: _Split, data: list[int]) -> int | None:
    """Return the row that best labels the data's columns, if any row does."""
    anchor = data[len(data) // 2]
    filled = {column for index in data if index >= anchor for column, cell in enumerate(split.rows[index]) if cell}
    dated = set(split.dated)

    def score(index: int) -> float:
        row = split.rows[index]
        labels = [cell for column, cell in enumerate(row) if column in filled and cell and not is_date(cell)]
        texts = [cell for cell in labels if not numeral(cell)]
        setting = len(row) <= max(filled) and any(cell.endswith(":") for cell in row)
        if index in dated or setting or not texts or len(row) < 2:
            return 0.0
        time = row[split.column] if split.column < len(row) else ""
        # "UTC" may be the heading of the times, or their unit.
        named = names_time(time) / (2 if time.lower() in ("utc", "gmt", "ts") else 1)
        coverage = (len(set(texts)) + len(labels) - sum(map(is_unit, texts))) / len(filled)
        return (coverage + named) / (1 if index < data[0] else 2)

    # Of equal rows the lowest wins, as titles stand above headings.
    best = max(reversed(range(anchor)), key=score, default=None)
    return best if best is not None and score(best) > (0.5 if best < data[0] else 1.0) else None


def _has_time_heading(split: _Split) -> bool:
    """Return whether a separator gives a heading of times with as many cells in the rows below it."""
    return any(
        len(row) == len(below) > 1 and any(map(names_time, row)) and any(map(numeral, below))
        for row, below in pairwise(split.rows)
    )


def _spaced_headings(line: str, row: Row, column: int) -> Row:
    """Return headings that fit a row whose cells are set apart by spaces. Any that do not would name wrong columns."""
    stamp = 1 + len(list(takewhile(_AFTER_A_DATE.fullmatch, row[column + 1 :])))
    for gap in (r"\s+(?![\s(\[])", r"\s{2,}"):
        headings = [heading.strip('"') for heading in re.split(gap, line.strip().removeprefix("# "))]
        # One heading may stand for a date, a time of day and "PM".
        if 0 <= (unnamed := len(row) - len(headings)) < stamp:
            named = column + stamp - unnamed
            return headings[:named] + [""] * unnamed + headings[named:]
    return [""] * len(row)


def _layout_by_parts(splits: Sequence[_Split]) -> Layout | None:
    """Return a table that has its years, months and days in columns of their own."""
    for split in splits:
        for header, row in enumerate(split.rows):
            if _YEAR.search(" ".join(row)) and (column := find_parts(row).get("year")) is not None:
                below = list(enumerate(split.rows))[header + 1 : header + _SAMPLE_ROWS]
                if dated := [index for index, cells in below if cells[column:] and cells[column].isdecimal()]:
                    return _layout(split._replace(column=column, dated=dated), row, dated[0], header)
    return None


def _undated_layout(splits: Sequence[_Split]) -> Layout:
    """Return a table that only its headings give away, so that the error can name a row and a column."""
    for split in splits:
        for index, row in enumerate(split.rows):
            if len(row) > 1 and any(map(names_time, row)):
                return _layout(split, row, index + 1, index)
    for row, below in (pair for split in splits for pair in pairwise(split.rows) if len(pair[0]) > 1):
        for heading, cell in zip(row, below, strict=False):
            if names_elapsed(heading) and cell[:1].isdigit():
                raise TableError("no_dates", column=heading, value=cell)
    raise TableError("no_table", limit=HEAD_ROWS)


def _layout(split: _Split, headings: Row, first: int, header: int | None) -> Layout:
    if len(headings) > MAX_COLUMNS:
        raise TableError("too_many_columns", limit=MAX_COLUMNS)
    start = 0 if header is None else header + 1
    units = [""] * len(headings)
    while start < first and _is_legend(row := split.rows[start], split.column):
        units = [f"{unit} {cell}".strip() for unit, cell in zip(units, row + [""] * len(units), strict=False)]
        start += 1
    names = [" ".join(heading.removeprefix("# ").split()) for heading in headings]
    repeats = Counter(names)
    return Layout(
        separator=split.separator,
        headings=tuple(
            (f"{name} {unit}".strip() if repeats[name] > 1 else name) or f"column {number}"
            for number, (name, unit) in enumerate(zip(names, units, strict=True), 1)
        ),
        units=tuple(units),
        preamble=tuple(" ".join(row) for row in split.rows[: header or 0]),
        above=tuple(split.rows[:start]),
        time_column=split.column,
        sample=tuple(split.rows[index] for index in split.dated if index >= start),
    )


def _is_legend(row: Row, time_column: int) -> bool:
    """Return whether a row below the headings describes the columns, rather than being a faulty row of data."""
    time = row[time_column] if time_column < len(row) else ""
    return not any(map(numeral, row)) and (not any(map(str.isdigit, time)) or bool(_LEGEND_WITH_DIGITS.search(time)))
