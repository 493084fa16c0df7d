"""The dialog on a phone that goes offline, reloads, or loses Home Assistant in the middle of a point."""

import re
import time

import pytest
from playwright.async_api import expect

from demo.waiting import PATIENCE, until

from .dialogs import PHONE
from .pond import add_pond, stored_calibrations

HASS = "document.querySelector('home-assistant').hass"


@pytest.fixture
async def pond(instance, page, dialog, pond_probe, pond_logger):
    """A new probe with its air point taken, in the middle of its zero point."""
    added = await add_pond(instance.client, pond_logger)
    await page.set_viewport_size(PHONE)
    await dialog.open_probe_menu("Calibrate in air and zero solution")
    await dialog.sees("Hold it in a jar", "air")
    pond_probe.move("air")
    await dialog.press("Measure")
    await dialog.sees("sodium sulfite", "zero")
    pond_probe.move("zero")
    pond_probe.restless = True
    await dialog.press("Measure")
    await expect(dialog.box.locator("ha-progress-ring")).to_be_visible()
    await dialog.sees("Step 2 of 2", "measuring")
    return added


async def settle(probe, logger):
    """Let the point end, which shows as the end of the logger's stream of samples."""

    async def streams():
        return logger.listeners

    await until(streams, bool, "the measuring", PATIENCE)
    probe.restless = False
    await until(streams, lambda count: not count, "the measuring to end", PATIENCE)


async def assert_saves_the_true_line(instance, dialog, pond, probe):
    await dialog.save_and_put_back(probe)
    (saved,) = await stored_calibrations(instance.client, pond)
    assert [(point["kind"], point["settled"]) for point in saved["points"]] == [("air", True), ("zero", True)]
    assert saved["sensitivity"] == pytest.approx(probe.sensitivity_at(time.time()), rel=0.005)
    assert saved["baseline"] == pytest.approx(probe.baseline_at(time.time()), abs=0.005)
    value = await instance.client.wait_for_state(pond.entities["oxygen_saturation"])
    assert float(value["state"]) == pytest.approx(probe.truth, rel=0.02)
    assert instance.problems() == []


async def test_the_ring_moves_on_after_a_lost_connection(instance, page, dialog, pond, pond_probe, pond_logger):
    await page.context.set_offline(True)
    # The browser would keep an open socket, which a phone that locks does not.
    await page.evaluate(f"{HASS}.connection.socket.close()")
    await page.wait_for_function(f"!{HASS}.connected")
    await settle(pond_probe, pond_logger)
    await dialog.sees("Step 2 of 2", "offline")
    await page.context.set_offline(False)
    await assert_saves_the_true_line(instance, dialog, pond, pond_probe)


async def test_it_continues_after_a_reload(instance, page, dialog, pond, pond_probe, pond_logger, console_errors):
    await dialog.open_probe_menu()
    await dialog.sees("It is back in the water", "menu")
    await dialog.press(re.compile("^Continue"))
    await expect(dialog.box.locator("ha-progress-ring")).to_be_visible()
    await dialog.sees("Step 2 of 2", "continued")
    await settle(pond_probe, pond_logger)
    await assert_saves_the_true_line(instance, dialog, pond, pond_probe)
    assert console_errors == []


async def test_it_continues_after_a_restart(instance, dialog, pond, pond_probe, pond_logger):
    await instance.restart()
    await settle(pond_probe, pond_logger)
    # The dialog that was open moves on by itself, and any other can take over.
    await dialog.sees("Save this calibration?", "restarted")
    await dialog.open_probe_menu(re.compile("^Continue"))
    await assert_saves_the_true_line(instance, dialog, pond, pond_probe)
