"""Why a probe has a value or not."""

import math
from enum import StrEnum
from typing import Final, NamedTuple

from ..const import Z_95
from ..engine.probe_model import Estimate
from ..engine.quantity import Limits
from ..engine.records import Conditions


class Status(StrEnum):
    """The states of the status entity."""

    # With a value to act on.
    OK = "ok"
    ASLEEP = "asleep"
    NO_TEMPERATURE = "no_temperature"
    PRESSURE_DOUBTFUL = "pressure_doubtful"
    SALINITY_DOUBTFUL = "salinity_doubtful"
    # With a value that cannot be trusted.
    UNCERTAIN = "uncertain"
    TEMPERATURE_DOUBTFUL = "temperature_doubtful"
    DISAGREEMENT = "disagreement"
    CHECK_POSITION = "check_position"
    CLOCK_BEHIND = "clock_behind"
    # Without one.
    UNCALIBRATED = "uncalibrated"
    CALIBRATING = "calibrating"
    SETTLING = "settling"
    WARMING_UP = "warming_up"
    NO_FLOW = "no_flow"
    OFFLINE = "offline"
    MISSING = "missing"
    INVALID = "invalid"
    OUT_OF_RANGE = "out_of_range"
    STALE = "stale"
    FROZEN = "frozen"
    JUMPED = "jumped"
    UNIT_CHANGED = "unit_changed"
    TEMPERATURE_UNAVAILABLE = "temperature_unavailable"
    STORAGE_ERROR = "storage_error"


_TRUSTED: Final = frozenset(
    {Status.OK, Status.ASLEEP, Status.NO_TEMPERATURE, Status.PRESSURE_DOUBTFUL, Status.SALINITY_DOUBTFUL}
)
_SILENT: Final = frozenset({Status.OFFLINE, Status.MISSING})


class Live(NamedTuple):
    """A probe at this moment."""

    status: Status
    # A valid, fresh signal, wherever the probe is.
    raw: float | None = None
    conditions: Conditions = Conditions()
    estimate: Estimate | None = None
    # Whether `raw` is known to be the tank's.
    in_tank: bool = False
    # Grows with each measurement that may end an alarm: not an old one, nor one that could be on its way into air.
    serial: int = 0

    @property
    def trusted(self) -> bool:
        """Return whether the value can be acted on."""
        return self.status in _TRUSTED

    @property
    def connected(self) -> bool:
        """Return whether the source answers for this probe."""
        return self.status not in _SILENT


def widened(estimate: Estimate, extra_std: float) -> Estimate:
    """Return an estimate with a further, independent error of its value."""
    if not extra_std:
        return estimate
    value, std, concentration, concentration_std = estimate
    if concentration is not None and concentration_std is not None and value:
        concentration_std = math.hypot(concentration_std, extra_std * concentration / value)
    return Estimate(value, math.hypot(std, extra_std), concentration, concentration_std)


def too_uncertain(estimate: Estimate, limits: Limits) -> bool:
    """Return whether either ± is too wide to act on. A doubt about the water may show in the concentration's alone."""
    value, std, concentration, concentration_std = estimate
    if concentration and concentration_std:
        std = max(std, concentration_std * value / concentration)
    return Z_95 * std > max(limits.too_uncertain, limits.too_uncertain_share * value)
