"""A real Home Assistant, and a browser logged in to it."""

import pytest

from demo.browser import open_browser, open_page
from demo.configuration import ROOT, link_integration
from demo.instance import Instance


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
        yield opened


@pytest.fixture
def screenshot(page, request):
    """`await screenshot("name")` saves the page under build/screenshots/<test>/."""

    async def save(name):
        await page.screenshot(
            path=ROOT / "build/screenshots" / request.node.name / f"{name}.png", animations="disabled"
        )

    return save
