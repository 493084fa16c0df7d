import time
from contextlib import AsyncExitStack
from types import SimpleNamespace

import aiohttp
import pytest
from yarl import URL

from custom_components.probe_drift.loggers import (
    Credentials,
    Make,
    apex,
    campbell,
    client,
    create_logger,
    driver,
    esphome,
    reef_pi,
    tasmota,
)
from simulator import LOGGERS

from .rigs import PASSWORD, VARIANTS, Canned, Rig, channels


@pytest.fixture(autouse=True)
def _quick_sampling(monkeypatch):
    for kind in (driver.Driver, apex.Apex, reef_pi.ReefPi):
        monkeypatch.setattr(kind, "sample_interval", 0.005)


@pytest.fixture
def clock(monkeypatch):
    """The drivers' idea of elapsed time, which moves only by hand. Timeouts keep to the real clock."""
    hand = SimpleNamespace(now=1000.0, time=time.time)
    hand.monotonic = lambda: hand.now
    for module in (campbell, client, driver, esphome, tasmota):
        monkeypatch.setattr(module, "time", hand)
    return hand


@pytest.fixture
async def session(socket_enabled):
    async with aiohttp.ClientSession() as session:
        yield session


@pytest.fixture
async def serve(socket_enabled):
    """Start a server, to be stopped after the test."""
    async with AsyncExitStack() as stack:
        yield stack.enter_async_context


@pytest.fixture
def build(session, serve):
    """Start a simulated logger, and make its driver."""

    async def build(make, sources=None, *, login=False, **traits):
        kind = LOGGERS[make]
        branch = (kind.username, PASSWORD) if login or make == "reef_pi" else None
        device = kind(sources or channels(), login=branch)
        for name, value in traits.items():
            assert hasattr(device, name)
            setattr(device, name, value)
        return Rig(await serve(device), session)

    return build


@pytest.fixture(params=VARIANTS)
async def rig(request, build, clock):
    """Every make, in each of its dialects and ways of logging in."""
    make, traits = VARIANTS[request.param]
    return await build(make, **traits)


@pytest.fixture(params=list(LOGGERS))
async def guarded(request, build, clock):
    """Every make, with a login."""
    return await build(request.param, login=True)


@pytest.fixture
def canned(session, serve):
    """Serve fixed replies, and return the server and a driver for it."""

    async def canned(make, pages, *, login=None, serial=None):
        server = await serve(Canned(pages))
        credentials = login and Credentials(*login)
        return server, create_logger(Make(make), session, URL(server.url), credentials, serial=serial)

    return canned
