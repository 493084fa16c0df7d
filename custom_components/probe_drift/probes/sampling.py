"""Feeds a measurement from a probe's source, and makes a point of it."""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import fmean
from typing import Final

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_time_interval

from ..engine.quantity import Quantity, Standard
from ..engine.records import Conditions, Point
from ..helpers import failure, refusal
from ..loggers import LoggerError, Reading, UnreachableError
from .config import CONF_TEMPERATURE
from .measuring import PATIENCE, Measurement
from .probe import Probe
from .recording import trusted_conditions, with_given
from .run import Run
from .status import Status

TICK: Final = timedelta(seconds=5)
# The number of calibrations that tell which standards the owner has.
LATELY: Final = 10


def new_measurement(probe: Probe, run: Run) -> Measurement:
    """Return the measurement of a run's next point."""
    return Measurement(probe.hass.loop.time(), probe.response_time, span_of(probe, run), probe.resolution)


def span_of(probe: Probe, run: Run) -> float | None:
    """Return the span of a probe's signal, as far as its calibrations or a run's points tell."""
    if (sensitivity := probe.sensitivity) is not None and not run.maintained:
        return abs(sensitivity) * probe.quantity.limits.scale
    return max((abs(fmean(point.samples)) for point in run.points), default=None)


async def async_sample(probe: Probe, run: Run, measurement: Measurement, on_progress: Callable[[], None]) -> None:
    """Return once the signal has settled or patience has run out. Raises HomeAssistantError."""
    clock, flat_line = probe.hass.loop.time, probe.inputs.gate.flat_line
    # The sensor's temperature matters only where it is the probe's own.
    follows_sensor = run.temperature is None and feels_temperature(probe, run.wanted[0])

    def warmth() -> float | None:
        return probe.inputs.surroundings.measure(CONF_TEMPERATURE) if follows_sensor else None

    @callback
    def tick(_: datetime) -> None:
        measurement.repeat_if_quiet(clock(), warmth())
        on_progress()
        if measurement.settled and not patience.expired():
            patience.reschedule(clock())

    patience = asyncio.timeout_at(measurement.started + max(PATIENCE, 2 * probe.silence_allowed))
    stop_ticking = async_track_time_interval(probe.hass, tick, TICK, cancel_on_shutdown=True)
    try:
        with suppress(TimeoutError):
            async with patience, aclosing(_async_readings(probe)) as samples:
                async for reading in samples:
                    signal = probe.inputs.converted(reading)
                    replayed = (flat_line.frozen or probe.live.status is Status.STALE) and signal == flat_line.value
                    if isinstance(signal, Status) or replayed or not probe.inputs.warm:
                        continue
                    measurement.add(clock(), signal, warmth())
                    on_progress()
                    if measurement.settled:
                        break
    except LoggerError as err:
        raise failure("measuring_failed", error=str(err)) from None
    finally:
        stop_ticking()
    if not measurement.samples:
        raise failure("no_fresh_samples")


async def _async_readings(probe: Probe) -> AsyncGenerator[Reading]:
    """Yield a probe's fresh readings, and wait out the sleep of a logger that is known to sleep."""
    while True:
        try:
            async with aclosing(probe.source.samples(probe.config.channel)) as readings:
                async for reading in readings:
                    yield reading
        except UnreachableError:
            if not (probe.silence_allowed and probe.live.connected):
                raise


def methods_of(quantity: Quantity, *, line_known: bool) -> list[str]:
    """Return the ways to calibrate, the usual one first."""
    return sorted(quantity.methods, key=lambda method: line_known or method != quantity.first_method)


def usual_points(probe: Probe) -> tuple[str, ...]:
    """Return the kinds of point that the usual calibration takes."""
    return probe.quantity.methods[methods_of(probe.quantity, line_known=probe.model.line_known)[0]]


def standards_of(probe: Probe, kind: str) -> list[Standard]:
    """Return the standards that give a kind of point."""
    return [standard for standard in probe.quantity.standards if standard.kind == kind]


def recognisable(probe: Probe, kind: str) -> list[Standard]:
    """Return the standards among which the probe's signal can tell: those used lately, and the rest of their set."""
    standards, found = standards_of(probe, kind), list[Standard]()
    if not probe.model.calibrated and not probe.model.line_known:
        return found
    records = [each for each in probe.logbook.log.calibrations if each.points and each.points[0].kind == kind]
    for record in reversed([each for each in records if not each.excluded][-LATELY:]):
        used = [point.reference for point in record.points if point.reference is not None]
        sets = [{each.family for each in standards if each.reference == reference} for reference in used]
        # A standard that is in several sets says nothing of which the owner has.
        rest = [each for each in standards if {each.family} in sets]
        for each in (*(standards[0]._replace(reference=level, level=level) for level in used), *rest):
            if all(abs(each.level - other.level) > 2 * each.spread for other in found):
                found.append(each)
    return found


def feels_temperature(probe: Probe, kind: str) -> bool:
    """Return whether a kind of point depends on its temperature."""
    # Where there is a choice of standards, each has a value of its own for each temperature.
    standards = standards_of(probe, kind)
    return standards[0].needs_temperature and (probe.config.needs_temperature or len(standards) > 1)


def conditions_for(probe: Probe, run: Run) -> Conditions:
    """Return the present point's conditions, with any temperature that the owner gave. Raises HomeAssistantError."""
    conditions = trusted_conditions(probe)
    if run.temperature is not None:
        return with_given(conditions, {CONF_TEMPERATURE: run.temperature})
    if conditions.temperature is None and probe.config.needs_temperature and feels_temperature(probe, run.wanted[0]):
        raise failure("no_air_temperature")
    return conditions


def point_of(probe: Probe, run: Run, samples: tuple[float, ...], measurement: Measurement | None = None) -> Point:
    """Return a run's present point, from typed samples or those of a measurement. Raises HomeAssistantError."""
    kind, conditions, reference = run.wanted[0], conditions_for(probe, run), run.reference
    if reference is None and len(standards_of(probe, kind)) > 1:
        found = probe.model.recognise(probe.model_time(), fmean(samples), conditions, recognisable(probe, kind))
        if found is None:
            raise refusal("not_recognised")
        reference = found.reference
    approach = measurement.approach if measurement and measurement.settled else None
    point = Point(
        kind=kind,
        samples=samples,
        conditions=conditions,
        resolution=probe.resolution,
        settled=measurement is None or measurement.settled,
        response_time=round(approach.response_time, 1) if approach else None,
    )
    return point if reference is None else replace(point, reference=reference, unit=probe.quantity.units[0])
