"""The harness itself: every other end-to-end test, and the demo, rely on these."""

import asyncio
import socket
import sys
from contextlib import suppress

import aiohttp
import psutil
import pytest
from playwright.async_api import expect

from demo.client import ApiError
from demo.configuration import HOST, ROOT, link_integration
from demo.instance import START_SECONDS, Instance, InstanceError
from demo.waiting import PATIENCE, until

from .processes import has_ended


async def add_template_sensor(client, name):
    flow = await client.config_flow("template")
    await flow.choose("sensor")
    step = await flow.submit({"name": name, "state": "{{ states('sensor.source') | float(0) * 2 }}"})
    return step["result"]["entry_id"]


async def test_serves_the_frontend_and_the_api_on_loopback_alone(instance, page, console_errors, screenshot):
    client = instance.client
    entry_id = await add_template_sensor(client, "Twice")
    await client.set_state("sensor.source", 21)
    await client.wait_for_state("sensor.twice", lambda state: state["state"] == "42.0")
    options = await client.options_flow(entry_id)
    await options.submit({"state": "7"})
    await client.wait_for_state("sensor.twice", lambda state: state["state"] == "7")
    with pytest.raises(ApiError, match="not_found"):
        await client.call("nothing.here")

    await page.goto("/config/integrations/dashboard")
    await expect(page.get_by_text("Backup", exact=True).first).to_be_visible()
    await screenshot("integrations")
    assert console_errors == []
    await page.evaluate("console.error('noticed')")
    assert "noticed" in console_errors[0]

    connections = psutil.Process(instance.pid).net_connections("inet")
    assert {connection.laddr.ip for connection in connections} == {HOST}
    components = set((await client.request("GET", "/api/config"))["components"])
    assert components >= {"automation", "calendar", "history", "recorder", "repairs"}
    assert not components & {"default_config", "dhcp", "met", "ssdp", "zeroconf"}

    await client.call("system_log.write", {"message": "probe_drift complains", "level": "warning"})
    await until(lambda: asyncio.to_thread(instance.problems, "complains"), bool, "the warning", PATIENCE)


async def test_reports_an_integration_s_blocking_calls_and_deprecations(tmp_path):
    careless = tmp_path / "custom_components/careless"
    careless.mkdir(parents=True)
    (careless / "manifest.json").write_text('{"domain": "careless", "name": "Careless", "version": "1.0.0"}')
    (careless / "__init__.py").write_text("""
import datetime

async def async_setup(hass, config):
    open(hass.config.path("configuration.yaml")).close()
    datetime.datetime.utcnow()
    return True
""")
    async with Instance(tmp_path, extra_yaml="careless:\n") as instance:
        problems = "".join(instance.problems("careless"))
    assert "Detected blocking call to open" in problems
    assert "DeprecationWarning" in problems


async def test_keeps_its_token_and_data_through_a_kill_and_a_restart_of_its_own(instance):
    client = instance.client
    killed = instance.pid
    await instance.kill()
    assert not psutil.pid_exists(killed)

    await instance.start()
    await add_template_sensor(client, "Kept")
    await client.set_state("sensor.not_kept", 1)
    with suppress(aiohttp.ClientError):
        await client.call("homeassistant.restart")

    async def has_restarted():
        with suppress(aiohttp.ClientError, ApiError):
            return await client.state("sensor.not_kept") is None

    await until(has_restarted, bool, "the restart", START_SECONDS)
    assert instance.pid is not None
    assert (await client.wait_for_state("sensor.kept"))["state"] == "0"


async def test_ends_when_its_parent_is_killed(tmp_path):
    script = """
import asyncio, pathlib, sys
from demo.instance import Instance

async def main():
    async with Instance(pathlib.Path(sys.argv[1])) as instance:
        print(instance.pid, flush=True)
        await instance.wait()

asyncio.run(main())
"""
    parent = await asyncio.create_subprocess_exec(
        sys.executable, "-c", script, tmp_path, cwd=ROOT, stdout=asyncio.subprocess.PIPE
    )
    try:
        orphan = psutil.Process(int(await parent.stdout.readline()))
    finally:
        parent.kill()
        await parent.wait()

    await until(lambda: asyncio.to_thread(has_ended, orphan), bool, "the orphan to end", PATIENCE)


def test_refuses_a_port_in_use(tmp_path):
    with socket.create_server((HOST, 0)) as server, pytest.raises(InstanceError, match="Cannot listen on port"):
        Instance(tmp_path, port=server.getsockname()[1])


async def test_leaves_another_home_assistant_s_folder_alone(tmp_path):
    (tmp_path / "configuration.yaml").write_text("sun:\n")
    with pytest.raises(ValueError, match="another Home Assistant"):
        link_integration(tmp_path)
    with pytest.raises(ValueError, match="another Home Assistant"):
        await Instance(tmp_path).start()
    assert (tmp_path / "configuration.yaml").read_text() == "sun:\n"
    assert not (tmp_path / ".storage").exists()
