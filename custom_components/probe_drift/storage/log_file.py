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

from ..engine.records import ProbeLog
from .format import DamagedError, NewerVersionError, decode, encode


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

        if (log := main or spare) is None:
            return Loaded(ProbeLog(), Trouble.DAMAGED if self._damaged else None)
        if main is None or spare is None:
            # On a full disk the mending waits for the next save.
            with suppress(OSError):
                self.save(log)
        return Loaded(log, recovered=main is None)

    def save(self, log: ProbeLog) -> None:
        """Write both copies, after moving any damaged one out of the way. Raises OSError."""
        data = encode(log)
        while self._damaged:
            path = self._damaged[-1]
            with suppress(FileNotFoundError):
                path.rename(path.with_name(f"{path.name}.damaged-{time.time_ns()}"))
            self._damaged.pop()
        # The main copy goes last, since it is the one that decides whether the change happened.
        write_durably(self._spare, data)
        write_durably(self.path, data)

    def remove(self) -> None:
        """Delete both copies. Damaged ones that were set aside stay."""
        self.path.unlink(missing_ok=True)
        self._spare.unlink(missing_ok=True)

    def _decode(self, path: Path, data: bytes | None) -> ProbeLog | None:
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
