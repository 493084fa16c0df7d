"""Rerun the paper's protocol on four simulated probes: every kernel and length, both modes, and the schedule."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
from tqdm import tqdm

from .experiments import BUDGETS, INTERVALS, corrections, schedules
from .report import Results, plot, tables
from .tank import electrodes


def run(repeats: int, seed: int) -> Results:
    """Return the mean errors over the repeats, as ratios."""
    rng = np.random.default_rng(seed)
    probes = electrodes(rng)
    with tqdm(desc="Correction", total=len(probes) * len(INTERVALS) * repeats, leave=False, disable=None) as bar:
        errors = np.array([corrections(probe, repeats, bar.update) for probe in probes])
    draws = tqdm(list(product(BUDGETS, range(repeats))), "Schedule", leave=False, disable=None)
    planned = np.array([schedules(rng, probes, budget) for budget, _ in draws])
    planned = planned.reshape(len(BUDGETS), repeats, *planned.shape[1:]).mean(axis=1)
    return Results(errors / errors[:, :, :1], planned / planned[:, :, :1])


def main() -> None:
    """Run the experiment."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="the paper has 50, and 100 for the schedule")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--plot", type=Path, default=Path("build/paper.png"), help="where to save the plot")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be 1 or more")
    args.plot.parent.mkdir(parents=True, exist_ok=True)
    results = run(args.repeats, args.seed)
    print("These probes are simulated. In brackets: the paper's figures, from its real probes.\n")
    print(tables(results))
    plot(results, args.plot)
    print(f"Plot: {args.plot}")


if __name__ == "__main__":
    main()
