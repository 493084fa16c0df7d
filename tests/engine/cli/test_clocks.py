"""Aligning a reference's clock with a probe's."""

import numpy as np
import pytest

from probe_drift.cli.evaluation.clocks import align
from probe_drift.cli.evaluation.signals import Signal

from .tank import HOUR, START, day_and_night, record, slipping


def aligned(probe, reference):
    reference = Signal.of(*reference)
    return align(Signal.of(*probe), reference, reference.cycle())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sign", [1, -1])
def test_a_clock_that_loses_time_and_jumps_once_across_a_gap(seed, sign):
    (times, raw), reference = record(seed=seed)
    clock = aligned((times, sign * raw), reference)
    assert clock.rate * HOUR == pytest.approx(-0.129, abs=0.01)
    (jump,) = clock.jumps
    assert jump.size == pytest.approx(75, abs=3)
    assert jump.earliest < START + 300 * HOUR < jump.latest <= jump.earliest + 15 * HOUR
    errors = clock.ahead(times) - slipping(times - START)
    assert np.isnan(errors).mean() < 0.04
    assert np.nanmax(np.abs(errors)) < 3


@pytest.mark.parametrize("jumps", [{}, {101.3: -100}, {302.7: -3600}, {33: 50, 262: 60}, {333: 15}])
def test_jumps_of_any_size_in_a_gap_or_out_of_it(jumps):
    def ahead(seconds):
        return -0.129 * seconds / HOUR + sum(size * (seconds > hour * HOUR) for hour, size in jumps.items())

    clock = aligned(*record(ahead=ahead))
    assert [jump.size for jump in clock.jumps] == pytest.approx(list(jumps.values()), abs=4)


def test_a_pond_s_daily_rhythm_is_enough():
    clock = aligned(*record(day_and_night, hours=2000, step=300))
    assert clock.rate * HOUR == pytest.approx(-0.129, abs=0.015)


def test_bad_stretches_and_lost_readings_are_no_jumps():
    (times, raw), (sampled, truth) = record()
    raw[600:900], raw[9900:10050] = 0.0, raw[9910:10060].copy()
    kept = np.random.default_rng(1).random(len(sampled)) > 0.1
    clock = aligned((times, raw), (sampled[kept], truth[kept]))
    assert len(clock.jumps) == 1
    assert clock.rate * HOUR == pytest.approx(-0.129, abs=0.015)


@pytest.mark.parametrize(
    "settings",
    [
        {"oxygen": day_and_night, "ahead": lambda seconds: 0 * seconds},
        {"oxygen": lambda seconds: 95 + 0 * seconds},
        {"hours": 12},
        {"hours": 30, "ahead": lambda seconds: 500.0 * (seconds > 10 * HOUR) - 900 * (seconds > 20 * HOUR)},
    ],
    ids=["right clocks", "nothing to go by", "too short", "too jumpy"],
)
def test_without_evidence_the_clocks_are_left_alone(settings):
    assert aligned(*record(**settings)) is None
