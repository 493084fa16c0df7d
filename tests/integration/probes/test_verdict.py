"""What the owner is told of a calibration, of the correction's record, and of the probe's response time."""

import re
from datetime import datetime

import pytest
from homeassistant.util import dt as dt_util

from simulator import Probe as SimulatedProbe
from simulator import Tank

from ..poolside import Poolside


async def saved(probe, air):
    await probe.act("calibrate", step="start")
    await probe.act("calibrate", step="measure", signal=air)
    return (await probe.act("calibrate", step="save"))["message"]


async def with_history(home, signals):
    """Return a probe that gave these signals in air, a fortnight apart, the last a fortnight ago."""
    probe = await home.add_sensor_probe("Pond", raw=1000)
    for index, air in enumerate(signals):
        await probe.record(days_ago=14 * (len(signals) - index), air=[air] * 3, zero=[0] * 3, temperature=25)
    return probe


async def test_the_verdict_says_how_far_off_the_probe_was_with_and_without_correction(home):
    probe = await with_history(home, [1500, 1460, 1420, 1380, 1340])
    await probe.feed(1000)
    live = probe.saturation * 1300 / 1000
    message = await saved(probe, 1300)
    size, way = re.search(r"It was reading ([\d.]+) % (low|high)", message).groups()
    assert float(size) * (1 if way == "high" else -1) == pytest.approx(live - 100, abs=0.1)
    assert "The calibration is saved. Good." in message
    assert "it would have been 3 % low" in message
    assert "The membrane is at 87 %" in message
    due = dt_util.as_local(datetime.fromisoformat(probe.state("next_calibration")))
    assert f"Next due {due.day} {due:%B %Y}." in message
    assert "Drift correction helps on this probe" in (await probe.open()).text


async def test_the_score_says_so_when_the_correction_has_not_helped(home):
    probe = await with_history(home, [1500, 1470, 1440, 1410, 1380, 1380, 1380, 1380])
    falling_then_still = (await probe.open()).text
    assert "Checks so far: 7" in falling_then_still
    # Holding the last calibration was 2.0, 2.0, 2.1 and 2.1 % off, and then right three times.
    assert "against 1.2 % without it" in falling_then_still

    other = await home.add_sensor_probe("Tank")
    for index, air in enumerate([1500, 1500, 1500, 1500, 1430, 1430, 1430, 1430]):
        await other.record(days_ago=14 * (8 - index), air=[air] * 3, zero=[0] * 3, temperature=25)
    assert "has not helped on this probe" in (await other.open()).text


async def test_a_membrane_that_is_nearly_spent_is_called_so(home):
    probe = await with_history(home, [1500, 1400, 1300, 1200, 1100])
    assert "The membrane is nearly spent" in await saved(probe, 1000)


async def test_the_response_time_is_measured_and_sets_the_wait(home):
    quick = await Poolside.add(home, SimulatedProbe(tank=Tank(saturation=60), response_time=40))
    waits = []
    for _ in range(2):
        await quick.do("start")
        waits.append(await quick.measure("air"))
        await quick.do("save")
        await quick.put_back()
        assert quick.probe.number("response_time") == pytest.approx(40, rel=0.15)
    assert waits[1] < 0.75 * waits[0]
    await home.restart()
    assert quick.probe.number("response_time") == pytest.approx(40, rel=0.15)


async def test_a_probe_that_has_become_slow_is_waited_for_and_called_fouled(home):
    pond = await Poolside.add(home, SimulatedProbe(tank=Tank(saturation=60), response_time=40))
    assert "much slower" not in await pond.calibrate_in_air()
    await home.wait(days=10)
    await pond.soak(10)
    pond.simulated.response_time = 200
    assert "much slower" in await pond.calibrate_in_air()
    assert pond.probe.number("response_time") == pytest.approx(200, rel=0.15)
    assert pond.probe.saturation == pytest.approx(60, abs=0.7)


async def test_the_time_left_is_about_right(home):
    pond = await Poolside.add(home, SimulatedProbe(tank=Tank(saturation=60), response_time=150))
    await pond.do("start")
    pond.simulated.move("air")
    await pond.do("measure")
    await pond.soak(80)
    shown = pond.shown
    assert shown["curve"][0][1] < shown["curve"][-1][1]
    assert shown["seconds_left"] == pytest.approx(await pond.finish_measuring(), rel=0.5)
