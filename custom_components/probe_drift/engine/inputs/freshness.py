"""When an input was last truly measured, and how long it may rightly be silent."""

from dataclasses import dataclass, field
from typing import NamedTuple

_DAY = 86400.0
# Longer gaps are outages, however regular.
_LONGEST_SLEEP = 3600.0
# Two gaps within this factor of each other are a rhythm, and the next may be this much longer.
_SLACK = 1.5
# A restored state and a broker's copy may follow each other.
_REPLAYS_WITHIN = 20.0
# A logger that has been silent for longer may have been off, and needs its warm-up again.
_LONG_SILENCE = 300.0
# Water that was steady in another season excuses no silence now.
_QUIET_REMEMBERED = 7 * _DAY


class Habits(NamedTuple):
    """What the owner said of a logger: the seconds for which it sleeps, and that it needs to warm up."""

    sleep: float = 0.0
    warm_up: float = 0.0


ALWAYS_ON = Habits()


@dataclass(slots=True)
class Freshness:
    """Follows an input's reports. Times are POSIX seconds.

    A broker replays its last value after a restart or a lost connection, however old that is. So the first reports
    after either are measurements only if their value is new.
    """

    value: float | None = None
    reported: float = 0.0
    measured: float = 0.0
    restarted: bool = False
    replayed_at: float | None = None
    # The first measurement since the last gap or long silence.
    awake_since: float | None = None
    # When the present gap began, and when the last one ended.
    down_since: float | None = None
    up_since: float = 0.0
    # The last two gaps, if the source was up for less time than it was down.
    sleeps: list[float] = field(default_factory=list)
    # The two longest silences after which the value had hardly moved, and when one like them last ended.
    quiet: list[float] = field(default_factory=list)
    quiet_at: float = 0.0

    def age(self, now: float) -> float:
        """Return the seconds since the last measurement. A clock that has gone back makes nothing younger."""
        return abs(now - self.measured)

    def longest_sleep(self, habits: Habits) -> float:
        """Return the longest gap to expect of a source that is said to sleep or has shown a rhythm, or else 0."""
        if len(self.sleeps) == 2 and max(self.sleeps) <= _SLACK * min(self.sleeps):
            return _SLACK * max(habits.sleep, *self.sleeps)
        return _SLACK * habits.sleep

    def longest_quiet(self) -> float:
        """Return the longest silence to expect of a source that reports only changes, or else 0."""
        return _SLACK * min(self.quiet) if len(self.quiet) == 2 else 0.0

    def is_warm(self, habits: Habits) -> bool:
        """Return whether the last measurement was taken after the warm-up."""
        if not habits.warm_up:
            return True
        return self.awake_since is not None and self.measured >= self.awake_since + habits.warm_up

    def may_be_asleep(self, now: float, habits: Habits) -> bool:
        """Return whether the last measurement still stands although the source is gone."""
        return not self.restarted and self.is_warm(habits) and self.age(now) < self.longest_sleep(habits)

    def miss(self, now: float) -> None:
        """Note that the source gives nothing."""
        if self.down_since is None:
            self.down_since = now
            if self.sleeps and now - self.up_since > self.sleeps[-1]:
                self.sleeps.clear()

    def add(
        self, now: float, value: float, reported: float, habits: Habits = ALWAYS_ON, negligible: float = 0.0
    ) -> bool:
        """Take the source's latest report, and return whether it is a new measurement."""
        gap = self._end_gap(now)
        last = self.value
        if value == last and reported == self.reported:
            return False
        if self.restarted or gap is not None:
            slept = gap is not None and 0 < self.longest_sleep(habits) <= 2 * _SLACK * gap and not self.restarted
            self.awake_since, self.replayed_at = None, None if slept else reported
        self.value, self.reported, self.restarted = value, reported, False
        silence = reported - self.measured
        echo = self.replayed_at is not None and abs(reported - self.replayed_at) < _REPLAYS_WITHIN
        # Once the clock has been set back, the last measurement's time is no better than a replay's.
        if echo and value == last and silence >= 0:
            return False
        if self.awake_since is not None and last is not None and abs(value - last) <= negligible:
            self._learn_quiet(reported, silence)
        if self.awake_since is None or abs(silence) > max(_LONG_SILENCE, habits.warm_up):
            self.awake_since = reported
        self.measured, self.replayed_at = reported, None
        return True

    def _end_gap(self, now: float) -> float | None:
        down_since, self.down_since = self.down_since, None
        if down_since is None:
            if self.value is None:
                self.up_since = now
            return None
        gap = now - down_since
        self.sleeps = [*self.sleeps[-1:], gap] if down_since - self.up_since < gap <= _LONGEST_SLEEP else []
        self.up_since = now
        return gap

    def _learn_quiet(self, time: float, silence: float) -> None:
        if time - self.quiet_at > _QUIET_REMEMBERED:
            self.quiet.clear()
        if silence < _DAY:
            self.quiet = sorted([*self.quiet, silence])[-2:]
            if _SLACK * silence >= self.quiet[0]:
                self.quiet_at = time
