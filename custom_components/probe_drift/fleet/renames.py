"""Follows the entities that probes read when the owner renames them."""

from homeassistant.const import CONF_ENTITY_ID
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import CONF_CHANNEL, CONF_MAKE, DOMAIN, SOURCE_ENTITIES
from ..probes.config import CONDITIONS, CONF_ADVANCED, CONF_NEIGHBOUR, CONF_PUMP

_ENTITY_FIELDS = (
    *((name, CONF_ENTITY_ID) for name in CONDITIONS),
    (CONF_ADVANCED, CONF_PUMP),
    (CONF_ADVANCED, CONF_NEIGHBOUR),
)


@callback
def async_follow_renames(hass: HomeAssistant) -> None:
    """Keep every probe's entity ids up to date, in entries that are not loaded too."""

    @callback
    def is_rename(data: er.EventEntityRegistryUpdatedData) -> bool:
        return data["action"] == "update" and "old_entity_id" in data

    @callback
    def on_rename(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        old, new = event.data.get("old_entity_id"), event.data["entity_id"]
        for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
            for subentry in entry.subentries.values():
                data = dict(subentry.data)
                if entry.data[CONF_MAKE] == SOURCE_ENTITIES and data[CONF_CHANNEL] == old:
                    data[CONF_CHANNEL] = new
                for section, key in _ENTITY_FIELDS:
                    if data.get(section, {}).get(key) == old:
                        data[section] = data[section] | {key: new}
                hass.config_entries.async_update_subentry(entry, subentry, data=data)

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_rename, event_filter=is_rename)
