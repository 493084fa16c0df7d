"""A probe's log on disk, twice over. Everything here blocks.

Home Assistant's own store only logs a failed write and takes a corrupt file for a first run, so it cannot
promise that a saved calibration is on disk.
"""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Final

from ..engine.records import ProbeLog
from .format import MINOR_VERSION, DamagedError, NewerVersionError, decode, encode

SET_ASIDE: Final = "deleted"


class Trouble(StrEnum):
    """Why a log cannot be used. Its files are then left exactly as they are."""

    DAMAGED = "log_damaged"
    NEWER = "log_newer"
    UNREADABLE = "log_unreadable"


@dataclass(frozen=True, slots=True)
class Loaded:
    """What was found on disk."""

    log: ProbeLog
    trouble: Trouble | None = None
    recovered: bool = False
    minor_version: int = MINOR_VERSION


def write_durably(path: Path, data: bytes) -> None:
    """Replace a file, all or nothing, and return only once a power cut can no longer undo it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # A fixed name, so that crashes cannot pile up leftovers.
    draft = path.with_name(f"{path.name}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        raise
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


class LogFile:
    """The main copy of a log and its spare. Both hold every change that was acknowledged."""

    def __init__(self, folder: Path, probe_id: str) -> None:
        self.path = folder / f"{probe_id}.json"
        self._spare = folder / f"{probe_id}.spare.json"
        self._damaged: list[Path] = []

    def load(self) -> Loaded:
        """Read the main copy, or else the spare, and mend the other."""
        self._damaged = []
        try:
            main_data, spare_data = _read(self.path), _read(self._spare)
            main = self._decode(self.path, main_data)
            spare = main if main is not None and spare_data == main_data else self._decode(self._spare, spare_data)
        except NewerVersionError:
            return Loaded(ProbeLog(), Trouble.NEWER)
        except OSError:
            return Loaded(ProbeLog(), Trouble.UNREADABLE)

        if (found := main or spare) is None:
            return Loaded(ProbeLog(), Trouble.DAMAGED if self._damaged else None)
        if main is None or spare is None:
            # On a full disk the mending waits for the next save.
            with suppress(OSError):
                self._write((spare_data if main is None else main_data) or b"")
        return Loaded(found[0], recovered=main is None, minor_version=found[1])

    def save(self, log: ProbeLog) -> None:
        """Write both copies, after moving any damaged one out of the way. Raises OSError."""
        self._write(encode(log))

    def _write(self, data: bytes) -> None:
        while self._damaged:
            path = self._damaged[-1]
            with suppress(FileNotFoundError):
                path.rename(path.with_name(f"{path.name}.damaged-{time.time_ns()}"))
            self._damaged.pop()
        # The main copy goes last, since it is the one that decides whether the change happened.
        write_durably(self._spare, data)
        write_durably(self.path, data)

    def set_aside(self, name: str, export: bytes | None) -> None:
        """Move the log to the folder for deleted probes, beside an `export` of it if it has any record.

        A log that could not be read goes there as it is. Raises OSError.
        """
        kept = self.path.parent / SET_ASIDE / f"{name}_{self.path.name}"
        if export is not None:
            write_durably(kept.with_suffix(".csv"), export)
        for path, target in ((self._spare, kept.with_suffix(".spare.json")), (self.path, kept)):
            if path.exists():
                target.parent.mkdir(exist_ok=True)
                path.replace(target)

    def _decode(self, path: Path, data: bytes | None) -> tuple[ProbeLog, int] | None:
        try:
            return None if data is None else decode(data)
        except DamagedError:
            self._damaged.append(path)
            return None


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None
