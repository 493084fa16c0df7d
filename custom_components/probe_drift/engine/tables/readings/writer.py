"""Write readings as CSV."""

import csv
import io
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..text.escaping import protected
from ..text.table import CHUNK


def write_series(times: ArrayLike, columns: Mapping[str, ArrayLike]) -> Iterator[str]:
    """Yield CSV in pieces: `time` in ISO 8601 and UTC, then the columns. Numbers are exact, and NaN is left empty."""
    moments = np.round(np.asarray(times, np.float64) * 1e6).astype(np.int64)
    arrays = [np.asarray(values, np.float64) for values in columns.values()]
    if any(array.shape != moments.shape for array in arrays):
        raise ValueError("Every column needs one value for each time")
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(["time", *map(protected, columns)])
    yield header.getvalue()

    # One precision for the whole file, as some readers take the format from the first row.
    precision = "us" if (moments % 10**3).any() else "ms" if (moments % 10**6).any() else "s"
    stamps = moments.astype("M8[us]").astype(f"M8[{precision}]")
    for start in range(0, len(stamps), CHUNK):
        part = slice(start, start + CHUNK)
        cells = [np.datetime_as_string(stamps[part], timezone="UTC").tolist(), *(_cells(a[part]) for a in arrays)]
        yield "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"


def _cells(values: NDArray[np.float64]) -> list[str]:
    cells = list(map(repr, values.tolist()))
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        cells[index] = ""
    return cells
