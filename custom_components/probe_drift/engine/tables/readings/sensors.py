"""Tell apart the sensors of a file that lists several below each other."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ..errors import TableError
from ..text.headings import listed, matching, words
from ..text.table import Column, Table
from ..times.formats import is_clock, is_date
from ..values.numerals import is_missing, likely_value, numeral
from ..values.units import unit_named

ALL = "all"

# Such a heading settles it, where too few rows leave no shape to go by.
_NAMES_SENSORS = re.compile(
    r"(?:entity|statistic|sensor|probe|device|channel|parameter|variable|field|topic|series|metric)(?: (?:id|name))?"
)
_NAMES_VALUES = re.compile(r"name|key|tag|label|item|measurement")
_PART_OF_TIME = re.compile(r"\b(?:m?s|millis\w*|sec\w*|min\w*|hours?|fract\w*)\b")
_MOST_LABELS = 8

Rows = NDArray[np.bool_]


def label_columns(table: Table, indices: Iterable[int]) -> list[int]:
    """Return the columns that could name each row's sensor, the likeliest first."""
    ranks = {}
    for index in indices:
        heading, cells = words(table.headings[index]), table.sample(index)
        names = set(cells)
        if not cells or any(map(is_date, names)) or all((":" in n and is_clock(n)) or is_missing(n) for n in names):
            continue
        # Numbers with decimals, such as depths, name sensors only if they come round in strict turn.
        in_turn = len(names) > 1 and cells[len(names) :] == cells[: -len(names)] and all(map(numeral, names))
        counts = (in_turn or all(map(str.isdecimal, names))) and not _PART_OF_TIME.search(heading)
        texts = not any(map(numeral, names))
        if _NAMES_SENSORS.fullmatch(heading) and (heading.endswith(" id") or not all(map(_is_value, names))):
            ranks[index] = (0, -len(names))
        elif len(cells) == len(table.layout.sample) and (texts or (counts and len(names) <= len(cells) / 2)):
            ranks[index] = (1 + counts + all(map(unit_named, names)), -len(names))
    return sorted(ranks, key=ranks.__getitem__)[:_MOST_LABELS]


def _is_value(cell: str) -> bool:
    return bool(numeral(cell)) or is_missing(cell)


class Sensors:
    """The rows of a table by sensor. `times` is called only if there is more than one name in a column of labels."""

    def __init__(self, table: Table, labels: Sequence[Column], readings: Column, times: Callable[[], Array]) -> None:
        self._table, self._labels, self._readings, self._times = table, labels, readings, cache(times)

    def rows_of(self, name: str | None, *, proven: bool) -> Rows:
        """Return the rows of one sensor. A name such as "tank A,oxygen" picks by two columns.

        With `proven`, the name may as well be a mistyped heading, so it counts only in a column that shows sensors.
        """
        rows = np.ones(len(self._readings.rows), bool)
        if name == ALL:
            return rows
        if name is not None:
            labels = [
                label for label in self._labels if not proven or self._is_named(label) or self._mixes(label, rows)
            ]
            if not labels:
                raise TableError(
                    "unknown_column", name=name if proven else "entity_id", columns=listed(self._table.headings)
                )
            for part in [name] if self._find(name, labels, rows) is not None else name.split(","):
                if (found := self._find(part.strip(), labels, rows)) is None:
                    names = listed(self._names(labels[0], rows))
                    raise TableError("unknown_series", name=part, column=labels[0].heading, names=names)
                rows = found
        if label := next((label for label in self._labels if self._mixes(label, rows)), None):
            raise TableError("several_series", column=label.heading, names=listed(self._names(label, rows)))
        return rows

    def _names(self, label: Column, rows: Rows) -> list[str]:
        names = dict.fromkeys(cell for chunk in label[rows].chunks() for cell in chunk.tolist())
        if len(names) > 1:
            # Footers and repeated headings leave their words in this column too.
            dated = label[rows & ~np.isnan(self._times())]
            names = dict.fromkeys(cell for chunk in dated.chunks() for cell in chunk.tolist())
        return [name for name in names if name]

    def _find(self, name: str, labels: Sequence[Column], rows: Rows) -> Rows | None:
        for label in labels:
            names = self._names(label, rows)
            if len(found := matching(name, names) or matching(name, [each.partition(".")[2] for each in names])) == 1:
                return np.asarray(rows & (label.cells == names[found[0]]))
        return None

    def _is_named(self, label: Column) -> bool:
        heading, plain = words(label.heading), words(self._readings.heading) == "value"
        return bool(_NAMES_SENSORS.fullmatch(heading) or (plain and _NAMES_VALUES.fullmatch(heading)))

    def _mixes(self, label: Column, rows: Rows) -> bool:
        """Return whether a column's names stand for several sensors, rather than for states of one."""
        if len(names := self._names(label, rows)) < 2 or self._is_named(label):
            return len(names) > 1
        values = np.array([likely_value(cell) for part in self._readings.chunks() for cell in part.tolist()])
        rows = rows & np.isfinite(values + self._times())
        codes = {name: code for code, name in enumerate(names)}
        groups = np.array([codes.get(cell, -1) for chunk in label[rows].chunks() for cell in chunk.tolist()])
        return len(groups) > 1 and _are_series(groups, self._times()[rows], values[rows])


def _are_series(groups: NDArray[np.int_], times: Array, values: Array) -> bool:
    """Return whether groups of rows cover the same time, each in its own order, or take turns at levels far apart."""
    order = np.argsort(groups, kind="stable")
    within = np.diff(groups[order]) == 0
    steps = np.diff(times[order])[within]
    if np.sign(steps).sum() < 0:
        times, steps = -times, -steps
    covered = times[1:] <= np.maximum.accumulate(times)[:-1]
    # One row that is written twice, with another status, does not make a second sensor.
    enough = covered.sum() >= min(2, len(times) / 4) or (np.diff(times) < 0).any()
    if enough and (steps <= 0).sum() < 0.7 * covered.sum():
        _, group = np.unique(groups, return_inverse=True)
        if (np.bincount(group[1:], covered, group.max() + 1) >= 0.5 * np.bincount(group)).any():
            return True
    changes, turns = np.abs(np.diff(values[order])), np.diff(groups) != 0
    # A level that never moves, and comes only now and then, is an error code beside its flag.
    moving = len(np.unique(groups[order][1:][within & (changes > 0)]))
    jumps = np.abs(np.diff(values))[turns]
    return bool(
        len(jumps) > 2 and (moving > 1 or turns.mean() > 0.6) and np.median(jumps) > 10 * changes[within].mean()
    )
