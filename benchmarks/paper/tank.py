"""Four simulated electrodes of the character that the paper describes. Its own data is not public."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from probe_drift import Calibration, CalibrationError, regress

from ..probes import HOUR, Floats

READINGS = 12186
TIMES = 120.0 * np.arange(READINGS)
CYCLE = 5 * HOUR
_AIR = 3 * HOUR
_HOURS = TIMES / HOUR
_HAS_REFERENCE = (_HOURS < 75) | (_HOURS > 238)
_LIFE = TIMES / TIMES[-1]
# The share of the sensitivity that is left, and the noise in % saturation.
_CHARACTERS = (
    (1 - 0.55 / (1 + np.exp((0.5 - _LIFE) / 0.16)), 0.6),
    (1 - 0.15 * _LIFE, 3.0),
    (1 - 0.05 * _LIFE, 0.6),
    (1 - 0.06 * np.sqrt(_LIFE), 0.6),
)
_INVALID_HOURS = ((), ((30, 38), (290, 306)), (), ())


class Electrode(NamedTuple):
    """A signal and the reference beside it, at `TIMES`. Each is NaN where it is missing."""

    raw: Floats
    reference: Floats

    def calibrate(self, rng: np.random.Generator, time: float) -> Calibration | None:
        """Regress on 3 to 6 samples near each of 0 and 100 % from the cycle before `time`, if there are that many."""
        cycle = np.arange(*TIMES.searchsorted([time - CYCLE, time]))
        cycle = cycle[np.isfinite(self.raw[cycle])]
        levels = cycle[self.reference[cycle] < 3], cycle[self.reference[cycle] > 97]
        count = int(rng.integers(3, 7))
        if min(map(len, levels)) < count:
            return None
        chosen = np.concatenate([rng.choice(level, count, replace=False) for level in levels])
        try:
            return regress(time, self.reference[chosen], self.raw[chosen])
        except CalibrationError:
            return None

    def first_calibration(self, rng: np.random.Generator, time: float) -> Calibration | None:
        """Calibrate at the first hour from `time` on at which that is possible."""
        attempts = (self.calibrate(rng, hour) for hour in np.arange(time, TIMES[-1], HOUR).tolist())
        return next(filter(None, attempts), None)


def electrodes(rng: np.random.Generator) -> list[Electrode]:
    """Return the probes in a tank that gets air for 3 h and nitrogen for 2 h, over and over."""
    oxygen = _lagged(np.where(TIMES % CYCLE < _AIR, 100.0, 0.0), minutes=15)
    reference = np.where(_HAS_REFERENCE, oxygen + rng.normal(0, 0.1, READINGS), np.nan)
    probes = []
    for (left, noise), invalid in zip(_CHARACTERS, _INVALID_HOURS, strict=True):
        # Besides its white noise, each electrode wavers about as much over a few hours.
        wavering = _lagged(rng.normal(0, 1, READINGS), minutes=180)
        gain = left * (1 + noise / 100 * wavering / wavering.std())
        raw = 40 - 10 * _LIFE + 14 * (gain * oxygen + rng.normal(0, noise, READINGS))
        for start, end in invalid:
            raw[(start <= _HOURS) & (end > _HOURS)] = np.nan
        probes.append(Electrode(raw, reference))
    return probes


def _lagged(signal: Floats, minutes: float) -> Floats:
    kept = np.exp(-2 / minutes)
    return np.asarray(lfilter([1 - kept], [1, -kept], signal), dtype=float)
