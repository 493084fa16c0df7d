"""The published protocol: draw calibrations from a reference at set intervals, and score each model on the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...drift import MODELS, Mode, fit
from ...drift.calibration import Calibration
from .pairs import Indices, Pairs
from .signals import DAY, HOUR, EvaluationError

PUBLISHED_INTERVALS = HOUR * np.arange(10, 101, 10)
MODES: tuple[Mode, ...] = ("online", "offline")

_LONGER_INTERVALS = DAY * np.array([1, 2, 4, 7, 14, 28, 56, 91, 182, 365, 730])
_MOST_CALIBRATIONS = 500
_LATEST_FIRST = 50 * HOUR
_MOST_SCORED = 2000


class Contestant(NamedTuple):
    """A drift model, with a kernel's length in seconds if that is not the paper's."""

    model: str
    length: float | None = None


CONTESTANTS: Mapping[str, Contestant] = {model: Contestant(model) for model in MODELS}


class Score(NamedTuple):
    """The mean squared error, and the error that 95 % of readings stayed within, in the reference's unit."""

    mse: float
    error_95: float


@dataclass(frozen=True, slots=True)
class Outcome:
    """How the contestants did at one interval, with `calibrations` in an average run."""

    interval: float
    calibrations: float
    scores: Mapping[Mode, Mapping[str, Score]]


def usual_intervals(pairs: Pairs) -> list[float]:
    """Return the published intervals, or longer ones for a long record, as far as the record has room for them."""
    brief = pairs.duration < 40 * DAY and pairs.window <= 10 * HOUR
    intervals = PUBLISHED_INTERVALS if brief else _LONGER_INTERVALS
    shortest = max(pairs.window, pairs.duration / 100, 2 * pairs.truth.step)
    fitting = intervals[(intervals >= shortest) & (intervals <= pairs.duration / 3)]
    if not len(fitting):
        raise EvaluationError(
            f"The files overlap for {pairs.duration / HOUR:.3g} h, which is too short to compare intervals "
            f"when each calibration takes {pairs.window / HOUR:.3g} h."
        )
    return [float(interval) for interval in fitting]


def compare(
    pairs: Pairs,
    intervals: Sequence[float],
    repeats: int,
    advance: Callable[[], object],
    contestants: Mapping[str, Contestant] = CONTESTANTS,
) -> list[Outcome]:
    """Return the outcome at each interval. `advance` is called after each repeat. The same data gives the same."""
    for interval in intervals:
        if not pairs.duration / _MOST_CALIBRATIONS <= interval <= pairs.duration / 2:
            raise EvaluationError(
                f"The files overlap for {pairs.duration / HOUR:.4g} h, so an interval must be from "
                f"{pairs.duration / _MOST_CALIBRATIONS / HOUR:.3g} to {pairs.duration / 2 / HOUR:.4g} h."
            )
    return [_outcome(pairs, interval, repeats, advance, contestants) for interval in intervals]


def first_start(pairs: Pairs, rng: np.random.Generator, interval: float) -> float:
    """Return when the window of a run's first calibration begins."""
    return float(pairs.truth.times[0] + rng.uniform(0, min(_LATEST_FIRST, interval)))


def first_possible(pairs: Pairs, rng: np.random.Generator, start: float) -> tuple[Calibration, Indices, float] | None:
    """Return the first calibration from `start` on, its readings and its window's start. In a gap it has to wait."""
    times = pairs.truth.times
    while (first := np.searchsorted(times, start)) < len(times):
        if found := pairs.calibrate(rng, start):
            return *found, start
        start = max(start + pairs.window / 4, times[first])
    return None


def _outcome(
    pairs: Pairs, interval: float, repeats: int, advance: Callable[[], object], contestants: Mapping[str, Contestant]
) -> Outcome:
    rng = np.random.default_rng(round(interval))
    errors: dict[Mode, dict[str, list[NDArray[np.float64]]]] = {mode: {} for mode in MODES}
    counts = []
    for _ in range(repeats):
        calibrations, scored = _schedule(pairs, rng, interval)
        if len(calibrations) > 1 and len(scored):
            counts.append(len(calibrations))
            for name, (model, length) in contestants.items():
                drift = fit(calibrations, model, length=length, priors=pairs.priors)
                # Interpolation needs the next calibration, so online it is the same as holding the last one.
                for mode in MODES[model == "linear" :]:
                    errors[mode].setdefault(name, []).append(pairs.errors(drift, mode, scored))
        advance()
    if not counts:
        raise EvaluationError(
            f"At an interval of {interval / HOUR:.4g} h, the files do not give two calibrations and readings to "
            "test them on. Check that the probe's column follows the reference's."
        )
    scores = {mode: {name: _score(np.concatenate(runs)) for name, runs in errors[mode].items()} for mode in MODES}
    return Outcome(interval, float(np.mean(counts)), scores)


def _schedule(pairs: Pairs, rng: np.random.Generator, interval: float) -> tuple[list[Calibration], Indices]:
    """Return one run's calibrations, and the readings to score: those not used in one, while none is overdue."""
    calibrations: list[Calibration] = []
    covered, used = np.zeros((2, len(pairs.truth.times)), bool)
    start = first_start(pairs, rng, interval)
    while found := first_possible(pairs, rng, start):
        calibration, drawn, start = found
        calibrations.append(calibration)
        used[drawn] = True
        start += interval
        covered[pairs.truth.between(calibration.time, start + pairs.window)] = True
    scored = np.flatnonzero(covered & ~used)
    return calibrations, scored if len(scored) <= _MOST_SCORED else rng.choice(scored, _MOST_SCORED, replace=False)


def _score(errors: NDArray[np.float64]) -> Score:
    # A reading that a model cannot correct counts as infinitely wrong.
    sizes = np.where(np.isnan(errors), np.inf, np.abs(errors))
    return Score(float(np.mean(sizes**2)), float(np.quantile(sizes, 0.95, method="higher")))
