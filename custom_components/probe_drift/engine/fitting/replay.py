"""Walk through a probe's log in order of time, deriving each calibration from what was known by then."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Generic, Self

from ..drift.calibration import Calibration, CalibrationError
from ..records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, ProbeLog
from .setting import C, Setting

_RENEWALS = frozenset({MaintenanceKind.NEW_MEMBRANE, MaintenanceKind.NEW_PROBE})
# A new probe takes hours to settle, so its first days' calibrations together say what "new" is.
_NEW_FOR = 3 * 86400.0
_MOST_WHEN_NEW = 25
_END_OF_TIME = 2.5e11


@dataclass(frozen=True, slots=True, kw_only=True)
class Derived:
    """A record's calibration at 25 °C and one atmosphere, and how it came about."""

    calibration: Calibration
    # The sensitivity as measured, over that of `calibration`.
    response: float
    # The level at which it tested the probe, and the ± within which the value must then agree, if it must.
    level: float
    accuracy: float | None = None
    # The error that the meter or the standards give every calibration alike, as `SharedErrors` takes it.
    standard_error: float = 0.0
    # Where the temperature is not known, guessing it has put this relative error into the sensitivity.
    temperature: float | None = None
    guess_error: float = 0.0

    @property
    def signal(self) -> float:
        """Return the signal at `level`."""
        return self.calibration.baseline + self.calibration.sensitivity * self.level

    def taken_in(self, conditions: Sequence[Conditions], setting: Setting[C], per_degree: float) -> "Derived":
        """Add the points' temperature, or the error of guessing it when the level grows by `per_degree` each °C."""
        temperatures = [known for each in conditions if (known := setting.temperature(each)) is not None]
        if len(temperatures) == len(conditions):
            return replace(self, temperature=sum(temperatures) / len(temperatures))
        error = math.hypot(per_degree, setting.compensation.uncertainty) * setting.guess.std
        return replace(self, guess_error=error)


@dataclass(frozen=True, slots=True)
class Entry:
    """A calibration in use. `segment` counts the maintenance before it. The rest is the probe's line when new."""

    derived: Derived
    segment: int
    new_baseline: float
    new_sensitivity: float


class Replay(ABC, Generic[C]):
    """What a log amounts to.

    `latest` is the last calibration on the present scale, and `line` the last that measured both coefficients, from
    which a single point takes the one that it cannot measure.
    """

    def __init__(self, setting: Setting[C]) -> None:
        self.setting = setting
        self.entries: list[Entry] = []
        self.maintenance: list[MaintenanceRecord] = []
        self.calibrations: dict[str, Calibration] = {}
        self.unusable: dict[str, str] = {}
        self.latest: Derived | None = None
        self.line: Calibration | None = None
        self._scales_ahead = 0
        self._when_new: list[Calibration] = []
        self._new: tuple[float, float] | None = None
        self._all_guessed = True

    @property
    def on_last_scale(self) -> bool:
        """Return whether the walk has reached the scale that the settings describe."""
        return not self._scales_ahead

    @abstractmethod
    def derive(self, record: CalibrationRecord, *, stored: bool = False) -> Derived:
        """Return the calibration that a record would give next, or raise CalibrationError.

        A `stored` record has been through a review, or comes from a log that was in use elsewhere.
        """

    @abstractmethod
    def line_of_new_probe(self, old: Calibration) -> Calibration | None:
        """Return what the line of a probe says about that of its replacement."""

    def walk(self, log: ProbeLog) -> Self:
        """Take a whole log. Records that make no sense are listed in `unusable`, not raised."""
        for records in (log.calibrations, log.maintenance):
            self.unusable.update({each.id: "not_finite" for each in records if not is_dated(each)})
        jobs = sorted((job for job in log.maintenance if is_dated(job) and not job.excluded), key=lambda job: job.time)
        self._scales_ahead = sum(job.kind == MaintenanceKind.NEW_SCALE for job in jobs)
        for record in sorted(filter(is_dated, log.calibrations), key=lambda record: record.time):
            for job in jobs[len(self.maintenance) : bisect_right(jobs, record.time, key=lambda job: job.time)]:
                self._add_maintenance(job)
            self._add_calibration(record)
        for job in jobs[len(self.maintenance) :]:
            self._add_maintenance(job)
        return self

    def _add_calibration(self, record: CalibrationRecord) -> None:
        """Take the next record. An excluded one is derived for display and changes nothing."""
        try:
            derived = self.derive(record, stored=True)
        except CalibrationError as error:
            self.unusable[record.id] = error.reason
            return
        self.calibrations[record.id] = calibration = derived.calibration
        if record.excluded:
            return
        self.entries.append(Entry(derived, len(self.maintenance), *self._line_when_new(derived)))
        self.latest = derived
        self._all_guessed &= derived.guess_error > 0
        if calibration.baseline_measured and calibration.sensitivity_measured:
            self.line = calibration

    def _add_maintenance(self, job: MaintenanceRecord) -> None:
        self.maintenance.append(job)
        if job.kind == MaintenanceKind.NEW_SCALE:
            self.line = self.latest = None
            self._scales_ahead -= 1
        elif job.kind in _RENEWALS:
            self._when_new, self._new = [], None
        if job.kind == MaintenanceKind.NEW_PROBE and self.line:
            self.line = self.line_of_new_probe(self.line)

    def _line_when_new(self, derived: Derived) -> tuple[float, float]:
        now = derived.calibration
        if self._new is None:
            self._when_new, self._new = [now], (now.baseline, now.sensitivity)
        elif self.latest is None or (self._all_guessed and not derived.guess_error):
            # A new scale, or a first thermometer, moves the numbers but does nothing to the probe.
            last = self.entries[-1].derived.calibration
            gain = now.sensitivity / last.sensitivity
            self._when_new, self._new = [], (now.baseline + gain * (self._new[0] - last.baseline), gain * self._new[1])
        elif 0 < len(self._when_new) < _MOST_WHEN_NEW and now.time <= self._when_new[0].time + _NEW_FOR:
            self._when_new.append(now)
            self._new = median(c.baseline for c in self._when_new), median(c.sensitivity for c in self._when_new)
        return self._new


def is_dated(record: CalibrationRecord | MaintenanceRecord) -> bool:
    """Return whether a record's time is a number of seconds that a calendar can show."""
    return abs(record.time) < _END_OF_TIME
