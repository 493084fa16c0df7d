"""A calibration belongs to its probe: buttons, actions and dialogs all drive the same one."""

import asyncio
from statistics import fmean

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.json import json_dumps

from custom_components.probe_drift.diagnostics import async_get_config_entry_diagnostics
from simulator import Probe as SimulatedProbe
from simulator import Tank

from ..dialogs import Dialog
from ..poolside import Poolside


@pytest.fixture
async def pond(home):
    """A calibrated probe in water at 70 %, which has lost a twentieth of its signal since."""
    simulated = SimulatedProbe(tank=Tank(saturation=70))
    pond = await Poolside.add(home, simulated)
    now = simulated.tank.clock()
    await pond.probe.record(air=[simulated.signal_at(now, "air")], zero=[simulated.signal_at(now, "zero")])
    await home.wait(days=14)
    simulated.air_signal *= 0.95
    await pond.soak(10)
    return pond


async def press(home, button):
    await home.hass.services.async_call("button", "press", {"entity_id": f"button.pond_{button}"}, blocking=True)


async def test_one_push_button_takes_a_whole_calibration(pond):
    assert pond.probe.saturation < 68
    assert "jar with a wet sponge" in (await pond.do())["message"]
    pond.simulated.move("air")
    assert (await pond.do())["step"] == "measuring"
    with pytest.raises(ServiceValidationError, match="no obvious next step"):
        await pond.do()
    assert pond.probe.status == "calibrating"
    assert await pond.finish_measuring() < 240
    assert "put it back" in (await pond.do())["message"]
    pond.simulated.move("tank")
    assert "once the signal has settled" in (await pond.do())["message"]
    await pond.soak(300, every=15)
    assert (pond.probe.saturation, pond.probe.status) == (pytest.approx(70, abs=0.7), "ok")
    assert pond.shown["text"][-1]["key"] == "common.back_in_use"


async def test_the_device_s_buttons_begin_and_end_a_calibration(home, pond):
    await press(home, "calibrate")
    assert (pond.step, pond.probe.status) == ("place", "calibrating")
    pond.simulated.move("air")
    await pond.do("measure")
    await pond.soak(30)
    await press(home, "calibrate")
    assert pond.step == "measuring"
    pond.simulated.move("tank")
    await press(home, "back_in_the_water")
    await pond.soak(300, every=15)
    assert (pond.step, pond.probe.status, len(await pond.probe.calibrations())) == (None, "ok", 1)


@pytest.mark.parametrize("interruption", ["reload", "restart"])
@pytest.mark.parametrize("moment", ["between points", "while measuring", "before saving"])
async def test_an_interruption_loses_no_point(home, pond, interruption, moment):
    async def interrupt_if(now):
        if now == moment:
            await (home.restart() if interruption == "restart" else home.reload(pond.probe.entry))
            await pond.soak(5)
            assert pond.probe.saturation == "unknown"

    await pond.do("start", method="calibrate_full")
    await pond.measure("air")
    await interrupt_if("between points")
    assert (pond.shown["number"], pond.shown["count"]) == (2, 2)
    pond.simulated.move("zero")
    await pond.do("measure")
    await pond.soak(20)
    await interrupt_if("while measuring")
    await pond.finish_measuring()
    await interrupt_if("before saving")
    await pond.do("save")
    await pond.put_back()
    assert [each["kind"] for each in await pond.probe.calibrations()] == ["zero_and_air"] * 2
    assert (pond.probe.saturation, pond.probe.status) == (pytest.approx(70, abs=0.7), "ok")


async def test_after_a_long_outage_a_point_is_not_measured_wherever_the_probe_may_be(home, pond):
    await pond.do("start")
    await pond.do("measure")
    await home.restart(meanwhile=lambda: home.freezer.tick(3600))
    await pond.soak(200, every=10)
    assert pond.step in ("place", None)
    assert len(await pond.probe.calibrations()) == 1


async def test_it_measures_with_no_dialog_open_and_is_continued_in_another(home, pond):
    first = await pond.probe.open("calibrate_air")
    pond.simulated.move("air")
    await first.submit()
    await first.close()
    await pond.finish_measuring()
    assert ("check_position", "Pond") in home.repairs

    second = await pond.probe.open()
    assert second.menu[:2] == ["continue", "back_in_water"]
    assert (await second.choose("continue")).step == "review"
    await pond.do("save")
    assert (await second.choose("discard")).step == "put_back"
    assert len(await pond.probe.calibrations()) == 2
    assert (await pond.probe.open("back_in_water")).step == "back_in_water"
    assert (await second.submit()).step == "calibration_saved"


async def test_a_dialog_that_has_fallen_behind_shows_where_things_stand(pond):
    dialog = await pond.probe.open("calibrate_full")
    await pond.do("measure", signal=1.42)
    assert (await dialog.submit(signal=9.0)).step == "zero"
    assert (await dialog.refresh()).step == "zero"
    await (await dialog.submit(signal=0.015)).choose("save")
    assert [point["samples"] for point in (await pond.probe.calibrations())[-1]["points"]] == [[1.42], [0.015]]


async def test_a_forgotten_calibration_says_so_within_a_quarter_of_an_hour(home, pond):
    await pond.do("start")
    await pond.measure("air")
    await pond.soak(12 * 60, every=60)
    assert ("check_position", "Pond") in home.repairs
    await pond.soak(3600, every=300)
    assert pond.probe.status == "check_position"
    assert pond.step == "review"


async def test_unsaved_points_wait_a_day_once_the_probe_is_back(home, pond):
    await pond.do("start")
    await pond.measure("air")
    pond.simulated.move("tank")
    await pond.soak(1200, every=60)
    assert (pond.probe.status, pond.step) == ("ok", "review")
    await pond.soak(26 * 3600, every=3600)
    assert pond.step is None


async def test_a_questioned_calibration_is_never_the_obvious_step(pond):
    await pond.do("start")
    response = await pond.do("measure", signal=2.0)
    assert "not what was expected" in response["message"]
    assert not any(button["primary"] for button in pond.shown["buttons"])
    assert {"step": "maintained", "kind": "new_membrane"} in response["choices"]
    with pytest.raises(ServiceValidationError, match="no obvious next step"):
        await pond.do()
    await pond.do("maintained", kind="new_membrane")
    await pond.do()
    assert [job["kind"] for job in (await pond.probe.act("get_calibrations"))["services"]] == ["new_membrane"]


async def test_a_refused_calibration_cannot_be_saved_but_can_be_redone(pond):
    await pond.do("start")
    assert "zero" in (await pond.do("measure", signal=0.015))["message"]
    assert pond.shown["tone"] == "bad"
    with pytest.raises(ServiceValidationError):
        await pond.do("save")
    await pond.do("redo")
    await pond.do("measure", signal=1.42)
    await pond.do("redo", point="zero")
    await pond.do("measure", signal=0.015)
    await pond.do("save")
    assert (await pond.probe.calibrations())[-1]["kind"] == "zero_and_air"


async def test_steps_out_of_turn_or_for_another_probe_are_refused(pond):
    for step, fields, reason in [
        ("save", {}, "not at that step"),
        ("start", {"method": "calibrate_buffers"}, "not for this kind of probe"),
    ]:
        with pytest.raises(ServiceValidationError, match=reason):
            await pond.do(step, **fields)
    await pond.do("start")
    await pond.do("measure", signal=1.42)
    with pytest.raises(ServiceValidationError, match="not for this kind of probe"):
        await pond.do("redo", point="buffer")


async def test_maintenance_begun_in_a_dialog_is_finished_by_actions(pond):
    await (await pond.probe.open("service")).submit(kind="new_electrolyte", air_first=False)
    assert pond.step == "maintenance"
    assert (await pond.do())["step"] == "recalibrate"
    await pond.do()
    await pond.measure("air")
    await pond.do()
    await pond.put_back()
    assert (pond.probe.saturation, pond.probe.status) == (pytest.approx(70, abs=0.5), "ok")


async def test_an_unsettled_point_is_offered_again_first(pond):
    await pond.do("start")
    await pond.do("measure")
    for step in range(31):
        await pond.home.wait(seconds=30)
        await pond.probe.feed(1.2 + 0.008 * step, "V")
    assert [button["data"]["step"] for button in pond.shown["buttons"]] == ["redo", "accept", "discard"]
    assert (await pond.do("accept"))["step"] == "review"


@pytest.mark.parametrize("view", ["dialog", "action", "measuring"])
async def test_points_from_another_signal_are_never_saved(home, pond, view):
    dialog = await pond.probe.open("calibrate_air")
    await dialog.submit(**({} if view == "measuring" else {"signal": 1.42}))
    await home.set("sensor.other", 1.0, "V")
    await (await pond.probe.open("source")).submit(channel="sensor.other", scale="same")
    if view == "dialog":
        assert (await dialog.choose("save")).step == "rewired"
    elif view == "action":
        with pytest.raises(HomeAssistantError, match="moved to another signal"):
            await pond.do("save")
    else:
        await home.hass.async_block_till_done(wait_background_tasks=True)
        assert pond.shown["error"]["key"] == "exceptions.rewired.message"
    assert len(await pond.probe.calibrations()) == 1


async def test_a_calibration_waits_for_the_clock_to_be_set_right(home, pond):
    dialog = await pond.probe.open("calibrate_air")
    home.freezer.tick(-20 * 86400)
    assert "Set the clock right" in (await dialog.submit(signal=1.42)).error
    home.freezer.tick(20 * 86400 + 60)
    await (await dialog.submit()).choose("save")
    assert len(await pond.probe.calibrations()) == 2


@pytest.mark.parametrize("air", [1.401, 1.404, 1.407, 1.43])
async def test_a_sensor_that_drops_equal_values_still_settles(home, pond, air):
    await pond.do("start")
    await pond.do("measure")
    said = None
    for second in range(0, 400, 5):
        await home.wait(seconds=5)
        if (value := round(air - 0.4 * 50 ** (-second / 90), 2)) != said:
            await pond.probe.feed(said := value, "V")
    await pond.do("save")
    assert fmean((await pond.probe.calibrations())[-1]["points"][0]["samples"]) == pytest.approx(air, abs=0.006)


async def test_closing_a_dialog_that_was_left_behind_does_not_end_another_device_s_calibration(pond):
    laptop, phone = await pond.probe.open("calibrate_air"), await pond.probe.open("continue")
    await laptop.close()
    assert (pond.probe.status, (await phone.submit(signal=1.42)).step) == ("calibrating", "review")
    await pond.do("redo")
    await phone.close()
    await pond.soak(200, every=20)
    assert (pond.step, pond.probe.status) == ("place", "calibrating")
    assert ("check_position", "Pond") not in pond.home.repairs


@pytest.mark.parametrize("task", ["point", "maintenance"])
async def test_a_dialog_still_works_after_a_long_search_for_the_things(pond, task):
    dialog = await pond.probe.open("calibrate_air" if task == "point" else "service")
    if task == "maintenance":
        await dialog.submit(kind="new_membrane", air_first=False)
    await pond.soak(1800, every=60)
    assert (pond.step, pond.probe.status) == (None, "ok")
    await dialog.submit(**({"signal": 1.42} if task == "point" else {}))
    assert (dialog.step, pond.probe.status) == ("review" if task == "point" else "recalibrate", "calibrating")
    assert len((await pond.probe.act("get_calibrations"))["services"]) == (task == "maintenance")


async def test_answering_the_repair_keeps_a_result_that_waits_to_be_saved(home, pond):
    await pond.do("start")
    await pond.measure("air")
    await pond.soak(12 * 60, every=60)
    pond.simulated.move("tank")
    await (await Dialog.repair(home.hass, "check_position", pond.probe)).submit()
    assert (await (await pond.probe.open("continue")).choose("save")).step == "calibration_saved"
    await pond.soak(300, every=15)
    assert (pond.probe.saturation, pond.probe.status) == (pytest.approx(70, abs=0.7), "ok")


@pytest.mark.parametrize(("other", "step"), [("back_in_water", None), ("start", "place"), ("discard", "put_back")])
async def test_a_step_on_another_device_waits_for_a_save(pond, other, step):
    await pond.do("start")
    await pond.do("measure", signal=1.42)
    act = pond.probe.act
    await asyncio.gather(act("calibrate", step="save"), act("calibrate", step=other, method="calibrate_air"))
    assert (pond.step, len(await pond.probe.calibrations())) == (step, 2)


@pytest.mark.parametrize("measuring", [False, True])
async def test_a_calibration_without_points_follows_its_probe_to_another_signal(home, pond, measuring):
    await pond.do("start")
    if measuring:
        await pond.do("measure")
    await home.set("sensor.other", 1.0, "V")
    await (await pond.probe.open("source")).submit(channel="sensor.other", scale="same")
    await home.hass.async_block_till_done(wait_background_tasks=True)
    await pond.do("measure", signal=1.42)
    await pond.do("save")
    assert len(await pond.probe.calibrations()) == 2


@pytest.mark.parametrize("measured", [[], [1.42]], ids=["first point", "second point"])
async def test_turning_to_the_other_point_while_measuring_loses_neither(pond, measured):
    await pond.do("start", method="calibrate_full")
    for signal in measured:
        await pond.do("measure", signal=signal)
    await pond.do("measure")
    await pond.do("redo", point="air" if measured else "zero")
    for signal in (1.43, 0.01) if measured else (0.01, 1.43):
        await pond.do("measure", signal=signal)
    await pond.do("save")
    points = (await pond.probe.calibrations())[-1]["points"]
    assert {point["kind"]: point["samples"] for point in points} == {"air": [1.43], "zero": [0.01]}


async def test_diagnostics_show_a_calibration_under_way_without_its_notes(home, pond):
    dialog = await (await pond.probe.open("service")).submit(kind="cleaned", air_first=True, note="private")
    await dialog.submit(signal=1.42, note="private too")
    (diagnosed,) = (await async_get_config_entry_diagnostics(home.hass, pond.probe.entry))["probes"]
    assert (diagnosed["run"]["step"], "private" in json_dumps(diagnosed)) == ("review", False)
