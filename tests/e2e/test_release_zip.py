"""Installing as HACS does."""

import asyncio

import pytest

from demo.configuration import unpack_release
from demo.environments import create_bare_environment
from demo.instance import Instance
from scripts.build_release import build

from .pond import add_pond, record_calibration


async def test_the_zip_works_in_a_home_assistant_that_installs_its_requirements(tmp_path, pond_probe, pond_logger):
    environment, folder = tmp_path / "environment", tmp_path / "config"
    python = await asyncio.to_thread(create_bare_environment, environment)
    unpack_release(folder, build(tmp_path / "dist"))

    def has(package):
        return any(environment.glob(f"lib/*/site-packages/{package}"))

    assert not has("numpy")
    assert not has("scipy")
    async with Instance(folder, python=python, install_requirements=True) as instance:
        client = instance.client
        pond = await add_pond(client, pond_logger)
        await record_calibration(client, pond, pond_probe)
        value = await client.wait_for_state(pond.entities["oxygen_saturation"])
    assert float(value["state"]) == pytest.approx(pond_probe.truth, rel=0.02)
    assert has("numpy")
    assert has("scipy")
    assert instance.problems() == []
