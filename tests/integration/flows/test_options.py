"""The options that all probes share."""

import pytest

from simulator import Settable

from ..dialogs import Dialog
from ..fleet.watched import calibrate_ph, ph_probe


async def tolerances(home):
    dialog = await Dialog.options(home.hass, home.entries[0])
    await dialog.close()
    return {name: field["default"] for name, field in dialog.fields.items() if name.startswith("tolerance")}


async def test_only_the_tolerances_of_what_is_measured_are_asked_and_none_is_lost(home):
    await home.sensors_entry()
    assert await tolerances(home) == {"tolerance": 5}
    await home.set_options(tolerance=7)
    await ph_probe(home)
    assert await tolerances(home) == {"tolerance_ph": 0.1}
    await home.set_options(tolerance_ph=0.2)
    await home.add_sensor_probe("Pond")
    assert await tolerances(home) == {"tolerance": 7, "tolerance_ph": 0.2}


async def test_a_ph_probe_answers_to_its_own_tolerance(home, pond):
    reef, due = await ph_probe(home), pond.state("next_calibration")
    for number, offset in enumerate((0, 3, 1, 6, 3, 8, 12, 9), -7):
        await calibrate_ph(reef, -14 * number, offset)
    await home.set_options(tolerance_ph=0.5)
    assert reef.days_to_go == pytest.approx(14)
    await home.set_options(tolerance_ph=0.06)
    assert reef.days_to_go < 12
    assert pond.state("next_calibration") == due


async def test_the_longest_interval_cannot_be_the_shorter(home, pond):
    dialog = await (await Dialog.options(home.hass, pond.entry)).submit(interval=90, advanced={})
    assert "cannot be shorter" in dialog.error
    assert (await dialog.submit(interval=30, advanced={})).step == "created"


async def test_the_time_between_polls_is_each_loggers_own(home, pond, serve):
    logger = await home.add_logger(await serve({"DO": Settable(1000.0, "mV")}))
    await home.set_options(logger, scan_interval=600)
    await home.set_options(pond.entry, interval=10)
    assert logger.options == {**pond.entry.options, "interval": 10, "scan_interval": 600}
