"""Keeps aerators on through an alarm, and afterwards switches off only those that it switched on."""

from collections.abc import Iterable
from enum import StrEnum

from homeassistant.const import STATE_OFF, STATE_ON, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant


class Found(StrEnum):
    """What is known of an aerator in an alarm. One that has not been seen on or off yet has none of these."""

    # It stays on afterwards, even if a power cut has meanwhile made it necessary to start it again.
    ON = "on"
    OFF = "off"
    SWITCHED_ON = "switched_on"


def reachable(hass: HomeAssistant, entity_id: str) -> bool:
    """Return whether an action would get to an entity. Home Assistant skips the others without an error."""
    state = hass.states.get(entity_id)
    return state is not None and state.state != STATE_UNAVAILABLE


def to_start(hass: HomeAssistant, aerators: Iterable[str], found: dict[str, Found]) -> list[str]:
    """Return the aerators to switch on, having noted in `found` how each was first seen."""
    idle = []
    for aerator in aerators:
        if hass.states.is_state(aerator, STATE_ON):
            found.setdefault(aerator, Found.ON)
        elif reachable(hass, aerator):
            idle.append(aerator)
            if hass.states.is_state(aerator, STATE_OFF):
                found.setdefault(aerator, Found.OFF)
    return idle


def to_stop(hass: HomeAssistant, found: dict[str, Found], other_alarms: list[dict[str, Found]]) -> list[str]:
    """Return the aerators to switch off, leaving in `found` only those that are still to be seen off.

    One that another alarm needs is handed over to it.
    """
    for aerator, how in list(found.items()):
        heir = next((other for other in other_alarms if aerator in other), None)
        if how is Found.SWITCHED_ON and heir is not None:
            heir[aerator] = how
        if how is not Found.SWITCHED_ON or heir is not None or hass.states.is_state(aerator, STATE_OFF):
            del found[aerator]
    return [aerator for aerator in found if reachable(hass, aerator)]
