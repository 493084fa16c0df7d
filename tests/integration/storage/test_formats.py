"""What each released format stored still opens, whole. Never edit a fixture: add a folder for a new format."""

import json
from pathlib import Path

import pytest
from pytest_homeassistant.common import MockConfigEntry

from custom_components.probe_drift.const import DOMAIN
from simulator import Settable

from ..home import Probe

FORMAT_1 = Path(__file__).parents[2] / "fixtures/format-1"


def install(hass, hass_storage, url):
    folder = Path(hass.config.path(".storage", DOMAIN))
    folder.mkdir(parents=True)
    hass_storage[f"{DOMAIN}.state"] = json.loads((FORMAT_1 / "state.json").read_text())
    probes = {}
    for entry in json.loads((FORMAT_1 / "entries.json").read_text().replace("http://127.0.0.1:8080", url)):
        subentries = entry.pop("subentries")
        MockConfigEntry(domain=DOMAIN, subentries_data=subentries, **entry).add_to_hass(hass)
        for subentry in subentries:
            (folder / f"{subentry['subentry_id']}.json").write_bytes((FORMAT_1 / "log.json").read_bytes())
            probes[subentry["subentry_id"]] = subentry["title"]
    return folder, probes


def holds(new, old):
    """Whether everything in the old data is in the new, which may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old, strict=True)) if isinstance(old, list) else new == old


async def test_format_1_opens_and_is_written_back_whole(home, hass_storage, serve):
    logger = await serve({"DO": Settable(15.0, "mV"), "Water": Settable(25.0, "°C")}, login=("admin", "fixture"))
    folder, probes = install(home.hass, hass_storage, logger.url)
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
