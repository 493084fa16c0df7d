"""A new owner's way from an empty Home Assistant to a corrected value, on a phone and at a real probe's pace."""

import asyncio
import re
import time
from datetime import UTC, datetime
from itertools import dropwhile

import pytest
from playwright.async_api import expect

from demo.waiting import PATIENCE
from simulator import DAY, ESPHomeLogger, Probe, Settable, Tank, Thermometer

from .dialogs import PHONE

SATURATION = "sensor.koi_pond_oxygen_saturation"
NEXT_CALIBRATION = "sensor.koi_pond_next_calibration"
MOST_CLICKS = 12
# Typing is no click, and nor is going to the field.
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"

# Notes each percentage on the progress ring, or null without a ring, until the next step shows.
WATCH_PROGRESS = """dialog => new Promise(resolve => {
    const shown = [];
    const looking = setInterval(() => {
        const root = dialog.shadowRoot;
        if (root.querySelector("step-flow-form, step-flow-menu")) return resolve(shown), clearInterval(looking);
        shown.push(root.querySelector("step-flow-progress")?.progress ?? null);
    }, 20);
})"""


async def measure_in_air(dialog, probe):
    await dialog.sees("Hold it in a jar", "air")
    probe.move("air")
    await dialog.press("Measure")
    await expect(dialog.box.locator("ha-progress-ring")).to_be_visible()
    async with asyncio.timeout(5 * PATIENCE):
        shown, _ = await asyncio.gather(
            dialog.box.evaluate(WATCH_PROGRESS), dialog.sees("Keep the probe still", "measuring")
        )
    # The ring grows, and neither goes back nor gives way to a spinner before the end.
    percents = list(dropwhile(lambda percent: percent is None, reversed(shown)))
    assert None not in percents
    assert percents == sorted(percents, reverse=True)
    assert percents[0] > percents[-1]


async def test_from_nothing_to_a_corrected_value(instance, page, dialog, console_errors):
    """Every setting is left as it comes. With `-rP`, pytest shows the minutes."""
    client = instance.client
    tank = Tank(saturation=71, temperature=18)
    probe = Probe("ageing", tank, age=60 * DAY, response_time=90)
    channels = {"WiFi Signal": Settable(-61, "dBm"), "DO Raw": probe, "Water Temp": Thermometer(tank)}
    await page.set_viewport_size(PHONE)
    await page.add_init_script(COUNT_CLICKS)
    async with ESPHomeLogger(channels) as logger:
        began = time.monotonic()
        await dialog.add_logger(logger)
        await expect(dialog.box.get_by_role("button", name=re.compile(r"DO Raw"))).to_be_visible()
        await dialog.field("Name").fill("Koi pond")
        await dialog.choose_kind("Oxygen: DFRobot Gravity")
        await dialog.press("Next")
        await dialog.sees("Fresh water", "water")
        await expect(dialog.box.get_by_text("Sea water", exact=True)).to_be_in_viewport()
        await expect(dialog.box.get_by_role("button", name="Water Temp")).to_be_visible()
        await dialog.press("Submit")
        await dialog.sees("The probe is added", "added")
        await client.wait_for_state("sensor.koi_pond_status", lambda state: state["state"] == "uncalibrated")
        await dialog.press("Calibrate now, in air You need")
        await measure_in_air(dialog, probe)
        await expect(dialog.box.get_by_text(re.compile(r"Sensitivity: 1\d\.\d+ ± 0\.\d+ mV"))).to_be_visible()
        assert (await client.state(SATURATION))["state"] == "unknown"
        await dialog.save_and_put_back(probe)

        value = await client.wait_for_state(SATURATION, within=5 * PATIENCE)
        clicks = await page.evaluate("window.clicks")
        print(f"The first value took {clicks} clicks and {(time.monotonic() - began) / 60:.1f} minutes.")
        assert 0 < clicks <= MOST_CLICKS
        assert float(value["state"]) == pytest.approx(probe.truth, rel=0.02)
        assert float((await client.state("sensor.koi_pond_response_time"))["state"]) == pytest.approx(90, rel=0.1)
        due = (await client.wait_for_state(NEXT_CALIBRATION))["state"]
        assert 1 < (datetime.fromisoformat(due) - datetime.now(UTC)).days <= 14
        await dialog.picture("after")
        assert console_errors == []

        await page.close()
        tank.saturation = 55
        await instance.restart()
        lower = float((await client.wait_for_state(SATURATION))["state"])
        # An air point alone takes the zero for 0 V, which this probe's is not. The ± must allow for that.
        now = tank.clock()
        assert lower == pytest.approx(100 * probe.signal_at(now) / probe.signal_at(now, "air"), abs=0.5)
        assert lower == pytest.approx(55, abs=float((await client.state(f"{SATURATION}_uncertainty"))["state"]))
        assert (await client.wait_for_state(NEXT_CALIBRATION))["state"] == due
    assert instance.problems() == []
