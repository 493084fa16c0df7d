"""Read the files that a command names, saying what was assumed and which option changes it."""

import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from ..records import ProbeLog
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

_REMEDIES = {
    "ambiguous_date": "Add --date-order dmy or --date-order mdy.",
    "ambiguous_year": "Add --date-order with dmy, mdy or ymd.",
    "ambiguous_number": "Name the file's decimal mark: add --decimal , or --decimal .",
    "nonexistent_time": "Give that clock's offset instead, as in --timezone UTC+1.",
    "bad_encoding": "Or name its encoding with --encoding.",
}

Content = TypeVar("Content", Readings, ImportedLog)


def load_readings(arguments: Namespace, conditions: Mapping[str, str] | None = None) -> Readings:
    """Return the probe's readings, with the conditions in the named columns."""

    def read(data: bytes, dialect: Dialect) -> Readings:
        return read_readings(
            data, dialect, time=arguments.time, value=arguments.raw, sensor=arguments.sensor, conditions=conditions
        )

    return _load(arguments.readings, arguments, read, MAX_READINGS_BYTES, _choices("--time", "--raw", "--sensor"))


def load_reference(arguments: Namespace) -> Readings:
    """Return the reference's readings."""

    def read(data: bytes, dialect: Dialect) -> Readings:
        return read_readings(
            data, dialect, time=arguments.reference_time, value=arguments.reference_value, usual_name="reference"
        )

    choices = _choices("--reference-time", "--reference-value", "--reference-value")
    return _load(arguments.reference, arguments, read, MAX_READINGS_BYTES, choices)


def load_log(arguments: Namespace) -> ProbeLog:
    """Return the calibrations and maintenance."""
    imported = _load(arguments.calibrations, arguments, read_log_as, MAX_LOG_BYTES, {})
    if guessed := [f"{role} from “{shown(name)}”" for role, name in imported.columns.items() if name.lower() != role]:
        say(f"{arguments.calibrations}: Took {', '.join(guessed)}.")
    return imported.log


def _choices(time: str, value: str, sensor: str) -> dict[str, str]:
    return {
        "no_time_column": f"Name the column with {time}.",
        "no_value_column": f"Choose one with {value}.",
        "ambiguous_column": "Give more of its heading.",
        "several_series": f"Choose one with {sensor}.",
    }


def _load(
    name: str, arguments: Namespace, read: Callable[[bytes, Dialect], Content], limit: int, remedies: Mapping[str, str]
) -> Content:
    dialect = Dialect(
        timezone=arguments.timezone,
        date_order=arguments.date_order,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
    try:
        content = read(_bytes(name, limit), dialect)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}.") from error
    except TableError as error:
        remedy = remedies.get(error.reason) or _REMEDIES.get(error.reason, "")
        raise CommandError(f"{name}: {error} {remedy}".strip()) from error
    for notice in content.notices:
        say(f"{name}: {notice.text}" + (f" --{notice.setting} changes that." if notice.setting else ""))
    return content


def _bytes(name: str, limit: int) -> bytes:
    if name != "-" and Path(name).stat().st_size > limit:
        raise too_large(limit)
    # A pipe has no size, so reading stops just past the limit.
    with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
        return file.read(limit + 1)
