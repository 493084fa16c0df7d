"""A real Home Assistant, and a browser logged in to it."""

import pytest
from playwright.async_api import expect

from demo.browser import open_browser, open_page
from demo.client import ENTRIES
from demo.configuration import ROOT, link_integration
from demo.instance import Instance
from demo.owner import DOMAIN
from demo.waiting import PATIENCE
from simulator import Tank, Thermometer

from .dialogs import Dialog
from .pond import CHANNEL, RESPONSE_TIME, BriskLogger, RestlessProbe

expect.set_options(timeout=PATIENCE * 1000)

# Files run side by side, so the ones that take longest go first.
LONGEST = ("test_first_calibration", "test_durability", "test_card", "test_demo")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*LONGEST, item.path.stem).index(item.path.stem))


@pytest.fixture(scope="module")
async def shared_instance(tmp_path_factory):
    folder = tmp_path_factory.mktemp("config")
    link_integration(folder)
    async with Instance(folder) as running:
        yield running


@pytest.fixture
async def instance(shared_instance):
    """A running instance with the integration installed but not added. A file's tests take turns with one."""
    earlier = len(shared_instance.log)
    yield shared_instance
    # pytest shows this only for a test that failed.
    print(shared_instance.log[earlier:])
    if shared_instance.pid is None:
        await shared_instance.start()
    client = shared_instance.client
    for entry in await client.request("GET", f"{ENTRIES}/entry?domain={DOMAIN}"):
        await client.request("DELETE", f"{ENTRIES}/entry/{entry['entry_id']}")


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
    return RestlessProbe("stable", Tank(saturation=80), response_time=RESPONSE_TIME)


@pytest.fixture
async def pond_logger(pond_probe):
    async with BriskLogger({CHANNEL: pond_probe, "Water Temp": Thermometer(pond_probe.tank)}) as logger:
        yield logger
