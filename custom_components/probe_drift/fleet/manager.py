"""Starts and stops the probes of all entries."""

import asyncio
from datetime import datetime, timedelta
from functools import partial
from typing import Final, NamedTuple

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..automations.responder import Responder
from ..const import DOMAIN
from ..coordinator import ProbeDriftConfigEntry
from ..engine.inputs.validity import ATMOSPHERE
from ..engine.probe_model import ProbeSettings
from ..helpers import refusal
from ..hindsight.publisher import Publisher
from ..probes.alarm import ProbeAlarm, stored_state
from ..probes.calibrator import Calibrator
from ..probes.config import CONF_PRESSURE, CONF_SALINITY
from ..probes.evidence import Evidence
from ..probes.position import STORED, Position
from ..probes.probe import Probe, Topic
from ..probes.run import Run
from ..storage.logbook import Logbook
from ..storage.state import StateStore
from .issues import Issue, async_clear_issues, async_note_elevation, async_raise_issue, async_sync_issues
from .optimiser import async_usable_settings
from .planner import Planner
from .settings import Settings

FLEET: Final[HassKey[Fleet]] = HassKey(DOMAIN)
# Sent with a probe's id when it is loaded or unloaded, and when its plan changes.
SIGNAL_PROBE_CHANGED: Final[SignalType[str]] = SignalType(f"{DOMAIN}_probe_changed")


class _Lasting(NamedTuple):
    """What a probe keeps through a reload."""

    logbook: Logbook
    evidence: Evidence
    position: Position
    calibrator: Calibrator


class Fleet:
    """Starts and stops probes, and keeps what must outlast the reload of an entry."""

    def __init__(self, hass: HomeAssistant, store: StateStore) -> None:
        self.probes: dict[str, Probe] = {}
        self.alarms: dict[str, ProbeAlarm] = {}
        self.responders: dict[str, Responder] = {}
        self.settings = Settings.from_options({})
        self._hass = hass
        self.store = store
        self._planner = Planner(hass, store, self.publisher)
        self._lasting: dict[str, _Lasting] = {}
        self._publishers: dict[str, Publisher] = {}
        self._timers: list[CALLBACK_TYPE] = []
        # Fits in parallel would only take turns at the interpreter, and crowd the event loop out.
        self._opening = asyncio.Lock()
        self._publishing = asyncio.Lock()

    def probe(self, probe_id: str) -> Probe:
        """Return a running probe, or raise ServiceValidationError."""
        if (probe := self.probes.get(probe_id)) is None:
            raise refusal("probe_not_loaded")
        return probe

    def probes_of(self, entry: ProbeDriftConfigEntry) -> list[Probe]:
        """Return an entry's running probes."""
        return [probe for probe in self.probes.values() if probe.entry is entry]

    def calibrator(self, probe_id: str) -> Calibrator:
        """Return what leads a running probe through its calibrations, or raise ServiceValidationError."""
        return self._lasting[self.probe(probe_id).id].calibrator

    def publisher(self, probe_id: str) -> Publisher:
        """Return the keeper of a probe's history."""
        if probe_id not in self._publishers:
            self._publishers[probe_id] = Publisher(self._hass, probe_id, self._publishing)
        return self._publishers[probe_id]

    async def async_start(self, entry: ProbeDriftConfigEntry) -> list[Probe]:
        """Start an entry's probes. They stop when it unloads."""
        self.settings = await async_usable_settings(self._hass, entry)
        probes = [await self._async_open(entry, subentry) for subentry in list(entry.subentries.values())]
        for probe in probes:
            self._async_run(probe)
        await self._planner.async_plan(probes, self.settings)
        for probe in probes:
            self._async_plan_changed(probe)
            entry.async_on_unload(probe.async_listen(Topic.PLAN, partial(self._async_plan_changed, probe)))
        return probes

    async def async_forget(self, probe_id: str, name: str) -> None:
        """Set aside the calibrations of a probe that the owner has removed, and delete the rest."""
        lasting = self._lasting.pop(probe_id, None)
        await (lasting.logbook if lasting else Logbook(self._hass, probe_id)).async_set_aside(name)
        await self.publisher(probe_id).async_remove()
        self._publishers.pop(probe_id, None)
        await self.store.async_forget(probe_id)
        async_clear_issues(self._hass, probe_id)

    def _restore(self, probe_id: str) -> _Lasting:
        store = self.store
        known = store.section("evidence", Evidence.from_stored).get(probe_id)
        evidence = Evidence.from_stored(known) if known else Evidence()
        position = Position(self._hass.loop.time(), store.section("excursions", STORED).get(probe_id))
        calibrator = Calibrator(store.section("runs", Run.from_stored).get(probe_id))
        for name, part in (("evidence", evidence), ("excursions", position), ("runs", calibrator)):
            store.follow(name, probe_id, part.as_stored)
        return _Lasting(Logbook(self._hass, probe_id), evidence, position, calibrator)

    async def _async_open(self, entry: ProbeDriftConfigEntry, subentry: ConfigSubentry) -> Probe:
        if subentry.subentry_id not in self._lasting:
            self._lasting[subentry.subentry_id] = self._restore(subentry.subentry_id)
        logbook, evidence, position, _ = self._lasting[subentry.subentry_id]
        probe = Probe(self._hass, entry, subentry, logbook, evidence, position, self.store)
        stand_ins = probe.inputs.surroundings.stand_ins
        settings = ProbeSettings(
            quantity=probe.config.quantity,
            unit=probe.config.standard_unit,
            compensation=probe.config.compensation,
            pressure=stand_ins.now(CONF_PRESSURE) or ATMOSPHERE,
            salinity=stand_ins.now(CONF_SALINITY) or 0.0,
            model=self.settings.model,
            length=self.settings.length,
            learn_length=self.settings.learn_length,
        )
        async with self._opening:
            await probe.logbook.async_open(settings, stand_ins)
        async_note_elevation(probe)
        if probe.logbook.recovered:
            async_raise_issue(probe, Issue.LOG_RECOVERED)
        return probe

    @callback
    def _async_run(self, probe: Probe) -> None:
        if not self.probes:
            # Intervals follow the monotonic clock, so a wall clock that jumps neither stalls nor races them.
            track = partial(async_track_time_interval, self._hass, cancel_on_shutdown=True)
            self._timers = [
                track(self._async_every_minute, timedelta(minutes=1)),
                track(self._async_every_hour, timedelta(hours=1)),
            ]
        self.probes[probe.id] = probe
        probe.logbook.on_change = partial(self._async_log_changed, probe)
        probe.entry.async_on_unload(probe.source.async_watch(probe.config.channels, probe.async_update))
        probe.entry.async_on_unload(partial(self._async_stop, probe))
        probe.entry.async_on_unload(probe.inputs.async_watch(probe.async_update))
        self._lasting[probe.id].calibrator.async_attach(probe)
        self.publisher(probe.id).async_follow(probe)
        probe.unwatched = stored_state(probe.store, probe.id).unwatched
        probe.async_update()
        self.alarms[probe.id] = ProbeAlarm(probe)

    @callback
    def _async_stop(self, probe: Probe) -> None:
        del self.probes[probe.id], self.alarms[probe.id]
        probe.logbook.on_change = None
        if probe.entry.disabled_by:
            async_clear_issues(self._hass, probe.id)
        while self._timers and not self.probes:
            self._timers.pop()()
        async_dispatcher_send(self._hass, SIGNAL_PROBE_CHANGED, probe.id)

    async def _async_log_changed(self, probe: Probe) -> None:
        probe.async_update()
        await self._planner.async_plan([probe], self.settings)
        probe.async_notify(Topic.LOG)

    @callback
    def _async_plan_changed(self, probe: Probe) -> None:
        async_sync_issues(probe, reminders=self.settings.reminders)
        async_dispatcher_send(self._hass, SIGNAL_PROBE_CHANGED, probe.id)

    @callback
    def _async_every_minute(self, now: datetime) -> None:
        self._hass.async_create_task(self._async_check(now))

    async def _async_check(self, now: datetime) -> None:
        for probe in list(self.probes.values()):
            if self.probes.get(probe.id) is probe and probe.async_check():
                # A large fleet that falls silent together must not hold the event loop for all of them.
                await asyncio.sleep(0)
        # Planned anew rather than just marked, since the date may stem from a clock that has since been set right.
        if crossed := [probe for probe in self.probes.values() if probe.plan.is_due(now.timestamp()) != probe.due]:
            await self._planner.async_plan(crossed, self.settings)

    @callback
    def _async_every_hour(self, _: datetime) -> None:
        probes = list(self.probes.values())
        self._hass.async_create_task(self._planner.async_plan(probes, self.settings, step=True))
