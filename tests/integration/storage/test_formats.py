"""What each released format stored still opens, whole. Never edit a fixture: add a folder for a new format."""

import json
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component
from pytest_homeassistant.common import MockConfigEntry

from custom_components.probe_drift.const import DOMAIN
from simulator import Settable

from ..home import Probe
from ..test_blueprints import AERATOR, Automation

FORMAT_1 = Path(__file__).parents[2] / "fixtures/format-1"
FORMAT_1_2 = FORMAT_1.with_name("format-1.2")


def install(hass, hass_storage, fixtures, log, url=""):
    """Lay out a format's files. `log` names each probe's, by its `name`."""
    folder = Path(hass.config.path(".storage", DOMAIN))
    folder.mkdir(parents=True)
    hass_storage[f"{DOMAIN}.state"] = json.loads((fixtures / "state.json").read_text())
    probes = {}
    for entry in json.loads((fixtures / "entries.json").read_text().replace("http://127.0.0.1:8080", url)):
        subentries = entry.pop("subentries")
        MockConfigEntry(domain=DOMAIN, subentries_data=subentries, **entry).add_to_hass(hass)
        for subentry in subentries:
            stored = fixtures / log.format(name=subentry["title"].lower())
            (folder / f"{subentry['subentry_id']}.json").write_bytes(stored.read_bytes())
            probes[subentry["subentry_id"]] = subentry["title"]
    return folder, probes


def holds(new, old):
    """Whether everything in the old data is in the new, which may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old, strict=True)) if isinstance(old, list) else new == old


async def test_format_1_opens_and_is_written_back_whole(home, hass_storage, serve):
    logger = await serve({"DO": Settable(15.0, "mV"), "Water": Settable(25.0, "°C")}, login=("admin", "fixture"))
    folder, probes = install(home.hass, hass_storage, FORMAT_1, "log.json", logger.url)
    await home.set("sensor.pond_raw", 1203, "mV")
    await home.set("sensor.water", 25, "°C")
    await home.hass.config_entries.async_setup(home.entries[0].entry_id)
    await home.hass.async_block_till_done()
    pond, sump = (Probe(home, *each) for each in probes.items())

    assert pond.saturation == pytest.approx(80, abs=0.1)
    assert pond.number("calibration_interval") == 20
    assert (sump.number("raw_signal"), sump.saturation, home.repairs) == (15, "unknown", {("check_position", "Sump")})
    assert [(each["id"], each["kind"], each["unusable"]) for each in await pond.calibrations()] == [
        ("imported", "coefficients", None),
        ("reference", "reference", None),
        ("botched", "air", None),
        ("full", "zero_and_air", None),
    ]

    await pond.act("exclude_calibration", record_id="full")
    await pond.act("restore_calibration", record_id="full")
    assert holds(json.loads((folder / f"{pond.id}.json").read_text()), json.loads((FORMAT_1 / "log.json").read_text()))


async def test_format_1_2_opens_in_the_middle_of_an_alarm_and_of_a_calibration(home, hass_storage, caplog):
    hass = home.hass
    folder, probes = install(hass, hass_storage, FORMAT_1_2, "log-{name}.json")
    await home.wait(minutes=13)
    await home.set("sensor.pond_raw", 462, "mV")
    await home.set("sensor.reef_raw", 1.9661, "V")
    await home.set("sensor.water", 26, "°C")
    await hass.config_entries.async_setup(home.entries[0].entry_id)
    await hass.async_block_till_done()
    reef, pond = (Probe(home, *each) for each in probes.items())

    assert (pond.saturation, reef.state("ph")) == (pytest.approx(30.1, abs=0.1), "unknown")
    assert float(hass.states.get("number.pond_low_oxygen_level").state) == 4
    assert hass.states.get("binary_sensor.pond_low_oxygen").state == "on"
    for probe in (reef, pond):
        [calibration] = await probe.calibrations()
        await probe.act("exclude_calibration", record_id=calibration["id"])
        await probe.act("restore_calibration", record_id=calibration["id"])
        written, stored = folder / f"{probe.id}.json", FORMAT_1_2 / f"log-{probe.slug}.json"
        assert holds(json.loads(written.read_text()), json.loads(stored.read_text()))

    await reef.act("calibrate", step="measure", signal=2.7846, reference=10.01, temperature=18)
    await reef.act("calibrate", step="save")
    points = json.loads((folder / f"{reef.id}.json").read_text())["calibrations"][-1]["points"]
    assert [(point["reference"], len(point["samples"])) for point in points] == [(7.0, 6), (10.01, 1)]

    # Only what the automation remembers having switched on does it switch off.
    await async_setup_component(hass, "input_boolean", {"input_boolean": {"aerator": {"initial": True}}})
    automation = await Automation(home).create("low_oxygen", probe=pond.device.id, aerators=[AERATOR])
    assert automation.aerating
    await automation.wait(3, reading=78)
    assert not automation.aerating
    assert "damaged" not in caplog.text
    await automation.call("automation.turn_off", "automation.it")
