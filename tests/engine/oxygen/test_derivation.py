"""From a record's points to a calibration, or to a refusal."""

import math
from string import Formatter

import numpy as np
import pytest

from probe_drift.drift.calibration import CalibrationError
from probe_drift.oxygen.dissolved_oxygen import DissolvedOxygen
from probe_drift.oxygen.kinds import OxygenUnit
from probe_drift.records import MaintenanceKind
from tests.engine.oxygen.logs import DAY, air, fitted, job, probe, read, record, reference, zero

REASONS = DissolvedOxygen.reasons
FIRST = record(0, air(1480), zero(12))
MG = OxygenUnit.MG_PER_L


def derived(*points, known=()):
    return probe(*known).review(record(1, *points)).calibration


def std_at_span(c):
    return math.sqrt(c.baseline_se**2 + 2 * c.span * c.covariance + (c.span * c.sensitivity_se) ** 2)


def refusal(model, new, after=None):
    with pytest.raises(CalibrationError) as caught:
        model.review(new, after)
    error = caught.value
    assert set(error.placeholders) == {name for _, name, _, _ in Formatter().parse(REASONS[error.reason]) if name}
    assert str(error) == REASONS[error.reason].format(**error.placeholders)
    return error.reason


def test_a_record_names_what_it_was_made_from():
    records = [FIRST, record(0, air(1480)), record(0, zero(12), reference(1100, 80)), fitted(0, 12, 14)]
    assert [each.kind for each in records] == ["zero_and_air", "air", "reference", "coefficients"]


def test_zero_and_air_in_either_order_give_the_line_through_their_means():
    rng = np.random.default_rng(0)
    high, low = rng.normal(1480, 20, 30), rng.normal(12, 10, 20)
    calibration = derived(air(tuple(high)), zero(tuple(low)))
    assert calibration == derived(zero(tuple(low)), air(tuple(high)))
    assert calibration.baseline == pytest.approx(low.mean())
    assert calibration.sensitivity == pytest.approx((high.mean() - low.mean()) / 100)
    assert calibration.baseline_se == pytest.approx(low.std(ddof=1) / 20**0.5, rel=0.01)
    assert std_at_span(calibration) == pytest.approx(high.std(ddof=1) / 30**0.5, rel=0.01)
    assert calibration.baseline_measured


@pytest.mark.parametrize(
    ("signal", "fields", "expected"),
    [
        (1480.0, {}, 0.005 * 1468),
        ((1480.0,) * 30, {"resolution": 10.0}, 10 / 12**0.5),
        ((1480.0,) * 30, {}, 0.003 * 1468),
        ((1479.0, 1481.0) * 15, {"settled": False}, 0.03 * 1468),
    ],
    ids=["typed", "coarse", "identical", "unsettled"],
)
def test_a_point_without_scatter_still_has_an_error(signal, fields, expected):
    assert std_at_span(derived(air(signal, **fields), zero(12))) == pytest.approx(expected, rel=0.01)
    assert std_at_span(derived(air(signal, **fields), known=[FIRST])) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("unit", [1e-9, 1e-3, -1.0, 1e3])
def test_the_raw_unit_and_sign_change_nothing(unit):
    def reading(u):
        model = probe(record(0, air(1480 * u), zero((12 * u,) * 9)), record(9, reference(1100 * u, 80)))
        return read(model, 12, 700 * u)[:2]

    assert reading(unit) == pytest.approx(reading(1.0), rel=1e-6)


@pytest.mark.parametrize("single", [air(1420), reference(720, 50)])
def test_one_point_keeps_the_last_measured_zero_that_is_not_excluded(single):
    known = [FIRST, record(0.2, air(1470), zero(20)), record(0.4, air(1470), zero(70), excluded=True)]
    model = probe(*known, record(0.6, air(1460)), record(1, single))
    calibration = model.calibrations["1"]
    assert (calibration.baseline, calibration.sensitivity) == pytest.approx((20, 14))
    assert calibration.baseline_se == model.calibrations["0.2"].baseline_se
    assert not calibration.baseline_measured
    assert model.calibrations["0.4"].baseline == pytest.approx(70)
    assert len(model.drift.calibrations) == 4


def test_a_kept_zero_is_not_a_new_measurement_of_it():
    later = range(1, 20)
    kept = probe(FIRST, *(record(day, air(1480)) for day in later))
    measured = probe(FIRST, *(record(day, air(1480), zero(12)) for day in later))
    assert read(kept, 19, 12).std >= read(probe(FIRST), 0, 12).std
    assert read(kept, 19, 12).std > 1.5 * read(measured, 19, 12).std


@pytest.mark.parametrize("kind", MaintenanceKind)
def test_the_zero_survives_all_maintenance_but_a_new_scale(kind):
    model = probe(FIRST, job(1, kind), record(1, air(1500)))
    assert model.line_known == (kind != MaintenanceKind.NEW_SCALE)
    assert model.calibrations["1"].baseline == pytest.approx(12 if model.line_known else 0)


def test_the_zero_of_the_old_probe_is_only_a_guess_at_a_new_one():
    refilled, replaced = (probe(FIRST, job(1, k), record(1, air(1500))) for k in ("new_electrolyte", "new_probe"))
    assert read(refilled, 1, 12).std < 2 <= read(replaced, 1, 12).std

    measured = probe(FIRST, job(1, "new_probe"), record(1, air(1500), zero(42)))
    assert read(measured, 1, 42).value == pytest.approx(0, abs=0.01)


def test_with_no_zero_ever_measured_low_readings_are_honestly_uncertain():
    model = probe(record(0, air(1480)))
    assert model.calibrated
    assert not model.line_known
    assert read(model, 0, 1480).value == pytest.approx(100)
    assert read(model, 0, 0).value == pytest.approx(0, abs=1e-9)
    # A zero may well be 3 % of the air signal.
    assert 3 <= read(model, 0, 0).std < 9
    assert read(model, 0, 1480).std < 3


def test_spread_references_give_the_weighted_least_squares_line():
    levels, accuracies = np.array([10, 40, 70, 110.0]), np.array([2, 3, 4, 2.0])
    signals = 30 + 14 * levels + np.array([3, -8, 10, -2])
    calibration = derived(
        *(reference((s - 0.1, s + 0.1), y, accuracy=a) for s, y, a in zip(signals, levels, accuracies, strict=True))
    )
    (slope, intercept), covariance = np.polyfit(levels, signals, 1, w=1.96 / (14 * accuracies), cov="unscaled")
    assert (calibration.baseline, calibration.sensitivity) == pytest.approx((intercept, slope), rel=1e-4)
    assert calibration.baseline_se == pytest.approx(covariance[1, 1] ** 0.5, rel=0.01)
    assert calibration.covariance == pytest.approx(covariance[0, 1], rel=0.02)
    assert calibration.span == 110
    assert calibration.baseline_measured


@pytest.mark.parametrize("levels", [[95.0] * 20, np.linspace(5, 95, 20)])
def test_many_readings_of_one_meter_do_not_beat_its_accuracy(levels):
    calibration = derived(*(reference(12 + 14 * y, y, accuracy=4) for y in levels), known=[FIRST])
    assert std_at_span(calibration) == pytest.approx(14 * 4 / 1.96, rel=0.01)


def test_daily_readings_of_one_meter_do_not_beat_its_accuracy_either():
    # The meter reads 4 % high, within its ±5.
    daily = [record(day, reference(1480, 104, accuracy=5)) for day in range(1, 200)]
    model = probe(FIRST, *daily)
    oxygen = read(model, 199, 1480)
    assert oxygen.value == pytest.approx(104, abs=0.5)
    assert 1.96 * oxygen.std == pytest.approx(5, abs=0.1)
    for mode in ("online", "offline"):
        assert 1.96 * model.read_many([150.5 * DAY], [1480], mode=mode).std == pytest.approx(5, abs=0.1)
    assert not model.review(record(200, air(1480))).surprising

    in_air = probe(FIRST, *daily, *(record(day, air(1480)) for day in range(200, 230)))
    assert read(in_air, 229, 1480).std < oxygen.std / 2


@pytest.mark.parametrize("levels", [(90, 92, 94, 96), (10, 40, 70, 100)])
def test_references_that_disagree_widen_the_error(levels):
    def error(miss):
        points = (reference(12 + 14 * y + miss * (-1) ** i, y) for i, y in enumerate(levels))
        return derived(*points, known=[FIRST]).sensitivity_se

    assert error(100) > 2 * error(0)


@pytest.mark.parametrize(
    "points",
    [
        (reference(1410, 98), reference(1400, 100)),
        (reference(1000, 75, accuracy=10), reference(1500, 100, accuracy=10)),
    ],
)
def test_references_too_close_for_their_accuracy_keep_the_zero(points):
    calibration = derived(*points, known=[FIRST])
    assert not calibration.baseline_measured
    assert calibration.baseline == pytest.approx(12)
    assert calibration.sensitivity == pytest.approx(14.1, abs=0.1)


def test_a_reference_in_mg_per_litre_is_converted_at_its_own_conditions():
    # Sea water at 25 °C and 980 hPa holds 6.5429 mg/L.
    new = record(1, reference(1000, 6.5429 / 2, 25, 980, 35, unit=MG, accuracy=0.5))
    review = probe(FIRST).review(new)
    assert review.sensitivity == pytest.approx(988 / 50, rel=1e-4)
    assert review.sensitivity_se / review.sensitivity == pytest.approx(0.5 / 1.96 / 3.27, rel=0.02)
    assert read(probe(new), 1, 1000, 25, 980, 35).concentration == pytest.approx(6.5429 / 2)


BAD_WITH_OR_WITHOUT_HISTORY = [
    ("swapped", record(1, air(12), zero(1480))),
    ("swapped", record(1, reference(12, 95), zero(1480))),
    ("swapped", record(1, reference(200, 100), reference(1400, 15))),
    ("indistinguishable", record(1, air(1480), zero(1480))),
    ("indistinguishable", record(1, air(1480), zero(1478))),
    ("indistinguishable", record(1, air(0), zero(0))),
    ("indistinguishable", record(1, air((0, 900, 2000)), zero((0, 700, 1500)))),
    ("indistinguishable", record(1, reference(1480, 100), reference(1478, 60))),
    ("indistinguishable", record(1, zero(0), reference(1500, 50), reference(0, 90), reference(400, 100))),
    ("not_finite", record(1, air((1480, math.nan)), zero(12))),
    ("not_finite", record(1, air(1480), zero(-math.inf))),
    ("not_finite", record(1, air((1480, -9999)))),
    ("not_finite", record(1, reference(1480, math.nan))),
    ("not_finite", record(1, reference(1480, 100, accuracy=math.inf))),
    ("not_finite", record(math.nan, air(1480))),
    ("not_finite", fitted(1, math.nan, 14)),
    ("bad_coefficients", fitted(1, 12, 0)),
    ("bad_coefficients", fitted(1, 12, 14, baseline_se=-1)),
    ("no_samples", record(1, air(()))),
    ("no_air_point", record(1)),
    ("no_air_point", record(1, zero(12))),
    ("foreign_point", record(1, reference(1480, 7.0, unit="pH"))),
    ("no_reference", record(1, reference(1480, None))),
    ("reference_too_low", record(1, reference(50, 3))),
    ("reference_too_low", record(1, reference(12, 0), zero(12))),
    ("reference_too_low", record(1, reference(400, 25, accuracy=25))),
    ("reference_too_low", record(1, reference(300, 20), *[reference(30, 1)] * 3)),
    ("implausible_reference", record(1, reference(1480, 98, 25, unit=MG))),
    ("temperature_needed", record(1, reference(1480, 8.2, unit=MG))),
    ("implausible_temperature", record(1, air(1480, 77))),
    ("implausible_pressure", record(1, air(1480, 25, 101.3))),
    ("implausible_salinity", record(1, air(1480, 25, 1000, 35000))),
]
BAD_AFTER_FIRST = [
    ("no_response", record(1, air(12))),
    ("no_response", record(1, air(14))),
    ("no_response", record(1, air(1.48))),
    ("signal_collapsed", record(1, air(40))),
    ("signal_collapsed", record(1, air(1.48), zero(0.012))),
    ("reversed_sign", record(1, air(-1480))),
    ("reversed_sign", fitted(1, 12, -14)),
]


@pytest.mark.parametrize(("reason", "bad"), BAD_WITH_OR_WITHOUT_HISTORY)
def test_a_bad_first_calibration_is_refused_and_gives_no_number(reason, bad):
    assert refusal(probe(), bad) == reason
    assert read(probe(bad), 2, 1480) is None


@pytest.mark.parametrize(("reason", "bad"), BAD_WITH_OR_WITHOUT_HISTORY + BAD_AFTER_FIRST)
def test_a_bad_calibration_is_refused_and_the_old_one_stays(reason, bad):
    assert refusal(probe(FIRST), bad) == reason
    stored = probe(FIRST, bad)
    assert stored.unusable == {bad.id: reason}
    assert read(stored, 2, 1000) == read(probe(FIRST), 2, 1000)


def test_every_documented_reason_can_arise():
    assert {reason for reason, _ in BAD_WITH_OR_WITHOUT_HISTORY + BAD_AFTER_FIRST} == set(REASONS)


def test_a_dead_probe_cannot_be_calibrated_in_air():
    assert refusal(probe(), record(0, air(0))) == "no_response"
    assert refusal(probe(), record(0, air((-1, 2, 0, -2, 3, 1)))) == "no_response"


def test_a_probe_with_an_inverted_signal_works_and_can_be_swapped_too():
    inverted = record(0, air(-1480), zero(-12))
    assert probe().review(inverted).sensitivity == pytest.approx(-14.68)
    assert read(probe(inverted), 0, -746).value == pytest.approx(50)
    assert refusal(probe(), record(0, air(-12), zero(-1480))) == "swapped"


@pytest.mark.parametrize("earlier", [fitted(0, 3000, -15), record(0, air(1500), zero(3000))])
def test_an_inverting_amplifier_is_known_by_its_earlier_calibrations(earlier):
    again = record(1, air(1520), zero(3000))
    review = probe(earlier).review(again)
    assert review.sensitivity == pytest.approx(-14.8)
    assert not review.remarks
    assert probe(earlier).review(record(1, air(1520))).sensitivity == pytest.approx(-14.8)
    assert refusal(probe(earlier), record(1, air(3000), zero(1520))) == "swapped"
    assert refusal(probe(), again) == "swapped"


@pytest.mark.parametrize("new", [record(1, air(1.48), zero(0.012)), record(1, air(-1480))])
def test_a_new_scale_allows_another_unit_or_sign(new):
    assert probe(FIRST).review(new, after=MaintenanceKind.NEW_SCALE).deviation is None
    model = probe(FIRST, job(1, "new_scale"), new)
    assert read(model, 1, new.points[0].samples[0]).value == pytest.approx(100, abs=0.01)
