"""The schedule's state and which probes are out of the tank. Losing it costs no calibration."""

from typing import Any, Final

import probatio
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER
from .format import LATEST_TIME

KEY: Final = f"{DOMAIN}.state"
SAVE_DELAY: Final = 10

_NUMBER = probatio.Any(float, int)
_SECTIONS: Final = {
    "plans": probatio.Schema(
        {
            "rate": probatio.All(_NUMBER, probatio.Range(min=1e-12, max=1)),
            "budget": [_NUMBER],
            "due": probatio.Any(None, probatio.All(_NUMBER, probatio.Range(min=-LATEST_TIME, max=LATEST_TIME))),
            "basis": int,
        },
        required=True,
    ),
    "excursions": probatio.Schema(
        {"phase": str, "tank_signal": probatio.Any(None, _NUMBER), "measured": bool, "seen_away": bool}, required=True
    ),
}

type Section = dict[str, dict[str, Any]]


class StateStore:
    """Two sections, each keyed by probe id. Items of the wrong shape are dropped on loading."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._store = Store[dict[str, Section]](hass, 1, KEY, atomic_writes=True)
        self.plans: Section = {}
        self.excursions: Section = {}

    async def async_load(self) -> None:
        """Read what was stored."""
        try:
            stored = await self._store.async_load()
        except (HomeAssistantError, KeyError, TypeError, NotImplementedError) as err:
            LOGGER.warning("Leaving %s alone and planning afresh: %r", self._store.path, err)
            self._store.make_read_only()
            return
        self.plans = _valid_items(stored, "plans")
        self.excursions = _valid_items(stored, "excursions")

    async def async_save(self) -> None:
        """Write now."""
        await self._store.async_save(self._data())

    @callback
    def async_save_soon(self) -> None:
        """Write shortly, or at shutdown."""
        self._store.async_delay_save(self._data, SAVE_DELAY)

    async def async_forget(self, probe_id: str) -> None:
        """Drop a probe, and the file with the last one."""
        self.plans.pop(probe_id, None)
        self.excursions.pop(probe_id, None)
        await (self.async_save() if self.plans or self.excursions else self._store.async_remove())

    def _data(self) -> dict[str, Section]:
        return {"plans": self.plans, "excursions": self.excursions}


def _valid_items(stored: object, name: str) -> Section:
    section = stored.get(name) if isinstance(stored, dict) else None
    valid: Section = {}
    for probe_id, item in section.items() if isinstance(section, dict) else ():
        try:
            valid[probe_id] = _SECTIONS[name](item)
        except probatio.Invalid as err:
            LOGGER.warning("Ignoring a damaged item under %s in %s: %s", name, KEY, err)
    return valid
