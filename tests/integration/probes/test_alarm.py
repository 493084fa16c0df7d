"""A probe's own alarm, as its entities show it."""

import pytest
from homeassistant.components.sensor import SensorEntity
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component

from simulator import Settable
from simulator.makes.generic_json import JsonLogger

from ..home import AT_25, NO_WATER

LEVEL = "number.pond_low_oxygen_level"
WATER = {"source": "entity", "entity_id": "sensor.water"}


class PolledSensor(SensorEntity):
    _attr_name = "Pond raw"
    _attr_native_unit_of_measurement = "mV"

    def __init__(self, source):
        self.source = source

    async def async_update(self):
        self._attr_native_value = self.source.value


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


async def calibrated(home, **options):
    probe = await home.add_sensor_probe("Pond", signal(80), **options)
    await probe.record(air=[1500, 1501, 1499], zero=[15, 16, 14])
    return probe


async def press(home, button):
    await home.hass.services.async_call("button", "press", {"entity_id": f"button.pond_{button}"}, blocking=True)


async def minutes_until_alarm(home, probe=None, raw=None):
    for minutes in range(1, 200):
        await home.wait(minutes=1)
        if probe:
            await probe.feed(raw + minutes % 3)
        if alarms(home):
            return minutes
    return None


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


@pytest.mark.parametrize("source", ["logger", "sensor"])
@pytest.mark.parametrize(("then", "expected"), [(80, set()), (45, {"low_oxygen"})], ids=["glitch", "fall"])
async def test_a_polled_source_is_asked_again_long_before_its_next_poll(home, hass, serve, source, then, expected):
    channel = Settable(signal(80), "mV")
    if source == "logger":
        entry = await home.add_logger(await serve({"DO": channel}))
        await home.set_options(entry, scan_interval=300)
        probe = await home.add_probe(entry, "Pond", "DO")
        poll = probe.poll
    else:
        assert await async_setup_component(hass, "sensor", {})
        await hass.data["sensor"].async_add_entities([sensor := PolledSensor(channel)], update_before_add=True)
        probe = await home.add_probe(await home.sensors_entry(), "Pond", sensor.entity_id)

        def poll():
            return sensor.async_update_ha_state(force_refresh=True)

    await probe.record(air=[1500], zero=[15])
    channel.value = signal(50)
    await poll()
    await hass.async_block_till_done(wait_background_tasks=True)
    assert (probe.saturation, alarms(home)) == (50, set())
    channel.value = signal(then)
    await home.wait(seconds=5)
    await hass.async_block_till_done(wait_background_tasks=True)
    assert (probe.saturation, alarms(home)) == (then, expected)


async def test_a_glitch_in_water_that_is_rising_is_no_jump(home, pond):
    for step in range(20):
        await pond.hold(signal(70 + step % 3), 900, every=900)
    for percent in (85, 100):
        await pond.hold(signal(0), 900, every=900)
        await pond.hold(signal(percent), 1, every=1)
        assert (pond.status, pond.saturation, alarms(home)) == ("ok", pytest.approx(percent), set())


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


async def test_a_colder_thermometer_ends_no_alarm_without_a_new_signal(home):
    home.hass.states.async_set("sensor.water", 25, {"unit_of_measurement": "°C"})
    probe = await calibrated(home, probe_type="dfrobot", temperature=WATER)
    await probe.hold(signal(59), 40)
    home.hass.states.async_set("sensor.water", 21, {"unit_of_measurement": "°C"})
    await home.wait(minutes=2)
    assert probe.number("dissolved_oxygen") > 5.5
    assert (probe.status, alarms(home)) == ("ok", {"low_oxygen"})
    await probe.feed(signal(59) + 1)
    assert alarms(home) == set()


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


@pytest.mark.parametrize("restart", [False, True])
async def test_a_probe_forgotten_in_air_is_not_taken_for_the_saturated_pond_it_left(home, pond, restart):
    await pond.hold(signal(100), 600, every=300)
    await press(home, "calibrate")
    if restart:
        await home.restart()
    assert 10 < await minutes_until_alarm(home, pond, signal(100)) <= 40
    assert (pond.status, alarms(home)) == ("check_position", {"unwatched"})
    await press(home, "back_in_the_water")
    await pond.hold(signal(98), 300, every=30)
    assert alarms(home) == set()


@pytest.mark.parametrize("every", [30, 600])
async def test_putting_a_probe_back_gives_no_all_clear_before_it_has_felt_the_water(home, pond, every):
    await pond.hold(signal(100), 600, every=300)
    await press(home, "calibrate")
    await pond.hold(signal(100), 3000, every=300)
    await press(home, "back_in_the_water")
    await pond.feed(signal(100))
    await home.wait(seconds=every - 10)
    assert (pond.status, alarms(home)) == ("settling", {"unwatched"})
    await pond.hold(signal(30), 180)
    assert alarms(home) == {"low_oxygen"}


async def test_a_calibration_neither_raises_nor_ends_the_alarm(home, pond):
    await press(home, "calibrate")
    await pond.hold(signal(0), 300, every=30)
    assert alarms(home) == set()
    await press(home, "back_in_the_water")
    await pond.hold(signal(40), 300, every=30)
    assert alarms(home) == {"low_oxygen"}
    await press(home, "calibrate")
    await pond.hold(signal(100), 45 * 60, every=60)
    assert alarms(home) == {"low_oxygen", "unwatched"}


async def test_a_first_value_that_is_low_gives_no_all_clear(home, pond):
    await pond.feed("unavailable")
    await home.wait(minutes=11)
    await pond.feed(signal(40))
    assert alarms(home) == {"unwatched"}
    await home.wait(seconds=30)
    assert alarms(home) == {"low_oxygen"}


async def test_a_logger_that_sleeps_is_watched_until_it_oversleeps(home):
    probe = await calibrated(home, advanced={"sleeps_for": 30, "warm_up": 60})

    async def wake(percent):
        # It reads nothing at all while it is cold.
        await probe.feed(signal(0))
        await probe.hold(signal(1), 40, every=20)
        await probe.hold(signal(percent), 20, every=20)
        await probe.feed("unavailable")

    await probe.feed("unavailable")
    for percent in (80, 81, 79):
        await wake(percent)
        for _ in range(6):
            await home.wait(minutes=5)
            assert alarms(home) == set()
        await home.restart()
    await wake(50)
    await home.wait(seconds=30)
    assert alarms(home) == {"low_oxygen"}
    await home.wait(minutes=30)
    await wake(80)
    # One and a half sleeps, a warm-up, and the usual ten minutes.
    assert await minutes_until_alarm(home) == pytest.approx(45 + 1 + 10, abs=1)
    assert alarms(home) == {"unwatched"}


@pytest.mark.parametrize(("sleeps_for", "minutes"), [(0, 10), (20, 40)], ids=["always on", "on a timer"])
async def test_water_that_stands_still_is_unwatched_rather_than_low(home, sleeps_for, minutes):
    await home.set("switch.pump", "on")
    probe = await calibrated(home, advanced={"pump": "switch.pump", "sleeps_for": sleeps_for})
    await probe.hold(signal(80), 20)
    await home.set("switch.pump", "off")
    assert await minutes_until_alarm(home, probe, signal(20)) == minutes
    assert (probe.status, alarms(home)) == ("no_flow", {"unwatched"})


async def test_a_value_that_is_too_uncertain_raises_the_alarm_but_cannot_end_it(home):
    probe = await home.add_sensor_probe("Pond", signal(40))
    await probe.record(400, air=[1500, 1501, 1499], zero=[15, 16, 14])
    await probe.hold(signal(40), 30)
    assert (probe.status, alarms(home)) == ("uncertain", {"low_oxygen"})
    await probe.hold(signal(70), 660, every=60)
    assert probe.number("dissolved_oxygen") > 5.5
    assert (probe.status, alarms(home)) == ("uncertain", {"low_oxygen", "unwatched"})


@pytest.mark.parametrize(
    ("raw", "status"), [(signal(200), "jumped"), (signal(-50), "out_of_range"), (-9999, "invalid")]
)
async def test_a_value_that_is_withheld_does_not_end_the_alarm(home, pond, raw, status):
    for step in range(30):
        await pond.hold(signal(80 - step), 60, every=60)
    await pond.hold(raw, 660, every=60)
    assert (pond.status, alarms(home)) == (status, {"low_oxygen", "unwatched"})


@pytest.mark.parametrize("failure", ["unavailable", 85, 0])
@pytest.mark.parametrize("probe_type", ["dfrobot", "compensated"])
async def test_a_thermometer_that_fails_does_not_end_the_alarm(home, probe_type, failure):
    await home.set("sensor.water", 25, "°C")
    probe = await calibrated(home, probe_type=probe_type, temperature=WATER)
    await probe.hold(signal(50), 40)
    await home.set("sensor.water", failure, "°C")
    await probe.hold(signal(50), 660, every=60)
    assert alarms(home) == {"low_oxygen", "unwatched"}


async def test_a_probe_that_compensates_itself_alarms_at_once_without_its_thermometer(home):
    await home.set("sensor.water", 10, "°C")
    probe = await calibrated(home, probe_type="compensated", temperature=WATER)
    await home.set("sensor.water", "unavailable")
    # At 10 °C these are 5.6 and 4.5 mg/L.
    await probe.hold(signal(50), 40)
    assert alarms(home) == set()
    await probe.hold(signal(40), 40)
    assert alarms(home) == {"low_oxygen"}


async def test_a_ph_probe_can_be_unwatched_but_has_no_low_level(home):
    await home.add_sensor_probe("Pond", probe_type="ph_board")
    assert not [entity for entity in home.hass.states.async_entity_ids() if "oxygen" in entity]
    await home.wait(minutes=11)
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
    probe = await home.add_sensor_probe("Pond", 1203, probe_type="compensated", temperature=WATER)
    await probe.record(air=[1500], zero=[15])
    await home.set("sensor.water", "unavailable")
    await probe.hold(1203, 3 * 3600, every=300)
    assert (probe.state("dissolved_oxygen"), alarms(home)) == ("unknown", {"unwatched"})


async def test_a_logger_is_asked_again_at_once_but_only_about_a_low_reading_and_while_it_answers(home, hass, serve):
    channel = Settable(signal(80), "mV")
    entry = await home.add_logger(logger := await serve({"DO": channel}, JsonLogger))
    await home.set_options(entry, scan_interval=300)
    probe = await home.add_probe(entry, "Pond", logger.key("DO"))
    await probe.record(air=[1500], zero=[15])

    async def requests(action):
        logger.requests.clear()
        await action
        await hass.async_block_till_done(wait_background_tasks=True)
        return len(logger.requests)

    assert await requests(probe.poll()) == 1
    channel.value = signal(50)
    assert await requests(probe.poll()) == 2
    await logger.set_fault("server_error")
    assert [await requests(home.wait(seconds=5)) for _ in range(3)] == [1, 0, 0]
