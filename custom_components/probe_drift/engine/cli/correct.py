"""`probe-drift correct`: a logger's file and its calibrations in, corrected readings out."""

import sys
from argparse import Namespace
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..drift.calibration import CalibrationError
from ..inputs.validity import ATMOSPHERE
from ..oxygen.membrane import Membrane
from ..probe_model import Compensation, ProbeModel, ProbeSettings
from ..quantities import QUANTITIES
from ..quantity import Output, Quantity
from ..records import CalibrationRecord, ProbeLog
from ..tables import ImportedLog, Readings, Setup, rescaled, write_series
from ..tables.errors import counted, shown
from ..tables.values.units import CONDITIONS, signal_factor
from .conditions import Given, completed, in_force, numbers_given, recorded, usual, warn_if_far, warn_if_reset
from .console import CommandError, say
from .files import load_log, load_readings
from .plot import Plot
from .wording import moment

_LONG_AFTER = 90 * 86400.0
_UNUSABLE_SHOWN = 5
# Signals this many times larger or smaller than the calibrations' are likely to be in another unit.
_OTHER_UNIT = 200.0


def run(arguments: Namespace) -> None:
    """Write the corrected readings to standard output."""
    quantity = QUANTITIES[arguments.quantity]
    plot = Plot(arguments.plot) if arguments.plot else None
    imported = load_log(arguments)
    setup = imported.setup
    if arguments.temperature is None and setup.fixed_temperature is not None:
        warn_if_reset(setup.fixed_temperature, imported.log)
    _default_to(setup, arguments, quantity)
    output, compensation = _output(arguments, quantity), _compensation(arguments, quantity, setup)
    readings = load_readings(arguments, {n: v for n in CONDITIONS if isinstance(v := getattr(arguments, n), str)})
    given: Given = {**numbers_given(arguments), **readings.conditions}
    warn_if_far(arguments, given, imported.log)

    log = completed(_in_unit_of(readings, imported), readings.times, given)
    present = {"pressure": setup.present_pressure, "salinity": setup.present_salinity}
    pressure = usual("pressure", given, log, setup.present_pressure or ATMOSPHERE)
    salinity = usual("salinity", given, log, setup.present_salinity or 0.0)
    assumed: Given = {
        name: otherwise if (now := present[name]) is None else in_force(name, log, now, readings.times)
        for name, otherwise in (("pressure", pressure), ("salinity", salinity))
        if name not in given
    }
    try:
        settings = ProbeSettings(
            compensation,
            pressure,
            salinity,
            arguments.model,
            quantity=quantity.name,
            unit=readings.unit or setup.signal_unit,
        )
    except CalibrationError as error:
        raise CommandError(f"{arguments.calibrations}: {error}") from error
    model = quantity.fit(log, settings)
    _report_calibrations(arguments, log, model)

    found = model.read_many(readings.times, readings.values, mode=arguments.mode, **given, **assumed)
    value, std = found[:2] if output == quantity.outputs[0] else found[2:]
    if output != quantity.outputs[0]:
        _report_assumed(assumed)
    _report_readings(arguments, readings, model, value)
    impossible = _impossible(quantity, readings, found.value)
    value, std = (np.where(impossible, np.nan, each) for each in (value, std))
    if plot:
        plot.draw(readings, model, arguments.mode, value, std, output.unit or quantity.units[0], quantity)
    sys.stdout.writelines(write_series(readings.times, {"raw": readings.values, "corrected": value, "std": std}))


def _default_to(setup: Setup, arguments: Namespace, quantity: Quantity) -> None:
    """Fill in the options that were left out with what a download says of its probe."""
    options: dict[str, object] = {}
    if arguments.temperature_unit is None and CONDITIONS["temperature"].allows(setup.fixed_temperature):
        options["temperature"] = setup.fixed_temperature
    if setup.probe_type in quantity.probe_types and arguments.probe_type in (None, setup.probe_type):
        thermometer = arguments.temperature is not None or "temperature" in options
        if quantity.compensation(setup.probe_type, thermometer=thermometer):
            options |= {"probe_type": setup.probe_type, "corrected": setup.corrected}
    for name, value in options.items():
        if getattr(arguments, name) is None and value is not None:
            setattr(arguments, name, value)
            say(f"{arguments.calibrations}: Took --{name.replace('_', '-')} {shown(str(value))} from it.")


def _output(arguments: Namespace, quantity: Quantity) -> Output:
    for name in CONDITIONS.keys() - quantity.conditions:
        if getattr(arguments, name) is not None:
            raise CommandError(f"--{name} has no bearing on {quantity.name}.")
    outputs = {output.unit or quantity.units[0]: output for output in quantity.outputs}
    if (output := outputs.get(arguments.unit or next(iter(outputs)))) is None:
        raise CommandError(f"--unit {arguments.unit} does not go with --quantity {quantity.name}.")
    if output != quantity.outputs[0] and arguments.temperature is None:
        raise CommandError(f"--unit {arguments.unit} needs --temperature, with a column or a number of °C.")
    return output


def _compensation(arguments: Namespace, quantity: Quantity, setup: Setup) -> Compensation | None:
    probe_type = arguments.probe_type or ("other" if "other" in quantity.probe_types else quantity.probe_types[0])
    corrected, typed = (arguments.corrected or "").split(), arguments.temperature_coefficient
    if probe_type not in quantity.probe_types:
        raise CommandError(f"--probe-type {probe_type} does not go with --quantity {quantity.name}.")
    if arguments.corrected and not set(corrected) & set(quantity.correctable(probe_type)):
        say(f"--corrected {shown(arguments.corrected)} has no bearing on --probe-type {probe_type}.")
    own = setup.temperature_coefficient if probe_type == setup.probe_type else None
    thermometer = arguments.temperature is not None
    try:
        found = quantity.compensation(
            probe_type, thermometer=thermometer, coefficient=own and own / 100, corrected=corrected
        )
    except ValueError as error:
        raise CommandError(f"{arguments.calibrations}: {error}.") from error
    if (found is None and arguments.probe_type) or (typed is not None and not thermometer):
        option = "--probe-type" if typed is None else "--temperature-coefficient"
        raise CommandError(f"{option} needs --temperature, with a column or a number of °C.")
    if typed is not None:
        if not isinstance(found, Membrane):
            raise CommandError(f"--temperature-coefficient has no bearing on {quantity.name}.")
        return replace(found, coefficient=typed / 100, uncertainty=0.0)
    if found and thermometer and arguments.probe_type is None:
        rise = 100 * float(np.log(found.response(26.0, ATMOSPHERE, 0.0)))
        say(
            f"The signal is taken to rise by about {rise:.1g} % for each °C. "
            "If the logger already compensates for that, or you know the probe, add --probe-type."
        )
    return found


def _in_unit_of(readings: Readings, imported: ImportedLog) -> ProbeLog:
    """Return the calibrations in the readings' unit. Under a heading with a scale, their size tells which they use."""
    unit = imported.setup.signal_unit
    if (factor := signal_factor(unit, readings.unit)) is None:
        raise CommandError(
            f"The calibrations are in {unit}, but the readings in {readings.unit}. "
            "Choose another column with --raw, or overrule its heading with --raw-unit."
        )
    if factor != 1:
        say(f"The calibrations were converted from {unit} to {readings.unit}.")
    records = imported.log.calibrations
    signals = [abs(sample) for record in records for point in record.points for sample in point.samples[:1]]
    signals += [abs(c.baseline) + abs(c.sensitivity * c.span) for record in records if (c := record.coefficients)]
    logged = float(np.quantile(np.abs(readings.values), 0.9))
    if logged and any(signals):
        ratio = factor * float(np.quantile(signals, 0.75, method="higher")) / logged
        if readings.scale > 1 and ratio**2 > readings.scale:
            say(f"The calibrations were divided by {readings.scale} too, going by their size.")
            factor /= readings.scale
        elif not 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
            say(
                "warning: The readings are of another size than the calibrations. Check their units, or add --raw-unit."
            )
    return rescaled(imported.log, factor)


def _impossible(quantity: Quantity, readings: Readings, level: Array) -> NDArray[np.bool_]:
    low, high = quantity.limits.plausible
    if (rows := (level < low) | (level > high)).any():
        first = np.argmax(rows)
        say(
            f"Left {counted(int(rows.sum()), 'row')} empty whose result is impossible for a probe (the first is "
            f"{level[first]:.4g} {quantity.outputs[0].unit or quantity.units[0]}, at {moment(readings.times[first])})."
        )
    return rows


def _report_calibrations(arguments: Namespace, log: ProbeLog, model: ProbeModel) -> None:
    unusable = [record for record in log.calibrations if record.id in model.unusable and not record.excluded]
    for record in unusable[:_UNUSABLE_SHOWN]:
        say(f"{arguments.calibrations}: Left out the calibration of {moment(record.time)}. {_why(record, model)}")
    if len(unusable) > _UNUSABLE_SHOWN:
        say(f"{arguments.calibrations}: Left out {len(unusable) - _UNUSABLE_SHOWN:,} more.")
    if model.last_calibration is None:
        raise CommandError(f"{arguments.calibrations}: No calibration can be used.")
    known = recorded("temperature", log)
    lacking = sum(not (record.excluded or record.time in known) for record in log.calibrations)
    if model.compensation and model.compensation.needs_temperature and lacking:
        say(f"{counted(lacking, 'calibration')} had no temperature, in either file. That widens the error.")
    elif arguments.temperature is None and known:
        say("The calibrations have temperatures, but the readings are not compensated. --temperature changes that.")


def _why(record: CalibrationRecord, model: ProbeModel) -> str:
    """Return why a record is unusable. Only a review gives the numbers that some of the reasons name."""
    reason = model.unusable[record.id]
    try:
        model.review(record)
    except CalibrationError as error:
        return str(error)
    return f"Reason: {reason.replace('_', ' ')}."


def _report_assumed(assumed: Given) -> None:
    for name, values in assumed.items():
        ends = " to ".join(dict.fromkeys(f"{end:g}" for end in (np.min(values), np.max(values))))
        say(f"The {name} was taken as {ends} {CONDITIONS[name].unit}. --{name} changes that.")


def _report_readings(arguments: Namespace, readings: Readings, model: ProbeModel, value: Array) -> None:
    calibrated = [calibration.time for calibration in model.drift.calibrations]
    first, last = readings.times[[0, -1]]
    beyond = max(calibrated[0] - first, last - calibrated[-1])
    if first > calibrated[-1] + _LONG_AFTER or last < calibrated[0] or beyond > 4 * _LONG_AFTER:
        say(
            f"The readings run from {moment(first)} to {moment(last)}, but the calibrations from "
            f"{moment(calibrated[0])} to {moment(calibrated[-1])}. Check that they belong together."
        )
    if blank := int(np.isnan(value).sum()):
        causes = "no calibration since the last maintenance" if arguments.mode == "offline" else "no calibration yet"
        causes += "" if arguments.temperature is None else ", or no temperature"
        say(f"Left {counted(blank, 'row')} without a corrected value: {causes}.")
