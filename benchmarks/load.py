"""What many probes cost Home Assistant: python -m benchmarks.load [fleet] [reading] [imports].

Times are CPU time, so a busy machine changes them little. Each size of fleet runs in a fresh process.
"""

import _sqlite3
import argparse
import asyncio
import ctypes
import gc
import json
import os
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from multiprocessing import get_context
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import psutil  # type: ignore[import-untyped]
from homeassistant.const import CONF_SCAN_INTERVAL, EVENT_STATE_CHANGED
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.setup import async_setup_component
from tqdm import trange

from custom_components.probe_drift.const import DAY, DEFAULT_SCAN_INTERVAL, DOMAIN, HOUR
from custom_components.probe_drift.engine.drift.tracker import Tracker
from simulator.makes.generic_json import JsonLogger
from simulator.sources import Thermometer

from .simulated_home import Loop, calibrate, database, entry, old_probe, run, serving, settle
from .tables import markdown

LOGGERS = 10
YEARS = 10
FAST = ("oxygen_saturation", "dissolved_oxygen", "raw_signal")
READINGS = 1000
# Of the whole fleet, during the month. At the default interval, 100 probes would keep the recorder busy for hours.
READINGS_A_DAY = 2880
LAST_CALIBRATIONS = 21


class Fleet:
    """Probes spread over ten loggers, each of which has a thermometer too."""

    def __init__(self, hass: HomeAssistant, loop: Loop, count: int) -> None:
        self.hass, self.loop = hass, loop
        self.probes = [old_probe(hass, number, YEARS) for number in range(count)]
        self.loggers = [
            JsonLogger(
                {"water": Thermometer(self.probes[first].tank)}
                | {str(number): self.probes[number] for number in range(first, count, LOGGERS)}
            )
            for first in range(LOGGERS)
        ]
        self.writes = count_writes(hass)

    async def start(self) -> None:
        """Set every logger up, and check that every probe has a value."""
        entries = [
            entry(
                logger.url,
                {"make": logger.make, "url": logger.url, "verify_ssl": True},
                {int(name): logger.key(name) for name in logger.channels if name != "water"},
                {"source": "channel", "channel": logger.key("water")},
            )
            for logger in self.loggers
        ]
        await asyncio.gather(*map(self.hass.config_entries.async_add, entries))
        await settle(self.hass)
        self.check()

    def check(self) -> None:
        """Fail unless each probe reads its tank."""
        for number, probe in enumerate(self.probes):
            state = self.hass.states.get(f"sensor.probe_{number}_oxygen_saturation")
            if state is None or not abs(float(state.state) - probe.truth) < 5:
                raise RuntimeError(f"Probe {number} reads {state}, not {probe.truth}")

    async def poll(self, seconds: float) -> float:
        """Wind the clock on, wait for all that follows, and return the event loop's CPU time."""
        before = time.thread_time()
        # A coordinator adds up to a second to its interval.
        await self.loop.skip(seconds + 1)
        await self.hass.async_block_till_done(wait_background_tasks=True)
        for logger in self.loggers:
            logger.requests.clear()
        return time.thread_time() - before

    def rows(self) -> int:
        """Count the recorder's rows of states and statistics."""
        with closing(sqlite3.connect(database(self.hass))) as connection:
            tables = ("states", "statistics", "statistics_short_term")
            return sum(connection.execute(f"SELECT COUNT(*) FROM {table}").fetchone()[0] for table in tables)


def count_writes(hass: HomeAssistant) -> Counter[str]:
    """Return a running count of changes of state, by entity."""
    writes = Counter[str]()

    @callback
    def on_change(event: Event[EventStateChangedData]) -> None:
        writes[event.data["entity_id"]] += 1

    hass.bus.async_listen(EVENT_STATE_CHANGED, on_change)
    return writes


def megabytes() -> float:
    """Return the process's resident memory."""
    gc.collect()
    return float(psutil.Process().memory_info().rss / 1e6)


def database_megabytes() -> float:
    """Return what SQLite holds, which is nearly all the recorder's page cache."""
    used = ctypes.CDLL(getattr(_sqlite3, "__file__", None)).sqlite3_memory_used
    used.restype = ctypes.c_int64
    return float(used() / 1e6)


async def fleet_scenario(count: int, days: int, hass: HomeAssistant, loop: Loop) -> dict[str, Any]:
    """Start up, poll for two hours at the default interval, and then for days at a longer one."""
    fleet = Fleet(hass, loop, count)
    with serving(fleet.loggers):
        empty, before = megabytes(), time.process_time()
        bare_collection = loop.longest_collection
        await loop.forget_stalls()
        await fleet.start()
        results: dict[str, Any] = {
            "Start-up, all threads, s": time.process_time() - before,
            "Longest stall at start-up, ms": loop.longest_turn * 1e3,
            "Memory added by start-up, MB": megabytes() - empty,
            "A full garbage collection without the probes, ms": bare_collection * 1e3,
        }
        return results | await _two_hours(fleet) | await _days(fleet, days)


async def _two_hours(fleet: Fleet) -> dict[str, Any]:
    count, loop, polls = len(fleet.probes), fleet.loop, int(2 * HOUR / DEFAULT_SCAN_INTERVAL)
    await fleet.poll(DEFAULT_SCAN_INTERVAL)
    await settle(fleet.hass)
    rows = fleet.rows()
    await loop.forget_stalls()
    # Every fit, online or offline, runs a tracker over the calibrations.
    with patch.object(Tracker, "run", autospec=True, side_effect=Tracker.run) as fits:
        costs = [await fleet.poll(DEFAULT_SCAN_INTERVAL) for _ in trange(polls, leave=False, disable=None)]
        await settle(fleet.hass)
        results = {
            "Event loop per poll of all loggers, ms": median(costs) * 1e3,
            "The same per probe, ms": median(costs) * 1e3 / count,
            "Longest stall in two hours, ms": loop.longest_turn * 1e3,
            "Refits in two hours": fits.call_count,
            "Recorder rows per probe and day": round((fleet.rows() - rows) * 12 / count),
        }
        await calibrate(fleet.hass, 0, fleet.probes[0])
        if fits.call_count == results["Refits in two hours"]:
            raise RuntimeError("The count of refits misses a calibration's")
    return results


async def _days(fleet: Fleet, days: int) -> dict[str, Any]:
    count, loop = len(fleet.probes), fleet.loop
    interval = DAY * count / READINGS_A_DAY
    for each in fleet.hass.config_entries.async_entries(DOMAIN):
        fleet.hass.config_entries.async_update_entry(each, options={CONF_SCAN_INTERVAL: interval})
    await settle(fleet.hass)
    fleet.writes.clear()
    memory, cached, blocks, turns, collections = [], [], [], [], []
    for day in trange(days, leave=False, disable=None):
        await loop.forget_stalls()
        # The last days have no calibrations, to show what grows without them.
        for number in range(day % 7, count if day < LAST_CALIBRATIONS else 0, 7):
            await calibrate(fleet.hass, number, fleet.probes[number])
        for _ in range(round(DAY / interval)):
            await fleet.poll(interval)
        await settle(fleet.hass)
        fleet.check()
        turns.append(loop.longest_turn)
        collections.append(loop.longest_collection)
        memory.append(megabytes())
        cached.append(database_megabytes())
        blocks.append(sys.getallocatedblocks())
    slow = sum(writes for entity_id, writes in fleet.writes.items() if not entity_id.endswith(FAST))
    marks = sorted({min(day, days) for day in (7, 14, 21, days)})
    on_days = ", ".join(map(str, marks))
    return {
        f"Minutes between polls for {days} days": round(interval / 60),
        f"Longest stall in {days} days, ms": max(turns) * 1e3,
        f"Longest garbage collection in {days} days, ms": max(collections) * 1e3,
        f"Memory on days {on_days}, MB": ", ".join(f"{memory[day - 1]:.0f}" for day in marks),
        "Of that, SQLite's cache, MB": ", ".join(f"{cached[day - 1]:.0f}" for day in marks),
        "Python's blocks gained since the first of those": ", ".join(
            str(blocks[day - 1] - blocks[marks[0] - 1]) for day in marks
        ),
        "Rows of all slow entities per probe and day": slow / count / days,
    }


async def reading_scenario(hass: HomeAssistant, _: Loop) -> dict[str, float]:
    """Feed one signal to nothing, to a `compensation` sensor and to a probe. Return µs per entity written."""
    probe = old_probe(hass, 0, YEARS)
    sources = ("sensor.unwatched", "sensor.compensated", "sensor.corrected")
    attributes = {"unit_of_measurement": "V"}
    line = {"source": sources[1], "data_points": [[0, 0], [1.5, 100]], "precision": 3, "unit_of_measurement": "%"}
    await async_setup_component(hass, "compensation", {"compensation": {"peer": line}})
    hass.states.async_set("sensor.water", "25.0", {"unit_of_measurement": "°C"})
    temperature = {"source": "entity", "entity_id": "sensor.water"}
    await hass.config_entries.async_add(entry("Sensors", {"make": "entities"}, {0: sources[2]}, temperature))
    await hass.async_block_till_done()
    writes = count_writes(hass)
    costs: dict[str, list[float]] = {source: [] for source in sources}
    written = {}
    for source in sources * 15:
        signals = [str(probe.measure()) for _ in range(READINGS)]
        writes.clear()
        before = time.thread_time()
        for signal in signals:
            hass.states.async_set(source, signal, attributes)
            await asyncio.sleep(0)
        costs[source].append((time.thread_time() - before) / READINGS * 1e6)
        written[source] = (writes.total() - writes[source]) / READINGS
    nothing, peer, ours = (median(costs[source]) for source in sources)
    peer, ours = (peer - nothing) / written[sources[1]], (ours - nothing) / written[sources[2]]
    return {
        "`compensation`, µs per entity written": peer,
        "Probe Drift, µs per entity written": ours,
        "Ratio": ours / peer,
        "Entities written per reading": written[sources[2]],
    }


_IMPORTS = """
import importlib, json, sys, time, psutil
results = []
for group in json.loads(sys.argv[1]):
    before, memory = time.process_time(), psutil.Process().memory_info().rss
    for module in group:
        importlib.import_module(module)
    results.append([(time.process_time() - before) * 1e3, (psutil.Process().memory_info().rss - memory) / 1e6])
print(json.dumps([results, "scipy" in sys.modules]))
"""


def import_costs() -> str:
    """Import, in fresh interpreters, what any home has loaded, then numpy, then the integration."""
    usual = ("recorder", "frontend", "file_upload", "sensor", "binary_sensor", "calendar", "repairs", "diagnostics")
    own = ("config_flow", "sensor", "binary_sensor", "calendar", "repairs", "diagnostics")
    groups = {
        "Home Assistant": ["homeassistant.bootstrap", *(f"homeassistant.components.{name}" for name in usual)],
        "numpy": ["numpy"],
        "Probe Drift": [f"custom_components.{DOMAIN}.{name}" for name in own],
    }
    command = [sys.executable, "-c", _IMPORTS, json.dumps(list(groups.values()))]
    with TemporaryDirectory() as cache:
        # The first run only compiles, as the first start after an update does.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        _, *runs = (json.loads(subprocess.check_output(command, env=environment)) for _ in range(4))
    rows = [
        (name, *(median(results[index][part] for results, _ in runs) for part in (0, 1)))
        for index, name in enumerate(groups)
    ]
    return markdown(["Import", "ms", "MB"], rows) + f"\nscipy is imported: {any(loaded for _, loaded in runs)}\n"


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=("fleet", "reading", "imports"))
    parser.add_argument("--probes", type=int, nargs="+", default=[10, 100], help="sizes of fleet, from 10 up")
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    parts = options.parts or ("imports", "reading", "fleet")
    if "imports" in parts:
        print(import_costs())
    if "reading" in parts:
        print(markdown(["One reading", ""], run(reading_scenario, with_recorder=False).items()))
    if "fleet" in parts:
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            scenarios = [partial(fleet_scenario, count, options.days) for count in options.probes]
            columns = list(pool.map(run, scenarios))
        rows = [(name, *(column[name] for column in columns)) for name in columns[0]]
        print(markdown(["", *(f"{count} probes" for count in options.probes)], rows))


if __name__ == "__main__":
    main()
