"""The adaptive model: the baseline and the log sensitivity each follow a process whose character is learned."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .calibration import Calibration
from .forecast import ScalarForecast, evaluate
from .measurements import DAY, Measurements
from .model import DriftModel, Mode, Moments, Number
from .priors import Priors
from .segments import Floats, Indices, Segments, groups
from .smoother import Smoother
from .tracker import Tracker

# The chance of a botch from which another calibration is wanted soon.
_DOUBT = 0.25
# Calibrations are taken in blocks, so that the work for a reading does not grow with the length of the log. Online,
# a block starts with a lead of earlier calibrations; offline, it has a margin on both sides.
_ONLINE_BLOCK, _LEAD = 120, 60
_OFFLINE_BLOCK, _MARGIN = 240, 24


class _Online(NamedTuple):
    """The forward pass: the forecasts from each wanted calibration, and the variance of the zero there."""

    zero_forecasts: Floats
    gain_forecasts: Floats
    zero_variances: Floats
    gain_tracker: Tracker


class AdaptiveModel(DriftModel):
    """Keeps only the forecast from the latest calibration; the past is filtered again when it is asked for."""

    learns_drift = True

    def __init__(self, segments: Segments, priors: Priors) -> None:
        super().__init__(segments, priors)
        self._doubted = False
        if not segments.calibrations:
            return
        last = len(segments.calibrations) - 1
        data = Measurements(segments.columns(), int(_online_start(last)), last + 1)
        position = len(data.days) - 1
        online = _filter(priors, data, [position])
        tracker = online.gain_tracker
        self._doubted = tracker.chance_botched(position) > _DOUBT
        self._repeatability = float(tracker.weights().sum(axis=0) @ tracker.hypotheses.repeatability)
        self._zero = ScalarForecast(online.zero_forecasts[0], priors.baseline.reach)
        self._gain = ScalarForecast(online.gain_forecasts[0], priors.sensitivity.reach)
        self._zero_time = float(data.columns.time[data.columns.has_baseline][-1])
        self._scale, self._turn = float(data.scale[-1]), float(data.turn[-1])
        self._zero_variance = float(data.shared(online.zero_variances, np.array([position]))[0])

    @property
    def doubts_latest(self) -> bool:
        """Return whether the latest calibration may have been botched."""
        return self._doubted

    def surprise(self, calibration: Calibration) -> float:
        """Return by how many standard deviations a calibration's sensitivity exceeds the forecast."""
        time, segments = calibration.time, self._segments
        if segments.calibrations and time < segments.last_time:
            return AdaptiveModel(segments.before(time), self._priors).surprise(calibration)
        if not segments.last_time <= time < segments.valid_until:
            return 0.0
        baseline, sensitivity, *_ = self._latest(time)
        measured, span = calibration.sensitivity, calibration.span
        noise = calibration.sensitivity_se**2
        if not calibration.baseline_measured:
            measured += (calibration.baseline - baseline) / span
            noise = max(noise + 2 * calibration.covariance / span + (calibration.baseline_se / span) ** 2, 0.0)
        _, variance = self._gain((time - segments.last_time) / DAY)
        # A reversed sign counts as a fall to almost nothing.
        miss = math.log(max(measured / sensitivity, 1e-6))
        return miss / math.sqrt(variance + self._repeatability + noise / calibration.sensitivity**2)

    def _latest(self, time: float) -> Moments[float]:
        zero, zero_variance = self._zero((time - self._zero_time) / DAY)
        gain, gain_variance = self._gain((time - self._segments.last_time) / DAY)
        sensitivity = math.copysign(math.exp(gain), self._scale)
        shared = min(zero_variance, self._zero_variance)
        return _in_raw_units(zero, zero_variance, shared, sensitivity, gain_variance, self._scale, self._turn)

    def _estimate(self, times: Floats, anchors: Indices, mode: Mode) -> Moments[Floats]:
        table = np.empty((5, len(times)))
        if mode == "online" and len(times) == 1 and times[0] >= self._segments.last_time:
            table[:, 0] = self._latest(float(times[0]))
            return table[0], table[1], table[2], table[3], table[4]
        columns = self._segments.columns()
        for key, members in groups(_online_start(anchors) if mode == "online" else anchors // _OFFLINE_BLOCK):
            own = anchors[members]
            if mode == "online":
                data, estimate = Measurements(columns, key, int(own.max()) + 1), _forecast
            else:
                start, end = key * _OFFLINE_BLOCK - _MARGIN, (key + 1) * _OFFLINE_BLOCK + _MARGIN
                data, estimate = Measurements(columns, start, end, look_ahead=True), _smooth
            table[:, members] = estimate(self._priors, data, data.days_at(times[members]), data.rows.searchsorted(own))
        return table[0], table[1], table[2], table[3], table[4]


def _online_start(anchors: int | Indices) -> Indices:
    """Return the first calibration that bears on the forecast from each anchor."""
    return np.asarray(np.maximum(anchors - _LEAD, 0) // _ONLINE_BLOCK * _ONLINE_BLOCK)


def _forecast(priors: Priors, data: Measurements, days: Floats, anchors: Indices) -> Moments[Floats]:
    wanted, chosen = np.unique(anchors, return_inverse=True)
    online = _filter(priors, data, wanted.tolist())
    since_zero = days - data.zeros.days[data.zero_of[anchors]]
    zero = evaluate(online.zero_forecasts, chosen, since_zero, priors.baseline.reach)
    gain = evaluate(online.gain_forecasts, chosen, days - data.days[anchors], priors.sensitivity.reach)
    shared = np.minimum(zero[1], data.shared(online.zero_variances[chosen], anchors))
    return _combine(zero, shared, gain, data.scale[anchors], data.turn[anchors])


def _smooth(priors: Priors, data: Measurements, days: Floats, anchors: Indices) -> Moments[Floats]:
    zeros = Smoother(priors.baseline, data.zeros)
    own_zeros, own_variances = zeros.predict(data.days, data.zero_of)
    gain = Smoother(priors.sensitivity, data.gains(own_zeros)).predict(days, anchors)
    zero = zeros.predict(days, data.zero_of[anchors])
    # Between two calibrations, the line's pivot moves from that of the one to that of the other.
    following, weight = data.towards_next(days, anchors)
    before, after = (np.minimum(zero[1], data.shared(own_variances[ends], ends)) for ends in (anchors, following))
    turn = data.turn[anchors] + weight * (data.turn[following] - data.turn[anchors])
    return _combine(zero, before + weight * (after - before), gain, data.scale[anchors], turn)


def _filter(priors: Priors, data: Measurements, wanted: Collection[int]) -> _Online:
    """Follow the zero, and then the sensitivity as measured from that zero. `wanted` positions are in order."""
    zero_tracker = Tracker(priors.baseline, data.zeros)
    edges = [*np.flatnonzero(data.columns.has_baseline).tolist(), len(data.days)]
    zeros, variances = np.empty((2, len(data.days)))
    zero_forecasts, positions = {}, set(wanted)
    for number in zero_tracker.run():
        own, following = edges[number], edges[number + 1]
        zeros[own], variances[own] = zero_tracker.estimate()
        if own in positions or following > own + 1:
            zero_forecasts[number] = zero_tracker.forecast()
        if following > own + 1:
            kept = slice(own + 1, following)
            days = data.days[kept] - data.days[own]
            zeros[kept], variances[kept] = evaluate(
                zero_forecasts[number][None], np.zeros(len(days), np.intp), days, priors.baseline.reach
            )

    tracker = Tracker(priors.sensitivity, data.gains(zeros))
    gain_forecasts = np.array([tracker.forecast() for position in tracker.run() if position in positions])
    return _Online(
        np.array([zero_forecasts[data.zero_of[position]] for position in wanted]),
        gain_forecasts,
        variances[list(wanted)],
        tracker,
    )


def _combine(
    zero: tuple[Floats, Floats], shared: Floats, gain: tuple[Floats, Floats], scale: Floats, turn: Floats
) -> Moments[Floats]:
    """Join the means and variances of both series."""
    return _in_raw_units(*zero, shared, np.copysign(np.exp(gain[0]), scale), gain[1], scale, turn)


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
