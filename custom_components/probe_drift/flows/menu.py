"""A probe's dialog: its menu, and the steps behind each item."""

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.exceptions import HomeAssistantError

from ..helpers import say
from ..probes.position import Phase
from ..probes.verdict import score
from .base import Input
from .files import FileSteps
from .past import RecordSteps
from .setup import SetupSteps
from .wizard import WizardSteps


class ProbeSubentryFlow(WizardSteps, SetupSteps, RecordSteps, FileSteps):
    """Adds a probe, or looks after one."""

    async def async_step_reconfigure(self, user_input: Input = None) -> SubentryFlowResult:
        """Offer what can be done with the probe, the likeliest first."""
        calibrator = await self._async_calibrator()
        probe = calibrator.probe
        try:
            probe.logbook.check_usable()
        except HomeAssistantError as err:
            return self._give_up(err)
        out = probe.position.phase not in (Phase.IN_TANK, Phase.RETURNING)
        under_way = ["continue", "back_in_water"] if calibrator.run else ["back_in_water"] * out
        methods = list(probe.quantity.methods)[:: 1 if probe.model.line_known else -1]
        log = probe.logbook.log
        past = ["records", "download"] if log.calibrations or log.maintenance else []
        record = score(await probe.logbook.async_checks(), probe.quantity)
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=[*under_way, *methods, "reference", "service", *past, "upload", "settings", "source"],
            description_placeholders={"name": probe.name, "score": " ".join(say(self.hass, each) for each in record)},
        )
