"""What the demo keeps in its folder from one run to the next, beside Home Assistant's own files."""

import fcntl
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .owner import DOMAIN


@dataclass
class Progress:
    """When the simulation began, which kinds of source are fully set up, and where their loggers last listened."""

    first_start: float = field(default_factory=time.time)
    furnished: list[str] = field(default_factory=list)
    urls: dict[str, str] = field(default_factory=dict)


class DemoFolder:
    """A folder that only one demo uses at a time."""

    def __init__(self, path: Path) -> None:
        self._file = path / "demo.json"
        self._entries = path / ".storage/core.config_entries"
        self.progress = Progress(**json.loads(self._file.read_text())) if self._file.exists() else Progress()

    def mark_furnished(self, kind: str) -> None:
        """Note that a source needs no setting up in later runs."""
        self.progress.furnished.append(kind)
        _replace(self._file, asdict(self.progress))

    def readdress(self, urls: Mapping[str, str]) -> None:
        """Point the stored entries at this run's loggers, by make. Home Assistant must not be running."""
        stored = self._read_entries()
        for entry in _ours(stored):
            data = entry["data"]
            if data["make"] in urls and self._is_simulated(data):
                data["url"] = urls[data["make"]]
        if stored:
            _replace(self._entries, stored)
        self.progress.urls |= urls
        _replace(self._file, asdict(self.progress))

    def half_made_entries(self) -> list[str]:
        """Return the IDs of the entries that a run was still setting up when it was stopped."""
        return [
            entry["entry_id"]
            for entry in _ours(self._read_entries())
            if entry["data"]["make"] not in self.progress.furnished and self._is_simulated(entry["data"])
        ]

    def _is_simulated(self, data: Mapping[str, Any]) -> bool:
        return bool(data.get("url", "") == self.progress.urls.get(data["make"]))

    def _read_entries(self) -> Any:
        return json.loads(self._entries.read_text()) if self._entries.exists() else None


@contextmanager
def open_folder(path: Path) -> Iterator[DemoFolder]:
    """Take the folder for this run. Raises ValueError if another demo has it."""
    path.mkdir(parents=True, exist_ok=True)
    with (path / "demo.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"another demo is running in {path}; stop it, or choose another --dir") from None
        yield DemoFolder(path)


def _ours(stored: Any) -> list[dict[str, Any]]:
    entries = stored["data"]["entries"] if stored else []
    return [entry for entry in entries if entry.get("domain") == DOMAIN and "make" in entry["data"]]


def _replace(path: Path, content: object) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(content, indent=2))
    draft.replace(path)
