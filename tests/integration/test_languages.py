"""A home in another language gets translated words, and the same ids."""

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.probe_drift.const import DOMAIN


def ids(hass, prefix):
    entities = er.async_get(hass).entities.values()
    return {
        each.entity_id.replace(prefix, "") for each in entities if each.platform == DOMAIN and prefix in each.entity_id
    }


@pytest.mark.parametrize("probe_type", ["dfrobot", "ph_board"])
async def test_entity_ids_do_not_depend_on_the_language(home, probe_type):
    await home.add_sensor_probe("Pond", probe_type=probe_type)
    english = ids(home.hass, "pond_")
    await home.hass.config.async_update(language="de")
    probe = await home.add_sensor_probe("Teich", probe_type=probe_type)
    assert ids(home.hass, "teich_") == english > {"sensor.raw_signal"}
    assert probe.entity("raw_signal").name == "Teich Rohsignal"


async def test_a_calibration_speaks_german(home):
    await home.hass.config.async_update(language="de")
    probe = await home.add_sensor_probe("Teich")
    assert home.hass.states.async_entity_ids("calendar")[0].endswith("_calibrations")
    response = await probe.act("calibrate", step="start")
    assert "nassen Schwamm" in response["message"]
    await probe.act("calibrate", step="measure", signal=1500)
    response = await probe.act("calibrate", step="save")
    assert "Wieder fällig am 8. März 2027." in response["message"]
