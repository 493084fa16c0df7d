"""What the entities show, in good water and bad, and with good signals and bad."""

import logging
from collections import Counter
from random import Random

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import Context
from pytest_homeassistant.common import async_capture_events

from probe_drift import solubility

WATER = {"source": "entity", "entity_id": "sensor.water"}


async def in_air_at(home, **water):
    probe = await home.add_sensor_probe("Pond", 1500, **water)
    await probe.record(air=[1500], zero=[0])
    return probe


async def test_a_probe_has_the_promised_entities(home, pond):
    assert {state.entity_id for state in home.hass.states.async_all()} == {
        "binary_sensor.pond_calibration_due",
        "binary_sensor.pond_membrane",
        *(f"binary_sensor.pond_{name}" for name in ("low_oxygen", "unwatched")),
        *(f"button.pond_{name}" for name in ("calibrate", "back_in_the_water")),
        "number.pond_low_oxygen_level",
        "calendar.sensors_calibrations",
        "sensor.pond_raw",
        *(f"sensor.pond_{name}" for name in ("oxygen_saturation", "dissolved_oxygen", "status", "raw_signal")),
        *(f"sensor.pond_{name}_uncertainty" for name in ("oxygen_saturation", "dissolved_oxygen")),
        *(f"sensor.pond_{name}" for name in ("next_calibration", "last_calibration", "calibration_interval")),
        *(f"sensor.pond_{name}" for name in ("baseline", "sensitivity", "sensitivity_left", "response_time")),
    }
    assert (pond.saturation, pond.number("baseline"), pond.number("sensitivity")) == (80, 15, 14.85)
    assert pond.number("dissolved_oxygen") == pytest.approx(0.8 * 8.26, abs=0.01)
    assert pond.entity("sensitivity").attributes["unit_of_measurement"] == "mV/%"
    assert pond.state("last_calibration") == "2027-03-01T09:00:00+00:00"


async def test_the_interval_widens_while_a_probe_is_neglected(home, pond):
    widths = []
    for days in (0, 10, 100):
        await home.wait(days=days)
        await pond.feed(1204 + days)
        widths.append(pond.number("oxygen_saturation_uncertainty"))
    assert 0 < widths[0] < widths[1] < widths[2]


@pytest.mark.parametrize(("raw", "percent"), [(15, 0), (2242.5, 150)])
async def test_a_crash_and_supersaturation_show_at_once(pond, raw, percent):
    await pond.hold(1203, 100)
    await pond.feed(raw)
    assert (pond.saturation, pond.status) == (pytest.approx(percent, abs=0.01), "ok")


@pytest.mark.parametrize(
    ("raw", "unit", "state", "status"),
    [
        ("unavailable", "mV", "unavailable", "missing"),
        *((raw, "mV", "unknown", "invalid") for raw in ("unknown", "0.00,0( &", "", "NAN", "inf", "true", -9999)),
        (30000, "mV", "unknown", "out_of_range"),
        (-900, "mV", "unknown", "out_of_range"),
        (1203, "%", "unknown", "unit_changed"),
    ],
)
async def test_a_bad_reading_gives_no_number_and_says_why(pond, raw, unit, state, status):
    await pond.feed(raw, unit)
    assert (pond.saturation, pond.state("dissolved_oxygen"), pond.status) == (state, state, status)
    assert pond.state("oxygen_saturation_uncertainty") == state
    await pond.feed(1203)
    assert (pond.saturation, pond.status) == (80, "ok")


async def test_a_signal_shown_in_volts_instead_is_converted(pond):
    await pond.feed(1.203, "V")
    assert pond.saturation == 80


async def test_an_outage_is_logged_once_each_way(pond, caplog):
    caplog.set_level(logging.INFO)
    caplog.clear()
    for raw in ["unavailable"] * 100 + ["unknown", 1188]:
        await pond.feed(raw)
    assert [record.message for record in caplog.records if "probe_drift" in record.name] == [
        "The signal of Pond is unavailable",
        "The signal of Pond is back",
    ]


async def test_a_sensor_that_goes_silent_is_stale_but_one_that_repeats_itself_is_not(home, pond):
    await pond.hold(1203, 3 * 3600, every=600)
    assert pond.status == "ok"
    await home.wait(minutes=61)
    assert (pond.saturation, pond.status) == ("unknown", "stale")


async def test_a_noisy_signal_that_sticks_is_frozen(home, pond):
    noise = Random(1)
    for _ in range(120):
        await pond.hold(round(noise.gauss(1203, 2), 1), 30, every=30)
    await pond.hold(1205.5, 6 * 3600, every=60)
    assert (pond.saturation, pond.status) == ("unknown", "frozen")
    await pond.feed(1206.1)
    assert pond.status == "ok"


async def test_a_steady_tank_on_a_coarse_converter_is_not_frozen(pond):
    for raw in (1200, 1210, 1200, 1210):
        await pond.hold(raw, 600, every=60)
    await pond.hold(1200, 12 * 3600, every=300)
    assert pond.status == "ok"


async def test_a_thermometer_may_change_its_unit(home):
    await home.set("sensor.water", 25, "°C")
    probe = await in_air_at(home, temperature=WATER)
    for value, unit in ((77, "°F"), (298.15, "K")):
        await home.set("sensor.water", value, unit)
        await probe.feed(1500)
        assert probe.number("dissolved_oxygen") == pytest.approx(8.26, abs=0.005)
    for value, unit in ((77, None), (85, "°C"), (-127, "°C"), ("unavailable", "°C")):
        await home.set("sensor.water", value, unit)
        await probe.feed(1500)
        assert (probe.saturation, probe.status) == ("unknown", "temperature_unavailable")


async def test_without_a_temperature_there_is_a_saturation_but_no_concentration(home):
    probe = await in_air_at(home, temperature={})
    assert (probe.saturation, probe.state("dissolved_oxygen"), probe.status) == (100, "unknown", "no_temperature")


@pytest.mark.parametrize(("corrected", "percent"), [(["pressure"], 100), ([], 100 * (1030 - 31.7) / (970 - 31.7))])
async def test_a_meter_in_percent_is_corrected_for_the_barometer_once(home, corrected, percent):
    await home.set("sensor.barometer", 1030, "hPa")
    barometer = {"source": "entity", "entity_id": "sensor.barometer"}
    probe = await in_air_at(
        home, probe_type="compensated", temperature={}, pressure=barometer, advanced={"corrected": corrected}
    )
    await home.set("sensor.barometer", 970, "hPa")
    await probe.feed(1500)
    assert probe.saturation == pytest.approx(percent, abs=0.02)


async def test_the_home_s_elevation_stands_in_for_a_barometer(home):
    probe = await in_air_at(home)
    await home.hass.config.async_update(elevation=1500)
    await home.hass.async_block_till_done()
    assert probe.saturation == 100
    assert probe.number("dissolved_oxygen") == pytest.approx(solubility(25, pressure=845.6), abs=0.01)


@pytest.mark.parametrize(
    ("pressure", "station"),
    [
        ({"source": "entity", "entity_id": "sensor.barometer"}, 1000),
        ({"source": "entity", "entity_id": "sensor.barometer", "sea_level": True}, 834.5),
        ({"source": "fixed", "value": 900}, 900),
        ({"source": "fixed", "value": 1000, "sea_level": True}, 834.5),
    ],
)
async def test_pressure_is_taken_at_the_station(home, pressure, station):
    await home.hass.config.async_update(elevation=1500)
    await home.set("sensor.barometer", 29.53, "inHg")
    probe = await in_air_at(home, pressure=pressure)
    assert probe.number("dissolved_oxygen") == pytest.approx(solubility(25, pressure=station), abs=0.01)


async def test_a_reef_stays_salty_while_its_sensor_is_away(home):
    await home.set("sensor.salinity", 35, "ppt")
    probe = await in_air_at(home, salinity={"source": "entity", "entity_id": "sensor.salinity"})
    await home.set("sensor.salinity", "unavailable")
    await home.restart()
    assert probe.number("dissolved_oxygen") == pytest.approx(6.77, abs=0.01)


async def test_a_spent_membrane_is_reported_until_it_is_replaced(home, pond):
    for air in (1380, 1260, 1130, 1000):
        await home.wait(days=20)
        await pond.record(air=[air])
    assert pond.number("sensitivity_left") == pytest.approx(100 * 985 / 1485, abs=2)
    assert (pond.state("membrane"), home.repairs) == ("on", {("membrane_spent", "Pond")})
    await pond.act("record_service", kind="new_membrane")
    await pond.record(air=[1450])
    assert (pond.number("sensitivity_left"), pond.state("membrane"), home.repairs) == (
        100,
        "off",
        set(),
    )


async def test_slow_entities_are_not_written_at_each_reading(home, pond):
    await home.wait(days=3)
    await pond.feed(1203)
    events = async_capture_events(home.hass, EVENT_STATE_CHANGED)
    for step in range(360):
        await pond.hold(1200 + step % 7, 30, every=30)
    writes = Counter(event.data["entity_id"].partition(".pond_")[2] for event in events)
    assert {name for name, count in writes.items() if count > 5} == {
        "raw",
        "raw_signal",
        "oxygen_saturation",
        "dissolved_oxygen",
    }
    assert writes["next_calibration"] == 0


async def test_a_value_has_the_context_of_the_reading_that_caused_it(home, pond):
    cause = Context()
    home.hass.states.async_set("sensor.pond_raw", 1150, {"unit_of_measurement": "mV"}, context=cause)
    await home.hass.async_block_till_done()
    assert home.hass.states.get("sensor.pond_oxygen_saturation").context is cause
    await home.wait(minutes=180)
    status = home.hass.states.get("sensor.pond_status")
    assert (status.state, status.context is cause) == ("stale", False)
