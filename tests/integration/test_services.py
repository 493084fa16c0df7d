"""The actions, as automations and administrators call them."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.service import async_get_all_descriptions
from homeassistant.setup import async_setup_component
from probatio import Invalid

from custom_components.probe_drift.const import DOMAIN

from .dialogs import STRINGS

COEFFICIENTS = {"baseline": 15, "sensitivity": 14.85, "baseline_se": 0.5, "sensitivity_se": 0.05}


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        ({"air": ["1500", "1500"], "zero": 15}, "zero_and_air"),
        ({"samples": [15, 757.5, 1500], "references": [0, 50, 100]}, "reference"),
        ({"samples": [15, 1500], "references": [0, 8.263], "unit": "mg/L"}, "reference"),
        (COEFFICIENTS | {"covariance": -0.001}, "coefficients"),
        ({"reference": 80, "assume_zero": True}, "reference"),
    ],
)
async def test_each_way_to_record_gives_the_same_reading(home, data, kind):
    probe = await home.add_sensor_probe("Pond", 1203)
    response = await probe.record(**data, note="=1+1 <b>")
    assert probe.saturation == pytest.approx(80, abs=0.05)
    assert (response["kind"], response["note"], response["surprising"]) == (kind, "=1+1 <b>", False)
    assert [each["id"] for each in await probe.calibrations()] == [response["id"]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "exactly one of these"),
        ({"air": 1500, "reference": 80}, "exactly one of these"),
        ({"samples": 1, "references": 7, "buffers": 7}, "exactly one of these"),
        ({"baseline": 1, "sensitivity": 2}, "missing: baseline_se, sensitivity_se"),
        (COEFFICIENTS | {"sensitivity": 0}, "cannot be zero"),
        ({"samples": [1, 2], "references": [1]}, "2 samples but 1 references"),
        ({"zero": 15}, "needs an air point"),
        ({"air": 12, "zero": 1480}, "swapped"),
        ({"air": 1500, "temperature": 77}, "77 °C is not a water temperature"),
        ({"air": 1500, "time": "2030-01-01 00:00"}, "2030-01-01 00:00 is in the future"),
        ({"air": 1500, "time": "0001-01-01 00:00"}, "cannot be the time"),
        ({"air": 1500, "note": "x" * 1001}, "at most 1000 characters"),
        ({"reference": 80, "time": "2027-01-01 00:00"}, "takes no time"),
        ({"reference": 80, "unit": "mg/L"}, "Check its unit"),
        ({"reference_entity_id": "sensor.absent"}, "has given no number"),
        ({"reference_entity_id": "sensor.pond_raw"}, "this very probe"),
        ({"reference_entity_id": "sensor.volts"}, "must be % or mg/L"),
    ],
)
async def test_bad_input_is_refused_by_name_and_changes_nothing(home, pond, data, message):
    await home.set("sensor.volts", 1, "V")
    with pytest.raises(ServiceValidationError, match=message):
        await pond.record(**data)
    assert (len(await pond.calibrations()), pond.saturation) == (1, 80)


@pytest.mark.parametrize("air", ["nan", float("inf"), True, [], [1500] * 1001])
async def test_samples_must_be_a_few_finite_numbers(pond, air):
    with pytest.raises(Invalid):
        await pond.record(air=air)


async def test_a_first_calibration_needs_a_zero_or_the_word_that_there_is_none(home):
    probe = await home.add_sensor_probe("Pond")
    with pytest.raises(ServiceValidationError, match="zero is not known"):
        await probe.record(air=1500)


async def test_a_reference_needs_the_probe_in_the_tank_and_its_temperature(home):
    await home.set("sensor.water", 25, "°C")
    probe = await home.add_sensor_probe("Pond", temperature={"source": "entity", "entity_id": "sensor.water"})
    await home.set("sensor.water", "unavailable")
    with pytest.raises(ServiceValidationError, match="thermometer gives no reading"):
        await probe.record(reference=80)
    await probe.open("calibrate_air")
    with pytest.raises(ServiceValidationError, match="Being calibrated"):
        await probe.record(reference=80)


async def test_a_time_without_a_zone_is_the_home_s(pond):
    assert (await pond.record(air=1500, zero=15, time="2027-02-01 12:00"))["time"] == "2027-02-01T11:00:00+00:00"


async def test_calibrations_and_services_are_excluded_and_restored(pond):
    job = await pond.act("record_service", kind="cleaned")
    assert pond.status == "uncalibrated"
    await pond.act("exclude_calibration", record_id=job["id"])
    assert pond.saturation == 80
    (only,) = await pond.calibrations()
    await pond.act("exclude_calibration", record_id=only["id"])
    assert (pond.saturation, await pond.calibrations()) == ("unknown", [only | {"excluded": True}])
    await pond.act("restore_calibration", record_id=only["id"])
    assert pond.saturation == 80
    with pytest.raises(ServiceValidationError, match="with the id nope"):
        await pond.act("restore_calibration", record_id="nope")


async def test_a_log_has_a_limit(pond, monkeypatch):
    monkeypatch.setattr("custom_components.probe_drift.storage.logbook.MAX_RECORDS", 2)
    await pond.record(air=1500)
    with pytest.raises(ServiceValidationError, match="at most 2 calibrations"):
        await pond.record(air=1500)


async def test_a_log_cannot_outgrow_its_export(pond, monkeypatch):
    monkeypatch.setattr("custom_components.probe_drift.engine.tables.calibrations.export.MAX_LOG_BYTES", 10_000)
    with pytest.raises(ServiceValidationError, match="downloaded and imported again"):
        await pond.record(air=[1500] * 1000)


async def test_the_schedule_is_response_data(home, pond):
    await home.add_sensor_probe("New")
    new, calibrated = (await home.act("get_schedule"))["probes"]
    assert (new["name"], new["due"], new["rule"], new["next_calibration"]) == ("New", True, "uncalibrated", None)
    assert (calibrated["device_id"], calibrated["due"]) == (pond.device.id, False)
    assert calibrated["next_calibration"] == pond.state("next_calibration")


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("record_calibration", {"air": 1500}),
        ("record_service", {"kind": "cleaned"}),
        ("calibrate", {"step": "start"}),
        ("exclude_calibration", {"record_id": "any"}),
        ("restore_calibration", {"record_id": "any"}),
    ],
)
async def test_changing_data_needs_an_administrator(pond, hass_read_only_user, action, data):
    context = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await pond.act(action, context=context, **data)
    assert len((await pond.act("get_calibrations", context=context))["calibrations"]) == 1


async def test_the_target_must_be_a_running_probe(home, pond):
    with pytest.raises(ServiceValidationError, match="Sensors is not a probe"):
        await home.act("get_calibrations", device_id=dr.async_get(home.hass).async_get(pond.device.via_device_id).id)
    await home.hass.config_entries.async_unload(pond.entry.entry_id)
    with pytest.raises(ServiceValidationError, match="not loaded"):
        await pond.calibrations()


async def test_every_field_has_a_selector_and_a_text(home, pond):
    descriptions = (await async_get_all_descriptions(home.hass))[DOMAIN]
    for name, job in home.hass.services.async_services_for_domain(DOMAIN).items():
        fields = {}
        for key, field in descriptions[name]["fields"].items():
            fields |= field.get("fields", {key: field})
        assert all("selector" in field for field in fields.values())
        assert set(fields) == set(STRINGS["services"][name].get("fields", ())) == set(map(str, job.schema.schema))


async def test_an_automation_calibrates_daily_against_a_reference_sensor(home, pond):
    action = {"device_id": pond.device.id, "reference_entity_id": "sensor.optical"}
    automation = {
        "triggers": {"trigger": "state", "entity_id": "sensor.day"},
        "actions": {"action": f"{DOMAIN}.record_calibration", "data": action},
    }
    assert await async_setup_component(home.hass, "automation", {"automation": automation})
    for day in range(1, 61):
        await home.wait(days=1)
        await pond.feed(15 + 1188 * 0.997**day)
        await home.set("sensor.optical", 6.61, "mg/L")
        await home.set("sensor.day", day)
        assert (pond.status, home.repairs) == ("ok", set())
    assert (len(await pond.calibrations()), pond.saturation) == (61, pytest.approx(80, abs=0.5))


async def test_a_user_is_told_only_of_probes_that_they_may_read(home, pond, hass_read_only_user):
    sump = await home.add_sensor_probe("Sump")
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {"sensor.sump_oxygen_saturation": True}}})
    context = Context(user_id=hass_read_only_user.id)
    assert [each["name"] for each in (await home.act("get_schedule", context=context))["probes"]] == ["Sump"]
    assert (await sump.act("get_calibrations", context=context))["calibrations"] == []
    with pytest.raises(Unauthorized):
        await pond.act("get_calibrations", context=context)
