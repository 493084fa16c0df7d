"""How fast a probe follows a step, from the approach that each calibration point makes anyway."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Time constants in a response time, which is the time to 98 % of a step.
TIME_CONSTANTS = math.log(50)
_CANDIDATES = np.geomspace(0.1, 600.0, 120)
_FEWEST_SAMPLES = 6
# The step must stand this far above the misfit, and be this share of the scale.
_LEAST_CLARITY = 10.0
_LEAST_STEP = 0.03


class Approach(NamedTuple):
    """A probe's response time in seconds, and how far its signal still had to go at the last sample."""

    response_time: float
    remaining: float


def fit_approach(curve: Sequence[tuple[float, float]], scale: float) -> Approach | None:
    """Fit signal = level + step × exp(−t / τ) to (seconds, signal) pairs, or return None if they show no such step.

    Any stretch of an exponential has the same τ, so it does not matter when the probe was moved, as long as that was
    before the curve's steepest part. For each candidate τ the other two terms are a linear least-squares fit.
    """
    if len(curve) < _FEWEST_SAMPLES:
        return None
    times, signal = np.array(curve).T
    start = int(np.abs(np.diff(signal)).argmax())
    # Part of the largest change may be the wait before the probe was moved.
    start += start > 0
    times, signal = times[start:] - times[start], signal[start:]
    if len(times) < _FEWEST_SAMPLES:
        return None
    decay = np.exp(-times / _CANDIDATES[:, None])
    centred, rise = decay - decay.mean(axis=1, keepdims=True), signal - signal.mean()
    steps = centred @ rise / np.maximum((centred**2).sum(axis=1), 1e-300)
    misfits = ((rise - steps[:, None] * centred) ** 2).mean(axis=1)
    best = int(misfits.argmin())
    tau, seen = float(_CANDIDATES[best]), abs(steps[best]) * (1 - decay[best, -1])
    # Samples that are further apart than τ, or end before it, do not pin it down.
    resolved = times[1] <= 1.5 * tau <= times[-1]
    if not resolved or seen < max(_LEAST_CLARITY * math.sqrt(misfits[best]), _LEAST_STEP * scale):
        return None
    return Approach(TIME_CONSTANTS * tau, float(abs(steps[best]) * decay[best, -1]))
