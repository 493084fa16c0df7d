"""Turns archived aggregates into corrected hours. Everything here computes, and belongs off the event loop."""

from dataclasses import dataclass, replace
from typing import Final, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..const import HOUR, Z_95
from ..engine.oxygen.physics import SATURATION_RANGE, Array
from ..engine.probe_model import ProbeModel, ProbeSettings
from ..engine.quantities import fit_probe
from ..engine.records import Conditions, ProbeLog
from ..storage.logbook import Logbook
from .archive import Aggregates

# As the live entities have.
DIGITS: Final = 3


class Series(NamedTuple):
    """One quantity by the hour, with NaN where it has no value. `uncertainty` is the 95 % ± of the mean."""

    mean: Array
    min: Array
    max: Array
    uncertainty: Array


class Hours(NamedTuple):
    """Every hour that has readings, by its start. The series are keyed as their statistics and columns are."""

    start: Array
    series: dict[str, Series]


@dataclass(frozen=True, slots=True)
class Knowledge:
    """A snapshot of a logbook, safe to use off the event loop."""

    log: ProbeLog
    settings: ProbeSettings
    model: ProbeModel

    @classmethod
    def of(cls, logbook: Logbook) -> Self:
        """Return what a logbook holds now."""
        return cls(logbook.log, logbook.settings, logbook.model)


def correct_hours(aggregates: Aggregates, knowledge: Knowledge, now: float) -> Hours:
    """Return the hours that the aggregates fall in, but for the one that is still running."""
    aggregates = aggregates[aggregates["time"] // HOUR != now // HOUR]
    start, index = np.unique(aggregates["time"] // HOUR * HOUR, return_inverse=True)
    percent, percent_std, milligrams, milligrams_std = _correct(aggregates, knowledge)

    # Maintenance that was entered afterwards can fall inside an aggregate, whose mean is then of two different probes.
    maintenance = [job.time for job in knowledge.log.maintenance if not job.excluded]
    whole = np.searchsorted(maintenance, aggregates["first"], "right") == np.searchsorted(
        maintenance, aggregates["last"], "right"
    )
    # Before the first calibration, nothing could tell that a reading was out of range.
    plausible = ((percent >= SATURATION_RANGE[0]) & (percent <= SATURATION_RANGE[1])).all(axis=0)
    seconds = np.where(whole & plausible, aggregates["seconds"], 0.0)
    return Hours(
        start,
        {
            "oxygen_saturation": _by_hour(percent, percent_std, seconds, index, len(start)),
            "dissolved_oxygen": _by_hour(milligrams, milligrams_std, seconds, index, len(start)),
        },
    )


def _correct(aggregates: Aggregates, knowledge: Knowledge) -> Array:
    """Return the four fields of `Oxygen` × the mean, low and high reading × the aggregates."""
    model = knowledge.model
    readings = np.array(
        [
            [aggregates["time"]] * 3,
            [aggregates["raw"], aggregates["low"], aggregates["high"]],
            [aggregates["temperature"], aggregates["low_temperature"], aggregates["high_temperature"]],
            [aggregates["pressure"]] * 3,
            [aggregates["salinity"]] * 3,
        ]
    )
    oxygen = np.full((4, 3, len(aggregates)), np.nan)
    if (last := model.last_calibration) is None:
        return oxygen
    # Hours from before the probe had a thermometer stay uncompensated, as they were.
    bare = np.isnan(aggregates["temperature"]) & bool(model.compensation and model.compensation.needs_temperature)
    past = (aggregates["time"] < last) & ~bare
    if bare.any():
        uncompensated = fit_probe(knowledge.log, replace(knowledge.settings, compensation=None))
        oxygen[..., bare] = _offline(uncompensated, readings[..., bare])
    if past.any():
        oxygen[..., past] = _offline(model, readings[..., past])
    # Hindsight adds nothing after the last calibration, and the live forecast costs no refit as each hour ends.
    for column in np.flatnonzero(~past & ~bare):
        for row, (time, raw, *water) in enumerate(readings[..., column].T.tolist()):
            if found := model.read(time, raw, Conditions(*water[:3])):
                oxygen[:, row, column] = np.array(found, float)
    return oxygen


def _offline(model: ProbeModel, readings: Array) -> Array:
    times, raw, temperature, pressure, salinity = readings.reshape(5, -1)
    return np.array(model.read_many(times, raw, temperature, pressure, salinity, "offline")).reshape(4, 3, -1)


def _by_hour(values: Array, std: Array, seconds: Array, index: NDArray[np.intp], count: int) -> Series:
    used = (seconds > 0) & np.isfinite(values).all(axis=0)
    values, seconds, index = values[:, used], seconds[used], index[used]
    total = np.bincount(index, seconds, count)

    def mean(of: Array) -> Array:
        return np.asarray(np.bincount(index, of * seconds, count) / np.where(total > 0, total, np.nan))

    lowest, highest = np.full((2, count), np.nan)
    np.fmin.at(lowest, index, values.min(axis=0))
    np.fmax.at(highest, index, values.max(axis=0))
    return Series(mean(values[0]), lowest, highest, Z_95 * mean(std[0, used]))
