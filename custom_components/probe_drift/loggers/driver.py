"""What all drivers share: one call at a time, a deadline, distrust of positions, and telling samples from repeats."""

import asyncio
import re
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Awaitable, Callable, Collection
from typing import ClassVar

from aiohttp import ClientSession
from yarl import URL

from .auth import Login, Scheme
from .client import Client, bounded
from .protocol import (
    BadReplyError,
    Channel,
    Credentials,
    Fault,
    Identity,
    LoggerError,
    Reading,
    UnreachableError,
    WrongDeviceError,
)
from .values import DISPLACED, INVALID, MAX_CHANNELS, MISSING

CALL_TIMEOUT = 25.0


class Driver(ABC):
    """A `Logger`. A make supplies `_identify` and `_channels`, and `_read` if one reply does not hold every channel."""

    # None for a make with a sign-in of its own.
    scheme: ClassVar[Scheme | None] = Scheme.AS_CHALLENGED
    # Seconds between requests while sampling.
    sample_interval: ClassVar[float] = 2.0
    # Seconds after which an equal value must have been measured anew.
    refresh_time: ClassVar[float] = 0.0

    def __init__(
        self,
        session: ClientSession,
        url: URL,
        credentials: Credentials | None = None,
        *,
        verify_ssl: bool = True,
        serial: str | None = None,
    ) -> None:
        login = Login(credentials, self.scheme) if credentials and self.scheme else None
        self._client = Client(session, url, login, verify_ssl=verify_ssl)
        self._url = url
        self._host = url.host or ""
        self._credentials = credentials
        self._serial = serial
        self._lock = asyncio.Lock()
        self.lineups: dict[str, str] = {}
        self._absent: set[str] = set()
        self._start_afresh()

    @property
    def url(self) -> URL:
        """The logger's address, with HTTPS once the logger has redirected to that."""
        return self._client.origin.join(self._url.relative())

    async def identify(self) -> Identity:
        """Return who the logger is."""
        return await self._call(self._identify)

    async def list_channels(self) -> list[Channel]:
        """Return every numeric channel with its present reading."""
        channels = await self._call(self._list)
        return list({channel.key: channel for channel in channels}.values())[:MAX_CHANNELS]

    async def read(self, keys: Collection[str]) -> dict[str, Reading]:
        """Return a reading for every key."""
        readings = await self._call(lambda: self._read(list(dict.fromkeys(keys))))
        self._absent -= readings.keys()
        self._absent |= {key for key, reading in readings.items() if reading.fault is Fault.MISSING}
        return {key: reading if self._is_in_place(key, reading) else DISPLACED for key, reading in readings.items()}

    def _is_in_place(self, key: str, reading: Reading) -> bool:
        """Tell whether a positional key has the line-up that it had at first."""
        if reading.lineup is None:
            return True
        if not reading.lineup:
            self.lineups[key] = reading.lineup
        # A line-up is not learned while a key that differs only in number is absent: the rest may have moved up.
        if _unnumbered(key) not in map(_unnumbered, self._absent):
            self.lineups.setdefault(key, reading.lineup)
        return self.lineups.get(key) == reading.lineup

    async def samples(self, key: str) -> AsyncGenerator[Reading]:
        """Poll a channel, leaving out what may be a cached repeat. Faults are yielded as they come."""
        last: object = None
        last_time = 0.0
        while True:
            reading = (await self.read([key]))[key]
            mark, now = self._mark(reading), time.monotonic()
            if reading.value is None:
                yield reading
            elif mark != last or now - last_time >= self.refresh_time:
                last, last_time = mark, now
                yield reading
            await asyncio.sleep(self.sample_interval)

    @abstractmethod
    async def _identify(self) -> Identity: ...

    @abstractmethod
    async def _channels(self) -> list[Channel]: ...

    async def _list(self) -> list[Channel]:
        """Return the channels for a person to choose from, which may be worth a request for their names."""
        return await self._channels()

    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        return pick(await self._channels(), keys)

    def _mark(self, reading: Reading) -> object:
        """Return something that changes only with a new measurement."""
        return reading.value

    def _start_afresh(self) -> None:  # noqa: B027
        """Forget what a reboot may have changed. Called at the start, and after every failure."""

    def _check_serial(self, serial: str | None) -> None:
        if self._serial and serial and serial != self._serial:
            raise WrongDeviceError("another device answers at the logger's address")

    async def _call[T](self, work: Callable[[], Awaitable[T]]) -> T:
        async def in_turn() -> T:
            async with self._lock:
                return await work()

        try:
            return await bounded(in_turn(), CALL_TIMEOUT)
        except LoggerError:
            self._start_afresh()
            raise


def _unnumbered(key: str) -> str:
    return re.sub(r"-?\d+", "", key)


def pick(channels: list[Channel], keys: list[str]) -> dict[str, Reading]:
    """Return the wanted channels' readings. A key that two channels claim belongs to neither."""
    readings: dict[str, Reading] = {}
    for channel in channels:
        readings[channel.key] = MISSING if channel.key in readings else channel.reading
    return {key: readings.get(key, MISSING) for key in keys}


async def read_each(keys: list[str], read_one: Callable[[str], Awaitable[Reading]]) -> dict[str, Reading]:
    """Read channels that take a request each. A failed request costs only its channel, unless all fail."""
    readings = {}
    failures: list[LoggerError] = []
    for key in keys:
        try:
            readings[key] = await read_one(key)
        except (BadReplyError, UnreachableError) as error:
            readings[key] = INVALID
            failures.append(error)
        # Silence can take a whole timeout each time, so two channels of it with none read are enough.
        silent = sum(isinstance(error, UnreachableError) for error in failures)
        if len(failures) == len(readings) and (silent > 1 or len(failures) == len(keys)):
            raise failures[0]
    return readings
