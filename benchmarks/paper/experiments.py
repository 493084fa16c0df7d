"""The paper's two experiments, by the protocol of `probe-drift evaluate`. Each returns mean squared errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from probe_drift import Calibration, Mode
from probe_drift.cli.evaluation.pairs import Pairs
from probe_drift.cli.evaluation.protocol import PUBLISHED_INTERVALS, Contestant, compare, first_possible, first_start
from probe_drift.drift import fit
from probe_drift.schedule.budget import Measure, ScheduleSettings

from ..probes import HOUR, Floats
from ..schedule import follow
from .tank import TIMES

INTERVALS = PUBLISHED_INTERVALS / HOUR
BUDGETS = range(10, 61, 10)
RATES = (0.0, 0.05, 0.1, 0.2, 0.4)
MODES: tuple[Mode, ...] = ("offline", "online")
_KERNELS = {"RBF": "rbf", "RQ": "rq", "Matérn": "matern"}
# The first is the yardstick.
CONTESTANTS = {
    "stepwise": Contestant("stepwise"),
    "linear": Contestant("linear"),
    **{f"{k}-{hours}": Contestant(_KERNELS[k], hours * HOUR) for k, hours in product(_KERNELS, (50, 100, 200, 400))},
    "adaptive": Contestant("adaptive"),
}
SCHEDULES = {
    "Matérn-200, published measure": ("matern", Measure.PUBLISHED),
    "adaptive, forecast measure": ("adaptive", Measure.FORECAST),
}
_LONGEST_INTERVAL = 100 * HOUR
# Neighbouring readings share their error, so a sample of them scores as well as all.
_SCORED_EVERY = 7


def corrections(probe: Pairs, repeats: int, advance: Callable[[], object]) -> Floats:
    """Calibrate at each fixed interval. The result is shaped (intervals, contestants, modes)."""
    outcomes = compare(probe, PUBLISHED_INTERVALS.tolist(), repeats, advance, CONTESTANTS)
    # Online, `linear` is the same as `stepwise`, and is not run.
    return np.array(
        [
            [[each.scores[mode].get(name, each.scores[mode]["stepwise"]).mse for mode in MODES] for name in CONTESTANTS]
            for each in outcomes
        ]
    )


def schedules(rng: np.random.Generator, probes: Sequence[Pairs], budget: float) -> Floats:
    """Share out one calibration a probe every `budget` hours, in one repeat.

    The result is shaped (schedules, rates, 2): the error of the whole network, and the count of calibrations.
    """

    def calibrate(number: int, now: float) -> Calibration | None:
        found = probes[number].calibrate(rng, now - probes[number].window)
        return replace(found[0], time=now) if found else None

    start = first_start(probes[0], rng, budget * HOUR)
    first = [found[0] for probe in probes if (found := first_possible(probe, rng, start))]
    results = []
    for (model, measure), rate in product(SCHEDULES.values(), RATES):
        settings = ScheduleSettings(budget * HOUR, _LONGEST_INTERVAL, rate, measure, tolerance=None)
        logs, _ = follow(first, calibrate, TIMES[-1], settings, model)
        errors = [_error(probe, log, model) for probe, log in zip(probes, logs, strict=True)]
        results.append([np.mean(errors), sum(map(len, logs))])
    return np.array(results).reshape(len(SCHEDULES), len(RATES), 2)


def _error(probe: Pairs, log: Sequence[Calibration], model: str) -> float:
    scored = np.flatnonzero(probe.truth.times >= log[0].time)[::_SCORED_EVERY]
    return float(np.mean(probe.errors(fit(log, model, priors=probe.priors), "online", scored) ** 2))
