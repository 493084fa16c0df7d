"""Turn one record's points into coefficients at 25 °C and one atmosphere, with honest errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..drift.calibration import Calibration
from ..inputs.validity import has_sentinel, plausible, plausible_pressure, plausible_salinity, plausible_temperature
from ..records import CalibrationRecord, Coefficients, Conditions, Point
from ..refusals import refusal
from .kinds import OxygenUnit, PointKind
from .membrane import STANDARD_TEMPERATURE, Membrane
from .physics import benson_krause

# A calibration of unknown temperature was made somewhere between a spring pond and a discus tank.
_GUESSED_TEMPERATURE = 22.0
_GUESSED_TEMPERATURE_STD = 7.0

# Standard deviations, as fractions of the air signal.
_TYPED_ERROR = 0.005
_UNKNOWN_STEP_ERROR = 0.003
_UNSETTLED_ERROR = 0.03
_LEAST_ERROR = 0.0001
_UNKNOWN_ZERO_ERROR = 0.03
_WORST_EXTRAPOLATED_ZERO = 0.05

# In % saturation.
_DEFAULT_ACCURACY = 2.0
_LOWEST_REFERENCE = 20.0
_LEAST_SPREAD = 20.0

# Two signals must differ by this share of their size, and by this many standard errors.
LEAST_DIFFERENCE = 0.05
_LEAST_ERRORS_APART = 4.0

# No unit needs more range than this, and squares stay finite within it.
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True, slots=True)
class Setting:
    """The membrane, and the conditions that stand in for unknown ones. Without a temperature, one is guessed."""

    membrane: Membrane
    pressure: float
    salinity: float
    temperature: float | None = None


@dataclass(frozen=True, slots=True)
class Derived:
    """A record's calibration, and how it was compensated.

    `response` times the sensitivity is the sensitivity as measured. `guess_error` is the relative error that came
    from guessing the temperature, and `temperature` is None if it was not known. `meter_error` is the relative error
    of the reference meter, if there was one.
    """

    calibration: Calibration
    response: float
    temperature: float | None
    guess_error: float
    meter_error: float


@dataclass(frozen=True, slots=True)
class _Reading:
    """A point's mean signal against its level: % saturation times the membrane's response."""

    point: Point
    signal: float
    level: float
    level_std: float
    response: float


def derive(record: CalibrationRecord, setting: Setting, zero: Calibration | None) -> Derived:
    """Return a record's calibration, through the kept `zero` if it has none of its own, or raise CalibrationError."""
    if record.coefficients is not None:
        conditions = [record.coefficients.conditions]
        response = _response(conditions[0], setting)
        calibration = _from_coefficients(record.time, record.coefficients, response)
        meter_error = 0.0
    else:
        readings = sorted((_reading(point, setting) for point in record.points), key=lambda r: (r.level, r.signal))
        calibration = _from_readings(record.time, readings, zero)
        response = readings[-1].response
        upper = [r for r in readings if r.level >= readings[-1].level / 2]
        conditions = [r.point.conditions for r in upper]
        meter_error = min(r.level_std / r.level for r in upper)

    temperatures = [known for each in conditions if (known := _temperature(each, setting)) is not None]
    if len(temperatures) == len(conditions):
        return Derived(calibration, response, sum(temperatures) / len(temperatures), 0.0, meter_error)
    error = _guess_error(setting)
    widened = math.hypot(calibration.sensitivity_se, error * calibration.sensitivity)
    return Derived(replace(calibration, sensitivity_se=widened), response, None, error, meter_error)


def _guess_error(setting: Setting) -> float:
    membrane = setting.membrane
    if not membrane.needs_temperature:
        return 0.0
    cool, warm = (
        membrane.response(temperature, setting.pressure, setting.salinity)
        for temperature in (_GUESSED_TEMPERATURE, STANDARD_TEMPERATURE)
    )
    per_degree = math.log(warm / cool) / (STANDARD_TEMPERATURE - _GUESSED_TEMPERATURE)
    return math.hypot(per_degree, membrane.uncertainty) * _GUESSED_TEMPERATURE_STD


def _temperature(conditions: Conditions, setting: Setting) -> float | None:
    return setting.temperature if conditions.temperature is None else conditions.temperature


def _filled(conditions: Conditions, setting: Setting) -> tuple[float, float, float]:
    """Return temperature, pressure and salinity, with stand-ins for those not known."""
    if (temperature := _temperature(conditions, setting)) is None:
        temperature = _GUESSED_TEMPERATURE
    pressure = setting.pressure if conditions.pressure is None else conditions.pressure
    salinity = setting.salinity if conditions.salinity is None else conditions.salinity
    if not plausible_temperature(temperature):
        raise refusal("implausible_temperature", value=temperature)
    if not plausible_pressure(pressure):
        raise refusal("implausible_pressure", value=pressure)
    if not plausible_salinity(salinity):
        raise refusal("implausible_salinity", value=salinity)
    return temperature, pressure, salinity


def _response(conditions: Conditions, setting: Setting) -> float:
    return setting.membrane.response(*_filled(conditions, setting))


def _flushed(number: float) -> float:
    return number if abs(number) >= _SMALLEST else 0.0


def _from_coefficients(time: float, given: Coefficients, response: float) -> Calibration:
    numbers = (given.baseline, given.sensitivity, given.baseline_se, given.sensitivity_se, given.covariance, given.span)
    if not all(abs(number) < _LARGEST for number in numbers):
        raise refusal("not_finite")
    if min(abs(given.sensitivity), given.span) < _SMALLEST or min(given.baseline_se, given.sensitivity_se) < 0:
        raise refusal("bad_coefficients")
    return Calibration(
        time,
        _flushed(given.baseline),
        given.sensitivity / response,
        _flushed(given.baseline_se),
        _flushed(given.sensitivity_se) / response,
        given.covariance / response,
        given.span * response,
    )


def _reading(point: Point, setting: Setting) -> _Reading:
    if not point.samples:
        raise refusal("no_samples")
    if has_sentinel((*point.samples, point.resolution or 0.0)):
        raise refusal("not_finite")
    signal = _flushed(math.fsum(point.samples) / len(point.samples))
    if point.kind == PointKind.ZERO:
        return _Reading(point, signal, 0.0, 0.0, 1.0)
    percent, std = (100.0, 0.0) if point.kind == PointKind.AIR else _reference(point, setting)
    response = _response(point.conditions, setting)
    return _Reading(point, signal, percent * response, std * response, response)


def _reference(point: Point, setting: Setting) -> tuple[float, float]:
    """Return a reference reading and its standard deviation, in % saturation."""
    if point.reference is None:
        raise refusal("no_reference")
    if has_sentinel((point.reference, point.accuracy or 0.0)):
        raise refusal("not_finite")
    per_unit = 1.0
    if point.unit == OxygenUnit.MG_PER_L:
        if _temperature(point.conditions, setting) is None:
            raise refusal("temperature_needed")
        temperature, pressure, salinity = _filled(point.conditions, setting)
        per_unit = 100 / benson_krause(temperature, salinity, pressure)
    percent = point.reference * per_unit
    if not plausible(percent):
        raise refusal("implausible_reference", percent=percent)
    return percent, (_DEFAULT_ACCURACY if point.accuracy is None else abs(point.accuracy) * per_unit) / 1.96


def _signal_variance(reading: _Reading, air_signal: float) -> float:
    """Return the squared standard error of a point's mean. Rounding does not average out, since it may not vary."""
    point, count = reading.point, len(reading.point.samples)
    variance = (point.resolution or 0.0) ** 2 / 12 + (_LEAST_ERROR * air_signal) ** 2
    if count == 1:
        variance += (_TYPED_ERROR * air_signal) ** 2
    elif point.samples.count(point.samples[0]) < count:
        variance += math.dist(point.samples, (reading.signal,) * count) ** 2 / (count - 1) / count
    elif not point.resolution:
        variance += (_UNKNOWN_STEP_ERROR * air_signal) ** 2
    if not point.settled:
        variance += (_UNSETTLED_ERROR * air_signal) ** 2 + (point.samples[-1] - reading.signal) ** 2
    return variance


def _from_readings(time: float, readings: Sequence[_Reading], zero: Calibration | None) -> Calibration:
    """Fit both coefficients where the points, lowest level first, pin down a zero; else the sensitivity alone."""
    if all(reading.point.kind == PointKind.ZERO for reading in readings):
        raise refusal("no_air_point")
    low, high = readings[0], readings[-1]
    if high.level < max(_LOWEST_REFERENCE * high.response, 3 * high.level_std):
        raise refusal("reference_too_low", percent=high.level / high.response)
    if high.level - low.level >= _LEAST_SPREAD * high.response:
        difference = abs(high.signal - low.signal)
        if difference <= LEAST_DIFFERENCE * max(abs(low.signal), abs(high.signal)):
            raise refusal("indistinguishable", air=high.signal, zero=low.signal)
        both = _regress(time, readings)
        slope = abs(both.sensitivity)
        if low.level <= high.level / 4:
            noise = math.sqrt(_signal_variance(low, difference) + _signal_variance(high, difference))
            if difference <= _LEAST_ERRORS_APART * noise or slope <= 2 * both.sensitivity_se:
                raise refusal("indistinguishable", air=high.signal, zero=low.signal)
            return both
        if both.baseline_se <= _WORST_EXTRAPOLATED_ZERO * slope * 100 * high.response:
            return both
    return _through_zero(time, readings, zero)


def _regress(time: float, readings: Sequence[_Reading]) -> Calibration:
    """Fit a line by weighted least squares, each point's reference error counted as an error of its signal."""
    low, high = readings[0], readings[-1]
    rough = (high.signal - low.signal) / (high.level - low.level)
    air_signal = rough * 100 * high.response
    weighted = [(1 / (_signal_variance(r, air_signal) + (rough * r.level_std) ** 2), r) for r in readings]
    total = sum(weight for weight, _ in weighted)
    level = sum(weight * r.level for weight, r in weighted) / total
    signal = sum(weight * r.signal for weight, r in weighted) / total
    spread = sum(weight * (r.level - level) ** 2 for weight, r in weighted)
    slope = sum(weight * (r.level - level) * (r.signal - signal) for weight, r in weighted) / spread
    misfit = sum(weight * (r.signal - signal - slope * (r.level - level)) ** 2 for weight, r in weighted)
    # Points that disagree by more than their stated errors are worse than stated.
    inflation = max(1.0, misfit / (len(readings) - 2)) if len(readings) > 2 else 1.0
    slope_variance = inflation / spread
    if slope == 0:
        raise refusal("indistinguishable", air=high.signal, zero=low.signal)
    # All readings come from one meter, so more of them never beat its accuracy.
    at_span = inflation / total + slope_variance * (high.level - level) ** 2
    shared = max((slope * high.level_std) ** 2 - at_span, 0.0) / high.level**2
    return Calibration(
        time,
        baseline=signal - slope * level,
        sensitivity=slope,
        baseline_se=math.sqrt(inflation / total + slope_variance * level**2),
        sensitivity_se=math.sqrt(slope_variance + shared),
        covariance=-level * slope_variance,
        span=high.level,
    )


def _through_zero(time: float, readings: Sequence[_Reading], zero: Calibration | None) -> Calibration:
    """Join the mean of the points to the kept zero, or to no signal at all if none was ever measured."""
    count = len(readings)
    baseline = zero.baseline if zero else 0.0
    level = sum(r.level for r in readings) / count
    signal = sum(r.signal for r in readings) / count
    if level < _LOWEST_REFERENCE * readings[-1].response / 2:
        raise refusal("reference_too_low", percent=level / readings[-1].response)
    slope = (signal - baseline) / level
    air_signal = abs(slope) * 100 * readings[-1].response
    baseline_se = zero.baseline_se if zero else _UNKNOWN_ZERO_ERROR * air_signal
    variance = sum(_signal_variance(r, air_signal) for r in readings) / count**2
    if abs(signal - baseline) <= max(LEAST_DIFFERENCE * abs(signal), _LEAST_ERRORS_APART * math.sqrt(variance)):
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
