"""Putting the simulated fish room into Home Assistant."""

import asyncio
from contextlib import suppress
from pathlib import Path

import aiohttp

from .client import ApiError, Client
from .fish_room import THERMOMETER, Station
from .instance import Instance
from .owner import DOMAIN, add_probe, add_source, set_poll_interval
from .residents import RESPONSE_TIME, Resident

POLL_SECONDS = 5
SIGNAL_SENSOR = "sensor.simulated_probe_signal"
TEMPERATURE_SENSOR = "sensor.simulated_water_temperature"


async def furnish(instance: Instance, station: Station, entry_id: str | None = None) -> None:
    """Add a station's probes and record their past. An earlier run that was cut short may have left its entry."""
    client, logger = instance.client, station.logger
    entry_id = entry_id or await add_source(client, logger)
    for left in await client.command("config_entries/subentries/list", entry_id=entry_id):
        if any(resident.name == left["title"] for resident in station.residents):
            await client.command("config_entries/subentries/delete", entry_id=entry_id, subentry_id=left["subentry_id"])
    if logger:
        await set_poll_interval(client, entry_id, POLL_SECONDS)
        temperature = {"source": "channel", "channel": logger.key(THERMOMETER), "unit": "°C"}
    else:
        await _report(client, station)
        temperature = {"source": "entity", "entity_id": TEMPERATURE_SENSOR}
    for resident in station.residents:
        channel = logger.key(resident.channel) if logger else SIGNAL_SENSOR
        probe = await add_probe(
            client,
            entry_id,
            resident.name,
            channel,
            temperature=temperature,
            response_time=RESPONSE_TIME,
            probe_type=resident.probe_type,
        )
        # The first calibration has the archive published.
        await asyncio.to_thread(_archive_readings, instance.folder, probe.id, resident)
        for action, fields in resident.records():
            await client.call(f"{DOMAIN}.{action}", {"device_id": probe.device_id, **fields})


async def keep_reporting(client: Client, station: Station) -> None:
    """Stand in for the integration whose sensors a station without a logger reads, until cancelled."""
    while True:
        # A visitor may restart Home Assistant.
        with suppress(aiohttp.ClientError, ApiError):
            await _report(client, station)
        await asyncio.sleep(1)


def _archive_readings(folder: Path, probe_id: str, resident: Resident) -> None:
    # This imports much of Home Assistant, which would hold up --help and every later run.
    from custom_components.probe_drift.hindsight.archive import write_archive

    write_archive(folder / ".storage" / DOMAIN, probe_id, *resident.readings())


async def _report(client: Client, station: Station) -> None:
    (resident,) = station.residents
    for entity_id, source in ((SIGNAL_SENSOR, resident.probe), (TEMPERATURE_SENSOR, station.thermometer)):
        value = source.measure()
        await client.set_state(
            entity_id, "unknown" if value is None else f"{value:.4f}", unit_of_measurement=source.unit
        )
