"""What the watch reports of a probe now: whether its reading has left the usual level, and by how much."""

import math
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
from .watch import BETWEEN_LOOKS, Doubt, Look, looks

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


class Margin(NamedTuple):
    """How a doubt widens the ±: the probe may read too high by the level `shift`."""

    scale: Scale
    shift: float
    # A probe that may read too low is not thought to hide more than the water's usual reading.
    usual: float = math.inf

    def std(self, value: float) -> float:
        """Return the further standard deviation of a reading."""
        true = self.scale.value(float(self.scale.level(np.asarray(value))) - self.shift)
        return _COVER * abs(min(true, max(self.usual, value)) - value)


@dataclass(frozen=True, slots=True)
class Findings:
    """`water_changed` is a departure that the latest calibration found real."""

    look: Look
    departure: Departure | None = None
    margin: Margin | None = None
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
        # What ends with the check, as a bubble does, was no change of the water.
        if not _is_back(_shifts(own, look.refuted, now), shift):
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
    back = shift < 0 and _is_back(shifts, shift)
    usual = scale.value(_usual(own, look.doubt, now)) if evidence is Evidence.HABIT else math.inf
    departure = Departure(scale.size(shift), look.doubt.since, evidence)
    return Findings(look, departure, None if back else Margin(scale, shift, usual))


def _shifts(levels: Levels, doubt: Doubt, until: float) -> Floats:
    """Return how far each of the last day's hours in doubt is from the same hour before the doubt, latest first."""
    days = int((until - doubt.since) // DAY) + 1
    ends = until - HOUR * np.arange(24 * (days + _USUAL_DAYS)).reshape(-1, 24)
    hourly = levels.hourly(ends)
    known = (ends[0] > doubt.since) & np.isfinite(hourly[0]) & np.isfinite(hourly[days:]).any(axis=0)
    # Water that has crashed at some hour on most days has not risen just because today it did not.
    usual = np.nanmax if doubt.error > 0 else np.nanmedian
    return np.asarray(hourly[0, known] - usual(hourly[days:, known], axis=0))


def _typical(shifts: Floats, doubt: Doubt) -> float:
    """Return the hours' shift if that is larger than the expected error, which lags behind a fresh step."""
    shift = float(np.median(shifts)) if len(shifts) else 0.0
    return shift if shift / doubt.error > 1 else doubt.error


def _is_back(shifts: Floats, shift: float) -> bool:
    return len(shifts) > _BACK_FOR and bool((shifts[:_BACK_FOR] / shift < 1 / 3).all())


def _usual(own: Levels, doubt: Doubt, now: float) -> float:
    """Return the highest level that was usual, before a doubt, at the times of day from now until the next look."""
    days = (now - doubt.since) // DAY + 1 + np.arange(_USUAL_DAYS)
    hourly = own.hourly(now + np.arange(0, BETWEEN_LOOKS + 2 * HOUR, HOUR) - DAY * days[:, None])
    known = np.isfinite(hourly).any(axis=0)
    return float(np.nanmedian(hourly[:, known], axis=0).max()) if known.any() else math.inf
