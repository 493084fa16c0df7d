"""Whether a probe is in the water. Once it has left, only the owner's word or evidence brings it back."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Final, NamedTuple

import probatio

from ..const import MINUTE
from ..engine.quantity import Quantity

# A phone can lock, or a tab vanish, in the middle of a calibration. Each step renews the hold.
IDLE_LIMIT: Final = 10 * MINUTE
RETURN_LIMIT: Final = 5 * MINUTE
INTERRUPTED_LIMIT: Final = 20 * MINUTE
# A hold that is ended this soon after its last step was cancelled, rather than walked away from.
CANCELLED_WITHIN: Final = 2 * MINUTE
# A probe that was rinsed may linger at any level for a while, but not for this long.
SURELY_WATER_AFTER: Final = 15 * MINUTE
# As a share of the quantity's scale: a level that stays within this has not moved.
UNMOVED: Final = 0.015

STORED: Final = probatio.Schema(
    {"phase": str, "tank_signal": probatio.Any(None, float, int), "measured": bool, "seen_away": bool}, required=True
)


class Phase(StrEnum):
    """Where the probe is thought to be."""

    IN_TANK = "in_tank"
    OUT = "out"
    # The owner said that it is back.
    RETURNING = "returning"
    # A calibration was left without the owner saying so.
    INTERRUPTED = "interrupted"
    # Values are published again, with a warning that the probe may still be out.
    UNCONFIRMED = "unconfirmed"


class Sighting(NamedTuple):
    """What the probe reads, what it read in the tank before, and the noise of a reading. None is not known."""

    level: float | None
    before: float | None
    noise: float = 0.0


class Position:
    """Decides when readings are the water's again. Times come from a monotonic clock."""

    phase: Phase
    _since: float
    # The level that the probe has stayed close to, and since when.
    _still: tuple[float, float] | None
    _in_water_since: float | None
    # The owner ended the hold soon after its last step.
    _cancelled: bool
    # The probe has been measured since it had time to feel the water.
    _felt: bool

    def __init__(self, now: float, stored: Mapping[str, Any] | None = None) -> None:
        self.tank_signal: float | None = stored["tank_signal"] if stored else None
        self._measured: bool = stored["measured"] if stored else False
        self._seen_away: bool = stored["seen_away"] if stored else False
        self._like_air = False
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
            "tank_signal": self.tank_signal,
            "measured": self._measured,
            "seen_away": self._seen_away,
        }

    @property
    def in_doubt(self) -> bool:
        """Return whether the owner should check where the probe is."""
        return self.phase is Phase.UNCONFIRMED or (self.phase is Phase.INTERRUPTED and self._has_left)

    def take_out(self, now: float, tank_signal: float | None, *, measured: bool = False, left: bool = False) -> None:
        """Begin or renew a hold. It was `measured` in a standard, or has `left` the water by the owner's account."""
        if self.phase is Phase.IN_TANK:
            self.tank_signal, self._measured, self._seen_away = tank_signal, False, False
        self._measured |= measured
        self._seen_away |= left
        self._enter(Phase.OUT, now)

    def suspect(self, now: float, tank_signal: float | None) -> None:
        """Doubt a probe that has leapt to the level of a standard without anyone saying why."""
        self.take_out(now, tank_signal, measured=True)
        self._enter(Phase.UNCONFIRMED, now)

    def interrupt(self, now: float) -> None:
        """End a hold without knowing where the probe is."""
        if self.phase is Phase.OUT:
            self._end_hold(Phase.INTERRUPTED, now)

    def put_back(self, now: float) -> None:
        """Take the owner's word that the probe is in the tank."""
        still = self.phase is Phase.UNCONFIRMED and self._still and now - self._still[1] >= RETURN_LIMIT
        # One that reads like air may have been put back only this moment, and would give an all-clear.
        if still and not self._like_air:
            self._enter(Phase.IN_TANK, now)
        elif self.phase is not Phase.IN_TANK:
            self._end_hold(Phase.RETURNING, now)

    def observe(self, now: float, seen: Sighting, quantity: Quantity, response_time: float, *, new: bool) -> None:
        """Move on. A measurement that is not `new` shows only that time has passed."""
        level, limits, waited = seen.level, quantity.limits, now - self._since
        slack = UNMOVED * limits.scale + 3 * seen.noise
        moved = None if level is None or seen.before is None else abs(level - seen.before)
        self._seen_away |= moved is not None and moved > slack
        if level is None or self._still is None or abs(level - self._still[0]) > slack:
            self._still = None if level is None else (level, now)
        still_for = (now - self._still[1]) / response_time if new and self._still else 0.0
        near = moved is not None and moved <= limits.near
        if level is not None:
            self._like_air = could_be_standard(level, quantity) and not _is_starved(level, quantity)
        self._felt |= new and waited >= response_time / 2

        if self.phase is Phase.OUT and waited > IDLE_LIMIT:
            self._enter(Phase.INTERRUPTED, now)
        elif self.phase is Phase.RETURNING:
            # The owner may have pressed the button with the probe still in zero solution.
            starved = not near and _is_starved(level, quantity)
            unmoved = moved is not None and moved <= slack and not self._measured
            unmoved &= self._cancelled or not self._like_air
            # Without a calibration there is no level to watch.
            settled = waited >= 1.5 * response_time and new if level is None else still_for >= 0.5
            if unmoved or (waited >= response_time and settled and not starved):
                self._enter(Phase.IN_TANK, now)
            elif waited > max(RETURN_LIMIT, 2 * response_time) and self._felt:
                self._enter(Phase.UNCONFIRMED if starved else Phase.IN_TANK, now, keep_still=True)
        elif self.phase in (Phase.INTERRUPTED, Phase.UNCONFIRMED):
            # A probe that is lifted out of saturated water does not show it.
            never_left = self._cancelled and not self._has_left
            proven = near and still_for >= 1.5 and (never_left or not could_be_standard(level, quantity))
            self._observe_unattended(now, level, quantity, response_time, proven=proven)

    @property
    def _has_left(self) -> bool:
        return self._measured or self._seen_away

    def _observe_unattended(
        self, now: float, level: float | None, quantity: Quantity, response_time: float, *, proven: bool
    ) -> None:
        low, high = quantity.limits.surely_water or (0.0, 0.0)
        if level is None or not low < level < high:
            self._in_water_since = None
        elif self._in_water_since is None:
            self._in_water_since = now
        in_water_for = 0.0 if self._in_water_since is None else now - self._in_water_since
        if proven or in_water_for >= SURELY_WATER_AFTER:
            self._enter(Phase.IN_TANK, now)
        elif in_water_for >= response_time or now - self._since > INTERRUPTED_LIMIT:
            # Low oxygen must not stay hidden while the evidence builds up.
            self.phase = Phase.UNCONFIRMED

    def _end_hold(self, phase: Phase, now: float) -> None:
        cancelled = self._cancelled or (self.phase is Phase.OUT and now - self._since < CANCELLED_WITHIN)
        self._enter(phase, now)
        self._cancelled = cancelled

    def _enter(self, phase: Phase, now: float, *, keep_still: bool = False) -> None:
        self.phase, self._since, self._in_water_since = phase, now, None
        self._cancelled = self._felt = False
        if not keep_still:
            self._still = None


def could_be_standard(level: float | None, quantity: Quantity) -> bool:
    """Return whether a probe could read this in air or in a calibration solution."""
    return level is None or any(abs(level - each.level) < each.spread for each in quantity.standards)


def _is_starved(level: float | None, quantity: Quantity) -> bool:
    water = quantity.limits.surely_water
    return level is not None and water is not None and level < water[0]
