"""Accuracy through simulated seasons and refills, and the cost of it: python -m benchmarks.seasons."""

import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.pond import MEAN_PRESSURE, MONTH, excellent, live, simulate
from benchmarks.tables import markdown
from probe_drift.drift import fit
from probe_drift.oxygen.kinds import PointKind
from probe_drift.oxygen.membrane import PRESETS
from probe_drift.oxygen.priors import PRIORS
from probe_drift.probe_model import ProbeSettings
from probe_drift.quantities import fit_probe
from probe_drift.records import CalibrationRecord, Conditions, Point, ProbeLog

SEEDS = range(100, 140)
DAY = 86400.0
Rows = Iterator[tuple[object, ...]]


def seasons() -> Rows:
    """Yield the share of excellent readings, for true coefficients on either side of the preset's."""
    for preset, coefficient, loss, setup in (
        ("dfrobot", 0.019, 0.001, "barometer"),
        ("dfrobot", 0.029, 0.001, "barometer"),
        ("other", 0.022, 0.001, "barometer"),
        ("other", 0.042, 0.001, "barometer"),
        ("dfrobot", 0.029, 0.001, "elevation only"),
        ("dfrobot", 0.029, 0.003, "barometer"),
        ("other", 0.042, 0.001, "coefficient not learned"),
        ("dfrobot", 0.029, 0.001, "not compensated"),
    ):
        membrane = PRESETS[preset]
        fixed = {"coefficient not learned": replace(membrane, uncertainty=0.0), "not compensated": None}
        settings = ProbeSettings(fixed.get(setup, membrane), MEAN_PRESSURE)
        shares, covered, widths = [], [], []
        for seed in SEEDS:
            year = simulate(seed, coefficient, loss_per_day=loss, barometer=setup != "elevation only")
            seen = live(year, settings)
            shares.append(excellent(year, seen.concentration))
            covered.append(np.mean(np.abs(seen.concentration - year.truth) <= 1.96 * seen.concentration_std))
            widths.append(np.median(1.96 * seen.concentration_std))
        yield (
            *(preset, f"{100 * coefficient:.1f}", f"{loss:.1%}", setup, f"{np.mean(shares):.1%}", f"{min(shares):.1%}"),
            f"{sum(share >= 0.95 for share in shares)} of {len(SEEDS)}",
            f"{np.mean(covered):.1%}",
            float(np.median(widths)),
        )


def refills() -> Rows:
    """Yield the error in the third month and from then on, against that of holding the last calibration."""
    for loss, before in ((0.003, True), (0.001, True), (0.0, True), (0.003, False)):
        squares = np.empty((2, len(SEEDS), 12))
        for column, seed in enumerate(SEEDS):
            year = simulate(seed, 0.024, loss_per_day=loss, refilled=True, air_before_maintenance=before)
            for row, model in enumerate(("adaptive", "stepwise")):
                seen = live(year, ProbeSettings(PRESETS["dfrobot"], MEAN_PRESSURE, model=model))
                squares[row, column] = ((seen.concentration - year.truth) ** 2).reshape(-1, MONTH).mean(axis=1)
        third, later = squares[:, :, 2], squares[:, :, 2:].mean(axis=2)
        yield (
            f"{loss:.1%}",
            "yes" if before else "no",
            *("{:.2f} against {:.2f}".format(*np.sqrt(each.mean(axis=1))) for each in (third, later)),
            f"{np.sum(later[0] < later[1])} of {len(SEEDS)}",
        )


def cost(count: int) -> tuple[object, ...]:
    """Return the CPU time of fitting daily references and of one reading, and each over the drift model's alone."""
    rng = np.random.default_rng(0)
    records = []
    for day in range(count):
        temperature = 17 + 10 * float(np.sin(day / 58))
        samples = 1350 * np.exp(0.025 * (temperature - 25) + rng.normal(0, 0.01)) + rng.normal(0, 3, 30)
        point = Point(
            kind=PointKind.REFERENCE, samples=tuple(samples.tolist()), conditions=Conditions(temperature), reference=90
        )
        records.append(CalibrationRecord(id=str(day), time=day * DAY, points=(point,)))
    log, settings, conditions = ProbeLog(tuple(records)), ProbeSettings(PRESETS["dfrobot"]), Conditions(20.0)
    model = fit_probe(log, settings)
    whole = _seconds(lambda: fit_probe(log, settings), 1)
    drift = _seconds(lambda: fit(model.drift.calibrations, priors=PRIORS), 1)
    read = _seconds(lambda: model.read(count * DAY, 1300.0, conditions), 2000)
    correct = _seconds(lambda: model.drift.correct_now(count * DAY, 1300.0), 2000)
    return count, round(1e6 * whole / count), whole / drift, f"{1e6 * read:.1f}", read / correct


def main() -> None:
    """Print the three tables."""
    case = ["Preset", "True %/°C", "Loss a day", "Set-up"]
    print(markdown([*case, "Excellent", "Worst year", "Years at 95 %", "In the interval", "± mg/L"], seasons()))
    case = ["Loss a day", "Air point first"]
    print(markdown([*case, "Month 3", "Months 3 to 12", "Years better"], refills()))
    costs = ["Calibrations", "Fit, µs each", "× drift model", "Reading, µs", "× drift model"]
    print(markdown(costs, map(cost, (50, 500, 5000))))


def _seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=repeats, repeat=5)) / repeats


if __name__ == "__main__":
    main()
