"""The repairs that a probe raises."""

from enum import StrEnum

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..helpers import as_text
from ..probes.excursion import Phase
from ..probes.plan import RULE_UNCALIBRATED
from ..probes.probe import Probe
from ..storage.log_file import Trouble


class Issue(StrEnum):
    """Each value is a translation key, and with the probe's id an issue id."""

    OVERDUE = "overdue"
    UNCALIBRATED = "uncalibrated"
    CHECK_POSITION = "check_position"
    MEMBRANE_SPENT = "membrane_spent"
    LOG_RECOVERED = "log_recovered"
    LOG_DAMAGED = Trouble.DAMAGED.value
    LOG_NEWER = Trouble.NEWER.value
    LOG_UNREADABLE = Trouble.UNREADABLE.value


_UNFIXABLE = {Issue.MEMBRANE_SPENT, Issue.LOG_NEWER, Issue.LOG_UNREADABLE}
_GRAVE = {Issue.CHECK_POSITION, Issue.LOG_DAMAGED, Issue.LOG_NEWER, Issue.LOG_UNREADABLE}


@callback
def async_sync_issues(probe: Probe, *, reminders: bool) -> None:
    """Raise the repairs that hold for a probe now, and clear the rest."""
    enabled, health = probe.enabled, probe.plan.health
    remind = reminders and enabled and probe.due
    uncalibrated = probe.plan.rule == RULE_UNCALIBRATED
    wanted = {
        Issue.OVERDUE: remind and not uncalibrated,
        Issue.UNCALIBRATED: remind and uncalibrated,
        Issue.CHECK_POSITION: enabled and probe.excursion.in_doubt,
        Issue.MEMBRANE_SPENT: enabled and health is not None and health.nearly_spent,
        **{Issue(trouble): probe.logbook.trouble is trouble for trouble in Trouble},
    }
    for issue, holds in wanted.items():
        if not holds:
            ir.async_delete_issue(probe.hass, DOMAIN, f"{issue}_{probe.id}")
        # Someone who is in the wizard needs no reminder to open it.
        elif probe.excursion.phase is not Phase.OUT:
            async_raise_issue(probe, issue)


@callback
def async_raise_issue(probe: Probe, issue: Issue) -> None:
    """Raise one repair. It is stored, so a restart neither raises it anew nor forgets that it was ignored."""
    ir.async_create_issue(
        probe.hass,
        DOMAIN,
        f"{issue}_{probe.id}",
        config_entry_id=probe.entry.entry_id,
        data={"issue": issue.value, "probe_id": probe.id},
        is_fixable=issue not in _UNFIXABLE,
        is_persistent=True,
        severity=ir.IssueSeverity.ERROR if issue in _GRAVE else ir.IssueSeverity.WARNING,
        translation_key=issue.value,
        # Titles are plain text, and descriptions are Markdown.
        translation_placeholders={"name": probe.name, "probe": as_text(probe.name), "path": str(probe.logbook.path)},
    )


@callback
def async_clear_issues(hass: HomeAssistant, probe_id: str) -> None:
    """Clear every repair of a probe."""
    for issue in Issue:
        ir.async_delete_issue(hass, DOMAIN, f"{issue}_{probe_id}")
