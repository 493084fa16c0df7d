"""A pH probe, from the first dialog to its value, on a phone."""

import pytest

from demo.owner import set_poll_interval, wait_for_probe
from simulator import Electrode, Tank, Thermometer

from .dialogs import PHONE
from .pond import RESPONSE_TIME, BriskLogger, stored_calibrations


async def test_two_cold_buffers_on_an_inverting_board_give_a_warm_tank_s_ph(instance, page, dialog, console_errors):
    client = instance.client
    # Far from 7, where leaving out the temperature of the buffers or the tank would cost more than is allowed.
    tank = Tank(temperature=26, ph=8.4)
    electrode = Electrode("inverting", tank, response_time=RESPONSE_TIME, offset=14, slope=0.95)
    await page.set_viewport_size(PHONE)
    async with BriskLogger({"pH Raw": electrode, "Water Temp": Thermometer(tank, tied_to=electrode)}) as logger:
        await dialog.add_logger(logger)
        await dialog.field("Name").fill("Reef")
        await dialog.choose_kind("pH: a board’s volts or counts, such as DFRobot Gravity or PH-4502C")
        await dialog.press("Next")
        await dialog.sees("The water", "water")
        await dialog.press("Advanced")
        await dialog.field("Response time").fill(str(RESPONSE_TIME))
        await dialog.picture("water-advanced")
        await dialog.press("Submit")
        await dialog.sees("The probe is added", "added")
        reef = await wait_for_probe(client, "Reef")
        await set_poll_interval(client, reef.entry_id, 1)

        await dialog.press("Calibrate now, in two buffers")
        for number, buffer in enumerate(("10.01", "7.00"), start=1):
            await dialog.sees(f"Step {number} of 2", f"buffer-{buffer}")
            electrode.move(buffer, temperature=18)
            await dialog.pick("Buffer", buffer)
            await dialog.press("Measure")
        await dialog.save_and_put_back(electrode)

        (saved,) = await stored_calibrations(client, reef)
        assert [(point["reference"], point["temperature"]) for point in saved["points"]] == [(10.01, 18), (7, 18)]
        value = await client.wait_for_state("sensor.reef_ph")
        assert float(value["state"]) == pytest.approx(8.4, abs=0.03)
        assert value["attributes"]["device_class"] == "ph"
        await page.goto(f"/config/devices/device/{reef.device_id}")
        await page.get_by_text("8.4").or_(page.get_by_text("8.3")).first.wait_for()
        await dialog.picture("device")
        assert console_errors == []

        await page.close()
        tank.ph = 8.2
        await instance.restart()
        assert float((await client.wait_for_state("sensor.reef_ph"))["state"]) == pytest.approx(8.2, abs=0.03)
    assert instance.problems() == []
