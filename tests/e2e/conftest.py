"""A real Home Assistant, and a browser logged in to it."""

import pytest
from playwright.async_api import expect

from demo.browser import open_browser, open_page
from demo.configuration import ROOT, link_integration
from demo.instance import Instance
from demo.waiting import PATIENCE
from simulator import ESPHomeLogger, Probe, Tank, Thermometer

from .dialogs import Dialog
from .pond import CHANNEL, RESPONSE_TIME

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
async def instance(tmp_path):
    """A new, running instance with the integration installed but not yet added."""
    folder = tmp_path / "config"
    link_integration(folder)
    async with Instance(folder) as running:
        yield running
    # pytest shows this only for a test that failed.
    print(running.log)


@pytest.fixture(scope="session")
async def browser():
    async with open_browser() as chromium:
        yield chromium


@pytest.fixture
def console_errors():
    """What the page has reported so far: console errors and uncaught exceptions."""
    return []


@pytest.fixture
async def page(browser, instance, console_errors):
    """A logged-in page; start with `await page.goto("/path")`."""
    async with open_page(browser, instance, console_errors) as opened:
        opened.set_default_timeout(PATIENCE * 1000)
        yield opened


@pytest.fixture
def screenshot(page, request):
    """`await screenshot("name")` saves the page under build/screenshots/<test>/."""

    async def save(name):
        await page.screenshot(
            path=ROOT / "build/screenshots" / request.node.name / f"{name}.png", animations="disabled"
        )

    return save


@pytest.fixture
def dialog(page, screenshot):
    return Dialog(page, screenshot)


@pytest.fixture
def pond_probe():
    return Probe("stable", Tank(saturation=80), response_time=RESPONSE_TIME)


@pytest.fixture
async def pond_logger(pond_probe):
    async with ESPHomeLogger({CHANNEL: pond_probe, "Water Temp": Thermometer(pond_probe.tank)}) as logger:
        yield logger
