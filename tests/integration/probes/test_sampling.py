"""What a point is made of when its source is slow, cold, stuck or dead."""

import asyncio

import pytest

from simulator import Settable


async def measuring(probe):
    return await (await probe.open("calibrate_air")).submit()


async def saved_samples(probe, dialog):
    await dialog.choose("save")
    return set((await probe.calibrations())[-1]["points"][0]["samples"])


async def test_the_last_word_of_a_dead_sensor_is_not_taken_for_air(home):
    dialog = await measuring(await home.add_sensor_probe("Pond", 600))
    await home.wait(minutes=16)
    await asyncio.sleep(0)
    assert "No valid reading" in (await dialog.refresh()).error


@pytest.mark.parametrize("minutes", [3, 5, 20])
async def test_a_sensor_that_seldom_reports_settles_on_two_readings_in_air(home, minutes):
    probe = await home.add_sensor_probe("Pond", 600, advanced={"sleeps_for": minutes})
    dialog = await measuring(probe)
    for signal in (1498, 1500):
        await probe.hold(signal, 60 * minutes, every=60 * minutes)
    assert (await dialog.refresh()).step == "review"
    assert await saved_samples(probe, dialog) == {1498, 1500}


async def test_an_unsettled_point_leaves_out_the_tank_s_last_reading(home):
    probe = await home.add_sensor_probe("Pond", 600)
    dialog = await measuring(probe)
    await probe.hold(1500, 600, every=600)
    await home.wait(minutes=6)
    await asyncio.sleep(0)
    await (await dialog.refresh()).choose("accept_unsettled")
    assert await saved_samples(probe, dialog) == {1500}


async def test_a_logger_that_is_warming_up_gives_no_samples(home):
    probe = await home.add_sensor_probe("Pond", 600, advanced={"warm_up": 200})
    await probe.hold(600, 220)
    dialog = await measuring(probe)
    await probe.feed("unavailable")
    await home.wait(seconds=30)
    await probe.hold(1900, 190)
    await probe.hold(1500, 150)
    assert await saved_samples(probe, await dialog.refresh()) == {1500}


async def test_a_signal_that_never_left_the_tank_s_is_pointed_out(home):
    probe = await home.add_sensor_probe("Pond", 600)
    dialog = await measuring(probe)
    await probe.hold(600, 140)
    assert "the same as before you began" in (await dialog.refresh()).text
    await (await dialog.choose("air")).submit(signal=1500)
    assert "the water reads 40.0 %" in dialog.text


async def test_a_point_waits_for_a_logger_that_sleeps(live_home, serve, monkeypatch):
    monkeypatch.setattr("custom_components.probe_drift.coordinator.DROPOUT_PAUSE", 0.01)
    logger = await serve({"DO": Settable(1.5)})
    await logger.stop()
    logger.update_interval = 0.05
    await logger.start()
    entry = await live_home.add_logger(logger)
    probe = await live_home.add_probe(entry, "Pond", "DO", advanced={"response_time": 1, "sleeps_for": 10})
    await probe.poll()
    await logger.set_fault("refused")
    dialog = await measuring(probe)
    await asyncio.sleep(1)
    await probe.poll()
    assert (await dialog.refresh()).step == "measure"
    await logger.set_fault(None)
    await live_home.hass.async_block_till_done(wait_background_tasks=True)
    assert await saved_samples(probe, await dialog.refresh()) == {1.5}
