"""A probe's response time, from the way that its signal approaches a new level."""

import math

import numpy as np
import pytest

from custom_components.probe_drift.engine.inputs.response import fit_approach


def approach(response_time, *, step=0.4, noise=0.0005, every=3.0, delay=0.0, seed=0):
    times = np.arange(0, delay + 2 * response_time, every)
    signal = 1.5 - step * 50 ** -(np.maximum(times - delay, 0) / response_time)
    return list(zip(times, signal + np.random.default_rng(seed).normal(0, noise, len(times)), strict=True))


@pytest.mark.parametrize("response_time", [20, 90, 300])
@pytest.mark.parametrize("step", [0.2, -1.4])
@pytest.mark.parametrize("delay", [0, 25])
def test_it_finds_the_time_to_98_percent_whenever_the_probe_was_moved(response_time, step, delay):
    found = fit_approach(approach(response_time, step=step, delay=delay), 1.5)
    assert found.response_time == pytest.approx(response_time, rel=0.08)


def test_it_knows_how_far_the_signal_still_has_to_go():
    curve = approach(90)[:16]
    assert fit_approach(curve, 1.5).remaining == pytest.approx(0.4 / math.sqrt(50), rel=0.15)


@pytest.mark.parametrize("unclear", [{"step": 0.0}, {"step": 0.02}, {"noise": 0.1}, {"every": 60.0}])
def test_an_unclear_step_gives_no_figure(unclear):
    assert [fit_approach(approach(90, seed=seed, **unclear), 1.5) for seed in range(20)] == [None] * 20
