"""A bank of Gaussian processes in state-space form, one for each hypothesis about how a coefficient drifts.

The coefficient is the sum of a random walk, the integral of a slope that reverts to zero, and a swing that reverts
to zero. The state is (value, slope, swing), and time is in days. A bank's state has the shape (3, 4, hypotheses):
the covariance matrix, with the mean as a fourth column.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from .segments import Floats, Indices

# The times over which a slope or a swing may revert. Sharing a few lets a whole bank's forecast be one short formula.
TIME_SCALES = np.array([4.0, 25.0, 150.0, 900.0])
VALUE, SLOPE, SWING, MEAN = 0, 1, 2, 3


@dataclass(frozen=True)
class Hypotheses:
    """Hyperparameters, with one element for each hypothesis. All but the indices into TIME_SCALES are variances."""

    walk: Floats
    slope: Floats
    slope_scale: Indices
    swing: Floats
    swing_scale: Indices
    repeatability: Floats
    # The factor by which a measurement's stated variance is too small, as it is when its samples are correlated.
    understatement: Floats
    # A further slope that a new probe starts with, and which is not renewed.
    settling: Floats

    def __len__(self) -> int:
        return len(self.walk)

    def take(self, chosen: Indices) -> "Hypotheses":
        """Return some of the hypotheses."""
        return Hypotheses(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def noise(self, stated: float) -> Floats:
        """Return the variance of a measurement whose own samples suggest `stated`."""
        return self.repeatability + stated * self.understatement

    @cached_property
    def slope_is(self) -> Floats:
        """Return which time scale each slope has, as ones and zeros shaped (scales, hypotheses)."""
        return np.eye(len(TIME_SCALES))[:, self.slope_scale].copy()

    @cached_property
    def swing_is(self) -> Floats:
        """Return the same for each swing."""
        return np.eye(len(TIME_SCALES))[:, self.swing_scale].copy()

    @cached_property
    def loadings(self) -> Floats:
        """Return what a row of `transitions` is multiplied by to give each hypothesis its own."""
        return np.vstack(
            [self.slope_is, self.swing_is, self.slope * self.slope_is, self.swing * self.swing_is, self.walk]
        )


def transitions(days: Floats) -> Floats:
    """Return how the state moves over each gap, shaped (gaps, 13, loadings).

    Times `Hypotheses.loadings`, the rows are: the value's gain from the slope and from the swing, the share of each
    that remains, and the 3×3 covariance that the gap adds.
    """
    count = len(TIME_SCALES)
    x = days[:, None] / TIME_SCALES
    u = -np.expm1(-x)
    renewed = u * (2 - u)
    table = np.zeros((len(days), 13, 4 * count + 1))
    slope_is, swing_is, slope, swing = (table[..., n * count : (n + 1) * count] for n in range(4))
    slope_is[:, 0], swing_is[:, 1] = TIME_SCALES * u, -u
    slope_is[:, 2] = swing_is[:, 3] = 1 - u
    table[:, 4, -1] = days
    slope[:, 4] = TIME_SCALES**2 * np.maximum(2 * (x - u) - u * u, 0.0)
    slope[:, 5] = slope[:, 7] = TIME_SCALES * u * u
    slope[:, 8] = swing[:, 4] = swing[:, 6] = swing[:, 10] = swing[:, 12] = renewed
    return table


def start(hypotheses: Hypotheses) -> Floats:
    """Return an empty state, which `fade_trend` and `restart` fill at the first measurement."""
    return np.zeros((3, 4, len(hypotheses)))


def advance(state: Floats, move: Floats) -> None:
    """Carry a state over a gap, in place. `move` is one of `transitions` times the loadings."""
    state[VALUE] += move[0] * state[SLOPE] + move[1] * state[SWING]
    state[1:] *= move[2:4, None]
    state[:, VALUE] += move[0] * state[:, SLOPE] + move[1] * state[:, SWING]
    state[:, 1:3] *= move[2:4]
    state[:, :3] += move[4:].reshape(3, 3, *move.shape[1:])


def observe(state: Floats, value: float, noise: Floats) -> Floats:
    """Return the state after a measurement of the value: the Kalman update."""
    row = state[VALUE].copy()
    row[MEAN] -= value
    row /= row[VALUE] + noise
    return np.asarray(state - state[:, VALUE, None] * row)


def restart(state: Floats, value: float, noise: Floats) -> None:
    """Take a measurement as all that is known of the value, in place."""
    state[VALUE] = state[:, VALUE] = 0.0
    state[VALUE, VALUE], state[VALUE, MEAN] = noise, value


def fade_trend(state: Floats, hypotheses: Hypotheses, kept: float) -> None:
    """Keep a share of the slope and the swing, and draw the rest afresh from their priors, in place."""
    state[1:] *= kept
    state[:, 1:3] *= kept
    state[SLOPE, SLOPE] += (1 - kept**2) * (hypotheses.slope + hypotheses.settling)
    state[SWING, SWING] += (1 - kept**2) * hypotheses.swing
