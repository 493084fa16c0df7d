"""Thermometers, barometers and salinity sensors that fail, and water that really changes."""

import math
from random import Random

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from custom_components.probe_drift.fleet.manager import FLEET
from simulator import Settable

from ..dialogs import Dialog
from .tank import (
    MG_L,
    add_meter,
    alarms,
    change_settings,
    holds,
    interrupt,
    measured_pond,
    millivolts,
    report,
    sensor_of,
    solubility,
)

REEF = {"temperature": 26, "pressure": 1013.25, "salinity": 35}


async def carry_on(probe, minutes, every, signal=None, **values):
    for _ in range(minutes // every):
        await probe.home.wait(minutes=every)
        await report(probe.home, **values)
        await probe.feed(signal or millivolts(80, 26))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("temperature", value) for value in (0, -0.06, 14, 44)),
        *(("pressure", value) for value in (0, 700, 1100, -9999, "unavailable")),
        *(("salinity", value) for value in (0, 0.3, 49, 99, "unknown")),
    ],
)
async def test_a_code_or_a_leap_is_named_and_moves_nothing_even_after_a_restart(home, name, value):
    probe = await measured_pond(home, **REEF)
    await carry_on(probe, 1, 1, **{name: value})
    await interrupt(probe, "restart")
    await carry_on(probe, 20, 10, **REEF | {name: value})
    # Either pressure may be the true one, and 700 hPa makes the ± too wide to act on.
    assert probe.status == ("uncertain" if value == 700 else f"{name}_doubtful")
    assert probe.number(MG_L) == pytest.approx(0.8 * solubility(26, 35), abs=0.05)
    await carry_on(probe, 1, 1, **REEF)
    assert (probe.status, home.repairs) == ("ok", set())


@pytest.mark.parametrize(("name", "hours"), [("temperature", 5), ("pressure", 13), ("salinity", 25)])
async def test_a_silent_sensor_is_named_and_a_replay_does_not_revive_it(home, name, hours):
    probe = await measured_pond(home, **REEF)
    others = {other: value for other, value in REEF.items() if other != name}
    await carry_on(probe, 60 * (hours - 1), 60 * (hours - 1), **others)
    assert probe.status == "ok"
    await carry_on(probe, 60, 60, **others)
    await interrupt(probe, "restart")
    assert probe.status == f"{name}_doubtful"


@pytest.mark.parametrize("name", REEF)
async def test_a_sensor_that_sticks_is_named(home, name):
    probe, noise = await measured_pond(home, **REEF), Random(1)
    for _ in range(20):
        await carry_on(probe, 1, 1, **{name: noise.gauss(REEF[name], 0.05)})
    await carry_on(probe, 40, 5, **REEF)
    await interrupt(probe, "reload")
    assert probe.status == f"{name}_doubtful"


async def test_a_thermometer_that_fails_to_zero_hides_no_crash(home):
    probe = await measured_pond(home, temperature=26)
    for percent in (80, 60, 40, 30, 30):
        await carry_on(probe, 10, 10, millivolts(percent, 26), temperature=0.0)
    assert probe.number(MG_L) == pytest.approx(0.3 * solubility(26), abs=0.05)
    assert alarms(probe) == {"low_oxygen", "unwatched"}
    with pytest.raises(ServiceValidationError) as refusal:
        await probe.record(reference=30, unit="%")
    assert refusal.value.translation_key == "no_water_temperature"
    assert (await (await probe.open("calibrate_air")).submit(signal=1500)).error


async def test_a_thermometer_that_dies_at_dawn_hides_no_warm_afternoon(home):
    probe = await measured_pond(home, temperature=18)
    for step in range(1, 21):
        percent, celsius = 80 - 33 * step / 20, 18 + 8 * step / 20
        await carry_on(probe, 30, 30, millivolts(percent, celsius))
        assert holds(probe, percent / 100 * solubility(celsius), MG_L)
    assert (probe.status, alarms(probe)) == ("temperature_doubtful", {"unwatched"})
    await carry_on(probe, 15 * 60, 15 * 60)
    assert (probe.saturation, probe.status) == ("unknown", "temperature_unavailable")


async def test_a_passing_error_code_gives_no_number_and_no_alarm(home):
    probe = await measured_pond(home, temperature=26)
    for celsius in (85, 26, -127, 26):
        await carry_on(probe, 1, 1, temperature=celsius)
        assert (probe.saturation, alarms(probe)) == (pytest.approx(80, abs=0.1) if celsius == 26 else "unknown", set())


async def test_a_pond_may_cool_to_just_below_zero(home):
    probe = await measured_pond(home, temperature=4)
    for tenth in range(40, -5, -4):
        await carry_on(probe, 240, 240, millivolts(80, tenth / 10), temperature=tenth / 10)
        assert (probe.number(MG_L), probe.status) == (pytest.approx(0.8 * solubility(tenth / 10), abs=0.1), "ok")


@pytest.mark.parametrize("first", ["thermometer", "probe", "thermometer by minutes"])
async def test_a_sudden_cold_water_change_is_believed_because_the_probe_feels_it(home, first):
    probe = await measured_pond(home, temperature=26)
    await carry_on(probe, 2, 1, temperature=26)
    await home.wait(seconds=30)
    if first == "probe":
        await probe.feed(millivolts(80, 14))
    await report(home, temperature=14)
    for _ in range(5 if first == "thermometer by minutes" else 0):
        await home.wait(minutes=1)
    await probe.feed(millivolts(80, 14))
    assert (probe.number(MG_L), probe.status) == (pytest.approx(0.8 * solubility(14), abs=0.05), "ok")


@pytest.mark.parametrize(("felt", "status"), [(0, "temperature_doubtful"), (0.2, "temperature_doubtful"), (0.5, "ok")])
async def test_a_thermometer_that_falls_out_of_the_tank_is_not_believed_in_time(home, felt, status):
    probe = await measured_pond(home, temperature=26)
    await carry_on(probe, 1, 1, temperature=26)
    for step in range(12):
        await carry_on(probe, 2, 2, millivolts(80, 26 - 8 * felt), temperature=18 + step % 2 / 10)
    assert probe.status == status


async def test_oxygen_that_falls_later_does_not_vouch_for_a_thermometer(home):
    probe = await measured_pond(home, temperature=26)
    await carry_on(probe, 6, 1, temperature=14)
    await carry_on(probe, 1, 1, millivolts(80, 14), temperature=14)
    assert probe.status == "temperature_doubtful"
    await (await Dialog.repair(home.hass, "jumped", probe)).submit()
    assert (probe.saturation, probe.status, home.repairs) == (pytest.approx(80, abs=0.5), "ok", set())


async def test_a_change_that_the_probe_felt_only_in_part_is_not_believed_at_once(home):
    probe = await measured_pond(home, temperature=26)
    await carry_on(probe, 2, 1, temperature=26)
    await carry_on(probe, 1, 1, 0.3 * millivolts(80, 26) + 0.7 * millivolts(80, 14), temperature=14)
    assert probe.status == "temperature_doubtful"


async def test_a_meter_that_compensates_by_itself_cannot_vouch_for_a_thermometer(home):
    await report(home, temperature=26)
    probe = await add_meter(home, 80, "%", "compensated", temperature=sensor_of("temperature"))
    await probe.record(air=[100], zero=[0])
    seen = []
    for step in range(6):
        await home.wait(minutes=1 + 4 * (step > 0))
        await report(home, temperature=18 + step % 2 / 10)
        await probe.feed(80, "%")
        seen.append(probe.status)
    assert seen == ["temperature_doubtful"] * 3 + ["ok"] * 3


async def test_of_two_faults_the_graver_is_named_and_then_the_other(home):
    probe = await measured_pond(home, **REEF)
    for faulty in (REEF, ["pressure", "salinity"], ["pressure"]):
        await carry_on(probe, 1, 1, **REEF | dict.fromkeys(faulty, 0))
        assert probe.status == f"{max(faulty)}_doubtful"


async def test_a_salinity_sensor_that_is_away_leaves_its_last_value_and_not_its_first(home):
    probe = await measured_pond(home, salinity=10)
    await carry_on(probe, 1, 1, 1203, salinity=17)
    await carry_on(probe, 1, 1, 1203, salinity="unavailable")
    await home.restart()
    assert probe.number(MG_L) == pytest.approx(0.8 * solubility(25, 17), abs=0.03)


async def test_sensors_that_were_never_heard_are_stood_in_for_erring_low(home):
    await report(home, salinity="unavailable", pressure="unavailable")
    probe = await home.add_sensor_probe("Pond", 1203, salinity=sensor_of("salinity"), pressure=sensor_of("pressure"))
    await probe.record(air=[1500], zero=[15])
    assert (probe.number(MG_L), probe.status) == (
        pytest.approx(0.8 * solubility(25, 35), abs=0.05),
        "salinity_doubtful",
    )


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [("temperature", -2.5, -2.6), ("temperature", 45, 45.1), ("pressure", 450, 449), ("salinity", 0, -1)],
)
async def test_the_ends_of_what_water_can_be(home, name, inside, outside):
    probe = await measured_pond(home, **{name: inside})
    assert probe.status == "ok"
    await carry_on(probe, 1, 1, **{name: outside})
    assert probe.status != "ok"


async def test_a_logger_s_unlabelled_channel_is_read_in_the_unit_that_the_owner_gave(home, serve):
    entry = await home.add_logger(await serve({"DO": Settable(1203, "mV"), "Water": Settable(68, None)}))
    water = {"source": "channel", "channel": "Water", "unit": "°F"}
    probe = await home.add_probe(entry, "Pond", "DO", temperature=water)
    await probe.poll()
    await probe.record(air=[1500], zero=[15])
    assert (probe.number(MG_L), probe.status) == (pytest.approx(0.8 * solubility(20), abs=0.03), "ok")


async def test_a_corrected_elevation_is_no_leap_of_a_barometer_that_gives_sea_level(home):
    await report(home, pressure=1013.25)
    probe = await home.add_sensor_probe("Pond", 1203, pressure=sensor_of("pressure") | {"sea_level": True})
    await probe.record(air=[1500], zero=[15])
    await home.hass.config.async_update(elevation=1500)
    await home.hass.async_block_till_done()
    await carry_on(probe, 1, 1, 1203, pressure=1013.3)
    assert probe.status == "ok"


@pytest.mark.parametrize("fahrenheit", [False, True])
async def test_the_temperature_may_be_a_thermostat_s(home, fahrenheit):
    if fahrenheit:
        home.hass.config.units = US_CUSTOMARY_SYSTEM
    home.hass.states.async_set(
        "climate.tank", "heat", {"current_temperature": 68 if fahrenheit else 20, "temperature": 30}
    )
    probe = await home.add_sensor_probe("Pond", 1203, temperature={"source": "entity", "entity_id": "climate.tank"})
    await probe.record(air=[1500], zero=[15])
    assert probe.number(MG_L) == pytest.approx(0.8 * solubility(20), abs=0.03)
    home.hass.states.async_set("climate.tank", "off", {"current_temperature": None, "temperature": 30})
    await probe.feed(1204)
    assert probe.status == "temperature_unavailable"


async def test_a_ph_is_given_without_its_thermometer_but_not_called_ok(home):
    await report(home, temperature=25)
    probe = await add_meter(home, 8.2, "pH", "ph_meter", temperature=sensor_of("temperature"))
    await probe.record(samples=[7, 10], references=[7, 10])
    await report(home, temperature=85)
    await probe.feed(8.21, "pH")
    assert (probe.number("ph"), probe.status) == (pytest.approx(8.21, abs=0.01), "no_temperature")


async def test_a_ph_that_never_had_a_thermometer_is_ok(home):
    probe = await add_meter(home, 8.2, "pH", "ph_meter")
    await probe.record(samples=[7, 10], references=[7, 10])
    await probe.feed(8.21, "pH")
    assert (probe.number("ph"), probe.status) == (pytest.approx(8.21, abs=0.01), "ok")


@pytest.mark.parametrize("corrected", [[], ["salinity"]])
async def test_a_meter_in_mg_per_litre_is_corrected_for_salt_once(home, corrected):
    def shown(salinity):
        return round(solubility(25, salinity if corrected else 0), 2)

    await report(home, salinity=30)
    water = {"salinity": sensor_of("salinity"), "advanced": {"corrected": corrected}}
    probe = await add_meter(home, shown(30), "mg/L", "compensated_mg_l", **water)
    await probe.record(air=[shown(30)], zero=[0])
    for salinity in (30, 25, 20, 15):
        await home.wait(minutes=100)
        await report(home, salinity=salinity)
        await probe.feed(shown(salinity), "mg/L")
        assert probe.number(MG_L) == pytest.approx(solubility(25, salinity), abs=0.04)


@pytest.mark.parametrize("kind", ["dfrobot", "compensated", "compensated_mg_l"])
@pytest.mark.parametrize(("name", "value"), [("temperature", 17), ("pressure", 975)])
async def test_fitting_a_sensor_does_not_move_the_reading(home, kind, name, value):
    fixed = {"temperature": {} if name == "temperature" else {"source": "fixed", "value": 25}}
    probe = await home.add_sensor_probe("Pond", 1203, probe_type=kind, **fixed)
    await probe.record(air=[1500], zero=[15])
    await report(home, **{name: value})
    await change_settings(probe, kind, **fixed | {name: sensor_of(name)})
    assert probe.saturation == pytest.approx(80, abs=0.1)
    await home.wait(minutes=1)
    await probe.record(air=[1500], zero=[15])
    assert (probe.saturation, probe.status) == (pytest.approx(80, abs=0.1), "ok")


async def test_fitting_a_thermometer_keeps_a_calibration_in_mg_per_litre(home):
    probe = await home.add_sensor_probe("Pond", 1203)
    await probe.record(1, samples=[15, 1500], references=[0, 8.263], unit="mg/L")
    await report(home, temperature=25)
    await change_settings(probe, temperature=sensor_of("temperature"))
    assert [each["unusable"] for each in await probe.calibrations()] == [None]
    assert math.isclose(probe.saturation, 80, abs_tol=0.1)


async def test_a_logger_s_own_thermometer_is_as_fresh_as_its_polls_and_its_label_beats_the_owner_s(home, serve):
    water = Settable(68, None)
    entry = await home.add_logger(await serve({"DO": Settable(1203, "mV"), "Water": water}))
    probe = await home.add_probe(
        entry, "Pond", "DO", temperature={"source": "channel", "channel": "Water", "unit": "°F"}
    )
    await probe.poll()
    await probe.record(air=[1500], zero=[15])
    for minutes in (360, 1):
        await home.wait(minutes=minutes)
        await probe.poll()
    assert probe.status == "ok"
    water.value, water.unit = 20, "°C"
    await home.reload(entry)
    await probe.poll()
    assert (probe.number(MG_L), probe.status) == (pytest.approx(0.8 * solubility(20), abs=0.03), "ok")


async def test_a_record_says_which_of_its_conditions_were_stood_in_for(home):
    await report(home, pressure="unavailable")
    probe = await home.add_sensor_probe("Pond", 1203, pressure=sensor_of("pressure"))
    await probe.record(air=[1500], zero=[15])
    conditions = home.hass.data[FLEET].probes[probe.id].logbook.log.calibrations[0].points[0].conditions
    assert (conditions.salinity, conditions.assumed) == (0, {"temperature", "pressure", "salinity"})


async def test_another_thermometer_is_not_held_to_the_old_one_s_reading(home):
    probe = await measured_pond(home, temperature=26)
    await home.set("sensor.other", 14, "°C")
    await change_settings(probe, temperature={"source": "entity", "entity_id": "sensor.other"})
    await probe.feed(millivolts(80, 14))
    assert (probe.saturation, probe.status) == (pytest.approx(80, abs=0.5), "ok")


# At 7.5 %, only the signal from before the change is large enough to show the temperature's effect.
@pytest.mark.parametrize("level", [80, 7.5])
async def test_a_cold_water_change_that_the_probe_felt_readings_ago_is_believed_too(home, level):
    probe = await measured_pond(home, level / 2, temperature=26)
    await carry_on(probe, 2, 1, millivolts(level, 26), temperature=26)
    for _ in range(3):
        await probe.hold(millivolts(level, 14), 30, every=30)
    await report(home, temperature=14)
    await probe.feed(millivolts(level, 14))
    assert (probe.saturation, probe.status) == (pytest.approx(level, abs=0.5), "ok")


async def test_a_probe_without_oxygen_to_feel_cannot_vouch_for_a_thermometer(home):
    probe = await measured_pond(home, 3, temperature=26)
    await carry_on(probe, 2, 1, millivolts(3, 26), temperature=26)
    await carry_on(probe, 1, 1, millivolts(3, 14), temperature=14)
    assert probe.status == "temperature_doubtful"
