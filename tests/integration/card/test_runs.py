"""A calibration, as the card's subscription shows it and its buttons drive it."""

import math
import time

import pytest

from custom_components.probe_drift.const import DAY

ZERO = [15, 16, 14]


def keys(phrases):
    return [phrase["key"].removeprefix("common.") for phrase in phrases]


def labels(card):
    return keys(button["label"] for button in card.run["buttons"])


async def press(card, probe, label, **typed):
    data = card.run["buttons"][labels(card).index(f"button_{label}")]["data"]
    await probe.act("calibrate", **data, **typed)
    await card.look(measuring=True)


async def approach_air(probe, seconds, response_time):
    for second in range(0, seconds, 2):
        await probe.home.wait(seconds=2)
        await probe.feed(1500 - 297 * math.exp(-math.log(50) * second / response_time) + 0.2 * (second % 3))


async def test_a_subscription_that_does_not_ask_for_runs_gets_none(show, pond):
    card = await show(pond)
    await pond.act("calibrate", step="start")
    assert not {"runs", "record"} & set(await card.look())
    assert (card.runs, card.record, card.probe["status"]) == ({}, None, "calibrating")


async def test_every_card_follows_a_point_as_it_is_measured(show, pond, home):
    await home.wait(days=1)
    await pond.feed(1203)
    one, everyone = await show(pond, runs=True), await show(runs=True)
    assert (one.run["step"], labels(one)) == (None, ["button_calibrate_air", "button_calibrate_full"])
    await pond.feed(1190)
    assert await one.look() == ["probe"]

    await press(one, pond, "calibrate_air")
    assert (one.run["step"], one.run["number"], one.run["count"], one.run["asks_temperature"]) == ("place", 1, 1, True)
    await press(one, pond, "measure", temperature=25)
    await approach_air(pond, 20, 60)
    await one.look(measuring=True)
    assert [signal for _, signal in one.run["curve"]][-1] == pytest.approx(1408, abs=1)
    assert (one.run["typed_temperature"], one.run["unit"]) == (25, "mV")
    assert 80 < one.run["seconds_left"] < 130
    assert (await show(pond, runs=True, measuring=True)).run == one.run
    await everyone.look(measuring=True)
    assert everyone.run == one.run


async def test_the_verdict_has_its_coefficients_below_it_and_the_response_time_is_kept(show, pond, home):
    await home.wait(days=1)
    await pond.feed(1203)
    card = await show(pond, runs=True)
    assert card.record == {"text": []}
    await press(card, pond, "calibrate_air")
    await press(card, pond, "measure")
    await approach_air(pond, 150, 60)
    card = await show(pond, runs=True)
    assert (card.run["tone"], keys(card.run["text"])[0]) == ("good", "verdict_good")
    assert keys(card.run["details"]) == ["temperature_used", "sensitivity_oxygen", "baseline_oxygen"]
    assert [button["data"]["step"] for button in card.run["buttons"] if button["primary"]] == ["save"]
    await press(card, pond, "save")
    await card.look()
    assert card.run["details"] == card.record["text"]
    assert card.record["text"][-1] == {"key": "common.response_time", "values": {"seconds": pytest.approx(60, abs=6)}}


async def test_a_first_calibration_at_the_tank_s_own_signal_is_not_shown_as_good(show, home):
    probe = await home.add_sensor_probe("Pond", raw=1203)
    card = await show(probe, runs=True)
    await press(card, probe, "calibrate_air")
    await press(card, probe, "measure", signal=1203)
    assert (card.run["tone"], labels(card)[0]) == ("doubt", "button_save")


@pytest.mark.parametrize(
    ("signals", "said"), [((1500, 1470, 1440, 1410, 1380, 1350), "helps"), ((1500, 1470, 1440, 1410, 1440), "even")]
)
async def test_the_record_says_whether_the_correction_has_helped(show, home, signals, said):
    probe = await home.add_sensor_probe("Pond")
    for number, signal in enumerate(signals):
        await probe.record(60 - 10 * number, air=[signal - 1, signal, signal + 1], zero=ZERO)
    (score,) = (await show(probe, runs=True)).record["text"]
    assert (score["key"], score["values"]["count"]) == (f"common.score_{said}", len(signals) - 1)
    # Holding the last calibration misses each step of 30 mV in about 1400.
    assert score["values"]["held"] == pytest.approx(2.1, abs=0.1)


async def test_a_run_is_followed_through_a_reload(show, pond, home):
    card = await show(pond, runs=True)
    await press(card, pond, "calibrate_full")
    await press(card, pond, "measure", signal=1500)
    await home.reload(pond.entry)
    await card.look()
    assert (card.run["number"], card.run["count"], card.run["asks_temperature"]) == (2, 2, False)
    await press(card, pond, "cancel")
    assert labels(card) == ["button_back_in_water"]


async def test_a_new_electrode_is_offered_two_buffers_and_then_has_a_value_a_health_and_a_calendar(show, home, hass):
    reef = await home.add_sensor_probe("Reef", raw=1300, probe_type="ph_board")
    card = await show(reef, runs=True, trend=True)
    assert labels(card) == ["button_calibrate_buffers", "button_calibrate_buffer"]
    await reef.record(20, buffers=[7.0, 4.01], samples=[1500, 2030], temperature=25)
    await reef.record(1, buffers=[7.0, 4.01], samples=[1530, 1954], temperature=25)
    await reef.feed(1530)
    await card.look()
    assert labels(card) == ["button_calibrate_buffer", "button_calibrate_buffers"]
    (reading,) = card.probe["readings"]
    assert reading["interval"] == pytest.approx([reef.number("ph"), reef.number("ph_uncertainty")], abs=0.006)
    assert (card.probe["tolerance"], card.probe["tolerance_unit"], card.probe["alarm"]["key"]) == (0.1, "pH", None)
    # 30 mV on a board that triples the electrode's signal, and a slope of 424 for 530.
    assert (card.probe["offset"], card.probe["percent_of_new"]) == pytest.approx((10, 80), abs=3)
    assert (card.probe["nearly_spent"], card.curves["plot"]) == (True, "baseline")

    (calendar,) = hass.states.async_entity_ids("calendar")
    span = {"start_date_time": time.strftime("%F %T", time.gmtime(time.time() - 9 * DAY)), "duration": {"days": 99}}
    found = await hass.services.async_call(
        "calendar", "get_events", {"entity_id": calendar, **span}, blocking=True, return_response=True
    )
    assert [event["summary"] for event in found[calendar]["events"]] == ["Reef: calibrated", "Reef: calibrate"]


async def test_a_mistaken_press_can_be_taken_back_and_earlier_points_are_named(show, home):
    reef = await home.add_sensor_probe("Reef", raw=1300, probe_type="ph_board")
    await reef.record(9, buffers=[7.01, 4.01], samples=[1500, 2030], temperature=25)
    card = await show(reef, runs=True)
    await press(card, reef, "calibrate_buffers")
    # The owner's own buffer is offered beside the usual ones.
    assert {"step": "measure", "reference": 7.01} in [button["data"] for button in card.run["buttons"]]
    await press(card, reef, "measure", signal=1500, temperature=18)
    await press(card, reef, "measure_in")
    assert (card.run["step"], card.run["measured"]) == ("measuring", [])
    await press(card, reef, "go_back")
    assert (card.run["step"], card.run["number"], card.run["asks_temperature"]) == ("place", 2, True)
    assert card.run["measured"] == [{"key": "common.measured_buffer", "values": {"value": "7.01"}}]


async def test_no_time_is_promised_for_a_signal_that_will_not_settle(show, pond, home):
    card = await show(pond, runs=True)
    await press(card, pond, "calibrate_air")
    await press(card, pond, "measure")
    for number in range(30):
        await home.wait(seconds=10)
        await pond.feed(1500 + 200 * (number % 2))
    card = await show(pond, runs=True, measuring=True)
    assert (card.run["step"], card.run["seconds_left"]) == ("measuring", None)
