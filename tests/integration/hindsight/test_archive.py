"""The hourly archive and its CSV, in a home that has no recorder."""

import errno
import shutil
import struct
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.const import EVENT_HOMEASSISTANT_STOP

from custom_components.probe_drift.hindsight.archive import Archive, write_archive
from simulator import Settable

from .recorded import HOUR, NOW, archive_of, downloaded, fetch, give_past, hold

FIXTURE = Path(__file__).parents[2] / "fixtures" / "format-1/archive.hours"
THERMOMETER = {"source": "entity", "entity_id": "sensor.water"}


@pytest.fixture
async def history(pond, hass_client_no_auth):
    """Download a probe's history, as chosen columns by the hours from the start."""
    client = await hass_client_no_auth()

    async def download(*columns, probe=pond):
        return {
            round((datetime.fromisoformat(row["time"]).timestamp() - NOW) / HOUR): [
                float(row[column]) if row[column] else None
                for column in columns or ("oxygen_saturation", "oxygen_saturation_min", "oxygen_saturation_max")
            ]
            for row in await downloaded(probe, client)
        }

    download.client = client
    return download


def near(*values, within=0.05):
    return pytest.approx(list(values), abs=within)


async def test_the_download_has_each_finished_hour(pond, history):
    assert await history() == {}
    await hold(pond, 1203, 90)
    (row,) = await downloaded(pond, history.client)
    assert row.pop("time") == "2027-03-01T09:00:00Z"
    assert list(row) == [
        f"{name}{part}"
        for name in ("oxygen_saturation", "dissolved_oxygen")
        for part in ("", "_min", "_max", "_uncertainty")
    ]
    for column in ("oxygen_saturation", "dissolved_oxygen"):
        assert float(row[column]) == pytest.approx(pond.number(column), abs=0.01)
        assert float(row[f"{column}_uncertainty"]) == pytest.approx(pond.number(f"{column}_uncertainty"), rel=0.1)


async def test_the_calibrations_are_another_file(pond, history):
    response = await fetch(pond, history.client, "calibrations")
    assert "[1500.0 1501.0 1499.0]" in await response.text()
    assert (await history.client.get(f"/api/probe_drift/{pond.id}/history.csv")).status == 401


async def test_an_unknown_probe_or_file_is_not_found(pond, hass_client):
    client = await hass_client()
    for path in ("nobody/history.csv", f"{pond.id}/other.csv"):
        assert (await client.get(f"/api/probe_drift/{path}")).status == 404


async def test_a_burst_of_reports_counts_for_its_time_only(pond, history):
    await hold(pond, 1203, 55)
    await pond.feed(609)
    await pond.hold(609, 300, every=5)
    assert await history() == {0: near(80 - 40 / 12, 40, 80)}


@pytest.mark.parametrize("invalid", ["unavailable", "unknown", -9999, 1e6])
async def test_invalid_readings_are_left_out(pond, history, invalid):
    await hold(pond, 1203, 30)
    await hold(pond, invalid, 90)
    await hold(pond, 1203, 5)
    assert await history() == {0: near(80, 80, 80)}


async def test_readings_that_a_first_calibration_shows_to_be_out_of_range_are_left_out(home, history):
    probe = await home.add_sensor_probe("Tank", raw=1203)
    await hold(probe, 1203, 90)
    await hold(probe, 9000, 5)
    await hold(probe, 1203, 25)
    await probe.record(air=[1500, 1501, 1499], zero=[15, 16, 14])
    assert await history(probe=probe) == {0: near(80, 80, 80)}


async def test_time_out_of_the_tank_is_left_out(pond, history):
    await hold(pond, 1203, 20)
    wizard = await pond.open("calibrate_full")
    await hold(pond, 15, 20)
    assert pond.saturation == "unknown"
    await wizard.close()
    await pond.hold(1203, 20 * 60)
    assert pond.status == "ok"
    assert await history() == {0: near(80, 80, 80)}


async def test_a_change_of_temperature_is_no_change_of_saturation(home, history):
    await home.set("sensor.water", 25, "°C")
    probe = await home.add_sensor_probe("Tank", raw=1200, temperature=THERMOMETER)
    await probe.record(air=[1500, 1501, 1499], zero=[0, 1, -1])
    await hold(probe, 1200, 30)
    await home.set("sensor.water", "unavailable")
    await hold(probe, 100, 10)
    await home.set("sensor.water", 22, "°C")
    await hold(probe, 1200 * np.exp(-3 * 0.022), 20)
    assert await history(probe=probe) == {0: near(80, 80, 80, within=0.3)}


async def test_hours_from_before_a_thermometer_keep_their_values(home, history):
    probe = await home.add_sensor_probe("Tank", raw=1200, temperature={})
    await probe.record(air=[1500, 1501, 1499], zero=[0, 1, -1])
    await hold(probe, 1200, 60)
    await home.set("sensor.water", 15, "°C")
    dialog = await (await probe.open("settings")).submit(name="Tank", probe_type="dfrobot")
    await dialog.submit(temperature=THERMOMETER, pressure={}, salinity={}, advanced={})
    await probe.record(air=[1500, 1501, 1499], zero=[0, 1, -1])
    await hold(probe, 1200, 60)
    rows = await history("oxygen_saturation", "dissolved_oxygen", probe=probe)
    assert rows[0] == near(80, None)
    assert rows[1][1] == pytest.approx(10.08 * rows[1][0] / 100, abs=0.01)


async def test_a_reload_or_a_shutdown_keeps_the_hour_so_far(pond, history):
    await hold(pond, 1203, 20)
    await pond.home.reload(pond.entry)
    await hold(pond, 609, 20)
    pond.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await pond.hass.async_block_till_done()
    assert Archive(archive_of(pond).parent, pond.id).read()[["raw", "seconds"]].tolist() == [(1203, 1200), (609, 1200)]


async def test_the_history_follows_a_probe_to_another_source(pond, history, serve):
    logger = await serve({"Oxygen": Settable(609, "mV")})
    entry = await pond.home.add_logger(logger)
    await hold(pond, 1203, 90)
    dialog = await (await pond.open("source")).submit(source=entry.entry_id)
    await dialog.submit(channel=logger.key("Oxygen"), scale="same")
    assert pond.entry is entry
    for _ in range(31):
        pond.home.freezer.tick(60)
        await pond.poll()
    assert await history() == {0: near(80, 80, 80), 1: near(60, 40, 80)}


async def test_hours_wait_for_a_full_disk(pond, history, caplog):
    with patch.object(Path, "touch", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        await hold(pond, 1203, 120)
    assert caplog.text.count("No space left on device") == 1
    assert pond.saturation == pytest.approx(80, abs=0.1)
    await hold(pond, 609, 60)
    assert await history("oxygen_saturation") == {0: near(80), 1: near(80), 2: near(40)}


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda data: data[:-20], [-1]),
        (lambda data: data + bytes(4096 + 7), []),
        (lambda data: data[:200] + b"\x7f" + data[201:], [-22]),
        (lambda data: bytes(64) + data[64:], []),
        (lambda data: data[:30], range(-24, 0)),
    ],
    ids=["torn write", "zeros after a power cut", "changed byte", "lost header", "torn header"],
)
async def test_damage_costs_only_the_hours_that_it_touches(pond, history, damage, lost):
    await give_past(pond, 1, lambda days_ago: np.full_like(days_ago, 1203))
    await pond.home.restart(lambda: archive_of(pond).write_bytes(damage(archive_of(pond).read_bytes())))
    await hold(pond, 1203, 60)
    assert await history("oxygen_saturation") == {hour: near(80) for hour in range(-24, 1) if hour not in lost}


async def test_an_unreadable_archive_is_explained_and_stops_no_removal(pond, history, caplog):
    path = archive_of(pond)
    path.mkdir()
    response = await fetch(pond, history.client, "history")
    assert response.status == 503
    assert await response.text() == "The probe’s hourly history cannot be read: Is a directory."

    await pond.hass.config_entries.async_remove(pond.entry.entry_id)
    assert "Could not delete the hourly history" in caplog.text
    assert {each.name for each in path.parent.iterdir()} == {path.name, "deleted"}


async def test_the_stored_format_opens(pond, history):
    await pond.home.restart(lambda: shutil.copy(FIXTURE, archive_of(pond)))
    # The second hour has two aggregates, and the third a barometer at 900 hPa and sea water.
    assert await history() == {
        -3: near(80, 60, 100),
        -2: near(70, 40, 80),
        -1: pytest.approx([80 * (1013.25 - 31.7) / (900 - 31.7)] * 3, abs=0.2),
    }


async def test_what_is_written_is_the_documented_format(pond):
    await hold(pond, 1203, 30)
    await hold(pond, 609, 30)
    data = archive_of(pond).read_bytes()
    assert data[:64] == b"PDHOURS\n\x01".ljust(64, b"\0")
    *fields, check = struct.unpack("<3d9fI", data[64:])
    expected = [NOW, NOW + 3300, NOW + 1650, 3600, 906, 25, np.nan, np.nan, 609, 25, 1203, 25]
    np.testing.assert_array_equal(fields, expected)
    assert check == (0x5D0CA1B7 + sum(struct.unpack("<15I", data[64:124]))) % 2**32


@pytest.mark.parametrize("hours", [1, 40, 700, 5000])
def test_the_recent_past_is_found_behind_a_clock_that_was_wrong(tmp_path, hours):
    times = NOW + HOUR * np.arange(2000)
    write_archive(tmp_path, "probe", [*times, 5000.0], 1.0)
    assert Archive(tmp_path, "probe").read(NOW + HOUR * (2000 - hours))["time"].tolist() == times[-hours:].tolist()
