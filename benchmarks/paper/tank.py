"""Four simulated electrodes of the character that the paper describes. Its own data is not public."""

import numpy as np
from scipy.signal import lfilter

from probe_drift.cli.evaluation.pairs import Pairs
from probe_drift.cli.evaluation.signals import Signal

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


def electrodes(rng: np.random.Generator) -> list[Pairs]:
    """Return the probes in a tank that gets air for 3 h and nitrogen for 2 h, over and over."""
    oxygen = _lagged(np.where(TIMES % CYCLE < _AIR, 100.0, 0.0), minutes=15)
    reference = Signal(TIMES[_HAS_REFERENCE], (oxygen + rng.normal(0, 0.1, READINGS))[_HAS_REFERENCE])
    probes = []
    for (left, noise), invalid in zip(_CHARACTERS, _INVALID_HOURS, strict=True):
        # Besides its white noise, each electrode wavers about as much over a few hours.
        wavering = _lagged(rng.normal(0, 1, READINGS), minutes=180)
        gain = left * (1 + noise / 100 * wavering / wavering.std())
        raw = 40 - 10 * _LIFE + 14 * (gain * oxygen + rng.normal(0, noise, READINGS))
        for start, end in invalid:
            raw[(start <= _HOURS) & (end > _HOURS)] = np.nan
        valid = ~np.isnan(raw)
        probes.append(Pairs(Signal(TIMES[valid], raw[valid]), reference, None, CYCLE))
    return probes


def _lagged(signal: Floats, minutes: float) -> Floats:
    kept = np.exp(-2 / minutes)
    return np.asarray(lfilter([1 - kept], [1, -kept], signal), dtype=float)
