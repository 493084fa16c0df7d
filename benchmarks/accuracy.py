"""Accuracy of a drift model on simulated probes and, given a folder that holds them, on real ones.

Online error is mean squared error over that of holding the last calibration; offline error is over that of linear
interpolation. Coverage is how often the 95 % interval holds the truth.
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from probe_drift import MODELS, Mode, correct

from . import real_probes
from .probes import SHAPES, Habits, Probe, Record
from .tables import markdown

# A life in days, and the interval between calibrations.
PACES = {"every 2 days": (30, 2), "weekly": (180, 7), "monthly": (365, 30)}


class Scenario(NamedTuple):
    """A simulated probe and its owner."""

    shape: str
    pace: tuple[float, float] = PACES["weekly"]
    habits: Habits = Habits()
    baseline_jump: float = 0.0

    def records(self, seed: int, count: int) -> Iterator[Record]:
        """Yield `count` independent lives."""
        for rng in np.random.default_rng(seed).spawn(count):
            probe = Probe(rng, self.shape, self.pace[0], baseline_jump=self.baseline_jump)
            yield probe.record(rng, self.pace[1], self.habits)


SCENARIOS = {f"{shape}, {name}": Scenario(shape, pace) for shape in SHAPES for name, pace in PACES.items()} | {
    "slow ageing, every 6 hours": Scenario("slow ageing", (10, 0.25)),
    "slow ageing, yearly": Scenario("slow ageing", (3650, 365)),
    "failing, daily": Scenario("failing", (200, 1)),
    "settling in, daily": Scenario("settling in", (200, 1)),
    "slow ageing, air only": Scenario("slow ageing", habits=Habits(air_only=True)),
    "slow ageing, sloppy (4 %)": Scenario("slow ageing", habits=Habits(0.04)),
    "slow ageing, precise (0.1 %)": Scenario("slow ageing", habits=Habits(0.001)),
    "wandering, precise (0.1 %)": Scenario("wandering", habits=Habits(0.001)),
    "slow ageing, 1 in 10 botched": Scenario("slow ageing", habits=Habits(botched=0.1)),
    "slow ageing, baseline jumps 8 %": Scenario("slow ageing", baseline_jump=110),
}


class Score(NamedTuple):
    """Relative errors and coverages."""

    online: float
    offline: float
    online_coverage: float
    offline_coverage: float


def score(records: Iterable[Record], model: str) -> Score:
    """Pool the readings after each record's first calibration."""
    runs: list[tuple[str, Mode]] = [
        (model, "online"),
        (model, "offline"),
        ("stepwise", "online"),
        ("linear", "offline"),
    ]
    squares, inside, count = np.zeros(4), np.zeros(4), 0
    for calibrations, times, raw, truth in records:
        scored = times > calibrations[0].time
        count += int(scored.sum())
        for index, (name, mode) in enumerate(runs):
            value, std = correct(times[scored], raw[scored], calibrations, name, mode)
            squares[index] += np.sum((value - truth[scored]) ** 2)
            inside[index] += np.sum(np.abs(value - truth[scored]) < 1.96 * std)
    return Score(*squares[:2] / squares[2:], *inside[:2] / count)


def real_records(folder: Path) -> dict[str, Iterator[Record]]:
    """Return the cases on real sensors."""
    bay, factory, no2, co = (folder / name for name in real_probes.FILES)
    return {
        "SF Bay oxygen electrode, every 2nd cruise": real_probes.against_titration(bay, 2),
        "SF Bay oxygen electrode, every 6th cruise": real_probes.against_titration(bay, 6),
        "OOI Clark sensors, yearly": real_probes.from_factory(factory),
        **{f"NO2 cell, every {days} days": real_probes.beside_analyser(no2, days) for days in (5, 14, 30)},
        **{f"CO sensor, every {days} days": real_probes.beside_analyser(co, days) for days in (7, 30)},
    }


def report(title: str, cases: dict[str, Iterator[Record]], model: str, *, coverage: bool) -> None:
    """Print a table of cases, with their geometric mean and the worst of them."""
    scores = {name: score(records, model) for name, records in tqdm(cases.items(), title, leave=False, disable=None)}
    table = np.array(list(scores.values()))
    scores["**Geometric mean**"] = Score(*np.exp(np.log(table).mean(axis=0)))
    scores["**Worst**"] = Score(*table[:, :2].max(axis=0), *table[:, 2:].min(axis=0))
    headings = ["Online", "Offline", "Coverage online", "Coverage offline"][: 4 if coverage else 2]
    print(markdown([title, *headings], ([name, *row[: len(headings)]] for name, row in scores.items())))


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", choices=MODELS, default="adaptive")
    parser.add_argument("--data", type=Path, help=f"a folder with {', '.join(real_probes.FILES)}")
    parser.add_argument("--lives", type=int, default=20, help="simulated probes in each case; 0 for real data only")
    parser.add_argument("--seed", type=int, default=2026)
    args = parser.parse_args()
    if args.data:
        if missing := [name for name in real_probes.FILES if not (args.data / name).is_file()]:
            parser.error(f"{args.data} lacks {', '.join(missing)}")
        # A real reference has noise of its own, which no interval for the coefficients is meant to cover.
        report("Real sensors", real_records(args.data), args.model, coverage=False)
    if args.lives > 0:
        cases = {name: case.records(args.seed + n, args.lives) for n, (name, case) in enumerate(SCENARIOS.items())}
        report("Simulated probes", cases, args.model, coverage=True)


if __name__ == "__main__":
    main()
