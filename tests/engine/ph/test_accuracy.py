"""The default model on real electrodes, and on simulated ones that drift as those in the field are said to."""

import numpy as np
import pytest

from benchmarks.next_check import foretell
from benchmarks.probes import DAY, Record
from benchmarks.real_probes import ELECTRODES, in_buffers
from probe_drift import correct, regress
from tests.shared_data import shared_file

from .logs import millivolts

BUFFERS = np.array([4.01, 7.0, 10.01])


def electrode(rng, gap, per_day):
    """Return 16 calibrations, repeatable to 0.6 mV, of an offset that drifts so many mV a day and wanders."""
    days = gap * np.arange(16)
    offsets = per_day * days + np.cumsum(rng.normal(0, 0.2 * np.sqrt(gap), 16))
    signals = millivolts(BUFFERS) + rng.normal(offsets, 0.5)[:, None] + rng.normal(0, 0.5, (16, 3))
    log = [regress(day * DAY, BUFFERS, own, quantity="ph") for day, own in zip(days, signals, strict=True)]
    return Record(log, days[1:] * DAY - 1, offsets[1:] + millivolts(8.2), np.full(15, 8.2))


@pytest.mark.parametrize(("gap", "per_day", "error"), [(1, 0, 0.95), (14, 0, 1.1), (30, -0.1, 0.9), (14, 0.7, 0.5)])
def test_simulated_electrodes_against_holding_the_last_calibration(gap, per_day, error):
    result = foretell((electrode(rng, gap, per_day) for rng in np.random.default_rng(7).spawn(10)), "ph")
    assert result.error < error
    assert result.inside > 0.88


@pytest.mark.parametrize("days", [0, 7, 28])
def test_real_electrodes_against_holding_the_last_calibration(days):
    result = foretell(in_buffers(shared_file(f"data/{ELECTRODES}"), days), "ph")
    assert result.error < 1
    assert result.inside > 0.87


def test_the_error_that_all_buffers_share_is_a_floor():
    log = [regress(day * DAY, BUFFERS, millivolts(BUFFERS), quantity="ph") for day in range(30)]
    assert correct([29 * DAY, -DAY], [0, 0], log, quantity="ph").std == pytest.approx([0.025, np.nan], nan_ok=True)
