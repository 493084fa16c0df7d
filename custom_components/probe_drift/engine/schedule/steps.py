"""In hindsight, the hour at which a probe made the step that a calibration found."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .levels import DAY, HOUR, Found, Levels

# The days before an interval from which the water's usual change in a day is learned too.
LEAD = 7 * DAY
# A step is placed only if the readings show this share of it, and it is this many times their median change in a day.
_SHOWN, _CLEAR = 0.6, 5.0


def steps_shown(levels: Levels, found: Sequence[Found]) -> tuple[float, ...]:
    """Return the times of the steps that both the online `levels` and the errors `found` by calibrations bear out."""
    # Without the calibrations' own jumps, the levels show only what the probe and the water did.
    removed = np.append(0, np.cumsum(np.nan_to_num([each.removed for each in found])))
    passed = np.searchsorted([each.time for each in found], levels.times, "right")
    unbroken = Levels(levels.times, levels.values + removed[passed])
    steps = (_step(unbroken, start.time, end.time, end.error) for start, end in pairwise(found) if abs(end.error) > 1)
    return tuple(time for time in steps if time is not None)


def _step(levels: Levels, start: float, end: float, size: float) -> float | None:
    """For a day after a step, each hour differs by its size from the same hour of the day before."""
    ends = HOUR * np.arange((start - LEAD) // HOUR, end // HOUR + 1)
    hourly = levels.hourly(ends)
    shares, starts = (hourly[24:] - hourly[:-24]) / size, ends[24:] - HOUR
    count, total = (np.convolve(row, np.ones(24))[23:] for row in (np.isfinite(shares), np.nan_to_num(shares)))
    # The log likelihood ratio of a step against none, but for a factor.
    evidence = np.where((starts > start) & np.isfinite(shares), total - count / 2, 0)
    best = int(evidence.argmax())
    shown = total / np.maximum(count, 1)
    if evidence[best] > 0 and shown[best] > max(_SHOWN, _CLEAR * np.median(np.abs(shown[count > 0]))):
        return float(starts[best])
    return None
