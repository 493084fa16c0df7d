"""A probe's buttons."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Final, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ProbeDriftConfigEntry
from .entity import ProbeEntity, ProbeEntityDescription
from .fleet.manager import FLEET
from .probes.calibrator import Calibrator
from .probes.probe import Topic

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ProbeButtonDescription(ProbeEntityDescription, ButtonEntityDescription):
    """Describes a button of a probe."""

    press_fn: Callable[[Calibrator], Awaitable[None]]


BUTTONS: Final = (
    ProbeButtonDescription(key="calibrate", topic=Topic.LOG, press_fn=Calibrator.async_begin_usual),
    ProbeButtonDescription(key="back_in_the_water", topic=Topic.LOG, press_fn=Calibrator.async_put_back),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the buttons of an entry's probes."""
    for probe in hass.data[FLEET].probes_of(entry):
        async_add_entities((ProbeButton(probe, description) for description in BUTTONS), config_subentry_id=probe.id)


class ProbeButton(ProbeEntity, ButtonEntity):
    """A button of a probe."""

    entity_description: ProbeButtonDescription

    @override
    async def async_press(self) -> None:
        await self.entity_description.press_fn(self.hass.data[FLEET].calibrator(self.probe.id))

    @override
    def _refresh_value(self) -> None:
        return None
