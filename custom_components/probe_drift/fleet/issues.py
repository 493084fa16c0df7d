"""The repairs that a probe raises."""

import time
from enum import StrEnum

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..helpers import as_text, phrase, say
from ..loggers import Caution
from ..probes.config import CONF_PRESSURE, Origin
from ..probes.plan import RULE_UNCALIBRATED
from ..probes.position import Phase
from ..probes.probe import Probe
from ..probes.status import Status
from ..probes.verdict import doubt
from ..storage.log_file import Trouble

# hPa, or about 40 m.
NEGLIGIBLE_PRESSURE = 5.0


class Issue(StrEnum):
    """Each value is a translation key, and with the probe's id an issue id."""

    OVERDUE = "overdue"
    UNCALIBRATED = "uncalibrated"
    UNUSUAL_READING = "unusual_reading"
    CHECK_POSITION = "check_position"
    JUMPED = "jumped"
    DISAGREEMENT = "disagreement"
    ELEVATION_CHANGED = "elevation_changed"
    MEMBRANE_SPENT = "membrane_spent"
    CHANNEL_DISPLACED = Caution.DISPLACED.value
    CHANNEL_COLLISION = Caution.COLLISION.value
    LOG_RECOVERED = "log_recovered"
    LOG_DAMAGED = Trouble.DAMAGED.value
    LOG_NEWER = Trouble.NEWER.value
    LOG_UNREADABLE = Trouble.UNREADABLE.value


_UNFIXABLE = {Issue.MEMBRANE_SPENT, Issue.LOG_NEWER, Issue.LOG_UNREADABLE, *map(Issue, Caution)}
_GRAVE = {
    Issue.CHANNEL_DISPLACED,
    Issue.JUMPED,
    Issue.DISAGREEMENT,
    Issue.CHECK_POSITION,
    Issue.LOG_DAMAGED,
    Issue.LOG_NEWER,
    Issue.LOG_UNREADABLE,
}


@callback
def async_sync_issues(probe: Probe, *, reminders: bool) -> None:
    """Raise the repairs that hold for a probe now, and clear the rest."""
    enabled, health = probe.enabled, probe.plan.health
    remind = reminders and enabled and probe.due
    uncalibrated, departed = probe.plan.rule == RULE_UNCALIBRATED, probe.plan.departure is not None
    wanted = {
        Issue.OVERDUE: remind and not uncalibrated and not departed,
        # A likely fault is no mere reminder, and the watch has a switch of its own.
        Issue.UNUSUAL_READING: enabled and departed,
        Issue.UNCALIBRATED: remind and uncalibrated,
        Issue.CHECK_POSITION: enabled and probe.position.in_doubt,
        Issue.JUMPED: enabled and bool(probe.inputs.jumped),
        Issue.DISAGREEMENT: enabled and probe.live.status is Status.DISAGREEMENT,
        Issue.MEMBRANE_SPENT: enabled and health is not None and health.nearly_spent,
        **{Issue(trouble): probe.logbook.trouble is trouble for trouble in Trouble},
    }
    for issue, holds in wanted.items():
        if not holds:
            ir.async_delete_issue(probe.hass, DOMAIN, f"{issue}_{probe.id}")
        # Someone who is in the wizard needs no reminder to open it.
        elif probe.position.phase is not Phase.OUT:
            async_raise_issue(probe, issue)


@callback
def async_raise_issue(probe: Probe, issue: Issue, **data: float) -> None:
    """Raise one repair. It is stored, so a restart neither raises it anew nor forgets that it was ignored."""
    ir.async_create_issue(
        probe.hass,
        DOMAIN,
        f"{issue}_{probe.id}",
        config_entry_id=probe.entry.entry_id,
        data={"issue": issue.value, "probe_id": probe.id, **data},
        is_fixable=issue not in _UNFIXABLE,
        is_persistent=True,
        severity=ir.IssueSeverity.ERROR if issue in _GRAVE else ir.IssueSeverity.WARNING,
        translation_key=issue.value,
        translation_placeholders=placeholders(probe),
    )


def placeholders(probe: Probe) -> dict[str, str]:
    """Return what the repairs' texts may name. Titles are plain text, and descriptions are Markdown."""
    departure = probe.plan.departure
    return {
        "name": probe.name,
        "probe": as_text(probe.name),
        "path": str(probe.logbook.path),
        "inputs": ", ".join(say(probe.hass, phrase(f"input_{name}")) for name in probe.inputs.jumped),
        "departure": " ".join(say(probe.hass, each) for each in doubt(departure, probe.quantity)) if departure else "",
        "advice": say(probe.hass, phrase(f"spent_{probe.quantity.name}")),
    }


@callback
def async_note_elevation(probe: Probe) -> None:
    """Ask whether a change of the home's elevation was a correction, as it is taken to be, or a move."""
    source, surroundings = probe.config.sources.get(CONF_PRESSURE), probe.inputs.surroundings
    now = surroundings.home_pressure if source and (source.origin is Origin.NONE or source.sea_level) else None
    before, probe.evidence.home_pressure = probe.evidence.home_pressure, now
    asked = ir.async_get(probe.hass).async_get_issue(DOMAIN, f"{Issue.ELEVATION_CHANGED}_{probe.id}")
    if before and now and abs(now - before) > NEGLIGIBLE_PRESSURE and probe.model.calibrated and not asked:
        async_raise_issue(probe, Issue.ELEVATION_CHANGED, until=time.time(), pressure=before)


@callback
def async_clear_issues(hass: HomeAssistant, probe_id: str) -> None:
    """Clear every repair of a probe."""
    for issue in Issue:
        ir.async_delete_issue(hass, DOMAIN, f"{issue}_{probe_id}")
