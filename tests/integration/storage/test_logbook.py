"""Nothing that was reported saved is lost, and nothing that cannot be read is overwritten."""

import errno
import json
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import HomeAssistantError

from ..dialogs import Dialog

DAMAGE = [
    b"",
    b'{"version": 1, "calibrations": [{"id"',
    b"\x00" * 512,
    b"[]",
    b'{"version": 1, "calibrations": {}, "services": []}',
    b'{"version": 1, "calibrations": [{"id": "a", "time": "noon", "points": []}], "services": []}',
    b'{"version": 1, "calibrations": [], "services": [{"id": "a", "time": 1e300}]}',
]
STATE = "probe_drift.state"


def folder(home):
    return Path(home.hass.config.path(".storage", "probe_drift"))


def copies(probe):
    return folder(probe.home) / f"{probe.id}.json", folder(probe.home) / f"{probe.id}.spare.json"


def set_aside(home):
    return [path.read_bytes() for path in folder(home).glob("*.damaged-*")]


def disk_fails(code):
    return patch("os.fsync", side_effect=OSError(code, errno.errorcode[code]))


async def test_a_calibration_outlasts_polls_options_and_a_restart(home, pond):
    before = await pond.calibrations()
    await pond.hold(1203, 1000)
    await home.set_options(interval=10)
    await home.restart()
    assert (await pond.calibrations(), pond.saturation) == (before, 80)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
async def test_a_failed_save_is_shown_and_can_be_tried_again(home, pond, code):
    dialog = await (await pond.open("calibrate_air")).submit(signal=1490)
    with disk_fails(code):
        assert errno.errorcode[code] in (await dialog.choose("save")).error
        assert (await dialog.submit()).step == "save_failed"
        with pytest.raises(HomeAssistantError, match="could not be written to disk"):
            await pond.record(air=1480)
        await home.reload(pond.entry)
    assert len(await pond.calibrations()) == 1
    assert not list(folder(home).glob("*.tmp"))

    assert (await dialog.submit()).step == "put_back"
    await home.restart()
    assert [each["points"][0]["samples"] for each in await pond.calibrations()][1:] == [[1490]]


@pytest.mark.parametrize("damage", DAMAGE)
async def test_a_damaged_file_is_recovered_and_kept(home, pond, damage):
    await pond.record(air=1499)
    before = await pond.calibrations()
    await home.restart(lambda: copies(pond)[0].write_bytes(damage))
    assert (await pond.calibrations(), home.repairs) == (before, {("log_recovered", "Pond")})
    await pond.record(air=1498)
    await home.restart()
    assert (len(await pond.calibrations()), set_aside(home)) == (3, [damage])
    await (await Dialog.repair(home.hass, "log_recovered", pond)).submit()
    assert home.repairs == set()


async def test_a_missing_copy_is_made_again(home, pond):
    for copy in copies(pond):
        await home.restart(copy.unlink)
        assert (pond.saturation, copy.exists()) == (80, True)


async def test_with_both_copies_damaged_nothing_is_written_until_the_owner_starts_afresh(home, pond):
    await home.restart(lambda: [copy.write_bytes(b"{") for copy in copies(pond)])
    assert (pond.saturation, pond.status, home.repairs) == ("unknown", "storage_error", {("log_damaged", "Pond")})
    assert "could not be read" in (await pond.open()).text
    with pytest.raises(HomeAssistantError, match="could not be read"):
        await pond.record(air=1500, zero=15)
    assert [copy.read_bytes() for copy in copies(pond)] == [b"{"] * 2

    await (await Dialog.repair(home.hass, "log_damaged", pond)).submit()
    assert (set_aside(home), home.repairs) == ([b"{"] * 2, {("uncalibrated", "Pond")})


async def test_a_file_from_a_newer_version_is_refused_and_left_alone(home, pond):
    newer = json.dumps({"version": 2, "something": "else"}).encode()
    await home.restart(lambda: copies(pond)[0].write_bytes(newer))
    with pytest.raises(HomeAssistantError):
        await pond.record(air=1500, zero=15)
    await home.wait(hours=2)
    assert (pond.saturation, home.repairs) == ("unknown", {("log_newer", "Pond")})
    assert copies(pond)[0].read_bytes() == newer


async def test_a_file_that_cannot_be_opened_is_not_taken_for_a_first_run(home, pond):
    with patch.object(Path, "read_bytes", side_effect=PermissionError):
        await home.reload(pond.entry)
    assert (pond.status, home.repairs) == ("storage_error", {("log_unreadable", "Pond")})
    await home.reload(pond.entry)
    assert (pond.saturation, home.repairs) == (80, set())


@pytest.mark.parametrize(
    "stored",
    [
        {"version": 1, "data": []},
        {"version": 1, "data": {"plans": {"x": {"rate": "fast"}}, "excursions": 3}},
        {"version": 2, "data": {}},
    ],
)
async def test_a_damaged_schedule_costs_no_calibration(home, pond, hass_storage, stored):
    due = pond.state("next_calibration")
    await home.restart(lambda: hass_storage.update({STATE: stored}))
    assert (pond.saturation, pond.state("next_calibration")) == (80, due)


async def test_a_restored_backup_gives_the_dates_of_its_time(home, pond, tmp_path):
    backup, due = shutil.copytree(folder(home), tmp_path / "backup"), pond.state("next_calibration")
    await home.wait(days=5)
    await pond.record(air=1490)
    assert pond.state("next_calibration") != due
    await home.restart(lambda: shutil.copytree(backup, folder(home), dirs_exist_ok=True))
    assert (len(await pond.calibrations()), pond.state("next_calibration")) == (1, due)


@pytest.mark.parametrize("disabled", [False, True])
async def test_removing_a_probe_or_its_source_sets_only_their_calibrations_aside(home, pond, hass_storage, disabled):
    entries, entry = home.hass.config_entries, pond.entry
    sump = await home.add_sensor_probe("Sump")
    await sump.record(air=1500, zero=15)
    if disabled:
        await entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    entries.async_remove_subentry(entry, sump.id)
    await home.hass.async_block_till_done()
    assert (sump.entity("status"), list(folder(home).glob(f"{sump.id}*"))) == (None, [])
    assert all(copy.exists() for copy in copies(pond))

    await entries.async_remove(entry.entry_id)
    await home.wait(hours=2)
    left = [path.name for path in folder(home).iterdir()]
    assert (left, STATE in hass_storage, pond.entity("status")) == (["deleted"], False, None)
    assert {path.name for path in (folder(home) / "deleted").glob("*.csv")} == {
        f"pond_{pond.id}.csv",
        f"sump_{sump.id}.csv",
    }
