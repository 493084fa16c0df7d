"""The adaptive model: the baseline and the log sensitivity each follow a process whose character is learned."""

import math
from typing import NamedTuple

import numpy as np

from ..calibration import Calibration
from . import priors
from .base import DriftModel, Mode, Moments, Number
from .forecast import ScalarForecast, evaluate
from .history import Floats, History, Indices
from .smoother import Smoother
from .tracker import Series, Tracker

_DAY = 86400.0
# The chance of a botch from which another calibration is wanted soon.
_DOUBT = 0.25
_COUPLE = 1.0


class _Measurements:
    """The calibrations as two series that are free of the raw unit and its sign.

    A calibration pins the line best at its pivot: the span for one point, and where its errors cancel for two. So
    the sensitivity is measured from there to the model's own zero, and a poor zero spoils only readings near zero.
    """

    def __init__(self, history: History) -> None:
        self.columns = c = history.columns()
        self.days = self.days_at(c.time)
        self.zero_of = np.cumsum(c.has_baseline) - 1
        # The full-scale signal of the first calibration since the scale last changed.
        self.scale = (c.sensitivity * c.span)[c.new_baseline][np.cumsum(c.new_baseline) - 1]
        new = c.new_baseline[c.has_baseline]
        values, errors = (c.baseline / self.scale)[c.has_baseline], (c.baseline_se / self.scale)[c.has_baseline]
        self.zeros = Series(self.days[c.has_baseline], values, errors**2, new, new)

        regression = _COUPLE * c.covariance / np.where(c.baseline_se > 0, c.baseline_se**2, 1.0)
        # How the sensitivity changes with the zero, when the line turns about the pivot.
        self.turn = np.where(c.has_baseline, regression, -1 / c.span)
        two_point = np.maximum(c.sensitivity_se**2 - regression * c.covariance, 0.0)
        self._noise = np.where(c.has_baseline, two_point, c.span_variance / c.span**2) / c.sensitivity**2

    def days_at(self, times: Floats) -> Floats:
        """Return the days since the first calibration."""
        return np.asarray((times - self.columns.time[0]) / _DAY)

    def gains(self, zeros: Floats) -> Series:
        """Return the series of log sensitivities, given the model's zero at each calibration."""
        c = self.columns
        turned = 1 + self.turn * (zeros * self.scale - c.baseline) / c.sensitivity
        values = np.log(np.abs(c.sensitivity) * np.clip(turned, 0.25, 4.0))
        return Series(self.days, values, self._noise, c.new_level, c.new_trend)


class _Online(NamedTuple):
    """The forward pass. Unless all were asked for, only the last row of each table of forecasts is kept."""

    zero_forecasts: Floats
    gain_forecasts: Floats
    zero_variances: Floats
    gain_tracker: Tracker
    doubted: bool


class AdaptiveModel(DriftModel):
    """Keeps only the forecast from the latest calibration; the past is filtered again when it is asked for."""

    learns_drift = True

    def __init__(self, history: History) -> None:
        super().__init__(history)
        self._log_evidence, self._doubted = 0.0, False
        if not history.calibrations:
            return
        data = _Measurements(history)
        online = _filter(data, keep_all=False)
        tracker = online.gain_tracker
        self._log_evidence, self._doubted = tracker.log_evidence, online.doubted
        self._repeatability = float(tracker.weights().sum(axis=0) @ tracker.hypotheses.repeatability)
        self._zero = ScalarForecast(online.zero_forecasts[-1], priors.BASELINE.reach)
        self._gain = ScalarForecast(online.gain_forecasts[-1], priors.SENSITIVITY.reach)
        self._zero_time = float(data.columns.time[data.columns.has_baseline][-1])
        self._scale, self._turn = float(data.scale[-1]), float(data.turn[-1])
        self._zero_variance = float(online.zero_variances[-1])

    @property
    def doubts_latest(self) -> bool:
        """Return whether the latest calibration may have been botched."""
        return self._doubted

    @property
    def log_evidence(self) -> float:
        """Return the log likelihood of each log sensitivity given those before it."""
        return self._log_evidence

    def surprise(self, calibration: Calibration) -> float:
        """Return by how many standard deviations a calibration's sensitivity exceeds the forecast."""
        time, history = calibration.time, self._history
        if history.calibrations and time < history.last_time:
            return AdaptiveModel(history.before(time)).surprise(calibration)
        if not history.last_time <= time < history.valid_until:
            return 0.0
        baseline, sensitivity, *_ = self._latest(time)
        measured, span = calibration.sensitivity, calibration.span
        noise = calibration.sensitivity_se**2
        if not calibration.baseline_measured:
            measured += (calibration.baseline - baseline) / span
            noise = max(noise + 2 * calibration.covariance / span + (calibration.baseline_se / span) ** 2, 0.0)
        _, variance = self._gain((time - history.last_time) / _DAY)
        # A reversed sign counts as a fall to almost nothing.
        miss = math.log(max(measured / sensitivity, 1e-6))
        return miss / math.sqrt(variance + self._repeatability + noise / calibration.sensitivity**2)

    def _latest(self, time: float) -> Moments[float]:
        zero, zero_variance = self._zero((time - self._zero_time) / _DAY)
        gain, gain_variance = self._gain((time - self._history.last_time) / _DAY)
        sensitivity = math.copysign(math.exp(gain), self._scale)
        shared = min(zero_variance, self._zero_variance)
        return _in_raw_units(zero, zero_variance, shared, sensitivity, gain_variance, self._scale, self._turn)

    def _estimate(self, times: Floats, anchors: Indices, mode: Mode) -> Moments[Floats]:
        if mode == "online" and len(times) == 1 and times[0] >= self._history.last_time:
            table = np.array(self._latest(float(times[0])))[:, None]
            return table[0], table[1], table[2], table[3], table[4]
        data = _Measurements(self._history)
        days, zeros = data.days_at(times), data.zero_of[anchors]
        if mode == "online":
            zero_forecasts, gain_forecasts, at_calibrations, _, _ = _filter(data, keep_all=True)
            zero, zero_variance = evaluate(zero_forecasts, zeros, days - data.zeros.days[zeros], priors.BASELINE.reach)
            gain, gain_variance = evaluate(gain_forecasts, anchors, days - data.days[anchors], priors.SENSITIVITY.reach)
        else:
            smoother = Smoother(priors.BASELINE, data.zeros)
            zero, zero_variance = smoother.predict(days, zeros)
            own_zeros, at_calibrations = smoother.predict(data.days, data.zero_of)
            gain, gain_variance = Smoother(priors.SENSITIVITY, data.gains(own_zeros)).predict(days, anchors)
        scale, shared = data.scale[anchors], np.minimum(zero_variance, at_calibrations[anchors])
        sensitivity = np.copysign(np.exp(gain), scale)
        return _in_raw_units(zero, zero_variance, shared, sensitivity, gain_variance, scale, data.turn[anchors])


def _filter(data: _Measurements, *, keep_all: bool) -> _Online:
    """Follow the zero, and then the sensitivity as measured from that zero."""
    zero_tracker = Tracker(priors.BASELINE, data.zeros)
    count = len(data.days)
    edges = [*np.flatnonzero(data.columns.has_baseline).tolist(), count]
    zeros, variances = np.empty((2, count))
    zero_forecasts = []
    for position in zero_tracker.run():
        own, following = edges[position], edges[position + 1]
        zeros[own], variances[own] = zero_tracker.estimate()
        if keep_all or following == count or following > own + 1:
            zero_forecasts.append(zero_tracker.forecast())
        if following > own + 1:
            kept = slice(own + 1, following)
            days = data.days[kept] - data.days[own]
            zeros[kept], variances[kept] = evaluate(
                zero_forecasts[-1][None], np.zeros(len(days), np.intp), days, priors.BASELINE.reach
            )

    tracker = Tracker(priors.SENSITIVITY, data.gains(zeros))
    gain_forecasts = [tracker.forecast() for position in tracker.run() if keep_all or position == count - 1]
    doubted = tracker.chance_botched(count - 1) > _DOUBT
    return _Online(np.array(zero_forecasts), np.array(gain_forecasts), variances, tracker, doubted)


def _in_raw_units(
    zero: Number,
    zero_variance: Number,
    shared: Number,
    sensitivity: Number,
    gain_variance: Number,
    scale: Number,
    turn: Number,
) -> Moments[Number]:
    """Return the moments. `shared` is the part of the zero's variance that the sensitivity was measured from."""
    covariance = turn * shared * scale * scale
    sensitivity_variance = gain_variance * sensitivity * sensitivity + turn * covariance
    return zero * scale, sensitivity, zero_variance * scale * scale, sensitivity_variance, covariance
