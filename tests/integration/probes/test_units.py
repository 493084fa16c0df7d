"""However a sensor spells its unit, the number means the same."""

import pytest

from custom_components.probe_drift.probes.units import signal_factor, to_celsius, to_hectopascals, to_salinity


@pytest.mark.parametrize(
    ("value", "units"),
    [
        (25, ["°C", "C", "℃", "ºC", "˚C", "° C", "degC", "deg. C", "Celsius", "degrees Celsius", "degree_C", "(°C)"]),
        (77, ["°F", "F", "℉", "deg F", "Fahrenheit"]),
        (298.15, ["K", "°K", "kelvin"]),
    ],
)
def test_temperatures(value, units):
    assert {unit: to_celsius(value, unit) for unit in units} == dict.fromkeys(units, pytest.approx(25))


@pytest.mark.parametrize(
    ("value", "units"),
    [
        (1013.25, ["hPa", "HPA", "mbar", "mBar", "mb", "millibars"]),
        (101325, ["Pa"]),
        (101.325, ["kPa"]),
        (760, ["mmHg", "mm Hg", "Torr"]),
        (29.921, ["inHg", "in. Hg"]),
        (14.696, ["psi"]),
        (1, ["atm"]),
    ],
)
def test_pressures(value, units):
    assert {unit: to_hectopascals(value, unit) for unit in units} == dict.fromkeys(
        units, pytest.approx(1013.25, abs=0.02)
    )


@pytest.mark.parametrize(
    ("value", "units"),
    [
        (
            35,
            [None, "g/kg", "g·kg⁻¹", "g kg-1", "g/L", "ppt", "PPT", "PSU", "PSS-78", "‰", "o/oo", "parts per thousand"],
        ),
        (3.5, ["%"]),
        (35000, ["ppm", "mg/L"]),
        (1.0264, ["SG", "S.G.", "specific gravity", None]),
    ],
)
def test_salinities(value, units):
    assert {unit: to_salinity(value, unit) for unit in units} == dict.fromkeys(units, pytest.approx(35))


def test_bare_specific_gravities_reach_from_brackish_water_to_a_salty_reef():
    assert [to_salinity(value, None) for value in (1.015, 1.035)] == pytest.approx([20, 46], abs=0.5)


@pytest.mark.parametrize(("value", "unit"), [(1.0, None), (1.1, None), (1.026, "ppt")])
def test_a_little_salt_is_not_taken_for_a_specific_gravity(value, unit):
    assert to_salinity(value, unit) == value


@pytest.mark.parametrize(
    ("convert", "unit"), [(to_celsius, None), (to_celsius, "%"), (to_hectopascals, None), (to_salinity, "mS/cm")]
)
def test_nothing_is_guessed(convert, unit):
    assert convert(25, unit) is None


@pytest.mark.parametrize(
    ("calibrated", "factor", "units"),
    [
        ("mV", 1, ["mV", "mv", "millivolts", "mVDC", None]),
        ("mV", 1000, ["V", "Volt", "VDC"]),
        ("mV", 0.001, ["µV", "μV", "uV"]),
        ("mA", 1e-6, ["nA"]),
        ("mg/L", 1, ["ppm", "mg/l", "mg O₂/L", "mg·L⁻¹", "g/m³"]),
        ("ppm", 0.001, ["µg/L", "ppb"]),
        ("%", 1, ["% sat", "%Air", "% saturation", "percent"]),
        ("counts", 1, ["ADC", "raw"]),
        ("pH", 1, ["PH", "pH units", None]),
        ("widgets", 1, ["Widgets"]),
        (None, 1, ["mV"]),
        ("mV", None, ["mA", "%", "widgets"]),
        ("%", None, ["mg/L", "% O2"]),
        ("widgets", None, ["gadgets"]),
    ],
)
def test_signals(calibrated, factor, units):
    # A mutation run forks from a process that has all the answers cached.
    signal_factor.cache_clear()
    assert {unit: signal_factor(unit, calibrated) for unit in units} == dict.fromkeys(units, pytest.approx(factor))
