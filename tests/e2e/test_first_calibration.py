"""A new owner's way from an empty Home Assistant to a corrected value, all in the browser."""

import asyncio
import re
from datetime import UTC, datetime
from itertools import dropwhile

import pytest
from playwright.async_api import expect

from demo.owner import set_poll_interval, wait_for_probe
from simulator import DAY, ESPHomeLogger, Probe, Settable, Tank, Thermometer

RESPONSE_TIME = 12
SATURATION = "sensor.koi_pond_oxygen_saturation"
NEXT_CALIBRATION = "sensor.koi_pond_next_calibration"

# Notes the percentage on the progress ring at every frame, or null without a ring, until the next step shows.
WATCH_PROGRESS = """dialog => new Promise(resolve => {
    const frames = [];
    const look = () => {
        const root = dialog.shadowRoot;
        if (root.querySelector("step-flow-form, step-flow-menu")) return resolve(frames);
        frames.push(root.querySelector("step-flow-progress")?.progress ?? null);
        requestAnimationFrame(look);
    };
    look();
})"""


async def add_logger_and_probe(dialog, logger):
    page = dialog.page
    await page.goto("/config/integrations/dashboard")
    await page.get_by_role("button", name="Add integration").click()
    brands = page.locator("dialog-add-integration")
    await brands.get_by_role("textbox").fill("Probe Drift")
    await brands.get_by_role("button", name="Probe Drift").click()
    await dialog.sees("Where does the probe’s signal come from?", "source")
    await dialog.press("A data logger")
    await dialog.field("Address").fill(logger.url)
    await dialog.picture("address")
    await dialog.press("Next")

    await dialog.sees("Add a probe", "probe")
    await dialog.press("Signal")
    channel = page.get_by_role("option", name=re.compile(r"DO Raw: 0\.7\d+ V"))
    await expect(channel).to_be_visible()
    await dialog.picture("channels")
    await channel.click()
    await expect(channel).to_have_count(0)
    await dialog.field("Name").fill("Koi pond")
    await dialog.press("Next")

    await dialog.sees("The water", "water")
    await expect(dialog.box.get_by_role("button", name="Water Temp")).to_be_visible()
    await dialog.press("Advanced")
    await dialog.field("Response time").fill(str(RESPONSE_TIME))
    await dialog.picture("water-advanced")
    await dialog.press("Submit")
    await dialog.sees("The probe is added", "added")
    await dialog.finish("Finish")


async def measure(dialog, probe, place):
    await expect(dialog.box.get_by_text(re.compile(f"Put the probe in (moist )?{place}"))).to_be_visible()
    await dialog.sees("Press Measure.", place)
    probe.move(place)
    await dialog.press("Measure")
    await expect(dialog.box.locator("ha-progress-ring")).to_be_visible()
    frames, _ = await asyncio.gather(dialog.box.evaluate(WATCH_PROGRESS), dialog.picture(f"measuring-{place}"))
    # The ring grows, and neither goes back nor gives way to a spinner before the end.
    percents = list(dropwhile(lambda percent: percent is None, reversed(frames)))
    assert None not in percents
    assert percents == sorted(percents, reverse=True)
    assert percents[0] > percents[-1]


async def test_from_nothing_to_a_corrected_value(instance, page, dialog, console_errors):
    client = instance.client
    tank = Tank(saturation=71, temperature=18)
    probe = Probe("ageing", tank, age=60 * DAY, response_time=RESPONSE_TIME)
    channels = {"WiFi Signal": Settable(-61, "dBm"), "DO Raw": probe, "Water Temp": Thermometer(tank)}
    async with ESPHomeLogger(channels) as logger:
        await add_logger_and_probe(dialog, logger)
        await client.wait_for_state("sensor.koi_pond_status", lambda state: state["state"] == "uncalibrated")
        assert (await client.state(SATURATION))["state"] == "unknown"
        await dialog.picture("after-adding")
        # Settling back into the tank takes six polls.
        await set_poll_interval(client, (await wait_for_probe(client, "Koi pond")).entry_id, 2)

        await dialog.open_probe_menu()
        await dialog.sees("Calibrate in air and zero solution", "menu")
        await dialog.press("Calibrate in air and zero solution")
        await measure(dialog, probe, "air")
        await measure(dialog, probe, "zero")
        await dialog.sees("Save this calibration?", "review")
        await expect(dialog.box.get_by_text(re.compile(r"Sensitivity: 0\.010\d+ ± 0\.\d+ V"))).to_be_visible()
        await dialog.press(re.compile("^Save"))
        await dialog.sees("Put the probe back", "put-back")
        assert (await client.state(SATURATION))["state"] == "unknown"
        probe.move("tank")
        await dialog.press("It is back in the water")
        await dialog.sees("The calibration is saved and in effect", "saved")
        await dialog.finish()

        value = await client.wait_for_state(SATURATION)
        assert float(value["state"]) == pytest.approx(probe.truth, rel=0.02)
        due = (await client.wait_for_state(NEXT_CALIBRATION))["state"]
        assert 1 < (datetime.fromisoformat(due) - datetime.now(UTC)).days <= 14
        await page.get_by_role("link", name="Koi pond").or_(page.get_by_role("button", name="Koi pond")).last.click()
        await expect(page.get_by_text(re.compile(r"^\s*7\d\.\d ?%")).first).to_be_visible()
        await dialog.picture("device")
        assert console_errors == []

        tank.saturation = 55
        await instance.restart()
        assert float((await client.wait_for_state(SATURATION))["state"]) == pytest.approx(55, rel=0.02)
        assert (await client.wait_for_state(NEXT_CALIBRATION))["state"] == due
    assert instance.problems() == []
