"""The commands' arguments. Scripts rely on these names."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, tzinfo
from importlib import metadata
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from ..drift import MODELS
from ..oxygen.membrane import LARGEST_COEFFICIENT
from ..quantities import QUANTITIES
from ..tables.times.zones import zone_named
from ..tables.values.units import CONDITIONS, Unit, unit_named
from .conditions import numbers_given
from .evaluation.signals import DAY, HOUR

_COLUMNS = "A column is named by its heading, an unambiguous start of it, or its number."
_MOST_REPEATS = 1000


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments of a command line, or exit with 2."""
    main = argparse.ArgumentParser(
        prog="probe-drift", description="Correct an oxygen or pH probe's logged readings for drift.", allow_abbrev=False
    )
    main.add_argument("--version", action="version", version=f"%(prog)s {_version()}")
    commands = main.add_subparsers(dest="command", required=True)
    for name, summary, add_own in (
        ("correct", "Write corrected readings as CSV: time,raw,corrected,std.", _add_correct),
        ("evaluate", "Find the best model and calibration interval, from a log beside a reference.", _add_evaluate),
    ):
        command = commands.add_parser(name, help=summary, description=summary, epilog=_COLUMNS, allow_abbrev=False)
        command.add_argument("readings", metavar="READINGS", help="the probe's logged file, or - for standard input")
        command.add_argument(
            "--quantity",
            choices=QUANTITIES,
            type=str.lower,
            default="oxygen",
            help="what the probe measures (default: %(default)s)",
        )
        add_own(command)
        _add_reading(command.add_argument_group("reading the files").add_argument)
    arguments = main.parse_args(argv)
    try:
        if arguments.command == "correct":
            numbers_given(arguments)
    except ValueError as error:
        main.error(str(error))
    return arguments


def _add_correct(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--calibrations", required=True, metavar="FILE", help="a calibration sheet, or a download from Home Assistant")
    add("--model", choices=MODELS, default="adaptive", help="the drift model (default: %(default)s)")
    add(
        "--mode",
        choices=("offline", "online"),
        default="offline",
        help="offline, the default, uses all calibrations; online uses none later than the reading",
    )
    add("--unit", type=_unit, metavar="{%,mg/L}", help="for oxygen: %% saturation (default), or mg/L")
    add("--plot", metavar="FILE", help="also draw the result, as PNG, SVG or PDF")

    add = command.add_argument_group("conditions", "Each of the first three is a column or one number.").add_argument
    add("--temperature", type=_number_or_name, metavar="COLUMN|°C", help="compensate for temperature")
    add("--pressure", type=_number_or_name, metavar="COLUMN|hPa", help="the air pressure where the water is")
    add("--salinity", type=_number_or_name, metavar="COLUMN|g/kg", help="0 for fresh water, 35 for the sea")
    for name in (*CONDITIONS, "raw"):
        add(f"--{name}-unit", type=_unit_of(name), metavar="UNIT", help=f"the unit of --{name}, if no heading names it")
    add(
        "--probe-type",
        choices=[probe_type for quantity in QUANTITIES.values() for probe_type in quantity.probe_types],
        help="how the signal follows temperature (default: a download's, else other, or ph_board for pH)",
    )
    add("--corrected", choices=("pressure", "salinity"), help="what a compensated meter has corrected for as well")
    add(
        "--temperature-coefficient",
        type=_number(-100 * LARGEST_COEFFICIENT, 100 * LARGEST_COEFFICIENT),
        metavar="PERCENT",
        help="the signal's rise for each °C, if you know it better than the probe type does",
    )


def _add_evaluate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--reference", required=True, metavar="FILE", help="the reference's logged file, which may be the same one")
    add("--reference-time", metavar="COLUMN", help="its column of times")
    add("--reference-value", metavar="COLUMN", help="its column of readings, or its sensor")
    add("--reference-sensor", metavar="NAME", help="its sensor, where the file lists several below each other")
    add(
        "--tolerance",
        type=_number(0, math.inf),
        metavar="ERROR",
        help="the error that you accept, in the reference's unit (default: 5 %% of its high readings, or 0.1 pH)",
    )
    add(
        "--intervals",
        type=lambda text: sorted(set(map(_duration, text.split(",")))),
        metavar="LIST",
        help="the times between calibrations to try, such as 12h,2d,7d (default: to suit the record)",
    )
    add("--repeats", type=_repeats, default=20, metavar="N", help="runs at each interval (default: %(default)s)")
    add(
        "--window",
        type=_duration,
        metavar="TIME",
        help="the time in which the water goes through a high and a low, such as 24h (default: from the reference)",
    )
    add("--zero", type=_number(-math.inf, math.inf), metavar="RAW", help="calibrate at one point, with this zero")
    add(
        "--slope",
        type=_number(-math.inf, math.inf),
        metavar="RAW",
        help="likewise for pH, with this signal for each pH",
    )
    add("--no-align", action="store_true", help="trust both clocks")


def _add_reading(add: Callable[..., Any]) -> None:
    add("--time", metavar="COLUMN", help="the column of times in READINGS")
    add("--raw", metavar="COLUMN", help="the column of the probe's signal in READINGS")
    add("--sensor", metavar="NAME", help="the probe, where READINGS lists several sensors below each other")
    add(
        "--timezone",
        type=_zone,
        default=UTC,
        metavar="ZONE",
        help="for times that name no zone: Europe/Berlin, or UTC-5 for a clock without daylight saving (default: UTC)",
    )
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="for dates such as 01/02/2024")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma, for numbers such as 1,234")
    add("--encoding", type=_encoding, metavar="NAME", help="for text that is not Unicode, such as cp1250")


def _version() -> str:
    return next((found.version for found in metadata.distributions(name="probe-drift")), "(not installed)")


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        value = float(text)
        if not (low <= value <= high and math.isfinite(value)):
            raise argparse.ArgumentTypeError(f"{text} is not between {low:g} and {high:g}")
        return value

    return number


def _number_or_name(text: str) -> float | str:
    return float(text.replace(",", ".")) if re.fullmatch(r"[-+]?[0-9]+(?:[.,][0-9]*)?", text) else text


def _unit_of(name: str) -> Callable[[str], Unit]:
    def unit(text: str) -> Unit:
        found = unit_named(text)
        if found is None or (found.measures if found.measures in CONDITIONS else "raw") != name:
            raise argparse.ArgumentTypeError(f"{text!r} is not a known unit for --{name}")
        return found

    return unit


def _repeats(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= _MOST_REPEATS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {_MOST_REPEATS}")
    return int(text)


def _duration(text: str) -> float:
    match = re.fullmatch(r" *([0-9]{1,6}(?:\.[0-9]+)?) ?([hd]) *", text.lower())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 12h or 7d")
    return float(match[1]) * (HOUR if match[2] == "h" else DAY)


def _unit(text: str) -> str:
    if (unit := next(filter(None, (each.unit_named(text) for each in QUANTITIES.values())), None)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is neither % nor mg/L, nor pH")
    return unit


def _zone(text: str) -> tzinfo:
    known = {name.lower(): name for name in available_timezones() if "/" in name}
    if zone := ZoneInfo(known[text.lower()]) if text.lower() in known else zone_named(text):
        return zone
    advice = "" if known else ". This computer has no list of places: run `pip install tzdata`"
    raise argparse.ArgumentTypeError(f"{text!r} is not a time zone such as Europe/Berlin or UTC-5{advice}")


def _encoding(text: str) -> str:
    try:
        b"\xff\xff\xff\xff".decode(text, "replace")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not an encoding such as cp1250 or utf-16") from None
    return text
