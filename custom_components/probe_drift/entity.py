"""The devices, and the bases of the entities."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final, override

from homeassistant.const import CONF_MODEL, CONF_URL
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity import Entity, EntityDescription
from yarl import URL

from .const import CONF_SERIAL, DOMAIN
from .coordinator import ProbeDriftConfigEntry
from .probes.probe import Probe, Topic

# Not translated, since the pickers of actions and blueprints find probes by them.
MODELS: Final = {"oxygen": "Dissolved-oxygen probe", "ph": "pH probe"}


def source_device(entry: ProbeDriftConfigEntry) -> DeviceInfo:
    """Return the device of a logger, or of the entry that reads entities."""
    url = entry.data.get(CONF_URL)
    return DeviceInfo(
        identifiers={(DOMAIN, entry.entry_id)},
        name=entry.title,
        model=entry.data.get(CONF_MODEL),
        serial_number=entry.data.get(CONF_SERIAL),
        # The origin alone, since a path or query may hold a token.
        configuration_url=URL(url).origin() if url else None,
        entry_type=None if url else DeviceEntryType.SERVICE,
    )


@dataclass(frozen=True, kw_only=True)
class ProbeEntityDescription(EntityDescription):
    """Describes an entity of a probe."""

    topic: Topic
    needs_source: bool = False
    attributes_fn: Callable[[Probe], Mapping[str, Any]] | None = None


class ProbeDriftEntity(Entity):
    """An entity whose name is translated, but whose id is the same in every language, as automations expect."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    @property
    @override
    def suggested_object_id(self) -> str | None:
        return self.translation_key


class ProbeEntity(ProbeDriftEntity):
    """An entity that writes its state only when that has changed."""

    entity_description: ProbeEntityDescription

    def __init__(self, probe: Probe, description: ProbeEntityDescription) -> None:
        self.probe = probe
        self.entity_description = description
        entry = probe.entry
        # Free of the entry's id, so that a probe keeps its entities when it moves to another source.
        self._attr_unique_id = f"{probe.id}_{description.key}"
        self._attr_translation_key = description.key
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, probe.id)},
            name=entry.subentries[probe.id].title,
            model=MODELS[probe.quantity.name],
            configuration_url=f"homeassistant://config/integrations/integration/{DOMAIN}#config_entry={entry.entry_id}",
            via_device_id=dr.async_get_device_id_by_identifier(
                probe.hass, (DOMAIN, entry.entry_id), config_entry_id=entry.entry_id
            ),
        )
        self._shown: object = None

    @override
    async def async_added_to_hass(self) -> None:
        self._shown = self._refresh()
        self.async_on_remove(self.probe.async_listen(self.entity_description.topic, self._async_probe_changed))

    def _refresh_value(self) -> object:
        """Take the probe's present value as the state, and return it."""
        raise NotImplementedError

    def _refresh(self) -> object:
        description = self.entity_description
        if (available := not description.needs_source or self.probe.live.connected) != self.available:
            self._attr_available = available
        attributes = None
        if description.attributes_fn:
            self._attr_extra_state_attributes = attributes = dict(description.attributes_fn(self.probe))
        return available, self._refresh_value(), attributes

    @callback
    def _async_probe_changed(self) -> None:
        if (shown := self._refresh()) != self._shown:
            self._shown = shown
            if cause := self.probe.source.cause:
                self.async_set_context(cause)
            self.async_write_ha_state()
