"""What the demo keeps in its folder from one run to the next, beside Home Assistant's own files."""

import fcntl
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .owner import DOMAIN


@dataclass
class Progress:
    """When the simulation began, what is fully set up, and where their loggers last listened."""

    first_start: float = field(default_factory=time.time)
    furnished: list[str] = field(default_factory=list)
    urls: dict[str, str] = field(default_factory=dict)


class DemoFolder:
    """A folder that only one demo uses at a time."""

    def __init__(self, path: Path) -> None:
        self._file = path / "demo.json"
        self._entries = path / ".storage/core.config_entries"
        self.progress = Progress(**json.loads(self._file.read_text())) if self._file.exists() else Progress()

    def mark_furnished(self, *marks: str) -> None:
        """Note that some kinds of source, or single probes, need no setting up in later runs."""
        self.progress.furnished += marks
        _replace(self._file, asdict(self.progress))

    def readdress(self, urls: Mapping[str, str]) -> dict[str, str]:
        """Point the stored entries at this run's loggers, by make. Home Assistant must not be running.

        Return the IDs of the entries that are already there, by kind of source.
        """
        found = {}
        if self._entries.exists():
            stored = json.loads(self._entries.read_text())
            for entry in stored["data"]["entries"]:
                data = entry["data"] if entry["domain"] == DOMAIN else {}
                # A visitor may have added a logger of their own.
                if (kind := data.get("make")) and data.get("url") == self.progress.urls.get(kind):
                    found[kind] = entry["entry_id"]
                    data |= {"url": urls[kind]} if kind in urls else {}
            _replace(self._entries, stored)
        self.progress.urls |= urls
        _replace(self._file, asdict(self.progress))
        return found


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


def _replace(path: Path, content: object) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(content, indent=2))
    draft.replace(path)
