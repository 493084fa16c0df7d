"""A probe's own alarm, as its entities show it."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from ..home import AT_25, NO_WATER

LEVEL = "number.pond_low_oxygen_level"


def signal(percent):
    return 15 + 14.85 * percent


def alarms(home):
    return {key for key in ("low_oxygen", "unwatched") if home.hass.states.is_state(f"binary_sensor.pond_{key}", "on")}


def level(home):
    state = home.hass.states.get(LEVEL)
    return float(state.state), state.attributes["unit_of_measurement"]


async def set_level(home, value):
    await home.hass.services.async_call("number", "set_value", {"entity_id": LEVEL, "value": value}, blocking=True)


async def set_temperature(probe, temperature):
    dialog = await (await probe.open("settings")).submit(name="Pond", probe_type="dfrobot")
    await dialog.submit(**NO_WATER | {"temperature": temperature})
    assert dialog.step == "reconfigure_successful", dialog.error
    await probe.hass.async_block_till_done()


@pytest.fixture
async def gasping(home, pond):
    """The pond at 50 %, or 4.1 mg/L, with its alarm on."""
    await pond.hold(signal(50), 40)
    assert alarms(home) == {"low_oxygen"}
    return pond


async def test_a_glitch_does_not_alarm(home, pond):
    await pond.feed(signal(0))
    await home.wait(seconds=1)
    await pond.feed(signal(80))
    await home.wait(minutes=1)
    assert alarms(home) == set()


@pytest.mark.parametrize("then", [None, "unavailable"])
async def test_one_low_reading_is_believed_when_no_other_comes(home, pond, then):
    await pond.feed(signal(50))
    if then:
        await pond.feed(then)
    for _ in range(6):
        await home.wait(seconds=5)
    assert alarms(home) == {"low_oxygen"}


async def test_reloads_do_not_put_the_alarm_off(home, pond):
    await pond.feed(signal(50))
    for _ in range(6):
        await home.reload(pond.entry)
        await home.wait(seconds=5)
    assert alarms(home) == {"low_oxygen"}


async def test_only_a_recovered_value_ends_the_alarm(home, gasping):
    await gasping.hold(signal(65), 60)
    await gasping.feed("unavailable")
    await home.reload(gasping.entry)
    await home.restart()
    assert alarms(home) == {"low_oxygen"}
    await home.wait(minutes=10)
    assert alarms(home) == {"low_oxygen", "unwatched"}
    await gasping.feed(signal(65))
    assert alarms(home) == {"low_oxygen"}
    await gasping.feed(signal(68))
    assert alarms(home) == set()


async def test_a_forecast_does_not_end_the_alarm(home):
    probe = await home.add_sensor_probe("Pond")
    for weeks in range(6):
        await probe.record(7 * weeks, air=[1500 + 40 * weeks + d for d in (-1, 0, 1)], zero=[14, 15, 16])
    await probe.hold(signal(60), 40)
    await home.wait(days=14)
    await probe.hold(signal(65), 40)
    assert (probe.status, alarms(home)) == ("ok", {"low_oxygen"})
    assert probe.number("dissolved_oxygen") > 5.5


async def test_restarts_do_not_reset_the_wait_for_a_value(home, pond):
    await pond.feed("unavailable")
    for _ in range(5):
        assert alarms(home) == set()
        await home.restart()
        await home.wait(minutes=2)
    assert alarms(home) == {"unwatched"}


async def test_time_spent_unloaded_counts_as_unwatched(home, pond):
    await home.hass.config_entries.async_unload(pond.entry.entry_id)
    assert home.hass.states.is_state("binary_sensor.pond_low_oxygen", "unavailable")
    await pond.feed("unavailable")
    await home.wait(minutes=11)
    await home.reload(pond.entry)
    assert alarms(home) == {"unwatched"}


async def test_a_calibration_is_allowed_for_but_not_for_ever(home, pond):
    await pond.open("calibrate_full")
    await pond.hold(signal(100), 20 * 60, every=60)
    assert alarms(home) == set()
    await pond.hold(signal(100), 21 * 60, every=60)
    assert alarms(home) == {"unwatched"}


async def test_the_level_acts_at_once_and_is_kept(home, gasping):
    assert level(home) == (5, "mg/L")
    await set_level(home, 3.5)
    assert alarms(home) == set()
    await home.restart()
    assert level(home) == (3.5, "mg/L")
    with pytest.raises(ServiceValidationError):
        await set_level(home, "nan")
    await set_level(home, 4.5)
    await home.wait(seconds=30)
    assert alarms(home) == {"low_oxygen"}


async def test_the_level_follows_a_thermometer_that_comes_and_goes(home):
    probe = await home.add_sensor_probe("Pond", temperature={})
    assert level(home) == (60, "%")
    await set_level(home, 80)
    await set_temperature(probe, AT_25)
    assert level(home) == (6.7, "mg/L")
    await set_temperature(probe, {})
    assert level(home) == (80, "%")


async def test_a_level_in_mg_per_litre_is_unwatched_without_a_temperature(home):
    await home.set("sensor.water", 25, "°C")
    water = {"source": "entity", "entity_id": "sensor.water"}
    probe = await home.add_sensor_probe("Pond", 1203, probe_type="compensated", temperature=water)
    await probe.record(air=[1500], zero=[15])
    await home.set("sensor.water", "unavailable")
    await probe.hold(1203, 3 * 3600, every=300)
    assert (probe.state("dissolved_oxygen"), alarms(home)) == ("unknown", {"unwatched"})
