"""Numbers, units and names out of replies that cannot be trusted."""

import json
import math
import re
from contextlib import suppress

from .protocol import BadReplyError, Caution, Channel, Fault, Reading

CELSIUS = "°C"
FAHRENHEIT = "°F"
PH = "pH"
MISSING = Reading(None, fault=Fault.MISSING)
DISPLACED = Reading(None, fault=Fault.MISSING, caution=Caution.DISPLACED)
INVALID = Reading(None, fault=Fault.INVALID)
MAX_CHANNELS = 500

_MAX_TEXT = 120
_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Strings are matched so as to be skipped. Their closing quote is optional, which keeps the search linear.
_STRING_OR_BARE_NAN = re.compile(r'("(?:[^"\\]|\\.)*+"?)|[-+]?\b(?:nan|inf)\b', re.IGNORECASE | re.DOTALL)
_TEMPERATURE_UNIT = re.compile(r"(?:°|º|deg(?:rees?)?)?[ _.]*(?:(c|℃|celsius)|f|℉|fahrenheit)", re.IGNORECASE)
_SIGNAL_UNITS = frozenset({"v", "mv", "µv", "μv", "uv", "volt", "volts", "ma", "µa", "μa", "na", "counts", "ppm"})
_OXYGEN_UNIT = re.compile(r"%|mg ?[/⁄] ?l|mol|sat", re.IGNORECASE)
_NOT_A_PROBE = re.compile(
    r"temp|humid|batt|wi-?fi|rssi|uptime|time|heap|memory|mains|supply|power|energy|co2", re.IGNORECASE
)


def parse_json(body: bytes) -> object:
    """Decode JSON, taking the bare `nan` that microcontrollers print as null."""
    source = body.decode("utf-8-sig", errors="replace")
    with suppress(ValueError, RecursionError):
        return json.loads(source, strict=False)
    with suppress(ValueError, RecursionError):
        return json.loads(_STRING_OR_BARE_NAN.sub(lambda match: match[1] or "null", source), strict=False)
    raise BadReplyError("the reply is a web page, not JSON" if source.lstrip()[:1] == "<" else "the reply is not JSON")


def members(value: object, *path: str) -> dict[str, object]:
    """Return the JSON object at `path`, or an empty one if something else is there."""
    for name in path:
        value = members(value).get(name)
    return value if isinstance(value, dict) else {}


def elements(value: object) -> list[object]:
    """Return a JSON array, or an empty one for anything else."""
    return value if isinstance(value, list) else []


def number(value: object) -> float | None:
    """Return a finite number, also from its decimal text, or None."""
    if isinstance(value, str):
        value = value.strip()
        if len(value) > _MAX_TEXT or not _DECIMAL.fullmatch(value):
            return None
    elif isinstance(value, bool) or not isinstance(value, int | float):
        return None
    try:
        result = float(value)
    except OverflowError:
        return None
    return result if math.isfinite(result) else None


def text(value: object) -> str:
    """Return a short, printable, single line from a string or whole number, or an empty one."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        return ""
    return "".join(filter(str.isprintable, str(value)[:_MAX_TEXT])).strip()


def is_key(name: str) -> bool:
    """Tell whether a name can be stored, exactly as it is, in a channel's key."""
    return 0 < len(name) <= 2 * _MAX_TEXT and not any(char < " " or "\ud800" <= char <= "\udfff" for char in name)


def unit_of(value: object) -> str | None:
    """Return a unit, with the many spellings of the temperature scales made into two, and of pH into one."""
    unit = text(value)
    if match := _TEMPERATURE_UNIT.fullmatch(unit):
        return CELSIUS if match[1] else FAHRENHEIT
    return PH if unit.lower() == "ph" else unit or None


def reading(value: object, unit: str | None = None, resolution: float | None = None) -> Reading:
    """Return the reading of a channel that exists, whatever it holds."""
    result = number(value)
    return Reading(result, unit, Fault.INVALID if result is None else None, resolution)


def free_channel(key: str, name: str, present: Reading) -> Channel:
    """Return a channel that its owner set up freely, judging by name and unit whether it could be a probe's."""
    if (unit := present.unit) == PH:
        return Channel(key, name, present, quantity="ph")
    is_signal = unit is None or unit.lower() in _SIGNAL_UNITS or bool(_OXYGEN_UNIT.search(unit))
    return Channel(key, name, present, is_signal and not _NOT_A_PROBE.search(name))
