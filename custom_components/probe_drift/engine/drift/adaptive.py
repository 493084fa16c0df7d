"""The adaptive model: the baseline and the log sensitivity each follow a process whose character is learned."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from .calibration import Calibration, Number, span_variance
from .forecast import evaluate, evaluate_one
from .measurements import Measurements
from .model import Coefficient, DriftModel, Mode, Moments
from .priors import Prior, Priors
from .segments import DAY, Floats, Indices, Segments, groups
from .series import Series
from .smoother import Smoother
from .tracker import Tracker

# The chance of an outlier from which another calibration is wanted soon.
_DOUBT = 0.25
# Calibrations are taken in blocks, so that the work for a reading does not grow with the length of the log. Online,
# a block starts with a lead of earlier calibrations; offline, it has a margin on both sides.
_ONLINE_BLOCK, _LEAD = 120, 60
_OFFLINE_BLOCK, _MARGIN = 240, 24


class _Track:
    """One coefficient online: the forecast from each row of its series, and what was known at the last."""

    def __init__(self, prior: Prior, series: Series) -> None:
        tracker = Tracker(prior, series)
        self._days, self._forecasts = series.days, tracker.forecasts()
        self._last_day, self._last = float(series.days[-1]), self._forecasts[-1].tolist()
        self.repeatability = float(tracker.weights().sum(axis=0) @ prior.hypotheses.repeatability)
        self.doubted = tracker.chance_of_outlier() > _DOUBT

    def predict(self, days: Floats, rows: Indices) -> tuple[Floats, Floats]:
        return evaluate(self._forecasts, rows, days - self._days[rows])

    def latest(self, day: float) -> tuple[float, float]:
        return evaluate_one(self._last, day - self._last_day)


class _Line(NamedTuple):
    """What turns the two series into raw units: see `Measurements`."""

    shared: float
    scale: float
    turn: float


class _Online:
    """The forward pass over a block: the baseline first, and then the sensitivity as measured from that baseline."""

    def __init__(self, priors: Priors, data: Measurements) -> None:
        self.data = data
        self.baseline = _Track(priors.baseline, data.baselines())
        baselines, variances = self.baseline.predict(data.days, data.baseline_row)
        self.sensitivity = _Track(priors.sensitivity, data.sensitivities(baselines))
        self.shared = data.shared(variances)

    def moments(self, times: Floats, anchors: Indices) -> Moments[Floats]:
        data = self.data
        days, own = data.days_at(times), data.rows.searchsorted(anchors)
        baseline = self.baseline.predict(days, data.baseline_row[own])
        sensitivity = self.sensitivity.predict(days, data.sensitivity_row[own])
        return _join(baseline, np.minimum(baseline[1], self.shared[own]), sensitivity, data.scale[own], data.turn[own])


class AdaptiveModel(DriftModel):
    """Keeps the forecasts of the latest block of calibrations. Older ones are filtered again when asked for."""

    learns_drift = True

    def __init__(self, segments: Segments, priors: Priors) -> None:
        super().__init__(segments, priors)
        if count := len(segments.calibrations):
            self._block = int(_online_start(count - 1))
            data = Measurements(priors, segments.columns(), self._block, count)
            self._online = _Online(priors, data)
            self._first_time = float(data.columns.time[0])
            self._line = _Line(*(float(column[-1]) for column in (self._online.shared, data.scale, data.turn)))

    @property
    def doubts_latest(self) -> bool:
        """Return whether the latest calibration may be an outlier in a coefficient that it measured."""
        if not self.calibrations:
            return False
        online, latest = self._online, self.calibrations[-1]
        return (latest.baseline_measured and online.baseline.doubted) or (
            latest.sensitivity_measured and online.sensitivity.doubted
        )

    def surprise(self, calibration: Calibration, coefficient: Coefficient = "sensitivity") -> float:
        """Return by how many standard deviations a coefficient of a calibration exceeds the forecast."""
        time, segments = calibration.time, self._segments
        if segments.calibrations and time < segments.last_time:
            return AdaptiveModel(segments.before(time), self._priors).surprise(calibration, coefficient)
        if not segments.last_time <= time < segments.valid_until:
            return 0.0
        baseline, sensitivity, baseline_variance, *_ = self._latest(time)
        if coefficient == "baseline":
            noise = self._online.baseline.repeatability * self._line.scale**2 + calibration.baseline_se**2
            return (calibration.baseline - baseline) / math.sqrt(baseline_variance + noise)
        measured, noise = calibration.sensitivity, calibration.sensitivity_se**2
        if not calibration.baseline_measured:
            measured += (calibration.baseline - baseline) / calibration.span
            noise = (
                span_variance(
                    calibration.baseline_se, calibration.sensitivity_se, calibration.covariance, calibration.span
                )
                / calibration.span**2
            )
        _, variance = self._online.sensitivity.latest((time - self._first_time) / DAY)
        # A reversed sign counts as a fall to almost nothing.
        innovation = math.log(max(measured / sensitivity, 1e-6))
        variance += self._online.sensitivity.repeatability + noise / calibration.sensitivity**2
        return innovation / math.sqrt(variance)

    def _latest(self, time: float) -> Moments[float]:
        day, (shared, scale, turn) = (time - self._first_time) / DAY, self._line
        baseline, variance = self._online.baseline.latest(day)
        logarithm, log_variance = self._online.sensitivity.latest(day)
        sensitivity = math.copysign(math.exp(logarithm), scale)
        return _in_raw_units(baseline, variance, min(variance, shared), sensitivity, log_variance, scale, turn)

    def _estimate(self, times: Floats, anchors: Indices, mode: Mode) -> Moments[Floats]:
        if mode == "online" and _online_start(int(anchors.min())) == self._block:
            return self._online.moments(times, anchors)
        table = np.empty((5, len(times)))
        columns = cache(self._segments.columns)
        for block, members in groups(_online_start(anchors) if mode == "online" else anchors // _OFFLINE_BLOCK):
            own = anchors[members]
            if mode == "offline":
                start, end = block * _OFFLINE_BLOCK - _MARGIN, (block + 1) * _OFFLINE_BLOCK + _MARGIN
                data = Measurements(self._priors, columns(), start, end, look_ahead=True)
                table[:, members] = self._smooth(data, data.days_at(times[members]), data.rows.searchsorted(own))
            elif block == self._block:
                table[:, members] = self._online.moments(times[members], own)
            else:
                data = Measurements(self._priors, columns(), block, int(own.max()) + 1)
                table[:, members] = _Online(self._priors, data).moments(times[members], own)
        return table[0], table[1], table[2], table[3], table[4]

    def _smooth(self, data: Measurements, days: Floats, anchors: Indices) -> Moments[Floats]:
        steps = data.days_at(np.array(self._segments.steps))
        baselines = Smoother(self._priors.baseline, data.baselines(), steps)
        own_baselines, own_variances = baselines.predict(data.days, data.baseline_row)
        sensitivities = Smoother(self._priors.sensitivity, data.sensitivities(own_baselines), steps)
        baseline = baselines.predict(days, data.baseline_row[anchors])
        sensitivity = sensitivities.predict(days, data.sensitivity_row[anchors])
        # Between two calibrations, the line's pivot moves from that of the one to that of the other.
        following, weight = data.towards_next(days, anchors)
        before, after = (np.minimum(baseline[1], data.shared(own_variances)[ends]) for ends in (anchors, following))
        turn = data.turn[anchors] + weight * (data.turn[following] - data.turn[anchors])
        return _join(baseline, before + weight * (after - before), sensitivity, data.scale[anchors], turn)


def _online_start(anchors: int | Indices) -> Indices:
    """Return the first calibration that bears on the forecast from each anchor."""
    return np.asarray(np.maximum(anchors - _LEAD, 0) // _ONLINE_BLOCK * _ONLINE_BLOCK)


def _join(
    baseline: tuple[Floats, Floats], shared: Floats, sensitivity: tuple[Floats, Floats], scale: Floats, turn: Floats
) -> Moments[Floats]:
    """Return the moments, given the mean and the variance of each series."""
    return _in_raw_units(*baseline, shared, np.copysign(np.exp(sensitivity[0]), scale), sensitivity[1], scale, turn)


def _in_raw_units(
    baseline: Number,
    variance: Number,
    shared: Number,
    sensitivity: Number,
    log_variance: Number,
    scale: Number,
    turn: Number,
) -> Moments[Number]:
    """Return the moments. `shared` is the part of the baseline's variance that the sensitivity was measured from.

    cov(b₀, b₁) = turn·shared·scale², and var(b₁) = b₁²·var(log b₁) + turn·cov(b₀, b₁).
    """
    covariance = turn * shared * scale * scale
    sensitivity_variance = log_variance * sensitivity * sensitivity + turn * covariance
    return baseline * scale, sensitivity, variance * scale * scale, sensitivity_variance, covariance
