"""Tables and a plot, with the paper's own figures beside ours."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..probes import Floats
from ..tables import markdown
from .experiments import BUDGETS, CONTESTANTS, INTERVALS, MODES, RATES, SCHEDULES

# Mean squared error relative to stepwise on the paper's four real probes.
PUBLISHED = {
    ("offline", "linear"): (0.69, 0.81, 0.85, 0.81),
    ("offline", "RBF-50"): (0.18, 0.84, 0.81, 0.77),
    ("offline", "RQ-200"): (0.10, 0.80, 0.80, 0.77),
    ("offline", "Matérn-200"): (0.09, 0.83, 0.76, 0.73),
    ("online", "Matérn-200"): (0.70, 0.98, 1.01, 0.98),
}
PUBLISHED_RATE, PUBLISHED_SCHEDULE = 0.1, 0.89
_PLOTTED = {"linear": "tab:gray", "RBF-50": "tab:green", "RQ-200": "tab:purple", "Matérn-200": "tab:orange"}


class Results(NamedTuple):
    """Ratios to stepwise, shaped (probes, intervals, contestants, modes), and to a fixed schedule.

    The latter are shaped (budgets, schedules, rates, 2): the error and the count of calibrations.
    """

    corrections: Floats
    schedules: Floats

    def of(self, name: str, mode: int) -> Floats:
        """Return one contestant's ratios, shaped (probes, intervals)."""
        return self.corrections[:, :, list(CONTESTANTS).index(name), mode]


def tables(results: Results) -> str:
    """Return a table for each mode and one for the schedule. The paper's figures are in brackets."""
    parts = []
    for number, mode in enumerate(MODES):
        rows = []
        for name in list(CONTESTANTS)[1 if mode == "offline" else 2 :]:
            beside = [f" ({value:.2f})" for value in PUBLISHED.get((mode, name), ())] or [""] * 4
            means = results.of(name, number).mean(axis=1)
            rows.append([name, *(f"{mean:.2f}{text}" for mean, text in zip(means, beside, strict=True))])
        parts.append(markdown([mode.title(), *(f"Probe {n}" for n in range(1, 5))], rows))
    rows = []
    for number, name in enumerate(SCHEDULES):
        for rate, (error, count) in list(zip(RATES, results.schedules[:, number].mean(axis=0), strict=True))[1:]:
            published = f" ({PUBLISHED_SCHEDULE})" if (number, rate) == (0, PUBLISHED_RATE) else ""
            rows.append([name, str(rate), f"{error:.2f}{published}", f"{count:.2f}"])
    return "\n".join([*parts, markdown(["Schedule", "α", "Error", "Calibrations"], rows)])


def plot(results: Results, path: Path) -> None:
    """Draw the error against the interval for each probe and mode, and against the budget for each schedule."""
    figure = Figure(figsize=(12, 5.6), layout="constrained")
    figure.suptitle("Simulated probes. Dashed: the paper's mean over all intervals, on its real probes")
    grid = figure.subplots(2, 5)
    for row, mode in enumerate(MODES):
        for probe, axes in enumerate(grid[row, :4]):
            for name, colour in (_PLOTTED | {"adaptive": "tab:blue"}).items():
                width = 2.5 if name == "adaptive" else 1.2
                axes.plot(INTERVALS, results.of(name, row)[probe], color=colour, linewidth=width, label=name)
                if published := PUBLISHED.get((mode, name)):
                    axes.axhline(published[probe], color=colour, linestyle="--", linewidth=0.8)
            axes.set(title=f"Probe {probe + 1}, {mode}", xlabel="Interval, h")
        grid[row, 0].set(ylabel="Mean squared error over stepwise")
    for number, (name, axes) in enumerate(zip(SCHEDULES, grid[:, 4], strict=True)):
        errors = np.transpose(results.schedules[:, number, 1:, 0])
        for shade, (rate, error) in enumerate(zip(RATES[1:], errors, strict=True)):
            axes.plot(BUDGETS, error, color="tab:red", alpha=(shade + 1) / len(errors), label=f"α = {rate}")
        axes.set(title=name.replace(", ", ",\n"), xlabel="T0, h", ylabel="Over a fixed schedule")
    grid[0, 4].axhline(PUBLISHED_SCHEDULE, color="tab:red", linestyle="--", linewidth=0.8)
    handles = [handle for axes in grid[0, 3:] for handle in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.savefig(path, dpi=80)
