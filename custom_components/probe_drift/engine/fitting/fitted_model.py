"""A probe from end to end, in all that does not depend on what it measures."""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType
from typing import ClassVar, Generic

import numpy as np
from numpy.typing import ArrayLike

from ..drift import Break, DriftModel, Mode, fit
from ..drift.calibration import Calibration
from ..drift.segments import SITTING
from ..probe_model import (
    EXACT,
    UNKNOWN,
    Check,
    Estimate,
    Estimates,
    InputErrors,
    ProbeModel,
    ProbeSettings,
    Remark,
    Review,
    Standard,
    Tank,
)
from ..records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, ProbeLog
from ..refusals import refusal
from .doubts import odd_temperature
from .reader import Reader
from .replay import Derived, Entry, Replay, is_dated
from .setting import C
from .traits import Traits


class FittedModel(ProbeModel, Generic[C]):
    """Replays a log, fits the drift, and reviews what comes next. A quantity adds its physics and its judgement."""

    traits: ClassVar[Traits]

    def __init__(self, log: ProbeLog, settings: ProbeSettings) -> None:
        self._log, self._settings = log, settings
        self._replay = replay = self._walk()
        self._setting = replay.setting
        self._drift = fit(
            [entry.derived.calibration for entry in replay.entries],
            settings.model,
            priors=self.traits.priors,
            breaks=[
                Break(job.time, job.kind not in self.traits.moves_baseline, job.kind != MaintenanceKind.NEW_PROBE)
                for job in replay.maintenance
            ],
            steps=settings.steps,
            length=settings.length,
            learn_length=settings.learn_length,
        )
        self._times = [entry.derived.calibration.time for entry in replay.entries]
        self._reader = Reader(replay, self._drift, self.traits)

    @abstractmethod
    def _walk(self) -> Replay[C]:
        """Return the replay of `_log` with `_settings`."""

    @abstractmethod
    def _judge(self, review: Review, record: CalibrationRecord, derived: Derived, tank: Tank) -> Review:
        """Add the quantity's own verdict to a review: `deviation`, `surprising`, `remarks` and `doubts`."""

    @property
    def drift(self) -> DriftModel:
        """Return the drift model."""
        return self._drift

    @property
    def calibrations(self) -> Mapping[str, Calibration]:
        """Return each usable record's calibration by id."""
        return MappingProxyType(self._replay.calibrations)

    @property
    def unusable(self) -> Mapping[str, str]:
        """Return the reason for each record that was left out, by id."""
        return MappingProxyType(self._replay.unusable)

    @cached_property
    def calibrated(self) -> bool:
        """Return whether there is a calibration since the latest maintenance."""
        return bool(self._times) and self._replay.entries[-1].segment == len(self._replay.maintenance)

    @property
    def line_known(self) -> bool:
        """Return whether one point is enough."""
        return self._replay.line is not None

    @property
    def last_calibration(self) -> float | None:
        """Return the time of the latest calibration in use."""
        return self._times[-1] if self._times else None

    @property
    def compensation(self) -> C | None:
        """Return the compensation as learned."""
        return self._setting.compensation if self._settings.compensation else None

    def read(self, time: float, raw: float, conditions: Conditions, errors: InputErrors = EXACT) -> Estimate | None:
        """Return what a raw value stands for, or None if it cannot be known."""
        return self._reader.read(time, raw, conditions, errors)

    def read_many(
        self,
        times: ArrayLike,
        raw: ArrayLike,
        temperature: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        salinity: ArrayLike | None = None,
        mode: Mode = "online",
    ) -> Estimates:
        """Do as `read` for arrays. In either mode the compensation is the one learned from the whole log."""
        return self._reader.read_many(times, raw, temperature, pressure, salinity, mode)

    def recognise(
        self, time: float, raw: float, conditions: Conditions, standards: Iterable[Standard]
    ) -> Standard | None:
        """Return the standard that the last known line puts a signal in, unless two would do."""
        if (line := self._expected_line()) is None:
            return None
        value = self._reader.value_by(*line, raw, conditions)
        near = {each.level: each for each in standards if abs(value - each.level) <= each.spread}
        return near.popitem()[1] if len(near) == 1 else None

    def _expected_line(self) -> tuple[float, float] | None:
        """Return the baseline and sensitivity that the probe should still have, roughly."""
        latest = self._replay.latest
        return None if latest is None else (latest.calibration.baseline, latest.calibration.sensitivity)

    def _wear(self, time: float) -> tuple[Entry, float, float] | None:
        """Return the calibration in force, and the baseline and sensitivity at a time."""
        index = bisect_right(self._times, time) - 1
        if index < 0:
            return None
        entry = self._replay.entries[index]
        if index == len(self._times) - 1:
            # Two readings give the forecast's line, and unlike its coefficients they never cost a refit.
            last = entry.derived.calibration
            signal = last.sensitivity * last.span
            low, high = (self._drift.correct_now(time, raw)[0] for raw in (last.baseline, last.baseline + signal))
            sensitivity = signal / (high - low) if high != low else math.nan
            baseline = last.baseline - sensitivity * (low - self.traits.priors.origin)
        else:
            baseline, sensitivity = (float(each[0]) for each in self._drift.coefficients(np.array([time]))[:2])
        return (entry, baseline, sensitivity) if math.isfinite(sensitivity) else None

    def review(self, record: CalibrationRecord, after: MaintenanceKind | None = None, tank: Tank = UNKNOWN) -> Review:
        """Judge a new record by a model of the log as it stood at the record's time."""
        if not is_dated(record):
            raise refusal("not_finite")
        log = self._log
        maintenance = tuple(job for job in log.maintenance if job.time <= record.time)
        if after is not None:
            maintenance += (MaintenanceRecord(id="", time=record.time, kind=after),)
            # What the tank gave before says nothing of what it gives now.
            tank = tank._replace(signal=None)
        known = ProbeLog(tuple(r for r in log.calibrations if r.time <= record.time and r.id != record.id), maintenance)
        return (self if known == log else type(self)(known, self._settings))._review_next(record, tank)

    def _review_next(self, record: CalibrationRecord, tank: Tank) -> Review:
        derived = self._replay.derive(record)
        new = derived.calibration
        live = self._reader.level_now(record.time, derived.signal)[0]
        in_tank = (
            None
            if tank.signal is None
            else self._reader.value_by(new.baseline, new.sensitivity, tank.signal, tank.conditions)
        )
        # One point's slip would hide in the mean.
        temperatures = (*(point.conditions.temperature for point in record.points), derived.temperature)
        doubts = [doubt for each in temperatures for doubt in odd_temperature(each, tank)]
        if in_tank is not None and not self.traits.usual[0] <= in_tank <= self.traits.usual[1]:
            doubts.append(Remark(self.traits.unusual, {"value": round(in_tank, 1)}))
        review = Review(
            calibration=new,
            baseline=new.baseline,
            baseline_se=new.baseline_se,
            sensitivity=new.sensitivity * derived.response,
            sensitivity_se=new.sensitivity_se * derived.response,
            deviation=None,
            surprising=False,
            check=self._check(derived, live, self._replay.entries[-1].derived) if math.isfinite(live) else None,
            temperature=derived.temperature,
            tank=in_tank,
        )
        review = self._judge(review, record, derived, tank)
        return replace(review, doubts=tuple({each.key: each for each in (*review.doubts, *doubts)}.values()))

    def checks(self) -> Sequence[Check]:
        """Return what each calibration made of the value that was live just before it."""
        pairs = [
            (new.derived, old.derived)
            for old, new in pairwise(self._replay.entries)
            if new.segment == old.segment and new.derived.calibration.time > old.derived.calibration.time + SITTING
        ]
        times = np.array([new.calibration.time - 1 for new, _ in pairs])
        levels = self._reader.levels(times, [new.signal for new, _ in pairs], "online")[0].tolist()
        return [
            self._check(new, live, old) for (new, old), live in zip(pairs, levels, strict=True) if math.isfinite(live)
        ]

    def _check(self, new: Derived, live: float, old: Derived) -> Check:
        held = (new.signal - old.calibration.baseline) / old.calibration.sensitivity
        unit = new.level / 100 if self.traits.proportional else new.response
        return Check((live - new.level) / unit, (held - new.level) / unit)
