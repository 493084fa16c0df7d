"""History in hindsight, with a real recorder."""

import asyncio
import math
import time
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.components.recorder.history import get_significant_states
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.helpers import device_registry as dr
from homeassistant.util.dt import utc_from_timestamp
from pytest_homeassistant.components.recorder.common import async_wait_purge_done

from custom_components.probe_drift.hindsight import statistics as publishing
from custom_components.probe_drift.storage.logbook import storage_folder
from simulator import Probe, Tank

from ..fleet.watched import calibrate_ph, millivolts, ph_probe
from ..home import AT_25, NO_WATER, START
from .recorded import DAY, HOUR, NOW, archive_of, give_past, hold, listed, means, published, settle


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    pass


@pytest.fixture(autouse=True)
async def recorder(recorder_mock, monkeypatch):
    # The recorder has to outlast the home's restarts, and this event would stop it.
    monkeypatch.setattr("tests.integration.home.EVENT_HOMEASSISTANT_FINAL_WRITE", "restarting")
    return recorder_mock


@pytest.fixture
def written():
    """The start of every hour that is handed to the recorder, in %."""
    starts, add = [], publishing.async_add_external_statistics

    def spy(hass, metadata, rows):
        if metadata["unit_of_measurement"] == "%":
            starts.extend(row["start"].timestamp() for row in rows)
        add(hass, metadata, rows)

    with patch.object(publishing, "async_add_external_statistics", spy):
        yield starts


def air(days_ago):
    """The air signal of a probe that loses 0.3 % a day, and whose zero is 0."""
    return 1500 * np.exp(0.003 * days_ago)


async def calibrate(probe, days_ago, factor=1.0):
    signal = float(air(days_ago)) * factor
    return await probe.record(days_ago, air=[signal - 1, signal, signal + 1], zero=[-1, 0, 1], temperature=25)


@pytest.fixture
async def aged(home):
    """A probe that has been in water at 80 % for 20 days, and was calibrated at their start."""
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, 20)
    probe.hours = await give_past(probe, 20, lambda days_ago: 0.8 * air(days_ago))
    await settle(home.hass)
    return probe


async def test_an_hour_is_published_when_it_ends(pond):
    await hold(pond, 1203, 45)
    await hold(pond, 609, 10)
    assert await published(pond) == {}
    await hold(pond, 609, 10)

    assert await published(pond) == {NOW: pytest.approx((70, 40, 80), abs=0.02)}
    # Air-saturated fresh water holds 8.26 mg/L at 25 °C.
    assert await published(pond, "dissolved_oxygen") == {NOW: pytest.approx((5.78, 3.31, 6.61), abs=0.01)}
    assert await listed(pond.hass) == {
        f"probe_drift:{pond.id.lower()}_oxygen_saturation": ("Pond oxygen saturation in hindsight", "%"),
        f"probe_drift:{pond.id.lower()}_dissolved_oxygen": ("Pond dissolved oxygen in hindsight", "mg/L"),
    }


async def test_the_names_follow_the_probe(pond):
    await hold(pond, 1203, 60)
    dr.async_get(pond.hass).async_update_device(pond.device.id, name_by_user="Koi {0}")
    await hold(pond, 1203, 60)
    assert {name for name, _ in (await listed(pond.hass)).values()} == {
        "Koi {0} oxygen saturation in hindsight",
        "Koi {0} dissolved oxygen in hindsight",
    }


async def test_a_calibration_corrects_the_past_and_excluding_it_undoes_that(aged):
    before = await means(aged)
    assert list(before) == aged.hours
    assert before[aged.hours[-1]] < 77

    await calibrate(aged, 0)
    assert list((await means(aged)).values()) == pytest.approx([80] * 480, abs=0.8)

    await aged.act("exclude_calibration", record_id=max(await aged.calibrations(), key=lambda c: c["time"])["id"])
    assert await means(aged) == pytest.approx(before, abs=0.02)


async def test_hours_from_before_the_first_calibration_get_a_value(home):
    probe = await home.add_sensor_probe("Pond", raw=1200)
    await hold(probe, 1200, 120)
    assert await listed(home.hass) == {}
    await calibrate(probe, 0)
    assert await means(probe) == pytest.approx({NOW: 80, NOW + HOUR: 80}, abs=0.1)


async def test_hours_after_a_service_have_no_value_until_the_next_calibration(aged):
    serviced = NOW - 5 * DAY
    await aged.act("record_service", kind="new_membrane", time=utc_from_timestamp(serviced))
    assert list(await published(aged)) == [hour for hour in aged.hours if hour < serviced]
    assert list(await published(aged, "dissolved_oxygen")) == list(await published(aged))

    await calibrate(aged, 0)
    assert list(await published(aged)) == aged.hours


async def test_an_hour_with_a_change_of_scale_mixes_no_signals(pond):
    await hold(pond, 1203, 20)
    await pond.act("record_service", kind="new_scale")
    await hold(pond, 24000, 20)
    await pond.record(air=[40000, 40010, 39990], zero=[0, 10, -10])
    await hold(pond, 24000, 20)
    assert await published(pond) == {NOW: pytest.approx((200 / 3, 60, 80), abs=0.1)}


async def test_an_hour_that_turns_out_to_hold_a_service_is_withdrawn(pond):
    await hold(pond, 1203, 90)
    await hold(pond, 1403, 90)
    assert len(await published(pond)) == 3

    await pond.act("record_service", kind="new_membrane", time=utc_from_timestamp(NOW + 1.5 * HOUR))
    await pond.record(air=[1750, 1751, 1749], zero=[15, 16, 14])
    assert await means(pond) == pytest.approx({NOW: 80, NOW + 2 * HOUR: 80}, abs=0.2)


async def test_a_change_of_settings_applies_to_the_past(aged):
    await calibrate(aged, 0)
    assert (await means(aged))[aged.hours[-1]] == pytest.approx(80, abs=0.5)
    await aged.home.set_options(advanced={"model": "stepwise"})
    assert (await means(aged))[aged.hours[-1]] == pytest.approx(80 * math.exp(-0.06), abs=0.05)


async def test_a_restart_rewrites_nothing_and_adds_what_is_missing(aged, written):
    before = await published(aged)
    await hold(aged, 1200, 30)
    await aged.home.restart(lambda: aged.home.freezer.tick(5 * HOUR))
    assert (await published(aged)).items() > before.items()
    assert written == [NOW]


async def test_daily_calibrations_leave_the_distant_past_alone(home, written):
    probe = await home.add_sensor_probe("Pond")
    scatter = np.random.default_rng(1).normal(1, 0.005, 40)
    for week in range(26, 0, -1):
        await calibrate(probe, 7 * week, scatter[week])
    await give_past(probe, 182, lambda days_ago: 0.8 * air(days_ago))
    await settle(home.hass)
    assert len(written) == 182 * 24

    written.clear()
    for days_ago in (3, 2, 1, 0):
        await calibrate(probe, days_ago, scatter[-1 - days_ago])
        await settle(home.hass)
    assert written
    assert sum(hour < NOW - 60 * DAY for hour in written) == 0


@pytest.mark.parametrize("log_restored", [False, True])
async def test_publishing_that_was_cut_short_is_finished_after_a_restart(home, log_restored):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, 50)
    hours = await give_past(probe, 50, lambda days_ago: 0.8 * air(days_ago))
    whole = await means(probe)
    logs = {path: path.read_bytes() for path in storage_folder(home.hass).glob("*.json")}
    add = publishing.async_add_external_statistics

    def add_and_stop(*arguments):
        add(*arguments)
        home.hass.async_create_task(home.hass.config_entries.async_unload(probe.entry.entry_id), eager_start=False)

    with patch.object(publishing, "async_add_external_statistics", add_and_stop):
        await calibrate(probe, 49.9, factor=1.2)
        await settle(home.hass)
    mixed = await means(probe)
    assert mixed[hours[-1]] != whole[hours[-1]]
    assert mixed[hours[100]] == whole[hours[100]]

    if log_restored:
        await home.restart(lambda: [path.write_bytes(data) for path, data in logs.items()])
        assert await means(probe) == whole
    else:
        await home.restart()
        assert (await means(probe))[hours[100]] != whole[hours[100]]


async def test_a_recorder_that_has_lost_the_statistics_gets_them_back(aged, recorder):
    before = await published(aged)
    recorder.async_clear_statistics(list(await listed(aged.hass)))
    assert await published(aged) == {}
    await aged.home.restart()
    assert await published(aged) == before


async def test_publishing_goes_on_after_the_recorder_has_dropped_its_tasks(aged, recorder):
    dropped = asyncio.Event()
    with patch.object(recorder, "async_update_statistics_metadata", lambda *_, **__: dropped.set()):
        await calibrate(aged, 0)
        await dropped.wait()
    await aged.home.wait(minutes=6)
    assert (await published(aged, "dissolved_oxygen"))[aged.hours[-1]][0] == pytest.approx(6.61, abs=0.05)


async def test_nothing_is_worked_out_until_home_assistant_has_started(home):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, 2)
    home.hass.set_state(CoreState.starting)
    hours = await give_past(probe, 2, lambda days_ago: 0.8 * air(days_ago))
    assert await published(probe) == {}

    home.hass.set_state(CoreState.running)
    home.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    assert list(await published(probe)) == hours


@pytest.mark.parametrize("lost", ["*.json", "*.hours"])
async def test_damaged_files_cost_no_statistics(aged, lost):
    def damage():
        for path in storage_folder(aged.hass).glob(lost):
            path.write_bytes(b"\xff" * 1000)

    before = await published(aged)
    await aged.home.restart(damage)
    assert await published(aged) == before


async def test_a_clock_that_is_set_back_costs_no_statistics(aged):
    await calibrate(aged, 0)
    before = await published(aged)
    aged.home.freezer.move_to(utc_from_timestamp(time.time() - 10 * DAY))
    await aged.home.restart()
    await hold(aged, 300, 120)
    assert await published(aged) == before


async def test_an_archive_from_a_newer_version_is_left_alone(aged, caplog):
    newer = archive_of(aged).read_bytes().replace(b"PDHOURS\n\x01", b"PDHOURS\n\x02")
    before = await published(aged)
    await aged.home.restart(lambda: archive_of(aged).write_bytes(newer))
    await calibrate(aged, 0)
    await hold(aged, 1200, 120)

    assert await published(aged) == before
    assert archive_of(aged).read_bytes() == newer
    assert caplog.text.count("Could not publish") == caplog.text.count("Could not write") == 1
    assert "a newer version of Probe Drift wrote it" in caplog.text
    assert aged.saturation == pytest.approx(80, abs=1)


@pytest.mark.parametrize("whole_entry", [False, True])
async def test_the_history_is_deleted_with_its_probe(aged, whole_entry):
    home, entries = aged.home, aged.hass.config_entries
    other = await home.add_sensor_probe("Tank")
    await calibrate(other, 0)
    await hold(other, 1200, 70)
    await settle(home.hass)
    assert len(await listed(home.hass)) == 4

    if whole_entry:
        await entries.async_remove(aged.entry.entry_id)
    else:
        entries.async_remove_subentry(aged.entry, aged.id)
    kept = [] if whole_entry else [other.id]
    assert {wanted.split("_")[1] for wanted in await listed(home.hass)} == {f"drift:{each.lower()}" for each in kept}
    assert [path.stem for path in storage_folder(home.hass).glob("*.hours")] == kept


async def test_a_probe_that_is_deleted_in_mid_publishing_leaves_nothing(home):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, 100)
    add = publishing.async_add_external_statistics

    def add_and_delete(*arguments):
        add(*arguments)
        home.hass.loop.call_soon(home.hass.config_entries.async_remove_subentry, probe.entry, probe.id)

    with patch.object(publishing, "async_add_external_statistics", add_and_delete):
        await give_past(probe, 100, lambda days_ago: 0.8 * air(days_ago))
        assert await listed(home.hass) == {}
    assert not archive_of(probe).exists()


async def test_ninety_days_of_an_ageing_probe_have_under_half_the_error_in_hindsight(home, recorder):
    truth = Probe("ageing", Tank(saturation_swing=10), air_signal=1500)
    # Its 360 surveys would take most of the time.
    probe = await home.add_sensor_probe("Pond", advanced={"watch": False})

    async def calibrate_now(places=("air", "zero")):
        samples = {place: [truth.signal_at(time.time(), place) + truth.noise() for _ in range(10)] for place in places}
        await probe.record(**samples)

    actual, live = {}, []
    for step in range(90 * 4):
        if step % (30 * 4) == 0:
            await calibrate_now()
        await probe.feed(truth.signal_at(time.time()) + truth.noise())
        actual[time.time()] = truth.truth
        live.append(probe.saturation)
        home.freezer.tick(6 * HOUR)
    await probe.feed(truth.signal_at(time.time()))
    await settle(home.hass)
    await home.hass.services.async_call("recorder", "purge", {"keep_days": 10}, blocking=True)
    await async_wait_purge_done(home.hass)

    async def recorded():
        await settle(home.hass)
        query = partial(get_significant_states, home.hass, START, None, [entity_id], include_start_time_state=False)
        states = (await recorder.async_add_executor_job(query))[entity_id]
        return [(state.last_updated, state.state) for state in states if state.last_updated.timestamp() < time.time()]

    entity_id = probe.entity("oxygen_saturation").entity_id
    kept = await recorded()
    assert kept[0][0].timestamp() >= NOW + 80 * DAY

    await calibrate_now()
    hindsight = await means(probe)
    assert list(hindsight) == list(actual)
    errors = (np.array([live, list(hindsight.values())]) - list(actual.values())) ** 2
    assert errors[1].mean() < errors[0].mean() / 2
    assert errors[1, :120].mean() < errors[0, :120].mean() / 2
    assert await recorded() == kept


async def test_a_ph_probe_has_a_history_too(home):
    reef = await ph_probe(home)
    await calibrate_ph(reef, 20)
    hours = await give_past(reef, 20, lambda days_ago: millivolts(8.2) + 0.3 * (20 - days_ago))
    assert (await published(reef, "ph"))[hours[-1]][0] == pytest.approx(8.1, abs=0.01)

    await calibrate_ph(reef, offset=6)
    assert [row[0] for row in (await published(reef, "ph")).values()] == pytest.approx([8.2] * 480, abs=0.03)
    assert await listed(home.hass) == {f"probe_drift:{reef.id.lower()}_ph": ("Reef pH in hindsight", None)}
    home.hass.config_entries.async_remove_subentry(reef.entry, reef.id)
    assert await listed(home.hass) == {}


@pytest.mark.parametrize(
    ("water", "milligrams"),
    # Air-saturated water holds 8.26 mg/L at 25 °C, 9.09 at 20 °C, and 6.77 at 25 °C if it is the sea's.
    [({"salinity": {"source": "sea"}}, 6.77), ({"temperature": {"source": "fixed", "value": 20}}, 9.09)],
)
@pytest.mark.parametrize("past", ["change", "correction"])
async def test_the_past_takes_new_conditions_only_as_a_correction(pond, water, milligrams, past):
    await hold(pond, 1203, 65)
    dialog = await (await pond.open("settings")).submit(name="Pond", probe_type="dfrobot")
    await dialog.submit(**NO_WATER | {"temperature": AT_25} | water, past=past)
    expected = 0.8 * (milligrams if past == "correction" else 8.26)
    assert (await published(pond, "dissolved_oxygen"))[NOW][0] == pytest.approx(expected, abs=0.02)
