"""A calibration sheet that somebody keeps by hand: what its headings mean, and the records in its rows."""

import re
import unicodedata
from collections.abc import Mapping

from ...oxygen.kinds import PointKind
from ...records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, Point
from ..errors import Notice, TableError, shown
from ..text.headings import listed, units_in, words
from ..text.table import Table
from ..values.numerals import is_missing, numeral
from .export import Record
from .rows import COEFFICIENTS, DatedRow, DatedRows

TEXT_ROLES = ("note", "service", "excluded", "probe")

_ERROR = r"(?:se|stderr|std|sd|err|error|uncertainty|sigma|±)"
_BASELINE = r"(?:baseline|intercept|offset|b 0)"
_SENSITIVITY = r"(?:sensitivity|slope|gain|b 1)"
_ZERO = r"(?:zero|(?<![0-9] )0 (?:%|percent|pct)|null\w*|nul|cero|zéro|sul(?:f|ph)ite|nitrogen|low)"
_TEMPERATURE = r"(?:\w*temp\w*)"

# The first pattern that fits a heading gives its role. An empty role is a column to leave alone.
_ROLES = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        ("note", r"\b(?:notes?|comments?|remarks?|memo|notiz\w*|bemerkung\w*|kommentar|notas?|opmerking\w*)\b"),
        ("service", r"^(?:service|maintenance|event|action)\b"),
        ("excluded", r"^(?:excluded?|ignored?)$"),
        ("probe", r"^(?:probe|sensor|entity|electrode)(?: (?:id|name|no|number|serial|#))?$"),
        ("", r"\b(?:fitted|previous|expected|change|drift|diff\w*|delta|humidity|pump|flow)\b"),
        ("baseline_se", rf"\b{_BASELINE}\b.*(?<!\w){_ERROR}(?!\w)|(?<!\w){_ERROR}(?!\w).*\b{_BASELINE}\b"),
        ("sensitivity_se", rf"\b{_SENSITIVITY}\b.*(?<!\w){_ERROR}(?!\w)|(?<!\w){_ERROR}(?!\w).*\b{_SENSITIVITY}\b"),
        ("", rf"(?<!\w){_ERROR}(?!\w)"),
        ("covariance", r"\bcov(?:ariance)?\b"),
        ("zero_temperature", rf"\b{_ZERO}(?!\w).*\b{_TEMPERATURE}|\b{_TEMPERATURE}.*\b{_ZERO}(?!\w)"),
        ("temperature", rf"\b{_TEMPERATURE}|^t(?: (?:deg )?[cfk])?$|^(?:(?:air|water|tank) )?(?:deg )?[cf]$"),
        ("pressure", r"\b(?:press?|pressure|baro\w*|\w*druck|pression|presión|hpa|mbar|kpa|mm ?hg)\b"),
        ("salinity", r"\b(?:sal|salinity|salinität|salzgehalt|ppt|psu)\b"),
        ("zero", rf"\b{_ZERO}(?!\w)"),
        ("air", r"\b(?:air|luft\w*|lucht|aire|aria|high)\b|\b100 (?:%|percent|pct)"),
        ("reference", r"\b(?:ref|reference|winkler|true|actual)\b"),
        ("baseline", rf"\b{_BASELINE}\b"),
        ("sensitivity", rf"\b{_SENSITIVITY}\b"),
        ("span", r"^span\b"),
        ("reading", r"\b(?:reading|raw|signal|value|voltage|mv|saturated|v ?sat|cal 1 v)\b"),
    )
)
_MAINTENANCE = (
    (
        MaintenanceKind.NEW_PROBE,
        re.compile(r"\b(?:new|replaced?|changed?) (?:probe|electrode|sensor)|probe (?:repl|chang)"),
    ),
    (MaintenanceKind.NEW_SCALE, re.compile(r"\bnew scale")),
    (
        MaintenanceKind.NEW_MEMBRANE,
        re.compile(r"^(?:(?:new|replaced?|changed?) )(?:membrane|cap)|^membrane(?: repl| chang|$)"),
    ),
    (MaintenanceKind.NEW_ELECTROLYTE, re.compile(r"^(?:(?:new|replaced?|changed?) )electrolyte|^electrolyte|^refill")),
    (MaintenanceKind.CLEANED, re.compile(r"^clean")),
)


def find_roles(table: Table, taken: list[int]) -> dict[str, int]:
    """Return the column for each role, among those not `taken` by the time."""
    candidates: dict[str, list[int]] = {}
    for index, heading in enumerate(table.headings):
        role = next((role for role, pattern in _ROLES if pattern.search(words(heading))), "")
        # "Air pump on?" and the like: a column of words is not the one with the readings.
        cells = [cell for cell in table.sample(index) if not is_missing(cell)]
        wordy = role not in TEXT_ROLES and cells and not any(map(numeral, cells)) and words(heading) != words(role)
        if role and index not in taken and not wordy:
            candidates.setdefault(role, []).append(index)

    if not candidates.keys() >= set(COEFFICIENTS):
        fitted = "sensitivity" in candidates
        # A lone reading is taken for one in air, unless the sheet says what it was compared with.
        if "air" not in candidates and "reference" not in candidates:
            candidates["air"] = candidates.get("reading") or ([] if fitted else candidates.get("span", []))
        if not candidates.get("air"):
            raise TableError("missing_columns", columns=listed(table.headings))
        if "zero" not in candidates and "baseline" in candidates and not fitted:
            candidates["zero"] = candidates["baseline"]
        candidates = {role: found for role, found in candidates.items() if role not in (*COEFFICIENTS, "span")}
    return {
        role: _only(table, role, found) for role, found in candidates.items() if role not in ("reading", "reference")
    }


def _only(table: Table, role: str, found: list[int]) -> int:
    exact = [index for index in found if words(table.headings[index]) == words(role)]
    if len(found) == 1 or len(exact) == 1 or role in TEXT_ROLES:
        return (exact or found)[0]
    raise TableError("ambiguous_column", name=role, columns=listed(table.headings[index] for index in found))


def sheet_records(table: Table, rows: DatedRows, roles: Mapping[str, int]) -> list[Record]:
    """Return the records in a sheet, without ids. Dated rows that hold none are added to `rows.skipped`."""
    units = {
        role: rows.unit(role) or next((u for u in units_in(table.headings[roles[role]]) if u in ("mV", "V")), "")
        for role in ("air", "zero")
        if role in roles
    }
    records: list[Record] = []
    probes: dict[str, None] = {}
    unknown: dict[str, None] = {}
    for row in rows:
        if len(set(units.values()) - {""}) > 1 and row.optional("zero") is not None:
            raise row.error("mixed_units", "zero", unit=units["air"])
        job = _maintenance(row)
        if job is None and not is_missing(row.text("service")):
            unknown[row.text("service")] = None
        found = [record for record in (job, _calibration(row)) if record]
        if not found:
            rows.skipped.append(row.number)
        elif row.text("probe"):
            probes[row.text("probe")] = None
        records += found
    if len(probes) > 1:
        raise TableError("several_series", column=table.headings[roles["probe"]], names=listed(probes))
    if unknown:
        known = listed(kind.replace("_", " ") for kind in MaintenanceKind)
        table.notices.append(Notice(f"Not taken as services: {shown(listed(unknown), 200)}. Those known are {known}."))
    return records


def _note(row: DatedRow) -> str:
    return unicodedata.normalize("NFC", row.text("note"))


def _maintenance(row: DatedRow) -> MaintenanceRecord | None:
    for kind, pattern in _MAINTENANCE:
        if pattern.search(words(row.text("service")).replace(" the ", " ")):
            return MaintenanceRecord(id="", time=row.time, kind=kind, note=_note(row), excluded=row.flag("excluded"))
    return None


def _calibration(row: DatedRow) -> CalibrationRecord | None:
    note, excluded = _note(row), row.flag("excluded")
    if any(row.optional(role) is not None for role in COEFFICIENTS):
        return CalibrationRecord(id="", time=row.time, coefficients=row.coefficients(), note=note, excluded=excluded)
    air, zero = row.optional("air"), row.optional("zero")
    if air is None and zero is None:
        return None
    conditions = row.conditions()
    points = [Point(kind=PointKind.AIR, samples=(row.required("air"),), conditions=conditions)]
    if zero is not None:
        if (temperature := row.optional("zero_temperature")) is not None:
            conditions = Conditions(temperature, conditions.pressure, conditions.salinity)
        points.append(Point(kind=PointKind.ZERO, samples=(zero,), conditions=conditions))
    return CalibrationRecord(id="", time=row.time, points=tuple(points), note=note, excluded=excluded)
