"""Works out a probe's plots and its record off the event loop, once for all open dashboards."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final, Literal
from weakref import WeakKeyDictionary

import numpy as np
from homeassistant.util.hass_dict import HassKey

from ..const import DAY, DOMAIN, HOUR, LOGGER, MINUTE
from ..engine.probe_model import ProbeModel
from ..fleet.manager import FLEET
from ..probes.probe import Probe
from ..probes.view import track_record
from .curves import curves

TREND_LENGTH: Final = 7 * DAY
TREND_REFRESH: Final = 5 * MINUTE

type Json = dict[str, Any]
type Plotted = Json | Literal["failed"] | None


class Plots:
    """Keeps each plot for as long as its model lasts and its end stays the same."""

    def __init__(self) -> None:
        self._kept = WeakKeyDictionary[ProbeModel, dict[str, tuple[float, asyncio.Task[Plotted]]]]()
        # Plots in parallel would only take turns at the interpreter, and crowd the event loop out.
        self._turn = asyncio.Lock()

    async def async_curves(self, probe: Probe, plot: str | None) -> Plotted:
        """Return the drift of a coefficient."""
        until = max(probe.plan.due_at or 0.0, math.ceil(probe.model_time() / HOUR) * HOUR)
        compute = partial(curves, probe.logbook.log, probe.model, probe.quantity, plot, until)
        run = partial(probe.hass.async_add_executor_job, compute)
        return await self._async_share(probe, plot or "drift", until, run)

    async def async_trend(self, probe: Probe) -> Plotted:
        """Return the last week's hours as rows of start, mean, least and most, for each of the probe's values."""
        return await self._async_share(probe, "trend", trend_end(), partial(_async_trend, probe))

    async def async_record(self, probe: Probe) -> Plotted:
        """Return what the probe's calibrations have shown over its life."""
        return await self._async_share(probe, "record", 0.0, partial(_async_record, probe))

    async def _async_share(
        self, probe: Probe, name: str, end: float, compute: Callable[[], Awaitable[Json | None]]
    ) -> Plotted:
        plots = self._kept.setdefault(probe.model, {})
        if name not in plots or plots[name][0] != end:
            work = self._async_compute(probe, compute)
            plots[name] = (end, probe.hass.async_create_background_task(work, f"probe_drift {name}"))
        # A card that goes away leaves the work to the next one.
        return await asyncio.shield(plots[name][1])

    async def _async_compute(self, probe: Probe, compute: Callable[[], Awaitable[Json | None]]) -> Plotted:
        try:
            async with self._turn:
                return await compute()
        except Exception:
            # The live values matter more than the plot, and go on without it.
            LOGGER.exception("Could not plot %s", probe.name)
            return "failed"


PLOTS: Final[HassKey[Plots]] = HassKey(f"{DOMAIN}_plots")


def trend_end() -> float:
    """Return the time at which the trend is next worked out."""
    return math.ceil(time.time() / TREND_REFRESH) * TREND_REFRESH


async def _async_record(probe: Probe) -> Json:
    return {"text": track_record(probe, await probe.logbook.async_checks())}


async def _async_trend(probe: Probe) -> Json:
    hours = await probe.hass.data[FLEET].publisher(probe.id).async_hours(probe, time.time() - TREND_LENGTH)
    trend = {}
    for output in probe.quantity.outputs:
        series = hours.series[output.key]
        rows = np.column_stack([hours.start, series.mean, series.min, series.max])
        trend[output.key] = rows[np.isfinite(rows).all(axis=1)].round(output.digits + 1).tolist()
    return trend
