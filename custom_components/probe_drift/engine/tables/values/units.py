"""Units as files spell them, and what turns one into another."""

import re
from typing import NamedTuple

from ...inputs.validity import PRESSURE_RANGE, SALINITY_RANGE, TEMPERATURE_RANGE
from ..text.headings import folded


class Unit(NamedTuple):
    """A value × `factor` + `offset` is in the base unit of what it `measures`."""

    symbol: str
    measures: str
    factor: float = 1.0
    offset: float = 0.0


class Condition(NamedTuple):
    """The base unit of a temperature, pressure or salinity, and what water can have."""

    unit: str
    limits: tuple[float, float]

    def allows(self, value: float | None) -> bool:
        """Return whether water can have a value."""
        return value is not None and self.limits[0] <= value <= self.limits[1]


CONDITIONS = {
    "temperature": Condition("°C", TEMPERATURE_RANGE),
    "pressure": Condition("hPa", PRESSURE_RANGE),
    "salinity": Condition("g/kg", SALINITY_RANGE),
}

# Every spelling, in the form that `folded` gives. Tools that tidy headings turn "mV" into "m_v".
UNITS = {
    spelling: unit
    for unit, others in {
        Unit("°C", "temperature"): "c,deg c,degc,celsius,centigrade,oc",
        Unit("m°C", "temperature", 0.001): "mdegc",
        Unit("°F", "temperature", 5 / 9, -160 / 9): "f,deg f,degf,fahr,fahrenheit",
        Unit("K", "temperature", 1, -273.15): "kelvin",
        Unit("hPa", "pressure"): "h pa,mbar,mbars,mb,millibar,millibars,hectopascal,hectopascals",
        Unit("kPa", "pressure", 10): "k pa,kilopascal,kilopascals",
        Unit("Pa", "pressure", 0.01): "pascal,pascals",
        Unit("bar", "pressure", 1000): "bars",
        Unit("dbar", "pressure", 100): "decibar,decibars",
        Unit("atm", "pressure", 1013.25): "atmosphere,atmospheres",
        Unit("psi", "pressure", 68.947573): "psia",
        Unit("mmHg", "pressure", 1.3332239): "mm hg,mm of hg,torr",
        Unit("inHg", "pressure", 33.863887): "in hg,inches hg,inches of hg",
        Unit("cmH2O", "pressure", 0.980665): "cm h2o",
        Unit("g/kg", "salinity"): "ppt,psu,‰,%o,g/l",
        Unit("mS/cm", "conductivity"): "ms cm",
        Unit("µS/cm", "conductivity", 0.001): "us/cm,us cm,μs cm",
        Unit("V", "voltage"): "volt,volts",
        Unit("mV", "voltage", 1e-3): "millivolt,millivolts,m v",
        Unit("µV", "voltage", 1e-6): "microvolts",
        Unit("mA", "current", 1e-3): "milliamps",
        Unit("µA", "current", 1e-6): "ua",
        Unit("nA", "current", 1e-9): "nanoamps",
        Unit("mg/L", "concentration"): "mg l,mgl,ppm",
        Unit("µg/L", "concentration", 1e-3): "ug/l,ppb",
        Unit("µmol/L", "molarity"): "umol/l",
        Unit("%", "share"): "percent,pct,%sat,% sat",
    }.items()
    for spelling in (folded(unit.symbol), *others.split(","))
}
_ANY = "|".join(sorted(map(re.escape, UNITS), key=len, reverse=True))
_UNIT = re.compile(rf"(?:(?<![^\W\d])(?:{_ANY})(?![\w/])|%)")
# The level of a standard, as in "100 % reading", and a name such as "V sat".
_NO_UNIT = re.compile(r"(?<![\d.,])(?:10)?0 ?(?:%|percent|pct)|^v (?=\w)")
# What joins a unit to a name, and what stands for a degree sign after a wrong code page or on a plain keyboard.
_RUN_ON = re.compile(
    r"_|(?<=[a-z]{3})(?=(?:[CF]|mV)\b)|(?=[hk]Pa|mmHg|inHg)|(?i:(?<=temp)(?=[cf]\b))|(?:\bo|[^\x00-\xff])(?=[CF]\b)"
)
_SCALE = re.compile(
    rf"(?<![\d.,±])(?<!± )(?<!\+/-)(?:0[.,](0*1)|1/1(0+)|(?:1e|10\^?)[-−](\d)) ?(?:%|(?:{_ANY})\b)"
    r"|(?:(?<![a-z])x|[×*]) ?1(0{1,6})\b"
)


def unit_named(spelling: str | None) -> Unit | None:
    """Return the unit that a whole text stands for."""
    return UNITS.get(folded(spelling or ""))


def units_in(heading: str) -> list[Unit]:
    """Return the units that a heading names. A lone letter comes last, since "Tank F" has one too."""
    spellings = _UNIT.findall(_NO_UNIT.sub(" ", folded(_RUN_ON.sub(" ", heading))))
    return [UNITS[each] for each in sorted(spellings, key=lambda each: len(each) == 1 and each.isalpha())]


def scale_in(heading: str) -> int:
    """Return how many of a column's numbers make one unit: 1000 for "0.001 °C", and 10 for "°C x10"."""
    if not (match := _SCALE.search(folded(heading.replace("_", " ")))):
        return 1
    return int(10 ** (int(match[3]) if match[3] else len(match[1] or match[2] or match[4])))


def is_unit(cell: str) -> bool:
    """Return whether a cell is only a unit or a format, as in a row below the headings."""
    text = folded(cell)
    return text in UNITS or bool(re.fullmatch(r"[(\[].*[)\]]|-+|[ymdhs]+(?:[-/.: ][ymdhs]+)+", text))


def signal_factor(given: str | None, wanted: str | None) -> float | None:
    """Return what turns a signal in one unit into the other, or None if nothing does. An unknown unit fits any."""
    first, second = unit_named(given), unit_named(wanted)
    if first is None or second is None:
        return 1.0
    return first.factor / second.factor if first.measures == second.measures else None
