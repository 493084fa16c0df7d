"""From points, or from coefficients that came ready made, to a line with honest errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..drift.calibration import Calibration, signal_variance
from ..inputs.validity import has_sentinel
from ..records import Coefficients, Point
from ..refusals import refusal

# A 95 % interval, in standard deviations.
Z95 = 1.96
# Two signals differ when they are this many standard errors apart.
LEAST_ERRORS_APART = 4.0

# Standard deviations, as fractions of the full-scale signal.
_TYPED_ERROR = 0.005
_UNKNOWN_STEP_ERROR = 0.003
_UNSETTLED_ERROR = 0.03
_LEAST_ERROR = 0.0001

# No unit needs more range than this, and squares stay finite within it.
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True, slots=True)
class MeanPoint:
    """A point's mean signal against its level, which includes the `response` at its conditions."""

    point: Point
    signal: float
    level: float
    level_std: float
    response: float

    def variance(self, full_scale: float) -> float:
        """Return the squared standard error of the signal. Rounding does not average out, since it may not vary."""
        point, count = self.point, len(self.point.samples)
        variance = (point.resolution or 0.0) ** 2 / 12 + (_LEAST_ERROR * full_scale) ** 2
        if count == 1:
            variance += (_TYPED_ERROR * full_scale) ** 2
        elif point.samples.count(point.samples[0]) < count:
            variance += math.dist(point.samples, (self.signal,) * count) ** 2 / (count - 1) / count
        elif not point.resolution:
            variance += (_UNKNOWN_STEP_ERROR * full_scale) ** 2
        if not point.settled:
            variance += (_UNSETTLED_ERROR * full_scale) ** 2 + (point.samples[-1] - self.signal) ** 2
        return variance


class Line(NamedTuple):
    """signal = baseline + slope × level, with the covariance of the two."""

    baseline: float
    slope: float
    baseline_variance: float
    slope_variance: float
    covariance: float

    def variance_at(self, level: float) -> float:
        """Return the variance of the signal at a level."""
        return signal_variance(self.baseline_variance, self.slope_variance, self.covariance, level)

    def calibration(self, time: float, span: float) -> Calibration:
        """Return the line as a calibration that measured both coefficients."""
        errors = math.sqrt(self.baseline_variance), math.sqrt(self.slope_variance)
        return Calibration(time, self.baseline, self.slope, *errors, self.covariance, span)


def mean_signal(point: Point) -> float:
    """Return the mean of a point's samples, or raise CalibrationError."""
    if not point.samples:
        raise refusal("no_samples")
    if has_sentinel((*point.samples, point.resolution or 0.0)):
        raise refusal("not_finite")
    return _flushed(math.fsum(point.samples) / len(point.samples))


def stated_reference(point: Point) -> float:
    """Return a point's reference, or raise CalibrationError."""
    if point.reference is None:
        raise refusal("no_reference")
    if has_sentinel((point.reference, point.accuracy or 0.0)):
        raise refusal("not_finite")
    return point.reference


def fit_line(readings: Sequence[MeanPoint], full_scale: float) -> Line:
    """Fit readings, lowest level first, whose first and last signals differ. `full_scale` is a level.

    This is least squares with the weights 1 / (signal's variance + slope² × level's variance), which is Orear's (1982)
    method of effective variance, with the slope between the outer points. Points that disagree by more than their
    stated errors are worse than stated, so the covariance grows by χ² / (n − 2) where that exceeds 1 (Birge, 1932).
    """
    low, high = readings[0], readings[-1]
    rough = (high.signal - low.signal) / (high.level - low.level)
    weighted = [(1 / (r.variance(rough * full_scale) + (rough * r.level_std) ** 2), r) for r in readings]
    total = sum(weight for weight, _ in weighted)
    level = sum(weight * r.level for weight, r in weighted) / total
    signal = sum(weight * r.signal for weight, r in weighted) / total
    spread = sum(weight * (r.level - level) ** 2 for weight, r in weighted)
    slope = sum(weight * (r.level - level) * (r.signal - signal) for weight, r in weighted) / spread
    misfit = sum(weight * (r.signal - signal - slope * (r.level - level)) ** 2 for weight, r in weighted)
    inflation = max(1.0, misfit / (len(readings) - 2)) if len(readings) > 2 else 1.0
    variance = inflation / spread
    return Line(signal - slope * level, slope, inflation / total + variance * level**2, variance, -level * variance)


def from_coefficients(time: float, given: Coefficients, response: float, span: float) -> Calibration:
    """Return coefficients that were found at some `response` as a calibration, or raise CalibrationError."""
    numbers = (given.baseline, given.sensitivity, given.baseline_se, given.sensitivity_se, given.covariance, span)
    if not all(abs(number) < _LARGEST for number in numbers):
        raise refusal("not_finite")
    if min(abs(given.sensitivity), span) < _SMALLEST or min(given.baseline_se, given.sensitivity_se) < 0:
        raise refusal("bad_coefficients")
    return Calibration(
        time,
        _flushed(given.baseline),
        given.sensitivity / response,
        _flushed(given.baseline_se),
        _flushed(given.sensitivity_se) / response,
        given.covariance / response,
        span,
    )


def _flushed(number: float) -> float:
    return number if abs(number) >= _SMALLEST else 0.0
