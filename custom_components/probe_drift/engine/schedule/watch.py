"""The watch on the water: whether a probe's readings speak for it or against it. It never changes a value."""

import math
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
_LOOKS_A_DAY = 12
_EVERY = 24 // _LOOKS_A_DAY
BETWEEN_LOOKS = _EVERY * HOUR
# A new probe's forecast is so wide that any weather would pass for drift. A fortnight's counts for no more than this.
_MOST_DRIFT = 0.7
# An expected error is a fault beyond these shares of the tolerance and of the water's spread, added in quadrature.
# Reading too high hides a lack, so less of it is borne.
_TOO_LOW, _TOO_HIGH = (1.0, 0.7), (0.8, 0.35)
# Each departure that was the water's own makes the next wait this much longer to count, up to a limit. One that the
# water kept also makes the next need to be larger by a share.
_PATIENCE, _MOST_PATIENCE, _WARIER = 12 * HOUR, 2 * DAY, 0.5
# Water starts to vouch for a probe when its level can be forecast to the first share of the usual tolerance, and
# stops at the second. It must have been seen for some days, and lately.
_STEADY, _UNSTEADY = 0.7, 1.0
_KNOWN_AFTER, _FORGOTTEN_AFTER = 10 * _LOOKS_A_DAY, 3 * DAY
# Such water would itself show an error of the tolerance, so the forecast is held only to this multiple of it.
_LENIENCY = 1.25
# A young probe's forecast is mostly the prior's fear of a fault, which the water would show. For each calibration
# that it lacks of this many, the forecast may pass the tolerance by a share.
_KNOWN, _SLACK = 13, 0.05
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
    vouched = look.vouches and settings.scale.steadiness_vouches
    if vouched and settings.tolerance:
        settings = replace(settings, tolerance=_LENIENCY * settings.tolerance)
    planned = due(drift, rate, settings, put_off=vouched, slack=1 + _SLACK * max(_KNOWN - drift.sittings, 0))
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
    habit = Habit(_LOOKS_A_DAY, fresh, min(max(later - fresh, 0), _MOST_DRIFT**2) / 14)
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


def _too_rough(found: Found, doubt: Doubt, tolerance: float) -> bool:
    """Return whether a calibration could neither rule a suspected error out nor remove most of it."""
    half = abs(doubt.error) / 2
    return 2 * found.std > max(half, tolerance) and abs(doubt.error - found.removed) > half


class _Judge:
    """Turns beliefs into verdicts. Each stands until the evidence is well past its limit, so that none flickers."""

    def __init__(self, tolerance: float, start: float) -> None:
        self._tolerance = tolerance
        self._look = Look(start)
        self._quiet_at = self._seen_at = self._calibrated_at = start
        self._departed_at: float | None = None
        self._usual_range = 0.0
        self._seen = self._passed = self._kept = 0

    def calibrate(self, now: float, found: Found) -> None:
        look = self._look
        # A second calibration at the same sitting judges the same doubt.
        doubt = look.doubt or (look.refuted if now < self._calibrated_at + DAY else None)
        right = doubt is not None and abs(found.error) + found.std < min(abs(doubt.error) / 2, self._tolerance)
        self._kept += right and look.doubt is not None
        if look.doubt and _too_rough(found, look.doubt, self._tolerance):
            self._look = replace(look, doubt=look.doubt._replace(error=look.doubt.error - found.removed))
            return
        self._look = replace(look, doubt=None, refuted=doubt if right else None)
        self._calibrated_at, self._quiet_at, self._departed_at = now, now + _LAG, None

    def wait(self, now: float) -> Look:
        vouches = self._look.vouches and now < self._seen_at + _FORGOTTEN_AFTER
        self._look = replace(self._look, time=now, vouches=vouches)
        return self._look

    def see(self, now: float, extent: float, error: float, spread: float) -> Look:
        self._seen_at, self._seen = now, self._seen + 1
        self._usual_range += (extent - self._usual_range) / self._seen
        steady = spread < (_UNSTEADY if self._look.vouches else _STEADY) and self._seen >= _KNOWN_AFTER
        moving = extent >= _STUCK * self._usual_range
        self._look = Look(now, steady and moving, self._doubt(now, error, spread), self._look.refuted)
        return self._look

    def _doubt(self, now: float, error: float, spread: float) -> Doubt | None:
        of_tolerance, of_spread = _TOO_HIGH if error > 0 else _TOO_LOW
        limit = math.hypot(of_tolerance * self._tolerance, of_spread * spread) * (1 + _WARIER * self._kept)
        if abs(error) < limit / 2:
            self._passed += self._departed_at is not None
            self._quiet_at, self._departed_at = now, None
            return None
        if self._look.doubt:
            return self._look.doubt._replace(error=error)
        if abs(error) < limit:
            return None
        self._departed_at = self._departed_at or now
        patience = min(_PATIENCE * (self._passed + self._kept), _MOST_PATIENCE)
        return Doubt(now, self._quiet_at - _LAG, error) if now >= self._departed_at + patience else None
