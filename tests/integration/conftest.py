from contextlib import AsyncExitStack
from unittest.mock import patch

import pytest
from aiohttp import ThreadedResolver

from simulator import ESPHomeLogger

from .home import START, Home


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    """Give each test a folder of its own, since logs are real files."""
    return hass_tmp_config_dir


@pytest.fixture
async def live_home(hass):
    """A home on the real clock."""
    await hass.config.async_update(time_zone="Europe/Oslo", elevation=0)
    return Home(hass)


@pytest.fixture
async def home(freezer, live_home):
    """A home whose clock moves only when a test says so."""
    freezer.move_to(START)
    live_home.freezer = freezer
    return live_home


@pytest.fixture
async def pond(home):
    """A probe on `sensor.pond_raw`, calibrated to 1500 mV in air and 15 mV without oxygen, that reads 80 %."""
    probe = await home.add_sensor_probe("Pond", raw=1203)
    await probe.record(air=[1500, 1501, 1499], zero=[15, 16, 14])
    return probe


@pytest.fixture
async def serve(socket_enabled):
    """Start a simulated logger on loopback, for the rest of the test."""
    # The plugin's own resolver belongs to another event loop, and cannot look up `localhost`.
    resolver = ThreadedResolver()
    resolver.real_close = resolver.close
    async with AsyncExitStack() as stack:
        stack.enter_context(patch("homeassistant.helpers.aiohttp_client._async_make_resolver", return_value=resolver))

        async def start(channels, make=ESPHomeLogger, **options):
            return await stack.enter_async_context(make(channels, **options))

        yield start
