"""Keeps one probe's archive fed, and its statistics in step with its model."""

import asyncio
import math
import time
import zlib
from collections import defaultdict, deque
from functools import partial
from typing import Final

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.start import async_at_started
from homeassistant.loader import async_get_loaded_integration

from ..const import DOMAIN, HOUR, LOGGER
from ..probes.probe import Probe, Topic
from ..storage.format import encode
from ..storage.logbook import storage_folder
from .archive import NO_BASIS, Aggregate, Aggregates, Archive
from .gathering import Gatherer
from .hours import Hours, Knowledge, correct_hours
from .statistics import async_publish, async_published_until, async_withdraw, has_recorder

# A month of hours waits in memory for a disk that is full.
MOST_UNSAVED: Final = 31 * 24


class Publisher:
    """Outlives reloads, as a logbook does, so that a write that is under way cannot cross another or a removal."""

    def __init__(self, hass: HomeAssistant, probe_id: str, turn: asyncio.Lock) -> None:
        """Probes publish one at a time, each holding `turn`."""
        self._hass = hass
        self._id = probe_id
        self._turn = turn
        self._archive_of = partial(Archive, storage_folder(hass), probe_id)
        self._archive = self._archive_of()
        # By the neighbour that they are of, or None for the probe's own.
        self._unsaved: dict[str | None, deque[Aggregate]] = defaultdict(lambda: deque(maxlen=MOST_UNSAVED))
        self._writing = asyncio.Lock()
        self._task: asyncio.Task[None] | None = None
        self._outdated = False
        self._basis: tuple[Knowledge, int] | None = None
        self._removed = False
        self._failing: set[str] = set()

    @callback
    def async_follow(self, probe: Probe) -> None:
        """Gather a probe's readings and publish its history, until its entry unloads."""
        hass = self._hass

        @callback
        def catch_up(_: object = None) -> None:
            self._async_catch_up(probe)

        async def async_close(_: Event | None = None) -> None:
            gatherer.close(time.time())
            await self._async_save()

        def keep(own: Aggregate, neighbour: Aggregate) -> None:
            self._unsaved[None].append(own)
            if math.isfinite(neighbour.raw):
                self._unsaved[probe.config.neighbour].append(neighbour)

        gatherer = Gatherer(probe, keep, catch_up)
        # Called in reverse, so the last aggregate closes after the last reading.
        for undo in (
            async_close,
            probe.async_listen(Topic.READING, lambda: gatherer.observe(time.time())),
            probe.async_listen(Topic.LOG, catch_up),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, async_close),
            async_at_started(hass, catch_up),
        ):
            probe.entry.async_on_unload(undo)

    async def async_aggregates(self, since: float, neighbour: str | None = None) -> Aggregates:
        """Return what is archived from `since` on, of the probe or else of its `neighbour`. Raises OSError."""
        await self._async_save()
        return await self._hass.async_add_executor_job(self._archive_of(neighbour).read, since)

    async def async_hours(self, probe: Probe, since: float = 0.0) -> Hours:
        """Return the corrected hours from `since` on, but for the one that is still running. Raises OSError."""
        knowledge, hour = Knowledge.of(probe), time.time() // HOUR
        aggregates = await self.async_aggregates(knowledge.first_needed(since))
        ended = aggregates[aggregates["time"] // HOUR != hour]

        async def correct() -> Hours:
            return await self._hass.async_add_executor_job(correct_hours, ended, knowledge, since)

        # Years of hours take seconds. A stop waits for a task, but interrupts a bare thread and logs a traceback.
        return await asyncio.shield(self._hass.async_create_task(correct(), "probe_drift correct hours"))

    async def async_remove(self) -> None:
        """Delete the archive and the statistics for good."""
        self._removed = True
        if self._task:
            self._task.cancel()
        if has_recorder(self._hass):
            async_withdraw(self._hass, self._id)
        async with self._writing:
            try:
                await self._hass.async_add_executor_job(self._archive.remove)
            except OSError as err:
                self._report("delete", err)

    @callback
    def _async_catch_up(self, probe: Probe) -> None:
        if any(self._unsaved.values()):
            self._hass.async_create_task(self._async_write(), "probe_drift archive")
        # A log that cannot be read is not truly empty, and must not cost the hours their values.
        if self._removed or probe.logbook.trouble or not has_recorder(self._hass):
            return
        self._outdated = True
        if self._task is None or self._task.done() or self._task.cancelling():
            self._task = probe.entry.async_create_background_task(
                self._hass, self._async_keep_publishing(probe), "probe_drift hindsight"
            )

    async def _async_save(self) -> None:
        # Shielded, since a write goes on in its thread whether or not anyone waits for it.
        await asyncio.shield(self._hass.async_create_task(self._async_write(), "probe_drift archive"))

    async def _async_write(self) -> None:
        async with self._writing:
            for neighbour, unsaved in list(self._unsaved.items()):
                if self._removed or not (aggregates := list(unsaved)):
                    continue
                unsaved.clear()
                try:
                    await self._hass.async_add_executor_job(self._archive_of(neighbour).append, aggregates)
                except OSError as err:
                    unsaved.extendleft(reversed(aggregates))
                    self._report("write", err)
                    return
                self._failing.discard("write")

    async def _async_keep_publishing(self, probe: Probe) -> None:
        while self._outdated:
            async with self._turn:
                self._outdated = False
                try:
                    await self._async_publish(probe)
                except OSError as err:
                    self._report("publish", err)
                else:
                    self._failing.discard("publish")

    async def _async_publish(self, probe: Probe) -> None:
        """Publish the new hours or, if the model is not the one that was last published in full, all of them."""
        hass, archive, now = self._hass, self._archive, time.time()
        run = hass.async_add_executor_job
        knowledge = Knowledge.of(probe)
        if self._basis is None or self._basis[0] != knowledge:
            release = str(async_get_loaded_integration(hass, DOMAIN).version)
            self._basis = knowledge, await run(_fingerprint, knowledge, release)
        basis, published = self._basis[1], await run(archive.basis)
        since = 0.0
        if published == basis:
            # The recorder's word counts, since it may have been emptied. A clock that ran ahead leaves future hours.
            until = await async_published_until(hass, self._id, probe.quantity.outputs[0].key)
            since = min(until, (now // HOUR - 1) * HOUR)
        elif published != NO_BASIS:
            # A run that is cut short leaves a mixture, which no model may take for its own.
            await run(archive.set_basis, NO_BASIS)
        hours = await self.async_hours(probe, since)
        await async_publish(hass, self._id, probe.name, hours, now)
        if published != basis and len(hours.start) and probe.model is knowledge.model:
            await run(archive.set_basis, basis)

    def _report(self, action: str, error: OSError) -> None:
        if action not in self._failing:
            self._failing.add(action)
            LOGGER.warning("Could not %s the hourly history in %s: %s", action, self._archive.path, error)


def _fingerprint(knowledge: Knowledge, release: str) -> int:
    """Return a number for everything that the corrected hours depend on. Another release may have a better model."""
    settings = (knowledge.settings, knowledge.stand_ins, knowledge.watched, release)
    return zlib.crc32(encode(knowledge.log) + repr(settings).encode()) or 1
