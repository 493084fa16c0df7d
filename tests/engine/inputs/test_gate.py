import json
import math
from random import Random

import pytest

from probe_drift.inputs.freshness import Habits
from probe_drift.inputs.gate import CONDITIONS, Gate, Known
from probe_drift.inputs.jumps import Pace

MINUTE, HOUR, DAY = 60, 3600, 86400
USUAL = {"temperature": 26.0, "pressure": 1000.0, "salinity": 35.0}
each_condition = pytest.mark.parametrize("name", USUAL)


class Sensor:
    def __init__(self, name, first=None, **options):
        self.gate, self.condition, self.options, self.now = Gate(), CONDITIONS[name], options, 1.8e9
        self.usual = USUAL[name]
        self.known = self.report(self.usual if first is None else first)

    def report(self, value, after=0, **options):
        self.value, self.reported = value, self.now + after
        return self.wait(after, **options)

    def wait(self, seconds, **options):
        self.now += seconds
        return self.gate.judge(self.now, self.value, self.reported, self.condition, **self.options, **options)

    def repeat(self, value, minutes):
        return [self.report(value, 5 * MINUTE) for _ in range(minutes // 5)][-1]

    def jitter(self):
        noise = Random(1)
        for _ in range(40):
            self.report(self.usual + noise.gauss(0, 0.05), MINUTE)
        self.report(self.usual, MINUTE)

    def restart(self):
        self.gate = Gate.from_stored(json.loads(json.dumps(self.gate.as_stored())))


@pytest.mark.parametrize(
    ("name", "hours", "std", "doubtful"),
    [
        ("temperature", 0.5, 0, False),
        ("temperature", 4.5, 2, False),
        ("temperature", 4.6, 2.05, True),
        ("temperature", 24, 7, True),
        ("pressure", 12.5, 12, False),
        ("pressure", 12.6, 12.1, True),
        ("pressure", 1000, 14, True),
        ("salinity", 24.5, 2.4, False),
        ("salinity", 24.6, 2.41, True),
        ("salinity", 1000, 5, True),
    ],
)
def test_a_silent_sensor_grows_uncertain_and_then_doubtful(name, hours, std, doubtful):
    assert Sensor(name).wait(hours * HOUR) == (USUAL[name], pytest.approx(std), doubtful)


def test_a_temperature_is_given_up_after_a_day():
    assert Sensor("temperature").wait(DAY + 1) == (None, 7, True)


def test_a_thermometer_that_reports_only_changes_earns_patience():
    sensor = Sensor("temperature")
    sensor.report(26.5, 8 * HOUR)
    sensor.report(26, 8 * HOUR)
    assert sensor.wait(12 * HOUR) == Known(26)
    assert sensor.wait(5 * HOUR) == (26, 2.5, True)


@each_condition
def test_a_sensor_that_repeats_itself_in_steady_water_is_trusted(name):
    assert Sensor(name).repeat(USUAL[name], 30 * 60) == Known(USUAL[name])


@pytest.mark.parametrize(
    ("name", "known"), [("temperature", (None, 0)), ("pressure", (1000, 2)), ("salinity", (35, 0.2))]
)
def test_an_error_code_leaves_the_last_value_of_all_but_the_temperature(name, known):
    sensor = Sensor(name)
    assert sensor.report(None, 2 * HOUR) == (*known, True)
    assert sensor.report(sensor.usual + 1, MINUTE) == Known(sensor.usual + 1)


@each_condition
def test_a_replay_after_a_restart_refreshes_nothing(name):
    sensor = Sensor(name)
    before = sensor.wait(20 * HOUR)
    sensor.restart()
    assert before.std > 0
    assert sensor.report(sensor.usual) == before
    assert sensor.report(sensor.usual, MINUTE) == Known(sensor.usual)


@each_condition
def test_a_noisy_sensor_that_sticks_is_in_doubt_until_it_moves(name):
    sensor = Sensor(name)
    sensor.jitter()
    assert sensor.repeat(sensor.usual, 25) == Known(sensor.usual)
    sensor.restart()
    assert sensor.repeat(sensor.usual, 35) == (sensor.usual, sensor.condition.wander, True)
    assert sensor.report(sensor.usual + 0.01, MINUTE) == Known(sensor.usual + 0.01)


def test_a_smooth_thermometer_that_sticks_counts_as_silent():
    sensor = Sensor("temperature")
    for step in range(1, 21):
        sensor.report(26 - step / 16, 5 * MINUTE)
    assert sensor.repeat(24.75, 115) == Known(24.75)
    assert sensor.repeat(24.75, 35) == (24.75, 1, False)
    assert sensor.repeat(24.75, 125).doubtful


@pytest.mark.parametrize(("name", "wrong"), [("temperature", 14), ("pressure", 760), ("salinity", 0.3)])
def test_after_a_jump_the_interval_holds_both_values_across_a_restart(name, wrong):
    sensor = Sensor(name)
    sensor.report(wrong, MINUTE)
    sensor.restart()
    known = [sensor.report(wrong + minute % 2 / 10, MINUTE) for minute in range(1, 61)][-1]
    assert (known.value, known.doubtful) == (sensor.usual, True)
    assert 1.96 * known.std == pytest.approx(1.18 * (sensor.usual - wrong), rel=0.01)
    assert sensor.report(sensor.usual, MINUTE) == Known(sensor.usual)


@pytest.mark.parametrize(("name", "std"), [("temperature", 2), ("salinity", 0.4)])
def test_a_zero_says_nothing_about_the_water(name, std):
    assert Sensor(name).repeat(0, 240) == (USUAL[name], std, True)


def test_a_thermometer_that_begins_with_zero_is_believed_when_it_moves():
    sensor = Sensor("temperature", first=0)
    assert (sensor.known.value, sensor.gate.jumps.doubted) == (None, 0)
    assert sensor.report(26, MINUTE) == Known(26)
    assert Sensor("salinity", first=0).known == Known(0)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("temperature", [4 - tenth / 10 for tenth in range(45)]),
        ("pressure", [1030 - 1.5 * step for step in range(50)]),
        ("salinity", [30 - step for step in range(31)]),
    ],
)
def test_frost_a_storm_and_a_flood_pass(name, values):
    sensor = Sensor(name, first=values[0])
    assert [sensor.report(value, 15 * MINUTE) for value in values] == [Known(value) for value in values]


@each_condition
def test_a_sensor_may_sleep_with_its_logger(name):
    sensor = Sensor(name, sleep=2 * HOUR)
    for _ in range(3):
        sensor.report(None, 10)
        assert sensor.wait(2.9 * HOUR) == Known(sensor.usual)
        sensor.report(sensor.usual)
    assert sensor.report(None, 3 * HOUR).doubtful


def test_sleep_does_not_excuse_a_jump():
    sensor = Sensor("temperature", sleep=HOUR)
    sensor.report(0, 10)
    assert sensor.report(None, 10).doubtful


def test_a_thermometer_may_go_into_a_cold_jar_and_come_back():
    sensor = Sensor("temperature")
    assert sensor.report(6, MINUTE, away=True) == Known(6)
    assert sensor.wait(30 * MINUTE, away=True) == Known(6)
    assert sensor.report(26, MINUTE) == Known(26)


def test_what_a_thermometer_said_while_it_was_away_counts_on_its_return():
    sensor = Sensor("temperature")
    sensor.report(23, 12 * HOUR, away=True)
    assert sensor.wait(MINUTE) == Known(23)


@pytest.mark.parametrize(
    ("name", "first", "value"),
    [("temperature", 26, 5.9), ("temperature", 8, 0), ("pressure", 1000, 760), ("salinity", 35, 20)],
)
def test_a_calibration_excuses_no_fault(name, first, value):
    known = Sensor(name, first).report(value, MINUTE, away=True)
    assert (known.value, known.doubtful) == (first, True)


@pytest.mark.parametrize("fault", ["silent", "frozen", "jumped"])
def test_a_calibration_clears_no_doubt(fault):
    sensor = Sensor("temperature")
    sensor.jitter()
    sensor.repeat(14 if fault == "jumped" else 26, 60 if fault == "frozen" else 5)
    assert sensor.wait(5 * HOUR if fault == "silent" else 0, away=True).doubtful


def test_what_a_cold_logger_gives_neither_counts_as_noise_nor_hides_a_freeze():
    gate, noise, habits = Gate(), Random(1), Habits(warm_up=5)
    for wake in range(60):
        now = 1.8e9 + 600 * wake
        gate.add(now, 0, now, habits)
        assert gate.add(now + 5, noise.gauss(1200, 2) if wake < 40 else 1200, now + 5, habits)
        assert not gate.add(now + 10, None, now + 10, habits)
    assert gate.flat_line.noise == pytest.approx(2, rel=0.4)
    assert gate.flat_line.frozen


def test_what_is_stored_does_not_change_afterwards():
    sensor = Sensor("temperature")
    stored = sensor.gate.as_stored()
    sensor.jitter()
    assert stored["flat_line"]["changes"] == []


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("jumps", "trusted", "26"),
        ("jumps", "trusted_at", None),
        ("flat_line", "changes", 3),
        ("flat_line", "changes", [1, None]),
        ("freshness", "unheard_of", math.pi),
    ],
)
def test_a_damaged_gate_is_refused_by_name(part, key, value):
    stored = Gate().as_stored()
    stored[part][key] = value
    with pytest.raises(TypeError, match=key):
        Gate.from_stored(stored)


def test_the_water_also_moves_on_while_a_jump_is_in_doubt():
    assert Sensor("temperature").repeat(14, 600) == (26, pytest.approx(math.hypot(5, 0.6 * 12)), True)


def test_a_sleep_that_nobody_stated_is_learned_and_counts_as_standing_still():
    gate = Gate()
    for wake in range(6):
        now = 1.8e9 + 900 * wake
        gate.add(now, 1200, now)
        gate.add(now + 10, None, now + 10)
    assert gate.flat_line.held == 300 + 4 * 900


def test_a_gate_can_be_restored_after_a_glitch():
    gate, pace = Gate(), Pace.steady(30, 5, falls_are_real=True)
    for second, level in enumerate((80, 0, 80)):
        gate.jumps.add(1.8e9 + second, level, pace)
    assert Gate.from_stored(json.loads(json.dumps(gate.as_stored()))).jumps == gate.jumps
