"""What must outlast a restart, but whose loss costs no calibration."""

import math
from collections.abc import Callable
from typing import Any, Final

import probatio
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER

KEY: Final = f"{DOMAIN}.state"
SAVE_DELAY: Final = 10

type Section = dict[str, dict[str, Any]]


class StateStore:
    """Named sections, each keyed by probe id."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._store = Store[dict[str, Section]](hass, 1, KEY, atomic_writes=True)
        self._sections: dict[str, Section] = {}
        self._checked: set[str] = set()
        self._followed: dict[tuple[str, str], Callable[[], dict[str, Any] | None]] = {}
        self._due = math.inf

    async def async_load(self) -> None:
        """Read what was stored."""
        try:
            stored: object = await self._store.async_load()
        except (HomeAssistantError, KeyError, TypeError, NotImplementedError) as err:
            LOGGER.warning("Leaving %s alone and planning afresh: %r", self._store.path, err)
            self._store.make_read_only()
            return
        if isinstance(stored, dict):
            self._sections = {name: section for name, section in stored.items() if isinstance(section, dict)}

    def section(self, name: str, check: Callable[[Any], object]) -> Section:
        """Return a section, to read and change in place. Stored items that `check` refuses are dropped."""
        section = self._sections.setdefault(name, {})
        if name not in self._checked:
            self._checked.add(name)
            for probe_id, item in list(section.items()):
                try:
                    check(item)
                except (probatio.Invalid, AttributeError, LookupError, TypeError, ValueError) as err:
                    LOGGER.warning("Ignoring a damaged item under %s in %s: %s", name, KEY, err)
                    del section[probe_id]
        return section

    async def async_save(self) -> None:
        """Write now."""
        await self._store.async_save(self._data())

    def follow(self, name: str, probe_id: str, snapshot: Callable[[], dict[str, Any] | None]) -> None:
        """Take an item from `snapshot` at each write, for what changes too often to be copied every time."""
        self._followed[name, probe_id] = snapshot

    @callback
    def async_save_soon(self, within: float = SAVE_DELAY) -> None:
        """Write within some seconds, or at shutdown. Asking again does not put the write off."""
        if (due := self._store.hass.loop.time() + within) < self._due:
            self._due = due
            self._store.async_delay_save(self._data, within)

    async def async_forget(self, probe_id: str) -> None:
        """Drop a probe, and the file with the last one."""
        self._followed = {key: snapshot for key, snapshot in self._followed.items() if key[1] != probe_id}
        for section in self._sections.values():
            section.pop(probe_id, None)
        await (self.async_save() if any(self._data().values()) else self._store.async_remove())

    def _data(self) -> dict[str, Section]:
        self._due = math.inf
        for (name, probe_id), snapshot in self._followed.items():
            section = self._sections.setdefault(name, {})
            if (item := snapshot()) is None:
                section.pop(probe_id, None)
            else:
                section[probe_id] = item
        return self._sections
