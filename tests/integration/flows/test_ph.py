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
    assert "“seven” is not a number" in (await dialog.submit(standard="seven")).error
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
    assert added.menu[0] == "calibrate_buffers"
    assert "Step 1 of 2" in (await added.choose("calibrate_buffers")).text
