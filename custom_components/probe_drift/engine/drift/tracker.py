"""Follow one coefficient through its calibrations, weighing hypotheses and rival branches of any surprise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .forecast import summarise
from .priors import Prior
from .process import MEAN, SLOPE, VALUE, advance, fade_trend, observe, restart, start, transitions
from .segments import Flags, Floats

_MOST_BRANCHES = 4
_LEAST_ODDS = 0.02
# A surprise is settled for good once this many more calibrations have been seen.
_SETTLED_AFTER = 3
# The prior chances of a step and of a botch count for as much as this many of the probe's own calibrations.
_PRIOR_CALIBRATIONS = 20
# A probe changes character, as when it starts to fail. So at each calibration the evidence for each hypothesis fades
# to this power, and with this chance it is void, which keeps any hypothesis from being ruled out for good.
_MEMORY, _CHANGE = 0.95, 0.003
# No gap counts for more than this many usual ones.
_LONGEST_GAP = 10.0
# A step is this much likelier after a fresh start: the probe may be settling, or that start was itself botched.
_AFTER_START = 3.0
_GAPS_AT_ONCE = 64
# The days between calibrations that are expected before any have been seen.
_FIRST_PACE = 7.0


class Series(NamedTuple):
    """Measurements of one coefficient, in order of time."""

    days: Floats
    values: Floats
    noise: Floats
    new_level: Flags
    new_trend: Flags

    def pace(self, position: int) -> float:
        """Return the usual days between the measurements up to `position`."""
        return float(_FIRST_PACE + self.days[position] - self.days[0]) / (position + 1)


class Event(NamedTuple):
    """A surprising measurement, explained as a step before it or else as a botch, of the given variance."""

    position: int
    is_step: bool
    upward: bool
    variance: float


class Branch(NamedTuple):
    """One explanation of the measurements so far. The weights of all branches together sum to one."""

    state: Floats
    weights: Floats
    events: tuple[Event, ...]
    # Botches down and up, then steps down and up.
    counts: tuple[int, ...]


class _Candidate(NamedTuple):
    chance: float
    weights: Floats
    parent: Branch
    event: Event | None


class Tracker:
    """A Kalman filter for each hypothesis and branch. The work for a measurement does not grow with their number."""

    def __init__(self, prior: Prior, series: Series, *, forgets: bool = True) -> None:
        self._forgets = forgets
        self.prior, self.series = prior, series
        self.hypotheses = prior.hypotheses
        self.branches = [Branch(start(self.hypotheses), prior.weights(_FIRST_PACE), (), (0, 0, 0, 0))]
        # The share of the trend that each fresh start keeps, by position.
        self.trend_kept: dict[int, float] = {}
        self._pace = _FIRST_PACE

    def run(self) -> Iterator[int]:
        """Take in the measurements one by one, and yield the position of each."""
        series = self.series
        gaps = np.diff(series.days, prepend=series.days[0])
        for position, (value, noise) in enumerate(zip(series.values.tolist(), series.noise.tolist(), strict=True)):
            if position % _GAPS_AT_ONCE == 0:
                table = transitions(gaps[position : position + _GAPS_AT_ONCE])
            move = table[position % _GAPS_AT_ONCE] @ self.hypotheses.loadings
            total_noise = self.hypotheses.noise(noise)
            if position == 1:
                self.branches[0].weights[:] = self.prior.weights(float(gaps[1]))
            for branch in self.branches:
                advance(branch.state, move)
            if series.new_level[position]:
                self._start_afresh(position, value, total_noise)
            else:
                self._weigh(position, value, total_noise)
            self._pace = max(series.pace(position), self.prior.horizon)
            yield position

    def forecast(self) -> Floats:
        """Return the forecast from the latest measurement."""
        return summarise([branch.state for branch in self.branches], self.weights(), self.hypotheses, self._pace)

    def estimate(self) -> tuple[float, float]:
        """Return the mean and the variance of the value at the latest measurement."""
        mean = sum(float(item.weights @ item.state[VALUE, MEAN]) for item in self.branches)
        squares = [item.state[VALUE, VALUE] + (item.state[VALUE, MEAN] - mean) ** 2 for item in self.branches]
        return mean, sum(float(item.weights @ square) for item, square in zip(self.branches, squares, strict=True))

    def weights(self) -> Floats:
        """Return the posterior, shaped (branches, hypotheses)."""
        return np.array([branch.weights for branch in self.branches])

    def chance_botched(self, position: int) -> float:
        """Return the chance that the latest measurement, at `position`, was botched."""
        return sum(
            float(branch.weights.sum())
            for branch in self.branches
            if branch.events and branch.events[-1].position == position and not branch.events[-1].is_step
        )

    def _start_afresh(self, position: int, value: float, noise: Floats) -> None:
        kept = 0.0 if self.series.new_trend[position] else self._lasting_share(position)
        self.trend_kept[position] = kept
        for branch in self.branches:
            fade_trend(branch.state, self.hypotheses, kept)
            restart(branch.state, value, noise)

    def _lasting_share(self, position: int) -> float:
        """Return how much of the slope outlasts maintenance: no more than it averaged since the maintenance before.

        Steady ageing goes on, whereas the last plunge of a failing probe is what the maintenance has cured.
        """
        first, last = max(self.trend_kept), position - 1
        days = self.series.days[last] - self.series.days[first]
        expected = days * sum(float(item.weights @ item.state[SLOPE, MEAN]) for item in self.branches)
        change = self.series.values[last] - self.series.values[first]
        return 1.0 if abs(expected) < 1e-9 else float(np.clip(change / expected, 0.0, 1.0))

    def _weigh(self, position: int, value: float, noise: Floats) -> None:
        candidates = [item for branch in self.branches for item in self._explain(branch, position, value, noise)]
        candidates.sort(key=lambda item: -item.chance)
        best = candidates[0]
        kept = [
            item
            for item in candidates
            if item.chance > _LEAST_ODDS * best.chance and _agree(item.parent, best.parent, position - _SETTLED_AFTER)
        ][:_MOST_BRANCHES]
        total = sum(item.chance for item in kept)
        self.branches = [_follow(item, value, noise, total) for item in kept]

    def _explain(self, branch: Branch, position: int, value: float, noise: Floats) -> list[_Candidate]:
        """Return the three explanations of a measurement: ordinary, botched, and after a step."""
        weights = branch.weights
        mass = float(weights.sum())
        if self._forgets:
            weights = weights**_MEMORY
            weights = (1 - _CHANGE) * mass / weights.sum() * weights + _CHANGE * mass / len(weights)
        miss = value - branch.state[VALUE, MEAN]
        squared, variance = miss * miss, branch.state[VALUE, VALUE] + noise
        typical = float(weights @ miss) / mass
        upward = typical > 0
        # No event is too large to be one: a changed unit must not be mistaken for fast drift.
        size = max(self.prior.event_size**2, typical**2)
        ordinary = weights * np.exp(-0.5 * squared / variance) / np.sqrt(variance)
        variance += size
        unusual = weights * np.exp(-0.5 * squared / variance) / np.sqrt(variance)

        seen = _PRIOR_CALIBRATIONS + position
        rates = [
            (_PRIOR_CALIBRATIONS * chance + count) / seen
            for chance, count in zip((*self.prior.botch, *self.prior.step), branch.counts, strict=True)
        ]
        ordinary *= 1 - sum(rates)
        step_rate = rates[2 + upward] * self._step_factor(position)
        unusual_chance = float(unusual.sum())
        return [
            _Candidate(float(ordinary.sum()), ordinary, branch, None),
            # Twice the rate, since each direction has half of the bell curve.
            _Candidate(2 * rates[upward] * unusual_chance, unusual, branch, Event(position, False, upward, size)),
            _Candidate(2 * step_rate * unusual_chance, unusual, branch, Event(position, True, upward, size)),
        ]

    def _step_factor(self, position: int) -> float:
        """Return how much likelier than usual a step is. An unusually long gap has left more time for one."""
        series = self.series
        gaps = float(series.days[position] - series.days[position - 1]) / series.pace(position - 1)
        return min(max(gaps, 1.0), _LONGEST_GAP) * (_AFTER_START if series.new_level[position - 1] else 1.0)


def _follow(candidate: _Candidate, value: float, noise: Floats, total: float) -> Branch:
    state, _, events, counts = candidate.parent
    event = candidate.event
    if event is None:
        return Branch(observe(state, value, noise), candidate.weights / total, events, counts)
    if event.is_step:
        state = state.copy()
        state[VALUE, VALUE] += event.variance
    else:
        noise = noise + event.variance
    weights = candidate.weights * (candidate.chance / total / candidate.weights.sum())
    counts = tuple(count + (kind == 2 * event.is_step + event.upward) for kind, count in enumerate(counts))
    return Branch(observe(state, value, noise), weights, (*events, event), counts)


def _agree(first: Branch, second: Branch, position: int) -> bool:
    """Return whether two branches explain one measurement alike. They already agree on all before it."""

    def verdict(branch: Branch) -> list[bool]:
        return [event.is_step for event in branch.events[-_SETTLED_AFTER:] if event.position == position]

    return first is second or verdict(first) == verdict(second)
