"""The drift models' speed against scikit-learn, and how their time and memory grow, as ratios within one run."""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.exceptions import ConvergenceWarning  # type: ignore[import-untyped]
from sklearn.gaussian_process import GaussianProcessRegressor  # type: ignore[import-untyped]
from sklearn.gaussian_process.kernels import ConstantKernel, Matern  # type: ignore[import-untyped]
from tqdm import tqdm

from probe_drift import Mode, correct
from probe_drift.drift import fit
from probe_drift.oxygen.priors import PRIORS

from .probes import DAY, HOUR, START, Floats, Habits, Probe, Record
from .tables import markdown

_READINGS_A_CALIBRATION = 24
SIZES = (100, 1000, 10000)
# scikit-learn's optimiser takes more steps on some data than on other.
PROBES = ("fast ageing", "steady", "settling in", "fouling", "wandering", "sudden loss")


def record(calibrations: int, days: float, readings: int, shape: str = "fast ageing") -> Record:
    """Return a probe with evenly spaced calibrations."""
    rng = np.random.default_rng(2026)
    probe = Probe(rng, shape, days, points=readings)
    times = START + days * DAY * np.arange(calibrations) / calibrations
    return Record([probe.calibrate(rng, when, Habits()) for when in times], probe.times, probe.raw, probe.truth)


def seconds(work: Callable[[], object]) -> float:
    """Return the least CPU time of as many runs as fit in a second or so."""
    spent: list[float] = []
    while sum(spent) < 1:
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def peak_bytes(work: Callable[[], object]) -> int:
    """Return the most memory that the work holds at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def with_scikit_learn(run: Record) -> Floats:
    """Correct online as the paper does: refit Matérn-200 to both coefficients at each calibration."""
    log = np.array([(c.time, c.baseline, c.baseline_se, c.sensitivity, c.sensitivity_se) for c in run.calibrations])
    edges = [*run.times.searchsorted(log[:, 0]), len(run.times)]
    coefficients = np.empty((2, len(run.times)))
    for count in range(1, len(log) + 1):
        known, readings = log[:count], slice(edges[count - 1], edges[count])
        for row, (values, errors) in enumerate(known.T[1:].reshape(2, 2, count)):
            process = GaussianProcessRegressor(ConstantKernel() * Matern(200 * HOUR, "fixed"), alpha=errors**2)
            process.fit(known[:, :1], values - values.mean())
            mean, _ = process.predict(run.times[readings, None], return_std=True)
            coefficients[row, readings] = mean + values.mean()
    return np.asarray((run.raw - coefficients[0]) / coefficients[1])


def against_scikit_learn() -> str:
    """Time the paper's online run, 12,186 readings and 40 calibrations in 406 hours, on several probes."""
    rows = []
    for shape in tqdm(PROBES, "Probes", leave=False, disable=None):
        run = record(40, 406 / 24, 12186, shape)
        matern, adaptive = (partial(correct, run.times, run.raw, run.calibrations, m) for m in ("matern", "adaptive"))
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            peer, expected = seconds(partial(with_scikit_learn, run)), with_scikit_learn(run)
        cells = [f"{own * 1e3:.0f} ({peer / own:.0f})" for own in (seconds(adaptive), seconds(matern))]
        rows.append([shape, f"{peer * 1e3:.0f}", *cells, f"{np.median(np.abs(matern().value - expected)):.1g}"])
    headings = ["Probe", "scikit-learn, CPU ms", "adaptive (times faster)", "matern (times faster)"]
    return markdown([*headings, "matern from scikit-learn, % saturation"], rows)


def scaling(sizes: tuple[int, ...]) -> str:
    """Return time and memory at each size, with the factor by which each grew from the size before."""
    runs = [record(size, size, size * _READINGS_A_CALIBRATION) for size in sizes]

    def corrections(model: str, mode: Mode) -> list[Callable[[], object]]:
        return [partial(correct, run.times, run.raw, run.calibrations, model, mode) for run in runs]

    cases: dict[str, list[Callable[[], object]]] = {
        "adaptive, fit alone": [partial(fit, run.calibrations, priors=PRIORS) for run in runs],
        "adaptive, online": corrections("adaptive", "online"),
        "adaptive, offline": corrections("adaptive", "offline"),
        "matern, offline": corrections("matern", "offline"),
        # It trains a dense process at every calibration.
        "matern, online": corrections("matern", "online")[:2],
    }
    rows = []
    for name, works in tqdm(cases.items(), "Scaling", leave=False, disable=None):
        for unit, measure, scale in (("CPU ms", seconds, 1e3), ("peak MB", peak_bytes, 1e-6)):
            values = [measure(work) * scale for work in works]
            growth = ["", *(f" (×{factor:.1f})" for factor in np.divide(values[1:], values[:-1]))]
            cells = [f"{value:.{0 if value > 10 else 1}f}{text}" for value, text in zip(values, growth, strict=True)]
            rows.append([name, unit, *cells, *[""] * (len(sizes) - len(cells))])
    return markdown(["Calibrations", "", *(f"{size:,}" for size in sizes)], rows)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, choices=SIZES, default=SIZES[-1], help="the most calibrations")
    args = parser.parse_args()
    print(against_scikit_learn())
    print(scaling(SIZES[: SIZES.index(args.largest) + 1]))


if __name__ == "__main__":
    main()
