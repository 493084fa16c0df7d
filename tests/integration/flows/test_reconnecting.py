"""A dialog's progress ring, for a browser that was away."""

import pytest
from homeassistant.data_entry_flow import EVENT_DATA_ENTRY_FLOW_PROGRESSED
from homeassistant.helpers.dispatcher import async_dispatcher_send
from pytest_homeassistant.common import async_capture_events


async def measuring(pond):
    dialog = await pond.open("calibrate_air")
    await pond.feed(1490)
    return await dialog.submit()


async def test_a_browser_that_missed_the_end_is_told_when_it_connects_but_not_for_ever(home, pond):
    dialog = await measuring(pond)
    await pond.hold(1490, 300)
    told = async_capture_events(home.hass, EVENT_DATA_ENTRY_FLOW_PROGRESSED)
    await pond.hold(1490, 60)
    assert told == []

    async_dispatcher_send(home.hass, "websocket_connected")
    await pond.hold(1490, 10)
    assert {event.data["flow_id"] for event in told} == {dialog.flow_id}
    assert (await dialog.refresh()).step == "review"
    told.clear()
    await pond.hold(1490, 20)
    assert told == []


@pytest.mark.parametrize("measured_for", [20, 140])
async def test_a_dialog_that_shows_its_ring_outlives_a_restart(home, pond, measured_for):
    dialog = await measuring(pond)
    await pond.hold(1490, measured_for)
    await home.reload(pond.entry)
    await home.restart()
    told = async_capture_events(home.hass, EVENT_DATA_ENTRY_FLOW_PROGRESSED)
    await pond.hold(1490, 140)
    assert {event.data["flow_id"] for event in told} == {dialog.flow_id}
    assert (await dialog.refresh()).step == "review"
    await dialog.choose("save")
    assert set((await pond.calibrations())[-1]["points"][0]["samples"]) == {1490}

    await home.restart()
    assert home.hass.config_entries.subentries.async_progress() == []
