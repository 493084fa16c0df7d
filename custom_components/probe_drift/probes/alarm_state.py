"""When an alarm goes on and off. This knows nothing of Home Assistant, and has no clock of its own."""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

# A second low measurement this soon may belong to the same glitch.
GLITCH: Final = 3.0
# With no second measurement, the first is believed after this.
BELIEVED_AFTER: Final = 25.0
ASK_EVERY: Final = 5.0


class Rule(NamedTuple):
    """What counts as low and as recovered, and for how many seconds there may be no value to trust."""

    level: float = -math.inf
    recovery: float = -math.inf
    silence: float = 600.0
    calibration: float = 2400.0


class Observation(NamedTuple):
    """What a probe shows at one moment, in the unit of the level."""

    value: float | None = None
    signal: float | None = None
    trusted: bool = False
    calibrating: bool = False
    # What the value would be with no drift forecast. Only a new measurement has it.
    measured: float | None = None


@dataclass(slots=True)
class AlarmState:
    """All that an alarm remembers. Times are POSIX, so that they mean the same after a restart."""

    low: bool = False
    unwatched: bool = False
    # The time and signal of a low reading that is not believed yet.
    suspected_at: float | None = None
    suspected_signal: float | None = None
    # When the trusted value was lost, and since then the last moment of a calibration.
    lost_at: float | None = None
    excused_at: float | None = None

    def observe(self, now: float, seen: Observation, rule: Rule) -> None:
        """Move on to `now`."""
        if self.low:
            self.low = not _recovered(seen, rule)
        else:
            self._suspect(now, seen, rule)
        # A first value that is low hands one alarm over to the other, with no all-clear in between.
        if seen.trusted and not (self.unwatched and self.suspected_at is not None):
            self.unwatched, self.lost_at, self.excused_at = False, None, None
        elif not self.unwatched:
            self.lost_at = _earlier(self.lost_at, now)
            self.excused_at = now if seen.calibrating else _earlier(self.excused_at, now)
            self.unwatched = now >= self._given_up_at(rule)

    def patience(self, now: float, rule: Rule) -> float | None:
        """Return the seconds after which to observe again even if nothing is heard, or None if time changes nothing."""
        if self.suspected_at is not None:
            return min(ASK_EVERY, self.suspected_at + BELIEVED_AFTER - now)
        return None if self.unwatched or self.lost_at is None else self._given_up_at(rule) - now

    def _suspect(self, now: float, seen: Observation, rule: Rule) -> None:
        if seen.value is not None and seen.value >= rule.level:
            self.suspected_at = self.suspected_signal = None
        elif self.suspected_at is not None:
            self.suspected_at = min(self.suspected_at, now)
            # The same signal again may be the logger's cached copy of the glitch.
            confirmed = seen.value is not None and seen.signal != self.suspected_signal
            if now - self.suspected_at >= (GLITCH if confirmed else BELIEVED_AFTER):
                self.low, self.suspected_at, self.suspected_signal = True, None, None
        elif seen.value is not None:
            self.suspected_at, self.suspected_signal = now, seen.signal

    def _given_up_at(self, rule: Rule) -> float:
        assert self.lost_at is not None
        assert self.excused_at is not None
        return min(self.excused_at + rule.silence, self.lost_at + max(rule.calibration, rule.silence))


def _recovered(seen: Observation, rule: Rule) -> bool:
    if not seen.trusted or seen.value is None or seen.measured is None:
        return False
    return min(seen.value, seen.measured) >= max(rule.level, rule.recovery)


def _earlier(moment: float | None, now: float) -> float:
    """Return a moment, or now if there is none or the clock has been set back before it."""
    return now if moment is None else min(moment, now)
