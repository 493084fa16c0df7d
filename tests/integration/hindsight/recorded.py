"""A probe's past, and what Home Assistant can show of it."""

import csv
import io
import re
import time
from functools import partial

import numpy as np
from homeassistant.components.recorder.statistics import list_statistic_ids, statistics_during_period
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp
from pytest_homeassistant.components.recorder.common import async_wait_recording_done

from custom_components.probe_drift.hindsight.archive import write_archive
from custom_components.probe_drift.storage.logbook import storage_folder

from ..home import START

HOUR, DAY = 3600, 86400
NOW = START.timestamp()


def archive_of(probe):
    return storage_folder(probe.hass) / f"{probe.id}.hours"


async def give_past(probe, days, signal, temperature=25.0):
    """Restart with an archive of the days before now, and return the hours' starts. `signal` takes days ago."""
    starts = np.arange(time.time() // HOUR - 24 * days, time.time() // HOUR) * HOUR
    middles = starts + HOUR / 2
    raw = signal((time.time() - middles) / DAY)
    await probe.home.restart(lambda: write_archive(storage_folder(probe.hass), probe.id, middles, raw, temperature))
    return starts.tolist()


async def hold(probe, value, minutes):
    """Report a signal every five minutes, from now on."""
    for _ in range(minutes // 5):
        await probe.feed(value)
        await probe.home.wait(minutes=5)


async def settle(hass):
    await hass.async_block_till_done(wait_background_tasks=True)
    await async_wait_recording_done(hass)


async def statistics(hass, wanted):
    """Return (mean, min, max) by the hour's start."""
    await settle(hass)
    query = (hass, utc_from_timestamp(0), None, {wanted}, "hour", None, {"mean", "min", "max"})
    found = await get_instance(hass).async_add_executor_job(statistics_during_period, *query)
    return {row["start"]: (row["mean"], row["min"], row["max"]) for row in found.get(wanted, ())}


async def published(probe, key="oxygen_saturation"):
    return await statistics(probe.hass, f"probe_drift:{probe.id.lower()}_{key}")


async def means(probe):
    return {hour: row[0] for hour, row in (await published(probe)).items()}


async def listed(hass):
    """Return what the statistics graph offers of ours, as (name, unit) by id."""
    await settle(hass)
    found = await get_instance(hass).async_add_executor_job(partial(list_statistic_ids, hass))
    ours = (each for each in found if each["source"] == "probe_drift")
    return {each["statistic_id"]: (each["name"], each["statistics_unit_of_measurement"]) for each in ours}


async def fetch(probe, client, name):
    """Follow a link in the download dialog."""
    links = re.findall(r'href="([^"]+)"', (await probe.open("download")).text)
    return await client.get(next(link for link in links if f"/{name}.csv" in link))


async def downloaded(probe, client):
    response = await fetch(probe, client, "history")
    assert response.status == 200
    return list(csv.DictReader(io.StringIO(await response.text())))
