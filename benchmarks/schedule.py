"""What the schedule gains on simulated fleets, and what the tolerance does for a single probe.

Every schedule corrects with the same model, so the ratios show the schedule's own share.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from probe_drift import Calibration, correct
from probe_drift.drift import fit
from probe_drift.oxygen.priors import PRIORS
from probe_drift.schedule.budget import Measure, ScheduleSettings, allocate, due, uncertainty

from .probes import DAY, HOUR, Floats, Habits, Probe
from .tables import markdown

DAYS = 365
FLEETS = {
    "Mixed: 1 erratic, 1 ageing, 2 steady": ["erratic", "fast ageing", "steady", "steady"],
    "Mixed: 1 erratic, 1 failing, 2 steady": ["erratic", "failing", "steady", "steady"],
    "Mixed: 1 wandering, 3 steady": ["wandering", *["steady"] * 3],
    "Mixed: 1 failing, 1 ageing, 2 steady": ["failing", "slow ageing", "steady", "steady"],
    "Mixed: 1 fouling, 1 ageing, 2 steady": ["fouling", "slow ageing", "steady", "steady"],
    "Uniform: 4 steady": ["steady"] * 4,
    "Uniform: 4 ageing": ["slow ageing"] * 4,
    "Uniform: 4 wandering": ["wandering"] * 4,
}
SINGLES = ("steady", "slow ageing", "fast ageing", "fouling", "wandering", "failing")


class Outcome(NamedTuple):
    """Each probe's calibrations, and how many of all the due dates gave up on the tolerance."""

    calibrations: list[list[Calibration]]
    unreachable: int


def follow(
    first: Sequence[Calibration],
    calibrate: Callable[[int, float], Calibration | None],
    end: float,
    settings: ScheduleSettings,
    model: str = "adaptive",
    hours: int = 1,
) -> Outcome:
    """Step the schedule every few `hours` until `end`. `calibrate` gets each due probe's number and the time.

    A probe that cannot be calibrated then, for which None is returned, stays due.
    """
    # Several hourly steps towards one target come to a single step at this rate.
    settings = replace(settings, learning_rate=1 - (1 - settings.learning_rate) ** hours)
    logs = [[item] for item in first]
    drifts = {str(number): fit(log, model, priors=PRIORS) for number, log in enumerate(logs)}
    rates: dict[str, float] = {}
    unreachable = 0
    for now in np.arange(max(item.time for item in first) + hours * HOUR, end, hours * HOUR).tolist():
        rates = allocate(rates, {key: uncertainty(drift, now, settings) for key, drift in drifts.items()}, settings)
        for number, (key, rate) in enumerate(rates.items()):
            planned = due(drifts[key], rate, settings)
            # The nearest step, or a coarse one would lengthen every interval that is not a multiple of it.
            if now + hours * HOUR / 2 >= planned.time and (calibration := calibrate(number, now)):
                unreachable += planned.tolerance_unreachable
                logs[number].append(calibration)
                drifts[key] = fit(logs[number], model, priors=PRIORS)
    return Outcome(logs, unreachable)


def simulate(shapes: Sequence[str], seed: int, settings: ScheduleSettings) -> tuple[Outcome, Floats]:
    """Return a year's calibrations and each reading's relative error. The seed fixes the probes for any settings."""
    rng = np.random.default_rng(seed)
    probes = [Probe(rng, shape, DAYS) for shape in shapes]
    owners = rng.spawn(len(probes))

    def calibrate(number: int, time: float) -> Calibration:
        return probes[number].calibrate(owners[number], time, Habits())

    start, end = probes[0].times[[0, -1]]
    outcome = follow([calibrate(number, start) for number in range(len(probes))], calibrate, end, settings, hours=12)
    pairs = zip(probes, outcome.calibrations, strict=True)
    return outcome, np.array([correct(probe.times, probe.raw, log).value / probe.truth - 1 for probe, log in pairs])


def fleet_figures(shapes: Sequence[str], seeds: range, settings: ScheduleSettings) -> tuple[Floats, float]:
    """Return each year's mean squared error, and the calibrations after the first as a share of the budget."""
    runs = [simulate(shapes, seed, settings) for seed in seeds]
    counts = [len(log) - 1 for outcome, _ in runs for log in outcome.calibrations]
    used = float(np.mean(counts)) * settings.initial_interval / (DAYS * DAY)
    return np.array([np.mean(errors**2) for _, errors in runs]), used


def fleets(seeds: range) -> str:
    """Compare both uncertainty measures with a fixed schedule. The tolerance is off, so that the budget holds."""
    shared = ScheduleSettings(tolerance=None)
    rows = []
    for name, shapes in tqdm(FLEETS.items(), "Fleets", leave=False, disable=None):
        fixed, _ = fleet_figures(shapes, seeds, replace(shared, learning_rate=0))
        row: list[object] = [name]
        for measure in Measure:
            errors, used = fleet_figures(shapes, seeds, replace(shared, measure=measure))
            ratio = errors.sum() / fixed.sum()
            standard_error = np.std(errors - ratio * fixed) / fixed.mean() / np.sqrt(len(seeds))
            row += [f"{ratio:.2f} ± {standard_error:.2f}", used]
        rows.append(row)
    return markdown(["Fleet", "Forecast measure", "Budget used", "Published measure", "Budget used"], rows)


def singles(seeds: range) -> str:
    """Compare the default settings with calibrating at the initial interval."""
    rows = []
    for shape in tqdm(SINGLES, "Single probes", leave=False, disable=None):
        runs = [simulate([shape], seed, ScheduleSettings()) for seed in seeds]
        fixed = [simulate([shape], seed, ScheduleSettings(tolerance=None))[1] for seed in seeds]
        gaps = np.concatenate([np.diff([item.time for item in run.calibrations[0]]) for run, _ in runs]) / DAY
        within = [f"{np.mean(np.abs(errors) < 0.05):.1%}" for errors in ([errors for _, errors in runs], fixed)]
        given_up = sum(run.unreachable for run, _ in runs) / len(gaps)
        rows.append([shape, f"{gaps.mean():.0f} ({gaps.min():.0f} to {gaps.max():.0f})", *within, f"{given_up:.0%}"])
    return markdown(["Probe", "Interval, days", "Within 5 %", "Same, every 14 days", "Dates out of reach"], rows)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=20, help="simulated years in each case")
    parser.add_argument("--seed", type=int, default=2026)
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be 1 or more")
    seeds = range(args.seed, args.seed + args.repeats)
    print(fleets(seeds))
    print(singles(seeds))


if __name__ == "__main__":
    main()
