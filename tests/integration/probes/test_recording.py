"""A meter that says that oxygen is much lower is never passed over, and a doubtful calibration never goes unsaid."""

import errno
from contextlib import nullcontext, suppress

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications as notifications
from homeassistant.exceptions import HomeAssistantError

from ..storage.test_logbook import disk_fails
from .tank import report, sensor_of


@pytest.fixture
async def steady(home):
    """A probe with a long steady past, which reads 80 % or 6.6 mg/L."""
    probe = await home.add_sensor_probe("Pond", 1203)
    for number in range(6):
        await probe.record(14 * (6 - number), air=[1499, 1500, 1501], zero=[14, 15, 16])
    return probe


async def compare(probe, reading, unit="mg/L"):
    return await (await probe.open("reference")).submit(reading=reading, unit=unit, accuracy=0.3)


@pytest.mark.parametrize("reading", [0.5, 3.0])
@pytest.mark.parametrize("route", ["saved", "closed", "action", "sensor", "full disk"])
async def test_a_much_lower_reading_is_followed_or_disputed(home, steady, route, reading):
    await home.set("sensor.optical", reading, "mg/L")
    if route in ("saved", "closed"):
        dialog = await compare(steady, reading)
        await (dialog.close() if route == "closed" else dialog.choose("save" if "save" in dialog.menu else "discard"))
    else:
        given = {"reference_entity_id": "sensor.optical"} if route == "sensor" else {"reference": reading}
        with suppress(HomeAssistantError), disk_fails(errno.ENOSPC) if route == "full disk" else nullcontext():
            await steady.record(**given, unit="mg/L", accuracy=0.3)
    await home.restart()
    await steady.hold(1203, 1200, every=600)
    if reading == 3 and route in ("saved", "action", "sensor"):
        assert steady.number("dissolved_oxygen") == pytest.approx(3, abs=0.3)
    else:
        assert (steady.status, ("disagreement", "Pond") in home.repairs) == ("disagreement", True)


async def test_a_dispute_ends_only_by_the_owner_s_word_or_a_better_reading(steady):
    assert (await (await compare(steady, 3)).choose("discard")).step == "nothing_saved"
    assert steady.status == "ok"
    await compare(steady, 6.6, "%")
    await compare(steady, 30)
    assert steady.status == "disagreement"
    await compare(steady, 6.6)
    assert steady.status == "ok"
    await compare(steady, 0.5)
    await steady.record(air=1500)
    assert (steady.saturation, steady.status) == (pytest.approx(80, abs=0.2), "ok")


async def test_a_given_temperature_stands_in_for_a_failed_thermometer(home):
    await home.set("sensor.water", 25, "°C")
    probe = await home.add_sensor_probe("Pond", temperature={"source": "entity", "entity_id": "sensor.water"})
    await home.set("sensor.water", "unavailable")
    saved = await probe.record(reference=80, temperature=25, assume_zero=True)
    assert saved["sensitivity"] == pytest.approx(15, rel=1e-3)


WRONG = [
    ("V", {"air": 4.096}, "end of the converter"),
    ("mA", {"air": 12}, "4 mA without oxygen"),
    ("V", {"air": 1.5, "temperature": 0}, "is 0 °C"),
    ("V", {"reference": 35, "unit": "mg/L"}, "Was the meter showing %"),
]


@pytest.mark.parametrize(("unit", "data", "words"), WRONG)
async def test_a_doubtful_first_calibration_is_questioned_by_every_route(home, unit, data, words):
    await home.set("sensor.pond_raw", 8 if unit == "mA" else 0.9, unit)
    probe = await home.add_probe(await home.sensors_entry(), "Pond", "sensor.pond_raw")
    if "air" in data:
        typed = {"signal": data["air"]} | {key: data[key] for key in data.keys() & {"temperature"}}
        dialog = await (await probe.open("calibrate_air")).submit(**typed)
        await probe.act("calibrate", step="redo")
        assert words in (await probe.act("calibrate", step="measure", **typed))["message"]
    else:
        dialog = await (await probe.open("reference")).submit(reading=35)
    assert (dialog.step, words in dialog.text) == ("surprise", True)
    with pytest.raises(HomeAssistantError, match="no obvious next step"):
        await probe.act("calibrate")

    assert (await probe.record(**data, assume_zero=True))["doubts"]
    (told,) = notifications(home.hass).values()
    assert (told["title"], words in told["message"]) == ("Check the calibration of Pond", True)


@pytest.mark.parametrize("second", [3, 30])
async def test_discarding_one_reading_does_not_take_back_another(steady, second):
    await compare(steady, 0.5)
    await (await compare(steady, second)).choose("discard")
    assert steady.status == "disagreement"


@pytest.mark.parametrize(("reading", "status"), [(2, "disagreement"), (5.5, "no_temperature"), (10, "no_temperature")])
async def test_a_kit_that_is_low_at_any_temperature_disputes_a_probe_with_no_thermometer(home, reading, status):
    """80 % is 5.6 mg/L at 35 °C, and 10 mg/L at 6 °C."""
    probe = await home.add_sensor_probe("Pond", 1203, temperature={})
    await probe.record(air=1500, zero=15)
    assert "needs the water" in (await compare(probe, reading)).text
    assert probe.status == status


@pytest.mark.parametrize("thermometer", [{}, sensor_of("temperature")], ids=["none", "failed"])
async def test_the_dialog_asks_for_a_temperature_that_nothing_gives(home, thermometer):
    await report(home, temperature=25)
    probe = await home.add_sensor_probe("Pond", 1200, temperature=thermometer)
    await report(home, temperature="unavailable")
    await (await (await probe.open("reference")).submit(reading=6.61, temperature=25)).choose("save")
    assert (await probe.calibrations())[0]["sensitivity"] == pytest.approx(15, rel=2e-3)


@pytest.mark.parametrize(
    ("data", "doubt"),
    [({"air": 400}, "tank_unusual_oxygen"), ({"air": 1500, "temperature": 5}, "temperature_unlike_tank")],
)
async def test_an_action_s_calibration_is_held_against_the_tank_unless_it_is_of_the_past(home, data, doubt):
    probe = await home.add_sensor_probe("Pond")
    assert (await probe.record(days_ago=9, **data, zero=0))["doubts"] == []
    assert doubt in (await probe.record(**data, zero=0))["doubts"]


@pytest.mark.parametrize("first", [True, False], ids=["new", "cleaned"])
async def test_an_air_point_at_the_tank_s_own_signal_is_not_called_good_without_a_forecast(home, first):
    probe = await home.add_sensor_probe("Pond", 905)
    if not first:
        await probe.record(days_ago=3, air=1500, zero=15)
    await probe.act("calibrate")
    told = await probe.act("calibrate", signal=905)
    if not first:
        told = await probe.act("calibrate", step="maintained", kind="cleaned")
    assert told["message"].startswith("The signal was the same as before you began.")
    assert "Temperature used: 25 °C" in told["details"]
    with pytest.raises(HomeAssistantError, match="no obvious next step"):
        await probe.act("calibrate")
    assert "Good" not in (await probe.act("calibrate", step="save"))["message"]
