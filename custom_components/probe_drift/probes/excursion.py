"""A probe's trip out of the tank, during which its readings are not the tank's."""

from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Any, Final

import probatio

from ..const import MINUTE
from ..engine.inputs.settling import Settling

# A browser tab can vanish without closing its dialog. The wizard renews its hold at every step.
IDLE_LIMIT: Final = 45 * MINUTE
RETURN_LIMIT: Final = 10 * MINUTE
INTERRUPTED_LIMIT: Final = 20 * MINUTE
# Percent saturation: how close to its earlier level a probe must read to seem back, and what looks like zero solution.
NEAR: Final = 10.0
UNMOVED: Final = 2.0
ZERO_SOLUTION: Final = 10.0
# An equal value may be a cached one, so it counts as a new sample only after this share of the response time.
REPEAT_SHARE: Final = 0.25


STORED: Final = probatio.Schema(
    {"phase": str, "tank_signal": probatio.Any(None, float, int), "measured": bool, "seen_away": bool}, required=True
)


class Phase(StrEnum):
    """Where the probe is thought to be."""

    IN_TANK = "in_tank"
    OUT = "out"
    # The owner said that it is back.
    RETURNING = "returning"
    # The wizard ended without the owner saying so.
    INTERRUPTED = "interrupted"
    # Values are published again, with a warning that the probe may still be out.
    UNCONFIRMED = "unconfirmed"


class Excursion:
    """Decides when readings can be trusted again. Times come from a monotonic clock."""

    phase: Phase
    _since: float
    _settling: Settling | None
    # The time and value of the latest sample that counted.
    _sample: tuple[float, float] | None

    def __init__(self, now: float, stored: Mapping[str, Any] | None = None) -> None:
        self.owner: str | None = None
        self._tank_signal: float | None = stored["tank_signal"] if stored else None
        self._measured: bool = stored["measured"] if stored else False
        self._seen_away: bool = stored["seen_away"] if stored else False
        if stored is None:
            self._enter(Phase.IN_TANK, now)
        else:
            resumes = stored["phase"] in (Phase.RETURNING, Phase.UNCONFIRMED)
            self._enter(Phase(stored["phase"]) if resumes else Phase.INTERRUPTED, now)

    def as_stored(self) -> dict[str, Any] | None:
        """Return what a restart needs, or None while the probe is in the tank."""
        if self.phase is Phase.IN_TANK:
            return None
        return {
            "phase": self.phase.value,
            "tank_signal": self._tank_signal,
            "measured": self._measured,
            "seen_away": self._seen_away,
        }

    @property
    def in_doubt(self) -> bool:
        """Return whether the owner should check where the probe is."""
        if self.phase is Phase.INTERRUPTED:
            return self._measured or self._seen_away
        return self.phase is Phase.UNCONFIRMED

    def take_out(self, now: float, owner: str, tank_signal: float | None, *, measuring: bool) -> None:
        """Begin or renew a wizard's hold. `measuring` says that the probe has surely left the tank."""
        if self.phase is Phase.IN_TANK:
            self._tank_signal, self._measured, self._seen_away = tank_signal, False, False
        self._measured |= measuring
        self.owner = owner
        self._enter(Phase.OUT, now)

    def put_back(self, now: float) -> None:
        """Take the owner's word that the probe is in the tank."""
        if self.phase is not Phase.IN_TANK:
            self.owner = None
            self._enter(Phase.IN_TANK if self.phase is Phase.UNCONFIRMED else Phase.RETURNING, now)

    def abandon(self, now: float, owner: str) -> None:
        """End a wizard's hold without knowing where the probe is."""
        if self.owner == owner:
            self.owner = None
            if self.phase is Phase.OUT:
                self._enter(Phase.INTERRUPTED, now)

    def observe(
        self, now: float, signal: float | None, percent: Callable[[float], float | None], response_time: float
    ) -> None:
        """Move on, given the latest signal and the way to turn a signal into percent saturation."""
        level = None if signal is None else percent(signal)
        before = None if self._tank_signal is None else percent(self._tank_signal)
        distance = None if level is None or before is None else abs(level - before)
        near = distance is not None and distance <= NEAR
        self._seen_away |= distance is not None and not near
        waited = now - self._since

        match self.phase:
            case Phase.OUT if waited > IDLE_LIMIT:
                self._enter(Phase.INTERRUPTED, now)
            case Phase.RETURNING:
                unmoved = distance is not None and distance < UNMOVED and not (self._measured or self._seen_away)
                likely_zero = level is not None and level < ZERO_SOLUTION and not near
                if unmoved or (self._settled(now, signal, response_time) and not likely_zero):
                    self._enter(Phase.IN_TANK, now)
                elif waited > RETURN_LIMIT:
                    self._enter(Phase.UNCONFIRMED if likely_zero or signal is None else Phase.IN_TANK, now)
            case Phase.INTERRUPTED | Phase.UNCONFIRMED:
                self._observe_unattended(now, signal if near else None, response_time)

    def _observe_unattended(self, now: float, tank_like_signal: float | None, response_time: float) -> None:
        # Air reads much like a well-aerated tank, so only a signal that went away and came back proves a return.
        provable = self._seen_away or not self._measured
        if self.phase is Phase.UNCONFIRMED and not provable:
            return
        if tank_like_signal is None:
            self._settling = None
        settled = self._settled(now, tank_like_signal, response_time)
        if settled and provable:
            self._enter(Phase.IN_TANK, now)
        elif self.phase is Phase.INTERRUPTED and (settled or now - self._since > INTERRUPTED_LIMIT):
            self._enter(Phase.UNCONFIRMED, now)

    def _enter(self, phase: Phase, now: float) -> None:
        self.phase = phase
        self._since = now
        self._settling = self._sample = None

    def _settled(self, now: float, signal: float | None, response_time: float) -> bool:
        if signal is None:
            return False
        if self._settling is None:
            self._settling = Settling(response_time)
        if self._sample is None or signal != self._sample[1] or now - self._sample[0] >= REPEAT_SHARE * response_time:
            self._sample = (now, signal)
            self._settling.add(now, signal)
        return self._settling.settled
