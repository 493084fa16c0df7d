"""History in hindsight, for accuracy and for cost: python -m benchmarks.hindsight [accuracy] [cost]."""

import argparse
import time
from collections.abc import Awaitable
from datetime import UTC, datetime
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from homeassistant.components.recorder import statistics as recorded
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from tqdm import tqdm

from custom_components.probe_drift.const import DAY, DOMAIN, HOUR
from custom_components.probe_drift.hindsight import statistics
from custom_components.probe_drift.hindsight.archive import write_archive
from custom_components.probe_drift.storage.logbook import storage_folder
from simulator.probe import Probe
from simulator.sources import Tank

from .simulated_home import START, Loop, calibrate, database, entry, old_probe, probe_id, run, settle
from .tables import markdown

PROBES = 20
YEARS = 2
DAYS = 90
SEEDS = 3
# The character of a probe, and the days between its calibrations.
CASES = (("ageing", 30), ("ageing", 7), ("noisy", 30), ("stable", 30))


async def start(hass: HomeAssistant, probes: list[Probe]) -> None:
    """Set the probes up on sensors, which share a thermometer."""
    report(hass, probes)
    channels = {number: f"sensor.raw_{number}" for number in range(len(probes))}
    temperature = {"source": "entity", "entity_id": "sensor.water"}
    await hass.config_entries.async_add(entry("Sensors", {"make": "entities"}, channels, temperature))


def report(hass: HomeAssistant, probes: list[Probe]) -> None:
    """Give the sensors their present values."""
    now = time.time()
    hass.states.async_set("sensor.water", str(probes[0].tank.temperature_at(now)), {"unit_of_measurement": "°C"})
    for number, probe in enumerate(probes):
        signal = probe.signal_at(now) + probe.noise()
        hass.states.async_set(f"sensor.raw_{number}", str(signal), {"unit_of_measurement": "V"})


async def published(hass: HomeAssistant, number: int) -> dict[float, Any]:
    """Return a probe's mean saturation in hindsight, by the hour's start."""
    wanted = statistics.statistic_id(probe_id(number), "oxygen_saturation")
    query = partial(
        recorded.statistics_during_period, hass, datetime.fromtimestamp(0, UTC), None, {wanted}, "hour", None, {"mean"}
    )
    return {row["start"]: row["mean"] for row in (await get_instance(hass).async_add_executor_job(query))[wanted]}


async def accuracy(hass: HomeAssistant, loop: Loop) -> str:
    """Live through 90 days with a reading each hour, purge the recorder, and calibrate a last time."""
    tank = Tank(saturation_swing=10.0, temperature_swing=1.0)
    cases = [case for case in CASES for _ in range(SEEDS)]
    probes = [Probe(character, tank, seed=seed) for seed, (character, _) in enumerate(cases)]
    await start(hass, probes)
    truth, live = {}, []
    for hour in tqdm(range(DAYS * 24), leave=False, disable=None):
        report(hass, probes)
        for number, (_, interval) in enumerate(cases):
            if hour % (24 * interval) == 0:
                await calibrate(hass, number, probes[number])
        await hass.async_block_till_done()
        truth[time.time() // HOUR * HOUR] = probes[0].truth
        states = (hass.states.get(f"sensor.probe_{number}_oxygen_saturation") for number in range(len(probes)))
        live.append([float(state.state) for state in states if state])
        await loop.skip(START + (hour + 1.1) * HOUR - time.time())
    await hass.services.async_call("recorder", "purge", {"keep_days": 10}, blocking=True)
    report(hass, probes)
    for number, probe in enumerate(probes):
        await calibrate(hass, number, probe)
    await settle(hass)

    series = [await published(hass, number) for number in range(len(probes))]
    values = np.array([np.transpose(live), [[each[hour] for hour in truth] for each in series]])
    errors = ((values - list(truth.values())) ** 2).reshape(2, len(CASES), -1).mean(axis=2)
    rows = [(*case, before, after, after / before) for case, before, after in zip(CASES, *errors.tolist(), strict=True)]
    return markdown(["Probe", "Days between calibrations", "Live", "In hindsight", "Ratio"], rows)


async def cost(hass: HomeAssistant, loop: Loop) -> str:
    """Start with two years of readings that were never published, and go on through what an owner does."""
    probes = [old_probe(hass, number, YEARS) for number in range(PROBES)]
    times = START - HOUR * (np.arange(YEARS * 365 * 24, 0, -1) - 0.5)
    for number, probe in enumerate(probes):
        raw, temperature = np.transpose([(probe.signal_at(t), probe.tank.temperature_at(t)) for t in times.tolist()])
        write_archive(storage_folder(hass), probe_id(number), times, raw, temperature)
    rows = []

    async def step(name: str, action: Awaitable[object]) -> None:
        await loop.forget_stalls()
        before, written = time.process_time(), 0

        def add(hass: HomeAssistant, metadata: Any, hours: list[Any]) -> None:
            nonlocal written
            written += len(hours)
            recorded.async_add_external_statistics(hass, metadata, hours)

        with patch.object(statistics, "async_add_external_statistics", add):
            await action
            await settle(hass)
        rows.append((name, (time.process_time() - before) / PROBES, written // PROBES, loop.longest_turn * 1e3))

    async def two_hours() -> None:
        for _ in range(2):
            await loop.skip(HOUR)
            report(hass, probes)

    async def calibrate_all() -> None:
        for number, probe in enumerate(probes):
            await calibrate(hass, number, probe)

    await step("Start-up, with nothing published", start(hass, probes))
    if (hours := len(await published(hass, PROBES - 1))) != len(times):
        raise RuntimeError(f"{hours} of {len(times)} hours were published")
    await step("Two hours, with one look at the water", two_hours())
    await step("Reload", hass.config_entries.async_reload(hass.config_entries.async_entries(DOMAIN)[0].entry_id))
    await step("A calibration", calibrate_all())
    await loop.skip(DAY)
    await step("Another, a day later", calibrate_all())
    sizes = {
        "Archive": sum(path.stat().st_size for path in storage_folder(hass).glob("*.hours")),
        "Database": database(hass).stat().st_size,
    }
    return markdown(["Per probe", "CPU, s", "Rows written", "Longest stall, ms"], rows) + "".join(
        f"\n{name}: {size / PROBES / YEARS / 1e6:.2f} MB per probe and year" for name, size in sizes.items()
    )


def main() -> None:
    """Print the tables."""
    parts = {"accuracy": accuracy, "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=parts)
    for name in parser.parse_args().parts or parts:
        print(run(parts[name]))


if __name__ == "__main__":
    main()
