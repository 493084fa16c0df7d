import math

import numpy as np
import pytest

from probe_drift.inputs.settling import Settling

AIR = 1480.0


def wait(settling, *, start=900.0, end=AIR, lag=23.0, every=2.0, noise=1.0, step=0.01, seed=0, temperature=None):
    """Feed a first-order response until it settles, and return the seconds that took: infinite after 15 minutes."""
    rng = np.random.default_rng(seed)
    for time in np.arange(0, 901, every):
        value = end + (start - end) * math.exp(-time / lag) + rng.normal(0, noise)
        settling.add(5000 + time, round(value / step) * step, temperature(time) if temperature else None)
        if settling.settled:
            return time
    return math.inf


def test_a_steady_signal_waits_two_minutes_and_keeps_the_last_minute():
    settling = Settling()
    assert (settling.settled, settling.samples) == (False, ())
    assert wait(settling, start=AIR) == 120
    assert len(settling.samples) == 31


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("start", "end", "scale"), [(900, AIR, None), (AIR, 12, AIR), (AIR, 12, None), (-900, -AIR, None)]
)
def test_the_usual_probe_settles_in_about_three_minutes_close_to_its_final_value(start, end, scale, seed):
    settling = Settling(scale=scale)
    assert 120 < wait(settling, start=start, end=end, seed=seed) < 200
    assert np.mean(settling.samples) == pytest.approx(end, abs=0.003 * AIR)


def test_all_waits_scale_with_the_response_time():
    usual = wait(Settling())
    assert wait(Settling(response_time=9), lag=2.3, every=0.2) == pytest.approx(usual / 10, abs=0.3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("response_time", [1, 2])
@pytest.mark.parametrize(("start", "end", "scale"), [(900, AIR, None), (AIR, 12, AIR), (AIR, 12, None)])
def test_a_quick_probe_sampled_five_times_a_second_settles_in_seconds(start, end, scale, response_time, seed):
    settling = Settling(response_time, scale)
    seconds = wait(settling, start=start, end=end, lag=response_time / 3.9, every=0.2, noise=3, step=1, seed=seed)
    assert response_time * 4 / 3 <= seconds < 2.5 * response_time + 1
    assert np.mean(settling.samples) == pytest.approx(end, abs=0.005 * AIR)


def test_a_quick_probe_behind_a_slow_logger_must_still_stand_still():
    assert wait(Settling(1, AIR), start=AIR, end=0, lag=6000, every=60) == math.inf
    assert wait(Settling(1, AIR), lag=0.25, every=60) == 360


def test_a_slow_probe_on_a_fast_source_settles():
    settling = Settling(400)
    assert wait(settling, start=AIR, every=0.05) == pytest.approx(533, abs=3)
    assert len(settling.samples) < 200


@pytest.mark.parametrize("noise", [1, 10])
@pytest.mark.parametrize("scale", [AIR, None])
def test_a_signal_that_keeps_moving_never_settles(noise, scale):
    settling = Settling(scale=scale)
    # About 1 % of the air signal a minute.
    assert wait(settling, start=AIR, end=0, lag=6000, noise=noise) == math.inf
    assert len(settling.samples) == 31


def test_a_slow_logger_needs_six_samples_clear_of_the_first_response():
    assert wait(Settling(), start=AIR, every=60) == 300
    settling = Settling(scale=AIR)
    assert wait(settling, start=AIR, end=12, every=60) == 420
    assert np.mean(settling.samples) == pytest.approx(12, abs=0.003 * AIR)


def test_a_cached_value_of_a_falling_signal_is_not_steady():
    settling = Settling(scale=AIR)
    for time in range(0, 600, 2):
        settling.add(time, AIR - 60 * (time // 60))
        assert not settling.settled


def test_repeated_times_and_error_codes_are_not_samples():
    settling = Settling()
    for time in range(0, 600, 2):
        settling.add(time // 200 * 200, AIR)
        settling.add(time + 1, -9999 if time % 4 else math.nan)
    assert not settling.settled
    assert settling.samples == (AIR,) * 3


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("resolution", [30.0, None])
def test_a_coarse_converter_flickering_between_two_steps_settles(resolution, seed):
    assert wait(Settling(resolution=resolution), end=1485, step=30, noise=3, seed=seed) < 480


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("noise", "every"), [(0.01, 2), (0.03, 2), (0.05, 2), (0.02, 10), (0.01, 60)])
def test_a_noisy_probe_settles_once_its_mean_is_steady(noise, every, seed):
    settling = Settling()
    assert wait(settling, noise=noise * AIR, every=every, seed=seed) < math.inf
    assert np.mean(settling.samples) == pytest.approx(AIR, rel=0.015)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("level", "noise"), [(12, 1), (0, 2), (0, 0)])
def test_a_zero_point_that_never_saw_air_settles(level, noise, seed):
    assert wait(Settling(), start=level, end=level, noise=noise, seed=seed) < 600


def test_a_probe_still_warming_up_waits_for_its_temperature():
    # 5 °C with a lag of two minutes slows to 0.1 °C a minute after 386 s, the middle of the window.
    assert wait(Settling(), temperature=lambda time: 20 - 5 * math.exp(-time / 120)) == pytest.approx(416, abs=5)


def test_a_bump_unsettles_it():
    settling = Settling()
    for time in range(0, 400, 2):
        settling.add(time, AIR if time < 300 else 1300.0)
        assert settling.settled == (120 <= time < 300 or time >= 360)


@pytest.mark.parametrize("response_time", [0, -1, math.nan, math.inf])
def test_a_senseless_response_time_is_refused(response_time):
    with pytest.raises(ValueError, match="response time"):
        Settling(response_time)
