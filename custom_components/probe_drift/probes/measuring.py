"""Waiting for a probe that was just moved to settle, and collecting its samples."""

import math
from itertools import pairwise
from typing import Final

from ..const import MINUTE
from ..engine.inputs.response import TIME_CONSTANTS, Approach, fit_approach
from ..engine.inputs.settling import Settling

PATIENCE: Final = 15 * MINUTE
MOST_PLOTTED: Final = 240
# As a share of the scale: a signal with no more than this to go has arrived.
ARRIVED: Final = 0.004
# A source that has been quiet for this many of its usual gaps is leaving out equal values, or has died.
QUIET_GAPS: Final = 3
SPARSE: Final = 2 * MINUTE


class Measurement:
    """One point being measured. Times come from a monotonic clock.

    `response_time` is what is expected of the probe, and `scale` the span of its signal, if that is known.
    """

    def __init__(self, now: float, response_time: float, scale: float | None, resolution: float | None) -> None:
        self.started = now
        # Seconds since the start, and the signal.
        self.curve: list[tuple[float, float]] = []
        self.approach: Approach | None = None
        self._response_time = response_time
        self._scale = scale
        self._settling = Settling(response_time, scale, resolution)
        self._spacing = response_time / 60
        self._heard_at = now
        # The samples that were taken once the probe had had time to respond.
        self._late: tuple[float, ...] = ()
        self._two_agree = False

    @property
    def samples(self) -> tuple[float, ...]:
        """Return the samples of the steady stretch, or while still waiting the latest that are no longer the tank's."""
        return self._settling.samples if self._settling.settled else self._late[-len(self._settling.samples) :]

    @property
    def settled(self) -> bool:
        """Return whether the signal is steady, and not just creeping more slowly than was expected of the probe."""
        return (self._settling.settled and self._arrived) or self._two_agree

    def add(self, now: float, signal: float, temperature: float | None) -> None:
        """Take a fresh sample."""
        gap, self._heard_at = now - self._heard_at, now
        self._settling.add(now, signal, temperature)
        if now - self.started >= self._response_time:
            self._late = (*self._late[-MOST_PLOTTED:], signal)
        # A source that sleeps would take hours to fill a steady stretch, but then two of its readings span one.
        self._two_agree = (
            gap >= max(SPARSE, self._response_time)
            and len(self._late) > 1
            and abs(signal - self._late[-2]) <= ARRIVED * self._span
        )
        if self._two_agree:
            self._late = self._late[-2:]
        if self.curve and now - self.started - self.curve[-1][0] < self._spacing:
            return
        self.curve.append((now - self.started, signal))
        if len(self.curve) > MOST_PLOTTED:
            self.curve, self._spacing = self.curve[::2], 2 * self._spacing
        self.approach = fit_approach(self.curve, self._span)

    def repeat_if_quiet(self, now: float, temperature: float | None) -> None:
        """Count the last value again if the source has fallen quiet only after its signal had arrived."""
        if self.approach is None or not self._arrived:
            return
        usual_gap = max(later - earlier for (earlier, _), (later, _) in pairwise(self.curve))
        if now - self._heard_at > QUIET_GAPS * usual_gap:
            self._settling.add(now, self.curve[-1][1], temperature)

    def seconds_left(self, now: float) -> float:
        """Return about how long is left: the way to the final level, and then a steady stretch there."""
        stretch = self._response_time * 2 / 3
        left = 2 * stretch - (now - self.started)
        if self.approach and self.approach.remaining:
            decays = math.log(self.approach.remaining / (ARRIVED * self._span))
            left = max(left, self.approach.response_time / TIME_CONSTANTS * decays + 0.75 * stretch)
        return max(left, stretch / 6)

    def progress(self, now: float) -> float:
        """Return a figure from 0 to 1."""
        waited = now - self.started
        return 1.0 if self.settled else waited / (waited + self.seconds_left(now))

    @property
    def _span(self) -> float:
        return self._scale or max(abs(signal) for _, signal in self.curve) or 1.0

    @property
    def _arrived(self) -> bool:
        return self.approach is None or self.approach.remaining <= max(ARRIVED * self._span, self._step)

    @property
    def _step(self) -> float:
        """Return the step of a signal that is plainly rounded, within which it cannot show that it has arrived."""
        changes = [abs(later - earlier) for (_, earlier), (_, later) in pairwise(self.curve[-3:])]
        return changes[0] if len(changes) == 2 and math.isclose(*changes, rel_tol=1e-3) else 0.0
