"""The temperature, pressure and salinity of a correction: from the command line, the logger or the calibrations."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

from ..arrays import Array
from ..records import CalibrationRecord, Conditions, ProbeLog
from ..tables.errors import counted
from ..tables.values.units import CONDITIONS
from .console import say

# A logged condition this close to a calibration stands for the calibration's own.
_NEAR = 3600.0
# More than weather or a season usually puts between calibrations and the readings around them.
_FAR = {"temperature": 12.0, "pressure": 60.0, "salinity": 10.0}
# Hardly any tank is this warm, but every cold pond is in °F.
_HOT = 35.0

Given = Mapping[str, Array | float]


def numbers_given(arguments: Namespace) -> dict[str, float]:
    """Return the conditions that the command line gives as one number, in their base units."""
    numbers = {}
    for name, (base, (low, high)) in CONDITIONS.items():
        if isinstance(value := getattr(arguments, name), float):
            unit = getattr(arguments, f"{name}_unit")
            numbers[name] = value * unit.factor + unit.offset if unit else value
            if not low <= numbers[name] <= high:
                raise ValueError(f"argument --{name}: {numbers[name]:g} is not between {low:g} and {high:g} {base}")
    return numbers


def completed(log: ProbeLog, times: Array, given: Given) -> ProbeLog:
    """Return a log whose calibrations take the conditions that they lack from the command line or the logger."""
    records = tuple(_completed(record, times, given) for record in log.calibrations)
    if changed := sum(after != before for after, before in zip(records, log.calibrations, strict=True)):
        say(f"{counted(changed, 'calibration')} lacked a {' or '.join(given)}, and took that of the readings.")
    return replace(log, calibrations=records)


def _completed(record: CalibrationRecord, times: Array, given: Given) -> CalibrationRecord:
    after = min(int(np.searchsorted(times, record.time)), len(times) - 1)
    row = min(max(after - 1, 0), after, key=lambda row: abs(times[row] - record.time))
    logged = abs(times[row] - record.time) <= _NEAR
    known = {
        name: value if isinstance(value, float) else float(value[row]) if logged else np.nan
        for name, value in given.items()
    }

    def filled(own: Conditions) -> Conditions:
        new: dict[str, Any] = {name: v for name, v in known.items() if getattr(own, name) is None and np.isfinite(v)}
        return replace(own, **new)

    fitted = record.coefficients
    return replace(
        record,
        points=tuple(replace(point, conditions=filled(point.conditions)) for point in record.points),
        coefficients=fitted and replace(fitted, conditions=filled(fitted.conditions)),
    )


def recorded(name: str, log: ProbeLog) -> dict[float, float]:
    """Return a condition by the time of each calibration in use that has it."""
    return {
        record.time: value
        for record in log.calibrations
        for part in ([record.coefficients] if record.coefficients else record.points[:1])
        if not record.excluded and CONDITIONS[name].allows(value := getattr(part.conditions, name))
    }


def usual(name: str, given: Given, log: ProbeLog, otherwise: float) -> float:
    """Return what stands in for a missing condition. Sea level for one file and not the other would bias them all."""
    return float(np.nanmedian(given[name])) if name in given else median(recorded(name, log).values() or [otherwise])


def in_force(name: str, log: ProbeLog, present: float, times: Array) -> Array:
    """Return a condition as a download has it: each calibration's until the next, and the probe's after the last."""
    past = recorded(name, log)
    before = np.searchsorted(list(past), times, "right") - 1
    return np.where(before == len(past) - 1, present, np.array([*past.values(), present])[np.maximum(before, 0)])


def warn_if_far(arguments: Namespace, given: Given, log: ProbeLog) -> None:
    """Remark on conditions that are far from all of the calibrations', as those in another unit are."""
    for name, values in given.items():
        level, unit, own = float(np.nanmedian(values)), CONDITIONS[name].unit, recorded(name, log).values()
        nearest = min(own, key=lambda value: abs(value - level), default=None)
        advice = f"If it is in another unit, name that with --{name}-unit."
        if nearest is not None and abs(level - nearest) > _FAR[name]:
            say(f"warning: A {name} of {level:.4g} {unit} is far from the calibrations' {nearest:.4g} {unit}. {advice}")
        elif nearest is None and name == "temperature" and level > _HOT and not arguments.temperature_unit:
            say(f"warning: {level:.4g} °C is very warm water. {advice}")


def warn_if_reset(fixed: float, log: ProbeLog) -> None:
    """Remark on a heated tank's temperature that was another at an earlier calibration."""
    parts = (part for record in log.calibrations for part in (*record.points, record.coefficients) if part)
    earlier = {part.conditions.temperature for part in parts if "temperature" in part.conditions.assumed}
    if others := ", ".join(f"{each:g}" for each in sorted(filter(None, earlier - {fixed}))):
        say(f"warning: The tank was once taken to be at {others} °C. Readings from then need that as --temperature.")
