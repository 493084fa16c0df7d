"""What brings a probe back into the water, second by second."""

import pytest

from custom_components.probe_drift.engine.quantities import QUANTITIES
from custom_components.probe_drift.probes.position import STORED, Phase, Position, Sighting, could_be_standard

RESPONSE = 60
IN_TANK, OUT, RETURNING, INTERRUPTED, UNCONFIRMED = Phase


class Bench:
    """A probe that read `before` in the tank and has just been taken out. Its signal is its level."""

    def __init__(self, before=75, quantity="oxygen", response=RESPONSE, **how):
        self.now, self.quantity, self.response = 5000, QUANTITIES[quantity], response
        self.position = Position(self.now)
        self.position.take_out(self.now, before, **how)

    def tell(self, what):
        getattr(self.position, what)(self.now)
        return self

    def hold(self, level, seconds, noise=0.0, new=True):
        """Return each phase that it comes into, with the seconds after which it does."""
        changes, position = [], self.position
        for second in range(seconds + 1):
            phase, value = position.phase, level(second) if callable(level) else level
            if phase is not IN_TANK:
                seen = Sighting(value, position.tank_signal, noise)
                position.observe(self.now + second, seen, self.quantity, self.response, new=new)
            if position.phase is not phase:
                changes.append((position.phase, second))
        self.now += seconds
        return changes

    def restart(self):
        self.position = Position(self.now, STORED(self.position.as_stored()))
        return self


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        (75, [(IN_TANK, 60)]),
        (100, [(IN_TANK, 60)]),
        (10, [(IN_TANK, 60)]),
        (9.9, [(UNCONFIRMED, 301)]),
        (None, [(IN_TANK, 90)]),
        (lambda second: max(100 - second, 20), [(IN_TANK, 110)]),
        (lambda second: 50 + 2 * (second % 2), [(IN_TANK, 301)]),
    ],
    ids=["as before", "as in air", "very low", "as in zero solution", "uncalibrated", "falling", "restless"],
)
def test_on_the_owner_s_word_it_is_back_once_it_has_settled(level, expected):
    assert Bench(measured=True).tell("put_back").hold(level, 400) == expected


def test_a_tank_that_had_no_oxygen_before_is_not_taken_for_zero_solution():
    assert Bench(5, measured=True).tell("put_back").hold(3, 400) == [(IN_TANK, 60)]


def test_a_slow_probe_gets_longer_to_leave_the_zero_solution_behind():
    assert Bench(response=200, measured=True).tell("put_back").hold(0, 500) == [(UNCONFIRMED, 401)]


@pytest.mark.parametrize("level", [75, None])
def test_an_old_reading_shows_no_settling(level):
    bench = Bench(measured=True).tell("put_back")
    assert bench.hold(level, 400, new=False) == []
    assert bench.hold(level, 0) == [(IN_TANK, 0)]


@pytest.mark.parametrize(("level", "noise", "after"), [(76.5, 0, 0), (76.6, 0, 60), (79.5, 1, 0), (79.6, 1, 60)])
def test_a_probe_that_never_moved_is_back_at_once(level, noise, after):
    assert Bench().tell("put_back").hold(level, 100, noise) == [(IN_TANK, after)]


def test_the_owner_can_insist_on_a_tank_without_oxygen():
    bench = Bench(measured=True).tell("put_back")
    assert bench.hold(0, 301) == [(UNCONFIRMED, 301)]
    assert bench.tell("put_back").position.phase is IN_TANK
    assert bench.tell("put_back").tell("interrupt").position.as_stored() is None


@pytest.mark.parametrize(
    ("level", "still_for", "phase"), [(130, 299, RETURNING), (130, 300, IN_TANK), (100, 300, RETURNING)]
)
def test_a_probe_that_may_only_just_have_been_put_back_must_settle_first(level, still_for, phase):
    bench = Bench()
    bench.position.suspect(bench.now, 40)
    assert bench.hold(level, still_for) == []
    assert bench.tell("put_back").position.phase is phase


def test_time_in_a_jar_does_not_count_as_settling():
    bench = Bench(measured=True)
    bench.hold(100, 400)
    assert bench.tell("put_back").hold(lambda second: 100 - 2 * (second > 40), 100) == [(IN_TANK, 71)]


def test_a_forgotten_calibration_ends_and_each_step_puts_that_off():
    bench = Bench(measured=True)
    assert bench.hold(100, 600) == []
    assert not bench.position.in_doubt
    bench.position.take_out(bench.now, 100)
    assert bench.hold(100, 5000) == [(INTERRUPTED, 601), (UNCONFIRMED, 1802)]
    assert (bench.position.in_doubt, bench.position.tank_signal) == (True, 75)


@pytest.mark.parametrize(
    ("before", "level", "expected"),
    [
        (75, 75, [(IN_TANK, 90)]),
        (75, 85, [(IN_TANK, 90)]),
        (75, 64.9, [(UNCONFIRMED, 1201)]),
        (95, 95, [(UNCONFIRMED, 1201)]),
        (5, 5, [(UNCONFIRMED, 1201)]),
        (None, 75, [(UNCONFIRMED, 1201)]),
        (75, None, [(UNCONFIRMED, 1201)]),
        (75, 60, [(UNCONFIRMED, 1201)]),
        (75, 10, [(UNCONFIRMED, 1201)]),
        (75, 59.9, [(UNCONFIRMED, 60), (IN_TANK, 900)]),
        (75, 10.1, [(UNCONFIRMED, 60), (IN_TANK, 900)]),
    ],
)
def test_without_the_owner_only_a_level_that_rules_out_air_and_zero_brings_it_back(before, level, expected):
    assert Bench(before, measured=True).tell("interrupt").hold(level, 1500) == expected


def test_a_rinsed_probe_that_lingers_on_its_way_to_air_is_not_back():
    bench = Bench(measured=True).tell("interrupt")
    assert bench.hold(lambda second: 40 if second % 1000 < 800 else 100, 2000) == [(UNCONFIRMED, 60)]


@pytest.mark.parametrize(
    ("how", "meanwhile", "back"),
    [({}, 96.5, True), ({}, 96.6, False), ({"left": True}, 95, False), ({"measured": True}, 95, False)],
)
@pytest.mark.parametrize("restart", [False, True])
def test_a_well_aerated_tank_counts_only_for_a_probe_that_never_left_it(how, meanwhile, back, restart):
    bench = Bench(95, **how)
    bench.hold(meanwhile, 5)
    bench.position.take_out(bench.now, meanwhile)
    bench.hold(95, 5)
    assert (bench.restart() if restart else bench.tell("interrupt")).position.in_doubt is not back
    # Only a dialog that was closed at once shows that nobody lifted the probe.
    assert bench.hold(95, 100) == [(IN_TANK, 90)] * (back and not restart)


def test_the_next_calibration_starts_afresh():
    bench = Bench(measured=True, left=True).tell("put_back")
    bench.hold(95, 100)
    bench.position.take_out(bench.now, 95)
    assert bench.tell("interrupt").hold(95, 100) == [(IN_TANK, 90)]


@pytest.mark.parametrize(("before", "level", "back"), [(40, 45, True), (90, 90, False)])
def test_a_probe_that_leapt_into_air_stays_suspect_across_a_restart(before, level, back):
    bench = Bench().tell("put_back")
    bench.hold(75, 0)
    bench.position.suspect(bench.now, before)
    assert bench.restart().position.phase is UNCONFIRMED
    assert bench.hold(level, 100) == [(IN_TANK, 90)] * back


def test_the_owner_s_word_outlasts_a_restart():
    assert Bench(measured=True).tell("put_back").restart().hold(100, 100) == [(IN_TANK, 60)]


@pytest.mark.parametrize(
    ("tank", "level", "phase"),
    [(8.1, 8.2, IN_TANK), (8.1, 7.0, UNCONFIRMED), (7.0, 7.0, UNCONFIRMED), (8.1, 0.5, UNCONFIRMED)],
)
def test_an_electrode_is_back_only_at_its_tank_s_ph_and_if_that_is_no_buffer_s(tank, level, phase):
    assert [found for found, _ in Bench(tank, "ph", measured=True).tell("interrupt").hold(level, 1300)] == [phase]


def test_an_electrode_is_back_on_the_owner_s_word_at_any_ph():
    assert Bench(8.1, "ph", measured=True).tell("put_back").hold(4, 100) == [(IN_TANK, 60)]


def test_which_levels_could_be_air_or_zero_solution():
    levels = (None, -9, 9.9, 10, 85, 85.1, 114.9, 115)
    assert [level for level in levels if could_be_standard(level, QUANTITIES["oxygen"])] == [None, -9, 9.9, 85.1, 114.9]


def test_a_probe_that_leapt_into_air_must_settle_even_at_its_earlier_level():
    bench = Bench().tell("put_back")
    bench.hold(75, 0)
    bench.position.suspect(bench.now, 40)
    assert bench.tell("put_back").hold(40, 100) == [(IN_TANK, 60)]


@pytest.mark.parametrize(("tank", "held", "after"), [(95, 119, 0), (95, 120, 60), (75, 120, 0)])
@pytest.mark.parametrize("closed_first", [False, True])
def test_in_water_that_reads_like_air_only_a_prompt_cancel_shows_that_it_never_left(tank, held, after, closed_first):
    bench = Bench(tank)
    bench.hold(tank, held)
    if closed_first:
        bench.tell("interrupt")
    assert bench.tell("put_back").hold(tank, 100) == [(IN_TANK, after)]


@pytest.mark.parametrize(("measured_for", "expected"), [(29, []), (30, [(IN_TANK, 271)])])
def test_a_slow_logger_must_have_measured_once_since_the_probe_felt_the_water(measured_for, expected):
    bench = Bench(measured=True).tell("put_back")
    assert bench.hold(75, measured_for) == []
    assert bench.hold(75, 400, new=False) == expected


@pytest.mark.parametrize("level", [lambda second: 50 + 1.5 * (second % 2), lambda second: 75 if second > 9 else None])
def test_a_flicker_or_a_short_gap_does_not_hold_the_return_up(level):
    assert Bench(measured=True).tell("put_back").hold(level, 400) == [(IN_TANK, 60)]
