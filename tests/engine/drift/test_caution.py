"""A forecast goes no further than its evidence, a sitting is one look, and the interval owns up to its misses."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.next_check import foretell
from benchmarks.real_probes import POND, beside_handheld
from probe_drift import MODELS, Break, Calibration
from probe_drift.quantities import QUANTITIES
from tests.shared_data import shared_file

from .simulated import DAY, ageing, at, calibration, fit, read, series

HOUR = 1 / 24


@pytest.mark.parametrize("gap", [0.25, 1, 2])
@pytest.mark.parametrize("sensitivities", [(15, 14, 13.2), (15, 14.7, 14.4), (15, 13), (15, 14, 13, 12, 11)])
def test_a_short_trend_raises_readings_by_no_more_than_it_has_been_seen_to(gap, sensitivities):
    log, last = series(sensitivities, gap), sensitivities[-1]
    live = [fit(log).correct_now(float(at(day)), 10 + 50 * last)[0] for day in (10, 30, 60, 400)]
    assert max(live) <= 50 * sensitivities[0] / last * 1.02


def test_a_trend_that_is_not_followed_stays_within_the_interval():
    value, std = read(ageing(4, gap=1, per_day=-0.03), [13], 16 * np.exp(-0.03 * 13))
    assert value < 90
    assert value + 1.96 * std > 100


def test_a_fall_of_long_ago_is_no_evidence_for_a_trend_now():
    log = [*series(np.linspace(24, 16, 5)), *(calibration(day, 16) for day in range(40, 200, 10))]
    log += [calibration(200 + day, 16 - 0.2 * day) for day in range(4)]
    assert read(log, [300], 15.4).value <= 100 * 16 / 15.4


@pytest.mark.parametrize("earlier", [[], [0.0], [0.004], [-0.01, 0.0]], ids=["first", "steady", "rose", "once before"])
@pytest.mark.parametrize("gap", [1, 7, 20])
def test_a_decline_that_has_not_repeated_is_not_inherited(earlier, gap):
    log, breaks = [], []
    for number, per_day in enumerate([*earlier, -0.07 / gap]):
        log += [calibration((4 * number + n) * gap, 16 * np.exp(per_day * n * gap)) for n in range(4)]
        breaks.append(Break(float(at((4 * number + 3.5) * gap))))
    day = len(log) * gap
    result = read([*log, calibration(day, 16)], [day + 14, day + 60], breaks=breaks)
    assert result.value == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize("past", [0, 1, 10])
@pytest.mark.parametrize("air_only", [False, True])
@pytest.mark.parametrize("hours", [0.01, 0.7, 1.3])
@pytest.mark.parametrize("scatter", [(0, 0, 0), (0.01, -0.01, 0), (-0.01, -0.02, -0.03), (0.03, 0.06, -0.02)])
def test_calibrations_at_one_sitting_count_as_their_mean(past, air_only, hours, scatter):
    log, day = ageing(past, per_day=0), 7 * past
    logs = np.append(0, scatter)
    each = [calibration(day + n * hours * HOUR, 16 * np.exp(x), measured=not air_only) for n, x in enumerate(logs)]
    mean = replace(each[-1], sensitivity=16 * np.exp(logs.mean()))

    four, one = (read([*log, *own], day + np.array([1, 7, 30])) for own in (each, [mean]))

    assert four.value == pytest.approx(one.value, abs=0.1)
    assert four.std == pytest.approx(one.std, rel=0.03)
    assert fit([*log, *each]).sittings == past + 1


@pytest.mark.parametrize("hours", [3, 5, 8])
@pytest.mark.parametrize("scatter", [0, 0.01])
def test_calibrations_spread_over_a_day_leave_a_probe_no_less_sure_than_one(hours, scatter):
    log = [calibration(n * hours * HOUR, 16 * (1 + scatter * (-1) ** n)) for n in range(4)]
    assert read(log, [8]).std <= 1.25 * read(log[-1:], [8]).std


@pytest.mark.parametrize("first", [11, 21])
def test_a_second_try_that_agrees_with_the_past_replaces_a_botched_first(first):
    log = [*series([16] * 8, repeatability=0.005), calibration(56, first), calibration(56 + HOUR, 16)]
    value, std = read(log, [63])
    assert value == pytest.approx([100], abs=1)
    assert std < 1.25 * read(log[:8] + log[-1:], [63]).std


def fouled(rng, gap):
    """Return sixteen checks of a probe that loses 4 to 17 % from one to the next, and is wiped at every few."""
    truth = 16 * np.exp(-rng.uniform(0.04, 0.17) * (np.arange(16) % rng.integers(3, 6)) * rng.uniform(0.7, 1.3, 16))
    return series(truth, gap, 0.02, rng), truth


@pytest.mark.parametrize("gap", [1, 3, 7])
def test_the_interval_of_a_probe_that_keeps_fouling_comes_to_hold(gap):
    inside = []
    for rng in np.random.default_rng(gap).spawn(20):
        log, truth = fouled(rng, gap)
        value, std = read(log, gap * (np.arange(8, 16) - 0.01), truth[8:])
        inside += list(np.abs(value - 100) <= 1.96 * std)
    assert np.mean(inside) > 0.85


def test_real_fouling():
    result = foretell(beside_handheld(shared_file(f"data/{POND}")))
    assert result.inside > 0.7
    assert result.inside_once_shown > 0.85


@pytest.mark.parametrize("mode", ["online", "offline"])
def test_two_misses_widen_the_interval_until_they_are_old_or_the_probe_is_new(mode):
    def std(wrong, count=16, breaks=()):
        log = series([16 * (0.75 if n in wrong else 1) for n in range(count)], repeatability=0.005)
        return read(log, [7 * (count - 1.5)], mode=mode, breaks=breaks).std[0]

    assert std({12}) < 2 < 10 < std({9, 12})
    assert std({9, 12}, count=22) < 2
    assert std({9, 12}, breaks=[Break(float(at(90)))]) > 10
    assert std({9, 12}, breaks=[Break(float(at(90)), keeps_trend=False)]) < 3


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("quantity", QUANTITIES.values(), ids=QUANTITIES)
def test_the_live_reading_equals_that_of_arrays_for_any_log(model, quantity):
    span = quantity.priors.span or 100.0
    for rng in np.random.default_rng(15).spawn(12 if model == "adaptive" else 3):
        count = rng.integers(1, 10)
        times = DAY * np.cumsum(rng.choice([0.02, 1, 1, 7, 40], count))
        gains, zeros = np.cumsum(rng.normal(rng.normal(0, 0.05, 2), rng.choice([0.002, 0.2]), (count, 2)), axis=0).T
        sign, kept = rng.choice([-1, 1]), rng.integers(4, size=count)
        log = [
            Calibration(time, zero * span, sign * np.exp(gain), 0.002 * span, 0.002, 0, span, kind != 0, kind != 1)
            for time, zero, gain, kind in zip(times, zeros, gains, kept, strict=True)
        ]
        drift = fit(log, model, priors=quantity.priors)
        later, raw = times[-1] + DAY * np.geomspace(0.01, 3000, 12), span * rng.normal(0, 1, 12)

        live = [drift.correct_now(*each) for each in zip(later.tolist(), raw.tolist(), strict=True)]

        np.testing.assert_allclose(np.transpose(live), drift.correct(later, raw), rtol=1e-7, equal_nan=False)
