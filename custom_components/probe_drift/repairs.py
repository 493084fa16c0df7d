"""The ways to fix a probe's repairs."""

from operator import itemgetter
from typing import Any

from homeassistant.components.repairs import ConfirmRepairFlow, FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_RECONFIGURE, SubentryFlowContext
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN, SUBENTRY_PROBE
from .fleet.issues import Issue, placeholders
from .fleet.manager import FLEET
from .helpers import as_text, explain, refusal
from .probes.config import CONF_EARLIER, CONF_PRESSURE
from .probes.probe import Probe
from .storage.logbook import scaling_pressures
from .storage.stand_ins import Span


class ProbeRepairFlow(RepairsFlow):
    """Asks first, then hands over to the wizard, takes the owner's word, or starts a new log."""

    def __init__(self, issue: Issue, probe_id: str) -> None:
        self._issue = issue
        self._probe_id = probe_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Start the fix."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Explain the repair, and carry it out once confirmed."""
        try:
            probe = self.hass.data[FLEET].probe(self._probe_id)
            if user_input is None:
                return self.async_show_form(step_id="confirm", description_placeholders=placeholders(probe))
            if self._issue is Issue.CHECK_POSITION:
                await self.hass.data[FLEET].calibrator(probe.id).async_put_back(keep_result=True)
            elif self._issue is Issue.JUMPED:
                probe.async_trust()
            elif self._issue is Issue.LOG_DAMAGED:
                await probe.logbook.async_start_afresh()
            else:
                wizard = await self.hass.config_entries.subentries.async_init(
                    (probe.entry.entry_id, SUBENTRY_PROBE),
                    context=SubentryFlowContext(source=SOURCE_RECONFIGURE, subentry_id=probe.id),
                )
                # An abort keeps the repair, which only a calibration may clear.
                return self.async_abort(
                    reason="wizard_opened", next_flow=(FlowType.CONFIG_SUBENTRIES_FLOW, wizard["flow_id"])
                )
        except HomeAssistantError as err:
            return _give_up(self, err)
        return self.async_create_entry(data={})


class ElevationRepairFlow(RepairsFlow):
    """Asks whether the calibrations so far were made at the old elevation, where the usual pressure was `before`."""

    def __init__(self, probe_id: str, until: float, before: float) -> None:
        self._probe_id = probe_id
        self._until = until
        self._before = before

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        return self.async_show_menu(step_id="init", menu_options=["corrected", "moved"])

    async def async_step_corrected(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Put the past at the new elevation. What was assumed is there already, unlike a sea-level barometer's."""
        try:
            probe = self._probe()
            if probe.config.sources[CONF_PRESSURE].measured:
                await probe.logbook.async_amend(scaling_pressures(self._until, self._ratio(probe)))
        except HomeAssistantError as err:
            return _give_up(self, err)
        return self.async_create_entry(data={})

    async def async_step_moved(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Put what was assumed back at the old elevation."""
        try:
            probe = self._probe()
        except HomeAssistantError as err:
            return _give_up(self, err)
        subentry, now = probe.entry.subentries[probe.id], probe.logbook.stand_ins.now(CONF_PRESSURE) or 0.0
        pressure, before = subentry.data.get(CONF_PRESSURE, {}), Span(self._until, round(now / self._ratio(probe), 2))
        spans = sorted([*pressure.get(CONF_EARLIER, ()), before._asdict()], key=itemgetter("until"))
        data = {**subentry.data, CONF_PRESSURE: {**pressure, CONF_EARLIER: spans}}
        self.hass.config_entries.async_update_subentry(probe.entry, subentry, data=data)
        return self.async_create_entry(data={})

    def _probe(self) -> Probe:
        if ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id) is None:
            raise refusal("answered")
        return self.hass.data[FLEET].probe(self._probe_id)

    def _ratio(self, probe: Probe) -> float:
        return probe.inputs.surroundings.home_pressure / self._before


def _give_up(flow: RepairsFlow, error: HomeAssistantError) -> RepairsFlowResult:
    return flow.async_abort(reason="failed", description_placeholders={"reason": as_text(explain(flow.hass, error))})


async def async_create_fix_flow(hass: HomeAssistant, issue_id: str, data: dict[str, Any]) -> RepairsFlow:
    """Return the flow that fixes a repair."""
    issue = Issue(data["issue"])
    if issue is Issue.ELEVATION_CHANGED:
        return ElevationRepairFlow(data["probe_id"], data["until"], data["pressure"])
    return ConfirmRepairFlow() if issue is Issue.LOG_RECOVERED else ProbeRepairFlow(issue, data["probe_id"])
