"""The reminder's blueprint, run as an automation on real probes."""

import shutil

import pytest
from homeassistant.helpers import device_registry as dr

from .. import test_blueprints
from ..test_blueprints import RELEASED

automation = test_blueprints.automation


@pytest.fixture
async def fish_room(home):
    """Probes on a fixed 14 days: overdue, due in two days and in ten, and never calibrated."""
    probes = {name: await home.add_sensor_probe(name) for name in ("Late", "Soon", "Later", "*New*")}
    await home.set_options(tolerance=0, advanced={"learning_rate": 0})
    for name, days_ago in {"Late": 17, "Soon": 12, "Later": 4}.items():
        await probes[name].record(days_ago, air=[1500, 1501, 1499], zero=[15, 16, 14])
    return probes


@pytest.mark.parametrize(
    ("days_ahead", "more"), [(0, []), (1, []), (2, ["Soon is due in 2 days."])], ids=["today", "tomorrow", "two days"]
)
async def test_calibration_due_names_the_probes_once_a_day(automation, home, fish_room, days_ahead, more):
    it = await automation.create("calibration_due", days_ahead=days_ahead, time="11:00:00")
    await home.wait(minutes=59)
    assert it.phone.messages == []
    await home.wait(minutes=2)
    await home.wait(hours=12)
    assert len(it.phone.messages) == 1
    assert it.message.splitlines() == ["Late was due 3 days ago.", "*New* needs calibrating.", *more]
    assert r"\*New\* needs" in it.panel["message"]


async def test_calibration_due_follows_a_chosen_probe_until_it_is_calibrated(automation, home, fish_room):
    soon = fish_room["Soon"]
    announce = [{"event": "told", "event_data": {"event": "{{ message }}"}}]
    it = await automation.create(
        "calibration_due", probes=[soon.device.id], days_ahead=1, time="10:30:00", notify=[], extra_actions=announce
    )
    await home.wait(minutes=31)
    for _ in range(3):
        await home.wait(days=1)
    assert it.events == ["Soon is due tomorrow.", "Soon is due today.", "Soon was due yesterday."]
    await soon.record(air=[1500, 1501, 1499])
    await home.wait(days=1)
    assert (len(it.events), it.panel) == (3, {})


async def test_the_first_release_s_own_reminder_still_works(automation, home, hass, fish_room):
    folder = hass.config.path("blueprints/automation/probe_drift")
    await hass.async_add_executor_job(shutil.copy, RELEASED / "calibration_due.yaml", folder)
    it = await automation.create("calibration_due", time="10:30:00")
    await home.wait(minutes=31)
    assert it.message.splitlines() == ["Late was due 3 days ago.", "*New* needs calibrating."]


async def test_calibration_due_skips_a_disabled_probe(automation, home, hass, fish_room):
    dr.async_get(hass).async_update_device(fish_room["Late"].device.id, disabled_by=dr.DeviceEntryDisabler.USER)
    it = await automation.create("calibration_due", time="10:30:00")
    await home.wait(seconds=40)
    await home.wait(minutes=31)
    assert it.message == "*New* needs calibrating."
