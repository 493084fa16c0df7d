"""A probe that is out of the tank gives no value, and is never muted for good."""

import asyncio
from unittest.mock import patch

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.helpers.storage import Store
from pytest_homeassistant.common import async_capture_events


async def into_zero_solution(probe):
    dialog = await probe.open("calibrate_full")
    await dialog.submit(signal=1500)
    await dialog.submit()
    await probe.hold(15, 30)
    return dialog


def values_published(events, probe):
    states = [event.data["new_state"] for event in events]
    return [
        float(state.state)
        for state in states
        if state and state.entity_id == f"sensor.{probe.slug}_oxygen_saturation" and state.state[0].isdigit()
    ]


async def test_only_the_probe_in_the_wizard_is_withheld_and_it_resumes_once_abandoned(home):
    pond, sump = await home.add_sensor_probe("Pond", 1203), await home.add_sensor_probe("Sump", 1203)
    for probe in (pond, sump):
        await probe.record(air=[1500], zero=[15])
    events = async_capture_events(home.hass, EVENT_STATE_CHANGED)
    dialog = await into_zero_solution(pond)
    await sump.feed(906)
    assert (pond.status, pond.state("dissolved_oxygen"), sump.saturation) == ("calibrating", "unknown", 60)

    await dialog.close()
    await pond.hold(15, 300)
    assert (pond.saturation, pond.status) == ("unknown", "settling")
    assert home.repairs == {("check_position", "Pond")}
    await pond.hold(1203, 200)
    assert (pond.status, home.repairs) == ("ok", set())
    assert min(values_published(events, pond)) > 79


async def test_a_dialog_closed_before_the_probe_was_moved_costs_only_a_short_pause(home, pond):
    await (await pond.open("calibrate_air")).close()
    await pond.hold(1203, 200)
    assert (pond.status, home.repairs) == ("ok", set())


@pytest.mark.parametrize("ending", ["close", "restart", "forget"])
async def test_a_probe_left_in_zero_solution_is_published_only_after_a_warning(home, pond, ending):
    dialog = await into_zero_solution(pond)
    if ending == "close":
        await dialog.close()
    elif ending == "restart":
        await home.restart()
    warned_for = 0
    for _ in range(80):
        await pond.hold(15, 60, every=60)
        if pond.saturation != "unknown":
            break
        warned_for += ("check_position", "Pond") in home.repairs
    assert warned_for >= 15
    assert (pond.saturation, pond.status) == (pytest.approx(0, abs=0.1), "check_position")


async def test_a_probe_left_in_air_is_not_taken_for_a_well_aerated_tank(home, pond):
    await pond.feed(1450)
    dialog = await (await pond.open("calibrate_air")).submit()
    await pond.hold(1500, 30)
    await dialog.close()
    await pond.hold(1500, 1800, every=60)
    assert (pond.status, home.repairs) == ("check_position", {("check_position", "Pond")})


async def test_a_crash_in_the_tank_during_a_calibration_is_not_hidden_for_long(home, pond):
    dialog = await into_zero_solution(pond)
    await pond.hold(15, 140)
    await (await (await dialog.refresh()).choose("save")).submit()
    await pond.hold(90, 660, every=30)
    assert (pond.saturation, pond.status) == (pytest.approx(5, abs=0.1), "check_position")


async def test_the_newer_of_two_wizards_wins(pond):
    older, newer = await pond.open("calibrate_air"), await pond.open("calibrate_air")
    assert (await older.submit(signal=1490)).step == "taken_over"
    assert pond.status == "calibrating"
    await (await (await newer.submit(signal=1495)).choose("save")).submit()
    assert [each["points"][0]["samples"] for each in await pond.calibrations()][1:] == [[1495]]


async def test_a_wizard_that_is_taken_over_as_it_starts_to_measure_ends(pond):
    older, newer = await pond.open("calibrate_air"), await pond.open()
    save, both_writing = Store.async_save, asyncio.Barrier(2)

    async def save_on_a_slow_disk(store, data):
        await both_writing.wait()
        await save(store, data)

    with patch.object(Store, "async_save", save_on_a_slow_disk):
        await asyncio.gather(older.submit(), newer.choose("calibrate_air"))
    assert (older.step, newer.step, pond.status) == ("taken_over", "air", "calibrating")


async def test_a_calibration_that_another_has_replaced_says_so(home, pond):
    older = await (await pond.open("calibrate_air")).submit(signal=1490)
    await home.wait(minutes=1)
    newer = await (await pond.open("calibrate_air")).submit(signal=1495)
    await (await newer.choose("save")).submit()
    assert (await older.choose("save")).step == "taken_over"
    assert [each["points"][0]["samples"] for each in await pond.calibrations()][1:] == [[1495]]


async def test_a_reload_in_mid_wizard_loses_no_point(home, pond):
    dialog = await into_zero_solution(pond)
    await home.reload(pond.entry)
    assert (pond.saturation, pond.status) == ("unknown", "calibrating")
    await pond.hold(15, 140)
    await (await dialog.refresh()).choose("save")
    assert [each["kind"] for each in await pond.calibrations()] == ["zero_and_air"] * 2


async def test_a_wizard_ends_plainly_when_its_source_is_unloaded(home, pond):
    dialog = await pond.open("calibrate_air")
    await home.hass.config_entries.async_unload(pond.entry.entry_id)
    assert (await dialog.submit(signal=1500)).step == "not_loaded"


async def test_points_from_another_signal_are_not_saved(home, pond):
    dialog = await (await pond.open("calibrate_air")).submit(signal=1490)
    await home.set("sensor.other", 1200, "mV")
    await (await pond.open("source")).submit(channel="sensor.other", scale="same")
    assert (await dialog.choose("save")).step == "rewired"
    assert len(await pond.calibrations()) == 1
