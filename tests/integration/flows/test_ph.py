"""A pH probe, from adding it to its entities, through the same dialogs and actions as an oxygen probe."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from custom_components.probe_drift.diagnostics import async_get_config_entry_diagnostics
from simulator import Electrode, Tank

from ..dialogs import Dialog
from ..poolside import Poolside

KINDS = {
    "falling": "ph_board",
    "inverting": "ph_board",
    "millivolts": "ph_electrode",
    "meter": "ph_meter",
    "compensated_meter": "ph_meter_compensated",
}


async def add(home, board="inverting"):
    await home.set("sensor.water", 26, "°C")
    electrode = Electrode(board, Tank(temperature=26, ph=8.2), offset=9, slope=0.96)
    electrode.buffer_temperature = 18
    thermometer = {"source": "entity", "entity_id": "sensor.water"}
    return await Poolside.add(home, electrode, "Reef", probe_type=KINDS[board], temperature=thermometer)


async def calibrated(home, board="inverting", buffers=("7.00", "10.01")):
    reef = await add(home, board)
    await reef.do("start")
    for buffer in buffers:
        await reef.measure(buffer, reference=float(buffer), temperature=18)
    await reef.do()
    await reef.put_back()
    return reef


async def type_in(dialog, reef, buffer, called=None):
    signal = reef.simulated.signal_at(reef.simulated.tank.clock(), buffer)
    return await dialog.submit(signal=signal, temperature=18, **({"standard": called} if called else {}))


@pytest.mark.parametrize(
    ("board", "buffers"),
    list(
        zip(
            KINDS,
            [("7.00", "10.01"), ("10.01", "4.01"), ("6.86", "9.18"), ("4.01", "7.00"), ("9.18", "6.86")],
            strict=True,
        )
    ),
)
async def test_two_cool_buffers_give_a_warm_tank_s_ph(home, board, buffers):
    reef = await calibrated(home, board, buffers)
    assert (reef.probe.number("ph"), reef.probe.status) == (pytest.approx(8.2, abs=0.03), "ok")
    assert abs(reef.probe.number("ph") - 8.2) < reef.probe.number("ph_uncertainty") < 0.1


async def test_its_entities_are_those_of_ph(home):
    reef = await calibrated(home)
    states = home.hass.states
    assert reef.probe.entity("ph").attributes["device_class"] == "ph"
    assert not [entity_id for entity_id in states.async_entity_ids() if "oxygen" in entity_id]
    assert (states.get("binary_sensor.reef_electrode").state, reef.probe.state("calibration_due")) == ("off", "off")
    (diagnosed,) = (await async_get_config_entry_diagnostics(home.hass, reef.probe.entry))["probes"]
    assert diagnosed["calibrations"][0]["kind"] == "buffer"
    assert "· Buffers · " in next(iter((await reef.probe.open("records")).labels("in_use").values()))


async def test_later_buffers_are_recognised_and_one_moves_the_offset(home):
    reef = await calibrated(home)
    await home.wait(days=30)
    reef.simulated.offset += 3
    await reef.soak(10)
    await reef.do("start")
    assert reef.probe.state("ph") == "unknown"
    await reef.measure("7.00", temperature=18)
    assert "The slope is at 100 %" in (await reef.do("save"))["message"]
    await reef.put_back()
    assert [point["reference"] for point in (await reef.probe.calibrations())[-1]["points"]] == [7.0]
    assert reef.probe.number("ph") == pytest.approx(8.2, abs=0.03)


async def test_a_first_buffer_must_be_named_and_tank_water_is_no_buffer(home):
    reef = await add(home)
    dialog = await reef.probe.open("calibrate_buffers")
    assert "Say which buffer" in (await dialog.submit()).error
    for text in ("seven", "nan", "700"):
        assert f"“{text}” is not a number" in (await dialog.submit(standard=text)).error
    await type_in(dialog, reef, "7.00", "7,00")
    assert ("Step 2 of 2" in dialog.text, dialog.suggested("temperature")) == (True, 18)
    await (await type_in(dialog, reef, "4.01", "4.01")).choose("save")
    await dialog.submit()
    dialog = await reef.probe.open("calibrate_buffer")
    assert "matches none of your buffers" in (await type_in(dialog, reef, "tank")).error


@pytest.mark.parametrize(
    ("points", "step", "words"),
    [
        ([("4.01", "4.01"), ("4.01", "7.00")], "refused", "same bottle twice"),
        ([("7.00", "4.01"), ("4.01", "7.00")], "refused", "mixed up"),
        ([("7.00", "7.00"), ("9.18", "10.01")], "surprise", "right bottle"),
        ([("4.01", "4.01"), ("10.01", "10.01"), ("7.00", "7.4")], "surprise", "not on one line"),
    ],
)
async def test_wrong_bottles_are_questioned(home, points, step, words):
    reef = await calibrated(home)
    dialog = await reef.probe.open("calibrate_buffers")
    for buffer, called in points:
        if dialog.step != "buffer":
            await dialog.choose("buffer")
        await type_in(dialog, reef, buffer, called)
    assert (dialog.step, words in dialog.text) == (step, True), dialog.text


async def test_a_handheld_meter_and_the_action_calibrate_it_too(home):
    reef = await add(home, "millivolts")
    await reef.probe.record(samples=[9, -162], buffers=[7, 10.01], temperature=25, days_ago=20)
    await reef.soak(10)
    await (await (await reef.probe.open("reference")).submit(reading=8.25, accuracy=0.02)).choose("save")
    assert reef.probe.number("ph") == pytest.approx(8.25, abs=0.02)
    with pytest.raises(ServiceValidationError, match="not for this kind of probe"):
        await reef.probe.record(air=[1500], zero=[0])


async def test_adding_one_leads_to_two_buffers(home):
    await home.set("sensor.reef_raw", 2.0, "V")
    dialog = await Dialog.probe(home.hass, await home.sensors_entry())
    await dialog.submit(channel="sensor.reef_raw", name="Reef", probe_type="ph_board")
    assert list(dialog.fields) == ["temperature", "advanced"]
    added = await (await dialog.submit(temperature={}, advanced={})).follow()
    assert added.menu == ["calibrate_buffers", "later"]
    assert "Step 1 of 2" in (await added.choose("calibrate_buffers")).text


@pytest.mark.parametrize("order", [(4, 7, 10), (10, 4, 7), (7, 10, 10, 4)])
async def test_three_typed_buffers_give_one_line_in_any_order_and_are_recognised_later(home, order):
    """A board with 682 counts at pH 4 and 518 at pH 7 reads 7.42 at 495."""
    await home.set("sensor.reef_raw", 495)
    probe = await home.add_probe(await home.sensors_entry(), "Reef", "sensor.reef_raw", "ph_board")
    counts = {4: 682, 7: 518, 10: 354}
    for named in (True, False):
        dialog = await probe.open("calibrate_buffers")
        for ph in order:
            if dialog.step != "buffer":
                await dialog.choose("buffer")
            await dialog.submit(signal=counts[ph], **({"standard": f"pH {ph}"} if named else {}))
        assert dialog.step == "review", dialog.error or dialog.text
        await (await dialog.choose("save")).submit()
        assert sorted(point["reference"] for point in (await probe.calibrations())[-1]["points"]) == [4, 7, 10]
    for _ in range(20):
        await home.wait(seconds=10)
        await probe.feed(495, None)
    assert probe.number("ph") == pytest.approx(7.42, abs=0.005)


async def test_the_same_bottle_does_not_pass_for_the_second_buffer(home):
    reef = await calibrated(home)
    dialog = await reef.probe.open("calibrate_buffers")
    await type_in(await type_in(dialog, reef, "7.00"), reef, "7.00")
    assert ("pH 7.00 buffer again" in dialog.error, "Step 2 of 2" in dialog.text) == (True, True)
    assert (await type_in(dialog, reef, "4.01")).step == "review"


async def test_a_bottle_that_was_misnamed_is_measured_again_under_its_right_name(home):
    reef = await calibrated(home)
    dialog = await reef.probe.open("calibrate_buffers")
    await type_in(await type_in(dialog, reef, "7.00"), reef, "9.18", "10.01")
    assert (await type_in(await dialog.choose("buffer"), reef, "9.18", "9.18")).step == "review"
    await dialog.choose("save")
    assert [point["reference"] for point in (await reef.probe.calibrations())[-1]["points"]] == [7.0, 9.18]


async def test_an_offset_that_has_leapt_is_questioned_in_an_electrode_s_words(home):
    reef = await calibrated(home)
    await home.wait(days=2)
    reef.simulated.offset += 33
    dialog = await type_in(await reef.probe.open("calibrate_buffer"), reef, "7.00", "7.00")
    assert (dialog.step, "the electrode has moved further than forecast" in dialog.text) == ("surprise", True)
    await dialog.choose("serviced")
    assert "new_membrane" not in dialog.fields["kind"]["selector"]["select"]["options"]
    for action, step in (("record_service", {}), ("calibrate", {"step": "maintained"})):
        with pytest.raises(ServiceValidationError, match="not for this kind of probe"):
            await reef.probe.act(action, kind="new_membrane", **step)


@pytest.mark.parametrize(
    ("probe_type", "unit", "samples", "signal", "ph"),
    [
        ("ph_board", "V", [1.5, 2.0307], 1.287, 8.26),
        ("ph_electrode", "mV", [0, 176.9], -100, 8.78),
        ("ph_meter", "pH", [7, 4.01], 8.14, 8.2),
        ("ph_meter_compensated", None, [7, 4.01], 8.2, 8.2),
    ],
)
async def test_a_cold_tank_is_compensated_once(home, probe_type, unit, samples, signal, ph):
    """By Nernst's law, an ideal electrode's slope at 10 °C is 283.15 / 298.15 of that at 25 °C."""
    await home.set("sensor.reef_raw", signal, unit)
    entry, cold = await home.sensors_entry(), {"source": "fixed", "value": 10}
    probe = await home.add_probe(entry, "Reef", "sensor.reef_raw", probe_type, temperature=cold)
    await probe.record(samples=samples, buffers=[7, 4.01], temperature=25)
    assert (probe.number("ph"), probe.status) == (pytest.approx(ph, abs=0.006), "ok")


@pytest.mark.parametrize(("in_seven", "percent", "step"), [(-15, "98.6", "review"), (15, "81.7", "surprise")])
async def test_a_weak_electrode_is_told_from_a_sound_one(home, in_seven, percent, step):
    probe = await home.add_sensor_probe("Reef", -60, probe_type="ph_electrode")
    dialog = await (await probe.open("calibrate_buffers")).submit(standard="7.01", signal=in_seven)
    await dialog.submit(standard="4.01", signal=160)
    assert (dialog.step, f"The slope is {percent} % of the ideal" in dialog.text) == (step, True)
    await (await dialog.choose("save")).submit()
    assert (("membrane_spent", "Reef") in home.repairs) == (step == "surprise")


@pytest.mark.parametrize(
    ("second", "words"), [({"signal": 0}, "end of the converter"), ({"signal": 30, "temperature": 42}, "is 42 °C")]
)
async def test_a_first_calibration_is_questioned_for_one_odd_point(home, second, words):
    probe = await home.add_sensor_probe("Reef", 400, probe_type="ph_board")
    dialog = await (await probe.open("calibrate_buffers")).submit(standard="7.00", signal=500)
    await dialog.submit(standard="10.01", **second)
    assert (dialog.step, words in dialog.text) == ("surprise", True)
