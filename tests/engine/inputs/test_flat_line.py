import numpy as np
import pytest

from probe_drift.inputs.flat_line import FlatLine

POLL = 30.0
HOUR = 120


def noisy(count, level=1480.0, noise=5.0, step=1.0, seed=0):
    return np.round((level + np.random.default_rng(seed).normal(0, noise, count)) / step) * step


def verdicts(*stretches, poll=POLL):
    line = FlatLine()
    return np.array([line.add(i * poll, float(v)) or line.frozen for i, v in enumerate(np.concatenate(stretches))])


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
    assert not verdicts(values).any()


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


def test_time_without_polls_does_not_count_as_standing_still():
    line = FlatLine()
    for index, value in enumerate([*noisy(HOUR), 1481.0]):
        line.add(index * POLL, value)
    line.add(2 * 86400, 1481.0)
    assert not line.frozen


@pytest.mark.parametrize(("step", "expected"), [(4.88, 4.88), (1e-9, None)])
def test_the_converters_step_is_learned_if_there_is_one(step, expected):
    line = FlatLine()
    assert line.resolution is None
    for index, value in enumerate(noisy(HOUR, step=step)):
        line.add(index * POLL, value)
    assert line.resolution == pytest.approx(expected)


def test_moves_between_air_and_zero_are_not_a_converters_step():
    line = FlatLine()
    for index, value in enumerate([1480.0, 12.0] * 10):
        line.add(index * POLL, value)
    assert line.resolution is None


def line_of(*stretches):
    line = FlatLine()
    for index, value in enumerate(np.concatenate(stretches)):
        line.add(1.8e9 + index * POLL, float(value))
    return line


@pytest.mark.parametrize(
    ("between", "frozen"),
    [([0], True), ([0] * 10, True), ([0] * 11, False), ([1484], False), ([1485], True), ([0, 900], False)],
)
def test_a_reboot_s_glitch_does_not_thaw_a_frozen_signal_but_a_flicker_does(between, frozen):
    assert line_of(noisy(HOUR), np.full(HOUR, 1481), between, [1481]).frozen is frozen


def test_a_live_signal_s_spike_counts_as_movement():
    assert line_of(noisy(HOUR), np.full(5, 1481), [0, 1481]).held == 0


def test_a_glitch_does_not_start_the_wait_for_a_freeze_again():
    assert line_of(noisy(HOUR), np.full(HOUR // 2 - 1, 1481), [0, 1481]).frozen


def test_a_slow_logger_s_glitches_are_no_noise():
    line = line_of(noisy(HOUR))
    for number, value in enumerate(noisy(HOUR), 1):
        for second, reading in enumerate((15.0, value)):
            line.add(1e10 + 900 * number + second, reading)
    assert line.noise == pytest.approx(5, rel=0.4)


def test_two_equal_readings_by_chance_do_not_double_the_wait_for_a_freeze():
    live = noisy(64, step=0.001)
    frozen = verdicts(live[:30], live[29:50], live[49:], np.full(12, live[-1]), poll=300)
    assert frozen.tolist()[-3:] == [False, True, True]


@pytest.mark.parametrize(
    ("levels", "polls", "coarsest", "stuck"),
    [
        (range(0, 34, 2), 2 * HOUR, 2, True),
        (range(0, 34, 2), 2 * HOUR - 1, 2, False),
        (range(0, 34, 2), 2 * HOUR, 1.9, False),
        (range(0, 32, 2), 2 * HOUR, 2, False),
        ([0, 2, 4, 6, 4, 2] * 4, 9 * HOUR, 2, False),
        ([8, 6, 4, 2, 0, 2, 4, 6] * 3, 2 * HOUR, 2, True),
        (np.repeat(range(0, 34, 2), 30), 270, 2, False),
        (np.repeat(range(0, 34, 2), 30), 272, 2, True),
    ],
)
def test_a_smooth_signal_is_stuck_after_two_hours_and_ten_times_its_usual_pause(levels, polls, coarsest, stuck):
    line = line_of(levels, np.full(polls, levels[-1]))
    assert (line.stuck(coarsest), line.frozen) == (stuck, False)


@pytest.mark.parametrize("fall", [0, 10])
def test_the_noise_is_measured_about_the_water_s_own_course(fall):
    found = [line_of(noisy(200, step=1e-6, seed=seed) - fall * np.arange(200)).noise for seed in range(20)]
    assert np.mean(found) == pytest.approx(5, rel=0.06)


def test_the_noise_is_known_from_sixteen_changes_on_and_follows_the_latest():
    assert line_of(noisy(16, step=1e-6)).noise == 0
    assert line_of(noisy(17, step=1e-6)).noise == pytest.approx(5, rel=0.5)
    louder = [line_of(noisy(200), noisy(72, noise=50, step=1e-6, seed=seed)).noise for seed in range(20)]
    assert np.mean(louder) == pytest.approx(50, rel=0.1)


def test_a_zero_among_every_four_readings_is_not_taken_for_noise():
    assert 5 < line_of(noisy(200, step=1e-6) * np.tile([0, 1, 1, 1], 50)).noise < 25


@pytest.mark.parametrize(("sleep", "held"), [(0, 3 * 300), (900, 3 * 600)])
def test_a_logger_s_sleep_counts_as_standing_still_but_a_pause_does_not(sleep, held):
    line = FlatLine()
    for look in range(4):
        line.add(600.0 * look, 1481.0, sleep)
    assert line.held == held


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([1000, 1005, 1000, 1005, 1000, 1005], None),
        ([1000, 1005, 1000, 1005, 1000, 1005, 1000], 5),
        ([1000, 1005, 1000, 1005, 1000, 1005, 1016], 5),
        ([1000, 1005, 1000, 1005, 1000, 1005, 1016.5], None),
        (np.linspace(205, 250, 7), 7.5),
        (np.linspace(204, 249, 7), None),
        (np.linspace(250, 205, 7), 7.5),
    ],
)
def test_a_step_takes_six_nearly_whole_changes_of_at_most_three_percent(values, step):
    assert line_of(values).resolution == step


def test_looks_at_one_moment_are_no_standing_still():
    line = FlatLine()
    for _ in range(5):
        line.add(1.8e9, 1481.0)
    assert line.held == 0


def test_the_noise_is_at_most_twice_what_the_smallest_third_of_the_changes_shows():
    changes = np.array([1, 2, 3, 4, 5, 6, *[100] * 10]) * np.tile([1, -1], 8)
    assert line_of([1000], 1000 + np.cumsum(changes)).noise == pytest.approx(2 * 6 / (0.4307 * 2**0.5), rel=1e-3)


JITTER, SMOOTH = [1, 5, -5, 5] * 4, [2] * 16


def standing(changes, holds, held):
    return FlatLine(list(changes), list(holds), 1000.0, 1.8e9, held)


@pytest.mark.parametrize(
    ("changes", "holds", "wary", "longest"),
    [
        (JITTER, [60] * 13 + [500, 600, 9000], False, 3000),
        (JITTER, [60] * 7 + [400] * 9, False, 4000),
        (SMOOTH, [60] * 14 + [900, 9000], False, 9000),
        (SMOOTH, [60] * 16, False, 7199),
        (SMOOTH, [60] * 16, True, 1799),
        (SMOOTH, [1200] * 16, True, 2399),
    ],
)
def test_how_long_a_signal_may_stand_still_follows_its_earlier_pauses(changes, holds, wary, longest):
    assert [standing(changes, holds, held).stuck(wary=wary) for held in (longest, longest + 1)] == [False, True]


@pytest.mark.parametrize(("first", "stuck"), [(7, False), (8, True)])
def test_one_real_change_tells_a_smooth_signal_from_a_converter_s_flicker(first, stuck):
    assert standing([first, *[-2, 2] * 8], [60] * 17, 86400).stuck() is stuck


@pytest.mark.parametrize(
    ("swing", "swings", "changes", "frozen"),
    [
        ((1.625, -3), 3, 16, True),
        ((1.625, -3), 2, 16, False),
        ((1.625, -3), 3, 50, False),
        ((1.625, -3), 4, 50, True),
        ((1.5, -4), 3, 16, False),
        ((2, -2.5), 3, 16, False),
        ((2, 7), 3, 16, False),
    ],
)
def test_jitter_is_some_swings_to_and_fro_of_more_than_rounding(swing, swings, changes, frozen):
    steps = np.array([*swing, 1] * swings + [1] * (changes - 3 * swings))
    assert standing((steps / 1024).tolist(), [60] * changes, 3600).frozen is frozen


@pytest.mark.parametrize(
    ("leap", "back", "still_before", "glitch"),
    [
        (-53, 53, 1799, True),
        (-52.5, 52.5, 1799, False),
        (-1, 1, 1800, True),
        (-900, 601, 1800, True),
        (-900, 600, 1800, False),
    ],
)
def test_a_glitch_is_mostly_undone_and_beyond_the_noise_unless_that_had_ceased(leap, back, still_before, glitch):
    line = standing([0.125] * 16 + [leap], [30] * 16 + [still_before], 0)
    line.noise = 5
    line.add(line.time + POLL, line.value + back)
    assert (leap not in line.changes) is glitch


@pytest.mark.parametrize(
    ("values", "coarsest", "restless"),
    [
        (noisy(HOUR), 0.5, True),
        (np.arange(HOUR), 1, True),
        (np.arange(HOUR), 0.5, False),
        (np.arange(HOUR) % 2, 1, False),
        (np.arange(10), 1, False),
    ],
    ids=["jitter", "fine steps", "coarse steps", "a converter's flicker", "too few to say"],
)
def test_a_signal_is_restless_if_it_jitters_or_keeps_moving_in_fine_steps(values, coarsest, restless):
    line = FlatLine()
    for look, value in enumerate(values):
        line.add(look * POLL, float(value))
    assert line.restless(coarsest) is restless
