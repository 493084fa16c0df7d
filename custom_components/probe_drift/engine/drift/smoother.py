"""One coefficient in hindsight: the backward pass (Bryson and Frazier's form) after the tracker's forward one."""

from typing import NamedTuple

import numpy as np

from .forecast import evaluate, summarise
from .priors import Prior
from .process import MEAN, VALUE, Hypotheses, advance, fade_trend, observe, restart, start, transitions
from .segments import Floats, Indices
from .tracker import Series, Tracker

# The pairs of branch and hypothesis that stand in for the whole posterior.
_DRAWS = 96
# No round number, so that rounding cannot tip a draw from one of two equally likely hypotheses to the other.
_OFFSET = 0.4321
# The shares of each gap at which the curve is worked out, closer near the ends where it bends most.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2


class _Draws(NamedTuple):
    hypotheses: Hypotheses
    weights: Floats
    # Extra variances, shaped (measurements, draws).
    steps: Floats
    botches: Floats
    trend_kept: dict[int, float]


class _Filtered(NamedTuple):
    state: Floats
    gain: Floats
    miss: Floats
    precision: Floats


class Smoother:
    """The posterior given all measurements."""

    def __init__(self, prior: Prior, series: Series) -> None:
        self._series, self._reach = series, prior.reach
        self._pace = max(series.pace(len(series.days) - 1), prior.horizon)
        self._starts = np.flatnonzero(series.new_level)
        self._ends = np.append(self._starts[1:], len(series.days)) - 1
        self._draws = _draw(prior, series)
        # The mean and the variance at the nodes of the gap after each measurement.
        self._curves = np.zeros((2, len(series.days), len(_NODES)))
        ahead, behind = self._backward(self._forward())
        self._outward = np.array(ahead[::-1] + behind[::-1])

    def predict(self, days: Floats, anchors: Indices) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `days`, each within the segment of the measurement in `anchors`."""
        known = self._series.days
        segment = self._starts.searchsorted(anchors, "right") - 1
        first, last = self._starts[segment], self._ends[segment]
        left = known.searchsorted(days, "right") - 1
        early = left < first
        outside = early | (left >= last)
        mean, variance = np.empty((2, len(days)))

        chosen = (segment + early * len(self._starts))[outside]
        distance = np.abs(days - known[np.where(early, first, last)])[outside]
        mean[outside], variance[outside] = evaluate(self._outward, chosen, distance, self._reach)

        left = left[~outside]
        share = (days[~outside] - known[left]) / (known[left + 1] - known[left])
        position = np.interp(share, _NODES, np.arange(len(_NODES)))
        node = np.minimum(position.astype(np.intp), len(_NODES) - 2)
        low, high = self._curves[:, left, node], self._curves[:, left, node + 1]
        mean[~outside], variance[~outside] = low + (position - node) * (high - low)
        return mean, variance

    def _forward(self) -> list[_Filtered]:
        series, (hypotheses, _, steps, botches, trend_kept) = self._series, self._draws
        state, passes = start(hypotheses), []
        for position, gap in enumerate(np.diff(series.days, prepend=series.days[0])):
            state = state.copy()
            advance(state, transitions(np.array([gap]))[0] @ hypotheses.loadings)
            state[VALUE, VALUE] += steps[position]
            value, noise = series.values[position], hypotheses.noise(series.noise[position]) + botches[position]
            miss, precision = value - state[VALUE, MEAN], 1 / (state[VALUE, VALUE] + noise)
            gain = state[:, VALUE] * precision
            if series.new_level[position]:
                fade_trend(state, hypotheses, trend_kept[position])
                restart(state, value, noise)
                gain[VALUE], gain[1:], precision[:] = 1.0, 0.0, 0.0
            else:
                state = observe(state, value, noise)
            passes.append(_Filtered(state, gain, miss, precision))
        return passes

    def _backward(self, passes: list[_Filtered]) -> tuple[list[Floats], list[Floats]]:
        """Fill in the gaps, and return the forecasts out of each segment's end and out of its start, last first.

        `pull` and `firmness` are the gradient and the curvature of the later measurements' log likelihood.
        """
        series, (hypotheses, weights, _, _, trend_kept) = self._series, self._draws
        pull, firmness = np.zeros((3, len(weights))), np.zeros((3, 3, len(weights)))
        ahead, behind, pace = [], [], self._pace
        for position in reversed(range(len(passes))):
            state, gain, miss, precision = passes.pop()
            if position == len(series.days) - 1 or series.new_level[position + 1]:
                ahead.append(summarise([_smoothed(state, pull, firmness)], weights[None], hypotheses, pace))
            if series.new_level[position]:
                behind.append(summarise([_smoothed(state, pull, firmness)], weights[None], hypotheses, -pace))
            if position == 0:
                break
            pull[VALUE] += miss * precision - (gain * pull).sum(axis=0)
            for side in (firmness, firmness.swapaxes(0, 1)):
                side[VALUE] -= (gain[:, None] * side).sum(axis=0)
            firmness[VALUE, VALUE] += precision

            gap = series.days[position] - series.days[position - 1]
            moves = (transitions(gap * _NODES) @ hypotheses.loadings).swapaxes(0, 1)
            if not series.new_level[position]:
                self._curves[:, position - 1] = self._bridge(passes[-1].state, moves, position, pull, firmness)
            whole, kept = moves[:, -1], trend_kept.get(position, 1.0)
            for side in (pull[:, None], firmness, firmness.swapaxes(0, 1)):
                side[1:] = kept * whole[2:4, None] * side[1:] + whole[:2, None] * side[VALUE]
        return ahead, behind

    def _bridge(self, state: Floats, moves: Floats, end: int, pull: Floats, firmness: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the variance at the nodes between a filtered state and the measurement `end`."""
        nodes = np.repeat(state[:, :, None], len(_NODES), axis=2)
        advance(nodes, moves)
        # A step is equally likely anywhere in the gap.
        nodes[VALUE, VALUE] += _NODES[:, None] * self._draws.steps[end]
        rest, link = moves[:, ::-1], nodes[:, VALUE].copy()
        link[VALUE] += (rest[:2] * link[1:]).sum(axis=0)
        link[1:] *= rest[2:4]
        means = nodes[VALUE, MEAN] + np.einsum("ink,ik->nk", link, pull)
        variances = nodes[VALUE, VALUE] - np.einsum("ink,ijk,jnk->nk", link, firmness, link)
        mean = means @ self._draws.weights
        variance = (np.maximum(variances, 0.0) + (means - mean[:, None]) ** 2) @ self._draws.weights
        low, high = sorted((mean[0], mean[-1]))
        return np.clip(mean, low - self._reach, high + self._reach), variance


def _smoothed(state: Floats, pull: Floats, firmness: Floats) -> Floats:
    covariance, result = state[:, :3], state.copy()
    result[:, MEAN] += np.einsum("ijk,jk->ik", covariance, pull)
    result[:, :3] -= np.einsum("ijk,jlk,lmk->imk", covariance, firmness, covariance)
    return result


def _draw(prior: Prior, series: Series) -> _Draws:
    """Pick evenly spaced quantiles of the posterior, so that nothing is random."""
    tracker = Tracker(prior, series, forgets=False)
    for _ in tracker.run():
        pass
    picked = np.cumsum(tracker.weights()).searchsorted((np.arange(_DRAWS) + _OFFSET) / _DRAWS)
    picked, counts = np.unique(picked, return_counts=True)
    branches, chosen = np.divmod(picked, prior.count)
    steps, botches = np.zeros((2, len(series.days), len(picked)))
    for number, branch in enumerate(tracker.branches):
        for event in branch.events:
            (steps if event.is_step else botches)[event.position, branches == number] = event.variance
    return _Draws(prior.hypotheses.take(chosen), counts / _DRAWS, steps, botches, tracker.trend_kept)
