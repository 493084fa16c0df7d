"""How well the default model foretells the next calibration of real probes: in a fouling pond, and of pH electrodes."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from probe_drift import correct

from .probes import Record
from .real_probes import ELECTRODES, POND, beside_handheld, in_buffers
from .tables import markdown


class Foretold(NamedTuple):
    """The checks, the mean squared error over that of holding the last calibration, and the 95 % interval."""

    checks: int
    error: float
    inside: float
    # The same share, from a probe's second miss on.
    inside_once_shown: float
    median_margin: float


def foretell(records: Iterable[Record], quantity: str = "oxygen") -> Foretold:
    """Pool the readings of all records."""
    columns = []
    for calibrations, times, raw, truth in records:
        value, std = correct(times, raw, calibrations, quantity=quantity)
        held = correct(times, raw, calibrations, "stepwise", quantity=quantity).value
        missed = np.abs(value - truth) > 1.96 * std
        columns.append([(value - truth) ** 2, (held - truth) ** 2, 1.96 * std, missed, np.cumsum(missed) - missed])
    squares, held_squares, margins, misses, earlier = np.hstack(columns)
    shown = misses[earlier >= 2]
    return Foretold(
        len(misses),
        squares.sum() / held_squares.sum(),
        1 - misses.mean(),
        1 - shown.mean() if len(shown) else np.nan,
        float(np.median(margins)),
    )


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"a folder with {POND} and {ELECTRODES}")
    folder = parser.parse_args().data
    if missing := [name for name in (POND, ELECTRODES) if not (folder / name).is_file()]:
        parser.error(f"{folder} lacks {', '.join(missing)}")
    cases = {"Pond monitors, mg/L, each evening": foretell(beside_handheld(folder / POND))}
    for days in (0, 3, 7, 14, 28, 45):
        cases[f"pH electrodes, {days} days or more apart"] = foretell(in_buffers(folder / ELECTRODES, days), "ph")
    headings = ["Probes", "Readings", "Error", "In the interval", "After two misses", "Median ±"]
    print(markdown(headings, ([name, *row] for name, row in cases.items())))


if __name__ == "__main__":
    main()
