"""A fitted pH probe: readings, reviews and health."""

from itertools import permutations

import numpy as np
import pytest

from probe_drift.drift import MODELS
from probe_drift.drift.calibration import CalibrationError
from probe_drift.ph.acidity import Acidity
from probe_drift.ph.buffers import true_ph
from probe_drift.ph.electrode import IDEAL_SLOPE, PRESETS
from probe_drift.probe_model import Remark, Tank
from probe_drift.records import Conditions, MaintenanceKind
from probe_drift.refusals import REASONS
from tests.engine.oxygen.logs import DAY, air, fitted, job, read, record
from tests.engine.ph.logs import buffer, handheld, millivolts, probe


def volts(ph, celsius=25.0, offset=0.0, slope=1.0):
    """A board with a gain of 3 about 1.5 V. `offset` is the electrode's, in mV."""
    return 1.5 + 0.003 * (offset + slope * millivolts(ph, celsius))


def two_buffers(day, **wear):
    return record(day, *(buffer(volts(ph, **wear), ph, 25) for ph in (7.0, 4.01)))


FIRST = two_buffers(0)
STEADY = [two_buffers(day, offset=0.3 * (day % 3 - 1)) for day in range(0, 99, 14)]


@pytest.mark.parametrize(("celsius", "slope"), [(0, 54.20), (25, 59.16), (40, 62.14)])
def test_the_ideal_slope(celsius, slope):
    assert IDEAL_SLOPE * PRESETS["ph_electrode"].response(celsius, 1013, 0) == pytest.approx(slope, abs=0.005)


@pytest.mark.parametrize(("nominal", "celsius", "ph"), [(9.18, 10, 9.33), (10.01, 17.5, 10.09), (8.2, 10, 8.2)])
def test_a_buffer_s_true_value(nominal, celsius, ph):
    assert true_ph(nominal, celsius) == pytest.approx(ph)


@pytest.mark.parametrize(("unit", "factor"), [("mV", 1), (None, 1), ("V", 1e-3)])
def test_one_buffer_is_enough_for_a_bare_electrode(unit, factor):
    model = probe(record(0, buffer(0.0, 7.0, 25)), preset="ph_electrode", unit=unit)
    assert read(model, 0, -100 * factor, 10).value == pytest.approx(8.780, abs=5e-4)
    assert not model.line_known


def test_counts_that_fall_as_ph_rises_with_no_thermometer():
    estimate = read(probe(record(0, buffer(682, 4.0), buffer(518, 7.0))), 0, 495)
    assert estimate.value == pytest.approx(7.42, abs=0.005)
    assert estimate[2:] == (None, None)


def test_temperature_turns_the_line_about_ph_7():
    model = probe(FIRST)
    assert read(model, 0, 1.287, 10).value == pytest.approx(8.26, abs=0.005)
    assert [read(model, 0, 1.5, celsius).value for celsius in (5, 35)] == pytest.approx([7, 7], abs=1e-12)
    assert read(model, 0, volts(9)).std > read(model, 0, volts(9), 25).std


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("gain", [1, -1.6, 1241])
@pytest.mark.parametrize("bottles", [{7.0: 7.028, 10.01: 10.084}, {6.86: 6.888, 9.18: 9.24}, {4.01: 4, 8.5: 8.5}])
def test_calibrated_in_cool_buffers_and_used_in_a_warm_tank(name, gain, bottles):
    def signal(ph, celsius):
        return gain * volts(ph, celsius, offset=12, slope=0.96)

    model = probe(record(0, *(buffer(signal(ph, 18), label, 18) for label, ph in bottles.items())), model=name)
    estimate = read(model, 0, signal(8.2, 26), 26)
    assert estimate.value == pytest.approx(8.2, abs=0.002)
    assert 0.048 < 1.96 * estimate.std < 0.1


def test_a_device_s_ph_is_compensated_once():
    new = record(0, buffer(7.1, 7.0, 25), buffer(4.11, 4.01, 25))
    assert read(probe(new, preset="ph_meter_compensated"), 0, 8.3, 10).value == pytest.approx(8.2)
    assert read(probe(new, preset="ph_meter"), 0, 8.3, 10).value == pytest.approx(8.264, abs=0.001)


def test_three_buffers_in_any_order_give_the_least_squares_line():
    points = [buffer(signal, ph, 25) for signal, ph in ((2.032, 4.01), (1.501, 7.0), (0.968, 10.01))]
    (review,) = {probe().review(record(0, *order)).calibration for order in permutations(points)}
    slope, baseline = np.polyfit([-2.99, 0, 3.01], [2.032, 1.501, 0.968], 1)
    assert (review.baseline, review.sensitivity) == pytest.approx((baseline, slope))
    # A typed signal is good to 0.015 pH, and a buffer to 0.01.
    each = np.hypot(0.015, 0.01) * -slope
    assert (review.baseline_se, review.sensitivity_se) == pytest.approx((each / 3**0.5, each / 18**0.5), rel=0.01)


def test_a_buffer_that_is_measured_again_replaces_its_twin():
    seven, hasty, ten = buffer(1.5, 7.0), buffer(1.1, 10.01), buffer(0.968, 10.01)
    assert probe().review(record(0, seven, hasty, ten)) == probe().review(record(0, seven, ten))


@pytest.mark.parametrize("point", [buffer(volts(7, offset=9), 7.0, 25), buffer(volts(4.01, offset=9), 4.01, 25)])
def test_one_buffer_moves_the_offset_and_keeps_the_slope(point):
    review = probe(FIRST).review(record(30, point))
    assert (review.baseline, review.sensitivity) == pytest.approx((1.527, -0.003 * IDEAL_SLOPE), rel=1e-5)
    assert review.remarks == (Remark("slope_kept"),)
    assert review.check == pytest.approx((-0.152, -0.152), abs=0.001)
    model = probe(FIRST, record(30, point))
    for ph in (5, 8.2):
        assert read(model, 30, volts(ph, offset=9), 25).value == pytest.approx(ph, abs=0.03)


@pytest.mark.parametrize("offset", [-25, 4, 12])
@pytest.mark.parametrize("day", [98.01, 110])
def test_a_saved_buffer_is_read_rightly_however_steady_the_past(offset, day):
    model = probe(*STEADY, record(day, buffer(volts(7, offset=offset), 7.0, 25)))
    assert read(model, day, volts(8.2, offset=offset), 25).value == pytest.approx(8.2, abs=0.03)


@pytest.mark.parametrize("reading", [7.9, 8.5])
def test_a_handheld_is_followed_either_way(reading):
    model = probe(*STEADY, record(99, handheld(volts(8.2), reading, 25)))
    assert read(model, 99, volts(8.2), 25).value == pytest.approx(reading, abs=0.05)
    assert read(model, 99, volts(7.2), 25).value == pytest.approx(reading - 1, abs=0.05)


def test_no_number_of_calibrations_beats_the_error_that_they_share():
    assert 1.96 * read(probe(*(two_buffers(day) for day in range(60))), 59, 1.5, 25).std == pytest.approx(0.049)


REFUSED = [
    ("second_point_needed", [], [buffer(1.5, 7.0)]),
    ("second_point_needed", [], [buffer(1.52, 6.86), buffer(1.5, 7.0)]),
    ("second_point_needed", [FIRST, job(1, "new_probe")], [buffer(1.5, 7.0)]),
    ("same_buffer", [], [buffer(1.1, 7.0), buffer(1.1, 4.01)]),
    ("same_buffer", [], [buffer(1.5, 7.0), buffer(1.51, 4.01)]),
    ("same_buffer", [FIRST], [buffer(1.5, 7.0), buffer(1.6, 4.01)]),
    ("buffers_swapped", [FIRST], [buffer(1.5, 4.01), buffer(2.03, 7.0)]),
    ("off_line", [], [buffer(2.03, 4.01), buffer(1.5, 7.0), buffer(1.5, 10.01)]),
    ("implausible_ph", [FIRST], [handheld(1.3, 82)]),
    ("no_buffer", [FIRST], []),
    ("foreign_point", [FIRST], [air(1.5)]),
]


@pytest.mark.parametrize(("reason", "known", "points"), REFUSED)
def test_a_bad_calibration_is_refused_by_name(reason, known, points):
    with pytest.raises(CalibrationError) as caught:
        probe(*known).review(record(1, *points))
    assert caught.value.reason == reason
    assert probe(*known, record(1, *points)).unusable == {"1": reason}


def test_every_reason_of_its_own_can_arise():
    assert {reason for reason, *_ in REFUSED} >= set(Acidity.reasons) - set(REASONS)


def test_imported_coefficients_pivot_at_ph_7():
    model = probe(fitted(0, 1.5, -0.1775, 0.001, 0.001), fitted(1, 1.5, 0.1775))
    assert read(model, 0, 1.287).value == pytest.approx(8.2)
    assert model.unusable == {"1": "reversed_sign"}


@pytest.mark.parametrize(
    ("known", "actual", "doubts"),
    [
        ([], {7.0: 7, 4.01: 4.01}, set()),
        (STEADY, {7.0: 7.05, 4.01: 4.1, 10.01: 10}, set()),
        (STEADY, {7.0: 4.01}, {"wrong_buffer", "tank_unusual_ph"}),
        (STEADY, {7.0: 7, 10.01: 9.18}, {"wrong_buffer", "slope_changed"}),
        ([], {4.01: 4.01, 7.0: 7, 10.01: 9.18}, {"points_off_line"}),
        ([], {7.0: 4.01, 4.01: 7}, {"tank_unusual_ph"}),
    ],
)
def test_the_wrong_bottle_is_questioned(known, actual, doubts):
    new = record(100, *(buffer(volts(ph), label, 25) for label, ph in actual.items()))
    review = probe(*known).review(new, tank=Tank(volts(8.2), Conditions(25)))
    assert {each.key for each in review.doubts} == doubts


@pytest.mark.parametrize(("preset", "doubts"), [("ph_board", ["converter_limit"]), ("ph_meter", [])])
def test_a_signal_that_sits_still_in_a_buffer_is_questioned_unless_it_is_a_meter_s(preset, doubts):
    new = record(0, buffer((6.98, 7.02) * 9, 7.0), buffer((4.01,) * 18, 4.01))
    assert [each.key for each in probe(preset=preset).review(new, tank=Tank(8.2, noise=0.03)).doubts] == doubts


@pytest.mark.parametrize(("offset", "surprising"), [(2, False), (20, True)])
def test_an_offset_far_from_the_forecast_is_surprising_unless_it_follows_maintenance(offset, surprising):
    model, new = probe(*STEADY), two_buffers(100, offset=offset)
    assert model.review(new).surprising == surprising
    assert not model.review(new, MaintenanceKind.CLEANED).surprising


@pytest.mark.parametrize(("at_seven", "percent", "spent"), [(-15, 98.6, False), (15, 81.7, True)])
def test_a_bare_electrode_is_held_against_the_ideal(at_seven, percent, spent):
    new = record(0, buffer(at_seven, 7.01, 25), buffer(160, 4.01, 25))
    review = probe(preset="ph_electrode").review(new)
    assert review.remarks == (Remark("slope_of_ideal", {"percent": percent}),)
    assert [each.key for each in review.doubts] == ["slope_unlike_ideal"] * spent
    assert probe(new, preset="ph_electrode").health(0).nearly_spent == spent


@pytest.mark.parametrize(("offset", "slope", "spent"), [(10, 0.95, False), (-36, 1.0, True), (0, 0.8, True)])
def test_health_is_slope_and_offset_against_when_new(offset, slope, spent):
    worn = [two_buffers(30 * n, offset=offset * n / 8, slope=1 + (slope - 1) * n / 8) for n in range(9)]
    expected = (pytest.approx(100 * slope, abs=1), spent, pytest.approx(offset, abs=1.5))
    assert probe(*worn).health(240 * DAY) == expected
    rewired = record(241, *(buffer(900 - 400 * volts(ph, 25, offset, slope), ph, 25) for ph in (7.0, 4.01)))
    assert probe(*worn, job(241, "new_scale"), rewired).health(241 * DAY) == expected
    assert probe(*worn, job(241, "new_probe"), two_buffers(241)).health(241 * DAY) == pytest.approx((100, False, 0))


def test_a_buffer_is_recognised_only_where_something_tells():
    def seen(model, signal, family="4_7_10"):
        standards = [each for each in Acidity.standards if family in (each.family, None)]
        standard = model.recognise(DAY, signal, Conditions(20), standards)
        return standard and standard.reference

    assert seen(probe(), volts(7)) is None
    assert seen(probe(preset="ph_electrode"), 160) == 4.01
    assert [seen(probe(FIRST), volts(ph)) for ph in (4.2, 7.3, 8.2, 10.06)] == [4.01, 7.0, None, 10.01]
    assert seen(probe(FIRST, job(0.5, "cleaned")), volts(7), "4_686_918") == 6.86
    assert [seen(probe(FIRST), volts(ph), None) for ph in (4, 7)] == [4.01, None]


@pytest.mark.parametrize(("spelling", "unit"), [("pH", "pH"), ("", "pH"), ("PH units", "pH"), ("mV", None)])
def test_units(spelling, unit):
    assert Acidity().unit_named(spelling) == unit
