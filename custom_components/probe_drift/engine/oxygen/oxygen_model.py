"""A fitted oxygen probe."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Values
from ..drift.calibration import CalibrationError
from ..fitting.doubts import clipped
from ..fitting.fitted_model import FittedModel
from ..fitting.lines import Z95
from ..fitting.replay import Derived, Replay, is_dated
from ..fitting.setting import Guess, Setting
from ..fitting.traits import Traits
from ..probe_model import Health, Remark, Review, Tank
from ..records import CalibrationRecord, MaintenanceKind
from .derivation import OxygenReplay, live_zero, reading
from .kinds import OxygenUnit, PointKind
from .membrane import UNCOMPENSATED, Membrane
from .membrane_learning import learn_membrane
from .physics import benson_krause
from .priors import PRIORS

# Somewhere between a spring pond and a discus tank.
_GUESS = Guess(22.0, 7.0)
_NEARLY_SPENT = 70.0
_SURPRISING_SCORE = 3.0
# In % of the forecast: less than the first is never worth a question, more than the second always is.
_NEGLIGIBLE_DEVIATION = 3.0
_GROSS_DEVIATION = 25.0
# As fractions of the air signal. A kept zero beyond the second is an amplifier's offset.
_HIGH_ZERO = 0.05
_OFFSET_ZERO = 0.25
# In % saturation. Only algae in full sun take water beyond the first. The second is "much lower", beyond a meter's ±.
_SUPERSATURATED = 140.0
_MUCH_LOWER = 3.0
# Meters never show less than nothing, so theirs is no converter's floor.
_METERS_UNITS = ("%", "mg/l", "ppm")


def _per_percent(temperature: Values, pressure: Values, salinity: Values) -> Values:
    return benson_krause(temperature, salinity, pressure) / 100


class OxygenModel(FittedModel[Membrane]):
    """Its value is local % saturation, and its concentration mg/L."""

    traits = Traits(
        priors=PRIORS,
        moves_baseline=frozenset({MaintenanceKind.NEW_PROBE, MaintenanceKind.NEW_SCALE}),
        proportional=True,
        errs_low=True,
        usual=(-5.0, 200.0),
        unusual="tank_unusual_oxygen",
        concentration=_per_percent,
    )

    def _walk(self) -> Replay[Membrane]:
        preset = self._settings.compensation
        setting = Setting(preset if isinstance(preset, Membrane) else UNCOMPENSATED, self._settings, _GUESS)
        replay = OxygenReplay(setting).walk(self._log)
        learned = learn_membrane(replay)
        if learned == setting.compensation:
            return replay
        return OxygenReplay(replace(setting, compensation=learned)).walk(self._log)

    @cached_property
    def disputed(self) -> bool:
        """Return whether the last record has a reference far below the model, as one too low to calibrate by may be."""
        records = [record for record in self._log.calibrations if is_dated(record) and not record.excluded]
        last = max(reversed(records), key=lambda record: record.time, default=CalibrationRecord(id="", time=0.0))
        for point in last.points:
            with suppress(CalibrationError):
                seen = reading(point, self._setting)
                excess = self._reader.level_now(last.time, seen.signal)[0] - seen.level - Z95 * seen.level_std
                if point.kind == PointKind.REFERENCE and excess > _MUCH_LOWER * seen.response:
                    return True
        return False

    def health(self, time: float) -> Health | None:
        """Return how worn the membrane is."""
        if (wear := self._wear(time)) is None:
            return None
        entry, _, sensitivity = wear
        percent = 100 * sensitivity / entry.new_sensitivity
        return Health(percent, percent < _NEARLY_SPENT)

    def _judge(self, review: Review, record: CalibrationRecord, derived: Derived, tank: Tank) -> Review:
        deviation, surprising = self._against_forecast(derived)
        doubts = list(self._doubt_points(record, tank, foreseen=deviation is not None and not surprising))
        new, line, remarks = derived.calibration, self._replay.line, []
        if new.baseline_measured:
            air_signal = 100 * abs(review.sensitivity)
            amplified = line is not None and abs(line.baseline) > _OFFSET_ZERO * air_signal
            usual = line.baseline if line and amplified else live_zero(self._settings.unit, new.baseline)
            if abs(new.baseline - usual) > max(_HIGH_ZERO * air_signal, new.baseline_se):
                remarks.append(Remark("zero_high"))
        elif line is None and new.baseline:
            doubts.append(Remark("live_zero"))
        else:
            remarks.append(Remark("zero_kept" if line else "zero_assumed"))
        # The temperature that had to be guessed is no error of what was measured.
        measured = max(review.sensitivity_se**2 - (derived.guess_error * review.sensitivity) ** 2, 0.0)
        return replace(
            review,
            sensitivity_se=math.sqrt(measured),
            deviation=deviation,
            surprising=surprising,
            remarks=tuple(remarks),
            doubts=tuple(doubts),
        )

    def _doubt_points(self, record: CalibrationRecord, tank: Tank, *, foreseen: bool) -> Iterator[Remark]:
        unit = self._settings.unit
        for point in record.points:
            if any(point.samples) or not (unit or "").lower().startswith(_METERS_UNITS):
                yield from clipped(point, tank, unit)
            if point.kind == PointKind.REFERENCE and point.unit == OxygenUnit.MG_PER_L and not foreseen:
                seen = reading(point, self._setting)
                if (percent := seen.level / seen.response) > _SUPERSATURATED:
                    yield Remark("reference_unit", {"reading": point.reference or 0.0, "percent": round(percent)})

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
        std = self._reader.shared_errors.widen_one(
            calibration.time, calibration.sensitivity, calibration.sensitivity_se, derived.temperature
        )
        score = abs(self._drift.surprise(replace(calibration, sensitivity_se=std)))
        far = score > _SURPRISING_SCORE and abs(deviation) > _NEGLIGIBLE_DEVIATION
        return deviation, far or abs(deviation) > _GROSS_DEVIATION
