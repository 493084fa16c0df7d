import math

import numpy as np
import pytest

from probe_drift.oxygen.membrane import PRESETS, Membrane
from probe_drift.oxygen.physics import pressure_at, solubility, station_pressure

# °C, g/kg and mg/L, from the solubility table in YSI's MultiLab 4010-2W manual.
PUBLISHED = [
    (0, 0, 14.621),
    (5, 0, 12.770),
    (10, 0, 11.288),
    (15, 0, 10.084),
    (20, 0, 9.092),
    (25, 0, 8.263),
    (30, 0, 7.559),
    (0, 9.033, 13.728),
    (20, 9.033, 8.621),
    (10, 18.066, 10.058),
    (25, 18.066, 7.457),
    (20, 27.098, 7.749),
    (0, 36.131, 11.355),
    (10, 36.131, 8.959),
    (20, 36.131, 7.346),
    (25, 36.131, 6.728),
    (30, 36.131, 6.197),
    (30, 45.164, 5.896),
]


@pytest.mark.parametrize(("temperature", "salinity", "expected"), PUBLISHED)
def test_solubility_matches_the_published_table(temperature, salinity, expected):
    result = solubility(temperature, salinity)
    assert type(result) is float
    assert result == pytest.approx(expected, abs=0.005)


def test_solubility_takes_arrays_and_lists_and_broadcasts():
    temperatures, salinities, expected = np.array(PUBLISHED).T
    np.testing.assert_allclose(solubility(temperatures, salinities), expected, atol=0.005, rtol=0)
    assert solubility([[10], [20]], [0, 9.033, 35]).shape == (2, 3)
    assert solubility([]).shape == (0,)


def test_solubility_agrees_with_garcia_and_gordon_over_the_whole_range():
    t, s = np.meshgrid(np.linspace(0, 40, 41), np.linspace(0, 40, 9))
    scaled = np.log((298.15 - t) / (273.15 + t))
    fresh = np.polyval([3.88767, -0.256847, 4.94457, 4.05010, 3.22014, 2.00907], scaled)
    salt = s * np.polyval([-8.17083e-3, -1.03410e-2, -7.37614e-3, -6.24523e-3], scaled) - 4.88682e-7 * s**2
    np.testing.assert_allclose(solubility(t, s), 1.42905 * np.exp(fresh + salt), atol=0.004, rtol=0)


@pytest.mark.parametrize(
    ("temperature", "salinity", "pressure", "expected"),
    [(20, 0, 950, 8.5118), (10, 0, 850, 9.4483), (28, 0, 1030, 7.9621), (25, 35, 980, 6.5429), (28, 5, 800, 5.9493)],
)
def test_solubility_under_other_pressures(temperature, salinity, pressure, expected):
    assert solubility(temperature, salinity, pressure) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    "conditions", [(77,), (298.15,), (-273.15,), (math.nan,), (25, -1), (25, 0, 101.3), (25, 0, 1e5)]
)
def test_solubility_gives_no_number_for_what_must_be_another_unit(conditions):
    assert math.isnan(solubility(*conditions))


def test_pressure_from_elevation_and_from_a_weather_report():
    assert pressure_at(0) == 1013.25
    assert pressure_at(1500) == pytest.approx(845.6, abs=0.05)
    assert pressure_at(-400) > 1013.25
    assert pressure_at(1e6) == 0
    assert station_pressure(1030, 1500) == pytest.approx(845.6 * 1030 / 1013.25, abs=0.05)


@pytest.mark.parametrize("arguments", [(2.2, 0.005), (0.022, 1), (0.022, -0.01), (math.nan, 0.01)])
def test_a_coefficient_in_percent_is_refused(arguments):
    with pytest.raises(ValueError, match="fraction per °C"):
        Membrane(*arguments)


def test_only_a_source_of_true_saturation_does_without_a_temperature():
    assert [name for name, membrane in PRESETS.items() if not membrane.needs_temperature] == ["compensated"]
