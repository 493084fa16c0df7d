"""Public series from real sensors, turned into calibrations and readings. The data is not part of the project."""

import csv
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from pathlib import Path

import numpy as np

from probe_drift import Calibration, CalibrationError, regress

from .probes import DAY, Floats, Record

FILES = ("sfbay-oxygen.csv", "ooi-calibrations.csv", "quant-no2.csv", "uci-co.csv")


def _table(path: Path, *names: str) -> Iterator[tuple[str, Floats]]:
    """Yield each probe's name with its times and the named columns, one to a row."""
    with path.open(newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row.get("probe", ""), row["time"]))
    for probe, own in groupby(rows, key=lambda row: row.get("probe", "")):
        yield (
            probe,
            np.array([[datetime.fromisoformat(r["time"]).timestamp(), *(r[n] for n in names)] for r in own], float).T,
        )


def beside_analyser(path: Path, interval_days: int) -> Iterator[Record]:
    """Calibrate on the extremes of the reference over the last three days, once an interval, from five starts."""
    [(_, (times, raw, truth))] = _table(path, "raw", "reference")
    for start in range(5):
        calibrations = []
        for time in np.arange(times[0] + (3 + interval_days * start / 5) * DAY, times[-1], interval_days * DAY):
            first, end = times.searchsorted([time - 3 * DAY, time])
            ranked = first + truth[first:end].argsort(kind="stable")
            extremes = np.append(ranked[:6], ranked[-6:])
            try:
                calibration = regress(time, truth[extremes], raw[extremes])
            except CalibrationError:
                continue
            if len(ranked) >= 24 and calibration.sensitivity > 0:
                calibrations.append(calibration)
        yield Record(calibrations, times, raw, truth)


def against_titration(path: Path, every: int) -> Iterator[Record]:
    """Take the gain from the titrations of one cruise in `every`, and read the other cruises through it."""
    [(_, (times, raw, truth))] = _table(path, "raw", "reference")
    for start in range(every):
        visits = np.unique(times)[start::every]
        calibrations = []
        for time in visits:
            reference = truth[times == time]
            gains = raw[times == time] / reference
            if len(gains) > 2:
                error = np.sqrt(gains.var(ddof=1) / len(gains))
                calibrations.append(Calibration(time, 0, gains.mean(), 0, error, 0, reference.mean(), False))
        others = ~np.isin(times, visits)
        yield Record(calibrations, times[others], raw[others], truth[others])


def from_factory(path: Path) -> Iterator[Record]:
    """Leave out one factory calibration at a time, and see how a full-scale reading on that day would come out."""
    for _, (times, baseline, sensitivity) in _table(path, "baseline", "sensitivity"):
        history = [Calibration(*row, 0, 0, span=1.0) for row in zip(times, baseline, sensitivity, strict=True)]
        for index in range(1, len(history)):
            day = slice(index, index + 1)
            yield Record(history[:index] + history[index + 1 :], times[day], (baseline + sensitivity)[day], np.ones(1))
