"""A probe's calibrations in order, cut into segments by its maintenance."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Real
from operator import attrgetter
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .calibration import Calibration

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
_Item = TypeVar("_Item")

DAY = 86400.0
# Calibrations within this many seconds of the first are one sitting.
SITTING = 4 * 3600.0


@dataclass(frozen=True, slots=True, order=True)
class Break:
    """Maintenance, after which the sensitivity starts afresh. A calibration at the very same time comes after it.

    How fast the probe tends to drift and how repeatable its calibrations are always carry over. `keeps_baseline`
    says that its baseline does too, and `keeps_trend` that a trend does, once the last two segments have both shown it.
    """

    time: float
    keeps_baseline: bool = True
    keeps_trend: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.time, Real) or not math.isfinite(self.time):
            raise ValueError(f"A break's time must be a finite number, not {self.time!r}")


class Columns(NamedTuple):
    """The calibrations as arrays, and what starts afresh at each."""

    time: Floats
    baseline: Floats
    sensitivity: Floats
    baseline_se: Floats
    sensitivity_se: Floats
    covariance: Floats
    span: Floats
    # Whether each coefficient is news. A kept one is, when it is the only one there is.
    has_baseline: Flags
    has_sensitivity: Flags
    new_level: Flags
    new_baseline: Flags
    new_trend: Flags

    def take(self, rows: Indices) -> "Columns":
        """Return some rows, in order. What starts afresh at a row left out does so at the next one taken."""
        starts = (np.diff(np.cumsum(flags)[rows], prepend=0) > 0 for flags in self[-3:])
        return Columns._make([*(column[rows] for column in self[:-3]), *starts])


class Segments:
    """Sorted calibrations and breaks, and which calibrations bear on a given time."""

    def __init__(
        self, calibrations: Iterable[Calibration], breaks: Iterable[Break], steps: Iterable[float] = ()
    ) -> None:
        self.steps = tuple(steps)
        given = _listed(calibrations, Calibration, "calibrations")
        self.calibrations = tuple(sorted(given, key=_order))
        # A sensitivity that changes sign was rewired, whether or not anyone said so.
        rewired = [
            Break(after.time, keeps_baseline=False, keeps_trend=False)
            for before, after in pairwise(self.calibrations)
            if (before.sensitivity > 0) != (after.sensitivity > 0)
        ]
        self.breaks = tuple(sorted([*_listed(breaks, Break, "breaks"), *rewired]))
        self._break_times = [item.time for item in self.breaks]
        self.last_time = self.calibrations[-1].time if given else math.inf
        # The latest calibration holds from its own time until this one.
        self.valid_until = min((time for time in self._break_times if time > self.last_time), default=math.inf)

    @cached_property
    def sittings(self) -> int:
        """Return the number of sittings."""
        count, first = 0, -math.inf
        for item in self.calibrations:
            if item.time - first >= SITTING:
                count, first = count + 1, item.time
        return count

    def columns(self) -> Columns:
        """Return the calibrations as arrays. They are built on demand, to keep a fitted model small."""
        fields = attrgetter(*Columns._fields[:7], "baseline_measured", "sensitivity_measured")
        table = np.array([fields(item) for item in self.calibrations], dtype=float).reshape(-1, 9).T
        time, baseline, sensitivity, baseline_se, sensitivity_se, covariance, span, *measured = table
        flipped = np.diff(np.sign(sensitivity), prepend=0) != 0

        def follows(breaks: Iterable[Break]) -> Flags:
            passed = np.searchsorted([item.time for item in breaks], time, "right")
            return np.asarray((np.diff(passed, prepend=-1) > 0) | flipped)

        new_level = follows(self.breaks)
        new_baseline = follows(item for item in self.breaks if not item.keeps_baseline)
        new_trend = follows(item for item in self.breaks if not item.keeps_trend)
        return Columns(
            *(time, baseline, sensitivity, baseline_se, sensitivity_se, covariance, span),
            has_baseline=(measured[0] > 0) | new_baseline,
            has_sensitivity=(measured[1] > 0) | new_level,
            new_level=new_level,
            new_baseline=new_baseline,
            new_trend=new_trend,
        )

    def anchors(self, times: Floats, *, look_ahead: bool) -> Indices:
        """Return for each time the last calibration of its segment so far, or else with `look_ahead` the first.

        Where there is none, the index is -1.
        """
        own = np.array([item.time for item in self.calibrations])
        segments = np.append(np.searchsorted(self._break_times, own, "right"), -1)
        wanted = np.searchsorted(self._break_times, times, "right")
        after = np.searchsorted(own, times, "right")
        fallback = np.where(segments[after] == wanted, after, -1) if look_ahead else -1
        return np.where(np.isfinite(times), np.where(segments[after - 1] == wanted, after - 1, fallback), -1)

    def before(self, time: float) -> "Segments":
        """Return the segments as they stood at `time`."""
        count = bisect_right(self.calibrations, time, key=attrgetter("time"))
        return Segments(self.calibrations[:count], self.breaks)


def groups(keys: Indices) -> Iterator[tuple[int, Indices]]:
    """Yield each distinct key with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        if len(members):
            yield int(keys[members[0]]), members


def _listed(items: Iterable[_Item], kind: type[_Item], name: str) -> list[_Item]:
    if not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list of {kind.__name__} objects, not {type(items).__name__}")
    listed = list(items)
    for item in listed:
        if not isinstance(item, kind):
            raise TypeError(f"{name} must be {kind.__name__} objects, not {type(item).__name__}")
    return listed


def _order(item: Calibration) -> tuple[float | bool, ...]:
    """Order by time, and break ties by what does not depend on the raw unit or its sign."""
    gain = item.sensitivity
    errors = (item.sensitivity_se, item.baseline_se, item.covariance)
    return (item.time, not item.baseline_measured, abs(gain), item.baseline / gain, *errors, item.span, gain)
