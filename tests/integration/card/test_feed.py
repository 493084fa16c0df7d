"""The card's subscription, through a real websocket."""

import json
import re
import threading
import time
from dataclasses import replace

import pytest
from homeassistant.components import frontend
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component

from custom_components.probe_drift.card import plots
from custom_components.probe_drift.card.curves import curves
from custom_components.probe_drift.const import DAY
from custom_components.probe_drift.engine.probe_model import ProbeSettings
from custom_components.probe_drift.engine.quantities import QUANTITIES, fit_probe
from custom_components.probe_drift.engine.records import (
    CalibrationRecord,
    Coefficients,
    MaintenanceKind,
    MaintenanceRecord,
    ProbeLog,
)

ZERO = [15, 16, 14]
OXYGEN = QUANTITIES["oxygen"]


def air(sensitivity):
    return [15 + 100 * sensitivity + noise for noise in (-1, 0, 1)]


async def test_the_card_is_served_and_added_to_every_page(hass, live_home, hass_client_no_auth):
    assert await async_setup_component(hass, "frontend", {})
    await live_home.sensors_entry()
    (url,) = hass.data[frontend.DATA_EXTRA_MODULE_URL].urls
    assert re.fullmatch(r"/probe_drift/card/[0-9a-f]{12}/card\.js", url)
    response = await (await hass_client_no_auth()).get(url)
    assert "probe-drift-card" in await response.text()


async def test_values_agree_with_the_entities_and_never_resend_the_curves(show, pond, home):
    card = await show(pond)
    assert card.probe["saturation"] == pytest.approx([80, pond.number("oxygen_saturation_uncertainty")], abs=0.06)
    assert card.probe["concentration"][0] == pytest.approx(0.8 * 8.263, abs=0.01)
    assert card.probe["due_at"] == pytest.approx(time.time() + pond.days_to_go * DAY)
    assert (card.probe["entry_id"], card.probe["subentry_id"]) == (pond.entry.entry_id, pond.id)

    await pond.feed(15 + 14.85 * 50)
    assert await card.look() == ["probe"]
    assert card.probe["saturation"][0] == 50
    await pond.feed(15.001 + 14.85 * 50)
    assert await card.look() == []
    await home.wait(hours=1)
    assert "curves" not in await card.look()


@pytest.mark.parametrize(("raw", "status"), [("unavailable", "missing"), (-9999, "invalid"), (90000, "out_of_range")])
async def test_a_lost_value_is_withdrawn(show, pond, raw, status):
    card = await show(pond)
    await pond.feed(raw)
    await card.look()
    assert (card.probe["status"], card.probe["saturation"], card.probe["concentration"]) == (status, None, None)


async def test_without_a_temperature_there_is_only_saturation(show, home):
    probe = await home.add_sensor_probe("Pond", raw=1203, temperature={"source": "none"})
    await probe.record(air=air(14.85), zero=ZERO)
    shown = (await show(probe)).probe
    assert (shown["status"], shown["saturation"][0], shown["concentration"]) == ("no_temperature", 80, None)
    assert (shown["alarm"]["key"], shown["alarm"]["level"]) == ("oxygen_saturation", 60)


async def test_the_alarm_and_its_level_are_followed(show, pond, home, hass):
    card = await show(pond)
    assert card.probe["alarm"] == {"low": False, "unwatched": False, "key": "dissolved_oxygen", "level": 5}
    assert (card.probe["temperature"], card.probe["temperature_fixed"]) == (25, True)
    level = {"entity_id": "number.pond_low_oxygen_level", "value": 7}
    await hass.services.async_call("number", "set_value", level, blocking=True)
    await home.wait(seconds=30)
    await pond.feed("unavailable")
    await home.wait(minutes=11)
    await card.look()
    assert card.probe["alarm"] == {"low": True, "unwatched": True, "key": "dissolved_oxygen", "level": 7}
    assert not card.probe["trusted"]


async def test_the_trend_has_each_hour_s_mean_and_range_and_leaves_gaps(show, pond, home):
    start = time.time()
    await pond.hold(1203, 1800, every=60)
    await pond.hold(15 + 14.85 * 70, 1800, every=60)
    await pond.feed("unavailable")
    await home.wait(hours=1)
    await pond.hold(15 + 14.85 * 70, 600, every=60)
    card = await show(pond, trend=True)
    first, *later = card.trend["oxygen_saturation"]
    assert first == pytest.approx([start, 75, 70, 80], abs=0.3)
    assert start + 3600 not in [row[0] for row in later]
    assert card.trend["dissolved_oxygen"][0][1] == pytest.approx(0.75 * 8.263, abs=0.03)


async def test_a_probe_is_followed_through_unloading_disabling_renaming_and_removal(show, pond, hass):
    one, everyone = await show(pond), await show()
    entry, identity = pond.entry, {"device_id": pond.device.id, "name": "Pond"}

    async def look():
        await one.look()
        await everyone.look()

    await hass.config_entries.async_unload(entry.entry_id)
    await look()
    assert one.probe == everyone.probe == identity | {"status": "not_running"}
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    await look()
    assert (one.probe, everyone.probes) == (identity | {"status": "disabled"}, {})

    await hass.config_entries.async_set_disabled_by(entry.entry_id, None)
    dr.async_get(hass).async_update_device(pond.device.id, name_by_user="Koi")
    await look()
    await pond.feed(15 + 14.85 * 50)
    await look()
    assert one.probes["Koi"]["saturation"][0] == everyone.probes["Koi"]["saturation"][0] == 50

    hass.config_entries.async_remove_subentry(entry, pond.id)
    await look()
    assert one.probes == everyone.probes == {}


async def test_the_list_gains_new_probes_and_has_no_curves(show, pond, home):
    card = await show()
    await home.add_sensor_probe("Sump")
    assert "curves" not in await card.look()
    assert [(each["due"], each["rule"]) for each in card.probes.values()] == [
        (False, pond.entity("next_calibration").attributes["rule"]),
        (True, "uncalibrated"),
    ]


async def test_curves_follow_a_known_drift_and_break_at_a_service(show, home):
    probe = await home.add_sensor_probe("Pond")
    card = await show(probe)
    assert card.curves is None
    for days_ago in (60, 50, 40):
        await probe.record(days_ago, air=air(12 + days_ago / 60), zero=ZERO)
    await probe.act("record_service", kind="new_membrane", note="Blue", time="2027-01-28T09:00:00Z")
    for days_ago in (30, 20, 10):
        await probe.record(days_ago, air=air(14.5 + days_ago / 60))
    botched = await probe.record(15, air=air(11), note="x" * 1000)
    await probe.act("exclude_calibration", record_id=botched["id"])
    await card.look()

    shown, now = card.curves, time.time()
    for rows, level in zip(shown["model"], (12, 14.5), strict=True):
        for when, value, margin in rows:
            assert abs(value - (level + (now - when) / DAY / 60)) < margin < 0.6
    assert shown["services"] == [{"time": now - 32 * DAY, "kind": "new_membrane", "note": "Blue"}]
    assert (shown["model"][0][-1][0], shown["model"][1][0][0]) == (now - 32 * DAY - 1, now - 32 * DAY)
    assert [each["excluded"] for each in shown["calibrations"]] == [False] * 5 + [True, False]
    assert shown["calibrations"][0]["value"] == pytest.approx(13)
    assert len(shown["calibrations"][5]["note"]) == 200
    first, *_, final = shown["forecast"]
    assert (first[0], final[0]) == (now - 10 * DAY, max(card.probe["due_at"], now))
    assert final[2] > first[2]

    # Each membrane is held against its own first calibration.
    assert [1 / factor for _, factor in shown["factors"]] == pytest.approx([0.13, 0.15], rel=1e-4)
    assert [start for start, _ in shown["factors"]] == [now - 60 * DAY, now - 32 * DAY]

    baseline = (await show(probe, plot="baseline")).curves
    assert [each["value"] for each in baseline["calibrations"]] == pytest.approx([15] * 3)


async def test_a_service_ends_the_forecast(show, home):
    probe = await home.add_sensor_probe("Pond")
    await probe.record(2, air=air(14), zero=ZERO)
    await probe.act("record_service", kind="cleaned")
    shown = (await show(probe)).curves
    assert shown["forecast"][-1][0] == shown["services"][0]["time"] - 1


async def test_the_reason_for_a_date_is_given(show, pond, home):
    for days_ago in (40, 30, 20, 10):
        await pond.record(days_ago, air=air(14.85), zero=ZERO)
    card = await show(pond)
    await home.set_options(tolerance=0.1)
    await card.look()
    assert (card.probe["tolerance"], card.probe["tolerance_unreachable"]) == (0.1, True)
    await home.wait(days=1)
    await pond.record(air=air(12))
    await card.look()
    assert card.probe["rule"] == "doubt"


def long_log(count, apart):
    line = Coefficients(baseline=15, sensitivity=14, baseline_se=0.5, sensitivity_se=0.05)
    records = [CalibrationRecord(id=str(n), time=n * apart, coefficients=line, note="n" * 1000) for n in range(count)]
    maintenance = [
        MaintenanceRecord(id=f"s{n}", time=n * apart - 60, kind=MaintenanceKind.CLEANED) for n in range(0, count, 10)
    ]
    return ProbeLog(tuple(records), tuple(maintenance))


@pytest.mark.parametrize("model", ["adaptive", "matern", "stepwise"])
def test_curves_stay_small_for_thousands_of_calibrations(model):
    log = long_log(2000, DAY / 4)
    shown = curves(log, fit_probe(log, ProbeSettings(model=model)), OXYGEN, "sensitivity", 510 * DAY)
    assert len(json.dumps(shown)) < 60_000
    assert (len(shown["calibrations"]), shown["total"]) == (120, 2000)
    times = [each["time"] for each in shown["calibrations"]]
    assert times[-12:] == [record.time for record in log.calibrations[-12:]]
    assert times[-1] - times[0] == 365 * DAY


def test_curves_leave_out_an_earlier_scale():
    old = long_log(5, DAY).calibrations
    volts = Coefficients(baseline=0.015, sensitivity=0.014, baseline_se=5e-4, sensitivity_se=5e-5)
    rescaled = MaintenanceRecord(id="s", time=6 * DAY, kind=MaintenanceKind.NEW_SCALE)
    log = ProbeLog((*old, replace(old[0], id="new", time=7 * DAY, coefficients=volts)), (rescaled,))
    shown = curves(log, fit_probe(log, ProbeSettings()), OXYGEN, "sensitivity", 20 * DAY)
    assert [each["value"] for each in shown["calibrations"]] == [0.014]
    assert max(value for rows in (*shown["model"], shown["forecast"]) for _, value, _ in rows) < 0.015


async def test_curves_are_worked_out_once_and_off_the_event_loop(show, pond, monkeypatch):
    threads = []
    monkeypatch.setattr(plots, "curves", lambda *given: threads.append(threading.current_thread()) or curves(*given))
    first, second = await show(pond), await show(pond)
    assert first.curves == second.curves
    assert len(threads) == 1
    assert threads[0] is not threading.current_thread()


async def test_values_go_on_when_the_curves_fail(show, pond, monkeypatch, caplog):
    monkeypatch.setattr(plots, "curves", lambda *_: 1 / 0)
    card = await show(pond)
    assert (card.curves, card.probe["saturation"][0]) == ("failed", 80)
    assert "Could not plot Pond" in caplog.text


async def test_nothing_is_sent_after_unsubscribing(show, pond):
    card = await show(pond)
    await card.socket.send_json_auto_id({"type": "unsubscribe_events", "subscription": card.reply["id"]})
    await card.look()
    await pond.feed(900)
    await pond.record(air=air(14.8))
    assert await card.look() == []


async def test_a_user_sees_only_the_probes_that_they_may_read(
    show, pond, home, hass_read_only_user, hass_read_only_access_token
):
    await home.add_sensor_probe("Sump")
    assert list((await show(token=hass_read_only_access_token)).probes) == ["Pond", "Sump"]
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {"sensor.sump_oxygen_saturation": True}}})
    assert list((await show(token=hass_read_only_access_token)).probes) == ["Sump"]
    hidden = await show(pond, token=hass_read_only_access_token)
    assert (hidden.probes, hidden.curves) == ({}, None)


async def test_bad_requests(show, pond):
    assert (await show(pond, plot="oxygen")).reply["error"]["code"] == "invalid_format"
    assert (await show(device_id="nothing")).probes == {}
