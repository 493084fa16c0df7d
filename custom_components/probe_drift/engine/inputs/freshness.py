"""When an input was last truly measured, and how long it may rightly be silent."""

from dataclasses import dataclass, field

_DAY = 86400.0
# Longer gaps are outages, however regular.
_LONGEST_SLEEP = 3600.0
# Two gaps within this factor of each other are a rhythm, and the next may be this much longer.
_SLACK = 1.5


@dataclass(slots=True)
class Freshness:
    """Follows an input's reports. Times are POSIX seconds.

    A broker replays its last value after a restart or a lost connection, however old that is. So the first report
    after either is a measurement only if its value is new.
    """

    value: float | None = None
    reported: float = 0.0
    measured: float = 0.0
    restarted: bool = False
    # When the present gap began, and when the last one ended.
    down_since: float | None = None
    up_since: float = 0.0
    # The last two gaps, if the source was up for less time than it was down.
    sleeps: list[float] = field(default_factory=list)
    # The two longest silences after which the value had hardly moved.
    quiet: list[float] = field(default_factory=list)

    @property
    def usual_sleep(self) -> float:
        """Return the longest gap to expect of a source that has shown a rhythm of sleep, or else 0."""
        if len(self.sleeps) < 2 or max(self.sleeps) > _SLACK * min(self.sleeps):
            return 0.0
        return _SLACK * max(self.sleeps)

    @property
    def usual_quiet(self) -> float:
        """Return the longest silence to expect of a source that reports only changes, or else 0."""
        return _SLACK * min(self.quiet) if len(self.quiet) == 2 else 0.0

    def miss(self, now: float) -> None:
        """Note that the source gives nothing."""
        if self.down_since is None:
            self.down_since = now
            if self.sleeps and now - self.up_since > self.sleeps[-1]:
                self.sleeps.clear()

    def add(self, now: float, value: float, reported: float, negligible: float) -> bool:
        """Take the source's latest report, and return whether it is a new measurement."""
        down_since, self.down_since = self.down_since, None
        if down_since is not None:
            gap = now - down_since
            slept = down_since - self.up_since < gap <= _LONGEST_SLEEP
            self.sleeps = [*self.sleeps[-1:], gap] if slept else []
        if down_since is not None or self.value is None:
            self.up_since = now
        if value == self.value and reported == self.reported:
            return False
        interrupted = self.restarted or (down_since is not None and not self.usual_sleep)
        last, silence = self.value, reported - self.reported
        self.value, self.reported, self.restarted = value, reported, False
        if interrupted and value == last:
            return False
        if not interrupted and last is not None and abs(value - last) <= negligible and silence < _DAY:
            self.quiet = sorted([*self.quiet, silence])[-2:]
        self.measured = reported
        return True
