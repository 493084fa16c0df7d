"""A bank of Gaussian processes in state-space form, one for each hypothesis about how a coefficient drifts.

The coefficient is the sum of a random walk, an integrated Ornstein-Uhlenbeck process (the slope, which reverts to zero
over τ days) and an Ornstein-Uhlenbeck process (the swing, which does so over κ days). Over t days, with
u = 1 − exp(−t/τ) and v = 1 − exp(−t/κ), the state x = (value, slope, swing) becomes A·x plus a noise of covariance Q:

        ⎡1  τ·u   −v ⎤              ⎡1 0 0⎤           ⎡2τt − τ²(2u + u²)  τ·u²     0⎤                ⎡1 0 1⎤
    A = ⎢0  1−u    0 ⎥   Q = walk·t·⎢0 0 0⎥ + slope · ⎢τ·u²               2u − u²  0⎥ + swing·(2v − v²)⎢0 0 0⎥
        ⎣0   0    1−v⎦              ⎣0 0 0⎦           ⎣0                  0        0⎦                ⎣1 0 1⎦

A bank's state is one array shaped (3, 4, hypotheses): the covariance P, with the mean m as a fourth column, so that
one operation on its rows serves both. See Särkkä and Solin, Applied Stochastic Differential Equations (2019),
chapters 6 and 12.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from .segments import Floats, Indices

# The days over which a slope or a swing may revert. Sharing a few lets a whole bank's forecast be one short formula.
TIME_SCALES = np.array([4.0, 25.0, 150.0, 900.0])
VALUE, SLOPE, SWING, MEAN = 0, 1, 2, 3


@dataclass(frozen=True)
class Hypotheses:
    """Hyperparameters, each shaped (hypotheses,). All but the indices into TIME_SCALES are variances."""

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
        """Return R, the variance of a measurement whose own samples suggest `stated`."""
        return self.repeatability + stated * self.understatement

    def value_after(self, days: Floats) -> Floats:
        """Return A₀₁, A₀₂ and Q₀₀, which are all that the value after `days` needs, shaped (days, 3, hypotheses)."""
        return np.asarray(transitions(days)[:, [0, 1, 4]] @ self.loadings)

    @cached_property
    def loadings(self) -> Floats:
        """Return what a row of `transitions` is multiplied by to give each hypothesis its own, shaped (17, hypotheses).

        For each time scale: whether it is the slope's; whether it is the swing's; and the same times their variances.
        Last comes the walk's variance.
        """
        slope_is, swing_is = (np.eye(len(TIME_SCALES))[:, scale] for scale in (self.slope_scale, self.swing_scale))
        return np.ascontiguousarray(
            np.vstack([slope_is, swing_is, self.slope * slope_is, self.swing * swing_is, self.walk])
        )


def transitions(days: Floats) -> Floats:
    """Return A and Q for each gap, shaped (gaps, 13, 17), to be multiplied by `Hypotheses.loadings`.

    The 13 rows are A₀₁, A₀₂, A₁₁, A₂₂ and the nine elements of Q.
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
    """Return an empty state, which `restart` fills at the first measurement."""
    return np.zeros((3, 4, len(hypotheses)))


def predict(state: Floats, move: Floats) -> Floats:
    """Return the state after a gap: m ← A·m and P ← A·P·Aᵀ + Q. `move` is one of `transitions` times the loadings."""
    state = state.copy()
    state[VALUE] += np.einsum("i...,ij...->j...", move[:2], state[1:])
    state[1:] *= move[2:4, None]
    state[:, VALUE] += np.einsum("j...,ij...->i...", move[:2], state[:, 1:3])
    state[:, 1:3] *= move[2:4]
    state[:, :3] += move[4:].reshape(3, 3, *move.shape[1:])
    return state


def update(state: Floats, value: float, noise: Floats) -> Floats:
    """Return the state after a measurement y of the value: with K = P₀ / (P₀₀ + R), m + K·(y − m₀) and P − K·P₀ᵀ."""
    row = state[VALUE].copy()
    row[MEAN] -= value
    row /= row[VALUE] + noise
    return np.asarray(state - state[:, VALUE, None] * row)


def restart(state: Floats, value: float, noise: Floats, hypotheses: Hypotheses, kept: float) -> Floats:
    """Return the state after maintenance, when one measurement is all that is known of the value.

    The share `kept` of the slope and the swing lasts, and the rest is drawn afresh from their priors.
    """
    state = state.copy()
    state[1:] *= kept
    state[:, 1:3] *= kept
    state[SLOPE, SLOPE] += (1 - kept**2) * (hypotheses.slope + hypotheses.settling)
    state[SWING, SWING] += (1 - kept**2) * hypotheses.swing
    state[VALUE] = state[:, VALUE] = 0.0
    state[VALUE, VALUE], state[VALUE, MEAN] = noise, value
    return state
