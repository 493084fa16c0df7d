"""The kinds of point, and the units, that an oxygen calibration is made of."""

from enum import StrEnum

from ..records import REFERENCE


class PointKind(StrEnum):
    """How the oxygen level at a calibration point is known."""

    AIR = "air"
    ZERO = "zero"
    REFERENCE = REFERENCE


class OxygenUnit(StrEnum):
    """The unit of a reference reading. Percent is local saturation: air reads 100 at any altitude."""

    PERCENT = "%"
    MG_PER_L = "mg/L"
