"""Moving a probe from one source's entry to another's."""

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN


async def async_move_probe(hass: HomeAssistant, probe: ConfigSubentry, old: ConfigEntry, new: ConfigEntry) -> None:
    """Move a subentry under the same id, so that its log, device, entities and history all stay its own."""
    entries, probe_id = hass.config_entries, probe.subentry_id
    await entries.async_unload(old.entry_id)
    await entries.async_unload(new.entry_id)

    # Nothing is awaited in between, so the probe is never stored in both entries or in neither.
    entries.async_add_subentry(new, probe)
    entities, devices = er.async_get(hass), dr.async_get(hass)
    for entity in er.async_entries_for_config_entry(entities, old.entry_id):
        if entity.config_subentry_id == probe_id:
            entities.async_update_entity(entity.entity_id, config_entry_id=new.entry_id, config_subentry_id=probe_id)
    if device := devices.async_get_device_by_identifier((DOMAIN, probe_id), old.entry_id):
        devices.async_update_device(
            device.id, new_config_entry_id=new.entry_id, new_config_subentry_id=probe_id, via_device_id=None
        )
    entries.async_remove_subentry(old, probe_id)

    await entries.async_reload(new.entry_id)
    await entries.async_reload(old.entry_id)
