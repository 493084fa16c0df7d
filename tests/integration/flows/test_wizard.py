"""Calibrating through the probe's dialog."""

import asyncio
import math

import pytest
from homeassistant.data_entry_flow import EVENT_DATA_ENTRY_FLOW_PROGRESS_UPDATE
from pytest_homeassistant.common import async_capture_events

from simulator import Probe as SimulatedProbe
from simulator import Settable

SAFE_METHODS = {"GET"}


async def measure(probe, dialog, value, **fields):
    await probe.feed(value)
    await dialog.submit(**fields)
    assert dialog.step == "measure"
    await probe.hold(value, 140)
    return await dialog.refresh()


async def typed(probe, air, zero=None):
    dialog = await probe.open("calibrate_air" if zero is None else "calibrate_full")
    await dialog.submit(signal=air)
    return dialog if zero is None else await dialog.submit(signal=zero)


async def test_a_first_calibration_is_measured_reviewed_and_takes_effect(home):
    probe = await home.add_sensor_probe("Pond", raw=1203)
    assert (probe.saturation, probe.status, probe.state("calibration_due")) == ("unknown", "uncalibrated", "on")
    progress = async_capture_events(home.hass, EVENT_DATA_ENTRY_FLOW_PROGRESS_UPDATE)

    dialog = await probe.open()
    assert dialog.menu[0] == "calibrate_full"
    await dialog.choose("calibrate_full")
    assert "moist air" in dialog.text
    assert (await measure(probe, dialog, 1500, note="first")).step == "zero"
    assert (await measure(probe, dialog, 15)).step == "review"
    assert "Sensitivity: 14.8" in dialog.text
    assert " ± 0.00 " not in dialog.text
    assert "membrane" not in dialog.text
    assert await probe.calibrations() == []
    assert {0.0, 1.0} < {event.data["progress"] for event in progress}

    await dialog.choose("save")
    assert "The calibration is saved" in dialog.text
    assert (probe.saturation, probe.status) == ("unknown", "calibrating")
    assert (await dialog.submit()).step == "calibration_saved"
    assert (probe.saturation, probe.status) == ("unknown", "settling")
    await probe.hold(1203, 200)
    assert (probe.saturation, probe.status) == (pytest.approx(80, abs=0.01), "ok")
    assert probe.state("calibration_due") == "off"
    (saved,) = await probe.calibrations()
    assert (saved["kind"], saved["note"]) == ("zero_and_air", "first")
    assert [set(point["samples"]) for point in saved["points"]] == [{1500}, {15}]


async def test_the_wizard_waits_for_a_signal_that_is_still_moving(pond):
    dialog = await (await pond.open("calibrate_air")).submit()
    waiting = dialog.text
    for second in range(0, 900, 10):
        await pond.hold(round(1450 - 250 * math.exp(-second / 60), 1), 10)
        if (await dialog.refresh()).step != "measure":
            break
        # New text would make the browser forget the progress.
        assert dialog.text == waiting
    assert second > 200
    await dialog.choose("save")
    assert min((await pond.calibrations())[-1]["points"][0]["samples"]) == pytest.approx(1450, rel=0.01)


async def test_a_new_air_point_changes_the_value_without_a_reload(home, pond):
    coordinator = pond.entry.runtime_data
    await home.wait(days=20)
    await pond.feed(1203)
    dialog = await typed(pond, 1400)
    assert "measured earlier" in dialog.text
    await (await dialog.choose("save")).submit()
    assert pond.saturation == pytest.approx(100 * 1188 / 1385, abs=1.5)
    assert pond.entry.runtime_data is coordinator
    assert [point["kind"] for point in (await pond.calibrations())[-1]["points"]] == ["air"]


async def test_points_in_either_order_give_the_same_calibration(home):
    first, second = await home.add_sensor_probe("First"), await home.add_sensor_probe("Second")
    await (await (await typed(first, 1480, 12)).choose("save")).submit()
    dialog = await typed(second, 1300, 12)
    await (await dialog.choose("air")).submit(signal=1480)
    await (await dialog.choose("save")).submit()
    await first.hold(1200, 200)
    await second.hold(1200, 200)
    assert first.saturation == second.saturation == pytest.approx(100 * 1188 / 1468, abs=0.01)


@pytest.mark.parametrize(
    ("air", "zero", "reason"), [(12, 1480, "swapped"), (1480, 1480, "told apart"), (1480, 1478, "told apart")]
)
async def test_bad_points_are_refused_and_the_old_calibration_stays(pond, air, zero, reason):
    dialog = await typed(pond, air, zero)
    assert dialog.step == "refused"
    assert reason in dialog.text
    assert "save" not in dialog.menu
    assert (await (await dialog.choose("discard")).submit()).step == "nothing_saved"
    assert len(await pond.calibrations()) == 1
    assert pond.saturation == pytest.approx(80, abs=0.01)


async def test_the_review_warns_of_an_assumed_or_high_zero(home):
    probe = await home.add_sensor_probe("Pond")
    dialog = await typed(probe, 1500)
    assert "No zero has been measured" in dialog.text
    await (await dialog.choose("zero")).submit(signal=200)
    assert "The zero is high" in dialog.text


async def test_a_surprise_can_be_put_down_to_a_service(home, pond):
    await home.wait(days=1)
    dialog = await typed(pond, 2000)
    assert dialog.step == "surprise"
    assert "+33." in dialog.text
    assert {"air", "serviced", "save"} <= set(dialog.menu)
    await (await dialog.choose("serviced")).submit(kind="new_membrane")
    await (await dialog.choose("save")).submit()
    await pond.hold(1603, 200)
    assert pond.saturation == pytest.approx(80, abs=0.1)
    assert [each["kind"] for each in (await pond.act("get_calibrations"))["services"]] == ["new_membrane"]


async def test_a_service_is_framed_by_air_points(home, pond):
    await home.wait(days=30)
    dialog = await pond.open("service")
    assert "1000 characters" in (await dialog.submit(kind="new_electrolyte", note="x" * 1001)).error
    await dialog.submit(kind="new_electrolyte", note="fresh NaOH")
    await (await dialog.submit(signal=1450)).choose("save")
    assert dialog.step == "do_service"
    await home.wait(minutes=10)
    await (await dialog.submit()).choose("calibrate_air")
    await (await dialog.submit(signal=1520)).choose("save")
    await dialog.submit()
    await pond.hold(1219, 200)
    assert pond.saturation == pytest.approx(80, abs=0.1)
    log = await pond.act("get_calibrations")
    (job,) = log["services"]
    assert log["calibrations"][1]["time"] < job["time"] < log["calibrations"][2]["time"]
    assert job["note"] == "fresh NaOH"


async def test_a_serviced_probe_gives_no_value_until_it_is_calibrated(home, pond):
    dialog = await (await pond.open("service")).submit(kind="cleaned", air_first=False)
    await (await dialog.submit()).choose("put_back")
    assert (await dialog.submit()).step == "service_saved"
    await pond.hold(1203, 200)
    assert (pond.saturation, pond.status, pond.state("calibration_due")) == ("unknown", "uncalibrated", "on")


async def test_the_jar_s_temperature_is_typed_in_the_home_s_unit(home):
    await home.hass.config.async_update(unit_system="us_customary")
    await home.set("sensor.water", 86, "°F")
    probe = await home.add_sensor_probe("Pond", 1869, temperature={"source": "entity", "entity_id": "sensor.water"})
    dialog = await probe.open("calibrate_air")
    assert "20 °F is not a water temperature" in (await dialog.submit(temperature=20, signal=1500)).error
    assert dialog.suggested("signal") == 1500
    await home.set("sensor.water", "unavailable")
    assert "Type the temperature" in (await dialog.submit(signal=1500)).error
    await (await dialog.submit(temperature=68, signal=1500)).choose("save")
    await dialog.submit()
    await home.set("sensor.water", 86, "°F")
    await probe.hold(1869, 200)
    assert probe.saturation == pytest.approx(100, abs=2)
    assert probe.number("dissolved_oxygen") == pytest.approx(7.56, abs=0.16)


async def test_a_signal_that_never_settles_can_be_used_anyway(pond):
    dialog = await (await pond.open("calibrate_air")).submit()
    for step in range(31):
        await pond.hold(1300 + 8 * step, 30, every=30)
    assert (await dialog.refresh()).menu == ["air", "accept_unsettled"]
    await (await dialog.choose("accept_unsettled")).choose("save")
    first, second = await pond.calibrations()
    assert not second["points"][0]["settled"]
    assert second["sensitivity_se"] > first["sensitivity_se"]


async def test_measuring_says_why_there_is_no_signal(home, pond):
    await pond.feed("unavailable")
    dialog = await (await pond.open("calibrate_air")).submit()
    assert "Signal unavailable" in dialog.error
    await pond.feed(-9999)
    await dialog.submit()
    await home.wait(minutes=16)
    await asyncio.sleep(0)
    assert "No valid reading" in (await dialog.refresh()).error


async def test_a_review_that_is_fetched_again_is_the_same_and_can_be_saved(pond):
    before = len(await pond.calibrations())
    dialog = await typed(pond, 1490)
    shown = dialog.step, dialog.text, dialog.menu
    await dialog.refresh()
    assert (dialog.step, dialog.text, dialog.menu) == shown
    await dialog.choose("save")
    assert len(await pond.calibrations()) == before + 1


async def test_against_a_reference_the_probe_stays_in_the_tank(home, pond):
    await home.wait(days=20)
    await pond.feed(1203)
    dialog = await pond.open("reference")
    assert "Either type a reading" in (await dialog.submit()).error
    assert "this very probe" in (await dialog.submit(entity_id="sensor.pond_oxygen_saturation")).error
    await dialog.submit(reading=7.02, unit="mg/L", accuracy=0.05)
    assert pond.status == "ok"
    assert (await dialog.choose("save")).step == "calibration_saved"
    assert pond.number("dissolved_oxygen") == pytest.approx(7.02, abs=0.1)

    await home.set("sensor.optical", 85, "%")
    await (await (await pond.open("reference")).submit(entity_id="sensor.optical")).choose("save")
    assert (await pond.calibrations())[-1]["points"][0]["reference"] == 85


async def test_past_calibrations_are_excluded_and_restored(home, pond):
    await home.wait(days=20)
    await pond.feed(1203)
    bad = await pond.record(air=[1380], note="a drop on the membrane, " * 5)
    await pond.act("record_service", kind="cleaned", time="2027-01-01 12:00")
    with_bad = pond.saturation

    dialog = await pond.open("records")
    labels = dialog.labels("in_use")
    assert labels[bad["id"]].startswith("2027-03-21 10:00 · Air · 13.65 mV/% · a drop")
    assert list(labels.values())[-1] == "2027-01-01 12:00 · Cleaned"
    assert "changed: 1" in (await dialog.submit(in_use=[key for key in labels if key != bad["id"]])).text
    assert pond.saturation < with_bad - 2

    dialog = await pond.open("records")
    assert bad["id"] not in dialog.suggested("in_use")
    await dialog.submit(in_use=list(labels))
    assert pond.saturation == with_bad


async def test_a_calibration_that_an_earlier_one_contradicts_is_listed_as_unusable(pond):
    await pond.record(days_ago=5, air=[1_500_000], zero=[15_000])
    assert next(iter((await pond.open("records")).labels("in_use").values())).endswith("cannot be used")


async def test_over_http_the_wizard_only_reads_and_finds_the_truth(live_home, serve):
    simulated = SimulatedProbe("ageing", age=40 * 86400, response_time=1)
    logger = await serve({"DO": simulated})
    await logger.stop()
    logger.update_interval = 0.05
    await logger.start()
    probe = await live_home.add_probe(await live_home.add_logger(logger), "Pond", "DO", advanced={"response_time": 1})
    dialog = await probe.open("calibrate_full")
    for place in ("air", "zero"):
        simulated.move(place)
        await dialog.submit()
        await live_home.hass.async_block_till_done(wait_background_tasks=True)
        await dialog.refresh()
    await dialog.choose("save")
    simulated.move("tank")
    await dialog.submit()
    await probe.poll_until_ok()
    assert probe.saturation == pytest.approx(simulated.truth, abs=1)
    assert {request.method for request in logger.requests} == SAFE_METHODS


async def test_a_cached_value_is_one_sample_and_only_a_lasting_outage_ends_the_wait(live_home, serve, monkeypatch):
    monkeypatch.setattr("custom_components.probe_drift.coordinator.DROPOUT_PAUSE", 0.3)
    logger = await serve({"DO": Settable(1.5)})
    await logger.stop()
    logger.update_interval, logger.cached = None, True
    await logger.start()
    logger.publish()
    probe = await live_home.add_probe(await live_home.add_logger(logger), "Pond", "DO", advanced={"response_time": 1})
    dialog = await (await probe.open("calibrate_air")).submit()
    await live_home.until(lambda: logger.listeners)
    await logger.reboot()
    await live_home.until(lambda: logger.listeners)
    for _ in range(20):
        await asyncio.sleep(0.1)
        await probe.poll()
    assert (await dialog.refresh()).step == "measure"

    await logger.set_fault("refused")
    await live_home.hass.async_block_till_done(wait_background_tasks=True)
    assert "The logger stopped answering" in (await dialog.refresh()).error
    await probe.poll()
    assert "Logger offline" in (await dialog.submit()).error
