"""The options that hold for the whole installation. Every entry carries the same copy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Final, Self

from homeassistant.const import CONF_MODEL, CONF_SCAN_INTERVAL
from homeassistant.core import HomeAssistant

from ..const import DAY, DOMAIN, HOUR
from ..engine.probe_model import ProbeSettings
from ..engine.quantities import QUANTITIES
from ..engine.quantity import Quantity
from ..engine.schedule.budget import Measure, ScheduleSettings
from ..engine.schedule.scale import Scale

CONF_INTERVAL: Final = "interval"
CONF_LONGEST_INTERVAL: Final = "longest_interval"
CONF_TOLERANCE: Final = "tolerance"
CONF_REMINDERS: Final = "reminders"
CONF_LEARNING_RATE: Final = "learning_rate"
CONF_MEASURE: Final = "measure"
CONF_LENGTH: Final = "length"
CONF_LEARN_LENGTH: Final = "learn_length"

# Each quantity's option. That of the default quantity has the plain name.
TOLERANCES: Final = {name: f"{CONF_TOLERANCE}_{name}" for name in QUANTITIES} | {
    ProbeSettings().quantity: CONF_TOLERANCE
}

DEFAULTS: Final[Mapping[str, Any]] = {
    CONF_INTERVAL: 14.0,
    CONF_LONGEST_INTERVAL: 60.0,
    **{key: QUANTITIES[name].tolerance for name, key in TOLERANCES.items()},
    CONF_REMINDERS: True,
    CONF_MODEL: "adaptive",
    CONF_LEARNING_RATE: 0.1,
    CONF_MEASURE: Measure.FORECAST.value,
    CONF_LEARN_LENGTH: False,
}


@dataclass(frozen=True, slots=True)
class Settings:
    """The installation's options, in the engine's units."""

    schedule: ScheduleSettings
    tolerances: Mapping[str, float | None]
    reminders: bool
    model: str
    length: float | None
    learn_length: bool

    @classmethod
    def from_options(cls, stored: Mapping[str, Any]) -> Self:
        """Read an entry's options, where intervals are days, the length is hours and a tolerance of 0 is none."""
        options = {**DEFAULTS, **stored}
        return cls(
            schedule=ScheduleSettings(
                initial_interval=options[CONF_INTERVAL] * DAY,
                longest_interval=options[CONF_LONGEST_INTERVAL] * DAY,
                learning_rate=options[CONF_LEARNING_RATE],
                measure=Measure(options[CONF_MEASURE]),
                tolerance=options[CONF_TOLERANCE] or None,
            ),
            tolerances={name: options[key] or None for name, key in TOLERANCES.items()},
            reminders=options[CONF_REMINDERS],
            model=options[CONF_MODEL],
            length=options[CONF_LENGTH] * HOUR if CONF_LENGTH in options else None,
            learn_length=options[CONF_LEARN_LENGTH],
        )

    def schedule_of(self, quantity: Quantity) -> ScheduleSettings:
        """Return the schedule with a quantity's own tolerance."""
        return replace(self.schedule, tolerance=self.tolerances[quantity.name], scale=Scale.of(quantity))


def shared_options(hass: HomeAssistant) -> dict[str, Any]:
    """Return the options that all entries have in common."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    options = entries[0].options if entries else {}
    return {key: value for key, value in options.items() if key != CONF_SCAN_INTERVAL}
