"""The watch on the water, as an owner meets it."""

import errno
import re
import time
from unittest.mock import patch

import numpy as np
import pytest

from custom_components.probe_drift.fleet.manager import FLEET
from custom_components.probe_drift.hindsight.archive import Archive
from custom_components.probe_drift.storage.logbook import storage_folder
from probe_drift import next_calibration, regress

from ..dialogs import Dialog
from ..hindsight.recorded import DAY, HOUR, NOW, downloaded, give_past, hold
from .watched import (
    AIR,
    calibrate,
    calibrate_ph,
    changed,
    hours_pass,
    millivolts,
    ph_probe,
    rule,
    set_advanced,
    settled_in,
    swell,
    tank,
    wild,
)

UNUSUAL = {("unusual_reading", "Pond")}


def margin(probe):
    return probe.number("oxygen_saturation_uncertainty")


def size_in(text):
    return float(re.search(r"([\d.]+) (%|pH) (lower|higher)", text)[1])


async def snapshot(probe, hass_ws_client):
    socket = await hass_ws_client(probe.hass)
    await socket.send_json_auto_id({"type": "probe_drift/subscribe"})
    while "probes" not in (event := (await socket.receive_json()).get("event", {})):
        pass
    await socket.close()
    return next(each for each in event["probes"] if each["subentry_id"] == probe.id)


@pytest.mark.parametrize(("factor", "side"), [(0.86, "lower"), (1.2, "higher")])
async def test_a_step_makes_the_probe_due_and_says_why(home, hass_ws_client, factor, side):
    reads = changed(tank, factor)
    probe = await settled_in(home, reads)
    assert (probe.state("calibration_due"), rule(probe), home.repairs) == ("on", "watch", UNUSUAL)
    assert probe.saturation == pytest.approx(reads(0.0), abs=0.1)
    assert 1 < margin(probe) / abs(probe.saturation - tank(0.0)) < 1.5

    dialog = await Dialog.repair(home.hass, "unusual_reading", probe)
    assert f"% {side} than usual since 27 February 2027. Check it in air." in dialog.text
    assert size_in(dialog.text) == pytest.approx(100 * abs(factor - 1), abs=3)
    assert (await snapshot(probe, hass_ws_client))["departure"] == {
        "size": pytest.approx(100 * (factor - 1), abs=3),
        "since": pytest.approx(NOW - 2 * DAY, abs=6 * HOUR),
        "evidence": "habit",
    }
    assert "calibrate_air" in (await (await dialog.submit()).follow()).menu


async def test_a_running_probe_is_caught_within_a_day_as_the_library_says(home):
    reads = changed(tank, 1.15, days=0)
    probe = await settled_in(home, reads)
    assert (home.repairs, margin(probe) < 5) == (set(), True)
    await hours_pass(probe, 24, reads)
    assert (rule(probe), home.repairs, margin(probe) > 13) == ("watch", UNUSUAL, True)

    signal = [-1, 0, 1, AIR - 1, AIR, AIR + 1]
    made = [regress(NOW - ago * DAY, [0, 0, 0, 100, 100, 100], signal) for ago in range(90, 0, -14)]
    ago = np.arange(50, -1, -1 / 24)
    expected = next_calibration(made, NOW - ago * DAY, AIR * reads(ago) / 100)
    assert time.time() + probe.days_to_go * DAY == pytest.approx(expected, abs=2.1 * HOUR)


async def test_a_doubt_outlives_a_reload_a_restart_and_a_failing_disk(home):
    reads = changed(tank, 1.2)
    probe = await settled_in(home, reads)
    before = probe.state("next_calibration"), margin(probe)
    await home.reload(probe.entry)
    assert (probe.state("next_calibration"), margin(probe)) == before
    await home.restart()
    assert (probe.state("next_calibration"), margin(probe), home.repairs) == (*before, UNUSUAL)
    with patch.object(Archive, "read", side_effect=OSError(errno.EIO, "Input/output error")):
        await hours_pass(probe, 3, reads)
        assert (rule(probe), home.repairs) == ("watch", UNUSUAL)
        await calibrate(probe, air=1.2 * AIR)
        assert home.repairs == set()


async def test_a_doubt_is_no_reminder_and_ends_when_the_reading_returns(home):
    probe = await settled_in(home, changed(tank, 1.15, days=1))
    await home.set_options(reminders=False)
    assert home.repairs == UNUSUAL
    await hours_pass(probe, 30, tank)
    assert (home.repairs, probe.state("calibration_due"), margin(probe) < 5) == (set(), "off", True)


async def test_only_steady_water_puts_a_date_off(home):
    steady, pond = await settled_in(home, tank, "Tank"), await settled_in(home, wild)
    assert steady.days_to_go > 14
    assert (pond.days_to_go, rule(pond), home.repairs) == (8, "budget", set())


async def test_a_calibration_that_finds_the_probe_right_blames_the_water(home, hass_ws_client):
    reads = changed(tank, 0.85)
    probe = await settled_in(home, reads)
    dialog = await (await (await probe.open("calibrate_air")).submit(signal=AIR)).choose("save")
    assert "the water has really changed" in dialog.text
    assert size_in(dialog.text) == pytest.approx(15, abs=3)
    await dialog.submit()
    card = await snapshot(probe, hass_ws_client)
    assert (card["departure"], card["water_changed"]["size"]) == (None, pytest.approx(-15, abs=3))

    await home.restart(lambda: home.freezer.tick(12 * DAY))
    await give_past(probe, 12, lambda days_ago: AIR * reads(days_ago - 12) / 100)
    await probe.feed(0.85 * 0.9 * AIR)
    assert (home.repairs, probe.state("calibration_due"), margin(probe) < 5) == (set(), "off", True)
    assert home.hass.data[FLEET].probe(probe.id).plan.water_changed is None


@pytest.mark.parametrize("watch", [True, False])
async def test_a_confirmed_step_is_placed_where_the_water_showed_it(home, hass_ws_client, hass_client_no_auth, watch):
    probe = await settled_in(home, changed(tank, 0.8, days=1), advanced={"watch": watch})
    await calibrate(probe, air=0.8 * AIR)
    await calibrate(probe, air=0.8 * AIR)
    assert (home.repairs, (await snapshot(probe, hass_ws_client))["water_changed"]) == (set(), None)

    rows = (await downloaded(probe, await hass_client_no_auth()))[-6 * 24 :]
    errors = [float(row["oxygen_saturation"]) for row in rows] - tank(np.arange(6 * 24 - 0.5, 0, -1) / 24)
    assert (np.abs(errors).max() < 1.5) == watch


async def test_turned_off_it_leaves_the_date_to_the_calibrations(home):
    probe = await settled_in(home, changed(tank, 1.2))
    value = probe.saturation
    await set_advanced(probe, watch=False)
    assert (home.repairs, probe.saturation, margin(probe) < 5) == (set(), value, True)
    assert probe.days_to_go > 8


async def test_a_doubt_does_not_delay_the_alarm(home):
    probe = await settled_in(home, changed(tank, 1.2))
    for signal in (600, 601):
        await probe.feed(signal)
        await home.wait(seconds=4)
    assert (probe.saturation, rule(probe)) == (pytest.approx(40, abs=0.2), "watch")
    assert home.hass.states.get("binary_sensor.pond_low_oxygen").state == "on"


async def test_water_that_is_back_from_a_long_fall_is_soon_trusted_again(home):
    probe = await settled_in(home, changed(tank, 0.55, days=1))
    assert probe.status == "uncertain"
    await hours_pass(probe, 6, tank)
    assert probe.status == "ok"


async def test_a_neighbour_shows_a_fault_that_a_wild_pond_hides(home):
    async def beside(days_ago):
        await home.set("sensor.other", round(0.085 * float(wild(days_ago)), 2), "mg/L")

    await beside(0.0)
    probe = await settled_in(home, wild, advanced={"neighbour": "sensor.other"})
    await hours_pass(probe, 4 * 24, wild, beside)
    await home.restart()
    assert home.repairs == set()
    await hours_pass(probe, 24, changed(wild, 1.1, days=0), beside)
    text = (await Dialog.repair(home.hass, "unusual_reading", probe)).text
    assert "Against the other sensor in this water" in text
    assert size_in(text) == pytest.approx(10, abs=2)

    home.hass.config_entries.async_remove_subentry(probe.entry, probe.id)
    await home.hass.async_block_till_done()
    assert not list(storage_folder(home.hass).glob("*.hours"))


@pytest.mark.parametrize(
    ("state", "unit"), [(80, "%"), ("unavailable", "%"), (0, "%"), (900, "%"), (20, "°C"), (80, None), ("stale", "%")]
)
async def test_a_neighbour_is_kept_only_while_it_can_be_believed(home, state, unit):
    await home.set("sensor.other", 80, "%")
    probe = await home.add_sensor_probe("Pond", advanced={"neighbour": "sensor.other"})
    await calibrate(probe)
    await home.wait(hours=2)
    if state != "stale":
        await home.set("sensor.other", state, unit)
    await hold(probe, 1200, 65)
    kept = Archive(storage_folder(home.hass), probe.id, "sensor.other").read(NOW + 2 * HOUR)["raw"].tolist()
    assert kept == ([80] if (state, unit) == (80, "%") else [])


async def test_an_hour_reads_no_more_of_a_long_archive_than_of_a_short_one(home):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, 3000)
    await give_past(probe, 3000, lambda days_ago: AIR * tank(days_ago) / 100)
    with patch("numpy.frombuffer", wraps=np.frombuffer) as parsed:
        await hours_pass(probe, 2, tank)
    # A record has 64 bytes.
    assert 0 < sum(len(call.args[0]) for call in parsed.call_args_list) / 64 < 2 * 365 * 24


async def test_a_neighbour_must_measure_the_same_thing(home, pond):
    await home.set("sensor.other", 25, "°C")
    assert "must be % or mg/L" in (await set_advanced(pond, neighbour="sensor.other")).error
    assert "this very probe" in (await set_advanced(pond, neighbour="sensor.pond_raw")).error


@pytest.mark.parametrize("step", [0, -0.3])
async def test_a_ph_that_moves_raises_a_doubt_but_a_steady_one_vouches_for_nothing(home, step):
    def ph(days_ago):
        return 8.2 + 0.08 * np.sin(2 * np.pi * days_ago) + swell(days_ago, 0.01, 3) + step * (days_ago < 2)

    reef = await ph_probe(home)
    await home.set_options(tolerance_ph=0.15)
    for days_ago in range(90, 0, -14):
        await calibrate_ph(reef, days_ago)
    await reef.feed(millivolts(ph(0.0)))
    await give_past(reef, 50, lambda days_ago: millivolts(ph(days_ago)))
    assert reef.number("ph") == pytest.approx(ph(0.0), abs=0.01)
    if step:
        text = (await Dialog.repair(home.hass, "unusual_reading", reef)).text
        assert (size_in(text), "Check it in a buffer" in text) == (pytest.approx(0.3, abs=0.04), True)
        assert 0.3 < reef.number("ph_uncertainty") < 0.45
    else:
        assert (home.repairs, reef.days_to_go, rule(reef)) == (set(), 8, "budget")
