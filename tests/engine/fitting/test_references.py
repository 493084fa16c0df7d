"""A meter or a test kit against a probe with a long steady past."""

import numpy as np
import pytest

from probe_drift.drift import MODELS
from tests.engine.oxygen.logs import DAY, air, job, probe, read, record, reference, zero

STEADY = [record(14 * n, air(1500 + 5 * (n % 3 - 1), 25), zero(0)) for n in range(20)]
NOW = 280


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("reading", "accuracy"), [(2.5, 1.0), (2.5, 0.1), (4.2, 0.5), (4.9, 0.2), (3.0, 0.0)])
def test_a_lower_reference_is_followed_at_once(name, reading, accuracy):
    lower = record(NOW, reference(975, reading, 25, unit="mg/L", accuracy=accuracy))
    model = probe(*STEADY, lower, preset="dfrobot", model=name)
    oxygen = read(model, NOW, 975, 25)
    assert oxygen.concentration == pytest.approx(reading, abs=accuracy + 1e-9)
    assert abs(oxygen.concentration - reading) <= 1.96 * oxygen.concentration_std
    assert read(model, NOW, 0, 25).value == pytest.approx(0, abs=0.1)
    assert not model.disputed


@pytest.mark.parametrize("signal", [600, 1050, 1130])
def test_a_higher_reference_is_within_the_interval(signal):
    oxygen = read(probe(*STEADY, record(NOW, reference(signal, 80, accuracy=2))), NOW, signal)
    assert oxygen.value <= 80 <= oxygen.value + 1.96 * oxygen.std


def test_a_rough_kit_that_says_higher_does_not_raise_the_value():
    oxygen = read(probe(*STEADY, record(NOW, reference(750, 75, accuracy=20))), NOW, 750)
    assert oxygen.value < 55
    assert oxygen.value + 1.96 * oxygen.std >= 75


def test_a_reference_counts_until_the_next_calibration_and_in_hindsight_until_it_is_refuted():
    kit = record(NOW, reference(975, 30, accuracy=15))
    followed, refuted = probe(*STEADY, kit), probe(*STEADY, kit, record(NOW + 2, air(1500)))
    times, raw = np.array([NOW - 1, NOW + 1, NOW + 3]) * DAY, [975] * 3
    for mode in ("online", "offline"):
        assert followed.read_many(times, raw, mode=mode).value[1:] == pytest.approx([30, 30], abs=1)
    assert refuted.read_many(times, raw).value == pytest.approx([65, 30, 65], abs=1)
    assert refuted.read_many(times, raw, mode="offline").value == pytest.approx([65, 65, 65], abs=1)
    assert refuted.checks()[-1] == pytest.approx((100 * 30 / 65 - 100,) * 2, abs=1)


@pytest.mark.parametrize(
    ("signal", "fields", "later", "disputed"),
    [
        (975, {}, [], True),
        (180, {}, [], False),
        (975, {"excluded": True}, [], False),
        (975, {}, [record(NOW + 1, air(1500))], False),
        (975, {}, [job(NOW + 1, "cleaned")], True),
    ],
)
def test_a_reference_too_low_to_follow_is_disputed(signal, fields, later, disputed):
    assert probe(*STEADY, record(NOW, reference(signal, 8), **fields), *later).disputed == disputed


@pytest.mark.parametrize("accuracy", [None, 2, 12])
@pytest.mark.parametrize("past", [1, 8])
@pytest.mark.parametrize("count", [2, 6])
def test_reading_a_meter_again_at_one_sitting_does_not_widen_the_interval(accuracy, past, count):
    log = [record(14 * n, air(1500 + 5 * (n % 3 - 1)), zero(0)) for n in range(past)]
    day = 14 * past
    again = [record(day + n / 100, reference(1200, 80, accuracy=accuracy)) for n in range(count)]

    once, often = (read(probe(*log, *own), day + 0.1, 1200) for own in (again[-1:], again))

    assert often.std == pytest.approx(once.std, rel=0.02)
