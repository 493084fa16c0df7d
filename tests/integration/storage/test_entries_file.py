"""A first calibration is acknowledged only once Home Assistant has stored its probe."""

from unittest.mock import patch

from custom_components.probe_drift.storage.logbook import storage_folder


async def test_a_first_calibration_waits_for_its_probe_to_be_stored(home):
    probe = await home.add_sensor_probe("Pond")
    entries = storage_folder(home.hass).with_name("core.config_entries")
    entries.parent.mkdir(exist_ok=True)
    entries.write_text("{}")
    logs_while_waiting = []

    def store_the_probe(_):
        logs_while_waiting.append(list(storage_folder(home.hass).glob("*.json")))
        entries.write_text(probe.id)

    with patch("custom_components.probe_drift.storage.entries_file.time") as clock:
        clock.sleep = store_the_probe
        await probe.record(air=[1500], zero=[15])
    assert logs_while_waiting == [[]]
    assert len(await probe.calibrations()) == 1
