"""An instance with a few probes, and dashboards to show them on."""

import json
import math
import re
import string
import time
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from itertools import count

from playwright.async_api import expect

from custom_components.probe_drift.hindsight.archive import write_archive
from demo.browser import open_page
from demo.configuration import INTEGRATION, copy_integration, link_integration
from demo.dashboard import CARD
from demo.instance import Instance
from demo.owner import add_probe, add_source, list_probes
from demo.waiting import PATIENCE

DASHBOARD = "card-tests"
PHONE = {"width": 390, "height": 844}
MARKUP = '<img src=x onerror="console.error(1)"> <b>&amp;'
# Each probe's calibrations, in days before now.
PROBES = {"Pond": (30, 20, 10, 1), "Sump": (100, 90, 80, 70, 62), MARKUP: (), "Fouled": (40, 26, 12)}
CLEANED = 25
GREEK = str.maketrans(string.ascii_letters, 2 * "αβψδεφγηιξκλμνοπϙρστθωςχυζ")
# The stand-in for a translation lacks this text.
UNTRANSLATED = "card_tab_week"
NAVIGATE = """path => {
    history.pushState(null, "", path);
    dispatchEvent(new CustomEvent("location-changed", { detail: {} }));
}"""
_VIEWS = count()


def days_ago(days):
    return (datetime.now(UTC) - timedelta(days=days)).isoformat()


async def feed(client, percent, number=0):
    raw = percent if isinstance(percent, str) else 15 + 14.85 * percent
    await client.set_state(f"sensor.signal_{number}", raw, unit_of_measurement="mV")


def in_greek_letters(texts):
    if isinstance(texts, dict):
        return {key: in_greek_letters(text) for key, text in texts.items() if key != UNTRANSLATED}
    return re.sub(r"(\{\w+\})|\w+", lambda found: found[1] or found[0].translate(GREEK), texts)


def install_with_greek(folder):
    """Add a stand-in for a translation, beside which any word that bypasses the translations stands out."""
    copy_integration(folder)
    translations = folder / INTEGRATION / "translations"
    greek = in_greek_letters(json.loads((translations / "en.json").read_text()))
    greek["common"]["card_language"] = "el"
    (translations / "el.json").write_text(json.dumps(greek))


def past_of(name):
    """Return the hours before now and their saturation: 80 % with a gap two days ago, or 15 % less since then."""
    if name == "Fouled":
        return {ago: (80 + math.sin(ago)) * (0.85 if ago < 48 else 1) for ago in range(40 * 24, 0, -1)}
    return {ago: 80 for ago in range(100, 0, -1) if not 40 < ago < 50}


@asynccontextmanager
async def with_dashboard(folder, install=link_integration):
    install(folder)
    async with Instance(folder) as running:
        await running.client.command("lovelace/dashboards/create", url_path=DASHBOARD, title="Cards")
        yield running
        assert running.problems() == []


@asynccontextmanager
async def fish_room(folder):
    async with with_dashboard(folder, install_with_greek) as running:
        client = running.client
        entry_id = await add_source(client)
        for number, (name, calibrated) in enumerate(PROBES.items()):
            past = past_of(name)
            await feed(client, past[1], number)
            at_25 = {"source": "fixed", "value": 25}
            probe = await add_probe(
                client, entry_id, name, f"sensor.signal_{number}", temperature=at_25, response_time=15
            )
            hours, signals = [time.time() - 3600 * ago for ago in past], [15 + 14.85 * each for each in past.values()]
            write_archive(folder / ".storage/probe_drift", probe.id, hours, signals, 25)
            for days in calibrated:
                record = {"device_id": probe.device_id, "time": days_ago(days), "note": MARKUP}
                await client.call(
                    "probe_drift.record_calibration", record | {"air": [1499, 1500, 1501], "zero": [14, 15, 16]}
                )
        pond = (await list_probes(client))["Pond"]
        cleaned = {"device_id": pond.device_id, "time": days_ago(CLEANED), "kind": "cleaned"}
        await client.call("probe_drift.record_service", cleaned)
        yield running


@asynccontextmanager
async def open_phone(browser, instance, errors):
    async with open_page(browser, instance, errors) as page:
        page.set_default_timeout(PATIENCE * 1000)
        await page.set_viewport_size(PHONE)
        yield page


async def visit(page, path):
    """Go to a page as a link would, since loading the frontend is slow."""
    await (page.goto(path) if page.url == "about:blank" else page.evaluate(NAVIGATE, path))


async def show_cards(instance, page, *cards):
    """Open a dashboard. A card's `probe` is a name that stands for its device."""
    client = instance.client
    probes = await list_probes(client)
    configs = [{"type": CARD} | card for card in cards]
    for config in configs:
        if "probe" in config:
            config["device_id"] = probes[config.pop("probe")].device_id
    # An open dashboard lays itself out anew whenever it has changed.
    await page.locator("probe-drift-card").evaluate_all("cards => cards.forEach((card) => card.classList.add('old'))")
    view = {"cards": configs, "title": f"View {next(_VIEWS)}"}
    await client.command("lovelace/config/save", url_path=DASHBOARD, config={"views": [view]})
    if not page.url.endswith(f"/{DASHBOARD}/0"):
        await visit(page, f"/{DASHBOARD}/0")
    await expect(page.locator("#ha-launch-screen, probe-drift-card.old")).to_have_count(0)
    return page.locator("probe-drift-card ha-card")
