"""The one gate that every input passes: fresh, still moving, and with no change that water cannot make."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple, Self

from .flat_line import FlatLine
from .freshness import ALWAYS_ON, Freshness, Habits
from .jumps import Jumps, Pace

_HOUR = 3600.0
# A sensor may be silent for this long before the water is taken to have moved on without it.
_GRACE = 1800.0
# A standard deviation of this share of the way to another value puts that well inside the 95 % interval.
_EITHER = 0.6


@dataclass(frozen=True, slots=True, kw_only=True)
class Condition:
    """How one of the water's conditions behaves, in its own unit."""

    pace: Pace
    # A change too small to matter.
    negligible: float
    # While it is not measured, its standard deviation grows by this much an hour, up to `widest`.
    wander: float
    widest: float
    # The seconds of silence after which it is in doubt, and after which its last value is of no use.
    patience: float
    expiry: float = math.inf
    # For the thermometer, which matters most. Its last value does not stand in when it fails, a 0 needs a past to be
    # believed, and it leaves the water with the probe.
    vital: bool = False


CONDITIONS: Mapping[str, Condition] = {
    "temperature": Condition(
        pace=Pace(at_once=5.0, per_minute=0.2, most=10.0, per_hour=0.5, spurt=10.0, sustained=0.5, near_zero=1.5),
        negligible=0.5,
        wander=0.5,
        widest=7.0,
        patience=4 * _HOUR,
        expiry=24 * _HOUR,
        vital=True,
    ),
    # Weather cannot do this much at once, but less does less harm than a calibration's own error.
    "pressure": Condition(
        pace=Pace(at_once=60.0, spurt=60.0, sustained=0.2),
        negligible=2.0,
        wander=1.0,
        widest=14.0,
        patience=12 * _HOUR,
    ),
    "salinity": Condition(
        pace=Pace(at_once=8.0, per_minute=0.1, most=15.0, per_hour=0.1, spurt=15.0, sustained=0.1, near_zero=2.0),
        negligible=0.5,
        wander=0.1,
        widest=5.0,
        patience=24 * _HOUR,
    ),
}


class Known(NamedTuple):
    """The best that is known of a condition: a value, its standard deviation, and whether it is in doubt."""

    value: float | None
    std: float = 0.0
    doubtful: bool = False


_UNKNOWN = Known(None, doubtful=True)


@dataclass(slots=True)
class Gate:
    """What has been learned about one input. All of it can be stored, so that a restart forgives nothing."""

    freshness: Freshness = field(default_factory=Freshness)
    flat_line: FlatLine = field(default_factory=FlatLine)
    jumps: Jumps = field(default_factory=Jumps)

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """Return the gate as it was before a restart. Raises TypeError or LookupError for anything else."""
        gate = cls(Freshness(**stored["freshness"]), FlatLine(**stored["flat_line"]), Jumps(**stored["jumps"]))
        for name, blank in asdict(cls()).items():
            for key, value in stored[name].items():
                if not _is_like(value, blank[key]):
                    raise TypeError(f"{key} cannot be {value!r}")
        gate.freshness.restarted = True
        return gate

    def as_stored(self) -> dict[str, Any]:
        """Return plain data."""
        # Not `asdict`, whose copy of every number would cost the event loop ten times as much.
        parts = {each.name: getattr(self, each.name) for each in fields(self)}
        return {
            name: {each.name: copy(getattr(part, each.name)) for each in fields(part)} for name, part in parts.items()
        }

    def add(
        self, now: float, value: float | None, reported: float, habits: Habits = ALWAYS_ON, negligible: float = 0.0
    ) -> bool:
        """Take a look at the source, which gives None for an error code too. Return whether it has measured anew."""
        if value is None:
            self.freshness.miss(now)
            return False
        new = self.freshness.add(now, value, reported, habits, negligible)
        # What a cold logger gives is neither noise nor a sign of life.
        if self.freshness.is_warm(habits):
            self.flat_line.add(now, value, self.freshness.longest_sleep(habits))
        return new

    def judge(
        self,
        now: float,
        value: float | None,
        reported: float,
        condition: Condition,
        *,
        sleep: float = 0.0,
        away: bool = False,
    ) -> Known:
        """Take a look at a condition's sensor, and return what is known. The probe may be `away` from the water."""
        jumps, pace, freshness = self.jumps, condition.pace, self.freshness
        habits = Habits(sleep) if sleep else ALWAYS_ON
        new = self.add(now, value, reported, habits, condition.negligible)
        if value is None:
            lost = not freshness.may_be_asleep(now, habits)
            return _UNKNOWN if lost and condition.vital else self._known(now, condition, habits, lost=lost)
        if away and condition.vital and self._may_be_a_jar(now, value, pace):
            return Known(value)
        if condition.vital and jumps.trusted is None and value == 0:
            jumps.doubted = value
        elif new or (jumps.doubted is None and freshness.measured > jumps.trusted_at):
            jumps.add(freshness.measured, value, pace)
        return self._known(now, condition, habits, lost=False)

    def _may_be_a_jar(self, now: float, value: float, pace: Pace) -> bool:
        """Return whether a value is believable in some room. The water's own is then kept for the sensor's return."""
        before = self.jumps.trusted
        if before is None or self.jumps.doubted is not None or self.freshness.age(now) > _GRACE:
            return False
        return abs(value - before) <= 2 * pace.most and not pace.is_code(value, before) and not self.flat_line.stuck()

    def _known(self, now: float, condition: Condition, habits: Habits, *, lost: bool) -> Known:
        jumps, flat_line, freshness = self.jumps, self.flat_line, self.freshness
        # A sensor that repeats one value may be as dead as one that says nothing.
        age = max(abs(now - jumps.trusted_at), flat_line.held if flat_line.stuck() else 0.0)
        if jumps.trusted is None or age > condition.expiry:
            return Known(None, condition.widest, doubtful=True)
        doubtful = lost or flat_line.frozen or jumps.doubted is not None
        excused = 0.0 if doubtful else max(_GRACE, freshness.longest_quiet(), freshness.longest_sleep(habits))
        overdue = max(age - excused, 0.0)
        std = min(condition.wander * overdue / _HOUR, condition.widest)
        if jumps.doubted is None:
            return Known(jumps.trusted, std, doubtful or overdue > condition.patience)
        if not condition.pace.is_code(jumps.doubted, jumps.trail):
            std = math.hypot(std, _EITHER * (jumps.doubted - jumps.trail))
        return Known(jumps.trail, std, doubtful=True)


def _is_like(value: object, blank: object) -> bool:
    if isinstance(blank, list):
        return isinstance(value, list) and all(isinstance(each, int | float) for each in value)
    return isinstance(value, int | float) or (value is None and blank is None)
