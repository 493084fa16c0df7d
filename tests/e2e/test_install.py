"""Installing as HACS does, into a Home Assistant that has neither numpy nor scipy."""

import asyncio

import pytest

from demo.configuration import copy_integration
from demo.environments import create_bare_environment
from demo.instance import Instance

from .pond import add_pond, open_repairs, record_calibration


async def test_the_folder_alone_works_and_scipy_comes_only_for_a_model_that_needs_it(tmp_path, pond_probe, pond_logger):
    environment, folder = tmp_path / "environment", tmp_path / "config"
    python = await asyncio.to_thread(create_bare_environment, environment)
    copy_integration(folder)

    def has(package):
        return any(environment.glob(f"lib/*/site-packages/{package}"))

    assert not has("numpy")
    async with Instance(folder, python=python, install_requirements=True) as instance:
        client = instance.client
        pond = await add_pond(client, pond_logger)
        await record_calibration(client, pond, pond_probe)
        value = await client.wait_for_state(pond.entities["oxygen_saturation"])
        assert float(value["state"]) == pytest.approx(pond_probe.truth, rel=0.02)
        assert (has("numpy"), has("scipy")) == (True, False)

        (entry,) = await client.command("config_entries/get", domain="probe_drift")

        async def model_in_use():
            diagnostics = await client.request("GET", f"/api/diagnostics/config_entry/{entry['entry_id']}")
            return diagnostics["data"]["model_in_use"]

        await (await client.options_flow(entry["entry_id"])).submit({"advanced": {"model": "rq"}})
        async with asyncio.timeout(300):
            while await model_in_use() != "rq":
                assert "optimiser_missing" not in await open_repairs(client)
                await asyncio.sleep(1)
        await client.wait_for_state(pond.entities["oxygen_saturation"])
    assert has("scipy")
    assert instance.problems() == []
