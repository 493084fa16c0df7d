"""Seeing past calibrations and maintenance, and excluding or restoring them."""

from typing import Final

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.helpers.selector import SelectOptionDict, SelectSelector, SelectSelectorConfig, SelectSelectorMode

from ..engine.probe_model import ProbeModel
from ..engine.records import CalibrationRecord, MaintenanceRecord, ProbeLog
from ..helpers import local_time, translate
from ..probes.probe import Probe
from ..storage.logbook import marking
from .base import Input, ProbeFlowBase

CONF_IN_USE: Final = "in_use"
MOST_LISTED: Final = 100
NOTE_SHOWN: Final = 60

type Record = CalibrationRecord | MaintenanceRecord


def newest_first(log: ProbeLog) -> list[Record]:
    """Return a log's records of both kinds. Maintenance at a calibration's very time came before it."""
    return sorted([*log.calibrations, *log.maintenance], key=lambda record: record.time, reverse=True)


def describe_record(probe: Probe, record: Record, model: ProbeModel) -> str:
    """Return a record as one line of plain text."""
    parts = [local_time(record.time)]
    if isinstance(record, MaintenanceRecord):
        parts.append(translate(probe.hass, "selector", f"service_kind.options.{record.kind}"))
    else:
        parts.append(translate(probe.hass, "common", f"kind_{record.kind}"))
        if derived := model.calibrations.get(record.id):
            parts.append(f"{derived.sensitivity:.4g} {probe.config.unit or ''}/{probe.quantity.units[-1]}")
        else:
            parts.append(translate(probe.hass, "common", "record_unusable"))
    if record.note:
        parts.append(record.note if len(record.note) <= NOTE_SHOWN else f"{record.note[:NOTE_SHOWN]}…")
    return " · ".join(parts)


class RecordSteps(ProbeFlowBase):
    """A checklist of the latest records."""

    _listed: list[Record]

    async def async_step_records(self, user_input: Input = None) -> SubentryFlowResult:
        """List the records, ticked while they are in use."""
        if user_input is not None:
            return await self._async_mark(set(user_input.get(CONF_IN_USE, ())))
        probe = await self._async_probe()
        self._listed = newest_first(probe.logbook.log)[:MOST_LISTED]
        options = [
            SelectOptionDict(value=record.id, label=describe_record(probe, record, probe.model))
            for record in self._listed
        ]
        checklist = SelectSelector(SelectSelectorConfig(options=options, multiple=True, mode=SelectSelectorMode.LIST))
        return self._form(
            "records",
            {probatio.Optional(CONF_IN_USE): checklist},
            values={CONF_IN_USE: [record.id for record in self._listed if not record.excluded]},
            last_step=True,
            limit=str(MOST_LISTED),
        )

    async def _async_mark(self, in_use: set[str]) -> SubentryFlowResult:
        # Only what was ticked or unticked here, so that changes made elsewhere meanwhile stand.
        toggled = {
            record.id: not record.excluded for record in self._listed if record.excluded == (record.id in in_use)
        }

        async def done() -> SubentryFlowResult:
            return self.async_abort(reason="records_saved", description_placeholders={"count": str(len(toggled))})

        return await self._async_save(lambda probe: probe.logbook.async_amend(marking(toggled)), done)
