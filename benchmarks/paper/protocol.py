"""The paper's two experiments. Each function runs one repeat, and returns mean squared errors."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from probe_drift import Calibration, Mode
from probe_drift.drift import DriftModel, fit
from probe_drift.oxygen.priors import PRIORS
from probe_drift.schedule.budget import Measure, ScheduleSettings

from ..probes import HOUR, Floats
from ..schedule import follow
from .tank import CYCLE, TIMES, Electrode

INTERVALS = range(10, 101, 10)
BUDGETS = range(10, 61, 10)
RATES = (0.0, 0.05, 0.1, 0.2, 0.4)
MODES: tuple[Mode, ...] = ("offline", "online")
_KERNELS = {"RBF": "rbf", "RQ": "rq", "Matérn": "matern"}
# Each model's name and its length in seconds. The first is the yardstick.
CONTESTANTS: dict[str, tuple[str, float | None]] = {
    "stepwise": ("stepwise", None),
    "linear": ("linear", None),
    **{f"{k}-{hours}": (_KERNELS[k], hours * HOUR) for k, hours in product(_KERNELS, (50, 100, 200, 400))},
    "adaptive": ("adaptive", None),
}
SCHEDULES = {
    "Matérn-200, published measure": ("matern", Measure.PUBLISHED),
    "adaptive, forecast measure": ("adaptive", Measure.FORECAST),
}
_LONGEST_INTERVAL = 100 * HOUR
# Neighbouring readings share their error, so a sample of them scores as well as all.
_SCORED = slice(None, None, 7)


def corrections(rng: np.random.Generator, probe: Electrode, interval: float) -> Floats:
    """Calibrate every `interval` hours. The result is shaped (contestants, modes)."""
    log: list[Calibration] = []
    time = _first_time(rng, interval)
    while calibration := probe.first_calibration(rng, time):
        log.append(calibration)
        time = calibration.time + interval * HOUR
    drifts = (fit(log, model, length=length, priors=PRIORS) for model, length in CONTESTANTS.values())
    return np.array([[_error(probe, drift, mode) for mode in MODES] for drift in drifts])


def schedules(rng: np.random.Generator, probes: Sequence[Electrode], budget: float) -> Floats:
    """Share out one calibration a probe every `budget` hours.

    The result is shaped (schedules, rates, 2): the error of the whole network, and the count of calibrations.
    """
    time = _first_time(rng, budget)
    first = [item for probe in probes if (item := probe.first_calibration(rng, time))]
    results = []
    for (model, measure), rate in product(SCHEDULES.values(), RATES):
        settings = ScheduleSettings(budget * HOUR, _LONGEST_INTERVAL, rate, measure, tolerance=None)
        logs, _ = follow(first, lambda number, now: probes[number].calibrate(rng, now), TIMES[-1], settings, model)
        errors = [
            _error(probe, fit(log, model, priors=PRIORS), "online") for probe, log in zip(probes, logs, strict=True)
        ]
        results.append([np.mean(errors), sum(map(len, logs))])
    return np.array(results).reshape(len(SCHEDULES), len(RATES), 2)


def _first_time(rng: np.random.Generator, interval: float) -> float:
    return rng.uniform(CYCLE, min(50, interval) * HOUR)


def _error(probe: Electrode, drift: DriftModel, mode: Mode) -> float:
    times = TIMES[_SCORED]
    misses = drift.correct(times, probe.raw[_SCORED], mode).value - probe.reference[_SCORED]
    return float(np.nanmean(misses[times >= drift.calibrations[0].time] ** 2))
