"""A probe's past raw signal on disk. docs/storage.md describes the format. Everything here blocks.

Each record checks itself, so damage costs only the records that it touches, and nothing needs syncing to the disk.
"""

import os
import struct
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..const import HOUR

VERSION: Final = 1
NO_BASIS: Final = 0

_MAGIC: Final = b"PDHOURS\n"
_HEADER: Final = struct.Struct("<8sII48x")
_SIZE: Final = _HEADER.size
# So that a block of zeros, which a power cut can leave, does not pass for records.
_CHECK_SEED: Final = 0x5D0C_A1B7
_TAIL: Final = 64


class Aggregate(NamedTuple):
    """A probe's readings in the tank within one hour, with no record made between them. NaN is unknown."""

    first: float
    last: float
    time: float
    seconds: float
    raw: float
    temperature: float
    pressure: float
    salinity: float
    # The readings that stood for the lowest and the highest level.
    low: float
    low_temperature: float
    high: float
    high_temperature: float


_RECORD: Final = np.dtype(
    [
        *((name, "<f8") for name in Aggregate._fields[:3]),
        *((name, "<f4") for name in Aggregate._fields[3:]),
        ("check", "<u4"),
    ]
)

# A table with the fields of `Aggregate`.
type Aggregates = NDArray[np.void]


class NewerArchiveError(OSError):
    """A later release wrote the archive, so it is left alone."""

    def __init__(self) -> None:
        super().__init__("a newer version of Probe Drift wrote it")


class Archive:
    """A file that only grows. Its methods raise OSError."""

    def __init__(self, folder: Path, probe_id: str, neighbour: str | None = None) -> None:
        """With a `neighbour`, it holds that entity's levels in place of the signal."""
        self._id = probe_id
        self.path = folder / (
            f"{probe_id}.{zlib.crc32(neighbour.encode()):08x}.hours" if neighbour else f"{probe_id}.hours"
        )

    def append(self, aggregates: Iterable[Aggregate]) -> None:
        """Add aggregates, over whatever part of one an interrupted write has left."""
        records = np.array([(*aggregate, 0) for aggregate in aggregates], _RECORD)
        records["check"] = _checks(records)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        with self.path.open("r+b") as file:
            if _read_basis(file) is None:
                _write_basis(file, NO_BASIS)
            file.seek(file.seek(0, os.SEEK_END) // _SIZE * _SIZE)
            file.write(records.tobytes())

    def read(self, since: float = 0.0) -> Aggregates:
        """Return the sound records from `since` on. A recent time is found without reading the whole file."""
        if not self.path.exists():
            return np.empty(0, _RECORD)
        with self.path.open("rb") as file:
            _read_basis(file)
            count = max(file.seek(0, os.SEEK_END) // _SIZE - 1, 0)
            wanted = min(_TAIL, count) if since else count
            while True:
                file.seek((1 + count - wanted) * _SIZE)
                records = np.frombuffer(file.read(wanted * _SIZE), _RECORD)
                records = records[records["check"] == _checks(records)]
                # Not just one earlier record, which a clock that was wrong for a moment could have written.
                if wanted == count or np.count_nonzero(records["time"] < since) > _TAIL / 2:
                    return np.asarray(records[records["time"] >= since])
                wanted = min(2 * wanted, count)

    def basis(self) -> int:
        """Return the fingerprint of the model with which all of the archive was last published."""
        if not self.path.exists():
            return NO_BASIS
        with self.path.open("rb") as file:
            return _read_basis(file) or NO_BASIS

    def set_basis(self, basis: int) -> None:
        """Note the fingerprint. This never creates the file."""
        with self.path.open("r+b") as file:
            _read_basis(file)
            _write_basis(file, basis)

    def remove(self) -> None:
        """Delete the file, and those of the probe's neighbours."""
        for path in (self.path, *self.path.parent.glob(f"{self._id}.*.hours")):
            path.unlink(missing_ok=True)


def write_archive(
    folder: Path, probe_id: str, times: ArrayLike, raw: ArrayLike, temperature: ArrayLike = np.nan
) -> None:
    """Add past readings, in order of time, to the archive of a probe that is not running, as the demo does.

    `folder` is `.storage/probe_drift`. Give one reading an hour, or several for the hours to have a range.
    """
    rows = zip(*(column.tolist() for column in np.broadcast_arrays(times, raw, temperature)), strict=True)
    Archive(folder, probe_id).append(
        Aggregate(time, time, time, HOUR, value, degrees, np.nan, np.nan, value, degrees, value, degrees)
        for time, value, degrees in rows
    )


def _checks(records: Aggregates) -> NDArray[np.uint32]:
    words = records.view("<u4").reshape(-1, _SIZE // 4)
    return np.asarray(words[:, :-1].sum(axis=1, dtype=np.uint32) + np.uint32(_CHECK_SEED))


def _read_basis(file: BinaryIO) -> int | None:
    """Return None for a header that is missing or damaged. The records behind it may well be sound."""
    magic, version, basis = _HEADER.unpack(file.read(_SIZE).ljust(_SIZE, b"\0"))
    if magic == _MAGIC and version > VERSION:
        raise NewerArchiveError
    return int(basis) if magic == _MAGIC and file.tell() == _SIZE else None


def _write_basis(file: BinaryIO, basis: int) -> None:
    file.seek(0)
    file.write(_HEADER.pack(_MAGIC, VERSION, basis))
