"""The one gate that every input passes: fresh, still moving, and with no change that water cannot make."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

from .flat_line import FlatLine
from .freshness import Freshness
from .jumps import Jumps, Pace

_HOUR = 3600.0
# A sensor may be silent for this long before the water is taken to have moved on without it.
_GRACE = 1800.0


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


CONDITIONS: Mapping[str, Condition] = {
    "temperature": Condition(
        pace=Pace(at_once=5.0, per_minute=0.2, most=10.0, per_hour=0.5, near_zero=1.5),
        negligible=0.5,
        wander=0.5,
        widest=7.0,
        patience=4 * _HOUR,
        expiry=24 * _HOUR,
    ),
    # Weather cannot do this much at once, but less does less harm than a calibration's own error.
    "pressure": Condition(
        pace=Pace(at_once=60.0, per_minute=0.0), negligible=2.0, wander=1.0, widest=14.0, patience=12 * _HOUR
    ),
    "salinity": Condition(
        pace=Pace(at_once=8.0, per_minute=0.1, most=15.0, per_hour=0.1, near_zero=2.0),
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

    @property
    def stuck(self) -> bool:
        """Return whether a condition's sensor has stopped following the water."""
        return self.flat_line.frozen or self.flat_line.stopped

    def add(self, now: float, value: float | None, reported: float, negligible: float = 0.0) -> bool:
        """Take a look at the source, which gives None for an error code too. Return whether it has measured anew."""
        if value is None:
            self.freshness.miss(now)
            return False
        self.flat_line.add(now, value)
        return self.freshness.add(now, value, reported, negligible)

    def age(self, now: float) -> float:
        """Return the seconds since the last measurement. A clock that has gone back makes nothing younger."""
        return abs(now - self.freshness.measured)

    def judge(
        self, now: float, value: float | None, reported: float, condition: Condition, *, away: bool = False
    ) -> Known:
        """Take a look at a condition's sensor, and return what is known. `away` is for one that is out of the water."""
        jumps, pace = self.jumps, condition.pace
        new = self.add(now, value, reported, condition.negligible)
        if value is not None and away and jumps.doubted is None and self.age(now) <= _GRACE and not self.stuck:
            # A jar may be at any room's temperature. The water's own is kept for the sensor's return.
            trial = replace(jumps)
            trial.add(reported, value, replace(pace, at_once=2 * pace.most, most=2 * pace.most))
            if trial.doubted is None:
                return Known(value)
        if value is not None and new:
            jumps.add(reported, value, pace)
        return self._known(now, condition)

    def _known(self, now: float, condition: Condition) -> Known:
        jumps, flat_line = self.jumps, self.flat_line
        if jumps.trusted is None:
            return Known(None, condition.widest, doubtful=True)
        stuck = self.stuck
        age = max(abs(now - jumps.trusted_at), flat_line.held if stuck else 0.0)
        if age > condition.expiry:
            return Known(None, condition.widest, doubtful=True)
        doubtful = stuck or jumps.doubted is not None or self.freshness.down_since is not None
        overdue = max(age - (0.0 if doubtful else max(_GRACE, self.freshness.usual_quiet)), 0.0)
        std = min(condition.wander * overdue / _HOUR, condition.widest)
        if jumps.doubted is not None and not condition.pace.is_code(jumps.doubted, jumps.trusted):
            # Either value may be the true one.
            std = math.hypot(std, (jumps.doubted - jumps.trusted) / 2)
        return Known(jumps.trusted, std, doubtful or overdue > condition.patience)


def _is_like(value: object, blank: object) -> bool:
    if isinstance(blank, list):
        return isinstance(value, list) and all(isinstance(each, int | float) for each in value)
    return isinstance(value, int | float) or (value is None and blank is None)
