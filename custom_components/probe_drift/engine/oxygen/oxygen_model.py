"""An oxygen probe from end to end: its log of calibrations and maintenance in, oxygen out."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ..drift import Break, DriftModel, Mode, fit
from ..drift.calibration import Calibration
from ..inputs.validity import (
    PRESSURE_RANGE,
    SALINITY_RANGE,
    TEMPERATURE_RANGE,
    plausible_pressure,
    plausible_salinity,
    plausible_temperature,
)
from ..probe_model import (
    EXACT,
    UNKNOWN,
    Estimate,
    Estimates,
    Health,
    InputErrors,
    ProbeModel,
    ProbeSettings,
    Remark,
    Review,
    Tank,
)
from ..records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, ProbeLog
from ..refusals import refusal
from .derivation import Derived, Setting
from .membrane import STANDARD_TEMPERATURE, UNCOMPENSATED, Membrane
from .membrane_learning import learn_membrane
from .physics import benson_krause, within
from .priors import PRIORS
from .replay import Replay, is_dated, walk
from .shared_errors import SharedErrors

_NEW_ZERO = frozenset({MaintenanceKind.NEW_PROBE, MaintenanceKind.NEW_SCALE})
_NEARLY_SPENT = 70.0
_SURPRISING_SCORE = 3.0
# In % of the forecast: less than the first is never worth a question, more than the second always is.
_NEGLIGIBLE_DEVIATION = 3.0
_GROSS_DEVIATION = 25.0
# As fractions of the air signal. A kept zero beyond the second is an amplifier's offset.
_HIGH_ZERO = 0.05
_OFFSET_ZERO = 0.25


def fit_oxygen(log: ProbeLog, settings: ProbeSettings) -> "OxygenModel":
    """Return the model of a probe. This is the slow part. Records that cannot be used are listed in `unusable`."""
    membrane = settings.compensation if isinstance(settings.compensation, Membrane) else UNCOMPENSATED
    setting = Setting(membrane, settings.pressure, settings.salinity, settings.temperature)
    replay = walk(log, setting)
    learned = learn_membrane(replay)
    if learned != setting.membrane:
        replay = walk(log, replace(setting, membrane=learned))
    drift = fit(
        [entry.derived.calibration for entry in replay.entries],
        settings.model,
        priors=PRIORS,
        breaks=[
            Break(s.time, keeps_baseline=s.kind not in _NEW_ZERO, keeps_trend=s.kind != MaintenanceKind.NEW_PROBE)
            for s in replay.maintenance
        ],
        length=settings.length,
        learn_length=settings.learn_length,
    )
    return OxygenModel(log, settings, replay, drift)


class OxygenModel(ProbeModel):
    """A fitted probe, made by `fit_oxygen`. It never changes, so any thread may use it."""

    def __init__(self, log: ProbeLog, settings: ProbeSettings, replay: Replay, drift: DriftModel) -> None:
        self._log = log
        self._settings = settings
        self._replay = replay
        self._drift = drift
        self._membrane = replay.setting.membrane
        self._times = [entry.derived.calibration.time for entry in replay.entries]
        self._shared_errors = SharedErrors(replay)

    @property
    def drift(self) -> DriftModel:
        """Return the drift model, which works at 25 °C and one atmosphere."""
        return self._drift

    @property
    def calibrations(self) -> Mapping[str, Calibration]:
        """Return each usable record's calibration by id, excluded ones too, at 25 °C and one atmosphere."""
        return MappingProxyType(self._replay.calibrations)

    @property
    def unusable(self) -> Mapping[str, str]:
        """Return the key in `REASONS` for each record that was left out, by id."""
        return MappingProxyType(self._replay.unusable)

    @property
    def calibrated(self) -> bool:
        """Return whether there is a calibration since the latest maintenance."""
        return bool(self._times) and self._replay.entries[-1].segment == len(self._replay.maintenance)

    @property
    def line_known(self) -> bool:
        """Return whether a measured zero is there for an air point to keep."""
        return self._replay.zero is not None

    @property
    def last_calibration(self) -> float | None:
        """Return the time of the latest calibration in use."""
        return self._times[-1] if self._times else None

    @property
    def compensation(self) -> Membrane | None:
        """Return the membrane as learned from the calibrations."""
        return self._membrane if self._settings.compensation else None

    def read(self, time: float, raw: float, conditions: Conditions, errors: InputErrors = EXACT) -> Estimate | None:
        """Return the oxygen that a raw value stands for, or None if it cannot be known.

        This never refits, so it gives None for a time before the latest calibration too. An implausible condition
        counts as unknown. Whether the raw value itself is valid is for `validity` to say.
        """
        temperature, pressure, salinity = conditions.temperature, conditions.pressure, conditions.salinity
        if temperature is not None and not plausible_temperature(temperature):
            temperature = None
        if temperature is None and self._membrane.needs_temperature:
            return None
        if pressure is None or not plausible_pressure(pressure):
            pressure = self._settings.pressure
        if salinity is None or not plausible_salinity(salinity):
            salinity = self._settings.salinity
        level, std = self._drift.correct_now(time, raw)
        if not math.isfinite(level):
            return None
        warmth = STANDARD_TEMPERATURE if temperature is None else temperature
        response = self._membrane.response(warmth, pressure, salinity)
        saturation, std = level / response, self._shared_errors.widen_one(time, level, std, warmth) / response
        if temperature is None:
            return Estimate(saturation, std, None, None)
        per_percent = benson_krause(temperature, salinity, pressure) / 100
        return Estimate(saturation, std, saturation * per_percent, std * per_percent)

    def read_many(
        self,
        times: ArrayLike,
        raw: ArrayLike,
        temperature: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        salinity: ArrayLike | None = None,
        mode: Mode = "online",
    ) -> Estimates:
        """Do as `read` for arrays. Each condition is an array like `raw`, one number, or None.

        In either mode the temperature coefficient is the one learned from the whole log.
        """
        corrected = self._drift.correct(times, raw, mode)
        moments = np.asarray(times, dtype=np.float64)
        for name, values in (("temperature", temperature), ("pressure", pressure), ("salinity", salinity)):
            if values is not None and np.shape(values) not in ((), corrected.value.shape):
                raise ValueError(f"{name} must be one number or have the shape of raw, not {np.shape(values)}")
        degrees = within(temperature, TEMPERATURE_RANGE)
        pressures = within(pressure, PRESSURE_RANGE, self._settings.pressure)
        salinities = within(salinity, SALINITY_RANGE, self._settings.salinity)
        warmth = degrees if self._membrane.needs_temperature else np.asarray(STANDARD_TEMPERATURE)
        response = self._membrane.response(warmth, pressures, salinities)
        saturation = corrected.value / response
        std = self._shared_errors.widen(moments, corrected.value, corrected.std, warmth, mode) / response
        per_percent = benson_krause(degrees, salinities, pressures) / 100
        return Estimates(saturation, std, saturation * per_percent, std * per_percent)

    def health(self, time: float) -> Health | None:
        """Return how worn the membrane is, or None while not calibrated. This refits only for a time in the past."""
        index = bisect_right(self._times, time) - 1
        if index < 0:
            return None
        entry = self._replay.entries[index]
        if index == len(self._times) - 1:
            # Two readings give the forecast's slope, and unlike its coefficients they never cost a refit.
            last = entry.derived.calibration
            signal = last.sensitivity * last.span
            low, high = (self._drift.correct_now(time, raw)[0] for raw in (last.baseline, last.baseline + signal))
            sensitivity = signal / (high - low) if high != low else math.nan
        else:
            sensitivity = float(self._drift.coefficients(np.array([time]), "online").sensitivity[0])
        if not math.isfinite(sensitivity):
            return None
        percent = 100 * sensitivity / entry.new_sensitivity
        return Health(percent, percent < _NEARLY_SPENT)

    def review(self, record: CalibrationRecord, after: MaintenanceKind | None = None, tank: Tank = UNKNOWN) -> Review:
        """Judge a new record against what was known at its time, or raise CalibrationError. This may refit.

        With `after`, it is judged as if that maintenance had come just before it.
        """
        if not is_dated(record):
            raise refusal("not_finite")
        log = self._log
        maintenance = tuple(job for job in log.maintenance if job.time <= record.time)
        if after is not None:
            maintenance += (MaintenanceRecord(id="", time=record.time, kind=after),)
        known = ProbeLog(tuple(r for r in log.calibrations if r.time <= record.time and r.id != record.id), maintenance)
        return (self if known == log else fit_oxygen(known, self._settings))._review_next(record)

    def _review_next(self, record: CalibrationRecord) -> Review:
        derived = self._replay.derive(record)
        calibration = derived.calibration
        deviation, surprising = self._against_forecast(derived)
        sensitivity = calibration.sensitivity * derived.response
        air_signal = 100 * abs(sensitivity)
        kept = self._replay.zero.baseline if self._replay.zero else 0.0
        excess = abs(calibration.baseline - (kept if abs(kept) > _OFFSET_ZERO * air_signal else 0.0))
        # The temperature that had to be guessed is no error of what was measured.
        guessed = derived.guess_error * calibration.sensitivity
        remarks = [] if calibration.baseline_measured else ["zero_kept" if self.line_known else "zero_assumed"]
        if calibration.baseline_measured and excess > max(_HIGH_ZERO * air_signal, calibration.baseline_se):
            remarks.append("zero_high")
        return Review(
            calibration,
            calibration.baseline,
            calibration.baseline_se,
            sensitivity,
            math.sqrt(max(calibration.sensitivity_se**2 - guessed**2, 0.0)) * derived.response,
            deviation,
            surprising,
            tuple(map(Remark, remarks)),
            temperature=derived.temperature,
        )

    def _against_forecast(self, derived: Derived) -> tuple[float | None, bool]:
        calibration = derived.calibration
        forecast = self._drift.coefficients(np.array([calibration.time]), "online")
        sensitivity = float(forecast.sensitivity[0])
        if not math.isfinite(sensitivity):
            return None, False
        signal = calibration.sensitivity * calibration.span
        if not calibration.baseline_measured:
            signal += calibration.baseline - float(forecast.baseline[0])
        deviation = 100 * (signal / (sensitivity * calibration.span) - 1)
        std = self._shared_errors.widen_one(
            calibration.time, calibration.sensitivity, calibration.sensitivity_se, derived.temperature
        )
        score = abs(self._drift.surprise(replace(calibration, sensitivity_se=std)))
        far = score > _SURPRISING_SCORE and abs(deviation) > _NEGLIGIBLE_DEVIATION
        return deviation, far or abs(deviation) > _GROSS_DEVIATION
