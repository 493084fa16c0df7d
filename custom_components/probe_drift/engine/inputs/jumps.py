"""Tell a change that water can make from one that only a sensor can."""

import math
from dataclasses import dataclass

# A sensor that has failed to one value never moves again, whereas water does.
_SIGNS_OF_LIFE = 3
# This many impossible changes, each soon after the last, make a sensor erratic whatever else is known of it.
_HOPS = 3
_SOON = 1800.0
_FALL_REMEMBERED = 86400.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Pace:
    """How fast an input can move: `at_once`, then `per_minute` up to `most`, and `per_hour` while it is not seen."""

    at_once: float
    per_minute: float
    most: float = math.inf
    per_hour: float = 0.0
    # Any fall passes, and so does the way back from a sudden one.
    falls_are_real: bool = False
    # Failed sensors give exactly 0. That is believed only of an input that was already this close to it.
    near_zero: float = math.inf

    def reach(self, seconds: float, unseen: float) -> float:
        """Return the largest change in some time, of which `unseen` seconds passed without a reading."""
        return min(self.at_once + self.per_minute * seconds / 60, self.most) + self.per_hour * unseen / 3600

    def is_code(self, value: float, before: float) -> bool:
        """Return whether a value is a failed sensor's zero."""
        return value == 0 and abs(before) > self.near_zero


@dataclass(slots=True)
class Jumps:
    """Holds on to the last value that water could have reached. Only evidence, or `accept`, ends a doubt."""

    trusted: float | None = None
    trusted_at: float = 0.0
    # The latest value, if it is doubted; since when; and how often it has moved since.
    doubted: float | None = None
    doubted_at: float = 0.0
    moves: int = 0
    fell_from: float | None = None
    fell_at: float = 0.0
    hops: int = 0
    hopped_at: float = 0.0

    def add(self, time: float, value: float, pace: Pace, *, gain: float = 1.0, strict: bool = True) -> None:
        """Take a new measurement. `gain` turns a change of it into the unit of `pace`.

        Without `strict`, nothing is known of what is usual, and only hopping to and fro is doubted.
        """
        if self.trusted is None:
            self.accept(time, value)
            return
        if self.doubted is None:
            self.doubted_at, self.moves = time, 0
        else:
            self.moves += value != self.doubted
        change = gain * (value - self.trusted)
        unseen = max(self.doubted_at - self.trusted_at, 0.0)
        waited = max(time - self.trusted_at, 0.0) if self.moves >= _SIGNS_OF_LIFE else unseen
        possible = abs(change) <= pace.reach(waited, unseen)
        if not possible and pace.falls_are_real:
            possible = self._is_fall_or_return(time, value, change, gain, pace)
        if not possible and time > self.hopped_at:
            self.hops = self.hops + 1 if time - self.hopped_at < _SOON else 1
            self.hopped_at = time
        if not pace.is_code(value, self.trusted) and (possible or not (strict or self.hops >= _HOPS)):
            self.accept(time, value)
        else:
            self.doubted = value

    def accept(self, time: float, value: float) -> None:
        """Take a value as true."""
        self.trusted, self.trusted_at, self.doubted = value, time, None

    def _is_fall_or_return(self, time: float, value: float, change: float, gain: float, pace: Pace) -> bool:
        recent = self.fell_from if time - self.fell_at < _FALL_REMEMBERED else None
        if change > 0:
            return recent is not None and gain * (value - recent) <= pace.at_once
        self.fell_from, self.fell_at = self.trusted if recent is None else recent, time
        return True
