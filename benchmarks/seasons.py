"""Accuracy through simulated seasons and servicing, and the cost of it: python -m benchmarks.seasons."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.pond import MEAN_PRESSURE, MONTH, excellent, live, simulate
from probe_drift.membrane import PRESETS
from probe_drift.models import fit
from probe_drift.probe import ProbeSettings, fit_probe
from probe_drift.records import CalibrationRecord, Conditions, Point, PointKind, ProbeLog

SEEDS = range(100, 120)
WEEK = 7 * 86400.0


def seasons() -> None:
    """Print the share of excellent readings, for true coefficients on either side of the preset's."""
    print("| Preset | True %/°C | Set-up | Excellent, mean | Worst year | Years at 95 % | In ±2σ | Learned %/°C |")
    print("|---|---|---|---|---|---|---|---|")
    for preset, coefficient, setup in (
        ("dfrobot", 0.018, "barometer"),
        ("dfrobot", 0.026, "barometer"),
        ("dfrobot", 0.026, "elevation only"),
        ("other", 0.022, "barometer"),
        ("other", 0.038, "barometer"),
        ("other", 0.038, "coefficient not learned"),
        ("dfrobot", 0.026, "not compensated"),
    ):
        membrane = PRESETS[preset]
        fixed = {"coefficient not learned": replace(membrane, uncertainty=0.0), "not compensated": None}
        settings = ProbeSettings(fixed.get(setup, membrane), MEAN_PRESSURE)
        shares, covered, learned = [], [], []
        for seed in SEEDS:
            year = simulate(seed, coefficient, barometer=setup != "elevation only")
            seen = live(year, settings)
            shares.append(excellent(year, seen.concentration))
            covered.append(np.mean(np.abs(seen.concentration - year.truth) <= 2 * seen.concentration_std))
            final = fit_probe(year.log, settings).membrane
            learned.append(100 * final.coefficient if final else 0.0)
        learning = "" if setup in fixed else f"{np.mean(learned):.2f} ± {np.std(learned):.2f}"
        print(
            f"| {preset} | {100 * coefficient:.1f} | {setup} | {np.mean(shares):.1%} | {min(shares):.1%} "
            f"| {sum(share >= 0.95 for share in shares)} of {len(SEEDS)} | {np.mean(covered):.0%} | {learning} |"
        )


def servicing() -> None:
    """Print the error from the third month on, against that of holding the last calibration."""
    print("\n| Loss a day | Air point before service | RMS mg/L | Holding, RMS mg/L | Years better |")
    print("|---|---|---|---|---|")
    for loss, before in ((0.003, True), (0.001, True), (0.0, True), (0.003, False)):
        errors = np.empty((2, len(SEEDS)))
        for column, seed in enumerate(SEEDS):
            year = simulate(seed, 0.024, loss_per_day=loss, serviced=True, air_before_service=before)
            for row, model in enumerate(("adaptive", "stepwise")):
                seen = live(year, ProbeSettings(PRESETS["dfrobot"], MEAN_PRESSURE, model=model))
                errors[row, column] = np.mean((seen.concentration - year.truth)[2 * MONTH :] ** 2)
        ours, held = np.sqrt(errors.mean(axis=1))
        print(
            f"| {loss:.1%} | {'yes' if before else 'no'} | {ours:.3f} | {held:.3f} "
            f"| {np.sum(errors[0] < errors[1])} of {len(SEEDS)} |"
        )


def cost() -> None:
    """Print the CPU time of fitting ten years of weekly air points, and of one reading."""
    rng = np.random.default_rng(0)
    records = []
    for week in range(520):
        temperature = 17 + 10 * float(np.sin(week / 8.3))
        samples = 1500 * np.exp(0.025 * (temperature - 25) + rng.normal(0, 0.01)) + rng.normal(0, 3, 30)
        point = Point(kind=PointKind.AIR, samples=tuple(samples.tolist()), conditions=Conditions(temperature))
        records.append(CalibrationRecord(id=str(week), time=week * WEEK, points=(point,)))
    log, settings, conditions = ProbeLog(tuple(records)), ProbeSettings(PRESETS["dfrobot"]), Conditions(20.0)
    model = fit_probe(log, settings)
    whole = _seconds(lambda: fit_probe(log, settings), 2)
    drift = _seconds(lambda: fit(model.drift.calibrations), 2)
    read = _seconds(lambda: model.read(520 * WEEK, 1300.0, conditions), 2000)
    print(f"\n520 calibrations: fit_probe {1e3 * whole:.0f} ms, {whole / drift:.2f} times the drift model alone.")
    print(f"One reading: {1e6 * read:.1f} µs.")


def _seconds(work: Callable[[], object], repeats: int) -> float:
    best = np.inf
    for _ in range(5):
        start = time.process_time()
        for _ in range(repeats):
            work()
        best = min(best, (time.process_time() - start) / repeats)
    return best


if __name__ == "__main__":
    seasons()
    servicing()
    cost()
