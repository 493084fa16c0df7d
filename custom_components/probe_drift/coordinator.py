"""Where readings come from: a polled logger, or existing sensor entities."""

import asyncio
import math
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Collection, Mapping
from contextlib import aclosing
from datetime import timedelta
from functools import lru_cache
from typing import Any, Final, override

from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntry
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_PASSWORD,
    CONF_SCAN_INTERVAL,
    CONF_URL,
    CONF_USERNAME,
    CONF_VERIFY_SSL,
    STATE_UNAVAILABLE,
)
from homeassistant.core import CALLBACK_TYPE, Context, Event, HomeAssistant, callback
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.event import async_track_state_change_event, async_track_state_report_event
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util import dt as dt_util
from yarl import URL

from .const import CONF_MAKE, CONF_SERIAL, DEFAULT_SCAN_INTERVAL, DOMAIN, LOGGER, MINUTE
from .loggers import (
    AuthenticationError,
    BusyError,
    Credentials,
    Fault,
    Logger,
    LoggerError,
    Make,
    Reading,
    UnreachableError,
    create_logger,
)

type ProbeDriftConfigEntry = ConfigEntry[SourceCoordinator]

# Some loggers lock their owner out after repeated failed logins.
REFUSED_LOGIN_PAUSE: Final = 5 * MINUTE
MOST_DROPOUTS: Final = 3
DROPOUT_PAUSE: Final = 2.0
THERMOSTATS: Final = ("climate", "water_heater")
_MISSING: Final = Reading(None, fault=Fault.MISSING)


def connect(hass: HomeAssistant, data: Mapping[str, Any]) -> Logger:
    """Return the driver for an entry's data."""
    credentials = Credentials(data[CONF_USERNAME], data[CONF_PASSWORD]) if CONF_PASSWORD in data else None
    return create_logger(
        Make(data[CONF_MAKE]),
        async_get_clientsession(hass),
        URL(data[CONF_URL]),
        credentials,
        verify_ssl=data[CONF_VERIFY_SSL],
        serial=data.get(CONF_SERIAL),
    )


def read_entity(hass: HomeAssistant, entity_id: str, max_age: float | None = None) -> Reading:
    """Return an entity's state as a reading. It is stale if not reported for `max_age` seconds."""
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        return _MISSING
    given, unit = state.state, str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "") or None
    if state.domain in THERMOSTATS:
        given, unit = str(state.attributes.get("current_temperature")), hass.config.units.temperature_unit
    reading = _parsed(given, unit)
    if max_age and not reading.fault and dt_util.utcnow().timestamp() - state.last_reported_timestamp > max_age:
        return Reading(None, unit, Fault.STALE)
    return reading


# A condition's sensor is read again with every signal.
@lru_cache(maxsize=64)
def _parsed(given: str, unit: str | None) -> Reading:
    try:
        value = float(given)
    except ValueError:
        value = math.nan
    return Reading(value, unit) if math.isfinite(value) else Reading(None, unit, Fault.INVALID)


def reported_at(hass: HomeAssistant, entity_id: str) -> float:
    """Return when an entity last reported, changed or not."""
    state = hass.states.get(entity_id)
    return state.last_reported_timestamp if state else 0.0


class SourceCoordinator(DataUpdateCoordinator[dict[str, Reading]], ABC):
    """One entry's source of readings."""

    config_entry: ProbeDriftConfigEntry
    # While its watchers are being called: the change that they are told of, if Home Assistant knows of one.
    cause: Context | None = None

    def __init__(self, hass: HomeAssistant, entry: ProbeDriftConfigEntry, interval: timedelta | None) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=entry.title, update_interval=interval)

    @abstractmethod
    def reading(self, channel: str) -> Reading | None:
        """Return a channel's latest reading, or None while the source is offline."""

    @abstractmethod
    def reported_at(self, channel: str) -> float:
        """Return the POSIX time at which that reading came in."""

    @abstractmethod
    def async_watch(self, channels: Collection[str], action: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call `action` whenever the channels have been read, until the result is called."""

    @abstractmethod
    def samples(self, channel: str) -> AsyncGenerator[Reading]:
        """Yield each fresh measurement of a channel. Raises LoggerError."""


class LoggerCoordinator(SourceCoordinator):
    """Polls one logger for the channels that its probes use."""

    def __init__(self, hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
        self._interval: float = entry.options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        super().__init__(hass, entry, timedelta(seconds=self._interval))
        self.driver = connect(hass, entry.data)
        # Polling can be turned off, and the last value must then not stand for ever.
        self._max_age = 3 * self._interval + MINUTE
        self._polled_at: float | None = None
        self._answered_at = 0.0
        self._refused_logins = 0

    @override
    def reading(self, channel: str) -> Reading | None:
        if self._polled_at is None or not self.last_update_success:
            return None
        if self.hass.loop.time() - self._polled_at > self._max_age:
            return Reading(None, fault=Fault.STALE)
        return self.data.get(channel, _MISSING)

    @override
    def reported_at(self, channel: str) -> float:
        return self._answered_at

    @override
    def async_watch(self, channels: Collection[str], action: CALLBACK_TYPE) -> CALLBACK_TYPE:
        return self.async_add_listener(action, channels)

    @override
    async def samples(self, channel: str) -> AsyncGenerator[Reading]:
        # One lost packet must not cost the minutes that a probe has been settling.
        dropouts = 0
        while True:
            try:
                async with aclosing(self.driver.samples(channel)) as samples:
                    async for reading in samples:
                        dropouts = 0
                        yield reading
            except UnreachableError:
                if (dropouts := dropouts + 1) > MOST_DROPOUTS:
                    raise
            await asyncio.sleep(DROPOUT_PAUSE)

    @override
    async def _async_update_data(self) -> dict[str, Reading]:
        if not (channels := sorted({channel for context in self.async_contexts() for channel in context})):
            return {}
        try:
            readings = await self.driver.read(channels)
        except LoggerError as err:
            raise UpdateFailed(
                translation_domain=DOMAIN,
                translation_key="poll_failed",
                translation_placeholders={"error": str(err)},
                retry_after=self._pause_after(err),
            ) from None
        if self._refused_logins:
            self._refused_logins = 0
            for flow in self.config_entry.async_get_active_flows(self.hass, {SOURCE_REAUTH}):
                self.hass.config_entries.flow.async_abort(flow["flow_id"])
        self._polled_at, self._answered_at = self.hass.loop.time(), time.time()
        return readings

    def _pause_after(self, error: LoggerError) -> float | None:
        if isinstance(error, BusyError):
            return max(error.retry_after, self._interval)
        if isinstance(error, AuthenticationError):
            # ConfigEntryAuthFailed would stop polling, and a logger that refused only while booting would stay dark.
            self.config_entry.async_start_reauth(self.hass)
            self._refused_logins += 1
            return max(REFUSED_LOGIN_PAUSE, self._interval) if self._refused_logins > 1 else None
        return None


class EntityCoordinator(SourceCoordinator):
    """Follows existing entities, which push their states. A channel is an entity id."""

    def __init__(self, hass: HomeAssistant, entry: ProbeDriftConfigEntry) -> None:
        super().__init__(hass, entry, None)

    @override
    def reading(self, channel: str) -> Reading:
        return read_entity(self.hass, channel)

    @override
    def reported_at(self, channel: str) -> float:
        return reported_at(self.hass, channel)

    @override
    def async_watch(self, channels: Collection[str], action: CALLBACK_TYPE) -> CALLBACK_TYPE:
        @callback
        def on_state(event: Event[Any]) -> None:
            self.cause = event.context
            try:
                action()
            finally:
                self.cause = None

        # An equal value is reported, not changed, and is a measurement all the same.
        stop_changes = async_track_state_change_event(self.hass, channels, on_state)
        stop_reports = async_track_state_report_event(self.hass, channels, on_state)

        def stop() -> None:
            stop_changes()
            stop_reports()

        return stop

    @override
    async def samples(self, channel: str) -> AsyncGenerator[Reading]:
        queue = asyncio.Queue[Reading]()
        stop = self.async_watch([channel], lambda: queue.put_nowait(self.reading(channel)))
        try:
            yield self.reading(channel)
            while True:
                yield await queue.get()
        finally:
            stop()

    @override
    async def _async_update_data(self) -> dict[str, Reading]:
        return {}
