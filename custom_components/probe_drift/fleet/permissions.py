"""Who may see a probe's data outside its entities."""

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..engine.quantities import QUANTITIES


@callback
def may_read(hass: HomeAssistant, user: User, probe_id: str) -> bool:
    """Return whether a user may read the sensor of a probe's main value, whether or not the probe is running."""
    if user.permissions.access_all_entities(POLICY_READ):
        return True
    registry = er.async_get(hass)
    return any(
        user.permissions.check_entity(entity_id, POLICY_READ)
        for quantity in QUANTITIES.values()
        if (entity_id := registry.async_get_entity_id(Platform.SENSOR, DOMAIN, f"{probe_id}_{quantity.outputs[0].key}"))
    )
