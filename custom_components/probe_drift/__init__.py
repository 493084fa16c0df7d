"""Probe Drift keeps oxygen and pH probes true between calibrations, and says when each needs the next."""

import asyncio
from typing import Final

from homeassistant.const import EVENT_CORE_CONFIG_UPDATE, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.typing import ConfigType
from homeassistant.setup import async_setup_component

from .automations.install import async_install_blueprints
from .card import async_setup_card
from .const import CONF_MAKE, DOMAIN, SOURCE_ENTITIES
from .coordinator import EntityCoordinator, LoggerCoordinator, ProbeDriftConfigEntry
from .fleet.cautions import async_heed_logger
from .fleet.download import DownloadView
from .fleet.manager import FLEET, Fleet
from .fleet.removal import async_forget_removed
from .fleet.renames import async_follow_renames
from .flows.reconnecting import async_reopen_dialogs
from .services import async_setup_services
from .storage.state import StateStore

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS: Final = [Platform.BINARY_SENSOR, Platform.BUTTON, Platform.CALENDAR, Platform.NUMBER, Platform.SENSOR]
# A healthy logger answers within this, so that a reload leaves no gap. A dead one holds nothing up.
FIRST_POLL_WAIT: Final = 2.0


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what all entries share."""
    memory = StateStore(hass)
    await memory.async_load()
    hass.data[FLEET] = Fleet(hass, memory)
    async_setup_services(hass)
    async_follow_renames(hass)
    async_forget_removed(hass)
    hass.http.register_view(DownloadView)
    await async_setup_card(hass)
    await async_install_blueprints(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
    """Start a source and its probes. An offline logger is no failure, since due dates must still work."""
    reads_entities = entry.data[CONF_MAKE] == SOURCE_ENTITIES
    entry.runtime_data = source = (EntityCoordinator if reads_entities else LoggerCoordinator)(hass, entry)
    _async_reload_on_change(hass, entry)
    # The probes' devices point to this one. The calendar fills in its details.
    dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={(DOMAIN, entry.entry_id)}, name=entry.title
    )
    if isinstance(source, LoggerCoordinator):
        async_heed_logger(source, hass.data[FLEET])
    await hass.data[FLEET].async_start(entry)
    await async_reopen_dialogs(hass, entry)
    first_poll = entry.async_create_background_task(hass, source.async_refresh(), "probe_drift first poll")
    await asyncio.wait([first_poll], timeout=FIRST_POLL_WAIT)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)


async def async_unload_entry(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
    """Stop a source and its probes."""
    await hass.config_entries.async_unload_platforms_or_raise(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
    """Set aside the calibrations of a source's probes."""
    # Nothing is set up yet if every entry was disabled at start-up.
    if await async_setup_component(hass, DOMAIN, {}):
        for probe_id, subentry in entry.subentries.items():
            await hass.data[FLEET].async_forget(probe_id, subentry.title)


@callback
def _async_reload_on_change(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
    """Reload when the entry, one of its probes or the home's elevation changes."""
    elevation = hass.config.elevation

    async def on_update(hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
        hass.config_entries.async_schedule_reload(entry.entry_id)

    @callback
    def on_core_config(_: Event) -> None:
        if hass.config.elevation != elevation:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(entry.add_update_listener(on_update))
    entry.async_on_unload(hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, on_core_config))
