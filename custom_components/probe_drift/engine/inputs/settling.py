"""Decide when a probe that was just moved gives a steady signal."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .validity import is_sentinel

_FEWEST_SAMPLES = 6
# A faster source is thinned to this many samples a window, which bounds the work and the memory.
_MOST_PER_WINDOW = 128
# However far apart the samples are, the final ones may move by no more than this many windows' worth of slope.
_LONGEST_SLOPE = 5.0
# Limits relative to the scale. Slopes are per window, which is a minute for the usual probe.
_SLOPE = 0.003
_SCATTER = 0.005
_ERROR_OF_NOISY_MEAN = 0.01
_TEMPERATURE_SLOPE = 0.1
# Noise hides a slope over one window but not over several.
_WINDOW_MULTIPLES = (1, 2, 3, 4, 6, 8, 12)


@dataclass(frozen=True, slots=True)
class _Line:
    """A straight line through some samples. `jitter` is their noise as seen from one sample to the next."""

    count: int
    duration: float
    slope: float
    slope_se: float
    scatter: float
    jitter: float


def _fit_line(times: Array, values: Array) -> _Line:
    centred = times - times.mean()
    spread = float(centred @ centred)
    # Taking off a sample first keeps a constant signal exactly flat.
    rise = values - values[-1]
    slope = float(centred @ rise) / spread
    residuals = rise - rise.mean() - slope * centred
    scatter = math.sqrt(float(residuals @ residuals) / (len(times) - 2))
    jitter = math.sqrt(float(np.mean(np.diff(residuals) ** 2)) / 2)
    return _Line(len(times), float(times[-1] - times[0]), slope, scatter / math.sqrt(spread), scatter, jitter)


class Settling:
    """Watches fresh samples until the signal and the temperature are steady.

    `response_time` is the probe's time to 98 % of a step, in seconds. At 90, the wait is at least two minutes and
    the final window at least one minute and six samples. `scale` is the span of the signal; without it the largest
    sample so far stands in. `resolution` is the converter's step.
    """

    def __init__(self, response_time: float = 90.0, scale: float | None = None, resolution: float | None = None):
        if not 0 < response_time < math.inf:
            raise ValueError(f"The response time must be a positive number of seconds, not {response_time}")
        self._window = response_time * 2 / 3
        self._scale = abs(scale) if scale and math.isfinite(scale) else None
        self._resolution = resolution or 0.0
        self._start: float | None = None
        self._largest = 0.0
        # Rows of (windows since the start, value, temperature).
        self._rows: deque[tuple[float, float, float]] = deque(maxlen=(_MOST_PER_WINDOW + 2) * max(_WINDOW_MULTIPLES))
        self._settled = False
        self._samples: tuple[float, ...] = ()

    @property
    def settled(self) -> bool:
        """Return whether the signal is steady now."""
        return self._settled

    @property
    def samples(self) -> tuple[float, ...]:
        """Return the samples of the steady window, or of the latest one while still waiting."""
        return self._samples

    def add(self, time: float, value: float, temperature: float | None = None) -> None:
        """Take a fresh sample, timed by a monotonic clock. The first starts the wait."""
        if is_sentinel(value):
            return
        if self._start is None:
            self._start = time
        elapsed = (time - self._start) / self._window
        if self._rows and elapsed < self._rows[-1][0] + 1 / _MOST_PER_WINDOW:
            return
        self._rows.append((elapsed, value, math.nan if temperature is None else temperature))
        self._largest = max(self._largest, abs(value))

        rows = np.array(self._rows)
        windows = _final_windows(rows)
        steady = self._steady_window(windows) if elapsed >= 2 else None
        self._settled = steady is not None
        if steady is None:
            steady = windows[0] if windows else rows[-_FEWEST_SAMPLES:]
        self._samples = tuple(steady[:, 1].tolist())

    def _steady_window(self, windows: list[Array]) -> Array | None:
        if not windows:
            return None
        scale = self._scale or self._largest
        stretch = max(1.0, float(np.ptp(windows[0][:, 0])) / _LONGEST_SLOPE)
        windows = [window / (stretch, 1, 1) for window in windows]
        latest = _fit_line(windows[0][:, 0], windows[0][:, 1])
        if abs(latest.slope) > _SLOPE * scale + 2 * latest.slope_se:
            return None
        for window in windows:
            if self._is_steady(_fit_line(window[:, 0], window[:, 1]), scale) and _temperature_is_steady(window):
                return window
        return None

    def _is_steady(self, line: _Line, scale: float) -> bool:
        if abs(line.slope) <= _SLOPE * scale and line.scatter <= max(_SCATTER * scale, self._resolution):
            return True
        # A bend or a jump scatters about the line too, but not from one sample to the next.
        if line.count < 2 * _FEWEST_SAMPLES or line.scatter > 1.3 * line.jitter:
            return False
        if self._scale is None and line.duration >= 4 and abs(line.slope) <= line.slope_se:
            # A zero point that never saw air has only its own noise to be judged by.
            return True
        error_of_mean = line.scatter / math.sqrt(line.count)
        return abs(line.slope) + line.slope_se <= _SLOPE * scale and error_of_mean <= _ERROR_OF_NOISY_MEAN * scale


def _final_windows(rows: Array) -> list[Array]:
    """Return the runs of latest rows that are long enough to judge, shortest first."""
    times = rows[:, 0]
    first = min(int(np.searchsorted(times, times[-1] - 1 + 1e-9, side="right")) - 1, len(rows) - _FEWEST_SAMPLES)
    if first < 0:
        return []
    length = len(rows) - first
    # A longer window must not reach back into the probe's first response.
    longer = (rows[-length * multiple :] for multiple in _WINDOW_MULTIPLES[1:] if length * multiple <= len(rows))
    return [rows[first:], *(window for window in longer if window[0, 0] >= 1.5)]


def _temperature_is_steady(window: Array) -> bool:
    known = window[np.isfinite(window[:, 2])]
    return len(known) < 3 or abs(_fit_line(known[:, 0], known[:, 2]).slope) <= _TEMPERATURE_SLOPE
