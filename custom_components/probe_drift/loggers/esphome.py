"""ESPHome's `web_server`. A channel's key is the sensor's name, which outlives the 2026 change of ids."""

import asyncio
import re
import time
from collections.abc import AsyncGenerator
from contextlib import AsyncExitStack, aclosing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import override
from urllib.parse import quote

from .client import bounded, check_size
from .driver import CALL_TIMEOUT, Driver, read_each
from .events import Event, EventReader
from .protocol import BadReplyError, Channel, Fault, Identity, Reading, UnreachableError
from .values import MISSING, free_channel, is_key, members, parse_json, reading, text, unit_of

# Nothing marks the end of the opening burst but a pause.
BURST_PAUSE = 2.0
# After so long without a publication, a request tells whether the device is still there.
STREAM_PATIENCE = 15.0
EVENT_KINDS = frozenset({"ping", "state", "state_detail_all"})

_RELIST_INTERVAL = 300.0
_FRACTION_SLASH = "\u2044"
_PLAIN_NAME = re.compile(r"[\w -]+", re.ASCII)
# Plugs that meter the mains also have volts to show.
_MAINS_UNITS = frozenset({"W", "kW", "Wh", "kWh"})


@dataclass(frozen=True, slots=True)
class _State:
    """A sensor's state. `slug` is the part of its id, and of its URL, after "sensor"."""

    slug: str
    key: str | None
    detailed: bool
    reading: Reading


class ESPHome(Driver):
    """Reads each sensor by its URL, and lists and samples them from the event stream."""

    @cached_property
    def _slugs(self) -> dict[str, str]:
        """Where each key was last found."""
        return {}

    @override
    def _start_afresh(self) -> None:
        self._searched: dict[str, float] = {}

    @override
    async def _identify(self) -> Identity:
        async with self._client.open("/events") as response:
            greeting = await EventReader(response).greeting()
        return Identity(text(_payload(greeting).get("title")) or self._host, model="ESPHome")

    @override
    async def _channels(self) -> list[Channel]:
        sensors = {state.key: state for state in await self._opening_burst() if state.key}
        self._slugs.update({key: state.slug for key, state in sensors.items()})
        meters_mains = any(state.reading.unit in _MAINS_UNITS for state in sensors.values())
        return [_channel(key, state.reading, meters_mains) for key, state in sensors.items()]

    async def _opening_burst(self) -> list[_State]:
        states: dict[str, _State] = {}
        seen: set[str] = set()
        seen_at_ping = None
        async with self._client.open("/events") as response:
            events = EventReader(response)
            event: Event | None = await events.greeting()
            with suppress(TimeoutError):
                async with asyncio.timeout(BURST_PAUSE) as pause:
                    # A ping can fall inside the burst, so only two with nothing new between them end it.
                    while event and not (event.kind == "ping" and seen_at_ping == len(seen)):
                        check_size(events.bytes_read)
                        payload = _payload(event)
                        if event.kind == "ping":
                            seen_at_ping = len(seen) or None
                        elif (entity := text(payload.get("name_id") or payload.get("id"))) and entity not in seen:
                            seen.add(entity)
                            pause.reschedule(asyncio.get_running_loop().time() + BURST_PAUSE)
                        if (state := _parse_state(payload)) and (state.detailed or state.slug not in states):
                            states[state.slug] = state
                        event = await events.next()
        return list(states.values())

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        return await read_each(keys, self._read_one)

    async def _read_one(self, key: str) -> Reading:
        state = await self._find(key)
        return state.reading if state else MISSING

    async def _find(self, key: str) -> _State | None:
        if not is_key(key):
            return None
        known = [self._slugs.get(key, key), key, key.replace("/", _FRACTION_SLASH)]
        for slug in dict.fromkeys(known):
            if state := await self._get(key, slug):
                return state
        # Firmware before 2026 knows a sensor only by an id that the stream tells.
        now = time.monotonic()
        if now - self._searched.get(key, -_RELIST_INTERVAL) < _RELIST_INTERVAL:
            return None
        await self._channels()
        self._searched[key] = now
        # Old ESP8266 builds cut their list short, but a plain name's id is certain.
        unlisted = key.lower().replace(" ", "_") if _PLAIN_NAME.fullmatch(key) else key
        slug = self._slugs.get(known[-1], unlisted)
        return None if slug in known else await self._get(key, slug)

    async def _get(self, key: str, slug: str) -> _State | None:
        reply = await self._client.fetch(f"/sensor/{quote(slug)}")
        if reply.status == 404:
            return None
        state = _parse_state(members(reply.json()))
        if state is None:
            raise BadReplyError("the reply is not an ESPHome sensor's state")
        self._slugs[key] = state.slug
        self._searched.pop(key, None)
        return state

    @override
    async def samples(self, key: str) -> AsyncGenerator[Reading]:
        """Yield the cached value, then each publication: on the stream an equal value is a new measurement too."""
        last = None
        async with aclosing(self._watch(key)) as watched:
            async for present, surely_new in watched:
                if present.value is None:
                    yield present
                elif surely_new or present.value != last:
                    last = present.value
                    yield present

    async def _watch(self, key: str) -> AsyncGenerator[tuple[Reading, bool]]:
        """Yield every reading that is seen, and whether it is sure not to have been seen before."""
        while True:
            latest = (await self.read([key]))[key]
            yield latest, False
            # The device drops its oldest connection when it runs short. If it is gone, the next read says so.
            with suppress(BadReplyError, UnreachableError):
                async with AsyncExitStack() as stack:
                    events: EventReader | None = None
                    # The first that is heard is the opening burst's, and any may have been polled a moment before.
                    heard, polled_news = 0, False
                    while latest.fault is not Fault.MISSING:
                        events = events or await self._call(partial(self._subscribe, stack))
                        # Polling goes on until the stream has shown that it carries this sensor's publications.
                        patience = STREAM_PATIENCE if heard > 1 else self.sample_interval
                        if published := await bounded(self._publication(events, key, patience), CALL_TIMEOUT):
                            yield published, heard > 0 and not polled_news
                            latest, heard, polled_news = published, heard + 1, False
                        else:
                            before, latest = latest, (await self.read([key]))[key]
                            polled_news |= latest.value != before.value
                            yield latest, False
            await asyncio.sleep(self.sample_interval)

    async def _subscribe(self, stack: AsyncExitStack) -> EventReader:
        return EventReader(await stack.enter_async_context(self._client.open("/events")))

    async def _publication(self, events: EventReader, key: str, patience: float) -> Reading | None:
        """Return a sensor's next state on the stream, or None if it is not in time."""
        with suppress(TimeoutError):
            async with asyncio.timeout(patience):
                while event := await events.next():
                    if (state := _parse_state(_payload(event))) and state.slug == self._slugs.get(key):
                        return state.reading
                raise UnreachableError("the event stream has ended")
        return None


def _payload(event: Event) -> dict[str, object]:
    if event.kind in EVENT_KINDS:
        with suppress(BadReplyError):
            return members(parse_json(event.data))
    return {}


def _parse_state(payload: dict[str, object]) -> _State | None:
    entity = payload.get("name_id") or payload.get("id")
    if not isinstance(entity, str) or not entity.startswith(("sensor/", "sensor-")):
        return None
    slug, name = entity[len("sensor/") :], payload.get("name")
    if not is_key(slug):
        return None
    key = None
    if entity.startswith("sensor/"):
        key = slug
    elif isinstance(name, str) and is_key(name):
        # Later firmware makes the same replacement.
        key = name.replace("/", _FRACTION_SLASH)
    shown, _, shown_unit = text(payload.get("state")).partition(" ")
    value = None if shown == "NA" else payload.get("value")
    return _State(slug, key, name is not None, reading(value, unit_of(payload.get("uom") or shown_unit)))


def _channel(key: str, present: Reading, meters_mains: bool) -> Channel:
    if present.unit == "V" and (abs(present.value or 0) > 30 or (meters_mains and not present.value)):
        return Channel(key, text(key), present, analog=False)
    return free_channel(key, text(key), present)
