"""What a real Home Assistant keeps when it is killed or restarted at a bad moment."""

import asyncio
import random
from contextlib import suppress

import aiohttp
import pytest

from demo.client import has_value
from demo.owner import wait_for_probe
from demo.waiting import PATIENCE

from .pond import NAME, RESPONSE_TIME, add_pond, open_repairs, record_calibration, stored_calibrations

KILLS = 20


async def stored_ids(client):
    return {each["id"] for each in await stored_calibrations(client, await wait_for_probe(client, NAME))}


async def test_no_acknowledged_calibration_is_lost_to_a_kill(instance, pond_probe, pond_logger):
    client = instance.client
    await add_pond(client, pond_logger)
    moments = random.Random(8)
    acknowledged = set()
    recording = asyncio.Event()

    async def keep_recording(pond):
        with suppress(aiohttp.ClientError):
            while True:
                acknowledged.add((await record_calibration(client, pond, pond_probe))["id"])
                recording.set()

    for _ in range(KILLS):
        pond = await wait_for_probe(client, NAME)
        recording.clear()
        async with asyncio.TaskGroup() as group:
            # With two writers, one is nearly always in mid-write.
            group.create_task(keep_recording(pond))
            group.create_task(keep_recording(pond))
            await asyncio.wait_for(recording.wait(), PATIENCE)
            await asyncio.sleep(moments.uniform(0, 0.3))
            await instance.kill()
        await instance.start()
        assert await stored_ids(client) >= acknowledged

    value = await client.wait_for_state(pond.entities["oxygen_saturation"])
    assert float(value["state"]) == pytest.approx(pond_probe.truth, rel=0.02)
    assert await open_repairs(client) == []
    assert instance.problems() == []


async def test_a_probe_that_was_added_a_moment_before_a_kill_keeps_its_calibration(instance, pond_probe, pond_logger):
    client = instance.client
    pond = await add_pond(client, pond_logger)
    saved = await record_calibration(client, pond, pond_probe)
    await instance.kill()
    await instance.start()
    assert await stored_ids(client) == {saved["id"]}


@pytest.mark.parametrize("ending", ["stop", "kill"])
async def test_a_restart_in_mid_wizard_does_not_publish_the_zero_solution(instance, pond_probe, pond_logger, ending):
    client = instance.client
    pond = await add_pond(client, pond_logger)
    await record_calibration(client, pond, pond_probe)
    await client.wait_for_state(pond.entities["oxygen_saturation"])

    wizard = await client.subentry_flow(pond.entry_id, "probe", reconfigure=pond.id)
    await wizard.choose("calibrate_full")
    pond_probe.move("air")
    await wizard.submit()
    assert (await wizard.wait_for_progress())["step_id"] == "zero"
    pond_probe.move("zero")
    assert (await wizard.submit())["type"] == "progress"
    await getattr(instance, ending)()
    await instance.start()
    # A kill can cost the registries their last seconds, and so the probe its ids.
    pond = await wait_for_probe(client, NAME)
    saturation = pond.entities["oxygen_saturation"]

    # Far longer than the signal takes to settle at zero.
    for _ in range(4 * RESPONSE_TIME):
        assert not has_value(await client.state(saturation))
        await asyncio.sleep(1)
    assert float((await client.state(pond.entities["raw_signal"]))["state"]) < 0.05
    assert (await client.state(pond.entities["status"]))["state"] == "calibrating"

    wizard = await client.subentry_flow(pond.entry_id, "probe", reconfigure=pond.id)
    await wizard.choose("continue")
    assert (await wizard.wait_for_progress())["step_id"] == "review"
    await wizard.choose("save")
    assert [each["kind"] for each in await stored_calibrations(client, pond)] == ["zero_and_air"] * 2
    pond_probe.move("tank")
    await wizard.submit()
    assert float((await client.wait_for_state(saturation))["state"]) == pytest.approx(pond_probe.truth, rel=0.02)
    assert await open_repairs(client) == []
    assert instance.problems() == []
