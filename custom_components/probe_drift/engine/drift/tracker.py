"""Follow one coefficient through its measurements with a Gaussian sum filter.

Every hypothesis k of `process` has a Kalman filter and a weight w. A measurement y gives each filter the innovation
e = y − m₀, of variance S = P₀₀ + R, and may be one of three things:

    ordinary      w·N(e; 0, S)·(1 − the chances below)
    an outlier    w·N(e; 0, S + J)·its chance            J is added to R
    after a step  w·N(e; 0, S + J)·its chance            J is added to P₀₀

J is the variance of such an event. Each explanation is a branch, with its own bank of filters and these products,
normalised, as its weights. Only the few likeliest branches live on, so the work for a measurement is constant.

A row's forecast is `summarise` of its branches, within two limits. Its reach is how far the value has lately moved.
Its least rate of variance is what recent misses have shown, for a probe that is wilder than any hypothesis.

This is Magill's multiple-model estimator (1965) within Harrison and Stevens's multi-process model ("Bayesian
forecasting", 1976), pruned as in multiple hypothesis tracking.
"""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from .forecast import Mixture, summarise
from .priors import Prior
from .process import MEAN, SLOPE, VALUE, predict, restart, start, transitions, update
from .segments import Floats
from .series import FIRST_PACE, Series

_MOST_BRANCHES = 4
_LEAST_ODDS = 0.02
# An event is settled for good once this many more sittings have been seen.
_SETTLED_AFTER = 3
# The prior chances of a step and of an outlier count for as much as this many of the probe's own sittings.
_PRIOR_SITTINGS = 20
# A probe changes character, as when it starts to fail. So at each sitting the evidence for each hypothesis fades to
# this power, and with this chance it is void, which keeps any hypothesis from being ruled out for good.
_MEMORY, _CHANGE = 0.95, 0.003
# The first gap tells how fast the owner expects drift. One of fewer days than this is a second try, and does not.
_SAME_DAY = 0.75
# No gap counts for more than this many usual ones.
_LONGEST_GAP = 10.0
# A step is this much likelier after a fresh start: the probe may be settling, or that start was itself an outlier.
_AFTER_START = 3.0
# And this much where the readings have shown one.
_WHERE_SEEN = 100.0
# A measurement this many standard deviations from the forecast shows that the hypotheses do not cover the probe.
_MISSED = 2.5
_FORECASTS_AT_ONCE = 48


class Event(NamedTuple):
    """A surprising measurement, explained as a step before it or else as an outlier, of the variance J."""

    sitting: int
    is_step: bool
    upward: bool
    variance: float


class Branch(NamedTuple):
    """One explanation of the measurements so far: a state shaped (3, 4, hypotheses), and weights shaped (hypotheses,).

    The weights of all branches together sum to one.
    """

    state: Floats
    weights: Floats
    events: tuple[Event, ...] = ()
    # Outliers down and up, then steps down and up.
    counts: tuple[int, ...] = (0, 0, 0, 0)


class _Candidate(NamedTuple):
    chance: float
    weights: Floats
    parent: Branch
    miss: float
    event: Event | None


class Tracker:
    """The forward pass over a series. `steps_seen` are the sittings before which the readings showed a step."""

    def __init__(self, prior: Prior, series: Series, *, forgets: bool = True, steps_seen: Collection[int] = ()) -> None:
        self._prior, self._series, self._forgets = prior, series, forgets
        self.branches = [Branch(start(prior.hypotheses), prior.weights(FIRST_PACE))]
        # The share of the trend that each fresh start keeps, by sitting.
        self.trend_kept: dict[int, float] = {}
        self._lasting_slopes, movements = series.trends()
        # A forecast goes no further than the value has been seen to go.
        self._reaches = np.minimum(movements, prior.reach)
        # The innovation of each row that even the branch that explains it best has missed, and else 0.
        self._misses = np.zeros(len(series.days))
        previous = series.previous
        self._gaps = series.days - series.days[previous]
        # An unusually long gap has left more time for a step.
        self._step_factors = np.clip(self._gaps / series.pace[previous], 1.0, _LONGEST_GAP)
        self._step_factors[series.new_level[previous]] *= _AFTER_START
        self._step_factors[list(steps_seen)] = _WHERE_SEEN

    def run(self) -> Iterator[int]:
        """Take in the rows one by one, and yield the number of each once `branches` is the posterior there."""
        series, hypotheses = self._series, self._prior.hypotheses
        latest = -1
        for row, (sitting, move) in enumerate(zip(series.sitting.tolist(), transitions(self._gaps), strict=True)):
            # A later row of the same sitting replaces the earlier one, so it starts from the same posterior.
            if sitting != latest:
                before, latest = self.branches, sitting
            if sitting == 1 and self._gaps[row] > _SAME_DAY:
                before = [Branch(before[0].state, self._prior.weights(float(self._gaps[row])))]
            own = move @ hypotheses.loadings
            predicted = [Branch(predict(b.state, own), b.weights, b.events, b.counts) for b in before]
            take = self._restart if series.new_level[row] else self._update
            self.branches = take(predicted, row, float(series.values[row]), hypotheses.noise(series.noise[row]))
            yield row

    def forecasts(self) -> Floats:
        """Run, and return the forecast from each row, shaped (rows, 23): see `forecast`."""
        paces = np.maximum(self._series.pace, self._prior.horizon)
        mixtures = (
            Mixture([b.state for b in self.branches], [b.weights for b in self.branches], paces[row])
            for row in self.run()
        )
        batches = iter(lambda: list(islice(mixtures, _FORECASTS_AT_ONCE)), [])
        moments = np.vstack([summarise(batch, self._prior.hypotheses) for batch in batches])
        return np.column_stack([moments, self.limits()])

    def limits(self) -> Floats:
        """Return the least rate and the reach of the forecast from each row, shaped (rows, 2), after the run."""
        unexplained = np.maximum(self._misses**2 - self._prior.scatter(self._series.noise), 0.0)
        return np.column_stack([self._series.habitual(unexplained), self._reaches])

    def weights(self) -> Floats:
        """Return the posterior, shaped (branches, hypotheses)."""
        return np.array([branch.weights for branch in self.branches])

    def chance_of_outlier(self) -> float:
        """Return the chance that the last sitting was an outlier, after the run."""
        last = int(self._series.sitting[-1])
        return sum(float(branch.weights.sum()) for branch in self.branches if _verdict(branch, last) == [False])

    def _restart(self, branches: list[Branch], row: int, value: float, noise: Floats) -> list[Branch]:
        """Start the level afresh after maintenance, with no more of the slope than the segment inherits."""
        slope = sum(float(branch.weights @ branch.state[SLOPE, MEAN]) for branch in branches)
        kept = float(np.clip(self._lasting_slopes[row] / slope, 0.0, 1.0)) if abs(slope) > 1e-12 else 0.0
        self.trend_kept[int(self._series.sitting[row])] = kept
        return [b._replace(state=restart(b.state, value, noise, self._prior.hypotheses, kept)) for b in branches]

    def _update(self, branches: list[Branch], row: int, value: float, noise: Floats) -> list[Branch]:
        """Split each branch by the three explanations of a measurement, and update the likeliest."""
        candidates = [item for branch in branches for item in self._explain(branch, row, value, noise)]
        candidates.sort(key=lambda item: -item.chance)
        best, settled = candidates[0], int(self._series.sitting[row]) - _SETTLED_AFTER
        self._misses[row] = best.miss
        verdict = _verdict(best.parent, settled)
        kept = [
            item
            for item in candidates
            if item.chance > _LEAST_ODDS * best.chance and _verdict(item.parent, settled) == verdict
        ][:_MOST_BRANCHES]
        total = sum(item.chance for item in kept)
        return [_follow(item, value, noise, total) for item in kept]

    def _explain(self, branch: Branch, row: int, value: float, noise: Floats) -> list[_Candidate]:
        """Return the three explanations of a measurement: ordinary, an outlier, and after a step."""
        weights, sitting = branch.weights, int(self._series.sitting[row])
        mass = float(weights.sum())
        if self._forgets:
            weights = weights**_MEMORY
            weights *= (1 - _CHANGE) * mass / float(weights.sum())
            weights += _CHANGE * mass / len(weights)
        innovation = value - branch.state[VALUE, MEAN]
        typical = float(weights @ innovation) / mass
        upward = typical > 0
        # No event is too large to be one: a changed unit must not be mistaken for fast drift.
        size = max(self._prior.event_size**2, typical**2)
        variance, exponent = branch.state[VALUE, VALUE] + noise, -0.5 * innovation * innovation
        ordinary, unusual = (weights * np.exp(exponent / s) / np.sqrt(s) for s in (variance, variance + size))
        ordinary_chance, unusual_chance = float(ordinary.sum()), float(unusual.sum())
        miss = typical if typical**2 * mass > _MISSED**2 * float(weights @ variance) else 0.0

        # The posterior means of the four chances, under a Dirichlet prior.
        rates = [
            (_PRIOR_SITTINGS * chance + count) / (_PRIOR_SITTINGS + sitting)
            for chance, count in zip((*self._prior.outlier, *self._prior.step), branch.counts, strict=True)
        ]
        step_rate = rates[2 + upward] * float(self._step_factors[row])
        return [
            _Candidate((1 - sum(rates)) * ordinary_chance, ordinary, branch, miss, None),
            # Twice the rate, since each direction has half of the bell curve.
            _Candidate(2 * rates[upward] * unusual_chance, unusual, branch, miss, Event(sitting, False, upward, size)),
            _Candidate(2 * step_rate * unusual_chance, unusual, branch, miss, Event(sitting, True, upward, size)),
        ]


def _follow(candidate: _Candidate, value: float, noise: Floats, total: float) -> Branch:
    """Return the branch that a candidate becomes, out of candidates whose chances add up to `total`."""
    state, _, events, counts = candidate.parent
    if (event := candidate.event) is not None:
        events = (*events, event)
        counts = tuple(count + (kind == 2 * event.is_step + event.upward) for kind, count in enumerate(counts))
        if event.is_step:
            state = state.copy()
            state[VALUE, VALUE] += event.variance
        else:
            noise = noise + event.variance
    weights = candidate.weights * (candidate.chance / total / candidate.weights.sum())
    return Branch(update(state, value, noise), weights, events, counts)


def _verdict(branch: Branch, sitting: int) -> list[bool]:
    """Return how a branch explains a recent sitting: [] as ordinary, [False] as an outlier, [True] as a step."""
    return [event.is_step for event in branch.events[-_SETTLED_AFTER:] if event.sitting == sitting]
