"""Simulated loggers paired with their drivers, and a server of fixed replies."""

import asyncio
import json
from contextlib import aclosing, asynccontextmanager

from aiohttp import web
from yarl import URL

from custom_components.probe_drift.loggers import Credentials, Make, create_logger
from simulator import Settable
from simulator.faults import drop
from simulator.server import LoopbackServer

PASSWORD = "hunter2 &é:#?"
SIGNALS = {"DO Raw": 1.48, "Sump": 0.75, "Water Temp": 24.5}
# Longer than anything takes on a loaded machine; it is reached only when a test fails.
DEADLINE = 20

VARIANTS = {
    "esphome": ("esphome", {}),
    "esphome-2025-basic": ("esphome", {"firmware": "2025.12", "login": True}),
    "esphome-2026.6-basic": ("esphome", {"firmware": "2026.6", "login": True}),
    "esphome-2026.7-digest": ("esphome", {"firmware": "2026.7", "login": True, "auth": "digest"}),
    "esphome-digest": ("esphome", {"login": True, "auth": "digest"}),
    "tasmota": ("tasmota", {}),
    "tasmota-basic": ("tasmota", {"login": True}),
    "tasmota-old-query": ("tasmota", {"login": True, "old_firmware": True}),
    "shelly_gen1": ("shelly_gen1", {}),
    "shelly_gen1-basic": ("shelly_gen1", {"login": True}),
    "shelly_gen2": ("shelly_gen2", {}),
    "shelly_gen2-digest": ("shelly_gen2", {"login": True}),
    "apex": ("apex", {}),
    "apex-session": ("apex", {"login": True}),
    "apex-classic-basic": ("apex", {"login": True, "generation": "classic"}),
    "apex-xml-basic": ("apex", {"login": True, "generation": "xml"}),
    "reef_pi-session": ("reef_pi", {}),
    "campbell": ("campbell", {}),
    "campbell-basic": ("campbell", {"login": True}),
    "json": ("json", {}),
    "json-basic": ("json", {"login": True}),
    "json-token": ("json", {"token": "hunter2"}),
}


def channels():
    return {name: Settable(value, "°C" if "Temp" in name else "V") for name, value in SIGNALS.items()}


class Rig:
    def __init__(self, device, session):
        self.device = device
        self.session = session
        self.make = Make(device.make)
        self.keys = {name: device.key(name) for name in device.channels}
        self.logger = self.connect(device.login)

    def connect(self, login, **options):
        return create_logger(self.make, self.session, URL(self.device.url), login and Credentials(*login), **options)

    async def readings(self):
        readings = await self.logger.read(self.keys.values())
        return {name: readings[key] for name, key in self.keys.items()}

    async def values(self):
        return {name: reading.value for name, reading in (await self.readings()).items()}

    async def paths_of_a_poll(self):
        self.device.requests.clear()
        await self.readings()
        return [request.path for request in self.device.requests]


class Canned(LoopbackServer):
    """Answers a path, with or without its query, with bytes, JSON, a (status, body, headers) or a handler's reply."""

    def __init__(self, pages):
        super().__init__()
        self.pages = pages
        self.requests = []

    async def _handle(self, request):
        self.requests.append(request)
        page = self.pages.get(request.raw_path, self.pages.get(request.path, self.pages.get("*", (404, b"", {}))))
        if callable(page):
            return await page(request)
        status, body, headers = page if isinstance(page, tuple) else (200, page, {})
        return web.Response(status=status, body=body if isinstance(body, bytes) else json.dumps(body), headers=headers)


async def hang(_request):
    await asyncio.Event().wait()


async def hang_up(request):
    return drop(request)


async def until(condition):
    async with asyncio.timeout(DEADLINE):
        while True:
            if condition():
                return
            await asyncio.sleep(0.002)


@asynccontextmanager
async def sampling(logger, key):
    """Collect the values of a channel's samples in the background."""
    values = []

    async def collect():
        async with aclosing(logger.samples(key)) as samples:
            async for reading in samples:
                values.append(reading.value)

    task = asyncio.create_task(collect())
    try:
        yield values
    finally:
        task.cancel()
        await asyncio.wait([task])
        if not task.cancelled():
            task.result()


async def more_requests(device, count=4):
    wanted = len(device.requests) + count
    await until(lambda: len(device.requests) >= wanted)
