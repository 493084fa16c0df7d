"""A probe's dialog: its menu, and the steps behind each item."""

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.exceptions import HomeAssistantError

from ..helpers import as_text
from .base import Input
from .files import FileSteps
from .past import RecordSteps
from .setup import SetupSteps
from .wizard import WizardSteps


class ProbeSubentryFlow(WizardSteps, SetupSteps, RecordSteps, FileSteps):
    """Adds a probe, or looks after one."""

    async def async_step_reconfigure(self, user_input: Input = None) -> SubentryFlowResult:
        """Offer what can be done with the probe, the likeliest first."""
        probe = await self._async_probe()
        try:
            probe.logbook.check_usable()
        except HomeAssistantError as err:
            return self._give_up(err)
        calibrations = ["calibrate_air", "calibrate_full"]
        if not probe.model.line_known:
            calibrations.reverse()
        log = probe.logbook.log
        past = ["records", "download"] if log.calibrations or log.maintenance else []
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=[*calibrations, "reference", "service", *past, "upload", "settings", "source"],
            description_placeholders={"name": probe.name, "probe": as_text(probe.name)},
        )
