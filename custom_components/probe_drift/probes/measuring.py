"""Waiting for a probe that was just moved to settle, and collecting its samples."""

import asyncio
from collections.abc import Callable
from contextlib import aclosing, suppress
from dataclasses import replace
from typing import Final

from ..const import MINUTE
from ..engine.inputs.settling import Settling
from ..engine.oxygen.kinds import PointKind
from ..engine.records import Point
from ..helpers import failure
from ..loggers import LoggerError
from .probe import Probe
from .status import Status

PATIENCE: Final = 15 * MINUTE


async def async_measure(
    current_probe: Callable[[], Probe],
    kind: PointKind,
    *,
    temperature: float | None,
    air_signal: float | None,
    on_progress: Callable[[float], None],
) -> Point:
    """Return a point, not `settled` if patience ran out. `on_progress` gets a figure from 0 to 1 at each sample.

    A `temperature` replaces the sensor's. The probe is asked for each time, since a reload replaces it.
    """
    probe = current_probe()
    settling = Settling(probe.config.response_time, air_signal, probe.resolution)
    # The sensor's temperature matters only where it is the probe's own, and never at zero.
    follows_sensor = kind is PointKind.AIR and temperature is None
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(PATIENCE), aclosing(probe.source.samples(probe.config.channel)) as samples:
                async for reading in samples:
                    if isinstance(signal := probe.signal(reading), Status):
                        continue
                    warmth = current_probe().surroundings.temperature() if follows_sensor else None
                    settling.add(probe.hass.loop.time(), signal, warmth)
                    on_progress(settling.progress)
                    if settling.settled:
                        break
    except LoggerError as err:
        raise failure("measuring_failed", error=str(err)) from None
    if not settling.samples:
        raise failure("no_fresh_samples")
    return point_of(current_probe(), kind, settling.samples, temperature, settled=settling.settled)


def point_of(
    probe: Probe, kind: PointKind, samples: tuple[float, ...], temperature: float | None, *, settled: bool = True
) -> Point:
    """Return an air or zero point under the present conditions, but for a `temperature` that the owner gave."""
    conditions = probe.surroundings.read()
    if temperature is not None:
        conditions = replace(conditions, temperature=temperature)
    if kind is PointKind.AIR and conditions.temperature is None and probe.config.needs_temperature:
        raise failure("no_air_temperature")
    return Point(kind=kind, samples=samples, conditions=conditions, resolution=probe.resolution, settled=settled)
