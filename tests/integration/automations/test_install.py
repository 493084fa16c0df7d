"""The blueprints appear by themselves, and an owner's edits stay."""

from pathlib import Path

import pytest
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.components.blueprint import BLUEPRINT_SCHEMA, Blueprint
from homeassistant.util.yaml import parse_yaml
from pytest_homeassistant.common import async_mock_service

from custom_components.probe_drift.automations.install import SOURCE

from ..test_blueprints import RELEASED

NAMES = sorted(path.name for path in SOURCE.iterdir())


def imported(text):
    blueprint = Blueprint(parse_yaml(text), schema=BLUEPRINT_SCHEMA)
    blueprint.update_metadata(source_url="https://example.org/blueprint.yaml")
    return blueprint.yaml()


@pytest.fixture
def folder(hass):
    path = Path(hass.config.path("blueprints/automation/probe_drift"))
    path.mkdir(parents=True)
    return path


async def test_home_assistant_lists_them(home, hass):
    await home.sensors_entry()
    listed = await async_get_blueprints(hass).async_get_blueprints()
    assert [listed[f"probe_drift/{name}"].name for name in NAMES] == ["Calibration due", "Low oxygen"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("copied", [str, imported])
@pytest.mark.parametrize("edit", ["", "# Mine\n"], ids=["unedited", "edited"])
async def test_only_an_unedited_file_of_the_first_release_is_replaced(home, folder, name, copied, edit):
    (folder / name).write_text(before := copied((RELEASED / name).read_text()) + edit)
    reloads = async_mock_service(home.hass, "automation", "reload")
    await home.sensors_entry()
    await home.hass.async_block_till_done()
    expected = (before, 0) if edit else ((SOURCE / name).read_text(), 1)
    assert ((folder / name).read_text(), len(reloads)) == expected


async def test_a_folder_that_cannot_be_written_stops_nothing(home, folder, caplog):
    folder.rmdir()
    folder.touch()
    assert (await home.add_sensor_probe("Pond")).status == "uncalibrated"
    assert "The blueprints could not be installed" in caplog.text
