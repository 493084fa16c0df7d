"""Simulated seasons: learning the temperature coefficient, and accuracy through a year."""

import numpy as np
import pytest

from benchmarks.pond import MEAN_PRESSURE, MONTH, excellent, live, simulate
from probe_drift.oxygen.membrane import PRESETS
from probe_drift.probe_model import ProbeSettings
from tests.engine.oxygen.logs import air, job, probe, record

PRIOR = PRESETS["other"]


def learned(days, temperatures, gains, coefficient, *others, thermometer=0.1, seed=0):
    rng = np.random.default_rng(seed)
    signals = 1500 * gains * np.exp(coefficient * (temperatures - 25) + rng.normal(0, 0.01, len(days)))
    recorded = temperatures + rng.normal(0, thermometer, len(days))
    records = [record(float(d), air(float(s), float(t))) for d, s, t in zip(days, signals, recorded, strict=True)]
    return probe(*records, *others, preset="other", model="stepwise").compensation


def seasons(days):
    return 17 + 10 * np.sin(2 * np.pi * days / 365)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("preset", "coefficient"), [("dfrobot", 0.018), ("dfrobot", 0.026), ("other", 0.022)])
def test_a_year_in_a_mountain_pond_stays_excellent(preset, coefficient, seed):
    year = simulate(seed, coefficient)
    assert (year.temperature.min(), year.temperature.max()) == pytest.approx((6, 28), abs=1)
    seen = live(year, ProbeSettings(PRESETS[preset], MEAN_PRESSURE))
    assert excellent(year, seen.concentration) >= 0.95
    assert np.mean(np.abs(seen.concentration - year.truth) <= 2 * seen.concentration_std) >= 0.9
    # Any interval would hold the truth if it were wide enough.
    assert np.median(2 * seen.concentration_std) < 0.6


def test_the_same_year_fails_without_compensation():
    year = simulate(0, 0.026)
    assert excellent(year, live(year, ProbeSettings(None, MEAN_PRESSURE)).concentration) < 0.8


@pytest.mark.parametrize("seed", range(3))
def test_with_monthly_maintenance_the_forecast_beats_holding_from_the_third_month(seed):
    year = simulate(seed, 0.024, loss_per_day=0.003, refilled=True)
    ours, held = (
        ((live(year, ProbeSettings(PRESETS["dfrobot"], MEAN_PRESSURE, model=model)).concentration - year.truth) ** 2)
        .reshape(-1, MONTH)
        .mean(axis=1)
        for model in ("adaptive", "stepwise")
    )
    assert ours[2] < held[2]
    assert ours[2:].mean() < 0.5 * held[2:].mean()


@pytest.mark.parametrize("coefficient", [0.015, 0.03, 0.045])
@pytest.mark.parametrize("every", [1, 7, 30])
def test_the_coefficient_is_learned_through_drift(coefficient, every):
    days = np.arange(0, 730, every)
    membrane = learned(days, seasons(days), np.exp(-0.001 * days), coefficient)
    assert membrane.coefficient == pytest.approx(coefficient, abs=2 * membrane.uncertainty)
    assert membrane.uncertainty < 0.003


def test_drift_during_a_steady_cooling_leaves_the_coefficient_in_doubt():
    days = np.arange(0, 120, 14)
    membrane = learned(days, 26 - days / 8, np.exp(-0.003 * days), PRIOR.coefficient)
    # The two cannot be told apart here. Taken for temperature, this drift would add 0.024.
    assert membrane.coefficient == pytest.approx(PRIOR.coefficient, abs=0.012)
    assert membrane.coefficient == pytest.approx(PRIOR.coefficient, abs=2 * membrane.uncertainty)
    assert membrane.uncertainty > 0.007


@pytest.mark.parametrize(("count", "every"), [(5, 30), (9, 14), (12, 30), (200, 1)])
def test_the_learned_uncertainty_is_honest(count, every):
    rng, days, scores = np.random.default_rng(count), every * np.arange(count), []
    for seed in range(60):
        true = rng.normal(PRIOR.coefficient, PRIOR.uncertainty)
        gains = np.exp(np.cumsum(rng.normal(-rng.uniform(0, 0.003) * every, 0.002 * every**0.5, count)))
        membrane = learned(days, seasons(days + rng.uniform(0, 365)), gains, true, thermometer=0.2, seed=seed)
        scores.append((membrane.coefficient - true) / membrane.uncertainty)
    assert np.mean(np.abs(scores) < 2) >= 0.9
    assert np.std(scores) > 0.4


def test_a_new_probe_reopens_the_question():
    days = np.arange(0, 750, 30)
    same, other = (learned(days, seasons(days), 1.0, 0.02, job(719, kind)) for kind in ("new_electrolyte", "new_probe"))
    assert same.uncertainty < 0.002
    assert 0.005 < other.uncertainty < PRIOR.uncertainty
    assert same.coefficient < other.coefficient < 0.025


@pytest.mark.parametrize("recorded", [True, False])
def test_a_step_in_sensitivity_is_not_taken_for_temperature(recorded):
    days = np.arange(0, 365, 30)
    maintenance = [job(179, "new_membrane")] if recorded else []
    membrane = learned(days, seasons(days), np.where(days < 179, 1, 1.5), 0.022, *maintenance)
    assert membrane.coefficient == pytest.approx(0.022, abs=0.003)


@pytest.mark.parametrize("thermometer", [0.1, 0.3, 0.5])
def test_a_heated_tank_teaches_nothing_however_its_thermometer_jitters(thermometer):
    days = np.arange(300)
    membrane = learned(days, np.full(300, 25.0), 1.0, PRIOR.coefficient, thermometer=thermometer)
    assert membrane.coefficient == pytest.approx(PRIOR.coefficient, abs=0.005)
    assert membrane.uncertainty > 0.008


def test_two_air_points_on_one_day_at_different_temperatures_settle_it():
    membrane = learned(np.array([0, 0.02]), np.array([15.0, 35.0]), 1.0, 0.02)
    assert membrane.coefficient == pytest.approx(0.02, abs=0.002)
    assert membrane.uncertainty < 0.003
