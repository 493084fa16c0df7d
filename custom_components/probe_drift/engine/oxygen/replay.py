"""Walk through a probe's log in order of time, deriving each calibration from what was known by then."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from statistics import median

from ..drift.calibration import Calibration, CalibrationError
from ..records import CalibrationRecord, MaintenanceKind, MaintenanceRecord, ProbeLog
from ..refusals import refusal
from .derivation import LEAST_DIFFERENCE, Derived, Setting, derive

_RENEWALS = frozenset({MaintenanceKind.NEW_MEMBRANE, MaintenanceKind.NEW_PROBE})
# A new membrane takes hours to settle, so its first days' calibrations together say what "new" is.
_NEW_FOR = 3 * 86400.0
_MOST_WHEN_NEW = 25
# How far another probe's zero may lie from the kept one, as a fraction of the air signal.
_OTHER_PROBES_ZERO = 0.02
# An inverting amplifier's air signal stays well clear of zero; that of swapped solutions does not.
_PLAINLY_SWAPPED = 0.25
_END_OF_TIME = 2.5e11


@dataclass(frozen=True, slots=True)
class Entry:
    """A calibration in use. `segment` counts the maintenance jobs before it."""

    derived: Derived
    segment: int
    new_sensitivity: float


@dataclass(slots=True)
class Replay:
    """The outcome of a walk. `zero` and `latest` are on the present scale."""

    setting: Setting
    entries: list[Entry] = field(default_factory=list)
    maintenance: list[MaintenanceRecord] = field(default_factory=list)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    zero: Calibration | None = None
    latest: Derived | None = None
    _when_new: list[Calibration] = field(default_factory=list)
    _new_sensitivity: float | None = None
    _all_guessed: bool = True

    def derive(self, record: CalibrationRecord, *, stored: bool = False) -> Derived:
        """Return the calibration that a record would give next, or raise CalibrationError."""
        derived = derive(record, self.setting, self.zero)
        new = derived.calibration
        air = new.baseline + new.sensitivity * new.span
        from_points = record.coefficients is None
        two_levels = from_points and new.baseline_measured
        if self.latest is None:
            # A stored record has been through a review, or comes from a log that was in use elsewhere.
            if two_levels and abs(air) < abs(new.baseline) * (_PLAINLY_SWAPPED if stored else 1.0):
                raise refusal("swapped", air=air, zero=new.baseline)
            return derived
        ratio = new.sensitivity / self.latest.calibration.sensitivity
        if from_points and abs(ratio) < LEAST_DIFFERENCE:
            if not two_levels and abs(air - new.baseline) <= abs(new.baseline):
                raise refusal("no_response", air=air, zero=new.baseline)
            raise refusal("signal_collapsed")
        if ratio < 0:
            raise refusal("swapped", air=air, zero=new.baseline) if two_levels else refusal("reversed_sign")
        return derived

    def add_calibration(self, record: CalibrationRecord) -> None:
        """Take the next record. An excluded one is derived for display and changes nothing."""
        try:
            derived = self.derive(record, stored=True)
        except CalibrationError as error:
            self.unusable[record.id] = error.reason
            return
        self.calibrations[record.id] = derived.calibration
        if record.excluded:
            return
        self.entries.append(Entry(derived, len(self.maintenance), self._sensitivity_when_new(derived)))
        self.latest = derived
        self._all_guessed &= derived.guess_error > 0
        if derived.calibration.baseline_measured:
            self.zero = derived.calibration

    def add_maintenance(self, job: MaintenanceRecord) -> None:
        """Take the next maintenance job."""
        self.maintenance.append(job)
        if job.kind == MaintenanceKind.NEW_SCALE:
            self.zero = self.latest = None
        elif job.kind in _RENEWALS:
            self._when_new, self._new_sensitivity = [], None
        if job.kind == MaintenanceKind.NEW_PROBE and self.zero:
            error = _OTHER_PROBES_ZERO * 100 * abs(self.zero.sensitivity)
            self.zero = replace(self.zero, baseline_se=max(self.zero.baseline_se, error))

    def _sensitivity_when_new(self, derived: Derived) -> float:
        calibration = derived.calibration
        if self._new_sensitivity is None:
            self._when_new, self._new_sensitivity = [calibration], calibration.sensitivity
        elif self.latest is None or (self._all_guessed and not derived.guess_error):
            # A new scale, or a first thermometer, moves the number but does nothing to the membrane.
            wear = self.entries[-1].derived.calibration.sensitivity / self._new_sensitivity
            self._when_new, self._new_sensitivity = [], calibration.sensitivity / wear
        elif 0 < len(self._when_new) < _MOST_WHEN_NEW and calibration.time <= self._when_new[0].time + _NEW_FOR:
            self._when_new.append(calibration)
            self._new_sensitivity = median(each.sensitivity for each in self._when_new)
        return self._new_sensitivity


def is_dated(record: CalibrationRecord | MaintenanceRecord) -> bool:
    """Return whether a record's time is a number of seconds that a calendar can show."""
    return abs(record.time) < _END_OF_TIME


def walk(log: ProbeLog, setting: Setting) -> Replay:
    """Return what a log amounts to. Records that make no sense are listed, not raised."""
    replay = Replay(setting)
    for records in (log.calibrations, log.maintenance):
        replay.unusable.update({each.id: "not_finite" for each in records if not is_dated(each)})
    maintenance = sorted((s for s in log.maintenance if is_dated(s) and not s.excluded), key=lambda s: s.time)
    for record in sorted((r for r in log.calibrations if is_dated(r)), key=lambda r: r.time):
        due = bisect_right(maintenance, record.time, key=lambda s: s.time)
        for job in maintenance[len(replay.maintenance) : due]:
            replay.add_maintenance(job)
        replay.add_calibration(record)
    for job in maintenance[len(replay.maintenance) :]:
        replay.add_maintenance(job)
    return replay
