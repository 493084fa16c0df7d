"""A signal that goes silent, sticks or leaps is not believed, and a real change is."""

import math

import pytest
from homeassistant.exceptions import ServiceValidationError

from ..dialogs import Dialog
from .tank import add_meter, alarms, interrupt, jitter, measured_pond, millivolts, press, report

each_interruption = pytest.mark.parametrize("how", ["outage", "reload", "restart"])


@each_interruption
async def test_a_replayed_signal_is_as_old_as_it_was(home, pond, how):
    await home.wait(minutes=59)
    await interrupt(pond, how)
    assert pond.status == "ok"
    await home.wait(minutes=2)
    await interrupt(pond, how)
    assert (pond.saturation, pond.status) == ("unknown", "stale")
    await pond.feed(1204)
    assert pond.status == "ok"


@each_interruption
async def test_a_frozen_signal_stays_frozen(pond, how):
    await jitter(pond, 1203)
    await pond.hold(1210, 45 * 60, every=300)
    assert (pond.status, alarms(pond)) == ("frozen", {"unwatched"})
    await interrupt(pond, how)
    await pond.feed(0)
    await pond.hold(1210, 600, every=300)
    assert (pond.saturation, pond.status) == ("unknown", "frozen")
    await jitter(pond, 1210, readings=2)
    assert pond.status == "ok"


@pytest.mark.parametrize(("step", "status"), [(0.02, "frozen"), (0.03, "ok")])
async def test_a_smooth_meter_that_stands_still_for_hours_is_frozen_unless_it_is_coarse(home, step, status):
    probe = await add_meter(home, 7, "mg/L", "compensated_mg_l")
    await probe.record(air=[8.26], zero=[0])
    for reading in range(45):
        await home.wait(minutes=5)
        await probe.feed(round(7 - step * min(reading, 18), 2), "mg/L")
    assert probe.status == status


@pytest.mark.parametrize(("percent", "status"), [(5, "ok"), (24, "ok"), (26, "frozen")])
async def test_a_crash_that_sits_still_is_not_called_frozen(pond, percent, status):
    await jitter(pond, 1203)
    await pond.hold(millivolts(percent), 3 * 3600, every=900)
    assert (pond.status, "low_oxygen" in alarms(pond)) == (status, True)


@each_interruption
async def test_a_leap_to_the_converter_s_ceiling_is_withheld_until_it_is_over(home, pond, how):
    await jitter(pond, 1203)
    await pond.feed(3300)
    await interrupt(pond, how)
    await jitter(pond, 3300, readings=5)
    await home.wait(minutes=50)
    await pond.feed(3300)
    assert (pond.saturation, pond.status, home.repairs) == ("unknown", "jumped", {("jumped", "Pond")})
    await pond.feed(1203)
    assert (pond.saturation, pond.status, home.repairs) == (pytest.approx(80, abs=0.1), "uncertain", set())
    await pond.feed(1204)
    assert pond.status == "ok"


@pytest.mark.parametrize("percent", [100, 220])
async def test_a_logger_that_returns_far_higher_gives_no_all_clear_until_it_moves(home, percent):
    pond = await measured_pond(home, 35)
    await jitter(pond, millivolts(35))
    await pond.feed("unavailable")
    await home.wait(hours=4)
    await pond.hold(millivolts(percent), 600, every=120)
    assert (pond.status, alarms(pond)) == ("jumped", {"low_oxygen", "unwatched"})
    await jitter(pond, millivolts(percent - 0.2), readings=2)
    assert (pond.status, alarms(pond), home.repairs) == ("ok", set(), set())


async def test_only_the_owner_s_word_makes_a_leap_true(home, pond):
    await jitter(pond, 1203)
    await pond.feed(millivolts(150))
    with pytest.raises(ServiceValidationError) as refusal:
        await pond.record(reference=80, unit="%")
    assert refusal.value.translation_key == "no_signal"
    await (await pond.open("calibrate_air")).close()
    await pond.hold(millivolts(150), 200, every=50)
    assert pond.status == "jumped"
    await (await Dialog.repair(home.hass, "jumped", pond)).submit()
    assert (pond.saturation, pond.status) == (pytest.approx(150, abs=0.1), "ok")


async def test_a_calibration_says_anew_what_a_signal_that_leapt_means(home, pond):
    await jitter(pond, 1203)
    await pond.feed(2406)
    await home.wait(minutes=1)
    await pond.act("record_service", kind="new_membrane")
    await pond.record(air=[3000], zero=[30])
    await pond.hold(2406, 10)
    assert (pond.saturation, pond.status) == (pytest.approx(80, abs=0.1), "ok")


@pytest.mark.parametrize(("every", "in_air"), [(10, 100), (20, 100), (60, 100), (60, 112)])
async def test_a_probe_that_is_lifted_out_of_poor_water_does_not_end_the_alarm(home, every, in_air):
    pond = await measured_pond(home, 35)
    await jitter(pond, millivolts(35))
    for seconds in range(every, 121, every):
        await pond.hold(millivolts(in_air - (in_air - 35) * math.exp(-seconds / 30)), every, every)
    await jitter(pond, millivolts(in_air), readings=25)
    assert (pond.status, alarms(pond)) == ("check_position", {"low_oxygen", "unwatched"})
    await pond.hold(millivolts(33), 240, every=60)
    assert (pond.status, alarms(pond), home.repairs) == ("ok", {"low_oxygen"}, set())


async def test_a_probe_that_is_rinsed_and_left_by_the_sink_waits_for_its_owner(home, pond):
    await pond.feed(millivolts(92))
    dialog = await (await pond.open("calibrate_full")).submit()
    await pond.hold(1500, 150)
    await (await dialog.refresh()).submit()
    await pond.hold(15, 150)
    await (await dialog.refresh()).choose("save")
    await dialog.close()
    await pond.hold(15, 30)
    assert home.repairs == {("check_position", "Pond")}
    await pond.hold(1500, 3 * 3600, every=900)
    assert (pond.status, alarms(pond)) == ("check_position", {"unwatched"})
    await press(pond, "back_in_the_water")
    assert (pond.status, alarms(pond)) == ("settling", {"unwatched"})
    await pond.hold(millivolts(92), 120, every=60)
    assert (pond.status, alarms(pond), home.repairs) == ("ok", set(), set())


async def test_any_fall_and_an_afternoon_far_above_saturation_pass(pond):
    await jitter(pond, 1203)
    for percent, after in [*((80 + 20 * step, 600) for step in range(1, 10)), (150, 1), (0, 1), (255, 1), (30, 1)]:
        await pond.hold(millivolts(percent), after, after)
        assert (pond.saturation, pond.status) == (pytest.approx(percent, abs=0.5), "ok")


async def test_a_logger_that_hangs_while_its_thermometer_fails_is_frozen_until_both_are_mended(home):
    probe = await measured_pond(home, temperature=25)
    await jitter(probe, 1203)
    await report(home, temperature=-127)
    await probe.hold(1203, 2400, every=300)
    assert probe.status == "frozen"
    await probe.feed(1204)
    assert probe.status == "temperature_unavailable"
    await report(home, temperature=25)
    await probe.feed(1205)
    assert probe.status == "ok"


async def test_a_frozen_signal_gives_no_calibration_point(home, pond):
    await jitter(pond, 1203)
    await pond.hold(1210, 45 * 60, every=300)
    with pytest.raises(ServiceValidationError):
        await pond.record(reference=80, unit="%")
    dialog = await (await pond.open("calibrate_air")).submit()
    await pond.hold(1210, 960, every=60)
    assert (await dialog.refresh()).step == "air"
    assert dialog.error
    assert len(await pond.calibrations()) == 1


@pytest.fixture
async def reef(home):
    probe = await add_meter(home, 8.2, "pH", "ph_meter")
    await probe.record(samples=[7, 10], references=[7, 10])
    return probe


async def test_a_ph_that_settles_and_stays_put_is_normal(home, reef):
    for reading in range(80):
        await home.wait(minutes=5)
        await reef.feed(round(8.2 - min(reading, 20) / 100, 2), "pH")
    assert (reef.number("ph"), reef.status) == (pytest.approx(8, abs=0.01), "ok")


@pytest.mark.parametrize(
    ("value", "minutes", "status"),
    [
        (7.0, 0, "jumped"),
        (9.4, 0, "jumped"),
        (7.5, 0, "ok"),
        (0, 0, "out_of_range"),
        (-9999, 0, "invalid"),
        (8.2, 40, "frozen"),
    ],
)
async def test_an_electrode_passes_the_same_gate(home, reef, value, minutes, status):
    await jitter(reef, 8.2, 0.01, "pH")
    await reef.feed(value, "pH")
    for _ in range(minutes // 5):
        await home.wait(minutes=5)
    await interrupt(reef, "restart")
    assert (reef.status, reef.state("ph") == "unknown") == (status, status != "ok")


@pytest.mark.parametrize("saved", [False, True])
async def test_a_logger_that_stuck_at_its_limit_during_a_calibration_is_not_believed_after_it(home, pond, saved):
    await jitter(pond, millivolts(80))
    await press(pond, "calibrate")
    if saved:
        await pond.record(air=[1500])
    await pond.hold(3300, 60)
    await press(pond, "back_in_the_water")
    await pond.hold(3300, 600, 30)
    await home.restart()
    await pond.hold(3300, 60, 30)
    assert (pond.status, pond.saturation) == ("jumped", "unknown")

    await jitter(pond, 3291, readings=2)
    assert (pond.status, pond.saturation) == ("ok", pytest.approx(220.6, abs=0.5))


@pytest.mark.parametrize("restart", [False, True])
async def test_a_signal_that_stood_still_while_nothing_watched_must_move_to_end_the_alarm(home, restart):
    probe = await measured_pond(home, temperature=25)
    for step in range(20):
        await probe.hold(1203 + step, 300, 300)
    await report(home, temperature="unavailable")
    await probe.hold(1222, 2100, 300)
    await report(home, temperature=25)
    if restart:
        await home.restart()
    await probe.hold(1222, 300, 300)
    assert (probe.status, alarms(probe)) == ("frozen", {"unwatched"})

    await probe.hold(1223, 300, 300)
    assert (probe.status, alarms(probe)) == ("ok", set())


@pytest.mark.parametrize("outage", ["unavailable", 3300, 30000])
@pytest.mark.parametrize("restart", [False, True])
async def test_a_logger_that_comes_back_hung_on_a_new_value_gives_no_all_clear(home, pond, outage, restart):
    await jitter(pond, 1203)
    await pond.hold("unavailable", 7200, every=3600)
    await pond.hold(outage, 900, every=300)
    await pond.hold(1190, 300, every=300)
    if restart:
        await home.restart()
    await pond.hold(1190, 900, every=300)
    assert (pond.status, alarms(pond)) == ("uncertain", {"unwatched"})
    await pond.hold(1191, 30, every=30)
    assert (pond.status, alarms(pond)) == ("ok", set())


@pytest.mark.parametrize(("noise", "percent", "expected"), [(0, 79, set()), (2, 24, {"low_oxygen"})])
async def test_one_value_ends_an_outage_if_the_signal_is_not_expected_to_move(pond, noise, percent, expected):
    await jitter(pond, 1203, noise)
    await pond.hold("unavailable", 900, every=300)
    await pond.hold(millivolts(percent), 60, every=30)
    assert (pond.status, alarms(pond)) == ("ok", expected)


@pytest.mark.parametrize(("percent", "status"), [(154, "ok"), (156, "jumped")])
async def test_a_rise_is_judged_in_percent_and_only_once_for_each_measurement(home, percent, status):
    pond = await measured_pond(home, 120)
    await jitter(pond, millivolts(120), 0.1)
    await home.wait(minutes=1)
    await pond.feed(millivolts(percent))
    assert pond.status == status


async def test_the_first_part_of_a_leap_ends_no_alarm(home):
    pond = await measured_pond(home, 50)
    await jitter(pond, millivolts(50))
    await pond.hold(millivolts(75), 30, every=30)
    await home.wait(minutes=2)
    assert (pond.status, alarms(pond)) == ("ok", {"low_oxygen"})
    await pond.hold(millivolts(75.1), 300, every=300)
    assert alarms(pond) == set()


async def test_a_probe_that_leaps_into_air_is_doubted_from_its_first_reading_there(home):
    pond = await measured_pond(home, 35)
    await jitter(pond, millivolts(35))
    await pond.feed(millivolts(100))
    assert (pond.status, pond.saturation) == ("check_position", pytest.approx(100, abs=0.1))
    with pytest.raises(ServiceValidationError):
        await pond.record(reference=35)
