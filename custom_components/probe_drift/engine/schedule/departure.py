"""What the watch reports of a probe now: whether its reading has left the usual level, and by how much."""

from collections import deque
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..drift import DriftModel
from .budget import ScheduleSettings
from .levels import HOUR, Levels, errors_found
from .scale import Scale
from .watch import Doubt, Look, looks

# A departure is measured against this many days before it.
_USUAL_DAYS = 7
# As a standard deviation, this share of a departure makes the 95 % margin reach a little beyond the usual level.
_COVER = 0.6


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
        shift = _shift(own, look.refuted, drift.calibrations[-1].time)
        changed = Departure(scale.size(shift), look.refuted.since, evidence)
    times, mine, theirs = np.intersect1d(own.times, neighbour.times, return_indices=True)
    if look.doubt is None and len(times):
        # Only its doubt counts: twins drift together, so agreement proves nothing.
        levels, evidence = Levels(times, own.values[mine] - neighbour.values[theirs]), Evidence.NEIGHBOUR
        look = replace(look, doubt=latest(levels).doubt)
    if look.doubt is None:
        return Findings(look, water_changed=changed)
    shift = _shift(levels, look.doubt, now)
    return Findings(look, Departure(scale.size(shift), look.doubt.since, evidence), _extra_std(own, shift, scale))


def _shift(levels: Levels, doubt: Doubt, until: float) -> float:
    """Compare the latest hours with the same hours before the doubt. A day's level lags behind a fresh step."""
    days = int((until - doubt.since) // (24 * HOUR)) + 1
    ends = until - HOUR * np.arange(24 * (days + _USUAL_DAYS)).reshape(-1, 24)
    hourly = np.ma.masked_invalid(levels.hourly(ends))
    shifts = (hourly[0] - np.ma.median(hourly[days:], axis=0))[ends[0] > doubt.since].compressed()
    shift = float(np.median(shifts)) if len(shifts) else 0.0
    return shift if shift / doubt.error > 1 else doubt.error


def _extra_std(own: Levels, shift: float, scale: Scale) -> float:
    level = float(np.median(own.values[-6:]))
    return _COVER * abs(scale.value(level) - scale.value(level - shift))
