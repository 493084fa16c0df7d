"""Turn an oxygen probe's records into coefficients at 25 °C and one atmosphere, with honest errors."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..drift.calibration import Calibration
from ..fitting.lines import (
    LEAST_ERRORS_APART,
    Z95,
    MeanPoint,
    fit_line,
    from_coefficients,
    mean_signal,
    stated_reference,
)
from ..fitting.replay import Derived, Replay
from ..fitting.setting import Setting
from ..records import CalibrationRecord, Point
from .kinds import OxygenUnit, PointKind
from .membrane import Membrane
from .physics import SATURATION_RANGE, benson_krause
from .refusals import refusal

# Standard deviations, as fractions of the air signal.
_UNKNOWN_ZERO_ERROR = 0.03
_WORST_EXTRAPOLATED_ZERO = 0.05
_OTHER_PROBES_ZERO = 0.02

# In % saturation.
_DEFAULT_ACCURACY = 2.0
_LOWEST_REFERENCE = 20.0
_LEAST_SPREAD = 20.0

# Two signals must differ by this share of their size.
_LEAST_DIFFERENCE = 0.05
# An inverting amplifier's air signal stays well clear of zero; that of swapped solutions does not.
_PLAINLY_SWAPPED = 0.25
# The share less oxygen that water holds for each °C.
_SOLUBILITY_PER_DEGREE = 0.019
# A current loop gives 4 mA for no oxygen, and never much less.
_LIVE_ZERO, _LEAST_LOOP_CURRENT = 4.0, 3.85
_PER_MILLIAMPERE = {"A": 1e-3, "mA": 1.0, "µA": 1e3}


class OxygenReplay(Replay[Membrane]):
    """One point sets the sensitivity, through the zero that was measured last."""

    def derive(self, record: CalibrationRecord, *, stored: bool = False) -> Derived:
        """Return the calibration that a record would give next, or raise CalibrationError."""
        setting = self.setting
        if (given := record.coefficients) is None:
            derived = self._from_points(record)
        else:
            response = setting.response(given.conditions)
            calibration = from_coefficients(record.time, given, response, given.span * response)
            derived = Derived(calibration=calibration, response=response, level=calibration.span)
            derived = derived.taken_in([given.conditions], setting, setting.per_degree())
        self._check_direction(derived, from_points=given is None, stored=stored)
        if not derived.guess_error:
            return derived
        # The membrane answers so strongly to temperature that the drift model must not weigh this like the others.
        line = derived.calibration
        widened = math.hypot(line.sensitivity_se, derived.guess_error * line.sensitivity)
        return replace(derived, calibration=replace(line, sensitivity_se=widened))

    def line_of_new_probe(self, old: Calibration) -> Calibration:
        """Keep the zero, as a guess."""
        return replace(old, baseline_se=max(old.baseline_se, _OTHER_PROBES_ZERO * 100 * abs(old.sensitivity)))

    def _from_points(self, record: CalibrationRecord) -> Derived:
        setting = self.setting
        readings = sorted((reading(point, setting) for point in record.points), key=lambda r: (r.level, r.signal))
        calibration = _both_coefficients(record.time, readings) or self._through_zero(record.time, readings)
        upper = [r for r in readings if r.level >= readings[-1].level / 2]
        meter_error = min(r.level_std / r.level for r in upper)
        by_meter = all(r.point.kind == PointKind.REFERENCE for r in upper)
        in_milligrams = by_meter and upper[-1].point.unit == OxygenUnit.MG_PER_L
        return Derived(
            calibration=calibration,
            response=readings[-1].response,
            level=calibration.span,
            accuracy=Z95 * meter_error * calibration.span if by_meter else None,
            standard_error=meter_error,
        ).taken_in(
            [r.point.conditions for r in upper], setting, setting.per_degree() + _SOLUBILITY_PER_DEGREE * in_milligrams
        )

    def _through_zero(self, time: float, readings: Sequence[MeanPoint]) -> Calibration:
        """Join the mean of the points to the kept zero or, if none was ever measured, to the likeliest one."""
        count, zero = len(readings), self.line
        level = sum(r.level for r in readings) / count
        signal = sum(r.signal for r in readings) / count
        if level < _LOWEST_REFERENCE * readings[-1].response / 2:
            raise refusal("reference_too_low", percent=level / readings[-1].response)
        baseline = zero.baseline if zero else live_zero(self.setting.given.unit if self.on_last_scale else None, signal)
        slope = (signal - baseline) / level
        air_signal = abs(slope) * 100 * readings[-1].response
        baseline_se = zero.baseline_se if zero else _UNKNOWN_ZERO_ERROR * air_signal
        variance = sum(r.variance(air_signal) for r in readings) / count**2
        if abs(signal - baseline) <= max(_LEAST_DIFFERENCE * abs(signal), LEAST_ERRORS_APART * math.sqrt(variance)):
            raise refusal("no_response", air=signal, zero=baseline)
        variance += (slope * sum(r.level_std for r in readings) / count) ** 2
        if count > 1:
            misfit = sum((r.signal - baseline - slope * r.level) ** 2 for r in readings)
            variance = max(variance, misfit / (count - 1) / count)
        return Calibration(
            time,
            baseline=baseline,
            sensitivity=slope,
            baseline_se=baseline_se,
            sensitivity_se=math.sqrt(variance + baseline_se**2) / level,
            covariance=-(baseline_se**2) / level,
            span=level,
            baseline_measured=False,
        )

    def _check_direction(self, derived: Derived, *, from_points: bool, stored: bool) -> None:
        """Refuse a signal that has collapsed, or that answers to oxygen the wrong way."""
        air, zero = derived.signal, derived.calibration.baseline
        two_levels = from_points and derived.calibration.baseline_measured
        if self.latest is None:
            if two_levels and abs(air) < abs(zero) * (_PLAINLY_SWAPPED if stored else 1.0):
                raise refusal("swapped", air=air, zero=zero)
            return
        ratio = derived.calibration.sensitivity / self.latest.calibration.sensitivity
        if from_points and abs(ratio) < _LEAST_DIFFERENCE:
            if not two_levels and abs(air - zero) <= abs(zero):
                raise refusal("no_response", air=air, zero=zero)
            raise refusal("signal_collapsed")
        if ratio < 0:
            raise refusal("swapped", air=air, zero=zero) if two_levels else refusal("reversed_sign")


def live_zero(unit: str | None, signal: float) -> float:
    """Return the signal to expect without oxygen. If a loop starts at 0 mA after all, the probe reads too low."""
    factor = _PER_MILLIAMPERE.get(unit or "", 0.0)
    return factor * _LIVE_ZERO if signal >= factor * _LEAST_LOOP_CURRENT else 0.0


def reading(point: Point, setting: Setting[Membrane]) -> MeanPoint:
    """Return a point's signal against its % saturation times the membrane's response, or raise CalibrationError."""
    signal = mean_signal(point)
    if point.kind == PointKind.ZERO:
        return MeanPoint(point, signal, 0.0, 0.0, 1.0)
    percent, std = (100.0, 0.0) if point.kind == PointKind.AIR else _reference(point, setting)
    response = setting.response(point.conditions)
    return MeanPoint(point, signal, percent * response, std * response, response)


def _reference(point: Point, setting: Setting[Membrane]) -> tuple[float, float]:
    """Return a reference reading and its standard deviation, in % saturation."""
    if point.kind != PointKind.REFERENCE or point.unit not in (OxygenUnit.PERCENT, OxygenUnit.MG_PER_L):
        raise refusal("foreign_point")
    reference, per_unit = stated_reference(point), 1.0
    if point.unit == OxygenUnit.MG_PER_L:
        if point.conditions.temperature is None and setting.given.temperature is None:
            raise refusal("temperature_needed")
        temperature, pressure, salinity = setting.filled(point.conditions)
        per_unit = 100 / benson_krause(temperature, salinity, pressure)
    percent = reference * per_unit
    if not SATURATION_RANGE[0] <= percent <= SATURATION_RANGE[1]:
        raise refusal("implausible_reference", percent=percent)
    return percent, (_DEFAULT_ACCURACY if point.accuracy is None else abs(point.accuracy) * per_unit) / Z95


def _both_coefficients(time: float, readings: Sequence[MeanPoint]) -> Calibration | None:
    """Fit a line, unless the points, lowest level first, do not pin down a zero."""
    if all(r.point.kind == PointKind.ZERO for r in readings):
        raise refusal("no_air_point")
    low, high = readings[0], readings[-1]
    if high.level < max(_LOWEST_REFERENCE * high.response, 3 * high.level_std):
        raise refusal("reference_too_low", percent=high.level / high.response)
    if high.level - low.level < _LEAST_SPREAD * high.response:
        return None
    indistinguishable = refusal("indistinguishable", air=high.signal, zero=low.signal)
    difference = abs(high.signal - low.signal)
    if difference <= _LEAST_DIFFERENCE * max(abs(low.signal), abs(high.signal)):
        raise indistinguishable
    line = fit_line(readings, 100 * high.response)
    if line.slope == 0:
        raise indistinguishable
    # All readings come from one meter, so more of them never beat its accuracy.
    shared = max((line.slope * high.level_std) ** 2 - line.variance_at(high.level), 0.0) / high.level**2
    both = line._replace(slope_variance=line.slope_variance + shared).calibration(time, high.level)
    if low.level > high.level / 4:
        return both if both.baseline_se <= _WORST_EXTRAPOLATED_ZERO * abs(line.slope) * 100 * high.response else None
    noise = math.sqrt(low.variance(difference) + high.variance(difference))
    if difference <= LEAST_ERRORS_APART * noise or abs(line.slope) <= 2 * both.sensitivity_se:
        raise indistinguishable
    return both
