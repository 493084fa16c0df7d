"""reef-pi's stored readings, and what it measures on request."""

from datetime import UTC, datetime

import pytest

from custom_components.probe_drift.loggers import Caution, Fault, Reading
from simulator import ManualClock, Settable

from .rigs import more_requests, sampling, until

STORED, MEASURED = "phprobes/1/readings", "phprobes/1"


async def test_a_probe_that_it_polls_is_listed_and_read_without_a_measurement(build):
    rig = await build("reef_pi", {"Reef": Settable(4.06, "pH")}, gain=2)
    stored, measured = await rig.logger.list_channels()
    assert (stored.key, stored.quantity, stored.reading) == (STORED, "ph", Reading(8.12, "pH"))
    assert (measured.key, measured.reading.caution) == (MEASURED, Caution.COLLISION)
    assert await rig.values() == {"Reef": 8.12}
    assert rig.device.collisions_risked == 0


@pytest.mark.parametrize(("polling", "caution"), [(True, Caution.COLLISION), (False, None)])
async def test_a_measured_probe_keeps_its_raw_scale_and_is_flagged_while_it_polls(build, polling, caution):
    rig = await build("reef_pi", {"DO": Settable(11857, None), "Broken": Settable(0)}, polling=polling, gain=2)
    good, broken = (await rig.logger.read([MEASURED, "phprobes/2"])).values()
    assert (good.value, good.caution, broken.fault) == (11857, caution, Fault.INVALID)


async def test_a_stored_reading_goes_stale_by_its_own_clock_also_for_a_new_driver(build):
    clock = ManualClock(datetime(2026, 12, 31, 23, 59, 59, tzinfo=UTC).timestamp())
    rig = await build("reef_pi", {"DO": Settable(7.5)}, clock=clock)
    await rig.values()
    rig.device.stalled = True
    clock.now += 125
    assert await rig.values() == {"DO": 7.5}
    clock.now += 60
    rig.logger = rig.connect(rig.device.login)
    assert (await rig.readings())["DO"].fault is Fault.STALE
    rig.device.stalled = False
    assert await rig.values() == {"DO": 7.5}
    rig.device.polling = False
    assert await rig.values() == {"DO": None}


@pytest.mark.parametrize(("now", "value"), [("Fri Jan 1 00:00:20", 7.5), ("Thu Dec 31 23:59:20", 7.5), ("", None)])
async def test_an_older_clock_tells_no_year(canned, now, value):
    pages = {
        "/api/info": {"version": "4.1", "current_time": now},
        "/api/phprobes": [{"id": "1", "enable": True, "period": 5}],
        f"/api/{STORED}": {"current": [{"value": 7.5, "time": "Dec-31-23:59, 2026"}]},
    }
    _, logger = await canned("reef_pi", pages)
    assert (await logger.read([STORED]))[STORED].value == value


async def test_a_stored_reading_is_one_sample(build):
    rig = await build("reef_pi", {"DO": Settable(7.5)})
    await rig.values()
    rig.device.stalled = True
    async with sampling(rig.logger, STORED) as values:
        await more_requests(rig.device, 12)
        assert values == [7.5]
        rig.device.stalled = False
        await until(lambda: len(values) > 2)


@pytest.mark.parametrize("degrees", [0, None])
async def test_a_thermometer_may_read_zero_since_a_failed_one_says_so(build, degrees):
    rig = await build("reef_pi", {"Pond": Settable(degrees, "°C")})
    assert await rig.values() == {"Pond": degrees}


async def test_a_change_of_temperature_scale_is_noticed_at_once(build):
    rig = await build("reef_pi")
    await rig.values()
    rig.device.channels["Water Temp"] = Settable(76.1, "°F")
    assert (await rig.readings())["Water Temp"] == Reading(76.1, "°F", resolution=0.01)


@pytest.mark.parametrize("thermometers", [(404, b"", {}), None, b"<html>"])
async def test_no_temperature_module_is_needed(canned, thermometers):
    pages = {"/api/phprobes": [{"id": 1}, {"id": "../x"}], "/api/phprobes/1/read": b"7.84\n", "/api/tcs": thermometers}
    _, logger = await canned("reef_pi", pages)
    assert [(channel.key, channel.reading.value) for channel in await logger.list_channels()] == [(MEASURED, 7.84)]
