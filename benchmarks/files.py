"""Time and memory of `probe-drift correct` on one-minute readings, against pandas reading and writing the same file.

Each run is a process of its own. Time is CPU time without the imports, the best of a few runs; memory is the peak
beyond what the imports took. With --plot, the picture for the docs is drawn instead.
"""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd  # type: ignore[import-untyped]

from probe_drift import cli

from .tables import markdown

YEAR = 525_600
TARGET = 5.0


class Style(NamedTuple):
    """How a file is written, which pandas is told and the command is not."""

    times: str
    separator: str = ","
    decimal: str = "."
    zone: str = "UTC"
    gaps: bool = False


STYLES = {
    "ISO times": Style("%Y-%m-%dT%H:%M:%SZ"),
    "local times, decimal commas": Style("%d.%m.%Y %H:%M", ";", ",", "Europe/Berlin"),
    "ISO times, 1 % “unavailable”": Style("%Y-%m-%d %H:%M:%S", gaps=True),
}


def write_files(folder: Path, rows: int, style: Style) -> None:
    """Write a simulated pond's readings, from a probe that ages, and its weekly calibrations."""
    rng = np.random.default_rng(1)
    days = np.arange(rows) / 1440
    times = pd.date_range("2023-01-01", periods=rows, freq="min", tz="UTC").tz_convert(style.zone)
    sensitivity = 12 + 4 * np.exp(-days / 40)
    raw = 10 + sensitivity * (85 + 12 * np.sin(2 * np.pi * days)) + rng.normal(0, 3, rows)
    logged = np.where(rng.random(rows) < 0.01 * style.gaps, np.nan, raw).round(1)
    readings = pd.DataFrame({"time": times.strftime(style.times), "raw": logged})
    readings.to_csv(folder / "log.csv", index=False, sep=style.separator, decimal=style.decimal, na_rep="unavailable")
    weekly = slice(0, None, 7 * 1440)
    air, zero = (signal + rng.normal(0, 8, rows) for signal in (10 + 100 * sensitivity, 10))
    sheet = pd.DataFrame({"date": times[weekly], "air": air[weekly].round(), "zero": zero[weekly].round()})
    sheet.to_csv(folder / "calibrations.csv", index=False)


def with_command(folder: Path, style: Style, *options: str) -> None:
    """Read, correct and write."""
    files = [str(folder / "log.csv"), "--calibrations", str(folder / "calibrations.csv")]
    with (
        (folder / "out.csv").open("w") as out,
        Path(os.devnull).open("w") as nowhere,
        redirect_stdout(out),
        redirect_stderr(nowhere),
    ):
        if cli.main(["correct", *files, "--timezone", style.zone, *options]):
            raise RuntimeError("probe-drift correct failed")


def with_pandas(folder: Path, style: Style) -> None:
    """Read and write, and nothing else."""
    how: dict[str, Any] = {"sep": style.separator, "decimal": style.decimal, "na_values": "unavailable"}
    frame = pd.read_csv(folder / "log.csv", parse_dates=["time"], date_format=style.times, **how)
    frame.to_csv(folder / "out.csv", index=False)


def _cost(job: Callable[[Path, Style], None], folder: Path, style: Style) -> tuple[float, float]:
    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    started, before = time.process_time(), peak()
    job(folder, style)
    return time.process_time() - started, peak() - before


def main() -> None:
    """Print the table, and fail if the target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--plot", metavar="FILE")
    arguments = parser.parse_args()
    first = next(iter(STYLES))
    rows, ratios = [], []
    # Spawned, and the files written there too, because a child inherits its parent's peak of memory.
    with TemporaryDirectory() as name, ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        folder = Path(name)
        if arguments.plot:
            write_files(folder, 29 * 1440, STYLES[first])
            with_command(folder, STYLES[first], "--plot", arguments.plot)
            return
        for title, years in [*((title, 1) for title in STYLES), (first, 2), (first, 4)]:
            pool.submit(write_files, folder, years * YEAR, STYLES[title]).result()
            runs = [
                [pool.submit(_cost, job, folder, STYLES[title]).result() for job in (with_command, with_pandas)]
                for _ in range(arguments.runs)
            ]
            (seconds, memory), (their_seconds, their_memory) = np.min(runs, axis=0).tolist()
            size = (folder / "log.csv").stat().st_size / 1e6
            ratios.append(seconds / their_seconds)
            rows.append([title, years, round(size), seconds, ratios[-1], round(memory), round(their_memory)])
    print(markdown(["File", "Years", "MB", "Seconds", "× pandas", "Memory, MB", "pandas, MB"], rows), end="")
    if max(ratios) > TARGET:
        sys.exit(f"Slower than {TARGET:g} times pandas")


if __name__ == "__main__":
    main()
