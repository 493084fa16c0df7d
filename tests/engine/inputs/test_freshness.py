import pytest

from probe_drift.inputs.freshness import ALWAYS_ON, Freshness, Habits

MINUTE, HOUR, DAY = 60, 3600, 86400
START = 1.8e9


class Source:
    def __init__(self, habits=ALWAYS_ON):
        self.freshness, self.habits, self.now = Freshness(), habits, START
        assert self.report(7.0)

    def report(self, value, after=0):
        self.now += after
        return self.freshness.add(self.now, value, self.now, self.habits, 0.5)

    def gap(self, seconds, value, up=10):
        self.now += up
        self.freshness.miss(self.now)
        self.freshness.miss(self.now + seconds / 2)
        return self.report(value, seconds)

    def asleep(self, after):
        return self.freshness.may_be_asleep(self.now + after, self.habits)

    @property
    def warm(self):
        return self.freshness.is_warm(self.habits)


def test_an_equal_value_is_a_measurement_but_a_second_look_is_not():
    source = Source()
    assert source.report(7.0, 5)
    assert not source.freshness.add(START + 100, 7.0, START + 5)
    assert source.freshness.age(START + 100) == 95
    assert source.freshness.add(START + 100, 7.1, START + 5)


def test_a_clock_that_is_set_back_makes_nothing_fresh():
    assert Source().freshness.age(START - DAY) == DAY


@pytest.mark.parametrize("habits", [ALWAYS_ON, Habits(sleep=HOUR)])
@pytest.mark.parametrize("interruption", ["restart", "gap"])
def test_a_replay_and_its_echo_are_no_measurements(interruption, habits):
    source = Source(habits)
    source.freshness.restarted = interruption == "restart"
    assert not (source.gap(5, 7.0, up=HOUR) if interruption == "gap" else source.report(7.0, HOUR + 5))
    assert not source.report(7.0, 19)
    assert source.freshness.age(source.now) == HOUR + 24
    assert source.report(7.0, 1)


def test_a_clock_that_was_set_back_cannot_tell_a_replay():
    assert Source().gap(5, 7.0, up=-6)


def test_a_new_value_after_an_interruption_is_a_measurement_and_ends_the_suspicion():
    source = Source()
    assert source.gap(5, 7.1)
    assert source.report(7.1, 1)


def test_a_replay_is_no_wake_however_long_the_restart_took():
    source = Source(Habits(sleep=10 * MINUTE))
    source.freshness.restarted = True
    assert not source.asleep(1)
    assert not source.gap(10 * MINUTE, 7.0)


@pytest.mark.parametrize(("gap", "measured"), [(299, False), (300, True), (HOUR, True)])
def test_a_sleeper_may_wake_to_the_same_value_after_half_its_sleep(gap, measured):
    assert Source(Habits(sleep=10 * MINUTE)).gap(gap, 7.0) is measured


def test_the_last_value_stands_for_one_and_a_half_sleeps():
    source = Source(Habits(sleep=10 * MINUTE))
    assert (source.asleep(899), source.asleep(900), Source().asleep(0)) == (True, False, False)


@pytest.mark.parametrize(
    ("gaps", "up", "expected"),
    [
        ([600], 10, 0),
        ([600, 900], 10, 1350),
        ([600, 901], 10, 0),
        ([60, 600, 600], 10, 900),
        ([600, 600, 60], 10, 0),
        ([HOUR, HOUR], 10, 1.5 * HOUR),
        ([HOUR + 1, HOUR + 1], 10, 0),
        ([600, 600], 599, 900),
        ([600, 600], 600, 0),
    ],
)
def test_a_rhythm_of_sleep_is_learned_but_outages_are_not(gaps, up, expected):
    source = Source()
    for gap in gaps:
        source.report(7.5, up / 2)
        source.gap(gap, 7.0, up / 2)
    assert source.freshness.longest_sleep(ALWAYS_ON) == expected


@pytest.mark.parametrize(("up", "expected"), [(600, 1200), (601, 0)])
def test_a_logger_that_has_stayed_awake_is_no_longer_expected_to_sleep(up, expected):
    source = Source()
    source.gap(800, 7.1)
    source.gap(600, 7.2)
    source.freshness.miss(source.now + up)
    assert source.freshness.longest_sleep(ALWAYS_ON) == expected


def test_the_warm_up_counts_from_the_first_real_measurement_after_a_gap():
    source = Source(Habits(sleep=HOUR, warm_up=60))
    assert not source.warm
    assert not source.asleep(1)
    source.report(7.0, 60)
    assert source.warm
    assert not source.gap(5, 7.0)
    seen = [source.warm]
    for after in (100, 59, 1):
        source.report(6.0, after)
        seen.append(source.warm)
    assert seen == [False, False, False, True]


@pytest.mark.parametrize(
    ("warm_up", "silence", "warm"), [(60, 300, True), (60, 301, False), (600, 600, True), (600, 601, False)]
)
def test_a_long_silence_needs_a_warm_up_too(warm_up, silence, warm):
    source = Source(Habits(warm_up=warm_up))
    source.report(7.1, warm_up)
    source.report(7.2, silence)
    assert source.warm is warm


@pytest.mark.parametrize(
    ("reports", "hours"),
    [
        ([(7.5, 6)], 0),
        ([(7.5, 6), (7.0, 8)], 9),
        ([(7.1, 4), (7.2, 8), (7.1, 6), (7.0, 1)], 9),
        ([(7.5, 6), (6.9, 8)], 0),
        ([(7.5, 6), (7.0, 24)], 0),
    ],
)
def test_silence_is_excused_once_it_has_twice_meant_that_nothing_changed(reports, hours):
    source = Source()
    for value, after in reports:
        source.report(value, after * HOUR)
    assert source.freshness.longest_quiet() == hours * HOUR


def test_an_outage_teaches_no_patience():
    source = Source()
    source.gap(6 * HOUR, 7.1)
    source.gap(6 * HOUR, 7.2)
    assert source.freshness.longest_quiet() == 0


@pytest.mark.parametrize(("every", "days", "hours"), [(1, 7, 9), (1, 8, 1.5), (4, 8, 9)])
def test_patience_that_has_not_been_needed_for_a_week_is_forgotten(every, days, hours):
    source = Source()
    for after in (6, 8, *[every] * (24 * days // every)):
        source.report(7.0, after * HOUR)
    assert source.freshness.longest_quiet() == hours * HOUR


def test_a_replay_is_no_measurement_however_soon_it_comes():
    assert not Source().gap(0.25, 7.0, up=0.25)


def test_the_owner_s_word_for_a_sleep_outlasts_a_shorter_rhythm():
    assert Freshness(sleeps=[600, 600]).longest_sleep(Habits(sleep=HOUR)) == 1.5 * HOUR
