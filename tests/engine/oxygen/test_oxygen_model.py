"""A fitted probe: compensation, readings, reviews and health."""

import math

import numpy as np
import pytest

from probe_drift import Calibration, correct, solubility
from probe_drift.drift import MODELS
from probe_drift.oxygen.dissolved_oxygen import DissolvedOxygen
from probe_drift.oxygen.membrane import PRESETS, Membrane
from probe_drift.oxygen.physics import pressure_factor
from probe_drift.probe_model import ProbeSettings, Remark
from probe_drift.records import Conditions, MaintenanceKind
from tests.engine.oxygen.logs import DAY, air, fitted, job, probe, read, record, reference, zero

FIRST = record(0, air(1500, 20), zero(0))
STEADY = [FIRST, *(record(day, air(1500 + day % 3, 20)) for day in range(7, 50, 7))]
LIVE_MODELS = [model for model in MODELS if model != "linear"]


def test_a_probe_without_calibrations_gives_nothing():
    model = probe(preset="dfrobot")
    assert (model.calibrated, model.line_known, model.last_calibration) == (False, False, None)
    assert read(model, 0, 11857, 25) is None
    assert model.health(0) is None
    assert np.isnan(model.read_many([0, 1], [1480, 1480], 25, mode="offline")).all()
    assert model.compensation == PRESETS["dfrobot"]
    assert probe().compensation is None


@pytest.mark.parametrize("settings", [{"pressure": 101.3}, {"salinity": -1}, {"model": "best"}])
def test_senseless_settings_are_refused(settings):
    with pytest.raises(ValueError, match=str(*settings.values())):
        ProbeSettings(**settings)


def test_calibrated_indoors_and_used_outdoors():
    oxygen = read(probe(FIRST, preset="dfrobot"), 0, 1869, 30)
    assert oxygen.value == pytest.approx(100, abs=0.02)
    assert oxygen.concentration == pytest.approx(7.56, abs=0.005)

    outdoors = record(14, air(1869, 30))
    review = probe(FIRST, preset="dfrobot").review(outdoors)
    assert review.sensitivity == pytest.approx(18.69)
    assert review.deviation == pytest.approx(0, abs=0.5)
    assert not review.surprising
    model = probe(FIRST, outdoors, preset="dfrobot")
    assert model.calibrations["14"].sensitivity == pytest.approx(model.calibrations["0"].sensitivity, rel=1e-3)
    assert read(model, 28, 1869, 30).value == pytest.approx(100, abs=0.5)


def test_a_falling_gain_is_forecast_better_than_by_holding_and_inside_the_interval():
    records = [record(day, air(1500 * 0.997**day)) for day in (0, 14, 28)]
    ours, held = (read(probe(*records, model=model), 38, 1500 * 0.997**38) for model in ("adaptive", "stepwise"))
    assert abs(ours.value - 100) < abs(held.value - 100)
    assert abs(ours.value - 100) < 2 * ours.std


def test_a_new_air_point_moves_the_reading_at_once():
    before, after = probe(FIRST), probe(FIRST, record(14, air(1400)))
    assert read(before, 14, 1400).value == pytest.approx(93.3, abs=0.1)
    assert read(after, 14, 1400).value == pytest.approx(100, abs=1)


def test_neither_polling_nor_fitting_again_changes_a_reading():
    model = probe(*STEADY, preset="dfrobot")
    first = read(model, 50, 1200, 18)
    for poll in range(100):
        read(model, 50 + poll, 15 * poll, 18)
    assert read(model, 50, 1200, 18) == first == read(probe(*reversed(STEADY), preset="dfrobot"), 50, 1200, 18)


@pytest.mark.parametrize("name", MODELS)
def test_a_crash_to_zero_shows_in_the_very_next_reading(name):
    model = probe(*STEADY, preset="dfrobot", model=name)
    assert read(model, 50, 1500, 20).concentration == pytest.approx(9.09, abs=0.05)
    assert read(model, 50.0001, 0, 20).concentration == pytest.approx(0, abs=0.01)


def test_supersaturation_and_slightly_negative_values_are_not_clamped():
    model = probe(FIRST, preset="dfrobot")
    assert read(model, 0, 3750, 20).value == pytest.approx(250)
    assert read(model, 0, -15, 20).value == pytest.approx(-1)
    assert read(model, 0, math.nan, 20) is None


def test_pressure_moves_saturation_but_is_not_applied_twice_to_concentration():
    model = probe(record(0, air(1500, 20, 900), zero(0)), preset="dfrobot")
    calm, high = read(model, 0, 1500, 20, 900), read(model, 0, 1500, 20, 950)
    assert calm.value == pytest.approx(100)
    assert high.value == pytest.approx(100 * 0.88566 / 0.93614, abs=0.01)
    assert (calm.concentration, high.concentration) == pytest.approx((8.0528, 8.0528), abs=1e-3)


def test_salinity_moves_concentration_only():
    oxygen = read(probe(record(0, air(1500, 25), zero(0)), preset="dfrobot", salinity=35), 0, 1500, 25)
    assert (oxygen.value, oxygen.concentration) == pytest.approx((100, 6.7721), abs=1e-3)
    assert oxygen.concentration_std == pytest.approx(oxygen.std * 0.067721, rel=1e-3)


CONDITIONS = [(6, 1013.25, 0), (28, 845.6, 0), (25, 980, 35), (12, 1030, 20)]


@pytest.mark.parametrize("then", CONDITIONS)
@pytest.mark.parametrize("now", CONDITIONS)
def test_sources_that_compensate_are_not_compensated_again(then, now):
    def told(preset):
        return DissolvedOxygen().compensation(preset, thermometer=True, corrected=("pressure", "salinity"))

    percent = probe(record(0, air(100, *then), zero(0)), compensation=told("compensated"))
    assert read(percent, 0, 73, *now).value == pytest.approx(73)
    temperature, pressure, salinity = then
    saturated = solubility(temperature, salinity, pressure)
    for preset in ("compensated_mg_l", "atlas_ezo_compensated"):
        milligrams = probe(record(0, air(saturated, *then), zero(0)), compensation=told(preset))
        assert read(milligrams, 0, 6.2, *now).concentration == pytest.approx(6.2)


@pytest.mark.parametrize("preset", ["compensated_mg_l", "atlas_ezo_compensated"])
def test_a_meter_in_mg_per_litre_takes_the_water_for_fresh_and_needs_no_barometer(preset):
    model = probe(record(0, air(8.263, 25, 1013.25, 36.131), zero(0)), preset=preset)
    diluted = read(model, 0, 8.263, 25, 1013.25, 18.066)
    assert (diluted.value, diluted.concentration) == pytest.approx((100, 7.457), abs=0.005)
    assert read(model, 0, 8.263, 25, 950, 18.066).concentration == pytest.approx(7.457, abs=0.005)


def test_a_meter_in_percent_has_no_barometer():
    model = probe(record(0, air(100, 20, 1013.25), zero(0)), preset="compensated")
    storm = read(model, 0, 93.614, 20, 950)
    assert (storm.value, storm.concentration) == pytest.approx((100, 8.5118), rel=1e-3)


@pytest.mark.parametrize("left_over", [0.0, 0.03])
def test_whether_an_ezo_corrects_for_its_membrane_is_learned(left_over):
    def signal(temperature):
        return solubility(temperature) * math.exp(left_over * (temperature - 25))

    warm, cool = record(0, air(signal(25), 25), zero(0)), record(0.1, air(signal(12), 12))
    before = read(probe(warm, preset="atlas_ezo_compensated"), 0, signal(20), 20)
    assert abs(before.value - 100) < 2.5 * before.std
    after = read(probe(warm, cool, preset="atlas_ezo_compensated"), 0.1, signal(20), 20)
    assert after.value == pytest.approx(100, abs=1)


@pytest.mark.parametrize("temperature", [None, math.nan, 77.0, -127.0])
def test_without_a_usable_temperature(temperature):
    for preset in ("dfrobot", "atlas_ezo_compensated", "compensated_mg_l"):
        assert read(probe(FIRST, preset=preset), 0, 1500, temperature) is None
    for preset in ("compensated", None):
        oxygen = read(probe(FIRST, preset=preset), 0, 1500, temperature)
        assert oxygen.value == pytest.approx(100)
        assert oxygen[2:] == (None, None)


def test_without_a_membrane_temperature_leaves_saturation_alone():
    model = probe(FIRST, pressure=700)
    assert read(model, 0, 1500, 5).value == read(model, 0, 1500).value == pytest.approx(100)


def test_the_interval_widens_away_from_the_calibration_temperature():
    model = probe(FIRST, preset="other")
    same, colder, warmer = (read(model, 0, 1500 * math.exp(0.03 * step), 20 + step) for step in (0, -10, 5))
    assert math.sqrt(colder.std**2 - same.std**2) == pytest.approx(10, rel=0.02)
    assert math.sqrt(warmer.std**2 - same.std**2) == pytest.approx(5, rel=0.02)


def test_offline_the_interval_is_narrowest_between_the_neighbouring_temperatures():
    model = probe(record(0, air(1000, 10)), record(60, air(1000 * math.exp(0.03 * 16), 26)), preset="other")
    temperatures = np.arange(6.0, 30)
    seen = model.read_many(np.full(24, 15 * DAY), np.full(24, 1200), temperatures, mode="offline")
    assert temperatures[(seen.std / seen.value).argmin()] == 14


@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize("temperature", [10, 20, 28])
def test_calibrations_of_unknown_temperature_serve_with_a_larger_error(count, temperature):
    blind = [record(day, air(1500), zero(0)) for day in range(count)]
    oxygen = read(probe(*blind, preset="dfrobot"), count, 1500, temperature)
    assert abs(oxygen.value - 100) < 2 * oxygen.std
    assert oxygen.std > 0.15 * oxygen.value

    model = probe(*blind, record(count, air(1500, temperature)), preset="dfrobot")
    oxygen = read(model, count, 1500, temperature)
    assert oxygen.value == pytest.approx(100, abs=4)
    assert not model.health(count * DAY).nearly_spent


@pytest.mark.parametrize("name", LIVE_MODELS)
@pytest.mark.parametrize("pressure", [1013.25, 700.0])
def test_imported_coefficients_read_as_the_engine_corrects(name, pressure):
    rows = [(day, 12 + day / 9, 14 - day / 40 + day % 3 / 9, 2.0, 0.05, -0.04, 120.0) for day in range(0, 60, 7)]
    records = [fitted(*row[:5], covariance=row[5], span=row[6]) for row in rows]
    model = probe(*records, model=name, pressure=pressure)
    expected = correct([61 * DAY], [900], [Calibration(row[0] * DAY, *row[1:]) for row in rows], name)
    assert read(model, 61, 900)[:2] == pytest.approx((expected.value[0], expected.std[0]), rel=1e-5)


def test_references_in_percent_read_as_the_engine_corrects_up_to_the_pressure_factor():
    records = [record(day, reference(900 - day, 60), reference(1500 - 2 * day, 105)) for day in range(0, 60, 7)]
    model = probe(*records, pressure=850)
    expected = correct([61 * DAY], [900], list(model.calibrations.values())).value[0] / pressure_factor(25.0, 850.0)
    assert read(model, 61, 900).value == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("preset", [None, *PRESETS])
@pytest.mark.parametrize("last_temperature", [12, None])
def test_many_readings_equal_single_ones(preset, last_temperature):
    model = probe(FIRST, job(5, "cleaned"), record(6, air(1300, last_temperature)), preset=preset, pressure=950)
    rows = [(7, 1200, 15, 990, 5), (8, 900, None, None, None), (9, 1000, 77, 990, 0), (10, 1400, 26, 29.9, -4)]
    days, raw, *conditions = zip(*rows, strict=True)
    many = np.transpose(model.read_many(np.array(days) * DAY, raw, *conditions))
    single = np.array([read(model, *row) or (None,) * 4 for row in rows], dtype=float)
    np.testing.assert_allclose(many, single, rtol=1e-6)


def test_conditions_of_the_wrong_length_are_named():
    with pytest.raises(ValueError, match="pressure must be one number"):
        probe(FIRST).read_many([1, 2, 3], [1, 2, 3], 20, [1000, 1000])


def test_maintenance_withholds_readings_until_the_next_calibration_then_restarts_the_level():
    renewed = probe(*STEADY, job(50, "new_membrane"), preset="dfrobot")
    assert (renewed.calibrated, renewed.last_calibration) == (False, 49 * DAY)
    assert read(renewed, 51, 1500, 20) is None
    assert renewed.health(51 * DAY) is None
    assert probe(*STEADY, job(50, "new_membrane", excluded=True)).calibrated

    model = probe(*STEADY, job(50, "new_membrane"), record(52, air(2000, 10)), preset="dfrobot")
    assert model.calibrated
    assert read(model, 52, 2000, 10).value == pytest.approx(100, abs=0.5)
    assert np.isnan(model.read_many([51 * DAY], [2000], 10).value).all()
    back = model.read_many([49.5 * DAY, 51 * DAY], [1500, 2000], [20, 10], mode="offline")
    np.testing.assert_allclose(back.value, 100, atol=1)
    assert (back.std < 4).all()


@pytest.mark.parametrize(("signal", "surprising"), [(1490, False), (1530, False), (1230, True), (1800, True)])
def test_a_calibration_far_from_the_forecast_is_surprising_unless_it_follows_maintenance(signal, surprising):
    model, new = probe(*STEADY, preset="dfrobot"), record(56, air(signal, 20))
    review = model.review(new)
    assert review.surprising == surprising
    assert review.deviation == pytest.approx(signal / 15 - 100, abs=0.5)
    excused = model.review(new, after=MaintenanceKind.CLEANED)
    assert (excused.surprising, excused.deviation) == (False, None)


def test_a_deviation_that_the_coefficient_could_explain_is_no_surprise():
    model = probe(*STEADY, preset="other")
    assert not model.review(record(56, air(0.82 * 1500 * math.exp(-0.03 * 14), 6))).surprising
    assert model.review(record(56, air(0.82 * 1500, 20))).surprising


def test_a_record_is_reviewed_against_what_was_known_at_its_time():
    past = record(30, air(1500, 20))
    later = [job(50, "new_scale"), record(51, air(1.5, 20), zero(0.1))]
    assert probe(*STEADY, *later).review(past) == probe(*STEADY[:5]).review(past)
    assert probe(*STEADY).review(STEADY[-1]) == probe(*STEADY[:-1]).review(STEADY[-1])


def test_a_review_shows_what_was_measured_and_what_will_be_used():
    new = record(0, air(1200, 10, 850), zero(20))
    review = probe(preset="dfrobot").review(new)
    assert (review.baseline, review.sensitivity) == pytest.approx((20, 11.8))
    assert review.calibration.sensitivity == pytest.approx(11.8 * math.exp(0.022 * 15) / 0.83702, rel=1e-4)
    assert review.calibration == probe(new, preset="dfrobot").calibrations["0"]
    blind = probe(preset="dfrobot").review(record(0, air(1200), zero(20)))
    assert blind.sensitivity_se == pytest.approx(review.sensitivity_se)


@pytest.mark.parametrize(("signal", "high"), [(12, False), (60, False), (90, True), (-90, True)])
def test_a_zero_over_a_twentieth_of_the_air_signal_is_high(signal, high):
    assert (Remark("zero_high") in probe(FIRST).review(record(1, air(1500), zero(signal))).remarks) == high
    assert probe(record(0, air(1500), zero(signal))).review(record(1, air(1500))).remarks == (Remark("zero_kept"),)


AGEING = [record(day, air(1500 * (1 - day / 250), 20)) for day in range(0, 101, 10)]


@pytest.mark.parametrize("name", ["adaptive", "stepwise"])
def test_health_follows_the_sensitivity_down(name):
    model = probe(*AGEING, model=name)
    assert model.health(0) == (pytest.approx(100), False, None)
    assert model.health(50 * DAY) == (pytest.approx(80, abs=1), False, None)
    assert model.health(100 * DAY) == (pytest.approx(60, abs=1), True, None)
    assert model.health(-DAY) is None


@pytest.mark.parametrize(
    ("kind", "signal", "expected"),
    [
        ("cleaned", 1200, 80),
        ("new_electrolyte", 1350, 90),
        ("new_membrane", 1200, 100),
        ("new_probe", 2000, 100),
        ("new_scale", -0.9, 60),
    ],
)
def test_health_after_maintenance(kind, signal, expected):
    model = probe(*AGEING, job(101, kind), record(101, air(signal, 20)))
    assert model.health(101 * DAY).percent_of_new == pytest.approx(expected, abs=1)


def test_new_is_what_a_membrane_settles_to_in_its_first_days():
    model = probe(record(0, air(2200)), record(1, air(1500)), record(2, air(1500)), model="stepwise")
    assert model.health(2 * DAY).percent_of_new == pytest.approx(100)


def test_cold_water_is_not_a_spent_membrane():
    model = probe(record(0, air(1500, 28)), record(90, air(1500 * math.exp(-0.022 * 22), 6)), preset="dfrobot")
    assert model.health(90 * DAY).percent_of_new == pytest.approx(100, abs=1)


def test_a_fixed_coefficient_is_used_as_given():
    membrane = Membrane(0.04, 0.0)
    model = probe(FIRST, record(1, air(1500, 30)), compensation=membrane)
    assert model.compensation == membrane
    assert model.read(DAY, 0, Conditions(25.0)).value == pytest.approx(0, abs=1e-6)
    assert model.calibrations["1"].sensitivity == pytest.approx(15 * math.exp(-0.2))
