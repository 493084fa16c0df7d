"""A simulated probe beside a reference, as in the paper: three hours of air, two of nitrogen, every two minutes."""

import numpy as np

HOUR = 3600.0
START = 1.7e9


def gas_cycles(seconds):
    phase = seconds % (5 * HOUR)
    return np.where(phase < 3 * HOUR, 100 * -np.expm1(-phase / 600), 100 * np.exp(-(phase - 3 * HOUR) / 600))


def day_and_night(seconds):
    return 85 + 25 * np.sin(2 * np.pi * seconds / (24 * HOUR))


def slipping(seconds):
    """Seconds by which the reference's clock is ahead: it loses 0.129 s an hour, and jumps at hour 300."""
    return 20 - 0.129 * seconds / HOUR + 75 * (seconds > 300 * HOUR)


def record(oxygen=gas_cycles, ahead=slipping, *, hours=406, step=120, gap=(75, 238), ageing=0.4, noise=0.3, seed=1):
    """Return the times and values of a probe, and those of a reference that is absent during `gap`."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(0, hours * HOUR, step)
    sensitivity = 16 * np.exp(-ageing * seconds / seconds[-1])
    raw = 10 + sensitivity * (oxygen(seconds) + rng.normal(0, noise, len(seconds)))
    sampled = seconds + 37
    sampled = sampled[(sampled < gap[0] * HOUR) | (sampled > gap[1] * HOUR)]
    truth = oxygen(sampled) + rng.normal(0, noise / 3, len(sampled))
    return (START + seconds, raw), (START + sampled + ahead(sampled), truth)
