"""What all of a probe's dialogs share."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any, override

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigSubentryFlow, SubentryFlowResult
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.exceptions import HomeAssistantError

from ..const import CONF_CHANNEL
from ..fleet.manager import FLEET
from ..helpers import as_text, explain
from ..probes.calibrator import Calibrator
from ..probes.probe import Probe

type Step = Callable[[], Awaitable[SubentryFlowResult]]
type Input = dict[str, Any] | None


class ProbeFlowBase(ConfigSubentryFlow):
    """Finds the probe, shows errors, and saves with a way to try again."""

    _new_channel: str | None = None
    _retry: Step
    _save_error: HomeAssistantError

    @property
    def _probe_id(self) -> str:
        """Return the id of the probe. A dialog that follows the adding of one knows only its channel."""
        if self._new_channel is None:
            return self._reconfigure_subentry_id
        subentries = self._get_entry().subentries.items()
        return next((key for key, each in subentries if each.data[CONF_CHANNEL] == self._new_channel), "")

    @override
    def _get_entry(self) -> ConfigEntry:
        if (entry := self.hass.config_entries.async_get_entry(self._entry_id)) is None:
            raise AbortFlow("not_loaded")
        return entry

    async def _async_probe(self) -> Probe:
        """Return the running probe. It is looked up at every step, since a reload replaces it."""
        # Waits out a reload that is under way.
        async with self._get_entry().setup_lock:
            if FLEET in self.hass.data and (probe := self.hass.data[FLEET].probes.get(self._probe_id)):
                return probe
        raise AbortFlow("not_loaded")

    async def _async_calibrator(self) -> Calibrator:
        probe = await self._async_probe()
        return self.hass.data[FLEET].calibrator(probe.id)

    def _form(
        self,
        step_id: str,
        fields: Mapping[Any, Any] | None = None,
        *,
        values: Mapping[str, Any] | None = None,
        error: HomeAssistantError | None = None,
        last_step: bool | None = False,
        **placeholders: str,
    ) -> SubentryFlowResult:
        """Show a form. An error's message is the one that the actions give too."""
        if error:
            placeholders["reason"] = explain(self.hass, error)
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(probatio.Schema(dict(fields or {})), values),
            errors={"base": "refused"} if error else None,
            description_placeholders=placeholders,
            last_step=last_step,
        )

    def _give_up(self, error: HomeAssistantError) -> SubentryFlowResult:
        return self.async_abort(
            reason="failed", description_placeholders={"reason": as_text(explain(self.hass, error))}
        )

    async def _async_save(self, save: Callable[[Probe], Awaitable[None]], then: Step) -> SubentryFlowResult:
        """Save and go on, or keep everything that was entered and offer to try again."""
        probe = await self._async_probe()
        try:
            await save(probe)
        except HomeAssistantError as err:
            self._save_error = err
            self._retry = lambda: self._async_save(save, then)
            return await self.async_step_save_failed()
        return await then()

    async def async_step_save_failed(self, user_input: Input = None) -> SubentryFlowResult:
        """Say why nothing was saved."""
        if user_input is not None:
            return await self._retry()
        return self._form("save_failed", error=self._save_error)
