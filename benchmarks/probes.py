"""Simulated galvanic probes, whose true coefficients are known at every moment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from probe_drift import Calibration, regress

Floats = NDArray[np.float64]
HOUR = 3600.0
DAY = 24 * HOUR
START = 1.75e9
_MILLIVOLTS_PER_PERCENT = 14.0
_NOISE = 2.5


class Record(NamedTuple):
    """Calibrations, and readings with the truth that they should be corrected to."""

    calibrations: list[Calibration]
    times: Floats
    raw: Floats
    truth: Floats


def wander(rng: np.random.Generator, life: Floats, total: float) -> Floats:
    """Return a random walk whose standard deviation grows to `total` over a life that runs from 0 to 1."""
    return np.cumsum(rng.normal(0, total / np.sqrt(len(life)), len(life)))


def _sawtooth(rng: np.random.Generator, life: Floats, teeth: int) -> Floats:
    """Return the share of the life that has passed since the last of a few irregular moments."""
    moments = np.append(0, (np.arange(1, teeth + 1) + rng.uniform(-0.3, 0.3, teeth)) / (teeth + 1))
    return np.asarray(life - moments[moments.searchsorted(life, "right") - 1])


Shape = Callable[[np.random.Generator, Floats], Floats]
# The log sensitivity over a life.
SHAPES: dict[str, Shape] = {
    "steady": lambda rng, life: 0 * life,
    "slow ageing": lambda rng, life: -rng.uniform(0.1, 0.3) * life,
    "fast ageing": lambda rng, life: np.log1p(-rng.uniform(0.4, 0.65) * life),
    "rising": lambda rng, life: rng.uniform(0.2, 0.6) * life,
    "settling in": lambda rng, life: rng.uniform(0.15, 0.4) / (1 + life / rng.uniform(0.05, 0.2)),
    "fouling": lambda rng, life: -rng.uniform(0.3, 0.6) / (1 + np.exp((rng.uniform(0.3, 0.7) - life) / 0.07)),
    "failing": lambda rng, life: -rng.uniform(2, 5) * np.maximum(life - 0.6, 0) ** 2,
    "seasons": lambda rng, life: rng.uniform(0.05, 0.2) * np.sin(2 * np.pi * (1.5 * life + rng.random())),
    "wandering": lambda rng, life: wander(rng, life, 0.15),
    "unrecorded refills": lambda rng, life: -rng.uniform(0.4, 0.9) * _sawtooth(rng, life, 2),
    "sudden loss": lambda rng, life: -rng.uniform(0.1, 0.3) * (life > rng.uniform(0.3, 0.7)) - 0.1 * life,
    # These had no part in choosing the adaptive model's priors.
    "erratic": lambda rng, life: wander(rng, life, 0.25),
    "rise and fall": lambda rng, life: rng.uniform(0.1, 0.4) * np.sin(np.pi * life ** rng.uniform(0.6, 1.6)),
    "wiped now and then": lambda rng, life: -rng.uniform(0.3, 0.8) * _sawtooth(rng, life, 5),
}


@dataclass(frozen=True)
class Habits:
    """How well a probe is calibrated: the air point's own error, and the chance that it is grossly off."""

    repeatability: float = 0.01
    botched: float = 0.0
    air_only: bool = False


class Probe:
    """One probe's life, on a grid of times."""

    def __init__(
        self, rng: np.random.Generator, shape: str, days: float, *, baseline_jump: float = 0.0, points: int = 1200
    ) -> None:
        life = np.linspace(0, 1, points)
        self.times = START + life * days * DAY
        self.sensitivity = _MILLIVOLTS_PER_PERCENT * np.exp(SHAPES[shape](rng, life) + wander(rng, life, 0.015))
        self.baseline = 8 + wander(rng, life, 6) + baseline_jump * (life > rng.uniform(0.3, 0.7))
        self.truth = 75 + 30 * np.sin(np.arange(points))
        self.raw = self.baseline + self.sensitivity * self.truth + rng.normal(0, _NOISE, points)

    def calibrate(
        self, rng: np.random.Generator, time: float, habits: Habits, previous: Calibration | None = None
    ) -> Calibration:
        """Return a calibration from four samples in zero solution and four in air."""
        baseline, sensitivity = (float(np.interp(time, self.times, row)) for row in (self.baseline, self.sensitivity))
        air = 100 * (1 + habits.repeatability * rng.normal())
        if previous and rng.random() < habits.botched:
            # Mostly too low, as when the probe has not settled or a drop sits on the membrane.
            air *= 1 + rng.uniform(0.1, 0.3) * (1 if rng.random() < 0.2 else -1)
        levels = np.repeat([20 * habits.repeatability * rng.normal(), air], 4)
        signal = baseline + sensitivity * levels + rng.normal(0, _NOISE, 8)
        if previous and habits.air_only:
            gain = (float(signal[4:].mean()) - previous.baseline) / 100
            return Calibration(time, previous.baseline, gain, 0.0, _NOISE / 200, baseline_measured=False)
        return regress(time, np.repeat([0.0, 100.0], 4), signal)

    def record(self, rng: np.random.Generator, interval_days: float, habits: Habits) -> Record:
        """Calibrate about once an interval, from the start."""
        calibrations = [self.calibrate(rng, START, habits)]
        while (time := calibrations[-1].time + interval_days * DAY * rng.uniform(0.6, 1.4)) < self.times[-1]:
            calibrations.append(self.calibrate(rng, time, habits, calibrations[-1]))
        return Record(calibrations, self.times, self.raw, self.truth)
