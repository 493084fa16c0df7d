"""To the second, when an alarm goes on and off."""

import pytest

from custom_components.probe_drift.probes.alarm_state import AlarmState, Observation, Rule

RULE = Rule(level=5, recovery=5.5, silence=600, calibration=2400)
NOTHING, CALIBRATING = Observation(), Observation(calibrating=True)


def reading(value, **changes):
    return Observation(value, 100 * value, trusted=True, measured=value)._replace(**changes)


def after(*moments, rule=RULE, **start):
    state = AlarmState(**start)
    for second, seen in moments:
        state.observe(1000 + second, seen, rule)
    return state


@pytest.mark.parametrize(
    ("then", "seconds"), [(reading(3), 3), (reading(3, trusted=False), 3), (reading(4), 25), (NOTHING, 25)]
)
def test_a_low_reading_is_believed_when_another_confirms_it_or_none_denies_it(then, seconds):
    assert not after((0, reading(4)), (seconds - 0.1, then)).low
    state = after((0, reading(4)), (seconds - 0.1, then), (seconds, then))
    assert (state.low, state.suspected_at, state.suspected_signal) == (True, None, None)


def test_a_reading_at_the_level_ends_a_suspicion():
    assert after((0, reading(4)), (1, reading(5))) == AlarmState()
    assert not after((0, NOTHING), (99, NOTHING)).low


def test_a_clock_that_is_set_back_does_not_put_an_alarm_off():
    assert after((0, reading(4)), (-900, NOTHING), (-875, NOTHING)).low
    assert after((0, NOTHING), (-900, NOTHING), (-300, NOTHING)).unwatched


@pytest.mark.parametrize(
    ("seen", "low"),
    [
        (reading(5.5), False),
        (reading(5.4, measured=9), True),
        (reading(9, measured=5.4), True),
        (reading(9, measured=None), True),
        (reading(9, trusted=False), True),
        (NOTHING, True),
    ],
)
def test_only_a_new_trusted_value_that_needs_no_forecast_ends_the_alarm(seen, low):
    assert after((0, seen), low=True).low is low


def test_a_recovery_level_under_the_alarm_s_ends_nothing():
    assert after((0, reading(4.5)), low=True, rule=Rule(5, 4)).low


@pytest.mark.parametrize(
    ("moments", "rule", "limit"),
    [
        ([(0, NOTHING)], RULE, 600),
        ([(0, reading(9, trusted=False)), (500, NOTHING)], RULE, 600),
        ([(0, CALIBRATING), (1000, CALIBRATING)], RULE, 1600),
        ([(0, CALIBRATING), (2300, CALIBRATING)], RULE, 2400),
        ([(0, CALIBRATING), (2300, CALIBRATING)], RULE._replace(silence=3000), 3000),
        ([(0, NOTHING), (500, reading(9)), (550, NOTHING)], RULE, 1150),
    ],
)
def test_how_long_there_may_be_no_value(moments, rule, limit):
    state = after(*moments, (limit - 1, NOTHING), rule=rule)
    assert (state.unwatched, state.patience(1000 + limit - 1, rule)) == (False, 1)
    state.observe(1000 + limit, NOTHING, rule)
    assert (state.unwatched, state.patience(1000 + limit, rule)) == (True, None)


@pytest.mark.parametrize(("seen", "unwatched"), [(CALIBRATING, True), (reading(9), False)])
def test_only_a_trusted_value_ends_the_wait(seen, unwatched):
    state = after((0, NOTHING), (600, NOTHING), (700, seen))
    assert (state.unwatched, state.patience(1700, RULE)) == (unwatched, None)


def test_a_suspicion_is_looked_at_again_every_few_seconds():
    assert [after((0, reading(4))).patience(now, RULE) for now in (1000, 1022)] == [5, 3]
