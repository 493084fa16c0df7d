"""Sets a probe's calibrations aside when the owner removes the probe. Files of probes that are merely unknown stay."""

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from .manager import FLEET


@callback
def async_forget_removed(hass: HomeAssistant) -> None:
    """Watch all entries, since update listeners do not hear of one that is disabled or has failed."""

    def configured() -> dict[str, str]:
        entries = hass.config_entries.async_entries(DOMAIN)
        return {probe_id: probe.title for entry in entries for probe_id, probe in entry.subentries.items()}

    known = configured()

    @callback
    def on_change(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        nonlocal known
        # The removal of a whole entry is seen to by `async_remove_entry`.
        if entry.domain == DOMAIN:
            before, known = known, configured()
            for probe_id in before.keys() - known if change is ConfigEntryChange.UPDATED else ():
                hass.async_create_task(hass.data[FLEET].async_forget(probe_id, before[probe_id]))

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_change)
