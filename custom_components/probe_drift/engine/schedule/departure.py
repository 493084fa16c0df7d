"""What the watch reports: a reading that has left its usual level."""

from enum import StrEnum
from typing import NamedTuple


class Evidence(StrEnum):
    """What a reading is held against."""

    HABIT = "habit"
    NEIGHBOUR = "neighbour"


class Departure(NamedTuple):
    """How far a probe has read above what was expected, in its tolerance's unit, and since what POSIX time."""

    size: float
    since: float
    evidence: Evidence
