"""One coefficient in hindsight: the modified Bryson-Frazier smoother, run back over the tracker's filters.

Going backwards, it carries the gradient λ, shaped (3, draws), and the curvature Λ, shaped (3, 3, draws), of the later
measurements' log likelihood. With a filter's gain K, its innovation e of variance S, and H = (1, 0, 0):

    across a measurement    λ ← (I − K·H)ᵀλ + Hᵀe/S        Λ ← (I − K·H)ᵀΛ·(I − K·H) + HᵀH/S
    across a gap            λ ← Aᵀλ                        Λ ← AᵀΛ·A
    the smoothed state      m + P·λ                        P − P·Λ·P

It inverts no matrix, so a singular P does no harm. See Bierman, "Fixed interval smoothing with discrete measurements"
(1973), whose λ has the other sign.
"""

from typing import NamedTuple

import numpy as np

from .forecast import Mixture, evaluate, summarise
from .priors import Prior
from .process import MEAN, VALUE, Hypotheses, predict, restart, start, transitions, update
from .segments import Floats, Indices
from .series import Series
from .tracker import Tracker

# The pairs of branch and hypothesis that stand in for the whole posterior.
_DRAWS = 96
# No round number, so that rounding cannot tip a draw from one of two equally likely hypotheses to the other.
_OFFSET = 0.4321
# The shares of each gap at which the curve is worked out, closer near the ends where it bends most.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2


class _Draws(NamedTuple):
    hypotheses: Hypotheses
    weights: Floats
    # Extra variances, shaped (sittings, draws).
    steps: Floats
    outliers: Floats


class _Filtered(NamedTuple):
    state: Floats
    gain: Floats
    innovation: Floats
    precision: Floats


class Smoother:
    """The posterior given all measurements. `steps` are the days on which the readings showed a step."""

    def __init__(self, prior: Prior, series: Series, steps: Floats) -> None:
        self._prior, self._sittings = prior, series.sitting
        self._series = series = series.by_sitting()
        self._starts = np.flatnonzero(series.new_level)
        self._ends = np.append(self._starts[1:], len(series.days)) - 1
        # The day of the first step seen in the gap before each sitting.
        self._step_days = np.full(len(series.days) + 1, np.inf)
        np.minimum.at(self._step_days, series.days.searchsorted(steps), steps)
        seen = np.flatnonzero(np.isfinite(self._step_days[:-1])).tolist()
        tracker = Tracker(prior, series, forgets=False, steps_seen=seen)
        self._draws = _draw(tracker, prior.hypotheses)
        self._trend_kept, self._limits = tracker.trend_kept, tracker.limits()
        # The mean and the variance, before and after such a step, at the nodes of the gap before each sitting.
        self._curves = np.zeros((2, 2, len(series.days), len(_NODES)))
        self._outward = self._backward(self._forward())

    def predict(self, days: Floats, anchors: Indices) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `days`, each within the segment of the row in `anchors`."""
        known = self._series.days
        segment = self._starts.searchsorted(self._sittings[anchors], "right") - 1
        first, last = self._starts[segment], self._ends[segment]
        end = known.searchsorted(days, "right")
        early = end <= first
        outside = early | (end > last)
        mean, variance = np.empty((2, len(days)))

        chosen = (segment + early * len(self._starts))[outside]
        distance = np.abs(days - known[np.where(early, first, last)])[outside]
        mean[outside], variance[outside] = evaluate(self._outward, chosen, distance)

        end, days = end[~outside], days[~outside]
        position = np.interp((days - known[end - 1]) / (known[end] - known[end - 1]), _NODES, np.arange(len(_NODES)))
        node = np.minimum(position.astype(np.intp), len(_NODES) - 2)
        side = (days >= self._step_days[end]).astype(np.intp)
        low, high = self._curves[:, side, end, node], self._curves[:, side, end, node + 1]
        mean[~outside], between = low + (position - node) * (high - low)
        # The least rate is a random walk's, here pinned at both ends of the gap.
        pinned = (days - known[end - 1]) * (known[end] - days) / (known[end] - known[end - 1])
        variance[~outside] = np.maximum(between, self._limits[end, 0] * pinned)
        return mean, variance

    def _forward(self) -> list[_Filtered]:
        """Filter each draw again, with its branch's events as given."""
        series, (hypotheses, _, steps, outliers) = self._series, self._draws
        state, passes = start(hypotheses), []
        for row, move in enumerate(transitions(series.days - series.days[series.previous])):
            state = predict(state, move @ hypotheses.loadings)
            state[VALUE, VALUE] += steps[row]
            value, noise = series.values[row], hypotheses.noise(series.noise[row]) + outliers[row]
            innovation, precision = value - state[VALUE, MEAN], 1 / (state[VALUE, VALUE] + noise)
            gain = state[:, VALUE] * precision
            if series.new_level[row]:
                state = restart(state, value, noise, hypotheses, self._trend_kept[row])
                gain[VALUE], gain[1:], precision[:] = 1.0, 0.0, 0.0
            else:
                state = update(state, value, noise)
            passes.append(_Filtered(state, gain, innovation, precision))
        return passes

    def _backward(self, passes: list[_Filtered]) -> Floats:
        """Fill in the gaps, and return the forecasts out of each segment's end, and then those out of its start."""
        series, (hypotheses, weights, _, _) = self._series, self._draws
        gradient, curvature = np.zeros((3, len(weights))), np.zeros((3, 3, len(weights)))
        ahead: list[Mixture] = []
        behind: list[Mixture] = []
        pace = max(float(series.pace[-1]), self._prior.horizon)
        for row in reversed(range(len(passes))):
            state, gain, innovation, precision = passes.pop()
            if row == len(series.days) - 1 or series.new_level[row + 1]:
                ahead.append(Mixture([_smoothed(state, gradient, curvature)], [weights], pace))
            if series.new_level[row]:
                behind.append(Mixture([_smoothed(state, gradient, curvature)], [weights], pace))
            if row == 0:
                break
            gradient[VALUE] += innovation * precision - (gain * gradient).sum(axis=0)
            for side in (curvature, curvature.swapaxes(0, 1)):
                side[VALUE] -= (gain[:, None] * side).sum(axis=0)
            curvature[VALUE, VALUE] += precision

            gap = series.days[row] - series.days[row - 1]
            moves = (transitions(gap * _NODES) @ hypotheses.loadings).swapaxes(0, 1)
            if not series.new_level[row]:
                # A step that the readings did not show is equally likely anywhere in the gap.
                for after, passed in enumerate([0.0, 1.0] if self._step_days[row] < np.inf else [_NODES[:, None]]):
                    step = passed * self._draws.steps[row]
                    self._curves[:, after, row] = self._bridge(passes[-1].state, moves, step, gradient, curvature)
            whole, kept = moves[:, -1], self._trend_kept.get(row, 1.0)
            for side in (gradient[:, None], curvature, curvature.swapaxes(0, 1)):
                side[1:] = kept * whole[2:4, None] * side[1:] + whole[:2, None] * side[VALUE]
        moments = np.vstack([summarise(ahead[::-1], hypotheses), summarise(behind[::-1], hypotheses, backwards=True)])
        return np.column_stack([moments, np.tile(self._limits[self._ends], (2, 1))])

    def _bridge(
        self, state: Floats, moves: Floats, step: Floats, gradient: Floats, curvature: Floats
    ) -> tuple[Floats, Floats]:
        """Return the mean and the variance at the nodes of the gap after a filtered state, each shaped (nodes,).

        `step` is the variance that a step has added by then. With c the covariance between the value at a node and
        the state at the gap's end, each draw gives m₀ + cᵀλ and P₀₀ − cᵀΛ·c.
        """
        nodes = predict(np.repeat(state[:, :, None], len(_NODES), axis=2), moves)
        nodes[VALUE, VALUE] += step
        # The nodes are symmetrical, so the moves in reverse lead from each to the end.
        rest, c = moves[:, ::-1], nodes[:, VALUE].copy()
        c[VALUE] += (rest[:2] * c[1:]).sum(axis=0)
        c[1:] *= rest[2:4]
        means = nodes[VALUE, MEAN] + np.einsum("ink,ik->nk", c, gradient)
        variances = nodes[VALUE, VALUE] - np.einsum("ink,ijk,jnk->nk", c, curvature, c)
        mean = means @ self._draws.weights
        variance = (np.maximum(variances, 0.0) + (means - mean[:, None]) ** 2) @ self._draws.weights
        low, high = sorted((mean[0], mean[-1]))
        return np.clip(mean, low - self._prior.reach, high + self._prior.reach), variance


def _smoothed(state: Floats, gradient: Floats, curvature: Floats) -> Floats:
    covariance, result = state[:, :3], state.copy()
    result[:, MEAN] += np.einsum("ijk,jk->ik", covariance, gradient)
    result[:, :3] -= np.einsum("ijk,jlk,lmk->imk", covariance, curvature, covariance)
    return result


def _draw(tracker: Tracker, hypotheses: Hypotheses) -> _Draws:
    """Run a tracker, and resample its posterior systematically, so that nothing is random."""
    *_, last = tracker.run()
    picked = np.cumsum(tracker.weights()).searchsorted((np.arange(_DRAWS) + _OFFSET) / _DRAWS)
    picked, counts = np.unique(picked, return_counts=True)
    branches, chosen = np.divmod(picked, len(hypotheses))
    steps, outliers = np.zeros((2, last + 1, len(picked)))
    for number, branch in enumerate(tracker.branches):
        for event in branch.events:
            (steps if event.is_step else outliers)[event.sitting, branches == number] = event.variance
    return _Draws(hypotheses.take(chosen), counts / _DRAWS, steps, outliers)
