"""Keeping a logger's line-ups across restarts, and raising its cautions as repairs."""

from typing import Final

import probatio
from homeassistant.core import callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..coordinator import LoggerCoordinator
from ..loggers import Caution
from ..probes.config import ProbeConfig
from ..probes.probe import Probe
from .issues import Issue, async_raise_issue
from .manager import Fleet

_LINEUPS: Final = probatio.Schema({str: str})


@callback
def async_heed_logger(source: LoggerCoordinator, fleet: Fleet) -> None:
    """Hand the driver its stored line-ups before anything is read, and follow its polls until the entry unloads."""
    entry, lineups, store = source.config_entry, source.driver.lineups, fleet.store
    stored = store.section("lineups", _LINEUPS)
    for probe_id in entry.subentries:
        lineups.update(stored.get(probe_id, {}))

    @callback
    def remember() -> None:
        # At unload this takes in a probe that has only just been added or moved here.
        for probe_id, subentry in entry.subentries.items():
            used = {key: lineups[key] for key in ProbeConfig.from_data(subentry.data).channels if key in lineups}
            if used != stored.get(probe_id, {}):
                stored[probe_id] = used
                store.async_save_soon()

    @callback
    def on_poll() -> None:
        remember()
        for probe in fleet.probes_of(entry):
            _async_sync_cautions(probe, source)

    entry.async_on_unload(source.async_add_listener(on_poll))
    entry.async_on_unload(remember)


@callback
def _async_sync_cautions(probe: Probe, source: LoggerCoordinator) -> None:
    readings = [reading for key in probe.config.channels if (reading := source.reading(key))]
    for caution in Caution:
        if probe.enabled and any(reading.caution is caution for reading in readings):
            async_raise_issue(probe, Issue(caution))
        # A gap is no all-clear, and deleting a repair forgets that it was ignored.
        elif not probe.enabled or (readings and all(reading.value is not None for reading in readings)):
            ir.async_delete_issue(probe.hass, DOMAIN, f"{caution}_{probe.id}")
