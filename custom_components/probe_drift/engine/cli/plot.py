"""A picture of a correction: the raw signal, both coefficients with their bands, and the result."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..drift import Mode
from ..probe_model import ProbeModel
from ..quantity import Quantity
from ..tables import Readings
from ..tables.errors import shown
from .console import CommandError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = (".png", ".svg", ".pdf")
_Z_95 = 1.96
# About two to a pixel.
_COLUMNS = 2000
_NAMES = {"%": "% saturation"}
_LINE, _MARK = "#1565c0", "#e65100"


class Plot:
    """A picture to be saved at `path`. Making one fails early if it could not be drawn."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)
        if self._path.suffix.lower() not in _FORMATS:
            raise CommandError(f"{path}: A plot's name must end in one of {', '.join(_FORMATS)}.")
        try:
            from matplotlib.figure import Figure
        except ImportError as error:
            raise CommandError("--plot needs matplotlib. Install it with: pip install matplotlib") from error
        self._figure = Figure(figsize=(9, 8), layout="constrained")

    def draw(
        self, readings: Readings, model: ProbeModel, mode: Mode, value: Array, std: Array, unit: str, quantity: Quantity
    ) -> None:
        """Draw the readings and their corrected `value`, and save the picture."""
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        raw, baseline, sensitivity, corrected = panels = self._figure.subplots(4, sharex=True)
        times = readings.times
        _series(raw, times, readings.values)
        raw.set_title(f"Raw signal: {shown(readings.heading)}", loc="left", parse_math=False)
        _series(corrected, times, value, std)
        corrected.set_title(f"Corrected, {mode}: {_NAMES.get(unit, unit)}", loc="left")

        # The calibration on each side of the readings explains the curve between them.
        calibrations = model.drift.calibrations
        first, last = np.searchsorted([each.time for each in calibrations], times[[0, -1]])
        near = calibrations[max(first - 1, 0) : last + 1]
        reach = times[-1] - times[0]
        near = tuple(each for each in near if times[0] - reach / 2 <= each.time <= times[-1] + reach / 2)
        marks = np.array([each.time for each in near])
        ends = [*times[[0, -1]], *marks]
        grid = np.union1d(np.linspace(min(ends), max(ends), _COLUMNS), marks)
        curve = model.drift.coefficients(grid, mode)
        main = quantity.outputs[0].unit or quantity.units[0]
        per = _NAMES.get(main, main)
        for panel, name, title, measured in (
            (
                baseline,
                "baseline",
                f"Baseline: the signal at {quantity.priors.origin:g} {per}",
                [c for c in near if c.baseline_measured],
            ),
            (
                sensitivity,
                "sensitivity",
                f"Sensitivity: the signal for each {per}",
                [c for c in near if c.sensitivity_measured],
            ),
        ):
            _series(panel, grid, getattr(curve, name), getattr(curve, f"{name}_std"))
            panel.errorbar(
                _dates(np.array([each.time for each in measured])),
                [getattr(each, name) for each in measured],
                [_Z_95 * getattr(each, f"{name}_se") for each in measured],
                fmt="o",
                markersize=4,
                color=_MARK,
                label="calibrations",
            )
            panel.set_title(title + (", at 25 °C" if model.compensation and name == "sensitivity" else ""), loc="left")
        self._figure.legend(*sensitivity.get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False)
        for panel in panels:
            panel.grid(alpha=0.3)
            panel.ticklabel_format(axis="y", useOffset=False)
        locator = AutoDateLocator()  # type: ignore[no-untyped-call]
        corrected.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        corrected.set_xlabel("Time (UTC)")
        self._save()

    def _save(self) -> None:
        try:
            # A heading in a script that the font lacks still gives a useful picture.
            with warnings.catch_warnings(action="ignore"):
                self._figure.savefig(self._path, dpi=100)
        except OSError as error:
            raise CommandError(f"{self._path}: {error.strerror}.") from error


def _dates(times: Array) -> NDArray[Any]:
    return (times * 1e3).astype("M8[ms]")


def _series(panel: "Axes", times: Array, values: Array, std: Array | None = None) -> None:
    """Draw a line, broken at gaps, and its band. Of readings too close to tell apart, the extremes are kept."""
    columns = ((times - times[0]) / max(times[-1] - times[0], 1.0) * _COLUMNS).astype(int)
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    steps = np.diff(times[starts])
    gaps = np.flatnonzero(steps > 10 * np.median(steps)) + 1 if len(steps) else starts[:0]

    def each_column(extreme: np.ufunc, series: Array) -> Array:
        return np.insert(extreme.reduceat(series, starts), gaps, np.nan)

    when = _dates(np.insert(times[starts], gaps, times[starts][gaps]))
    extremes = np.column_stack([each_column(np.fmin, values), each_column(np.fmax, values)]).ravel()
    panel.plot(when.repeat(2), extremes, ".-" if len(times) < 100 else "-", color=_LINE, linewidth=1, label="model")
    if std is not None:
        low, high = each_column(np.fmin, values - _Z_95 * std), each_column(np.fmax, values + _Z_95 * std)
        panel.fill_between(when, low, high, color=_LINE, alpha=0.2, linewidth=0, label="95 % band")
