import math

import pytest

from probe_drift.inputs.jumps import Jumps, Pace

MINUTE, HOUR, DAY = 60, 3600, 86400
OXYGEN = Pace.steady(30, 5, falls_are_real=True)
PH = Pace.steady(1, 0.2, falls_are_real=False)
WARMTH = Pace(at_once=5, per_minute=0.2, most=10, per_hour=0.5, spurt=10, sustained=0.5, near_zero=1.5)


class Water:
    """Levels as a signal of `1 / gain` for each unit."""

    def __init__(self, level, pace=None, **options):
        pace = pace or Pace.steady(30, 5, falls_are_real=True)
        self.jumps, self.pace, self.options, self.now = Jumps(), pace, options, 1.8e9
        self.gain = options.get("gain", 1)
        assert self.believes(level)

    def believes(self, level, after=0):
        self.now += after
        self.jumps.add(self.now, level / self.gain, self.pace, **self.options)
        assert level / self.gain == (self.jumps.trusted if self.jumps.doubted is None else self.jumps.doubted)
        return self.jumps.doubted is None

    def follows(self, levels, every):
        return [self.believes(level, every) for level in levels]

    def minutes_to_believe(self, level):
        """Hold a level, with the flicker of a live sensor."""
        return next((minute for minute in range(300) if self.believes(level + minute % 2 / 100, MINUTE)), None)


@pytest.fixture(params=[1, 1 / 16, -4])
def gain(request):
    return request.param


@pytest.mark.parametrize(("after", "most"), [(0, 30), (MINUTE, 35), (6 * MINUTE, 60)])
def test_oxygen_rises_only_so_fast(after, most, gain):
    assert Water(40, gain=gain).believes(40 + most, after)
    assert not Water(40, gain=gain).believes(40.1 + most, after)


@pytest.mark.parametrize(("level", "believed"), [(145, True), (145.1, False)])
@pytest.mark.parametrize("pace", [OXYGEN, Pace.steady(30, 5, falls_are_real=False)])
def test_a_great_rise_that_nobody_saw_is_believed_once_the_value_moves(level, believed, pace, gain):
    water = Water(40, pace, gain=gain)
    assert water.follows([level + 1, level + 1], 15 * MINUTE) == [False, False]
    assert water.believes(level) is believed


def test_an_outage_after_a_fall_excuses_no_converter_s_ceiling(gain):
    water = Water(80, gain=gain)
    water.believes(20)
    assert water.follows([141, 141, 142], 4 * HOUR) == [False, False, True]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("after", "most"), [(0, 5), (10 * MINUTE, 7), (HOUR, 10.5), (20 * HOUR, 20)])
def test_temperature_moves_only_so_fast_either_way(after, most, sign):
    assert Water(22, WARMTH).believes(22 + sign * most, after)
    assert not Water(22, WARMTH).believes(22 + sign * (most + 0.01), after)


@pytest.mark.parametrize("every", [0, 1, 30])
def test_any_fall_of_oxygen_passes_at_once(every, gain):
    assert all(Water(250, gain=gain).follows([240, 120, 100, 80, 60, 40, 0.5, 0], every))


def test_a_fall_of_ph_is_doubted_like_a_rise():
    assert [Water(8.25, PH).believes(level) for level in (7.25, 7.2, 9.25, 9.3)] == [True, False, True, False]


@pytest.mark.parametrize("every", [2, 10, 30])
def test_a_probe_that_is_lifted_into_air_is_noticed_however_often_it_is_read(every, gain):
    water = Water(40, gain=gain)
    assert not water.follows([100 - 60 * math.exp(-t / 30) for t in range(every, 61, every)], every)[-1]
    assert gain * water.jumps.trail == pytest.approx(42, abs=2)


def test_brisk_aeration_passes(gain):
    # Half of what is missing comes in every four minutes.
    assert all(Water(20, gain=gain).follows([100 - 80 * 0.5 ** (t / 240) for t in range(0, 1800, 10)], 10))


def test_a_cold_water_change_passes_but_an_averaged_error_code_does_not():
    assert all(Water(26, WARMTH).follows([26 - step / 2.5 for step in range(1, 31)], 10))
    water = Water(26, WARMTH)
    assert water.follows([26 * (15 - step) / 15 for step in range(1, 16)], MINUTE) == [True] * 8 + [False] * 7
    assert water.jumps.trail == pytest.approx(22)


def test_a_swing_is_measured_from_where_the_water_was_before_it():
    assert Water(25, WARMTH).follows([21, 29, 33], 0) == [True] * 3


@pytest.mark.parametrize(("fall", "after"), [([0], 90), ([55, 30, 5], HOUR), ([45, 10], DAY - 61)])
def test_the_way_back_from_a_sudden_fall_passes(fall, after, gain):
    water = Water(80, gain=gain)
    water.follows(fall, 0)
    water.believes(fall[-1], after)
    assert water.follows([50, 90, 90], 0) == [True] * 3
    assert water.believes(95, MINUTE)


@pytest.mark.parametrize(("after", "level"), [(90, 90.5), (DAY, 80)])
def test_the_way_back_leads_no_higher_and_closes_after_a_day(after, level, gain):
    water = Water(80, gain=gain)
    water.follows([0], 0)
    water.believes(0, after)
    assert not water.believes(level)


@pytest.mark.parametrize(("back_to", "excused"), [(65, True), (65.5, False)])
def test_a_fall_that_is_over_excuses_no_later_leap(back_to, excused, gain):
    water = Water(80, gain=gain)
    water.believes(0)
    water.believes(back_to, HOUR)
    water.believes(30, HOUR)
    water.believes(30, 90)
    assert water.believes(80) is excused


@pytest.mark.parametrize(("after", "believed"), [(60, True), (61, False)])
def test_a_fall_that_is_undone_within_a_minute_never_happened(after, believed, gain):
    water = Water(40, gain=gain)
    water.believes(0, 15 * MINUTE)
    assert water.believes(100, after) is believed


def test_a_rise_that_water_cannot_keep_up_may_be_the_start_of_a_jump(gain):
    water, seen = Water(40, gain=gain), []
    for level in (45, 51, 70, 70, 69, 70, 50, 20, 21):
        assert water.believes(level, MINUTE)
        seen.append(water.jumps.surging)
    assert seen == [False, True, True, False, False, False, False, False, False]


def test_the_way_back_is_no_stepping_stone_into_air(gain):
    water = Water(80, gain=gain)
    water.believes(35)
    water.believes(35, HOUR)
    assert water.follows([75, 95.1], MINUTE) == [True, False]


def test_a_doubt_ends_when_the_value_returns():
    assert Water(40).follows([220, 220, 41], 30) == [False, False, True]


def test_a_value_that_never_moves_again_is_never_believed():
    water = Water(26, WARMTH)
    assert not any([water.believes(19), *water.follows([19] * 100, HOUR)])


@pytest.mark.parametrize(
    ("pace", "start", "level", "minutes"),
    [
        (WARMTH, 26, 20.5, 3),
        (WARMTH, 26, 17.1, 19),
        (WARMTH, 26, 15.5, None),
        (OXYGEN, 40, 99, 5),
        (OXYGEN, 40, 104.9, 6),
        (OXYGEN, 40, 105.1, None),
    ],
)
def test_a_live_value_is_believed_once_water_could_have_got_there(pace, start, level, minutes):
    assert Water(start, pace).minutes_to_believe(level) == minutes


def test_a_refuted_value_waits_for_the_owner():
    water = Water(26, WARMTH)
    water.believes(19)
    water.jumps.refuted = True
    assert water.minutes_to_believe(19) is None
    water.jumps.accept(water.now, 19)
    assert water.believes(19.1)
    assert water.minutes_to_believe(25) == 4


@pytest.mark.parametrize(("start", "believed"), [(1.5, True), (-1.5, True), (1.6, False), (26, False)])
def test_an_exact_zero_is_believed_only_from_close_by(start, believed):
    assert Water(start, WARMTH).believes(0, 30 * DAY) is believed


def test_the_water_moves_on_while_a_sensor_gives_its_code():
    assert Water(26, WARMTH).follows([0, 0, 0, 8], DAY) == [False, False, False, True]


def test_a_clock_that_is_set_back_doubts_no_ordinary_change():
    assert Water(26, WARMTH).believes(22, -DAY)


@pytest.mark.parametrize(("every", "believed"), [(60, 2), (1799, 2), (1800, 6), (0, 6)])
def test_with_nothing_known_of_a_signal_only_hopping_is_doubted(every, believed):
    water, seen = Water(8, PH, strict=False), []
    for level in (4, 8, 4, 12, 4, 12):
        water.believes(water.jumps.trusted, every)
        seen.append(water.believes(level))
    assert seen[:3] == [True, True, believed > 2]
    assert seen[-1] is (believed == 6)


def test_a_first_value_that_may_be_a_converter_s_ceiling_is_believed_once_it_moves():
    jumps, seen = Jumps(), []
    for second, level in enumerate((220, 220, 221)):
        jumps.add(second, level, OXYGEN, unusual=True)
        seen.append((jumps.trusted, jumps.doubted))
    assert seen == [(None, 220), (None, 220), (221, None)]


def test_the_water_is_unseen_from_a_sensor_s_first_code_to_its_last():
    water = Water(26, WARMTH)
    water.believes(0, MINUTE)
    water.believes(0, DAY)
    assert water.believes(8)


def test_a_flicker_at_the_end_of_a_fall_is_no_surge(gain):
    water = Water(70, gain=gain)
    assert water.follows([50, 51], 0) == [True, True]
    assert not water.jumps.surging


@pytest.mark.parametrize(("back_to", "after", "level"), [(62, 7 * MINUTE, 126), (66, 0, 120)])
def test_a_leap_to_well_above_where_a_fall_began_is_no_way_back(back_to, after, level, gain):
    water = Water(80, gain=gain)
    water.believes(0)
    assert water.believes(back_to, HOUR)
    assert not water.believes(level, after)


@pytest.mark.parametrize(("partly", "believed"), [(20, True), (20.5, False)])
def test_a_glitch_is_over_once_more_than_half_of_it_is_undone(partly, believed, gain):
    water = Water(40, gain=gain)
    water.believes(0, 15 * MINUTE)
    assert water.believes(partly, 1)
    assert water.believes(100, 1) is believed


@pytest.mark.parametrize(("unseen", "most"), [(1, 65), (4, 80)])
def test_waiting_vouches_for_two_jumps_and_for_what_the_water_did_unseen(unseen, most, gain):
    for leap, believed in ((most - 0.05, True), (most + 0.05, False)):
        water = Water(20, gain=gain)
        assert not water.believes(20 + leap, unseen * MINUTE)
        assert (water.minutes_to_believe(20 + leap) is not None) is believed
