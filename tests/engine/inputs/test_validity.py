import csv
import math

import numpy as np
import pytest

from probe_drift.inputs.validity import (
    has_sentinel,
    is_sentinel,
    plausible_pressure,
    plausible_salinity,
    plausible_temperature,
)
from probe_drift.oxygen.physics import pressure_at, solubility
from tests.engine.oxygen.logs import air, probe, read, record, zero
from tests.shared_data import shared_file

from .test_flat_line import verdicts


@pytest.mark.parametrize(
    "value", [-9999, -9999.0, -7999, -888.88, 2147483647, -2147483647, -2147483648, 9.9e37, math.nan, -math.inf]
)
def test_error_codes_are_sentinels(value):
    assert is_sentinel(value)
    assert has_sentinel((1480.0, value, 1481.0))


@pytest.mark.parametrize("value", [0, -0.02, 1.48, -1480, -999, 4095, 9999, 8388607])
def test_readings_are_not_sentinels(value):
    assert not is_sentinel(value)
    assert not has_sentinel((1480.0, value, 1481.0))


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        (plausible_temperature, [-2.5, 0, 25, 45], [-127, 77, 85, 298]),
        (plausible_pressure, [450, 1013.25, 1100], [0, 29.92, 101.3, 101325]),
        (plausible_salinity, [0, 35, 50], [-1, 53, 35000]),
    ],
)
def test_plausible_ranges(check, good, bad):
    assert all(map(check, good))
    assert not any(map(check, [*bad, math.nan, math.inf]))


@pytest.fixture(scope="module")
def river():
    """Return six months of mg/L and °C, every 15 minutes from a midnight on (Logan River Observatory)."""
    with shared_file("data/logan-river-do.csv").open() as file:
        return np.array([(float(row["do"]), float(row["temp"])) for row in csv.DictReader(file)]).T


def test_a_real_river_loses_its_error_codes_and_nothing_else(river):
    oxygen, temperature = river
    assert (temperature == -9999).any()
    assert (oxygen == 0).any()
    for column in (oxygen, temperature):
        assert [is_sentinel(value) for value in column] == list(column == -9999)
    assert [plausible_temperature(value) for value in temperature] == list(temperature != -9999)
    assert not verdicts(oxygen, poll=900).any()
    assert not verdicts(np.repeat(oxygen, 5), poll=180).any()


def test_a_real_rivers_daily_cycle_and_its_one_zero_come_through_a_probe(river):
    oxygen, temperature = river
    pressure = pressure_at(1400)

    def millivolts(milligrams, degrees):
        return 12 + 1500 * np.exp(0.022 * (degrees - 25)) * milligrams / solubility(degrees)

    in_air = millivolts(solubility(5.0, 0, pressure), 5.0)
    model = probe(record(0, air(in_air, 5), zero(12)), preset="dfrobot", pressure=pressure)
    raw = np.where(oxygen == -9999, -9999, millivolts(oxygen, np.where(temperature == -9999, 10, temperature)))
    readings = [
        None if is_sentinel(value) else read(model, index / 96, value, degrees)
        for index, (value, degrees) in enumerate(zip(raw.tolist(), temperature.tolist(), strict=True))
    ]
    valid = (oxygen != -9999) & (temperature != -9999)
    assert [reading is not None and -20 <= reading.value <= 500 for reading in readings] == list(valid)
    seen = [reading.concentration for reading in readings if reading]
    np.testing.assert_allclose(seen, oxygen[valid], rtol=0.005, atol=0.001)
