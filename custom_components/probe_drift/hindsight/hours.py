"""Turns archived aggregates into corrected hours. Everything here computes, and belongs off the event loop."""

from dataclasses import dataclass, replace
from typing import Final, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..const import HOUR, Z_95
from ..engine.drift.segments import Floats
from ..engine.probe_model import ProbeModel, ProbeSettings
from ..engine.quantities import QUANTITIES, fit_probe
from ..engine.records import Conditions, ProbeLog
from ..engine.schedule.levels import Levels, errors_found
from ..engine.schedule.scale import Scale
from ..engine.schedule.steps import LEAD, steps_shown
from ..probes.config import CONDITIONS
from ..probes.probe import Probe
from ..storage.stand_ins import StandIns
from .archive import Aggregates

# As the live entities have.
DIGITS: Final = 3


class Series(NamedTuple):
    """One quantity by the hour, with NaN where it has no value. `uncertainty` is the 95 % ± of the mean."""

    mean: Floats
    min: Floats
    max: Floats
    uncertainty: Floats


class Hours(NamedTuple):
    """Every hour that has readings, by its start. The series are keyed as their statistics and columns are."""

    start: Floats
    series: dict[str, Series]


@dataclass(frozen=True, slots=True)
class Knowledge:
    """A snapshot of a probe's logbook, safe to use off the event loop."""

    log: ProbeLog
    settings: ProbeSettings
    model: ProbeModel
    stand_ins: StandIns
    watched: bool

    @classmethod
    def of(cls, probe: Probe) -> Self:
        """Return what is known now."""
        logbook = probe.logbook
        return cls(logbook.log, logbook.settings, logbook.model, logbook.stand_ins, probe.config.watch)

    def first_needed(self, since: float) -> float:
        """Return from when aggregates bear on the hours from `since` on: a step is sought in its whole interval."""
        times = [item.time for item in self.model.drift.calibrations]
        if not times or since >= times[-1]:
            return since
        return max((time - LEAD for time in times if time <= since), default=0.0)


def online_levels(aggregates: Aggregates, knowledge: Knowledge) -> Levels:
    """Return the aggregates' means as the calibrations before each correct them."""
    values = knowledge.model.read_many(*_readings(aggregates, knowledge.stand_ins)[:, 0]).value
    return Levels.of(aggregates["time"], Scale.of(QUANTITIES[knowledge.settings.quantity]).level(values))


def correct_hours(aggregates: Aggregates, knowledge: Knowledge, since: float) -> Hours:
    """Return the hours that the aggregates from `since` on fall in. They are given from `first_needed` on."""
    quantity, knowledge = QUANTITIES[knowledge.settings.quantity], _with_steps(aggregates, knowledge)
    aggregates = aggregates[aggregates["time"] >= since]
    start, index = np.unique(aggregates["time"] // HOUR * HOUR, return_inverse=True)
    estimates = _correct(aggregates, knowledge)

    # Maintenance that was entered afterwards can fall inside an aggregate, whose mean is then of two different probes.
    maintenance = [job.time for job in knowledge.log.maintenance if not job.excluded]
    whole = np.searchsorted(maintenance, aggregates["first"], "right") == np.searchsorted(
        maintenance, aggregates["last"], "right"
    )
    # Before the first calibration, nothing could tell that a reading was out of range.
    plausible = (estimates[0].clip(*quantity.limits.plausible) == estimates[0]).all(axis=0)
    seconds = np.where(whole & plausible, aggregates["seconds"], 0.0)
    outputs = zip(quantity.outputs, estimates[::2], estimates[1::2], strict=False)
    return Hours(start, {each.key: _by_hour(values, std, seconds, index, len(start)) for each, values, std in outputs})


def _with_steps(aggregates: Aggregates, knowledge: Knowledge) -> Knowledge:
    """Refit, if the water shows when the probe made a step that a calibration found."""
    if not knowledge.watched or not (aggregates["time"] < (knowledge.model.last_calibration or 0)).any():
        return knowledge
    scale = Scale.of(QUANTITIES[knowledge.settings.quantity])
    found = errors_found(knowledge.model.drift, knowledge.first_needed(aggregates["time"].min()), scale)
    if not (steps := steps_shown(online_levels(aggregates, knowledge), found)):
        return knowledge
    settings = replace(knowledge.settings, steps=steps)
    return replace(knowledge, settings=settings, model=fit_probe(knowledge.log, settings))


def _readings(aggregates: Aggregates, stand_ins: StandIns) -> Floats:
    """Return the time, the signal and the three conditions × the mean, low and high reading × the aggregates."""
    readings = np.array(
        [
            [aggregates["time"]] * 3,
            [aggregates["raw"], aggregates["low"], aggregates["high"]],
            [aggregates["temperature"], aggregates["low_temperature"], aggregates["high_temperature"]],
            [aggregates["pressure"]] * 3,
            [aggregates["salinity"]] * 3,
        ]
    )
    settings = np.array([stand_ins.at(name, aggregates["time"]) for name in CONDITIONS])[:, None]
    unmeasured = np.isnan(readings[2:])
    # A fixed temperature is archived like a measured one, but never moves.
    unmeasured[0] |= (readings[2] == readings[2, 0]).all(axis=0)
    readings[2:] = np.where(unmeasured & np.isfinite(settings), settings, readings[2:])
    return readings


def _correct(aggregates: Aggregates, knowledge: Knowledge) -> Floats:
    """Return the four fields of `Estimate` × the mean, low and high reading × the aggregates."""
    model, readings = knowledge.model, _readings(aggregates, knowledge.stand_ins)
    estimates = np.full((4, 3, len(aggregates)), np.nan)
    if (last := model.last_calibration) is None:
        return estimates
    # Hours from before the probe had a thermometer stay uncompensated, as they were.
    bare = np.isnan(readings[2, 0]) & bool(model.compensation and model.compensation.needs_temperature)
    past = (aggregates["time"] < last) & ~bare
    if bare.any():
        uncompensated = fit_probe(knowledge.log, replace(knowledge.settings, compensation=None))
        estimates[..., bare] = _offline(uncompensated, readings[..., bare])
    if past.any():
        estimates[..., past] = _offline(model, readings[..., past])
    # Hindsight adds nothing after the last calibration, and the live forecast costs no refit as each hour ends.
    for column in np.flatnonzero(~past & ~bare):
        for row, (time, raw, *water) in enumerate(readings[..., column].T.tolist()):
            if found := model.read(time, raw, Conditions(*water[:3])):
                estimates[:, row, column] = np.array(found, float)
    return estimates


def _offline(model: ProbeModel, readings: Floats) -> Floats:
    times, raw, temperature, pressure, salinity = readings.reshape(5, -1)
    return np.array(model.read_many(times, raw, temperature, pressure, salinity, "offline")).reshape(4, 3, -1)


def _by_hour(values: Floats, std: Floats, seconds: Floats, index: NDArray[np.intp], count: int) -> Series:
    used = (seconds > 0) & np.isfinite(values).all(axis=0)
    values, seconds, index = values[:, used], seconds[used], index[used]
    total = np.bincount(index, seconds, count)

    def mean(of: Floats) -> Floats:
        return np.asarray(np.bincount(index, of * seconds, count) / np.where(total > 0, total, np.nan))

    lowest, highest = np.full((2, count), np.nan)
    np.fmin.at(lowest, index, values.min(axis=0))
    np.fmax.at(highest, index, values.max(axis=0))
    return Series(mean(values[0]), lowest, highest, Z_95 * mean(std[0, used]))
