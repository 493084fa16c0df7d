"""A probe's corrected hours as external statistics. The live entities' own are never touched."""

import asyncio
from contextlib import suppress
from datetime import datetime
from typing import Final, NamedTuple

import numpy as np
from homeassistant.components.recorder.const import DOMAIN as RECORDER
from homeassistant.components.recorder.models import StatisticData, StatisticMeanType, StatisticMetaData
from homeassistant.components.recorder.statistics import (
    async_add_external_statistics,
    get_last_statistics,
    statistics_during_period,
)
from homeassistant.const import UnitOfRatio
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp

from ..const import DAY, DOMAIN, HOUR, MINUTE
from ..engine.drift.segments import Floats
from ..engine.quantities import QUANTITIES
from ..engine.quantity import Output
from ..helpers import translate
from .hours import DIGITS, Hours, Series

# Hours per turn of the recorder, so that the home's own states never wait long behind ours.
BATCH: Final = 1000
PATIENCE: Final = 5 * MINUTE
# Each calibration nudges the whole past. An hour older than this is rewritten only if it has moved by this share of
# its own ±.
SETTLED_AFTER: Final = 31 * DAY
SETTLED_SHARE: Final = 0.25
# No graph would show a change of this share of the last digit.
NEGLIGIBLE: Final = 0.2

_OUTPUTS: Final = {output.key: output for quantity in QUANTITIES.values() for output in quantity.outputs}
_UNIT_CLASSES: Final[dict[str | None, str]] = {UnitOfRatio.PERCENTAGE: "unitless", None: "unitless"}


class _Changes(NamedTuple):
    rows: list[StatisticData]
    lost: list[tuple[datetime, datetime]]


def statistic_id(probe_id: str, key: str) -> str:
    """Return the id of one of a probe's outputs in hindsight."""
    return f"{DOMAIN}:{probe_id.lower()}_{key}"


def has_recorder(hass: HomeAssistant) -> bool:
    """Return whether there is anywhere to publish to."""
    return RECORDER in hass.config.components


async def async_published_until(hass: HomeAssistant, probe_id: str, key: str) -> float:
    """Return the end of the last hour that the recorder has, or 0."""
    wanted = statistic_id(probe_id, key)
    found = await get_instance(hass).async_add_executor_job(get_last_statistics, hass, 1, wanted, False, {"mean"})
    return found[wanted][0]["end"] if found else 0.0


async def async_publish(hass: HomeAssistant, probe_id: str, name: str, hours: Hours, now: float) -> None:
    """Write what the recorder lacks or has differently, and return once it has. Other hours are left as they are."""
    recorder = get_instance(hass)
    # The newest first, which are the ones that the owner is looking at.
    for end in range(len(hours.start), 0, -BATCH):
        part = slice(max(end - BATCH, 0), end)
        for key, series in hours.series.items():
            output = _OUTPUTS[key]
            metadata = StatisticMetaData(
                statistic_id=statistic_id(probe_id, key),
                source=DOMAIN,
                name=translate(hass, "common", f"hindsight_{key}", {"name": name}),
                unit_of_measurement=output.unit,
                unit_class=_UNIT_CLASSES.get(output.unit),
                mean_type=StatisticMeanType.ARITHMETIC,
                has_sum=False,
            )
            wanted, batch = metadata["statistic_id"], Series(*(column[part] for column in series))
            changes = await recorder.async_add_executor_job(
                _compare, hass, wanted, output, hours.start[part], batch, now
            )
            for first, last in changes.lost:
                recorder.async_clear_statistics([wanted], start_time=first, end_time=last)
            if changes.rows:
                async_add_external_statistics(hass, metadata, changes.rows)
            if changes.rows or changes.lost:
                await _async_wait_for_recorder(hass, wanted)


@callback
def async_withdraw(hass: HomeAssistant, probe_id: str) -> None:
    """Delete a probe's statistics."""
    get_instance(hass).async_clear_statistics([statistic_id(probe_id, key) for key in _OUTPUTS])


async def _async_wait_for_recorder(hass: HomeAssistant, wanted: str) -> None:
    """Queue an update of nothing. `async_block_till_done` would not wait for a task that has left the queue."""
    done = asyncio.Event()

    def on_done() -> None:
        hass.loop.call_soon_threadsafe(done.set)

    # A database in trouble drops tasks, and the other probes are waiting for their turn.
    while not done.is_set():
        get_instance(hass).async_update_statistics_metadata(wanted, on_done=on_done)
        with suppress(TimeoutError):
            await asyncio.wait_for(done.wait(), PATIENCE)


def _compare(hass: HomeAssistant, wanted: str, output: Output, start: Floats, series: Series, now: float) -> _Changes:
    period = utc_from_timestamp(start[0]), utc_from_timestamp(start[-1] + HOUR)
    units = {_UNIT_CLASSES[output.unit]: output.unit} if output.unit and output.unit in _UNIT_CLASSES else None
    found = statistics_during_period(hass, *period, {wanted}, "hour", units, {"mean", "min", "max"})
    recorded = {row["start"]: (row["mean"], row["min"], row["max"]) for row in found.get(wanted, ())}
    old = np.array([recorded.get(hour, (None,) * 3) for hour in start.tolist()], float)
    new = np.array([series.mean, series.min, series.max]).T.round(DIGITS)

    slack = np.where(start < now - SETTLED_AFTER, SETTLED_SHARE * series.uncertainty, 0.0)
    close = (np.abs(new - old) <= np.maximum(slack, NEGLIGIBLE / 10**output.digits)[:, None]).all(axis=1)
    valued = np.isfinite(series.mean)
    changed = valued & ~close
    rows = [
        StatisticData(start=utc_from_timestamp(hour), mean=mean, min=low, max=high)
        for hour, (mean, low, high) in zip(start[changed].tolist(), new[changed].tolist(), strict=True)
    ]
    lost = start[~valued & np.isfinite(old[:, 0])]
    runs = np.split(lost, np.flatnonzero(np.diff(lost) > HOUR) + 1) if len(lost) else []
    return _Changes(rows, [(utc_from_timestamp(run[0]), utc_from_timestamp(run[-1] + HOUR)) for run in runs])
