"""`probe-drift correct`: a logger's file and its calibrations in, corrected readings out."""

import sys
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

from ..drift.calibration import CalibrationError
from ..inputs.validity import ATMOSPHERE
from ..oxygen.membrane import PRESETS, Membrane
from ..oxygen.physics import Array
from ..probe_model import ProbeModel, ProbeSettings
from ..quantities import fit_probe
from ..records import CalibrationRecord, Conditions, ProbeLog
from ..tables import Readings, write_series
from ..tables.errors import counted
from ..tables.values.parsing import CONDITIONS
from .console import CommandError, say
from .files import load_log, load_readings
from .plot import Plot
from .wording import moment

# A logged condition this close to a calibration stands for the calibration's own.
_NEAR = 3600.0
_LONG_AFTER = 90 * 86400.0
_UNUSABLE_SHOWN = 5

Given = Mapping[str, Array | float]


def run(arguments: Namespace) -> None:
    """Write the corrected readings to standard output."""
    membrane = _membrane(arguments)
    plot = Plot(arguments.plot) if arguments.plot else None
    log = load_log(arguments)
    options = {name: value for name in CONDITIONS if (value := getattr(arguments, name)) is not None}
    readings = load_readings(arguments, {name: value for name, value in options.items() if isinstance(value, str)})
    given: Given = {**options, **readings.conditions}

    completed = tuple(_completed(record, readings.times, given) for record in log.calibrations)
    if changed := sum(after != before for after, before in zip(completed, log.calibrations, strict=True)):
        say(f"{counted(changed, 'calibration')} lacked a {' or '.join(given)}, and took that of the readings.")
    log = replace(log, calibrations=completed)
    pressure, salinity = _usual("pressure", given, log, ATMOSPHERE), _usual("salinity", given, log, 0.0)
    model = fit_probe(log, ProbeSettings(membrane, pressure, salinity, arguments.model))
    _report_calibrations(arguments, log, model)

    oxygen = model.read_many(readings.times, readings.values, mode=arguments.mode, **given)
    value, std = oxygen[2:] if arguments.unit == "mg/L" else oxygen[:2]
    if arguments.unit == "mg/L":
        _report_assumed(given, pressure, salinity)
    _report_readings(arguments, readings, model, value)
    if plot:
        plot.draw(readings, model, arguments.mode, value, std, arguments.unit)
    sys.stdout.writelines(write_series(readings.times, {"raw": readings.values, "corrected": value, "std": std}))


def _membrane(arguments: Namespace) -> Membrane | None:
    coefficient = arguments.temperature_coefficient
    if arguments.temperature is None:
        for option, used in (
            ("--unit mg/L", arguments.unit == "mg/L"),
            ("--probe-type", arguments.probe_type),
            ("--temperature-coefficient", coefficient is not None),
        ):
            if used:
                raise CommandError(f"{option} needs --temperature, with a column or a number of °C.")
        return None
    preset = PRESETS[arguments.probe_type or "other"]
    if coefficient is not None:
        return replace(preset, coefficient=coefficient / 100, uncertainty=0.0)
    if arguments.probe_type is None:
        say(
            f"The signal is taken to rise by about {100 * preset.coefficient:g} % for each °C. "
            "If the logger already compensates for that, or you know the probe, add --probe-type."
        )
    return preset


def _completed(record: CalibrationRecord, times: Array, given: Given) -> CalibrationRecord:
    """Return a calibration with the conditions that it lacks taken from the command line or the logger."""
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


def _recorded(name: str, record: CalibrationRecord) -> list[float]:
    parts = [record.coefficients] if record.coefficients else record.points
    return [value for part in parts if (value := getattr(part.conditions, name)) is not None]


def _usual(name: str, given: Given, log: ProbeLog, otherwise: float) -> float:
    """Return what stands in for a missing condition. Sea level for one file and not the other would bias them all."""
    if name in given:
        return float(np.nanmedian(given[name]))
    low, high = CONDITIONS[name].limits
    recorded = [value for record in log.calibrations for value in _recorded(name, record) if low <= value <= high]
    return median(recorded or [otherwise])


def _report_calibrations(arguments: Namespace, log: ProbeLog, model: ProbeModel) -> None:
    unusable = [record for record in log.calibrations if record.id in model.unusable and not record.excluded]
    for record in unusable[:_UNUSABLE_SHOWN]:
        say(f"{arguments.calibrations}: Left out the calibration of {moment(record.time)}. {_why(record, model)}")
    if len(unusable) > _UNUSABLE_SHOWN:
        say(f"{arguments.calibrations}: Left out {len(unusable) - _UNUSABLE_SHOWN:,} more.")
    if model.last_calibration is None:
        raise CommandError(f"{arguments.calibrations}: No calibration can be used.")
    lacking = sum(not _recorded("temperature", record) for record in log.calibrations)
    if model.compensation and model.compensation.needs_temperature and lacking:
        say(f"{counted(lacking, 'calibration')} had no temperature, in either file. That widens the error.")
    elif arguments.temperature is None and lacking < len(log.calibrations):
        say("The calibrations have temperatures, but the readings are not compensated. --temperature changes that.")


def _why(record: CalibrationRecord, model: ProbeModel) -> str:
    """Return why a record is unusable. Only a review gives the numbers that some of the reasons name."""
    reason = model.unusable[record.id]
    try:
        model.review(record)
    except CalibrationError as error:
        return str(error)
    return f"Reason: {reason.replace('_', ' ')}."


def _report_assumed(given: Given, pressure: float, salinity: float) -> None:
    for name, value in (("pressure", pressure), ("salinity", salinity)):
        if name not in given:
            say(f"The {name} was taken as {value:g} {CONDITIONS[name].unit}. --{name} changes that.")


def _report_readings(arguments: Namespace, readings: Readings, model: ProbeModel, value: Array) -> None:
    calibrated = [calibration.time for calibration in model.drift.calibrations]
    first, last = readings.times[[0, -1]]
    if first > calibrated[-1] + _LONG_AFTER or last < calibrated[0]:
        say(
            f"The readings run from {moment(first)} to {moment(last)}, but the calibrations from "
            f"{moment(calibrated[0])} to {moment(calibrated[-1])}. Check that they belong together."
        )
    if blank := int(np.isnan(value).sum()):
        causes = "no calibration since the last service" if arguments.mode == "offline" else "no calibration yet"
        causes += "" if arguments.temperature is None else ", or no temperature"
        say(f"Left {counted(blank, 'row')} without a corrected value: {causes}.")
