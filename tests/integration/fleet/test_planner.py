"""One schedule across all sources, whatever happens to probes, entries and the clock."""

from datetime import timedelta

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant.common import async_capture_events

from simulator import Settable

from ..home import START
from .watched import calibrate_ph, ph_probe, rule

STEADY = (1500, 1501, 1499, 1500, 1501, 1500)
ERRATIC = (1500, 1380, 1420, 1250, 1300, 1130)


async def with_past(probe, airs):
    for index, air in enumerate(airs, 1 - len(airs)):
        await probe.record(days_ago=-14 * index, air=[air], zero=[15])
    return probe


async def hours_pass(home, hours, *probes):
    for _ in range(hours):
        for probe in probes:
            await probe.feed(1000)
        await home.wait(hours=1)


@pytest.fixture
async def pair(home):
    steady, erratic = await home.add_sensor_probe("Steady"), await home.add_sensor_probe("Erratic")
    await home.set_options(tolerance=0)
    return await with_past(steady, STEADY), await with_past(erratic, ERRATIC)


def total_rate(*probes):
    return sum(1 / probe.number("calibration_interval") for probe in probes)


async def test_the_published_measure_favours_the_probe_with_fewer_calibrations(home):
    old, young = await home.add_sensor_probe("Old"), await home.add_sensor_probe("Young")
    await home.set_options(tolerance=0, advanced={"measure": "published"})
    await hours_pass(home, 48, await with_past(old, STEADY), await with_past(young, STEADY[:2]))
    assert young.number("calibration_interval") < 14 < old.number("calibration_interval")
    assert total_rate(old, young) == pytest.approx(2 / 14, rel=0.03)


async def test_the_budget_shifts_to_the_probe_that_needs_it(home, pair):
    await hours_pass(home, 48, *pair)
    steady, erratic = pair
    assert erratic.number("calibration_interval") < 14 < steady.number("calibration_interval") <= 60
    assert total_rate(*pair) == pytest.approx(2 / 14, rel=0.03)
    assert [each["name"] for each in (await home.act("get_schedule"))["probes"]] == ["Erratic", "Steady"]


async def test_without_learning_the_schedule_is_fixed(home, pair):
    await home.set_options(interval=10, tolerance=0, advanced={"learning_rate": 0})
    await hours_pass(home, 5, *pair)
    assert [(probe.number("calibration_interval"), rule(probe)) for probe in pair] == [(10, "budget")] * 2


async def test_dates_survive_restarts_and_other_probes_coming_and_going(home, pair):
    await hours_pass(home, 60, *pair)
    dates = [probe.state("next_calibration") for probe in pair]
    await home.restart()
    newcomer = await home.add_sensor_probe("New")
    await hours_pass(home, 3, *pair, newcomer)
    assert [probe.state("next_calibration") for probe in pair] == dates
    home.hass.config_entries.async_remove_subentry(newcomer.entry, newcomer.id)
    await hours_pass(home, 3, *pair)
    assert [probe.state("next_calibration") for probe in pair] == dates


@pytest.mark.parametrize("absence", ["offline", "disabled"])
async def test_an_absent_probe_draws_nothing_from_the_others(home, pair, absence):
    steady, erratic = pair
    if absence == "offline":
        await erratic.feed("unavailable")
    else:
        dr.async_get(home.hass).async_update_device(erratic.device.id, disabled_by=dr.DeviceEntryDisabler.USER)
    await hours_pass(home, 24, steady)
    assert steady.number("calibration_interval") == 14


async def test_the_budget_and_the_options_span_all_entries(home, serve):
    logger = await serve({"DO": Settable(1000.0, "mV")})
    steady = await with_past(await home.add_sensor_probe("Steady"), STEADY)
    await home.set_options(interval=10, tolerance=0)
    erratic = await with_past(await home.add_probe(await home.add_logger(logger), "Erratic", "DO"), ERRATIC)
    await home.set_options(erratic.entry, longest_interval=40, scan_interval=600)
    await home.set_options(steady.entry, reminders=False)
    assert erratic.entry.options == {**steady.entry.options, "scan_interval": 600}
    for _ in range(24):
        await erratic.poll()
        await hours_pass(home, 1, steady)
    assert erratic.number("calibration_interval") < 10 < steady.number("calibration_interval") <= 40


@pytest.mark.parametrize("model", ["matern", "rq", "rbf", "stepwise", "linear"])
async def test_every_model_gives_a_value_and_a_date(home, model):
    probe = await with_past(await home.add_sensor_probe("Pond", 1203), STEADY)
    await home.set_options(advanced={"model": model, "length": 500})
    assert probe.saturation == pytest.approx(80, abs=0.2)
    assert 0 < probe.days_to_go <= 60


async def test_a_single_probe_gets_a_date_of_its_own(home):
    probe = await with_past(await home.add_sensor_probe("Pond", advanced={"watch": False}), STEADY)
    assert 14 < probe.days_to_go <= 60
    for air in (1450, 1440, 1370, 1360, 1290):
        await home.wait(days=14)
        await probe.record(air=[air])
    assert (probe.days_to_go < 14, rule(probe)) == (True, "tolerance")


async def test_a_limit_that_cannot_be_met_is_explained_and_does_not_nag(home):
    probe = await with_past(await home.add_sensor_probe("Pond"), ERRATIC)
    await home.set_options(tolerance=0.1)
    assert probe.entity("next_calibration").attributes["tolerance_unreachable"]
    assert probe.days_to_go > 2


async def test_a_probe_comes_due_on_time(home, pond):
    await home.wait(days=pond.days_to_go - 0.1)
    assert pond.state("calibration_due") == "off"
    for _ in range(3):
        await home.wait(minutes=50)
    assert pond.state("calibration_due") == "on"


async def test_a_clock_in_the_past_keeps_the_value_and_refuses_to_misdate(home, pond):
    due = pond.state("next_calibration")
    await home.restart(lambda: home.freezer.move_to(START - timedelta(days=400)))
    await pond.feed(1203)
    assert (pond.saturation, pond.status, pond.state("calibration_due")) == (80, "clock_behind", "off")
    with pytest.raises(ServiceValidationError, match="Set the clock right"):
        await pond.record(air=[1490])
    dialog = await (await pond.open("calibrate_air")).submit(signal=1490)
    assert "Set the clock right" in dialog.error

    changes = async_capture_events(home.hass, EVENT_STATE_CHANGED)
    await home.wait(days=400, hours=2)
    assert pond.state("next_calibration") == due
    assert "binary_sensor.pond_calibration_due" not in {event.data["entity_id"] for event in changes}
    await (await dialog.submit()).choose("save")
    assert [each["points"][0]["samples"] for each in await pond.calibrations()][1:] == [[1490]]


async def test_a_clock_that_jumped_ahead_and_back_leaves_the_date_as_it_was(home, pond):
    due = pond.state("next_calibration")
    await home.wait(days=3000)
    assert pond.state("calibration_due") == "on"
    await home.restart(lambda: home.freezer.move_to(START + timedelta(hours=2)))
    assert (pond.state("next_calibration"), pond.state("calibration_due"), home.repairs) == (due, "off", set())


async def test_a_calibration_stamped_years_ahead_does_not_put_off_the_next(home, pond):
    await home.wait(days=3000)
    await pond.record(air=[1490])
    await home.restart(lambda: home.freezer.move_to(START + timedelta(hours=2)))
    assert pond.days_to_go == pytest.approx(60, abs=0.01)
    await home.wait(days=5)
    assert pond.days_to_go == pytest.approx(55, abs=0.01)


async def test_a_change_of_time_zone_moves_nothing(home, pond):
    before = pond.state("next_calibration"), await pond.calibrations()
    await home.hass.config.async_update(time_zone="Pacific/Auckland")
    await home.restart()
    assert (pond.state("next_calibration"), await pond.calibrations()) == before


@pytest.mark.parametrize(("tolerance", "tolerance_ph", "first"), [(2, 1.0, "Pond"), (50, 0.05, "Reef")])
async def test_unlike_probes_share_the_budget_by_their_own_tolerances(home, tolerance, tolerance_ph, first):
    pond, reef = await with_past(await home.add_sensor_probe("Pond"), STEADY), await ph_probe(home)
    for days_ago in range(70, -1, -14):
        await calibrate_ph(reef, days_ago)
    await home.set_options(tolerance=tolerance, tolerance_ph=tolerance_ph, advanced={"learning_rate": 1})
    await home.wait(hours=1)
    needy, easy = (pond, reef) if first == "Pond" else (reef, pond)
    assert needy.number("calibration_interval") < 9
    assert easy.number("calibration_interval") > 30
