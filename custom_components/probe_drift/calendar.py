"""A calendar of each source's due and past calibrations."""

import asyncio
from datetime import datetime, timedelta
from typing import Final, override

from homeassistant.components.calendar import CalendarEntity, CalendarEvent
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import ProbeDriftConfigEntry
from .engine.records import CalibrationRecord, MaintenanceRecord
from .entity import ProbeDriftEntity, source_device
from .fleet.manager import FLEET
from .helpers import translate
from .probes.probe import Probe, Topic

PARALLEL_UPDATES = 0

PAST_EVENT_LENGTH: Final = timedelta(minutes=15)


async def async_setup_entry(
    hass: HomeAssistant, entry: ProbeDriftConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add an entry's calendar."""
    async_add_entities([CalibrationCalendar(entry, hass.data[FLEET].probes_of(entry))])


class CalibrationCalendar(ProbeDriftEntity, CalendarEntity):
    """Is on while one of the probes is due."""

    _attr_translation_key = "calibrations"

    def __init__(self, entry: ProbeDriftConfigEntry, probes: list[Probe]) -> None:
        self._probes = probes
        self._attr_unique_id = f"{entry.entry_id}_calibrations"
        self._attr_device_info = source_device(entry)
        self._pending_write: asyncio.Handle | None = None

    @override
    async def async_added_to_hass(self) -> None:
        for probe in self._probes:
            self.async_on_remove(probe.async_listen(Topic.PLAN, self._async_plan_changed))

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._pending_write:
            self._pending_write.cancel()
        await super().async_will_remove_from_hass()

    @property
    @override
    def event(self) -> CalendarEvent | None:
        return min(self._due_events(), key=lambda event: event.start, default=None)

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        events = [
            event
            for event in self._due_events()
            if event.start_datetime_local < end_date and event.end_datetime_local > start_date
        ]
        after, before = (start_date - PAST_EVENT_LENGTH).timestamp(), end_date.timestamp()
        for probe in self._probes:
            log = probe.logbook.log
            records: tuple[CalibrationRecord | MaintenanceRecord, ...] = (*log.calibrations, *log.maintenance)
            events += [
                self._past_event(probe, record)
                for record in records
                if after < record.time < before and not record.excluded
            ]
        return sorted(events, key=lambda event: event.start_datetime_local)

    @callback
    def _async_plan_changed(self) -> None:
        # The hourly plan changes every probe in one go, and one write is enough for all.
        if self._pending_write is None:
            self._pending_write = self.hass.loop.call_soon(self._async_write)

    @callback
    def _async_write(self) -> None:
        self._pending_write = None
        self.async_write_ha_state()

    def _due_events(self) -> list[CalendarEvent]:
        """Return all-day events, each running on to today while its probe waits."""
        today = dt_util.now().date()
        events = []
        for probe in self._probes:
            if probe.plan.rule is None or not probe.enabled:
                continue
            due_at = probe.plan.due_at
            day = today if due_at is None else dt_util.as_local(dt_util.utc_from_timestamp(due_at)).date()
            events.append(
                CalendarEvent(
                    start=day,
                    end=max(day, today) + timedelta(days=1),
                    summary=translate(self.hass, "common", "calendar_due", {"name": probe.name}),
                    uid=f"{probe.id}_due",
                )
            )
        return events

    def _past_event(self, probe: Probe, record: CalibrationRecord | MaintenanceRecord) -> CalendarEvent:
        start = dt_util.utc_from_timestamp(record.time)
        key = "calendar_serviced" if isinstance(record, MaintenanceRecord) else "calendar_calibrated"
        return CalendarEvent(
            start=start,
            end=start + PAST_EVENT_LENGTH,
            summary=translate(self.hass, "common", key, {"name": probe.name}),
            description=record.note or None,
            uid=f"{probe.id}_{record.id}",
        )
