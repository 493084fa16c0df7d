"""What the watch reports of a probe now: whether its reading has left the usual level, and by how much."""

from collections import deque
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..drift import DriftModel
from ..drift.segments import Floats
from .budget import ScheduleSettings
from .levels import DAY, HOUR, Levels, errors_found
from .scale import Scale
from .watch import Doubt, Look, looks

# A departure is measured against this many days before it.
_USUAL_DAYS = 7
# As a standard deviation, this share of a departure makes the 95 % margin reach a little beyond the usual level.
_COVER = 0.6
# The hours for which a level must have been near the usual one to count as back.
_BACK_FOR = 3


class Evidence(StrEnum):
    """What a reading is held against."""

    HABIT = "habit"
    NEIGHBOUR = "neighbour"


class Departure(NamedTuple):
    """How far a probe has read above what was expected, in its tolerance's unit, and since what POSIX time."""

    size: float
    since: float
    evidence: Evidence


@dataclass(frozen=True, slots=True)
class Findings:
    """`extra_std` is in the reading's unit. `water_changed` is a departure that the latest calibration found real."""

    look: Look
    departure: Departure | None = None
    extra_std: float = 0.0
    water_changed: Departure | None = None


def survey(drift: DriftModel, own: Levels, neighbour: Levels, now: float, settings: ScheduleSettings) -> Findings:
    """Return what a probe's `own` online levels say, and those of a `neighbour` at some of the same times."""
    if not len(own.times):
        return Findings(Look(now))
    scale = settings.scale
    found = errors_found(drift, own.times[0], scale)

    def latest(levels: Levels) -> Look:
        return deque(looks(drift, levels, found, now, settings), maxlen=1)[0]

    look, levels, evidence, changed = latest(own), own, Evidence.HABIT, None
    if look.refuted:
        shift = _typical(_shifts(own, look.refuted, drift.calibrations[-1].time), look.refuted)
        changed = Departure(scale.size(shift), look.refuted.since, evidence)
    times, mine, theirs = np.intersect1d(own.times, neighbour.times, return_indices=True)
    if look.doubt is None and len(times):
        # Only its doubt counts: twins drift together, so agreement proves nothing.
        levels, evidence = Levels(times, own.values[mine] - neighbour.values[theirs]), Evidence.NEIGHBOUR
        look = replace(look, doubt=latest(levels).doubt)
    if look.doubt is None:
        return Findings(look, water_changed=changed)
    shifts = _shifts(levels, look.doubt, now)
    shift = _typical(shifts, look.doubt)
    # A level that has come back from a fall needs no wide margin while the day's level catches up: it errs low.
    back = shift < 0 and len(shifts) > _BACK_FOR and (shifts[:_BACK_FOR] > shift / 3).all()
    extra_std = 0.0 if back else _extra_std(own, shift, scale)
    return Findings(look, Departure(scale.size(shift), look.doubt.since, evidence), extra_std)


def _shifts(levels: Levels, doubt: Doubt, until: float) -> Floats:
    """Return how far each of the last day's hours in doubt is from the same hour before the doubt, latest first."""
    days = int((until - doubt.since) // DAY) + 1
    ends = until - HOUR * np.arange(24 * (days + _USUAL_DAYS)).reshape(-1, 24)
    hourly = levels.hourly(ends)
    known = (ends[0] > doubt.since) & np.isfinite(hourly[0]) & np.isfinite(hourly[days:]).any(axis=0)
    return np.asarray(hourly[0, known] - np.nanmedian(hourly[days:, known], axis=0))


def _typical(shifts: Floats, doubt: Doubt) -> float:
    """Return the hours' shift if that is larger than the expected error, which lags behind a fresh step."""
    shift = float(np.median(shifts)) if len(shifts) else 0.0
    return shift if shift / doubt.error > 1 else doubt.error


def _extra_std(own: Levels, shift: float, scale: Scale) -> float:
    level = float(np.median(own.values[-6:]))
    return _COVER * abs(scale.value(level) - scale.value(level - shift))
