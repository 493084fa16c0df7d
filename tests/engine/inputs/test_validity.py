import csv
import math

import numpy as np
import pytest

from probe_drift.inputs.validity import (
    FrozenWatch,
    has_sentinel,
    is_sentinel,
    plausible,
    plausible_pressure,
    plausible_salinity,
    plausible_temperature,
)
from probe_drift.oxygen.physics import pressure_at, solubility
from tests.engine.oxygen.logs import air, probe, read, record, zero
from tests.shared_data import shared_file

POLL = 30.0
HOUR = 120


def noisy(count, level=1480.0, noise=5.0, step=1.0, seed=0):
    return np.round((level + np.random.default_rng(seed).normal(0, noise, count)) / step) * step


def verdicts(*stretches, poll=POLL, **options):
    watch = FrozenWatch()
    return np.array([watch.add(i * poll, float(v), **options) for i, v in enumerate(np.concatenate(stretches))])


@pytest.mark.parametrize(
    "value", [-9999, -9999.0, -7999, -888.88, 2147483647, -2147483647, -2147483648, 9.9e37, math.nan, -math.inf]
)
def test_error_codes_are_sentinels(value):
    assert is_sentinel(value)
    assert has_sentinel((1480.0, value, 1481.0))


@pytest.mark.parametrize("value", [0, -0.02, 1.48, -1480, -999, 4095, 9999, 8388607])
def test_readings_are_not_sentinels(value):
    assert not is_sentinel(value)
    assert not has_sentinel((1480.0, value, 1481.0))


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        (plausible, [-8, 0, 100, 350], [-50, 900]),
        (plausible_temperature, [-1.8, 0, 25, 40], [-127, 77, 85, 298]),
        (plausible_pressure, [600, 1013.25, 1060], [0, 29.92, 101.3, 101325]),
        (plausible_salinity, [0, 35, 45], [-1, 53, 35000]),
    ],
)
def test_plausible_ranges(check, good, bad):
    assert all(map(check, good))
    assert not any(map(check, [*bad, math.nan, math.inf]))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("step", "sign"), [(1.0, 1), (1e-4, 1), (1.0, -1)])
def test_a_noisy_signal_that_sticks_is_frozen_after_half_an_hour_until_it_moves(step, sign, seed):
    live = sign * noisy(HOUR, step=step, seed=seed)
    frozen = verdicts(live, np.full(HOUR, live[-1]), live)
    assert not frozen[: HOUR + 55].any()
    assert frozen[HOUR + 60 : 2 * HOUR].all()
    assert not frozen[2 * HOUR + 2 :].any()


def test_a_second_freeze_is_seen_as_soon_as_the_first():
    frozen = verdicts(noisy(HOUR), np.full(5 * HOUR, 1481), noisy(20), np.full(HOUR, 1481))
    assert frozen[-HOUR // 3 :].all()


def test_a_signal_stuck_at_the_top_of_its_range_is_frozen():
    assert verdicts(noisy(HOUR), np.full(HOUR, 3300))[-1]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("noise_in_steps", [0.05, 0.2, 0.4])
@pytest.mark.parametrize("decimals", [0, 3])
def test_a_steady_tank_on_a_coarse_converter_is_not_frozen(noise_in_steps, decimals, seed):
    # Daily swings, then a week of nothing; the logger rounds the converter's 4.88 mV steps once more.
    rng = np.random.default_rng(seed)
    level = np.concatenate([300 + 8 * np.sin(np.arange(24 * HOUR) / 300), np.full(48 * HOUR, 303.0)])
    values = np.round(np.round(level + rng.normal(0, noise_in_steps, level.size)) * 4.88, decimals)
    assert not verdicts(values, resolution=10.0**-decimals).any()


def test_flicker_between_two_steps_that_stops_is_not_frozen():
    assert not verdicts(np.tile([1480, 1485], HOUR), np.full(24 * HOUR, 1485)).any()


def test_a_signal_that_never_moved_is_not_frozen():
    assert not verdicts(np.full(48 * HOUR, 8.2)).any()


@pytest.mark.parametrize("seconds", [60, 900, 3600])
def test_a_slow_loggers_cached_value_is_not_frozen(seconds):
    assert not verdicts(np.repeat(noisy(60), seconds // 10), poll=10).any()


def test_a_slow_logger_that_sticks_is_frozen():
    assert verdicts(np.repeat(noisy(60), 30), np.full(1000, 1481), poll=2)[-1]


def test_an_entity_that_reports_only_on_change_is_not_frozen():
    reported = [1480.0]
    for value in np.concatenate([noisy(5 * HOUR, noise=4, step=0.01), noisy(24 * HOUR, noise=0.5, step=0.01)]):
        reported.append(value if abs(value - reported[-1]) >= 8 else reported[-1])
    assert len(set(reported)) > 30
    assert not verdicts(reported).any()


@pytest.mark.parametrize("floor", [0.0, 142.0, 400.0])
@pytest.mark.parametrize("polls_falling", [0, 10 * HOUR])
def test_a_crash_onto_the_converters_floor_is_never_frozen(floor, polls_falling):
    fall = np.maximum(noisy(polls_falling, level=np.linspace(1480, floor, polls_falling)), floor)
    assert not verdicts(noisy(HOUR), fall, np.full(24 * HOUR, floor)).any()


def test_a_flat_zero_is_not_frozen_even_if_nothing_higher_was_seen():
    assert not verdicts(noisy(HOUR, level=0), np.zeros(5 * HOUR)).any()


def test_low_oxygen_behind_an_inverting_amplifier_is_not_frozen():
    assert not verdicts(noisy(HOUR), np.full(HOUR, 3000), saturation=0.0).any()
    assert verdicts(noisy(HOUR), np.full(HOUR, 1481), saturation=100.0)[-1]


def test_time_without_polls_and_error_codes_do_not_count_as_standing_still():
    watch = FrozenWatch()
    for index, value in enumerate([*noisy(HOUR), 1481.0]):
        watch.add(index * POLL, value)
    assert not any(watch.add(86400 + index * POLL, math.nan) for index in range(HOUR))
    assert not watch.add(2 * 86400, 1481.0)


@pytest.mark.parametrize(("step", "expected"), [(4.88, 4.88), (1e-9, None)])
def test_the_converters_step_is_learned_if_there_is_one(step, expected):
    watch = FrozenWatch()
    assert watch.resolution is None
    for index, value in enumerate(noisy(HOUR, step=step)):
        watch.add(index * POLL, value)
    assert watch.resolution == pytest.approx(expected)


def test_moves_between_air_and_zero_are_not_a_converters_step():
    watch = FrozenWatch()
    for index, value in enumerate([1480.0, 12.0] * 10):
        watch.add(index * POLL, value)
    assert watch.resolution is None


@pytest.fixture(scope="module")
def river():
    """Return six months of mg/L and °C, every 15 minutes from a midnight on (Logan River Observatory)."""
    with shared_file("data/logan-river-do.csv").open() as file:
        return np.array([(float(row["do"]), float(row["temp"])) for row in csv.DictReader(file)]).T


def test_a_real_river_loses_its_error_codes_and_nothing_else(river):
    oxygen, temperature = river
    assert (temperature == -9999).any()
    assert (oxygen == 0).any()
    for column in (oxygen, temperature):
        assert [is_sentinel(value) for value in column] == list(column == -9999)
    assert [plausible_temperature(value) for value in temperature] == list(temperature != -9999)
    assert not verdicts(oxygen, poll=900).any()
    assert not verdicts(np.repeat(oxygen, 5), poll=180).any()


def test_a_real_rivers_daily_cycle_and_its_one_zero_come_through_a_probe(river):
    oxygen, temperature = river
    pressure = pressure_at(1400)

    def millivolts(milligrams, degrees):
        return 12 + 1500 * np.exp(0.022 * (degrees - 25)) * milligrams / solubility(degrees)

    in_air = millivolts(solubility(5.0, 0, pressure), 5.0)
    model = probe(record(0, air(in_air, 5), zero(12)), preset="dfrobot", pressure=pressure)
    raw = np.where(oxygen == -9999, -9999, millivolts(oxygen, np.where(temperature == -9999, 10, temperature)))
    readings = [
        None if is_sentinel(value) else read(model, index / 96, value, degrees)
        for index, (value, degrees) in enumerate(zip(raw.tolist(), temperature.tolist(), strict=True))
    ]
    valid = (oxygen != -9999) & (temperature != -9999)
    assert [reading is not None and plausible(reading.saturation) for reading in readings] == list(valid)
    seen = [reading.concentration for reading in readings if reading]
    np.testing.assert_allclose(seen, oxygen[valid], rtol=0.005, atol=0.001)
