"""What the headings of a calibration sheet mean."""

import re

from ...quantities import QUANTITIES
from ...quantity import Quantity
from ..errors import TableError
from ..text.headings import folded, listed, words
from ..text.table import Table
from ..values.numerals import is_missing, numeral
from .rows import COEFFICIENTS

TEXT_ROLES = ("note", "service", "excluded", "probe")
# The signal in a buffer has the role "buffer:4.01". Where a column "level:1" names the buffer, it has "reading:1".
BUFFER, LEVEL, READING = "buffer", "level", "reading"

_ERROR = r"(?:se|stderr|std|sd|err|error|uncertainty|sigma|±)"
_BASELINE = r"(?:baseline|intercept|offset|b 0)"
_SENSITIVITY = r"(?:sensitivity|slope|gain|b 1)"
_ZERO = r"(?:zero|(?<![0-9] )0 (?:%|percent|pct)|null\w*|nul|cero|zéro|sul(?:f|ph)ite|nitrogen|low)"
_TEMPERATURE = r"(?:\w*temp\w*)"
_BUFFER = r"(?:buffer|puffer|tampon|tampón)"
_NAMES_BUFFER = re.compile(rf"\b(?:ph|{_BUFFER})\b")
# A whole number up to 3 counts columns, as in "Buffer 2".
_ON_BOTTLE = re.compile(r"(?<![\d.,])(?:(?:1[0-3]|[4-9])(?:[.,_]\d\d?)?|[1-3][.,_]\d\d?)(?![\d.,]*\d)(?! ?°)")

# The first pattern that fits a heading gives its role. An empty role is a column to leave alone.
_ROLES = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        ("note", r"\b(?:notes?|comments?|remarks?|memo|notiz\w*|bemerkung\w*|kommentar|notas?|opmerking\w*)\b"),
        ("service", r"^(?:service|maintenance|event|action)\b"),
        ("excluded", r"^(?:excluded?|ignored?)$"),
        ("probe", r"^(?:probe|sensor|entity|electrode)(?: (?:id|name|no|number|serial|#))?$"),
        ("", r"\b(?:fitted|previous|expected|change|drift|diff\w*|delta|humidity|pump|flow|lot|batch|expir\w*)\b"),
        ("baseline_se", rf"\b{_BASELINE}\b.*(?<!\w){_ERROR}(?!\w)|(?<!\w){_ERROR}(?!\w).*\b{_BASELINE}\b"),
        ("sensitivity_se", rf"\b{_SENSITIVITY}\b.*(?<!\w){_ERROR}(?!\w)|(?<!\w){_ERROR}(?!\w).*\b{_SENSITIVITY}\b"),
        ("", rf"(?<!\w){_ERROR}(?!\w)"),
        ("covariance", r"\bcov(?:ariance)?\b"),
        ("zero_temperature", rf"\b{_ZERO}(?!\w).*\b{_TEMPERATURE}|\b{_TEMPERATURE}.*\b{_ZERO}(?!\w)"),
        ("temperature", rf"\b{_TEMPERATURE}|^t(?: (?:deg )?[cfk])?$|^(?:(?:air|water|tank) )?(?:deg )?[cf]$"),
        ("pressure", r"\b(?:press?|pressure|baro\w*|\w*druck|pression|presión|[hk]?pa|mbar|psi|(?:mm|in) ?hg)\b"),
        ("salinity", r"\b(?:sal|salinity|salinität|salzgehalt|ppt|psu)\b"),
        ("zero", rf"\b{_ZERO}(?!\w)"),
        ("air", r"\b(?:air|luft\w*|lucht|aire|aria|high)\b|\b100 (?:%|percent|pct)"),
        (LEVEL, rf"^(?:ph )?{_BUFFER}(?: [1-3])?(?: (?:ph|value))*(?: [1-3])?$"),
        ("reference", r"\b(?:ref|reference|winkler|true|actual)\b"),
        ("baseline", rf"\b{_BASELINE}\b"),
        ("sensitivity", rf"\b{_SENSITIVITY}\b"),
        ("span", r"^span\b"),
        (READING, r"\b(?:reading|raw|signal|value|voltage|volts|mv|measured|saturated|v ?sat|cal 1 v)\b"),
    )
)
ROLES = {"time", BUFFER, *(role for role, _ in _ROLES)} - {"", "reference"}


def find_roles(table: Table, taken: list[int], quantity: Quantity) -> dict[str, int]:
    """Return the column for each role, among those not `taken` by the time."""
    in_buffers = any(standard.kind == BUFFER for standard in quantity.standards)
    found: dict[str, list[int]] = {}
    for index, heading in enumerate(table.headings):
        role = _role(heading, in_buffers)
        # "Air pump on?" and the like: a column of words is not the one with the readings.
        cells = [cell for cell in table.sample(index) if not is_missing(cell)]
        wordy = role not in TEXT_ROLES and cells and not any(map(numeral, cells)) and words(heading) != words(role)
        if role and index not in taken and not wordy:
            found.setdefault(role, []).append(index)

    levels, readings = found.pop(LEVEL, []), found.pop(READING, [])
    if len(levels) == len(readings):
        for number, (level, reading) in enumerate(zip(levels, readings, strict=True), 1):
            found |= {f"{LEVEL}:{number}": [level], f"{READING}:{number}": [reading]}
    buffers = [role for role in found if role.startswith((BUFFER, LEVEL, READING))]
    if (found.get("air") and not buffers) if in_buffers else (buffers and not found.get("air")):
        raise foreign(quantity, "air" if in_buffers else BUFFER)
    unused = {"reference", *(("air", "zero", "zero_temperature") if in_buffers else buffers)}
    if not found.keys() >= set(COEFFICIENTS):
        if not (buffers if in_buffers else _find_air(found, readings)):
            raise TableError("missing_buffers" if in_buffers else "missing_columns", columns=listed(table.headings))
        unused |= {*COEFFICIENTS, "span"}
    unused |= {"pressure", "salinity"} - set(quantity.conditions)
    return {role: _only(table, role, indices) for role, indices in found.items() if role not in unused}


def foreign(quantity: Quantity, kind: str) -> TableError:
    """Return the error for a file with another quantity's kind of point."""
    owner = next(each for each in QUANTITIES.values() if any(standard.kind == kind for standard in each.standards))
    return TableError("other_quantity", found=owner.name, wanted=quantity.name)


def _role(heading: str, in_buffers: bool) -> str:
    name = words(heading)
    role = next((role for role, pattern in _ROLES if pattern.search(name)), None)
    bottles = _ON_BOTTLE.findall(folded(heading))
    if len(bottles) == 1 and (in_buffers or _NAMES_BUFFER.search(name)):
        level = float(re.sub("[,_]", ".", bottles[0]))
        if role in (None, READING) or (in_buffers and role in ("air", "zero")):
            return f"{BUFFER}:{level:g}"
        if role in ("temperature", "zero_temperature") and _NAMES_BUFFER.search(name):
            return f"temperature:{level:.0f}"
    return role or ""


def _find_air(found: dict[str, list[int]], readings: list[int]) -> bool:
    """Take a lone reading for one in air, unless the sheet says what it was compared with."""
    fitted = "sensitivity" in found
    if "air" not in found and "reference" not in found:
        found["air"] = readings or ([] if fitted else found.get("span", []))
    if "zero" not in found and "baseline" in found and not fitted:
        found["zero"] = found["baseline"]
    return bool(found.get("air"))


def _only(table: Table, role: str, found: list[int]) -> int:
    exact = [index for index in found if words(table.headings[index]) == words(role)]
    if len(found) == 1 or len(exact) == 1 or role in TEXT_ROLES:
        return (exact or found)[0]
    name = role.replace(":", " ")
    raise TableError("ambiguous_column", name=name, columns=listed(table.headings[index] for index in found))
