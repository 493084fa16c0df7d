"""Tell a change that water can make from one that only a sensor can."""

import math
from dataclasses import dataclass, field
from typing import Self

# A sensor that has failed to one value never moves again, whereas water does.
_SIGNS_OF_LIFE = 3
# This many impossible changes, each soon after the last, make a sensor erratic whatever else is known of it.
_HOPS = 3
_SOON = 1800.0
_FALL_REMEMBERED = 86400.0
# A fall that is undone this soon was a glitch.
_GLITCH = 60.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Pace:
    """How fast an input can move.

    From one reading to the next: `at_once`, then `per_minute` up to `most`, which grows `per_hour` without a reading.
    Over many readings, since a filter or a slow probe spreads a jump out: `spurt`, then `sustained` each minute.
    """

    at_once: float
    per_minute: float = 0.0
    most: float = math.inf
    per_hour: float = 0.0
    spurt: float
    sustained: float
    # Any fall passes, and so does the way back from a sudden one.
    falls_are_real: bool = False
    # Failed sensors give exactly 0. That is believed only of an input that was already this close to it.
    near_zero: float = math.inf
    # However long it took, a larger change is believed only once the value has moved again.
    on_trust: float = math.inf

    @classmethod
    def steady(cls, jump: float, per_minute: float, *, falls_are_real: bool) -> Self:
        """Return the pace of a probe's level. No waiting makes a sudden change of more than two jumps believable."""
        return cls(
            at_once=jump,
            per_minute=per_minute,
            most=2 * jump,
            per_hour=60 * per_minute,
            spurt=jump,
            sustained=per_minute,
            falls_are_real=falls_are_real,
            on_trust=2 * jump,
        )

    def reach(self, seconds: float, unseen: float) -> float:
        """Return the largest change in some time, of which `unseen` seconds passed without a reading."""
        return min(self.at_once + self.per_minute * seconds / 60, self.most + self.per_hour * unseen / 3600)

    def is_code(self, value: float, before: float) -> bool:
        """Return whether a value is a failed sensor's zero."""
        return value == 0 and abs(before) > self.near_zero


@dataclass(slots=True)
class Jumps:
    """Holds on to the last value that water could have reached. Only evidence, or `accept`, ends a doubt."""

    trusted: float | None = None
    trusted_at: float = 0.0
    # Follows `trusted` at the sustained pace, and so is where the water was before a jump that came in steps.
    trail: float = 0.0
    # The latest value, if it is doubted; since when; and how often it has moved since.
    doubted: float | None = None
    doubted_at: float = 0.0
    moves: int = 0
    # Another sensor says that the water has not changed, so waiting will not make the value any likelier.
    refuted: bool = False
    # Water could have got there, but so could a converter that is stuck at its limit.
    unproven: bool = False
    fell_from: float | None = None
    fell_at: float = 0.0
    # The time of a fall that may yet be undone, and the `trusted_at` and `trail` before it.
    dip: list[float] = field(default_factory=list)
    hops: int = 0
    hopped_at: float = 0.0
    # The latest value passed, but rose faster than water keeps up: it may be the first part of a jump.
    surging: bool = False

    def add(
        self, time: float, value: float, pace: Pace, *, gain: float = 1.0, strict: bool = True, unusual: bool = False
    ) -> None:
        """Take a new measurement. `gain` turns a change of it into the unit of `pace`.

        Without `strict`, nothing is known of what is usual, and only hopping to and fro is doubted. A first value that
        is `unusual` is believed once it has moved.
        """
        if self.trusted is None:
            self.unproven = unusual and self.doubted in (None, value)
            self.doubted = value
            if not self.unproven:
                self.accept(time, value)
            return
        if pace.falls_are_real:
            self._follow_dip(time, value, self.trusted, gain)
        # While a sensor gave its code, the water was not seen.
        if self.doubted is None or pace.is_code(self.doubted, self.trusted):
            self.doubted_at, self.moves = time, 0
        else:
            self.moves += value != self.doubted
        unseen = max(self.doubted_at - self.trusted_at, 0.0)
        alive = self.moves >= _SIGNS_OF_LIFE and not self.refuted
        waited = max(time - self.trusted_at, unseen) if alive else unseen
        lead = gain * (value - self.trail)
        ahead = max(abs(lead) - pace.sustained * waited / 60, 0.0)
        step = min(abs(lead), abs(gain * (value - self.trusted)))
        way_back = self._is_way_back(time, value, gain, pace, waited) and lead > 0
        self.surging = strict and min(ahead, lead, gain * (value - self.trusted)) > 0
        possible = way_back or (step <= pace.reach(waited, unseen) and ahead <= pace.spurt)
        fall = pace.falls_are_real and lead < 0
        beyond = gain * (value - self.fell_from) if way_back and self.fell_from is not None else step
        self.unproven = possible and strict and not (fall or self.moves) and beyond > pace.on_trust
        if self.unproven or pace.is_code(value, self.trusted):
            self.doubted = value
        elif possible:
            self.accept(time, value)
            self.trail -= math.copysign(ahead, lead) / gain
        elif fall:
            self.fell_from, self.fell_at = self.trail if self.fell_from is None else self.fell_from, time
            self.accept(time, value)
        elif self._is_erratic(time) or strict:
            self.doubted = value
        else:
            self.accept(time, value)

    def accept(self, time: float, value: float) -> None:
        """Take a value as true."""
        self.trusted, self.trail, self.trusted_at, self.doubted, self.refuted = value, value, time, None, False

    def _follow_dip(self, time: float, value: float, trusted: float, gain: float) -> None:
        """Forget a glitch, which would otherwise make a jump of all that the water did since the reading before it."""
        if not self.dip or abs(time - self.dip[0]) > _GLITCH:
            self.dip = [time, self.trusted_at, self.trail] if gain * (value - trusted) < 0 else []
        elif gain * (value - (trusted + self.dip[2]) / 2) > 0:
            self.accept(*self.dip[1:])
            self.dip = []

    def _is_erratic(self, time: float) -> bool:
        """Count an impossible change, and return whether there have been too many."""
        if time != self.hopped_at:
            self.hops = self.hops + 1 if abs(time - self.hopped_at) < _SOON else 1
            self.hopped_at = time
        return self.hops >= _HOPS

    def _is_way_back(self, time: float, value: float, gain: float, pace: Pace, waited: float) -> bool:
        """Return whether a value is hardly above where a sudden fall began. One that is over or old is forgotten."""
        if self.fell_from is None:
            return False
        if time - self.fell_at >= _FALL_REMEMBERED or gain * (self.fell_from - self.trail) < pace.at_once / 2:
            self.fell_from = None
            return False
        return gain * (value - self.fell_from) <= pace.at_once / 3 + pace.sustained * waited / 60
