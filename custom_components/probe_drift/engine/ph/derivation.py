"""Turn a pH probe's records into its signal at pH 7 and its slope at 25 °C, with honest errors."""

import math
from collections.abc import Sequence
from statistics import fmean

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
from ..records import REFERENCE, CalibrationRecord, Point
from .buffers import BUFFER, UNIT, true_ph
from .electrode import Electrode
from .priors import PRIORS
from .refusals import refusal

_SPAN = PRIORS.span or 1.0
# All in pH. The errors of a signal are shares of the first.
_FULL_SCALE = 3.0
_BUFFER_STD = 0.01
_SHARED_STD = PRIORS.shared_std
_DEFAULT_ACCURACY = 0.05
# A probe that has just been calibrated reads its buffer this well, however steady its past.
_BUFFER_ACCURACY = 0.03
_LEAST_SPREAD = 1.0
_GROSS_MISS = 0.5
# Most tanks lie a little above pH 7, so a calibration tests the probe with its point nearest to this level.
_TANK_LEVEL = 0.6

# Shares of the slope. Working electrodes have 90 to 102 % of the ideal one.
_IDEAL_SLOPE_ERROR = 0.04
_WORST_SLOPE_ERROR = 0.1
_LEAST_SLOPE = 0.3
# No board moves its signal by less than this share for each pH: even a bare electrode on 2.5 V gives twice as much.
_LEAST_CHANGE = 0.01


class ElectrodeReplay(Replay[Electrode]):
    """One point sets the offset, with the slope that was measured last."""

    @property
    def ideal(self) -> tuple[float, float] | None:
        """Return a perfect probe's line. Neither the kind of probe nor its unit is known for an earlier scale."""
        return self.setting.compensation.ideal_in(self.setting.given.unit) if self.on_last_scale else None

    def derive(self, record: CalibrationRecord, *, stored: bool = False) -> Derived:
        """Return the calibration that a record would give next, or raise CalibrationError."""
        setting = self.setting
        if (given := record.coefficients) is not None:
            response = setting.response(given.conditions)
            calibration = from_coefficients(record.time, given, response, _SPAN)
            if self.latest and calibration.sensitivity / self.latest.calibration.sensitivity < 0:
                raise refusal("reversed_sign")
            derived = Derived(calibration=calibration, response=response, level=0.0, standard_error=_SHARED_STD)
            return derived.taken_in([given.conditions], setting, setting.per_degree())
        readings = self.readings(record)
        nearest = min(readings, key=lambda r: abs(r.level - _TANK_LEVEL))
        by_meter = nearest.point.kind == REFERENCE
        return Derived(
            calibration=self._both_coefficients(record.time, readings) or self._offset_alone(record.time, readings),
            response=fmean(r.response for r in readings),
            level=nearest.level,
            accuracy=Z95 * nearest.level_std if by_meter else _BUFFER_ACCURACY,
            standard_error=max(nearest.level_std * by_meter, _SHARED_STD),
        ).taken_in([r.point.conditions for r in readings], setting, setting.per_degree())

    def line_of_new_probe(self, old: Calibration) -> None:
        """Keep nothing: electrodes are replaced because their slope has gone."""

    def readings(self, record: CalibrationRecord) -> list[MeanPoint]:
        """Return a record's points, lowest first. A buffer that was measured again replaces its twin."""
        if not record.points:
            raise refusal("no_buffer")
        readings = [self._reading(point) for point in record.points]
        buffers = {r.point.reference: r for r in readings if r.point.kind == BUFFER}
        kept = [*buffers.values(), *(r for r in readings if r.point.kind != BUFFER)]
        return sorted(kept, key=lambda r: (r.level, r.signal))

    def _reading(self, point: Point) -> MeanPoint:
        if point.kind != BUFFER and (point.kind, point.unit) != (REFERENCE, UNIT):
            raise refusal("foreign_point")
        signal, ph, setting = mean_signal(point), stated_reference(point), self.setting
        if not 0 <= ph <= 14:
            raise refusal("implausible_ph", value=ph)
        if point.kind == BUFFER:
            temperature = setting.filled(point.conditions)[0]
            colder = temperature - setting.guess.std * (setting.temperature(point.conditions) is None)
            ph, std = true_ph(ph, temperature), math.hypot(_BUFFER_STD, true_ph(ph, colder) - true_ph(ph, temperature))
        else:
            std = (_DEFAULT_ACCURACY if point.accuracy is None else abs(point.accuracy)) / Z95
        response = setting.response(point.conditions)
        return MeanPoint(point, signal, (ph - PRIORS.origin) * response, std * response, response)

    def _both_coefficients(self, time: float, readings: Sequence[MeanPoint]) -> Calibration | None:
        """Fit a line, unless the points are too close together to show a slope."""
        low, high = readings[0], readings[-1]
        spread, difference = high.level - low.level, high.signal - low.signal
        if spread < max(_LEAST_SPREAD, math.hypot(low.level_std, high.level_std) / _WORST_SLOPE_ERROR):
            return None
        ends = {"low": low.signal, "high": high.signal}
        ends |= {"low_ph": stated_reference(low.point), "high_ph": stated_reference(high.point)}
        expected = self.latest.calibration.sensitivity if self.latest else (self.ideal or (0.0, 0.0))[1]
        least_slope = _LEAST_SLOPE * abs(expected) or _LEAST_CHANGE * max(abs(low.signal), abs(high.signal))
        noise = math.sqrt(low.variance(difference) + high.variance(difference))
        if abs(difference) <= max(least_slope * spread, LEAST_ERRORS_APART * noise):
            raise refusal("same_buffer", **ends)
        if difference * expected < 0:
            raise refusal("buffers_swapped", **ends)
        if (miss := worst_miss(readings)) > _GROSS_MISS:
            raise refusal("off_line", miss=round(miss, 1))
        return fit_line(readings, _FULL_SCALE).calibration(time, _SPAN)

    def _offset_alone(self, time: float, readings: Sequence[MeanPoint]) -> Calibration:
        """Lay the kept slope, or else the ideal one, through the mean of the points."""
        if self.line:
            slope, slope_se = self.line.sensitivity, self.line.sensitivity_se
        elif self.ideal:
            slope, slope_se = self.ideal[1], _IDEAL_SLOPE_ERROR * abs(self.ideal[1])
        else:
            raise refusal("second_point_needed")
        count, level = len(readings), fmean(r.level for r in readings)
        baselines = [r.signal - slope * r.level for r in readings]
        baseline = fmean(baselines)
        # All readings come from one meter or bottle, so more of them never beat its accuracy.
        variance = fmean(r.variance(slope * _FULL_SCALE) / count + (slope * r.level_std) ** 2 for r in readings)
        variance = max(variance, sum((each - baseline) ** 2 for each in baselines) / max(count - 1, 1) / count)
        return Calibration(
            time,
            baseline=baseline,
            sensitivity=slope,
            baseline_se=math.sqrt(variance + (level * slope_se) ** 2),
            sensitivity_se=slope_se,
            covariance=-level * slope_se**2,
            span=_SPAN,
            sensitivity_measured=False,
        )


def worst_miss(readings: Sequence[MeanPoint]) -> float:
    """Return how far in pH any of some readings, lowest first, lies from the line through the outer two."""
    low, high = readings[0], readings[-1]
    per_signal = (high.level - low.level) / (high.signal - low.signal)
    return max(abs(low.level + (r.signal - low.signal) * per_signal - r.level) for r in readings)
