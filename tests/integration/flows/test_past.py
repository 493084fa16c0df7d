"""A change of settings rewrites the past only when the owner says that it is a correction."""

import pytest

from ..dialogs import Dialog
from ..home import AT_25, NO_WATER
from ..storage.test_logbook import folder
from ..test_files import upload  # noqa: F401

AT_SEA_LEVEL = {"source": "fixed", "value": 1020}


async def change(probe, past, **water):
    dialog = await (await probe.open("settings")).submit(name="Pond", probe_type="dfrobot")
    await dialog.submit(**NO_WATER | {"temperature": AT_25} | water, past=past)
    await probe.hold(1203, 10)
    return dialog


async def temperatures(probe):
    return [each["points"][0]["temperature"] for each in await probe.calibrations()]


async def test_a_corrected_thermostat_setting_was_true_all_along(home, pond):
    await home.wait(days=1)
    await change(pond, "correction", temperature={"source": "fixed", "value": 20})
    assert (await temperatures(pond), pond.saturation) == ([20], pytest.approx(80, abs=0.1))


async def test_a_tank_that_was_cooled_leaves_its_calibrations_as_they_were(home, pond):
    await home.wait(days=1)
    await change(pond, "change", temperature={"source": "fixed", "value": 20})
    await home.restart()
    await pond.record(days_ago=5, air=[1500])
    await pond.record(air=[1345])
    assert await temperatures(pond) == [25, 25, 20]
    assert pond.saturation > 88


async def test_a_new_salinity_sensor_does_not_move_the_reading(home, pond):
    await home.set("sensor.salinity", 0.2, "ppt")
    await change(pond, "correction", salinity={"source": "entity", "entity_id": "sensor.salinity"})
    assert (pond.saturation, pond.status) == (pytest.approx(80, abs=0.1), "ok")


async def test_an_older_dialog_cannot_undo_a_newer_change(pond):
    older = await (await pond.open("settings")).submit(name="Old name", probe_type="dfrobot")
    await change(pond, "correction", salinity={"source": "sea"})
    assert (await older.submit(**NO_WATER | {"temperature": AT_25})).step == "changed_meanwhile"
    assert pond.entry.subentries[pond.id].data["salinity"]["value"] == 35


@pytest.mark.parametrize(("answer", "saturation"), [("corrected", 80), ("moved", 96.4)])
async def test_a_new_elevation_is_asked_about(home, pond, answer, saturation):
    """At 1500 m dry air has 83 % of its pressure at sea level, so the same oxygen is a larger share of saturation."""
    await home.wait(days=1)
    await home.hass.config.async_update(elevation=1500)
    await pond.hold(1203, 10)
    assert ("elevation_changed", "Pond") in home.repairs
    await (await Dialog.repair(home.hass, "elevation_changed", pond)).choose(answer)
    await pond.hold(1203, 10)
    assert (pond.saturation, home.repairs) == (pytest.approx(saturation, abs=0.5), set())


@pytest.mark.parametrize(
    ("probe_type", "corrected"), [("dfrobot", {}), ("compensated_mg_l", {"corrected": ["salinity"]})]
)
@pytest.mark.parametrize(("past", "status"), [("correction", "ok"), ("change", "uncalibrated")])
async def test_a_probe_that_has_become_another_kind_needs_calibrating(home, probe_type, corrected, past, status):
    probe = await home.add_sensor_probe("Pond", 1203, probe_type="compensated_mg_l")
    await probe.record(air=[1500], zero=[15])
    dialog = await (await probe.open("settings")).submit(name="Pond", probe_type=probe_type)
    await dialog.submit(**NO_WATER | {"temperature": AT_25, "advanced": corrected}, past=past)
    assert (probe.status, len(await probe.calibrations())) == (status, 1)


async def test_the_form_offers_what_was_chosen_as_far_as_it_still_applies(home):
    water = {"salinity": {"source": "sea"}, "advanced": {"corrected": ["salinity"]}}
    probe = await home.add_sensor_probe("Reef", probe_type="compensated_mg_l", **water)
    dialog = await (await probe.open("settings")).submit(name="Reef", probe_type="compensated")
    offered = {
        (name, field["name"]): field["description"]["suggested_value"]
        for name in water
        for field in dialog.fields[name]["schema"]
        if "description" in field
    }
    assert (offered["salinity", "source"], offered["advanced", "corrected"]) == ("sea", [])


async def test_an_older_first_page_cannot_undo_a_newer_change_either(pond):
    older = await pond.open("settings")
    await (await (await pond.open("settings")).submit(name="Pond", probe_type="other")).submit(**NO_WATER)
    assert (await older.submit(name="Old name", probe_type="dfrobot")).step == "changed_meanwhile"


async def test_older_options_change_only_what_was_changed_in_them(home, pond):
    await home.set_options(advanced={"length": 500})
    older = await Dialog.options(home.hass, pond.entry)
    await home.set_options(interval=7, advanced={"model": "stepwise", "length": 500})
    await older.submit(tolerance=3, advanced={})
    options = pond.entry.options
    assert (options["interval"], options["model"], options["tolerance"]) == (7, "stepwise", 3)
    assert "length" not in options


async def test_an_older_list_of_records_does_not_restore_what_was_excluded_since(pond):
    second = await pond.record(air=1490)
    older = await pond.open("records")
    await pond.act("exclude_calibration", record_id=second["id"])
    await older.submit(in_use=older.suggested("in_use"))
    assert [each["excluded"] for each in await pond.calibrations()] == [False, True]


@pytest.mark.parametrize(("gone", "reason"), [("probe", "changed_meanwhile"), ("source", "not_loaded")])
@pytest.mark.parametrize("item", ["settings", "source"])
async def test_a_menu_whose_probe_was_deleted_says_so(home, pond, gone, reason, item):
    dialog, entries = await pond.open(), home.hass.config_entries
    if gone == "probe":
        entries.async_remove_subentry(pond.entry, pond.id)
    else:
        await entries.async_remove(pond.entry.entry_id)
    assert (await dialog.choose(item)).step == reason


@pytest.mark.parametrize(("answer", "saturation"), [("corrected", 80), ("moved", 96.4)])
@pytest.mark.parametrize("source", [{"source": "entity", "entity_id": "sensor.weather"}, AT_SEA_LEVEL])
async def test_a_new_elevation_is_asked_about_with_a_sea_level_pressure_too(home, source, answer, saturation):
    await home.set("sensor.weather", 1020, "hPa")
    probe = await home.add_sensor_probe("Pond", 1203, pressure=source | {"sea_level": True})
    await probe.record(air=[1500], zero=[15])
    await home.wait(hours=1)
    await home.hass.config.async_update(elevation=1500)
    await probe.hold(1203, 10)
    first, second = [await Dialog.repair(home.hass, "elevation_changed", probe) for _ in range(2)]
    await first.choose(answer)
    assert "answered already" in (await second.choose(answer)).text
    await home.restart()
    await probe.hold(1203, 10)
    assert probe.saturation == pytest.approx(saturation, abs=0.5)


async def test_a_deleted_probe_s_calibrations_are_imported_into_a_new_one(home, pond, upload):  # noqa: F811
    await pond.record(days_ago=20, air=[1540], temperature=24, note="first")
    before = pond.saturation
    home.hass.config_entries.async_remove_subentry(pond.entry, pond.id)
    await home.hass.async_block_till_done()
    (kept,) = (folder(home) / "deleted").glob("*.csv")
    again = await home.add_sensor_probe("Pond", 1203)
    await (await upload(again, kept.read_bytes())).submit()
    assert (again.saturation, len(await again.calibrations())) == (pytest.approx(before, abs=0.01), 2)


@pytest.mark.parametrize("past", ["correction", "change"])
@pytest.mark.parametrize(("name", "value", "unit"), [("temperature", 12, "°C"), ("pressure", 960, "hPa")])
async def test_a_first_thermometer_or_barometer_does_not_move_the_reading(home, name, value, unit, past):
    probe = await home.add_sensor_probe("Pond", 1203, temperature={})
    await probe.record(days_ago=1, air=1500, zero=15)
    await home.set("sensor.new", value, unit)
    await change(probe, past, **{"temperature": {}, name: {"source": "entity", "entity_id": "sensor.new"}})
    assert probe.saturation == pytest.approx(80, abs=0.1)


@pytest.mark.parametrize(("past", "saturation"), [("correction", 80), ("change", 96.4)])
async def test_a_barometer_can_have_been_at_sea_level_all_along(home, past, saturation):
    await home.hass.config.async_update(elevation=1500)
    await home.set("sensor.weather", 1013, "hPa")
    weather = {"source": "entity", "entity_id": "sensor.weather"}
    probe = await home.add_sensor_probe("Pond", 1203, pressure=weather)
    await probe.record(air=[1500], zero=[15])
    await change(probe, past, pressure=weather | {"sea_level": True})
    assert probe.saturation == pytest.approx(saturation, abs=0.3)
