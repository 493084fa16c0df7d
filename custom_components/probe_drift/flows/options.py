"""The options: how often to poll this source, and the schedule and model of the whole installation."""

from typing import Any, Final

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import CONF_MODEL, CONF_SCAN_INTERVAL, UnitOfTime
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import BooleanSelector

from ..const import CONF_MAKE, DEFAULT_SCAN_INTERVAL, DOMAIN, SOURCE_ENTITIES
from ..engine.drift import MODELS
from ..engine.probe_model import ProbeSettings
from ..engine.quantities import QUANTITIES
from ..engine.schedule.budget import Measure
from ..fleet.settings import (
    CONF_INTERVAL,
    CONF_LEARN_LENGTH,
    CONF_LEARNING_RATE,
    CONF_LENGTH,
    CONF_LONGEST_INTERVAL,
    CONF_MEASURE,
    CONF_REMINDERS,
    DEFAULTS,
    TOLERANCES,
)
from ..probes.config import CONF_ADVANCED, ProbeConfig
from .fields import choice, number

_INTERVALS: Final = {
    CONF_INTERVAL: number(0.25, 730, UnitOfTime.DAYS),
    CONF_LONGEST_INTERVAL: number(0.25, 3650, UnitOfTime.DAYS),
}
_ADVANCED: Final = {
    CONF_MODEL: choice(MODELS, CONF_MODEL, dropdown=True),
    CONF_LEARNING_RATE: number(0, 1),
    CONF_MEASURE: choice(Measure, CONF_MEASURE),
    CONF_LEARN_LENGTH: BooleanSelector(),
}


class ProbeDriftOptionsFlow(OptionsFlow):
    """Saves the shared options to every entry."""

    _shown: dict[str, Any]

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show and save the options."""
        stored = self.config_entry.options
        if user_input is None:
            self._shown = {**DEFAULTS, CONF_SCAN_INTERVAL: DEFAULT_SCAN_INTERVAL, **stored}
            return self._form(self._shown)
        typed = {CONF_LENGTH: None, **user_input, **user_input[CONF_ADVANCED]}
        del typed[CONF_ADVANCED]
        # Only what was changed here counts, so that a dialog that was left open cannot undo a newer one.
        changed = {key: value for key, value in typed.items() if value != self._shown.get(key)}
        options = {key: value for key, value in {**typed, **stored, **changed}.items() if value is not None}
        if options[CONF_INTERVAL] > options[CONF_LONGEST_INTERVAL]:
            return self._form(self._shown | {CONF_LENGTH: None} | typed, {CONF_LONGEST_INTERVAL: "longest_too_short"})
        shared = {key: value for key, value in options.items() if key != CONF_SCAN_INTERVAL}
        for entry in self.hass.config_entries.async_entries(DOMAIN, include_ignore=False):
            if entry is not self.config_entry:
                own = {key: value for key, value in entry.options.items() if key == CONF_SCAN_INTERVAL}
                self.hass.config_entries.async_update_entry(entry, options=shared | own)
        return self.async_create_entry(data=options)

    def _tolerances(self) -> dict[str, Any]:
        entries = self.hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        measured = {
            ProbeConfig.from_data(probe.data).quantity for entry in entries for probe in entry.subentries.values()
        } or {ProbeSettings().quantity}
        return {
            key: number(0, 20 * QUANTITIES[name].tolerance, QUANTITIES[name].tolerance_unit)
            for name, key in TOLERANCES.items()
            if name in measured
        }

    def _form(self, values: dict[str, Any], errors: dict[str, str] | None = None) -> ConfigFlowResult:
        everyday: dict[str, Any] = {**_INTERVALS, **self._tolerances(), CONF_REMINDERS: BooleanSelector()}
        if self.config_entry.data[CONF_MAKE] != SOURCE_ENTITIES:
            everyday[CONF_SCAN_INTERVAL] = number(1, 600, UnitOfTime.SECONDS)
        advanced: dict[Any, Any] = {
            probatio.Required(key, default=values[key]): field for key, field in _ADVANCED.items()
        }
        length = probatio.Optional(CONF_LENGTH, description={"suggested_value": values.get(CONF_LENGTH)})
        advanced[length] = number(1, 100_000, UnitOfTime.HOURS)
        fields: dict[Any, Any] = {probatio.Required(key, default=values[key]): field for key, field in everyday.items()}
        fields[probatio.Required(CONF_ADVANCED)] = section(probatio.Schema(advanced), {"collapsed": True})
        return self.async_show_form(step_id="init", data_schema=probatio.Schema(fields), errors=errors)
