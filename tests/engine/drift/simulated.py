"""Calibrations for the tests of the drift models."""

from functools import partial

import numpy as np

from probe_drift import Calibration, correct, drift
from probe_drift.oxygen.priors import PRIORS

DAY = 86400.0
START = 1.75e9
BASELINE = 10.0

fit = partial(drift.fit, priors=PRIORS)


def at(days):
    return START + np.asarray(days, dtype=float) * DAY


def calibration(day, sensitivity, baseline=BASELINE, *, measured=True):
    """Return a calibration with the errors of five samples at each of 0 and 100 %."""
    return Calibration(float(at(day)), baseline, sensitivity, 1.3, 0.019, -0.018, baseline_measured=measured)


def series(sensitivities, gap=7.0, repeatability=0.0, seed=0):
    rng = np.random.default_rng(seed)
    return [calibration(n * gap, s * (1 + repeatability * rng.normal())) for n, s in enumerate(sensitivities)]


def ageing(count, gap=7.0, per_day=-0.002, seed=0):
    return series(16 * np.exp(per_day * gap * np.arange(count)), gap, 0.01, seed)


def read(calibrations, days, sensitivity=16.0, level=100.0, **options):
    """Correct the signal that a probe of the given true sensitivity gives at `level`."""
    times = at(days)
    return correct(times, np.broadcast_to(BASELINE + sensitivity * level, times.shape), calibrations, **options)
