"""The watch on the water: whether a probe's readings speak for it or against it. It never changes a value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..drift import DriftModel
from .budget import Due, Rule, ScheduleSettings, due
from .habit import Habit
from .levels import DAY, HOUR, Found, Levels, daily

# The habit is learned from this long before the latest calibration.
LEARNING = 42 * DAY
_LOOKS_A_DAY = 6
_EVERY = 24 // _LOOKS_A_DAY
BETWEEN_LOOKS = _EVERY * HOUR
# The expected errors, as shares of the tolerance, that make a probe due. Reading too high hides a lack.
_TOO_LOW, _TOO_HIGH = 1.0, 0.8
# Each time that the water itself was found to have moved, the next departure must be larger by this share.
_WARIER = 0.5
# Water starts to vouch for a probe when its level can be forecast to the first share of the usual tolerance, and
# stops at the second. It must have been seen for some days, and lately.
_STEADY, _UNSTEADY = 0.7, 1.0
_KNOWN_AFTER, _FORGOTTEN_AFTER = 10 * _LOOKS_A_DAY, 3 * DAY
# A signal whose daily range falls below this share of the usual one may be stuck.
_STUCK = 0.05
# A step takes this long to reach the middle half of a day.
_LAG = 6 * HOUR


class Doubt(NamedTuple):
    """When a fault became likely, about when the level had begun to leave its habit, and the expected error."""

    raised: float
    since: float
    error: float


@dataclass(frozen=True, slots=True)
class Look:
    """What the readings up to `time` say."""

    time: float
    vouches: bool = False
    doubt: Doubt | None = None
    # The doubt that the latest calibration ended by finding the probe right.
    refuted: Doubt | None = None


def watched_due(drift: DriftModel, rate: float, settings: ScheduleSettings, look: Look) -> Due:
    """Return when a probe is due: at once if in doubt, and beyond its budget only if the water vouches for it."""
    planned = due(drift, rate, settings, put_off=look.vouches and settings.scale.steadiness_vouches)
    if look.doubt is None:
        return planned
    return planned._replace(time=min(planned.time, look.doubt.raised), rule=Rule.WATCH)


def looks(
    drift: DriftModel, levels: Levels, found: Sequence[Found], until: float, settings: ScheduleSettings
) -> Iterator[Look]:
    """Yield a look every few hours, from the latest calibration up to `until`. None uses a later reading.

    `levels` are corrected online, and `found` is `errors_found` for the same time.
    """
    last, scale = drift.calibrations[-1].time, settings.scale
    start = min(levels.times[0], until) if len(levels.times) else until
    days = np.arange((start - last) // DAY, (until - last) // DAY + 1)
    ends = last + days[0] * DAY + HOUR * np.arange(-23, 24 * len(days))
    times = ends[23::_EVERY].reshape(len(days), -1)
    means, ranges = (column.reshape(times.shape) for column in daily(levels.hourly(ends), _EVERY))
    earlier, passed = np.searchsorted([each.time for each in found], [times - DAY, times], "right")
    # A day with a calibration in it is of two different corrections.
    means[passed > earlier] = np.nan

    fresh, later = ((drift.forecast(elapsed)[0] / scale.step) ** 2 for elapsed in (0, 14 * DAY))
    habit = Habit(_LOOKS_A_DAY, fresh, max(later - fresh, 0) / 14)
    judge = _Judge(max((settings.tolerance or 0) / scale.usual, 1), times[0, 0])
    judged = earlier[0, 0]
    for day, mean, extent, first, end in zip(times, means, ranges, earlier, passed, strict=True):
        for number in range(first[0], end[-1]):
            habit.calibrate((first <= number) & (number < end), found[number])
        for now, count, level, *seen in np.transpose([day, end, mean, extent, *habit.add_day(mean)]).tolist():
            if now > until:
                return
            for number in range(judged, int(count)):
                judge.calibrate(now, found[number])
            judged = int(count)
            look = judge.wait(now) if np.isnan(level) else judge.see(now, *seen)
            if now >= last:
                yield look


class _Judge:
    """Turns beliefs into verdicts. Each stands until the evidence is well past its limit, so that none flickers."""

    def __init__(self, tolerance: float, start: float) -> None:
        self._tolerance = tolerance
        self._look = Look(start)
        self._quiet_at = self._seen_at = self._calibrated_at = start
        self._usual_range = 0.0
        self._seen = self._moves = 0

    def calibrate(self, now: float, found: Found) -> None:
        look = self._look
        # A second calibration at the same sitting judges the same doubt.
        doubt = look.doubt or (look.refuted if now < self._calibrated_at + DAY else None)
        right = doubt is not None and abs(found.error) + found.std < min(abs(doubt.error) / 2, self._tolerance)
        self._moves += right and look.doubt is not None
        self._look = replace(look, doubt=None, refuted=doubt if right else None)
        self._calibrated_at = now
        self._quiet_at = now + _LAG

    def wait(self, now: float) -> Look:
        self._look = replace(
            self._look, time=now, vouches=self._look.vouches and now < self._seen_at + _FORGOTTEN_AFTER
        )
        return self._look

    def see(self, now: float, extent: float, error: float, spread: float) -> Look:
        look = self._look
        self._seen_at, self._seen = now, self._seen + 1
        self._usual_range += (extent - self._usual_range) / self._seen
        share = abs(error) / self._tolerance / (_TOO_HIGH if error > 0 else _TOO_LOW) / (1 + _WARIER * self._moves)
        doubt = look.doubt
        if share < 1 / 2:
            doubt, self._quiet_at = None, now
        elif doubt is not None:
            doubt = doubt._replace(error=error)
        elif share > 1:
            doubt = Doubt(now, self._quiet_at - _LAG, error)
        steady = spread < (_UNSTEADY if look.vouches else _STEADY) and self._seen >= _KNOWN_AFTER
        self._look = Look(now, steady and extent >= _STUCK * self._usual_range, doubt, look.refuted)
        return self._look
