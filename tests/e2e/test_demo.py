"""scripts/demo itself."""

import asyncio
import re
import shutil
import signal
import socket
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psutil
import pytest
from playwright.async_api import expect

from demo.browser import open_page
from demo.client import ENTRIES, Client, has_value
from demo.configuration import HOST, ROOT
from demo.instance import START_SECONDS, Instance
from demo.owner import DOMAIN, list_probes
from demo.waiting import PATIENCE, until
from simulator import LOGGERS

from .pond import stored_calibrations
from .processes import has_ended


@pytest.fixture(autouse=True)
def ctrl_c_as_in_a_terminal():
    """Tests run in the background would hand down an ignored SIGINT, which bash cannot trap."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


class Demo:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder

    async def says(self, pattern):
        printed = ""
        async with asyncio.timeout(2 * START_SECONDS):
            while line := (await self.process.stdout.readline()).decode():
                printed += line
                if found := re.match(pattern, line):
                    return found
        pytest.fail(f"The demo ended without printing {pattern}:\n{printed}")

    async def writes(self, pattern):
        await until(lambda: asyncio.to_thread(any, self.folder.glob(pattern)), bool, pattern, START_SECONDS)

    async def ready(self):
        url = (await self.says(r"Ready: (\S+) \(user demo, password demo\)"))[1]
        await self.says(r".* simulated")
        self.panel = Client((await self.says(r".* Open (\S+)"))[1])
        return Client(url, (self.folder / "token").read_text())

    async def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    async def stop(self, number):
        started = await until(self.children, bool, "a child process", PATIENCE)
        self.process.send_signal(number)
        assert "Traceback" not in (await self.process.stdout.read()).decode()
        assert await self.process.wait() == 0
        await until(lambda: asyncio.to_thread(living, started), lambda left: not left, "its children to end", PATIENCE)


def living(processes):
    return [each for each in processes if not has_ended(each)]


@asynccontextmanager
async def run_demo(folder, *arguments, port=0, script=ROOT / "scripts/demo"):
    command = [script, "--port", str(port), "--dir", folder.name, *arguments]
    output = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.STDOUT}
    process = await asyncio.create_subprocess_exec(*command, cwd=folder.parent, **output)
    try:
        yield Demo(process, folder)
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()


async def assert_true_values(demo, client):
    """Every probe has its values at once, and they are the simulator's within the stated error."""
    states, probes = await client.states(), await list_probes(client)
    simulated = await demo.panel.request("GET", "/api/probes")
    assert probes.keys() == simulated.keys()
    due = {}
    for name, probe in probes.items():
        shown = {key: states[entity_id] for key, entity_id in probe.entities.items()}
        assert all(has_value(shown[key]) for key in (*probe.outputs, "next_calibration"))
        key, least = ("ph", 0.05) if name == "Reef tank" else ("oxygen_saturation", 2.0)
        error = max(least, float(shown[f"{key}_uncertainty"]["state"]))
        assert float(shown[key]["state"]) == pytest.approx(simulated[name]["truth"], abs=error), name
        if shown["calibration_due"]["state"] == "on":
            due[name] = shown["next_calibration"]["attributes"]["rule"]
    assert due.keys() == {"Quarantine tank", "Nursery tank"}
    assert due["Nursery tank"] == "watch"
    return probes


async def assert_dashboard(browser, client, probes):
    ids = [f"{DOMAIN}:{probe.id.lower()}_{key}" for probe in probes.values() for key in probe.outputs]
    since = (datetime.now(UTC) - timedelta(days=40)).isoformat()

    async def days_in_hindsight():
        days = await client.command(
            "recorder/statistics_during_period", start_time=since, statistic_ids=ids, period="day"
        )
        return min(len(days.get(each, ())) for each in ids)

    await until(days_in_hindsight, lambda days: days >= 40, "the history in hindsight", PATIENCE)
    errors = []
    async with open_page(browser, SimpleNamespace(url=client.url, client=client), errors) as page:
        await page.set_viewport_size({"width": 1500, "height": 3200})
        await page.goto("/")
        await expect(page.get_by_text("All of this is simulated")).to_be_visible()
        await expect(page.locator("probe-drift-card")).to_have_count(1 + len(probes))
        await expect(page.locator("hui-statistics-graph-card canvas").first).to_be_visible()
        await expect(page.get_by_role("button", name="Quarantine tank: calibrate", exact=True)).to_be_visible()
        await expect(page.locator("hui-error-card")).to_have_count(0)
        await page.screenshot(path=ROOT / "build/screenshots/test_demo/dashboard.png", animations="disabled")
    assert errors == []


async def calibrate_in_air(demo, client, probe):
    wizard = await client.subentry_flow(probe.entry_id, "probe", reconfigure=probe.id)
    await wizard.choose("calibrate_air")
    await demo.panel.request("POST", f"/api/probes/{probe.name}/air")
    await wizard.submit()
    assert (await wizard.wait_for_progress())["step_id"] == "review"
    await wizard.choose("save")
    await demo.panel.request("POST", f"/api/probes/{probe.name}/tank")
    assert (await wizard.submit())["reason"] == "calibration_saved"
    await client.wait_for_state(probe.entities["oxygen_saturation"])


async def test_the_demo_survives_interruptions_and_runs_again_with_all_loggers(tmp_path, browser):
    folder = tmp_path / "demo"
    # First with an owner but no token yet, then with some of the probes.
    for written, number in (("auth_provider.homeassistant", signal.SIGINT), (f"{DOMAIN}/*.json", signal.SIGTERM)):
        async with run_demo(folder) as demo:
            await demo.writes(f".storage/{written}")
            await demo.stop(number)

    async with run_demo(folder) as demo:
        client = await demo.ready()
        probes = await assert_true_values(demo, client)
        assert len(probes) == 6
        await assert_dashboard(browser, client, probes)
        async with run_demo(folder) as second:
            await second.says("demo: another demo is running")
        await calibrate_in_air(demo, client, probes["Grow-out tank"])
        calibrations = await stored_calibrations(client, probes["Grow-out tank"])
        await demo.stop(signal.SIGINT)

    async with run_demo(folder, "--all-loggers") as demo:
        client = await demo.ready()
        probes = await assert_true_values(demo, client)
        assert await stored_calibrations(client, probes["Grow-out tank"]) == calibrations
        assert len(await client.request("GET", f"{ENTRIES}/entry?domain={DOMAIN}")) == len(LOGGERS) + 1
        assert len({probe.entry_id for probe in probes.values()}) == len(LOGGERS) + 1
        await demo.stop(signal.SIGTERM)
    assert Instance(folder).problems() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
async def test_a_signal_stops_a_slow_set_up(tmp_path, number):
    scripts = tmp_path / "scripts"
    scripts.mkdir()
    (scripts / "setup").write_text("#!/usr/bin/env bash\nsleep 600 &\necho installing\nwait\n")
    (scripts / "setup").chmod(0o755)
    async with run_demo(tmp_path / "demo", script=shutil.copy(ROOT / "scripts/demo", scripts)) as demo:
        await demo.says("installing")
        await asyncio.wait_for(demo.stop(number), PATIENCE)


async def test_the_demo_says_that_its_port_is_in_use(tmp_path):
    with socket.create_server((HOST, 0)) as server:
        port = server.getsockname()[1]
        async with run_demo(tmp_path / "demo", port=port) as demo:
            await demo.says(f"demo: Cannot listen on port {port}: it is in use")
            assert await demo.process.wait() == 1
