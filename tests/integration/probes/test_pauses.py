"""Loggers that sleep or warm up, pumps that stop, and sensors that leave out equal values."""

import asyncio
import math
from pathlib import Path

import pytest
from pytest_homeassistant.common import async_fire_mqtt_message

from ..dialogs import Dialog
from ..home import AT_25, NO_WATER
from .tank import add_meter, alarms, interrupt, jitter, measured_pond, millivolts, report


async def sleep(probe, minutes):
    await probe.home.wait(seconds=20)
    await report(probe.home, temperature="unavailable")
    await probe.feed("unavailable")
    await probe.home.wait(minutes=minutes)


async def wake(probe, percent, celsius=25):
    await probe.feed(millivolts(percent))
    await report(probe.home, temperature=celsius)


async def test_a_logger_that_sleeps_alarms_only_for_low_oxygen(home):
    probe = await measured_pond(home, temperature=25, advanced={"sleeps_for": 15})
    for percent in (80, 80, 79, 81, 50):
        assert alarms(probe) == set()
        await wake(probe, percent)
        await sleep(probe, 15)
        assert (probe.saturation, probe.status) == (pytest.approx(percent, abs=0.1), "asleep")
    assert alarms(probe) == {"low_oxygen"}


async def test_its_rhythm_is_learned_and_it_is_missed_when_it_does_not_wake(home):
    probe, seen = await measured_pond(home, temperature=25), []
    for percent in (80, 79, 81):
        await wake(probe, percent)
        await sleep(probe, 15)
        seen.append(probe.status)
    assert seen == ["missing", "missing", "asleep"]
    await home.wait(minutes=8)
    assert (probe.saturation, probe.status) == ("unavailable", "missing")
    await home.wait(minutes=35)
    assert alarms(probe) == {"unwatched"}


@pytest.mark.parametrize(("celsius", "status"), [(0, "temperature_doubtful"), (-127, "temperature_unavailable")])
async def test_sleep_does_not_excuse_a_failed_thermometer(home, celsius, status):
    probe = await measured_pond(home, temperature=25, advanced={"sleeps_for": 15})
    for percent in (80, 79, 81, 80, 79):
        await wake(probe, percent, celsius)
        await sleep(probe, 15)
    assert (probe.status, alarms(probe)) == (status, {"unwatched"})


async def test_an_error_code_is_no_sleep_and_a_long_sleep_is_not_stale(home):
    probe = await measured_pond(home, advanced={"sleeps_for": 120})
    await home.wait(minutes=179)
    assert probe.status == "ok"
    await probe.feed(-9999)
    assert probe.status == "invalid"


async def test_a_probe_can_be_added_though_its_logger_falls_asleep(home):
    await home.set("sensor.pond_raw", 1200, "mV")
    dialog = await Dialog.probe(home.hass, await home.sensors_entry())
    await dialog.submit(channel="sensor.pond_raw", name="Pond", probe_type="dfrobot")
    await home.set("sensor.pond_raw", "unavailable", "mV")
    assert (await dialog.submit(**NO_WATER | {"temperature": AT_25})).step == "created"


async def test_one_bad_reading_at_each_waking_raises_no_alarm(home):
    probe = await add_meter(home, 7.2, "mg/L", "atlas_ezo_compensated")
    await probe.record(air=[8.26], zero=[0])
    for _ in range(8):
        for value, after in ((0.0, 300), (7.21, 1), (7.19, 1), (7.2, 1)):
            await home.wait(seconds=after)
            await probe.feed(value, "mg/L")
            assert alarms(probe) == set()
    assert probe.status == "ok"


@pytest.mark.parametrize("gap", ["outage", "restart", "silence"])
async def test_nothing_is_published_during_the_warm_up_after_any_gap(home, gap):
    probe = await measured_pond(home, advanced={"warm_up": 60})
    await probe.hold(1203, 60, every=60)
    assert probe.status == "ok"
    await (home.wait(minutes=6) if gap == "silence" else interrupt(probe, gap))
    await probe.feed(2500)
    await home.reload(probe.entry)
    await probe.hold(1800, 59, every=59)
    assert (probe.saturation, probe.status) == ("unknown", "warming_up")
    await probe.hold(1203, 1, every=1)
    assert (probe.saturation, probe.status) == (pytest.approx(80, abs=0.1), "ok")


@pytest.mark.parametrize("stopped", ["off", "unavailable"])
async def test_a_reading_counts_only_once_the_pump_has_cleared_the_cell(home, stopped):
    await home.set("switch.pump", "on")
    probe = await measured_pond(home, temperature=25, advanced={"pump": "switch.pump", "warm_up": 60})
    await jitter(probe, 1203)
    await home.set("switch.pump", stopped)
    assert (probe.saturation, probe.status) == ("unknown", "no_flow")
    for celsius in (21, 17, 13):
        await probe.hold(300, 900, every=900)
        await report(home, temperature=celsius)
    assert alarms(probe) == {"unwatched"}
    await home.set("switch.pump", "on")
    await probe.hold(600, 30, every=30)
    await report(home, temperature=25)
    assert probe.status in ("no_flow", "warming_up")
    await probe.hold(1203, 60, every=30)
    assert (probe.saturation, probe.status, alarms(probe)) == (pytest.approx(80, abs=0.1), "ok", set())


async def test_a_reading_from_before_the_pump_started_does_not_count(home):
    probe = await measured_pond(home, advanced={"pump": "switch.pump"})
    assert probe.status == "no_flow"
    await home.wait(seconds=1)
    await home.set("switch.pump", "on")
    assert probe.status == "no_flow"
    await probe.feed(1204)
    assert probe.status == "ok"


@pytest.fixture
async def over_mqtt(home, mqtt_mock_entry):
    """A meter behind Home Assistant's own MQTT sensor, which drops equal values, and a way to publish to it."""

    async def publish(payload, topic="pond/do"):
        async_fire_mqtt_message(home.hass, topic, payload)
        await home.hass.async_block_till_done()

    await asyncio.to_thread(Path(home.hass.config.path("configuration.yaml")).touch)
    await mqtt_mock_entry()
    sensor = '{"name": "Pond raw", "state_topic": "pond/do", "unit_of_measurement": "mg/L"}'
    await publish(sensor, "homeassistant/sensor/pond/config")
    await publish("8.26")
    return await home.add_probe(await home.sensors_entry(), "Pond", "sensor.pond_raw", "compensated_mg_l"), publish


@pytest.mark.parametrize("expected_lingering_timers", [True])
async def test_a_steady_tank_over_mqtt_cannot_be_told_from_silence(home, over_mqtt):
    probe, publish = over_mqtt
    await probe.record(air=[8.3], zero=[0])
    for status in ("ok", "stale"):
        await home.wait(minutes=35)
        await publish("8.26")
        assert probe.status == status
    await publish("8.25")
    assert probe.status == "ok"


@pytest.mark.parametrize("expected_lingering_timers", [True])
async def test_a_zero_point_settles_over_mqtt(home, over_mqtt):
    probe, publish = over_mqtt
    dialog = await (await (await probe.open("calibrate_full")).submit(signal=8.26)).submit()
    for seconds in range(5, 300, 5):
        await home.wait(seconds=5)
        await publish(f"{8.26 * math.exp(-seconds / 15):.2f}")
    assert (await dialog.refresh()).step == "review"


async def test_a_long_warm_up_adds_to_the_wait_for_a_value(home):
    probe = await measured_pond(home, advanced={"warm_up": 600})
    await probe.hold(1203, 660, every=60)
    await probe.feed("unavailable")
    await home.wait(minutes=19)
    assert alarms(probe) == set()
    await home.wait(minutes=2)
    assert alarms(probe) == {"unwatched"}


async def test_a_warm_logger_waits_for_the_pump_to_clear_the_cell(home):
    probe = await measured_pond(home, advanced={"pump": "switch.pump", "warm_up": 60})
    await probe.hold(1203, 120, every=30)
    await home.set("switch.pump", "on")
    await probe.hold(1203, 59, every=59)
    assert probe.status == "no_flow"
    await probe.hold(1203, 1, every=1)
    assert probe.status == "ok"
