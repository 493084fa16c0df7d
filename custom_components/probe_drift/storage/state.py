"""What must outlast a restart, but whose loss costs no calibration."""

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
        self._pending = False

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

    @callback
    def async_save_soon(self) -> None:
        """Write shortly, or at shutdown. Asking again does not put the write off."""
        if not self._pending:
            self._pending = True
            self._store.async_delay_save(self._data, SAVE_DELAY)

    async def async_forget(self, probe_id: str) -> None:
        """Drop a probe, and the file with the last one."""
        for section in self._sections.values():
            section.pop(probe_id, None)
        self._pending = False
        await (self.async_save() if any(self._sections.values()) else self._store.async_remove())

    def _data(self) -> dict[str, Section]:
        self._pending = False
        return self._sections
