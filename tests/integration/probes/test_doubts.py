"""Forecasts, references and first calibrations that would make low oxygen look like enough."""

import math
from random import Random

import pytest
from homeassistant.exceptions import ServiceValidationError

from .tank import MG_L, add_meter, holds, jitter, millivolts, report, sensor_of


async def calibrate(probe, days_ago_and_air):
    for days_ago, air in days_ago_and_air:
        await probe.record(days_ago, air=[air - 1, air, air + 1], zero=[14, 15, 16], temperature=25)


@pytest.fixture
async def steady(home):
    """Months without drift, so that the ± is too narrow to cover an error by luck."""
    probe = await home.add_sensor_probe("Pond", 1203)
    await calibrate(probe, ((14 * (8 - number), 1500 + 5 * (number % 3 - 1)) for number in range(8)))
    return probe


@pytest.mark.parametrize("days", [7, 14, 60])
async def test_two_days_of_settling_do_not_raise_readings_for_weeks(home, days):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, ((2, 1500), (1, 1400), (0, 1320)))
    await home.wait(days=days)
    await probe.feed((15 + 1320) / 2)
    assert probe.saturation < (60 if probe.status == "ok" else 82.5)
    assert holds(probe, 50)


async def test_a_new_membrane_does_not_inherit_the_old_one_s_decline(home):
    probe = await home.add_sensor_probe("Pond")
    await calibrate(probe, ((21, 1500), (14, 1400), (7, 1300), (0, 1200)))
    await probe.act("record_service", kind="new_membrane")
    await probe.record(air=[1499, 1500, 1501], zero=[14, 15, 16])
    await home.wait(days=14)
    await probe.feed(millivolts(50))
    assert probe.saturation == pytest.approx(50, abs=3)


async def test_a_value_too_uncertain_to_act_on_says_so(home, pond):
    await home.wait(days=400)
    await pond.feed(1204)
    assert pond.number("oxygen_saturation_uncertainty") > 0.3 * pond.saturation
    assert pond.status == "uncertain"


async def test_the_interval_allows_for_a_noisy_signal(steady):
    await jitter(steady, 1203, noise=30)
    noise, held = Random(5), 0
    for _ in range(100):
        await steady.hold(round(noise.gauss(1203, 30), 1), 30, every=30)
        held += holds(steady, 80)
    assert held >= 85
    assert steady.number("oxygen_saturation_uncertainty") < 8


async def test_four_air_points_in_a_day_leave_a_probe_no_less_sure_than_one(home):
    await report(home, temperature=24)
    water = sensor_of("temperature")
    once, four = [await home.add_sensor_probe(name, 1867, temperature=water) for name in ("Once", "Four")]
    await once.record(air=[1867], assume_zero=True)
    for celsius in (12, 18, 24, 30):
        await four.record(air=[907 + 40 * celsius], temperature=celsius, assume_zero=True)
        await home.wait(minutes=40)
    await home.wait(days=7)
    await report(home, temperature=24)
    for probe in (once, four):
        await probe.feed(1867)
    assert four.number("oxygen_saturation_uncertainty") <= 1.25 * once.number("oxygen_saturation_uncertainty")


async def test_a_test_kit_that_shows_a_crash_is_followed_or_said_to_disagree(steady):
    await steady.feed(millivolts(65))
    dialog = await (await steady.open("reference")).submit(reading=2.5, unit="mg/L", accuracy=1.0)
    assert dialog.step == "surprise"
    await dialog.choose("save")
    assert steady.number(MG_L) <= 3.5 or steady.status == "disagreement"


async def test_a_meter_too_low_to_calibrate_with_puts_the_probe_in_doubt_until_it_is_calibrated(home, steady):
    with pytest.raises(ServiceValidationError):
        await steady.record(reference=0.2, unit="mg/L")
    await home.restart()
    await steady.hold(15, 900, every=900)
    await steady.hold(1204, 1, every=1)
    assert (steady.status, home.repairs - {("overdue", "Pond")}) == ("disagreement", {("disagreement", "Pond")})
    await steady.record(air=[1500], zero=[15])
    assert steady.status == "ok"


async def test_a_meter_in_the_tank_corrects_an_error_that_only_the_tank_causes(steady):
    # A second probe in the same water shifts the signal, which was right in the jar.
    await steady.hold(1203 - 150, 3600, every=900)
    await (await (await steady.open("reference")).submit(reading=80, unit="%", accuracy=2)).choose("save")
    assert holds(steady, 80)


@pytest.mark.parametrize(("unit", "value"), [("%Air", 80), ("% sat", 80), ("ppm", 6.61), ("mg/l", 6.61)])
async def test_a_reference_sensor_counts_in_any_spelling_but_only_for_half_an_hour(home, pond, unit, value):
    await home.set("sensor.optical", value, unit)
    await pond.hold(1203, 29 * 60, every=29 * 60)
    await pond.record(reference_entity_id="sensor.optical")
    assert pond.saturation == pytest.approx(80, abs=0.1)
    await pond.hold(1203, 120, every=120)
    with pytest.raises(ServiceValidationError) as refusal:
        await pond.record(reference_entity_id="sensor.optical")
    assert refusal.value.translation_key == "reference_unavailable"


async def test_a_signal_may_be_relabelled_from_ppm_to_mg_per_litre(home):
    probe = await add_meter(home, 7.2, "ppm", "atlas_ezo")
    await probe.record(air=[9.0], zero=[0])
    for unit in ("ppm", "mg/L", "mg/l"):
        await probe.feed(7.2, unit)
        assert (probe.saturation, probe.status) == (80, "ok")


async def test_a_first_reference_in_the_wrong_unit_is_questioned(home):
    probe = await home.add_sensor_probe("Pond", millivolts(35))
    dialog = await (await probe.open("reference")).submit(reading=35, unit="mg/L")
    assert dialog.step == "surprise"


@pytest.mark.parametrize(("kind", "air"), [("compensated", 12), ("compensated_mg_l", 4 + 0.8 * 8.26)])
async def test_a_current_loop_that_is_calibrated_in_air_alone_is_asked_about_its_live_zero(home, kind, air):
    probe = await add_meter(home, 10, "mA", kind)
    dialog = await (await probe.open("calibrate_air")).submit(signal=air)
    assert "4 mA" in dialog.text
    await (await dialog.choose("save")).submit()
    await home.wait(minutes=11)
    await probe.feed(4.0001, "mA")
    assert probe.status != "ok" or holds(probe, 0)


async def test_an_air_point_at_the_converter_s_ceiling_is_questioned(home):
    probe, noise = await add_meter(home, 0.825, "V", "dfrobot"), Random(2)
    await jitter(probe, 0.825, 0.004, "V")
    dialog = await (await probe.open("calibrate_air")).submit()
    for seconds in range(5, 200, 5):
        await home.wait(seconds=5)
        await probe.feed(min(1.1, round(1.5 - 0.675 * math.exp(-seconds / 20) + noise.gauss(0, 0.004), 3)), "V")
    assert (await dialog.refresh()).step == "surprise"
    assert "converter" in dialog.text
