"""Tell real readings from error codes, impossible values and a signal that is stuck."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

ATMOSPHERE = 1013.25
SATURATION_RANGE = (-20.0, 500.0)
TEMPERATURE_RANGE = (-2.5, 45.0)
PRESSURE_RANGE = (450.0, 1100.0)
SALINITY_RANGE = (0.0, 50.0)

# 7999, 9999 and -999 are left out: each is a real reading of some probe, in counts or millivolts.
_SENTINELS = frozenset({-888.88, -6999, -7999, -9999, -9999.9, -9999.99, -99999, -999999})
# The ends of a 32-bit integer, after a passage through single precision too, and all overflow codes beyond.
_OVERFLOW = 2.147e9

_REMEMBERED_CHANGES = 64
_CHANGES_TO_JUDGE = 16
_CHANGES_TO_LEARN_STEP = 6
# As a fraction of the largest signal. Larger changes are real ones, or a source that reports only large ones.
_COARSEST_STEP = 0.03
_SHORTEST_FREEZE = 1800.0
_HOLDS_PER_FREEZE = 10
# A pause in polling is no evidence that the value stood still.
_LONGEST_GAP = 300.0
_LOW_SATURATION = 25.0


def is_sentinel(value: float) -> bool:
    """Return whether a value is a logger's code for "no reading", or no finite number at all."""
    return not abs(value) < _OVERFLOW or value in _SENTINELS


def has_sentinel(values: Sequence[float]) -> bool:
    """Return whether `is_sentinel` holds for any of some values, at a fraction of the cost of asking for each."""
    return math.isnan(sum(values)) or max(map(abs, values)) >= _OVERFLOW or not _SENTINELS.isdisjoint(values)


def plausible(saturation: float) -> bool:
    """Return whether a probe in water can read this % saturation, given algae and a zero that is a little off."""
    return SATURATION_RANGE[0] <= saturation <= SATURATION_RANGE[1]


def plausible_temperature(temperature: float) -> bool:
    """Return whether this is a water temperature in °C."""
    return TEMPERATURE_RANGE[0] <= temperature <= TEMPERATURE_RANGE[1]


def plausible_pressure(pressure: float) -> bool:
    """Return whether this is an air pressure in hPa."""
    return PRESSURE_RANGE[0] <= pressure <= PRESSURE_RANGE[1]


def plausible_salinity(salinity: float) -> bool:
    """Return whether this is a salinity in g/kg."""
    return SALINITY_RANGE[0] <= salinity <= SALINITY_RANGE[1]


class FrozenWatch:
    """Notices a normally noisy signal that has stuck on one value.

    Standing still proves nothing by itself. The signal must have been jittering over several steps of its converter,
    and must now hold for half an hour and ten times longer than it used to. Memory and time per poll are bounded.
    """

    def __init__(self) -> None:
        self._changes: deque[float] = deque(maxlen=_REMEMBERED_CHANGES)
        self._holds: deque[float] = deque(maxlen=_REMEMBERED_CHANGES)
        self._last: tuple[float, float] | None = None
        self._held = 0.0
        self._lowest = math.inf
        self._highest = 0.0

    @property
    def resolution(self) -> float | None:
        """Return the converter's step, if the recent changes are all whole numbers of one."""
        if len(self._changes) < _CHANGES_TO_LEARN_STEP:
            return None
        step = min(map(abs, self._changes))
        whole = all(abs(math.remainder(change, step)) <= 0.2 * step for change in self._changes)
        return step if whole and step <= _COARSEST_STEP * self._highest else None

    def add(
        self, time: float, value: float, resolution: float | None = None, *, saturation: float | None = None
    ) -> bool:
        """Take one poll's raw value, repeated or not, and return whether the signal is frozen now.

        Give the `saturation` that the value stands for where it is known: low oxygen is then never called frozen,
        even behind an amplifier that puts it at the top of the range.
        """
        if is_sentinel(value):
            return False
        last_time, last_value = self._last or (time, value)
        self._last = (time, value)
        self._held += min(max(time - last_time, 0.0), _LONGEST_GAP)
        self._lowest = min(self._lowest, abs(value))
        self._highest = max(self._highest, abs(value))
        if not math.isclose(value, last_value, rel_tol=1e-12):
            self._changes.append(value - last_value)
            self._holds.append(self._held)
            self._held = 0.0
        if self._held < _SHORTEST_FREEZE or len(self._changes) < _CHANGES_TO_JUDGE:
            return False
        if self._may_be_clipped(abs(value)) if saturation is None else saturation < _LOW_SATURATION:
            return False
        # The second longest, so that one earlier freeze does not excuse the next.
        usual_hold = sorted(self._holds)[-2]
        return self._held > _HOLDS_PER_FREEZE * usual_hold and self._was_noisy(resolution or 0.0)

    def _may_be_clipped(self, size: float) -> bool:
        """Return whether the signal may have fallen to the floor of its converter, where there is no noise."""
        return size <= 0.2 * self._highest or size <= min(self._lowest, 0.95 * self._highest)

    def _was_noisy(self, resolution: float) -> bool:
        """Return whether the signal used to swing back and forth by more than rounding can explain."""
        step = max(resolution, min(map(abs, self._changes)))
        swings = sum(
            first * second < 0 and min(abs(first), abs(second)) > 1.5 * step and abs(first - second) > 4.5 * step
            for first, second in pairwise(self._changes)
        )
        return swings >= max(3, len(self._changes) / 16)
