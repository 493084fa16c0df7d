"""What is questioned before a calibration is saved, the first one too."""

import json
from string import Formatter

import pytest

from probe_drift.probe_model import Tank
from probe_drift.records import Conditions, MaintenanceKind
from tests.engine.oxygen.logs import air, job, probe, read, record, reference, zero
from tests.project.files import INTEGRATION

TEXTS = json.loads((INTEGRATION / "translations/en.json").read_text())["common"]


def doubts(*points, tank=(), known=(), after=None, **settings):
    found = probe(*known, **settings).review(record(1, *points), after, Tank(*tank)).doubts
    for key, numbers in found:
        assert set(numbers) == {name for _, name, _, _ in Formatter().parse(TEXTS[key]) if name}
    return [each.key for each in found]


@pytest.mark.parametrize(
    ("points", "unit", "tank", "clipped"),
    [
        ([air((0.93,) * 30, resolution=0.001)], "V", (0.8, Conditions(), 0.004), True),
        ([air((0.929,) * 3 + (0.93,) * 27)], "V", (0.8, Conditions(), 0.004), True),
        ([air((0.93,) * 30, resolution=0.01)], "V", (0.8, Conditions(), 0.004), False),
        ([air((0.926, 0.93, 0.934) * 10)], "V", (0.8, Conditions(), 0.004), False),
        ([air((0.93,) * 30)], "V", (0.8,), False),
        ([air((1.1,) * 30)], "V", (), True),
        ([air(1.1)], "V", (), False),
        ([air(4095)], None, (), True),
        ([air(4.0959)], "V", (), True),
        ([air(3300)], "mV", (), True),
        ([air(1023)], "mV", (), False),
        ([air(20), zero(4)], "mA", (), True),
        ([air(1500), zero(0)], "mV", (1200, Conditions(), 5), False),
        ([air(1500), zero((0,) * 30)], "mV", (1200, Conditions(), 5), True),
        ([air(1500), zero((15,) * 30)], "mV", (1200, Conditions(), 5), False),
        ([air(1.5), zero((0.142,) * 30)], "V", (), True),
        ([air(8.26), zero((0,) * 30)], "mg/L", (7, Conditions(), 0.05), False),
    ],
)
def test_a_converter_at_the_end_of_its_range(points, unit, tank, clipped):
    assert doubts(*points, unit=unit, tank=tank) == ["converter_limit"] * clipped


def test_a_current_loop_has_a_live_zero_until_one_is_measured():
    assert doubts(air(12), unit="mA") == ["live_zero"]
    assert doubts(air(2), unit="mA") == doubts(air(12), unit="mV") == []
    assert doubts(air(12), unit="mA", known=[record(0, air(12), zero(0))]) == []
    assert not probe(unit="mA").review(record(0, air(12), zero(4))).remarks
    model = probe(record(0, air(12)), unit="mA")
    assert [read(model, 0, current).value for current in (4, 8)] == pytest.approx([0, 50], abs=1e-6)


def test_the_unit_says_nothing_of_an_earlier_scale():
    model = probe(record(0, air(1500)), job(1, "new_scale"), record(1, air(12)), unit="mA")
    assert [each.baseline for each in model.calibrations.values()] == [0, 4]


@pytest.mark.parametrize(("reading", "unit", "asked"), [(35, "mg/L", True), (10, "mg/L", False), (150, "%", False)])
def test_a_percentage_typed_as_mg_per_litre(reading, unit, asked):
    assert doubts(reference(500, reading, 25, unit=unit)) == ["reference_unit"] * asked


def test_supersaturation_that_the_probe_sees_too_is_no_slip():
    assert doubts(reference(2400, 13.2, 25, unit="mg/L"), known=[record(0, air(1500))]) == []


@pytest.mark.parametrize(
    ("celsius", "in_tank", "expected"),
    [
        (0, None, ["temperature_odd"]),
        (41, None, ["temperature_odd"]),
        (25, 8, ["temperature_unlike_tank"]),
        (21, 26, []),
        (-0.4, 0.5, []),
    ],
)
def test_an_odd_temperature(celsius, in_tank, expected):
    assert doubts(air(1500, celsius), tank=(None, Conditions(in_tank)), preset="dfrobot") == expected


@pytest.mark.parametrize(("signal", "asked"), [(3300, True), (2400, False), (90, False), (-50, True)])
def test_a_tank_that_would_read_impossibly(signal, asked):
    points = air(1500), zero(100)
    assert doubts(*points, tank=(signal,)) == ["tank_unusual_oxygen"] * asked
    assert doubts(*points, tank=(signal,), after=MaintenanceKind.NEW_SCALE) == []


def test_the_tank_is_read_at_its_own_temperature():
    review = probe(preset="dfrobot").review(record(0, air(1500, 20)), tank=Tank(1869 / 2, Conditions(30)))
    assert (review.temperature, review.tank) == pytest.approx((20, 50), abs=0.01)
