"""Loggers that misbehave, as the owner sees it."""

import json
import logging

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from pytest_homeassistant.common import async_capture_events

from custom_components.probe_drift.diagnostics import async_get_config_entry_diagnostics
from simulator import LOGGERS, ApexLogger, Settable, TasmotaLogger

PASSWORD = "hunter2-secret"


async def probe_on(home, logger, name="DO", entry=None):
    probe = await home.add_probe(entry or await home.add_logger(logger), name, logger.key(name))
    await probe.record(air=probe.number("raw_signal") * 1.25, zero=0, note="private")
    return probe


@pytest.mark.parametrize("fault", ["refused", "cut_off", "html", "endless", "unauthorized", "busy", "redirect"])
async def test_a_fault_gives_no_number_one_log_line_each_way_and_heals(live_home, serve, caplog, fault):
    logger = await serve({"DO": Settable(1.2)}, TasmotaLogger, login=("admin", PASSWORD))
    logger.retry_after = "0"
    probe = await probe_on(live_home, logger)
    caplog.clear()
    await logger.set_fault(fault)
    for _ in range(3):
        await probe.poll()
        assert (probe.saturation, probe.status) == ("unavailable", "offline")
    await logger.set_fault(None)
    await probe.poll_until_ok()
    assert probe.saturation == 80
    ours = [record for record in caplog.records if "probe_drift" in record.name and record.levelno >= logging.INFO]
    assert [record.levelname for record in ours] == ["ERROR", "INFO"]


@pytest.mark.parametrize("make", LOGGERS)
async def test_secrets_reach_neither_the_log_nor_diagnostics(live_home, serve, caplog, make):
    caplog.set_level(logging.DEBUG)
    logger = await serve({"DO": Settable(1.2)}, LOGGERS[make], login=("admin", PASSWORD))
    probe = await probe_on(live_home, logger)
    for fault in ("redirect", "not_http", "refused"):
        await logger.set_fault(fault)
        await probe.poll()
    diagnostics = json.dumps(await async_get_config_entry_diagnostics(live_home.hass, probe.entry))
    assert '"status": "offline"' in diagnostics
    assert not [secret for secret in (PASSWORD, "private", "127.0.0.1") if secret in diagnostics]
    # The test's stand-in for Home Assistant's store logs all that it is given.
    assert not [record for record in caplog.records if PASSWORD in record.message and "common" not in record.name]


async def test_a_channel_that_vanishes_costs_only_its_probe(live_home, serve):
    logger = await serve({"Pond": Settable(1.2), "Sump": Settable(1.1)})
    pond = await probe_on(live_home, logger, "Pond")
    sump = await probe_on(live_home, logger, "Sump", pond.entry)
    gone = logger.channels.pop("Sump")
    await pond.poll()
    assert (pond.saturation, sump.saturation, sump.status) == (80, "unavailable", "missing")
    logger.channels["Sump"] = gone
    await pond.poll()
    assert sump.saturation == 80


async def test_a_firmware_upgrade_keeps_the_channel(live_home, serve):
    logger = await serve({"DO Raw": Settable(1.2)})
    await logger.upgrade("2025.12")
    probe = await probe_on(live_home, logger, "DO Raw")
    await logger.upgrade("2026.10")
    logger.channels["DO Raw"].value = 0.9
    await probe.poll()
    assert probe.saturation == 60


@pytest.mark.parametrize("fault", ["refused", "hung"])
async def test_a_logger_that_is_down_at_start_up_leaves_dates_and_other_loggers_working(live_home, serve, fault):
    dead, alive = await serve({"Pond": Settable(1.2)}), await serve({"Sump": Settable(1.2)})
    pond, sump = await probe_on(live_home, dead, "Pond"), await probe_on(live_home, alive, "Sump")
    due = pond.state("next_calibration")
    await dead.set_fault(fault)
    changes = async_capture_events(live_home.hass, EVENT_STATE_CHANGED)
    await live_home.restart()
    alive.channels["Sump"].value = 0.9
    await sump.poll()
    assert (pond.status, pond.state("next_calibration"), sump.saturation) == ("offline", due, 60)
    shown = {
        each.data["new_state"].state for each in changes if each.data["entity_id"].endswith("pond_oxygen_saturation")
    }
    assert shown == {"unavailable"}


async def test_polls_follow_the_chosen_interval_with_one_request_and_no_login(home, serve):
    logger = await serve({"Pond": Settable(6.0), "Sump": Settable(7.0)}, ApexLogger, login=("admin", PASSWORD))
    pond = await probe_on(home, logger, "Pond")
    await probe_on(home, logger, "Sump", pond.entry)
    await home.set_options(scan_interval=120)
    logger.requests.clear()
    logins = logger.logins
    for _ in range(40):
        await home.wait(seconds=61)
        await home.hass.async_block_till_done(wait_background_tasks=True)
    assert (len(logger.requests), logger.logins) == (20, logins)


async def test_with_polling_turned_off_the_last_value_does_not_stand(home, serve):
    probe = await probe_on(home, await serve({"DO": Settable(1.2)}))
    home.hass.config_entries.async_update_entry(probe.entry, pref_disable_polling=True)
    await home.hass.async_block_till_done()
    await home.wait(minutes=5)
    assert (probe.saturation, probe.status) == ("unknown", "stale")
