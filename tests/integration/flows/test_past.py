"""A change of settings rewrites the past only when the owner says that it is a correction."""

import pytest

from ..dialogs import Dialog
from ..home import AT_25, NO_WATER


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
