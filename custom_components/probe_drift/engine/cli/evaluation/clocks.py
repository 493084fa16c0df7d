"""How far a reference's clock is from a probe's: correlation in windows, then a fitted drift with jumps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from .signals import HOUR, Signal

_SHORTEST_WINDOW = 5 * HOUR
_LEAST_CORRELATION = 0.8
_AS_GOOD = 0.03
_LEAST_WEIGHT = 0.2
_FEWEST_WINDOWS = 5
_FEWEST_BETWEEN_JUMPS = 3
_MOST_JUMPS = 20
# In standard deviations: what makes a jump or an offset real, and a window a stray.
_SIGNIFICANT = 6.0
_GRID_PER_STEP = 4
# A bell as wide as the step between readings. Without it the offsets gather halfway between readings, where
# interpolation happens to average the noise away.
_BELL = np.exp(-0.5 * np.linspace(-3, 3, 6 * _GRID_PER_STEP + 1) ** 2)


class Jump(NamedTuple):
    """A step of `size` seconds, somewhere from `earliest` to `latest`."""

    earliest: float
    latest: float
    size: float


@dataclass(frozen=True, slots=True)
class Clock:
    """The seconds by which the reference's clock is ahead: `offset` at `start`, then `rate` more each second.

    It was measured from `start` to `end`, in `windows` of the `tried`, which scatter about it by `scatter` seconds.
    """

    start: float
    end: float
    offset: float
    rate: float
    jumps: tuple[Jump, ...]
    windows: int
    tried: int
    scatter: float

    def ahead(self, times: Array) -> Array:
        """Return how far ahead the reference's clock is, or NaN where a jump may or may not have happened yet."""
        seconds = self.offset + self.rate * (np.clip(times, self.start, self.end) - self.start)
        for jump in self.jumps:
            seconds += np.where(times < jump.earliest, 0.0, np.where(times > jump.latest, jump.size, np.nan))
        return seconds


class _Offsets(NamedTuple):
    """Each window's middle, its offset, and a weight in proportion to one over the offset's standard deviation."""

    times: Array
    seconds: Array
    weights: Array

    def only(self, chosen: NDArray[np.bool_]) -> "_Offsets":
        return _Offsets(*(array[chosen] for array in self))


def align(probe: Signal, reference: Signal, cycle: float) -> Clock | None:
    """Return the reference's clock against the probe's, or None if the signals do not show a difference.

    Offsets of up to half a cycle are found. Beyond that, one cycle could be taken for another.
    """
    window = max(cycle, _SHORTEST_WINDOW)
    reach = cycle / 2
    step = max(probe.step, reference.step, window / 300)
    if step > window / 10:
        return None
    starts = probe.times[0] + window * np.unique((probe.times - probe.times[0]) // window)
    found = [row for start in starts if (row := _offset(probe, reference, start, window, reach, step))]
    # A few windows that correlate by chance say nothing.
    tried = max(int(np.isfinite(reference.at(starts + window / 2)).sum()), len(found))
    if len(found) < max(_FEWEST_WINDOWS, tried / 5):
        return None
    times, seconds, weights = np.array(found).T
    return _fit(_Offsets(times, seconds, np.minimum(weights / np.median(weights), 1.5)), window, step / 100, tried)


def _offset(
    probe: Signal, reference: Signal, start: float, window: float, reach: float, step: float
) -> tuple[float, float, float] | None:
    """Return a row of `_Offsets` for one window, if its correlation has a clear peak."""
    grain = step / _GRID_PER_STEP
    count, lags, margin = int(window / grain), int(reach / grain), len(_BELL) // 2
    own, other = (
        np.convolve(signal.at(start + grain * np.arange(-extra, count + extra)), _BELL, "valid")
        for signal, extra in ((probe, margin), (reference, margin + lags))
    )
    # An amplifier may turn the signal upside down.
    correlation = np.abs(_correlation(own, other))
    inner = correlation[1:-1]
    peaks = 1 + np.flatnonzero((inner > correlation[:-2]) & (inner >= correlation[2:]) & (inner >= _LEAST_CORRELATION))
    if not len(peaks):
        return None
    # A rhythm fits again a beat later, so of peaks that are about as good the nearest wins.
    peaks = peaks[correlation[peaks] >= correlation[peaks].max() - _AS_GOOD]
    peak = int(peaks[np.argmin(np.abs(peaks - lags))])
    shift, weight = _fine_shift(own, other[peak - 1 : peak + count + 1])
    return start + window / 2, (peak - lags + shift) * grain, weight


def _fine_shift(own: Array, other: Array) -> tuple[float, float]:
    """Return the rest of the lag in steps of the grid, and its weight. `other` has one more value at each end.

    A small lag adds a multiple of the slope. The probe's gain may drift meanwhile, which would pass for a lag too.
    """
    level, slope = other[1:-1], (other[2:] - other[:-2]) / 2
    design = np.column_stack([level, slope, level * np.linspace(-1, 1, len(own)), np.ones(len(own))])
    known = np.isfinite(own + level + slope)
    solution = np.linalg.lstsq(design[known], own[known])[0]
    misfit = max(float(np.std(own[known] - design[known] @ solution)), 1e-3 * float(np.std(own[known])))
    return solution[1] / solution[0], abs(solution[0]) * float(np.linalg.norm(slope[known])) / misfit


def _moves(values: Array) -> bool:
    return bool(len(values) and np.ptp(values) > 1e-9 * np.abs(values).max())


def _correlation(short: Array, long: Array) -> Array:
    """Return Pearson's r at each position of `short` along `long`, or NaN where gaps leave under half of it."""
    has_x, has_y = np.isfinite(short), np.isfinite(long)
    if not (_moves(short[has_x]) and _moves(long[has_y])):
        return np.full(len(long) - len(short) + 1, np.nan)
    x, y = np.nan_to_num(short - short[has_x].mean()), np.nan_to_num(long - long[has_y].mean())
    in_x, in_y = has_x.astype(float), has_y.astype(float)
    count, sum_x, sum_y = np.correlate(in_y, in_x), np.correlate(in_y, x), np.correlate(y, in_x)
    spreads = (count * np.correlate(in_y, x * x) - sum_x**2) * (count * np.correlate(y * y, in_x) - sum_y**2)
    usable = (count >= len(short) / 2) & (spreads > 0)
    return np.asarray((count * np.correlate(y, x) - sum_x * sum_y) / np.sqrt(np.where(usable, spreads, np.nan)))


def _fit(offsets: _Offsets, window: float, finest: float, tried: int) -> Clock | None:
    """Fit one rate, which is the crystal's, and as many jumps as the offsets prove."""
    changes = np.diff(offsets.seconds)
    changes -= np.median(changes)
    changes /= np.hypot(1 / offsets.weights[1:], 1 / offsets.weights[:-1])
    noise = max(1.4826 * float(np.median(np.abs(changes))), finest)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(offsets.seconds, 2, "reflect"), 5)
    # A running median follows a jump but not a stray. The ends are spared, where the rate alone pulls it away.
    stray = np.abs(offsets.seconds - np.median(around, axis=1)) * offsets.weights > _SIGNIFICANT * noise
    stray[[0, -1]] = False
    # Nor do windows count that fit far worse than the usual one, as do those with a large jump inside.
    stray |= offsets.weights < _LEAST_WEIGHT
    while len((offsets := offsets.only(~stray)).times) >= _FEWEST_WINDOWS:
        breaks = _breaks(offsets, noise)
        lengths = np.diff([0, *breaks, len(offsets.times)])
        # A window that straddles a jump, or any other stray, ends up between two breaks of its own.
        stray = np.repeat(lengths < _FEWEST_BETWEEN_JUMPS, lengths)
        if not stray.any():
            return _clock(offsets, breaks, window, noise, tried)
    return None


def _design(offsets: _Offsets, breaks: list[int]) -> Array:
    index = np.arange(len(offsets.times))
    columns = [np.ones(len(index)), (offsets.times - offsets.times[0]) / HOUR, *(index >= at for at in breaks)]
    return np.column_stack(columns) * offsets.weights[:, None]


def _misfit(offsets: _Offsets, breaks: list[int]) -> tuple[Array, Array]:
    """Return the weighted residuals, and an orthonormal basis of what was fitted."""
    basis = np.linalg.qr(_design(offsets, breaks))[0]
    target = offsets.seconds * offsets.weights
    return target - basis @ (basis.T @ target), basis


def _breaks(offsets: _Offsets, noise: float) -> list[int]:
    """Return the windows before which the offset jumps: add the best while one helps, then drop the needless."""

    def from_each_on(values: Array) -> Array:
        return np.cumsum(values[::-1], axis=0)[::-1]

    breaks: list[int] = []
    weights, worthwhile = offsets.weights, (_SIGNIFICANT * noise) ** 2
    for _ in range(_MOST_JUMPS):
        residuals, basis = _misfit(offsets, breaks)
        unexplained = from_each_on(weights**2) - np.sum(from_each_on(basis * weights[:, None]) ** 2, axis=1)
        gains = from_each_on(residuals * weights) ** 2 / np.where(unexplained > 1e-9, unexplained, np.inf)
        if gains.max() < worthwhile:
            break
        breaks.append(int(np.argmax(gains)))
    for at in breaks.copy():
        others = [other for other in breaks if other != at]
        if np.sum(_misfit(offsets, others)[0] ** 2) - np.sum(_misfit(offsets, breaks)[0] ** 2) < worthwhile:
            breaks = others
    return sorted(breaks)


def _clock(offsets: _Offsets, breaks: list[int], window: float, noise: float, tried: int) -> Clock | None:
    design, target = _design(offsets, breaks), offsets.seconds * offsets.weights
    solution = np.linalg.lstsq(design, target)[0]
    if np.linalg.norm(design @ solution) < _SIGNIFICANT * noise:
        return None
    offset, hourly, *sizes = solution.tolist()
    starts, ends = (offsets.times - window / 2).tolist(), (offsets.times + window / 2).tolist()
    return Clock(
        start=starts[0],
        end=ends[-1],
        offset=offset - hourly / HOUR * window / 2,
        rate=hourly / HOUR,
        jumps=tuple(Jump(starts[at - 1], ends[at], size) for at, size in zip(breaks, sizes, strict=True)),
        windows=len(starts),
        tried=tried,
        scatter=float(np.sqrt(np.sum((target - design @ solution) ** 2) / np.sum(offsets.weights**2))),
    )
