"""Read the files that a command names, saying what was assumed and which option changes it."""

import io
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from ..tables import (
    MAX_LOG_BYTES,
    MAX_READINGS_BYTES,
    Dialect,
    ImportedLog,
    Readings,
    TableError,
    read_log_as,
    read_readings,
)
from ..tables.errors import shown, too_large
from .console import CommandError, say

_BLOCK = 1 << 20
_REMEDIES = {
    "ambiguous_date": "Add --date-order dmy or --date-order mdy.",
    "ambiguous_year": "Add --date-order with dmy, mdy or ymd.",
    "ambiguous_number": "Name the file's decimal mark: add --decimal , or --decimal .",
    "nonexistent_time": "Give that clock's offset instead, as in --timezone UTC+1.",
    "bad_encoding": "Or name its encoding with --encoding.",
    "out_of_range": "If the column is in another unit, name that in its heading.",
    "extra_cells": "Or a heading is missing. If the cells are empty, and no number has a comma, add --decimal .",
    "other_quantity": "Add --quantity {found}.",
}

Content = TypeVar("Content", Readings, ImportedLog)


def load_readings(
    arguments: Namespace, conditions: Mapping[str, str] | None = None, data: bytes | None = None
) -> Readings:
    """Return the probe's readings, with the conditions in the named columns."""
    read = partial(
        read_readings,
        time=arguments.time,
        value=arguments.raw,
        sensor=arguments.sensor,
        conditions=conditions,
        units={name: getattr(arguments, f"{name}_unit", None) for name in ("raw", *(conditions or ()))},
        quantity=arguments.quantity,
    )
    remedies = _choices("--time", "--raw", "--sensor")
    remedies["out_of_range"] = "If it is in another unit, name that with --{of}-unit."
    remedies["wrong_unit"] = "Convert the column, or give one number instead."
    data = read_file(arguments.readings, MAX_READINGS_BYTES) if data is None else data
    return _load(arguments.readings, data, arguments, read, remedies)


def load_pair(arguments: Namespace) -> tuple[Readings, Readings]:
    """Return the probe's readings and the reference's. One file for both is read once, since it may be a pipe."""
    data = read_file(arguments.readings, MAX_READINGS_BYTES)
    logged = load_readings(arguments, data=data)
    if arguments.reference != arguments.readings:
        data = read_file(arguments.reference, MAX_READINGS_BYTES)
    read = partial(
        read_readings,
        time=arguments.reference_time,
        value=arguments.reference_value,
        sensor=arguments.reference_sensor,
        usual_name="reference",
        quantity=arguments.quantity,
    )
    choices = _choices("--reference-time", "--reference-value", "--reference-sensor")
    return logged, _load(arguments.reference, data, arguments, read, choices)


def load_log(arguments: Namespace) -> ImportedLog:
    """Return the calibrations and maintenance."""
    name = arguments.calibrations
    if name == arguments.readings == "-":
        raise CommandError("Standard input can hold the readings or the calibrations, but not both.")
    imported = _load(
        name, read_file(name, MAX_LOG_BYTES), arguments, partial(read_log_as, quantity=arguments.quantity), {}
    )
    roles = {role.replace(":", " "): heading for role, heading in imported.columns.items() if heading.lower() != role}
    if roles:
        say(f"{name}: Took {', '.join(f'{role} from “{shown(heading)}”' for role, heading in roles.items())}.")
    return imported


def read_file(name: str, limit: int) -> bytes:
    """Return a file, or standard input for "-". A pipe has no size, so reading stops just past the limit."""
    data = io.BytesIO()
    try:
        if name != "-" and Path(name).stat().st_size > limit:
            raise CommandError(f"{name}: {too_large(limit)}")
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            # Asking for the whole limit at once would reserve that much memory.
            while data.tell() <= limit and (block := file.read(_BLOCK)):
                data.write(block)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}.") from error
    return data.getvalue()


def _choices(time: str, value: str, sensor: str) -> dict[str, str]:
    return {
        "no_time_column": f"Name the column with {time}.",
        "doubtful_times": f"Name the right column with {time}, or this one if it is right.",
        "no_value_column": f"Choose one with {value}.",
        "ambiguous_column": "Give more of its heading.",
        "several_series": f"Choose one with {sensor}, or take every row with {sensor} all.",
    }


def _load(
    name: str, data: bytes, arguments: Namespace, read: Callable[[bytes, Dialect], Content], remedies: Mapping[str, str]
) -> Content:
    dialect = Dialect(
        timezone=arguments.timezone,
        date_order=arguments.date_order,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
    try:
        content = read(data, dialect)
    except TableError as error:
        remedy = remedies.get(error.reason) or _REMEDIES.get(error.reason, "")
        raise CommandError(f"{name}: {error} {remedy.format_map(error.placeholders)}".strip()) from error
    for notice in content.notices:
        say(f"{name}: {notice.text}" + (f" --{notice.setting} changes that." if notice.setting else ""))
    return content
