"""What a power cut or a failing disk may do to a log, at each step of writing it."""

import errno
import os
from pathlib import Path

import pytest

from custom_components.probe_drift.engine.records import MaintenanceKind, MaintenanceRecord, ProbeLog
from custom_components.probe_drift.storage.format import encode
from custom_components.probe_drift.storage.log_file import Loaded, LogFile, Trouble

OLD, NEW = (
    ProbeLog(maintenance=(MaintenanceRecord(id=name, time=1.8e9, kind=MaintenanceKind.CLEANED),)) for name in "AB"
)
MAIN, SPARE = "p.json", "p.spare.json"


@pytest.fixture
def folder(tmp_path):
    LogFile(tmp_path / "storage/logs", "p").save(OLD)
    return tmp_path / "storage/logs"


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def fail_at(monkeypatch, sync):
    real, calls = os.fsync, iter(range(99))

    def fsync(descriptor):
        if next(calls) == sync:
            raise OSError(errno.ENOSPC, "full")
        real(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)


def test_each_copy_is_on_the_disk_before_it_replaces_the_old_one_and_so_is_its_name_after(folder, monkeypatch):
    synced, old, new = [], encode(OLD), encode(NEW)

    def fsync(descriptor):
        inode = os.fstat(descriptor).st_ino
        synced.append((next(p.name for p in (folder, *folder.iterdir()) if p.stat().st_ino == inode), files(folder)))

    monkeypatch.setattr(os, "fsync", fsync)
    LogFile(folder, "p").save(NEW)
    assert synced == [
        (f"{SPARE}.tmp", {MAIN: old, SPARE: old, f"{SPARE}.tmp": new}),
        ("logs", {MAIN: old, SPARE: new}),
        (f"{MAIN}.tmp", {MAIN: old, SPARE: new, f"{MAIN}.tmp": new}),
        ("logs", {MAIN: new, SPARE: new}),
    ]


@pytest.mark.parametrize("sync", range(3))
def test_a_save_that_fails_leaves_the_old_log_and_no_draft(folder, monkeypatch, sync):
    fail_at(monkeypatch, sync)
    with pytest.raises(OSError, match="full"):
        LogFile(folder, "p").save(NEW)
    assert set(files(folder)) == {MAIN, SPARE}
    assert LogFile(folder, "p").load() == Loaded(OLD)


def test_a_draft_that_cannot_be_made_reports_its_own_cause(folder):
    (folder / f"{SPARE}.tmp").symlink_to(folder / "nowhere/draft")
    (folder / f"{MAIN}.tmp").mkdir()
    with pytest.raises(FileNotFoundError):
        LogFile(folder, "p").save(NEW)
    with pytest.raises(IsADirectoryError):
        LogFile(folder, "p").save(NEW)


@pytest.mark.parametrize("name", [MAIN, SPARE])
@pytest.mark.parametrize("damage", [None, b"{"])
@pytest.mark.parametrize("full", [False, True])
def test_either_copy_mends_the_other_and_damage_is_kept(folder, monkeypatch, name, damage, full):
    (folder / name).write_bytes(damage) if damage else (folder / name).unlink()
    fail_at(monkeypatch, 0 if full else None)
    assert LogFile(folder, "p").load() == Loaded(OLD, recovered=name == MAIN)
    found = files(folder)
    assert found.get(name) == (None if full else encode(OLD))
    assert [data for each, data in found.items() if each.startswith(f"{name}.damaged-")] == [damage] * bool(damage)


@pytest.mark.parametrize(
    ("data", "trouble"), [(b"{", Trouble.DAMAGED), (b'{"version": 99}', Trouble.NEWER), (None, Trouble.UNREADABLE)]
)
def test_a_log_that_cannot_be_used_is_left_alone(folder, data, trouble):
    for name in (MAIN, SPARE):
        (folder / name).unlink()
        (folder / name).write_bytes(data) if data else (folder / name).mkdir()
    before = files(folder)
    assert LogFile(folder, "p").load() == Loaded(ProbeLog(), trouble)
    assert files(folder) == before


def test_starting_afresh_keeps_what_is_left_of_the_damaged_copies(folder):
    for name in (MAIN, SPARE):
        (folder / name).write_bytes(b"{")
    file = LogFile(folder, "p")
    file.load()
    (folder / SPARE).unlink()
    file.save(NEW)
    assert sorted(files(folder).values()) == [b"{", encode(NEW), encode(NEW)]


def test_a_first_run_is_no_trouble_and_an_old_format_is_named(tmp_path):
    assert LogFile(tmp_path, "p").load() == Loaded(ProbeLog())
    (tmp_path / MAIN).write_bytes((Path(__file__).parents[2] / "fixtures/format-1/log.json").read_bytes())
    assert LogFile(tmp_path, "p").load().minor_version == 1


@pytest.mark.parametrize("export", [None, b"sheet"])
def test_a_deleted_probe_s_log_is_set_aside(folder, export):
    LogFile(folder, "p").set_aside("pond", export)
    kept = {f"pond_{MAIN}": encode(OLD), f"pond_{SPARE}": encode(OLD)} | ({"pond_p.csv": export} if export else {})
    assert (files(folder), files(folder / "deleted")) == ({}, kept)
