"""Widen a reading's error by its distance from the temperature at which the probe was calibrated."""

import math
from bisect import bisect_right

import numpy as np

from .history import History
from .models import Mode
from .oxygen import Array


class Anchors:
    """The temperature behind each calibration. An error of the coefficient cancels there, and grows away from it.

    A calibration of unknown temperature inherits the last one of its segment. If there is none, the error of the guess
    is a floor: it is the same for all such calibrations, so the drift model must not average it away.
    """

    def __init__(self, history: History) -> None:
        self._uncertainty = history.setting.membrane.uncertainty
        self._times = [entry.derived.calibration.time for entry in history.entries]
        self._segments = np.array([entry.segment for entry in history.entries])
        self._service_times = np.array([service.time for service in history.services])
        self._temperatures: list[float] = []
        self._floors: list[float] = []
        temperature, segment = math.nan, None
        for entry in history.entries:
            if entry.derived.temperature is not None:
                temperature = entry.derived.temperature
            elif entry.segment != segment:
                temperature = math.nan
            segment = entry.segment
            self._temperatures.append(temperature)
            self._floors.append(entry.derived.guess_error if math.isnan(temperature) else 0.0)

    def widen_one(self, time: float, value: float, std: float, temperature: float) -> float:
        """Return the standard deviation of one online value, which must have a calibration before it."""
        index = bisect_right(self._times, time) - 1
        anchor = self._temperatures[index]
        if math.isnan(anchor):
            return max(std, abs(value) * self._floors[index])
        return math.hypot(std, value * self._uncertainty * (temperature - anchor))

    def widen(self, times: Array, values: Array, std: Array, temperatures: Array, mode: Mode) -> Array:
        """Return the standard deviations of many values. Offline, the anchor moves from one calibration to the next."""
        if not self._times:
            return std
        known_times, known, floors = np.array(self._times), np.array(self._temperatures), np.array(self._floors)
        following = np.searchsorted(known_times, times, side="right")
        before = np.maximum(following - 1, 0)
        anchors = known[before]
        if mode == "offline":
            after = np.minimum(following, len(known) - 1)
            segments = np.searchsorted(self._service_times, times, side="right")
            before = np.where(self._segments[before] == segments, before, after)
            after = np.where((self._segments[after] == segments) & np.isfinite(known[after]), after, before)
            gap = known_times[after] - known_times[before]
            share = np.divide(times - known_times[before], gap, out=np.zeros_like(times), where=gap > 0)
            anchors = known[before] + share * (known[after] - known[before])
        widened = np.hypot(std, values * self._uncertainty * (temperatures - anchors))
        return np.where(np.isnan(anchors), np.maximum(std, np.abs(values) * floors[before]), widened)
