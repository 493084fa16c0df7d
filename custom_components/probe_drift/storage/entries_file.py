"""Home Assistant's own file of config entries, which it writes a second after a change. Everything here blocks."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Final

LOOKS: Final = 50
PAUSE: Final = 0.1


def wait_until_listed(path: Path, probe_id: str) -> None:
    """Give a new probe a few seconds to reach the disk, since after a crash no probe would own its log.

    Home Assistant has no public way to hurry the write, or to hear of it.
    """
    with suppress(OSError):
        for _ in range(LOOKS):
            if probe_id.encode() in path.read_bytes():
                return
            time.sleep(PAUSE)
