"""Why a probe has a value or not."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..engine.probe_model import Estimate
from ..engine.records import Conditions


class Status(StrEnum):
    """The states of the status entity."""

    # With a value.
    OK = "ok"
    NO_TEMPERATURE = "no_temperature"
    CHECK_POSITION = "check_position"
    CLOCK_BEHIND = "clock_behind"
    # Without one.
    UNCALIBRATED = "uncalibrated"
    CALIBRATING = "calibrating"
    SETTLING = "settling"
    OFFLINE = "offline"
    MISSING = "missing"
    INVALID = "invalid"
    OUT_OF_RANGE = "out_of_range"
    STALE = "stale"
    FROZEN = "frozen"
    UNIT_CHANGED = "unit_changed"
    TEMPERATURE_UNAVAILABLE = "temperature_unavailable"
    STORAGE_ERROR = "storage_error"


@dataclass(frozen=True, slots=True)
class Live:
    """A probe at this moment."""

    status: Status
    # A valid, fresh signal, wherever the probe is.
    raw: float | None = None
    conditions: Conditions = field(default_factory=Conditions)
    estimate: Estimate | None = None
    # Whether `raw` is known to be the tank's.
    in_tank: bool = False
    # Grows with each new measurement, and not when an old one is only looked at again.
    serial: int = 0

    @property
    def trusted(self) -> bool:
        """Return whether the value can be acted on."""
        return self.status in (Status.OK, Status.NO_TEMPERATURE)

    @property
    def connected(self) -> bool:
        """Return whether the source answers for this probe."""
        return self.status not in (Status.OFFLINE, Status.MISSING)
