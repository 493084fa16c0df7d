"""Adding a probe, changing its settings, and moving it."""

import pytest
from aiohttp.test_utils import make_mocked_request
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.http import current_request

from simulator import Settable

from ..dialogs import Dialog
from ..home import AT_25, NO_WATER

FROM_WATER = {"source": "channel", "channel": "Water"}


async def water_form(home, entry=None, channel="sensor.new"):
    await home.set("sensor.new", 1200, "mV")
    dialog = await Dialog.probe(home.hass, entry or await home.sensors_entry())
    return await dialog.submit(channel=channel, name="New", probe_type="dfrobot")


@pytest.mark.parametrize(
    ("channel", "name", "error"),
    [
        ("sensor.pond_raw", "New", "already belongs to Pond"),
        ("sensor.pond_raw_signal", "New", "from Probe Drift itself"),
        ("sensor.absent", "New", "cannot be found"),
        ("sensor.absent", "  ", "from 1 to 100 characters"),
    ],
)
async def test_a_bad_signal_or_name_is_refused(home, pond, channel, name, error):
    dialog = await Dialog.probe(home.hass, pond.entry)
    assert error in (await dialog.submit(channel=channel, name=name, probe_type="other")).error
    assert dialog.suggested("channel") == channel


@pytest.mark.parametrize(
    ("quantity", "given", "state", "error"),
    [
        ("temperature", {"source": "entity"}, None, "Say which channel"),
        ("temperature", {"source": "fixed", "value": 77}, None, "77 °C is not a water temperature"),
        ("temperature", None, (77, None), "a unit of °C, °F or K"),
        ("pressure", None, (29.9, "hPa"), "gives no air pressure"),
        ("pressure", None, (1013, "bananas"), "gives no air pressure"),
        ("salinity", None, (53, "mS/cm"), "not a conductivity"),
    ],
)
async def test_an_unusable_condition_is_refused(home, quantity, given, state, error):
    if state:
        await home.set("sensor.condition", *state)
    dialog = await water_form(home)
    await dialog.submit(**NO_WATER | {quantity: given or {"source": "entity", "entity_id": "sensor.condition"}})
    assert error in dialog.error


async def test_a_number_must_be_finite(home):
    with pytest.raises(InvalidData):
        await (await water_form(home)).submit(**NO_WATER | {"advanced": {"coefficient": "nan"}})


async def test_in_a_browser_the_same_dialog_goes_on_to_the_first_calibration(home):
    dialog = await water_form(home)
    with current_request.set(make_mocked_request("POST", "/", {"HA-Frontend-Base": "http://127.0.0.1"})):
        await dialog.submit(**NO_WATER | {"temperature": AT_25})
    assert dialog.menu == ["calibrate_air", "calibrate_full", "later"]
    await dialog.choose("calibrate_air")
    assert dialog.step == "air"
    assert home.hass.states.get("sensor.new_status").state == "calibrating"


async def test_two_dialogs_cannot_add_the_same_signal(home):
    first, second = await water_form(home), await water_form(home)
    await first.submit(**NO_WATER)
    assert "already belongs" in (await second.submit(**NO_WATER)).error


async def test_a_corrected_setting_applies_to_past_calibrations(home):
    await home.hass.config.async_update(unit_system="us_customary")
    probe = await home.add_sensor_probe("Pond", 1869, temperature={"source": "fixed", "value": 86})
    await probe.record(air=[1500], zero=[0], temperature=20)
    assert probe.saturation == pytest.approx(100, abs=2)

    dialog = await probe.open("settings")
    assert "from 1 to 100" in (await dialog.submit(name="", probe_type="compensated")).error
    await dialog.submit(name="Koi pond", probe_type="compensated")
    offered = {field["name"]: field.get("description") for field in dialog.fields["temperature"]["schema"]}
    assert offered["value"] == {"suggested_value": 86}
    await dialog.submit(**NO_WATER | {"temperature": {"source": "fixed", "value": 86}})
    assert (probe.saturation, probe.device.name) == (pytest.approx(124.6, abs=0.01), "Koi pond")


async def test_a_typed_coefficient_replaces_the_preset_s(home):
    probe = await home.add_sensor_probe("Pond", 1500, advanced={"coefficient": 4})
    await probe.record(air=[1500], zero=[0], temperature=24)
    assert probe.saturation == pytest.approx(96.08, abs=0.25)


async def test_a_logger_that_is_offline_can_be_asked_again(live_home, serve):
    logger = await serve({"DO": Settable(1.2), "Late": Settable(1.3)})
    logger.burst_limit = 1
    entry = await live_home.add_logger(logger)
    await logger.set_fault("refused")
    dialog = await Dialog.probe(live_home.hass, entry)
    assert "could not be read" in dialog.error
    await logger.set_fault(None)
    assert list((await dialog.submit()).labels("channel")) == ["DO"]

    typed = {"name": "Pond", "probe_type": "other"}
    assert "cannot be found" in (await dialog.submit(channel="Absent", **typed)).error
    await logger.set_fault("refused")
    assert "could not be read" in (await dialog.submit(channel="Late", **typed)).error
    await logger.set_fault(None)
    assert (await dialog.submit(channel="Late", **typed)).step == "water"


async def test_a_probe_moves_to_another_source_with_its_calibrations_and_entities(live_home, serve):
    logger = await serve({"DO": Settable(1.2), "Water": Settable(25.0, "°C")})
    probe = await live_home.add_probe(await live_home.add_logger(logger), "Pond", "DO", temperature=FROM_WATER)
    await probe.record(air=[1.5], zero=[0])
    device, registry = probe.device, er.async_get(live_home.hass)
    entities = {entity.id for entity in er.async_entries_for_device(registry, device.id)}
    sensors = await live_home.sensors_entry()
    await probe.feed(900, "mV")

    dialog = await (await probe.open("source")).submit(source=sensors.entry_id)
    assert "cannot be found" in (await dialog.submit(channel="sensor.absent", scale="same")).error
    assert (await dialog.submit(channel="sensor.pond_raw", scale="same")).step == "water"
    assert (await dialog.submit(**NO_WATER | {"temperature": AT_25})).step == "moved"
    assert (probe.entry, probe.device.id) == (sensors, device.id)
    assert {entity.id for entity in er.async_entries_for_device(registry, device.id)} == entities
    assert probe.saturation == pytest.approx(60, abs=0.01)
    await live_home.restart()
    assert probe.saturation == pytest.approx(60, abs=0.01)


async def test_a_probe_does_not_move_to_a_source_that_is_down(live_home, serve):
    logger = await serve({"DO": Settable(1.2)})
    entry, probe = await live_home.add_logger(logger), await live_home.add_sensor_probe("Pond")
    await logger.set_fault("refused")
    dialog = await (await probe.open("source")).submit(source=entry.entry_id)
    assert "could not be read" in dialog.error
    await logger.set_fault(None)
    await dialog.submit(source=entry.entry_id)
    await live_home.hass.config_entries.async_unload(entry.entry_id)
    assert (await dialog.submit(channel="DO", scale="same")).step == "not_loaded"
    assert probe.entry is not entry


async def test_on_a_new_scale_the_old_calibrations_are_kept_but_give_no_value(home, pond):
    await home.set("sensor.counts", 600)
    await (await pond.open("source")).submit(channel="sensor.counts", scale="changed")
    assert (pond.saturation, pond.status) == ("unknown", "uncalibrated")
    await home.wait(minutes=5)
    await pond.record(air=[1000], zero=[200])
    assert (pond.saturation, len(await pond.calibrations())) == (pytest.approx(50, abs=0.01), 2)


async def test_renamed_entities_are_followed(home):
    registry = er.async_get(home.hass)
    for name in ("pond_raw", "water"):
        registry.async_get_or_create("sensor", "test", name, suggested_object_id=name)
    await home.set("sensor.water", 25, "°C")
    probe = await home.add_sensor_probe("Pond", temperature={"source": "entity", "entity_id": "sensor.water"})
    await probe.record(air=[1500], zero=[0])

    for name, value, unit in (("pond_raw", 750, "mV"), ("water", 25, "°C")):
        home.hass.states.async_remove(f"sensor.{name}")
        registry.async_update_entity(f"sensor.{name}", new_entity_id=f"sensor.new_{name}")
        await home.set(f"sensor.new_{name}", value, unit)
    await home.wait(minutes=1)
    assert (probe.saturation, probe.status) == (50, "ok")


async def test_adding_a_probe_ends_in_its_calibration_and_points_to_the_alarm(home):
    dialog = await water_form(home)
    added = await (await dialog.submit(**NO_WATER | {"temperature": AT_25})).follow()
    assert "Low oxygen" in added.text
    assert added.menu == ["calibrate_air", "calibrate_full", "later"]
    await (await (await added.choose("calibrate_air")).submit(signal=1500)).choose("save")
    assert home.hass.states.get("sensor.new_last_calibration").state != "unknown"


async def test_the_first_calibration_can_wait(home):
    added = await (await (await water_form(home)).submit(**NO_WATER)).follow()
    assert "device page" in (await added.choose("later")).text


async def test_the_kind_of_probe_is_not_guessed(home):
    await home.set("sensor.new", 1200, "mV")
    dialog = await Dialog.probe(home.hass, await home.sensors_entry())
    assert dialog.suggested("probe_type") is None
    assert "Choose the kind" in (await dialog.submit(channel="sensor.new", name="New")).error


async def test_sea_water_is_one_choice_in_plain_sight(home):
    assert (await water_form(home)).fields["salinity"]["expanded"]
    probe = await home.add_sensor_probe("Reef", 1500, salinity={"source": "sea"})
    await probe.record(air=[1500], zero=[0])
    # Benson and Krause's table, for 25 °C and 35 g/kg.
    assert probe.number("dissolved_oxygen") == pytest.approx(6.77, abs=0.02)


async def test_a_probe_is_not_its_own_neighbour(home):
    dialog = await (await water_form(home)).submit(**NO_WATER | {"advanced": {"neighbour": "sensor.new"}})
    assert "this very probe" in dialog.error


async def test_a_dialog_whose_probe_has_gone_says_so(home, pond):
    dialog = await pond.open()
    await home.hass.config_entries.async_unload(pond.entry.entry_id)
    assert (await dialog.choose("calibrate_air")).step == "not_loaded"
