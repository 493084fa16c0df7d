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
POND, ELECTRODES = "pond-two-probes.csv", "ph-electrodes.csv"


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


def beside_handheld(path: Path) -> Iterator[Record]:
    """Calibrate each of a pond's two monitors by every evening's handheld reading, and read it just before the next.

    Mornings are near zero, where they say nothing of the gain. Nobody tells the model of the cleanings.
    """
    with path.open(newline="") as file:
        evenings = [row for row in csv.DictReader(file) if datetime.fromisoformat(row["time"]).hour >= 12]
    for monitor in ("do_1", "do_2"):
        rows = [(datetime.fromisoformat(r["time"]).timestamp(), r[monitor], r["reference"]) for r in evenings]
        times, raw, truth = checks = np.array([row for row in rows if row[1]], float).T
        calibrations = [Calibration(time, 0, own / true, 0, 0, 0, true, False) for time, own, true in checks.T]
        yield Record(calibrations, times[1:] - 1, raw[1:], truth[1:])


def in_buffers(path: Path, least_days: int) -> Iterator[Record]:
    """Keep an electrode's calibrations at least so far apart. Just before each, read what it takes for two pH."""
    for _, (times, ph, millivolts) in _table(path, "reference", "raw"):
        calibrations: list[Calibration] = []
        for time in np.unique(times):
            if not calibrations or time - calibrations[-1].time >= least_days * DAY:
                calibrations.append(regress(time, ph[times == time], millivolts[times == time], quantity="ph"))
        if len(calibrations) > 1:
            readings = [
                (each.time - 1, each.baseline + each.sensitivity * (level - 7), level)
                for each in calibrations[1:]
                for level in (6.5, 8.2)
            ]
            yield Record(calibrations, *np.transpose(readings))
