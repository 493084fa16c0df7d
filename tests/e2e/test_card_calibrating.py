"""Calibrating in the card, on a phone that loses touch in the middle of a point."""

import asyncio
import json
import math
import re
import time
from itertools import count

import pytest
from playwright.async_api import expect

from demo.owner import add_probe, add_source, list_probes, set_poll_interval
from demo.waiting import PATIENCE, until
from simulator import DAY, Electrode, ESPHomeLogger, Probe, Tank

from .cards import days_ago, open_phone, show_cards, with_dashboard

RESPONSE_TIME = 2
INTERRUPTIONS = ("offline", "reload", "restart")
CURVE = re.compile(r"\S+ \S+")
# What the frontend itself reports while it cannot reach Home Assistant.
OUT_OF_TOUCH = re.compile("WebSocket|/frontend_latest/|net::ERR_")


class RationedProbe(Probe):
    """Gives only so many readings, which keeps a point from ending however slow the test's machine is."""

    ration = math.inf

    def measure(self):
        self.ration -= 1
        return super().measure() if self.ration >= 0 else None


@pytest.fixture(scope="module")
def probes():
    """The same ageing probe for each interruption, and a new electrode."""
    oxygen = {
        name: RationedProbe("ageing", Tank(80), age=30 * DAY, response_time=RESPONSE_TIME) for name in INTERRUPTIONS
    }
    return oxygen | {"Reef": Electrode("inverting", Tank(temperature=25, ph=8.2), response_time=RESPONSE_TIME)}


@pytest.fixture(scope="module")
async def instance(tmp_path_factory, probes):
    logger = ESPHomeLogger(dict(probes))
    logger.update_interval = 0.1
    async with logger, with_dashboard(tmp_path_factory.mktemp("calibrating")) as running:
        client, usual = (
            running.client,
            {"temperature": {"source": "fixed", "value": 25}, "response_time": RESPONSE_TIME},
        )
        entry_id = await add_source(client, logger)
        await set_poll_interval(client, entry_id, 1)
        await add_probe(client, entry_id, "Reef", "Reef", probe_type="ph_board", **usual)
        for name in INTERRUPTIONS:
            added, probe = await add_probe(client, entry_id, name, name, **usual), probes[name]
            for days in (30, 20, 10):
                when = time.time() - days * DAY
                points = {at: [probe.signal_at(when, at) + probe.noise() for _ in range(8)] for at in ("air", "zero")}
                record = {"device_id": added.device_id, "time": days_ago(days), **points}
                await client.call("probe_drift.record_calibration", record)
        yield running


class Network:
    """What lies between a page and Home Assistant, and can be cut."""

    def __init__(self, page):
        self.page, self._online, self._sockets = page, True, []

    async def connect(self, socket):
        if self._online:
            self._sockets += [socket.connect_to_server(), socket]
        else:
            await socket.close()

    async def set_online(self, online):
        self._online = online
        await self.page.context.set_offline(not online)
        # The browser's own offline mode spares sockets that are open.
        while not online and self._sockets:
            await self._sockets.pop().close()


class Phone:
    """The card on a phone. Each step that is seen is saved as a numbered screenshot."""

    def __init__(self, network, screenshot):
        self.network, self.page, self.card = network, network.page, network.page.locator("probe-drift-card ha-card")
        self._screenshot, self._numbers = screenshot, count(1)

    async def press(self, label):
        await self.card.get_by_role("button", name=label).click()

    async def sees(self, pattern, name):
        await expect(self.card).to_contain_text(re.compile(pattern.replace(" ", r"\s")))
        assert await self.card.evaluate("card => card.scrollWidth - card.clientWidth") == 0
        await self._screenshot(f"{next(self._numbers):02}-{name}")


@pytest.fixture(scope="module")
async def network(browser, instance):
    errors = []
    async with open_phone(browser, instance, errors) as page:
        network = Network(page)
        await page.route_web_socket("**/api/websocket", network.connect)
        yield network
    assert [error for error in errors if not OUT_OF_TOUCH.search(error)] == []


@pytest.fixture
def page(network):
    return network.page


@pytest.fixture
def phone(network, screenshot):
    return Phone(network, screenshot)


async def saved(instance, name):
    device_id = (await list_probes(instance.client))[name].device_id
    log = await instance.client.call("probe_drift.get_calibrations", {"device_id": device_id}, response=True)
    return log["calibrations"]


async def offline(instance, phone, probe):
    await phone.network.set_online(False)
    await phone.sees("Connection lost.*does not need this page", "offline")
    probe.ration = math.inf
    state = instance.folder / ".storage/probe_drift.state"

    async def steps():
        return [run["step"] for run in json.loads(await asyncio.to_thread(state.read_text))["data"]["runs"].values()]

    await until(steps, lambda seen: "review" in seen, "the point to end with no browser in touch", PATIENCE)
    await phone.network.set_online(True)


async def reload(instance, phone, probe):
    await phone.page.reload()
    await phone.sees("Step 2 of 2.*Measuring.*Signal", "reloaded")
    await expect(phone.card.locator(".signal polyline")).to_have_attribute("points", CURVE)
    probe.ration = math.inf


async def restart(instance, phone, probe):
    await instance.stop()
    try:
        await phone.sees("Connection lost", "stopped")
        await expect(phone.card.get_by_role("button", name="Cancel")).to_be_disabled()
    finally:
        await instance.start()
    await expect(phone.card.get_by_role("button", name="Cancel")).to_be_enabled()
    await phone.sees("Step 2 of 2.*Measuring", "restarted")
    probe.ration = math.inf


@pytest.mark.parametrize("interrupt", [offline, reload, restart])
async def test_an_interrupted_point_ends_in_the_same_calibration(instance, phone, probes, interrupt):
    name = interrupt.__name__
    probe = probes[name]
    await phone.page.emulate_media(color_scheme="dark" if interrupt is reload else "light")
    await show_cards(instance, phone.page, {"probe": name})
    await phone.press("Calibrate")
    await phone.sees("Calibrate in air", "ways")
    await phone.press("Air and zero solution")
    await phone.sees("Step 1 of 2.*moist air", "air")
    probe.move("air")
    await phone.press("Measure")
    await phone.sees("air point is measured.*Step 2 of 2.*Put the probe in zero solution", "zero")

    probe.ration = 0
    await phone.press("Measure")
    await expect(phone.card).to_contain_text("Measuring")
    probe.move("zero")
    probe.ration = 10
    await expect(phone.card.locator(".signal polyline")).to_have_attribute("points", CURVE)
    await phone.sees(r"Step 2 of 2.*Signal[\d.]+.V.*25\.0.°C.*(About \d+ seconds left|to flatten)", "measuring")
    await interrupt(instance, phone, probe)

    verdict = r"Good\. It was reading.*Without drift correction it would have been [23]\.\d % low.*membrane is at 9\d %"
    await phone.sees(verdict + r".*Sensitivity: 13\.\d+ ± 0\.\d+ mV.*Baseline: \d+\.\d+ ± ", "verdict")
    await expect(phone.card.locator(".primary")).to_have_text(["Save"])
    await phone.press("Save")
    await phone.sees("Put the probe back.*Next due.*Drift correction helps on this probe", "put-back")
    probe.move("tank")
    await phone.press("It is back in the water")
    await phone.sees(r"Above 5.mg/L.*(79|80)\.\d %.*back in service.*Checks so far: 3", "back")

    *earlier, new = await saved(instance, name)
    assert (len(earlier), [point["kind"] for point in new["points"]]) == (3, ["air", "zero"])
    assert new["sensitivity"] == pytest.approx(probe.sensitivity_at(time.time()), rel=0.005)
    assert new["baseline"] == pytest.approx(probe.baseline_at(time.time()), abs=0.004)


async def test_an_electrode_is_calibrated_from_the_list_in_buffers_colder_than_its_tank(instance, phone, probes):
    electrode = probes["Reef"]
    await show_cards(instance, phone.page, {})
    await phone.press("Calibrate Reef")
    await expect(phone.card.locator(".run .primary")).to_have_text("Calibrate in two buffers")
    await phone.press("Calibrate in two buffers")
    temperature = phone.card.get_by_role("textbox", name="Temperature")
    await temperature.fill("185")
    await phone.press("pH 7.00")
    await phone.sees("Type the temperature as a number from -2.5 °C to 45.0 °C", "mistyped")
    await temperature.fill("18,5")
    for buffer, step in [("7.00", "Step 1"), ("4.01", "pH 7.00 is measured.Step 2")]:
        await phone.sees(f"{step} of 2.*in a buffer", "buffer")
        electrode.move(buffer, temperature=18.5)
        await phone.press(f"pH {buffer}")
    await phone.sees(r"Good\..*Temperature used: 18\.5.*Slope: 2\d\d\.\d+ ± ", "verdict")
    await phone.press("Save")
    await expect(phone.card.locator("li").first).to_contain_text(re.compile("Reef.*Put the probe back"))
    electrode.move("tank")
    await phone.press("It is back in the water")
    await show_cards(instance, phone.page, {"probe": "Reef"})
    await phone.sees(r"pH8\.(19|20|21)± 0\.0\d.*Slope at 100 %.*Offset moved by 0.mV", "tank")
    assert [point["temperature"] for point in (await saved(instance, "Reef"))[0]["points"]] == [18.5, 18.5]
