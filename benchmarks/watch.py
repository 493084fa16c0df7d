"""What the watch on the water gains, on simulated probes in simulated and real waters.

Half of the probes fail. Each figure is divided by that of calibrating every 14 days with the same model, so lower is
better. The owner calibrates 12 hours after being asked.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
from tqdm import tqdm

from probe_drift import Calibration, correct, next_calibration, regress, solubility

from .probes import DAY, START, Floats, wander
from .tables import markdown

DAYS: Floats = np.arange(180 * 24, dtype=np.float64) / 24
DAILY: Floats = np.sin(2 * np.pi * DAYS)
TIMES = START + DAYS * DAY
Series = Callable[[np.random.Generator], Floats]


def swing(rng: np.random.Generator, size: float, days: float) -> Floats:
    """Return changes of the given standard deviation that fade over `days`."""
    noise = rng.normal(0, size * np.sqrt(-np.expm1(-2 / 24 / days)), 2 * len(DAYS))
    return np.convolve(noise, np.exp(-DAYS[6 * days > DAYS] / days))[len(DAYS) : 2 * len(DAYS)]


def spells(rng: np.random.Generator, every: float, hours: tuple[float, float]) -> Floats:
    """Return 1 during spells that come at random, about `every` so many days, and 0 between them."""
    starts = rng.uniform(0, DAYS[-1], round(DAYS[-1] / every))
    since = DAYS[:, None] - starts
    return np.asarray(((since > 0) & (since < rng.uniform(*hours, len(starts)) / 24)).any(axis=1), float)


def tank(rng: np.random.Generator) -> Floats:
    """Return the % saturation of an aerated tank."""
    return 92 + 3 * DAILY + swing(rng, 1.2, 3) + swing(rng, 1, 0.1)


def pond(rng: np.random.Generator) -> Floats:
    """Return the % saturation of a pond under changing weather."""
    return 90 + swing(rng, 9, 3) + (30 + swing(rng, 8, 2)) * DAILY + swing(rng, 3, 0.1)


WATERS: dict[str, Series] = {
    "Aerated tank": tank,
    "Tank, dips after two daily feeds": lambda rng: (
        tank(rng) - np.repeat(rng.uniform(5, 25, len(DAYS) // 12), 12) * np.exp(-(DAYS % 0.5) / 0.1)
    ),
    "Tank, weekly water change": lambda rng: tank(rng) - 10 * ((DAYS + rng.uniform(0, 7)) % 7) / 7,
    "Tank, seasons": lambda rng: tank(rng) - 8 + 10 * np.sin(2 * np.pi * (DAYS / 365 + rng.random())),
    "Tank, bubbles for 2 to 30 hours": lambda rng: tank(rng) * (1 + 0.15 * spells(rng, 8, (2, 30))),
    "Tank, aerator on a timer": lambda rng: tank(rng) - 20 * (DAYS % 1 < 0.5),
    "Tank, loses a fifth for good": lambda rng: tank(rng) * (1 - 0.2 * np.clip((DAYS - 60) / rng.uniform(1, 20), 0, 1)),
    "Pond": pond,
}


# Public records, which are not part of the project: the file, and the air pressure there in hPa.
REAL_WATERS = {"Real river": ("logan-river-do.csv", 850.0), "Real fish ponds": ("fish-ponds.csv", 1013.0)}


def recorded(path: Path, pressure: float) -> Series:
    """Return a file's % saturation by the hour. Its sites follow one another, and each life starts anywhere."""
    sites = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            time = datetime.fromisoformat(f"{row.get('time') or row['datetime']}Z").timestamp()
            oxygen, degrees = float(row["do"] or 0), float(row.get("temperature") or row.get("temp") or "nan")
            if oxygen > 0 and 0 <= degrees < 40:
                sites[row.get("pond")].append((time, oxygen, degrees))
    parts = []
    for rows in sites.values():
        times, milligrams, temperature = np.transpose(sorted(rows))
        # Whole days, so that the next site's nights fall where this one's did.
        hours = np.arange(np.ceil(times[0] / DAY) * 24, times[-1] // DAY * 24) * DAY / 24
        parts.append(np.interp(hours, times, 100 * milligrams / solubility(temperature, 0, pressure)))
    whole = np.concatenate(parts)
    return lambda rng: np.resize(np.roll(whole, -24 * rng.integers(len(whole) // 24)), len(DAYS))


def _after(rng: np.random.Generator) -> Floats:
    return np.maximum(DAYS - rng.uniform(60, 150), 0)


# The log sensitivity, beside a slight wandering.
SOUND: dict[str, Series] = {
    "steady": lambda rng: np.zeros_like(DAYS),
    "ageing": lambda rng: -rng.uniform(0.001, 0.003) * DAYS,
    "settling in": lambda rng: 0.1 * np.exp(-DAYS / rng.uniform(10, 30)),
}
FAILING: dict[str, Series] = {
    "torn": lambda rng: rng.uniform(0.1, 0.4) * np.sign(_after(rng)),
    "knocked": lambda rng: -rng.uniform(0.1, 0.3) * np.sign(_after(rng)),
    "fouled": lambda rng: rng.uniform(0.2, 0.5) * np.expm1(-_after(rng) / rng.uniform(3, 20)),
}


def live(water: Series, probe: Series, seed: int, *, watched: bool) -> Floats:
    """Return the mean squared error, the share of time more than 10 % off, and the calibrations of one life."""
    for_probe, for_water, owner = np.random.default_rng(seed).spawn(3)
    sensitivity = 14 * np.exp(probe(for_probe) + wander(for_probe, DAYS, 0.015))
    raw = 8 + sensitivity * water(for_water) + for_water.normal(0, 2.5, len(DAYS))
    calibrations: list[Calibration] = []
    hour = 0
    while hour < len(DAYS):
        signal = 8 + sensitivity[hour] * np.repeat(owner.normal([0, 100], [0.2, 1]), 4) + owner.normal(0, 2.5, 8)
        calibrations.append(regress(TIMES[hour], np.repeat([0.0, 100.0], 4), signal))
        date = next_calibration(calibrations, TIMES, raw) + DAY / 2 if watched else TIMES[hour] + 14 * DAY
        hour = int(TIMES.searchsorted(date))
    error = correct(TIMES, 8 + 80 * sensitivity, calibrations).value / 80 - 1
    return np.array([np.mean(error**2), np.mean(np.abs(error) > 0.1), len(calibrations) - 1])


def lives(water: Series, seeds: range, *, watched: bool) -> Floats:
    """Return the three figures summed over all probes, and then the calibrations of the sound ones."""
    sound, failing = (
        np.sum([live(water, probe, seed, watched=watched) for probe in probes.values() for seed in seeds], axis=0)
        for probes in (SOUND, FAILING)
    )
    return np.append(sound + failing, sound[-1])


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=4, help="simulated lives of each probe in each water")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--data", type=Path, help=f"a folder with {', '.join(n for n, _ in REAL_WATERS.values())}")
    parser.add_argument("--only", default="", help="only the waters that have this in their name")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be 1 or more")
    waters = dict(WATERS)
    for name, (file, pressure) in REAL_WATERS.items() if args.data else ():
        if not (args.data / file).is_file():
            parser.error(f"{args.data} lacks {file}")
        waters[name] = recorded(args.data / file, pressure)
    seeds = range(args.seed, args.seed + args.repeats)
    fixed = lives(tank, seeds, watched=False)
    rows = [
        [name, *(lives(water, seeds, watched=True) / fixed).tolist()]
        for name, water in tqdm(waters.items(), "Waters", leave=False, disable=None)
        if args.only in name
    ]
    print(markdown(["Water", "Squared error", "Time over 10 % off", "Calibrations", "Same, sound probes"], rows))


if __name__ == "__main__":
    main()
