"""What the table reader says when it refuses a file, or reads it on an assumption."""

from collections.abc import Mapping
from typing import NamedTuple

REASONS: Mapping[str, str] = {
    "empty": "The file is empty.",
    "too_large": "The file is larger than the limit of {limit} MB.",
    "too_many_rows": "The file has more than the limit of {limit} rows.",
    "too_many_columns": "The file has more than the limit of {limit} columns.",
    "workbook": "This is a workbook or an archive, not a text file. Save the sheet as CSV and use that.",
    "not_text": "This is not a text file. Export or save the data as CSV and use that.",
    "bad_encoding": "The file is not valid {encoding} text. Save it as CSV in UTF-8.",
    "no_table": "No table with a column of dates was found in the first {limit} rows.",
    "no_rows": "The file has headings but no rows below them.",
    "unclosed_quote": "Row {row} opens a quotation mark that is not closed, or has a cell that is far too long.",
    "extra_cells": (
        "Row {row} has more cells than there are headings. A number or a note with a comma in it needs quotation marks."
    ),
    "second_table": "Row {row} starts another table, with other headings or units. Keep one table in a file.",
    "no_dates": (
        "Column “{column}” has no dates, only times such as “{value}”: seconds since a start, or the time of day. "
        "Add a column with the date and time."
    ),
    "doubtful_times": "Column “{column}” gives times that never move, or lie decades off, such as “{value}”.",
    "no_time_column": "No column holds dates. The columns are: {columns}.",
    "unknown_column": "No column is called “{name}”. The columns are: {columns}.",
    "ambiguous_column": "More than one column could be “{name}”: {columns}.",
    "no_value_column": "It is not clear which column holds the readings. It could be: {columns}.",
    "several_series": "Column “{column}” shows that the file mixes several sensors: {names}.",
    "unknown_series": "“{name}” does not name exactly one of the sensors in column “{column}”: {names}.",
    "no_readings": "Column “{column}” has no readings.",
    "bad_time": "Row {row}, column “{column}”: “{value}” is not a date and time that can be read.",
    "ambiguous_date": "Row {row}, column “{column}”: “{value}” could have the day first or the month first.",
    "ambiguous_year": (
        "Row {row}, column “{column}”: “{value}” could have the year first or last. Years with four digits are clear."
    ),
    "mixed_dates": (
        "Column “{column}” has the day first in row {row} (“{value}”) "
        "and the month first in row {other_row} (“{other_value}”)."
    ),
    "nonexistent_time": (
        "Row {row}, column “{column}”: “{value}” does not exist in {timezone}, where the clocks went forward then. "
        "The clock that wrote it may not follow daylight saving."
    ),
    "bad_number": "Row {row}, column “{column}”: “{value}” is not a number.",
    "ambiguous_number": (
        "Row {row}, column “{column}”: the mark in “{value}” could be a decimal mark or a thousands separator."
    ),
    "mixed_units": "Row {row}, column “{column}”: “{value}” is not in {unit}, as its heading or earlier rows are.",
    "wrong_unit": "Column “{column}” is in {unit}, which cannot be converted to {wanted}.",
    "out_of_range": "Row {row}, column “{column}”: “{value}” is not between {low} and {high} {unit}.",
    "missing_value": "Row {row}, column “{column}” needs a value.",
    "bad_value": "Row {row}, column “{column}”: “{value}” is not possible here.",
    "bad_choice": "Row {row}, column “{column}”: “{value}” is not one of: {choices}.",
    "conflicting_rows": "Row {row} has the id of row {other_row} but does not belong to the same calibration.",
    "missing_columns": (
        "A calibration file needs a column “air”, or the four columns “baseline”, “sensitivity”, “baseline_se” and "
        "“sensitivity_se”. The columns are: {columns}."
    ),
    "missing_buffers": (
        "A pH calibration file needs a column for each buffer, such as “pH 4” and “pH 7”, or the columns “buffer” and "
        "“reading”. The columns are: {columns}."
    ),
    "other_quantity": "The file holds calibrations for {found}, but the probe measures {wanted}.",
    "no_calibrations": "The file has no calibrations in it.",
}

# What an import may have to say. Home Assistant translates these, so {rows}, which is English, comes with a {count}.
NOTICES: Mapping[str, str] = {
    "code_page": "The text is not UTF-8, and was read as the Windows code page {encoding}. Numbers are not affected.",
    "stray_bytes": "The text was read as UTF-8 with some Windows-1252. Numbers are not affected.",
    "order_proven": "The dates were read with the {order}, since only that fits them.",
    "order_steady": "Dates such as “{value}” were read with the {order}: only then do rows run on through midnight.",
    "order_dotted": "Dates such as “{value}” were read with the {order}, as is usual with dots.",
    "zone": "Times that name no zone were read as {timezone}.",
    "repeated_hour": (
        "{rows} from row {row} on fell in an hour that {timezone} repeats. "
        "Each time was taken as the earlier one, and its repeat as the later."
    ),
    "decimal": "The mark in “{value}”, in column “{column}”, was read as a decimal mark.",
    "scaled": "Column “{column}” was divided by {scale}, as its heading says.",
    "converted": "The signals were converted from {unit} to {wanted}.",
    "unknown_maintenance": "Not taken as maintenance: {names}. Those known are {known}.",
    "skipped": "Skipped {rows} with no calibration (row {row} is the first).",
    "repeated": "Skipped {rows} that repeated another.",
}

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST_PLACEHOLDER = 1500
_LONGEST_CELL = 80


class TableError(ValueError):
    """A file that cannot be read safely. `reason` is a key of `REASONS`, and `placeholders` fill its template."""

    def __init__(self, reason: str, **placeholders: object) -> None:
        self.reason = reason
        self.placeholders = _printable(placeholders)
        super().__init__(REASONS[reason].format_map(self.placeholders))


def too_large(limit: int) -> TableError:
    """Return the error for a file of more than `limit` bytes."""
    return TableError("too_large", limit=limit // 1_000_000)


class Notice(NamedTuple):
    """Something skipped or assumed, in English, and the setting that changes it, if there is one."""

    text: str
    setting: str | None = None
    # For one of `NOTICES`, so that it can be translated.
    key: str = ""
    placeholders: tuple[tuple[str, str], ...] = ()


def notice(key: str, setting: str | None = None, *, count: int = 0, **placeholders: object) -> Notice:
    """Return one of `NOTICES`."""
    texts = _printable({"count": count, **placeholders})
    english = texts | {"rows": counted(count, "row"), "order": _ORDERS.get(texts.get("order", ""))}
    return Notice(NOTICES[key].format_map(english), setting, key, tuple(texts.items()))


def _printable(placeholders: Mapping[str, object]) -> dict[str, str]:
    return {
        name: shown(str(value), _LONGEST_PLACEHOLDER if name in ("columns", "names", "known") else _LONGEST_CELL)
        for name, value in placeholders.items()
    }


def shown(text: str, limit: int = _LONGEST_CELL) -> str:
    """Return text from a file as one short line that cannot steer a terminal."""
    line = "".join(character if character.isprintable() else " " for character in text[:limit])
    return line + "…" if len(text) > limit else line


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
