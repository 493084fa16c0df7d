"""Widen a reading's error by what the drift model cannot see: errors that all calibrations share."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Array, Values, hypot
from ..drift import Mode
from ..drift.segments import DAY, SITTING
from .replay import Entry, Replay
from .setting import C
from .traits import Traits

# About as a drift model weighs calibrations: by their errors, no better than this repeatability, and by their age.
_REPEATABILITY = 0.01
_MEMORY = 14 * DAY


class SharedErrors:
    """The temperature behind each calibration. An error of the coefficient cancels there, and grows away from it.

    A calibration of unknown temperature inherits the last one of its segment. If there is none, the error of the guess
    is a floor: it is the same for all such calibrations, so the drift model must not average it away. The same goes
    for the error of a reference meter or of the standards. With u the coefficient's standard deviation:

        variance = max(std², (level × guess error)² + (size × standard error)²) + (level × u × (T − T_calibration))²
    """

    def __init__(self, replay: Replay[C], traits: Traits) -> None:
        self._traits = traits
        self._uncertainty = replay.setting.compensation.uncertainty
        self._times = [entry.derived.calibration.time for entry in replay.entries]
        self._segments = np.array([entry.segment for entry in replay.entries])
        self._maintenance_times = np.array([job.time for job in replay.maintenance])
        self._temperatures: list[float] = []
        self._guess_errors: list[float] = []
        self._standard_errors = list(_standard_errors(replay.entries))
        temperature, segment = math.nan, None
        for entry in replay.entries:
            if entry.derived.temperature is not None:
                temperature = entry.derived.temperature
            elif entry.segment != segment:
                temperature = math.nan
            segment = entry.segment
            self._temperatures.append(temperature)
            self._guess_errors.append(entry.derived.guess_error if math.isnan(temperature) else 0.0)

    def widen_one(self, time: float, value: float, std: float, temperature: float | None) -> float:
        """Return the standard deviation of one online value, which must have a calibration before it."""
        index = bisect_right(self._times, time) - 1
        anchor = self._temperatures[index]
        std = max(std, self._floor(value, self._guess_errors[index], self._standard_errors[index]))
        if temperature is None or math.isnan(anchor):
            return std
        return math.hypot(std, value * self._uncertainty * (temperature - anchor))

    def widen(self, times: Array, values: Array, std: Array, temperatures: Array, mode: Mode) -> Array:
        """Return the standard deviations of many values. Offline, the anchor moves from one calibration to the next."""
        if not self._times:
            return std
        known_times, known = np.array(self._times), np.array(self._temperatures)
        following = np.searchsorted(known_times, times, side="right")
        before = np.maximum(following - 1, 0)
        anchors = known[before]
        if mode == "offline":
            after = np.minimum(following, len(known) - 1)
            segments = np.searchsorted(self._maintenance_times, times, side="right")
            before = np.where(self._segments[before] == segments, before, after)
            after = np.where((self._segments[after] == segments) & np.isfinite(known[after]), after, before)
            gap = known_times[after] - known_times[before]
            share = np.divide(times - known_times[before], gap, out=np.zeros_like(times), where=gap > 0)
            anchors = known[before] + share * (known[after] - known[before])
        errors = np.array(self._guess_errors)[before], np.array(self._standard_errors)[before]
        std = np.maximum(std, self._floor(values, *errors))
        return np.where(np.isnan(anchors), std, np.hypot(std, values * self._uncertainty * (temperatures - anchors)))

    def _floor(self, level: Values, guess_error: Values, standard_error: Values) -> Values:
        return hypot(level * guess_error, self._traits.size(level) * standard_error)


def _standard_errors(entries: Sequence[Entry]) -> Iterator[float]:
    """Yield, for each calibration, the error that meters and standards have put into the level by then.

    As in the drift model, a sitting is one look: the weighted mean of its calibrations, with the weight of the best.
    """
    total = weighted = 0.0
    for sitting, kept in _sittings(entries):
        total, weighted = kept * total, kept * weighted
        best = weights = mean = 0.0
        for error in sitting:
            weight = 1 / (_REPEATABILITY**2 + error**2)
            best, weights = max(best, weight), weights + weight
            mean += (error - mean) * weight / weights
            yield (weighted + best * mean) / (total + best)
        total, weighted = total + best, weighted + best * mean


def _sittings(entries: Sequence[Entry]) -> list[tuple[list[float], float]]:
    """Return each sitting's standard errors, and the share of their weight that the earlier ones keep."""
    sittings: list[tuple[list[float], float]] = []
    first, segment = -math.inf, None
    for entry in entries:
        time = entry.derived.calibration.time
        age = time - first if entry.segment == segment else math.inf
        if age >= SITTING:
            first, segment = time, entry.segment
            sittings.append(([], math.exp(-age / _MEMORY)))
        sittings[-1][0].append(entry.derived.standard_error)
    return sittings
