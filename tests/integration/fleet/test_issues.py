"""The calendar and the repairs."""

from datetime import timedelta

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import issue_registry as ir
from pytest_homeassistant.common import async_capture_events

from custom_components.probe_drift.const import DOMAIN

from ..dialogs import Dialog
from ..home import START

CALENDAR = "calendar.sensors_calibrations"


async def events(home, first_day, last_day):
    span = {"start_date_time": START + timedelta(days=first_day), "end_date_time": START + timedelta(days=last_day)}
    response = await home.hass.services.async_call(
        "calendar", "get_events", {"entity_id": CALENDAR, **span}, blocking=True, return_response=True
    )
    return [(event["start"][:10], event["summary"], event.get("description")) for event in response[CALENDAR]["events"]]


async def test_the_calendar_shows_what_was_done_and_what_is_due(home, pond):
    await pond.act("record_service", kind="cleaned", time="2027-02-20 12:00", note="algae")
    excluded = await pond.record(days_ago=2, air=1500, zero=15)
    await pond.act("exclude_calibration", record_id=excluded["id"])
    due = pond.state("next_calibration")[:10]
    assert await events(home, -30, 90) == [
        ("2027-02-20", "Pond: maintenance", "algae"),
        ("2027-03-01", "Pond: calibrated", None),
        (due, "Pond: calibrate", None),
    ]
    assert await events(home, 1, 2) == []
    assert home.hass.states.get(CALENDAR).state == "off"

    await home.wait(days=70)
    assert await events(home, 70, 71) == [(due, "Pond: calibrate", None)]
    assert home.hass.states.get(CALENDAR).state == "on"


async def test_an_overdue_probe_raises_one_repair_that_opens_the_wizard_and_clears(home, pond):
    await home.wait(days=61)
    assert home.repairs == {("overdue", "Pond")}
    ir.async_ignore_issue(home.hass, DOMAIN, f"overdue_{pond.id}", True)
    changes = async_capture_events(home.hass, ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED)
    await home.restart()
    await home.wait(hours=5)
    assert changes == []

    repair = await (await Dialog.repair(home.hass, "overdue", pond)).submit()
    assert home.repairs == {("overdue", "Pond")}
    wizard = await (await repair.follow()).choose("calibrate_air")
    await (await wizard.submit(signal=1490)).choose("save")
    assert home.repairs == set()


async def test_reminders_can_be_turned_off(home):
    await home.add_sensor_probe("Pond")
    assert home.repairs == {("uncalibrated", "Pond")}
    await home.set_options(reminders=False)
    assert home.repairs == set()


async def test_a_disabled_source_has_no_repairs(home):
    probe = await home.add_sensor_probe("Pond")
    await home.hass.config_entries.async_set_disabled_by(probe.entry.entry_id, ConfigEntryDisabler.USER)
    assert home.repairs == set()


async def test_a_repair_says_when_its_probe_is_not_running(home):
    probe = await home.add_sensor_probe("Pond")
    await home.hass.config_entries.async_unload(probe.entry.entry_id)
    assert "not running" in (await Dialog.repair(home.hass, "uncalibrated", probe)).text


async def test_the_owner_can_say_that_the_probe_is_back(home, pond):
    dialog = await pond.open("calibrate_air")
    await pond.feed(1500)
    await dialog.close()
    await (await Dialog.repair(home.hass, "check_position", pond)).submit()
    await pond.hold(1450, 200)
    assert (pond.status, home.repairs) == ("ok", set())


async def test_a_name_stays_text_in_a_repair(home):
    await home.set("sensor.raw", 1, "V")
    probe = await home.add_probe(await home.sensors_entry(), "![x](//a.b) <i>", "sensor.raw")
    assert r"\!\[x\](//a.b) \<i\> gives no" in (await Dialog.repair(home.hass, "uncalibrated", probe)).text


async def test_the_owner_can_vouch_for_a_thermometer_that_jumped(home):
    await home.set("sensor.water", 25, "°C")
    probe = await home.add_sensor_probe("Pond", 1203, temperature={"source": "entity", "entity_id": "sensor.water"})
    await probe.record(air=[1500], zero=[15])
    await home.wait(seconds=30)
    await home.set("sensor.water", 15, "°C")
    await probe.hold(1203, 20)
    repair = await Dialog.repair(home.hass, "jumped", probe)
    assert "faster than water can: the temperature." in repair.text
    await repair.submit()
    assert (probe.status, home.repairs) == ("ok", set())
