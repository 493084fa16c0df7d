"""What all simulated loggers share: a loopback server, a request log and faults."""

import asyncio
import json
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from ssl import SSLContext
from typing import ClassVar, Self

from aiohttp import web

from .auth import Login
from .faults import Misbehaviour, misbehave
from .sources import Source

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Request:
    """A request as it arrived. `path` is encoded and includes the query."""

    method: str
    path: str
    headers: Mapping[str, str]
    body: bytes


class LoopbackServer(ABC):
    """An HTTP server on 127.0.0.1 that keeps its port when it is stopped and started again."""

    def __init__(self, port: int = 0) -> None:
        self.port = port
        self.ssl_context: SSLContext | None = None
        self._runner: web.ServerRunner | None = None

    @property
    def url(self) -> str:
        """The address to give to a client, once started."""
        return f"{'https' if self.ssl_context else 'http'}://{HOST}:{self.port}"

    async def start(self) -> None:
        """Listen, unless already listening."""
        if self._runner is None:
            server = web.Server(self._handle, handler_cancellation=True, access_log=None)
            runner = web.ServerRunner(server)
            await runner.setup()
            await web.TCPSite(runner, HOST, self.port, ssl_context=self.ssl_context).start()
            self._runner, self.port = runner, runner.addresses[0][1]

    async def stop(self) -> None:
        """Stop listening and cut every connection, as a power cut does."""
        if runner := self._runner:
            self._runner = None
            for connection in runner.server.connections if runner.server else ():
                if connection.transport:
                    connection.transport.abort()
            await runner.cleanup()

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    @abstractmethod
    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse: ...


class SimulatedLogger(LoopbackServer):
    """A logger with named channels. Channels, login, name and serial may be changed while it runs."""

    make: ClassVar[str]
    # The user name that the firmware insists on, or ships with.
    username: ClassVar[str] = "admin"

    def __init__(
        self,
        channels: Mapping[str, Source],
        *,
        login: Login | None = None,
        name: str = "Pond Logger",
        serial: int = 1,
        port: int = 0,
    ) -> None:
        super().__init__(port)
        self.channels = dict(channels)
        self.login = login
        self.name = name
        self.serial = serial
        self.requests: deque[Request] = deque(maxlen=10_000)
        # Sign-ins and Digest challenges, and the most requests that were ever waiting at once.
        self.logins = 0
        self.most_at_once = 0
        self.fault: Misbehaviour | None = None
        self.delay = 3.0
        self.retry_after: str | None = "30"
        # Without one, the logger redirects to itself under another host name.
        self.redirect_to: str | None = None
        self._waiting = 0
        self._slots: list[tuple[bool, str]] = []
        for channel in self.channels:
            self._slot(channel)
        self._boot()

    @abstractmethod
    def key(self, channel: str) -> str:
        """Return the key under which the integration stores a channel."""

    async def set_fault(self, fault: Misbehaviour | str | None) -> None:
        """Misbehave from now on, or with None, recover."""
        self.fault = Misbehaviour(fault) if fault else None
        await (self.stop() if self.fault is Misbehaviour.REFUSED else self.start())

    async def reboot(self) -> None:
        """Cut all connections and forget sessions, nonces and whatever else the make keeps in memory."""
        await self.stop()
        self._boot()
        await self.set_fault(self.fault)

    def _boot(self) -> None:
        """Reset what does not survive a reboot."""

    @abstractmethod
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse: ...

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        self.requests.append(Request(request.method, request.raw_path, request.headers, await request.read()))
        self._waiting += 1
        self.most_at_once = max(self.most_at_once, self._waiting)
        try:
            await asyncio.sleep(self.delay if self.fault is Misbehaviour.SLOW else 0)
        finally:
            self._waiting -= 1
        if self.fault in {None, Misbehaviour.SLOW, Misbehaviour.REFUSED}:
            return await self._answer(request)
        elsewhere = self.redirect_to or f"http://localhost:{self.port}"
        return await misbehave(Misbehaviour(self.fault or ""), request, self.retry_after, elsewhere)

    @property
    def _mac(self) -> str:
        return f"AABBCC{self.serial:06X}"

    def _is_temperature(self, channel: str) -> bool:
        return self.channels[channel].unit in {"°C", "°F"}

    def _slot(self, channel: str) -> int:
        """Return a channel's number among those of its kind. It stays the same when others vanish."""
        kind = self._is_temperature(channel)
        if (kind, channel) not in self._slots:
            self._slots.append((kind, channel))
        return [name for other, name in self._slots if other == kind].index(channel)

    def _measure(self, channel: str, decimals: int, *, celsius: bool = False) -> object:
        source = self.channels[channel]
        value = source.measure()
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        return round((value - 32) / 1.8 if celsius and source.unit == "°F" else value, decimals)


def json_reply(payload: object, status: int = 200) -> web.Response:
    """Return compact JSON."""
    return web.Response(status=status, text=compact(payload), content_type="application/json")


def compact(payload: object) -> str:
    """Write JSON as firmware does."""
    return json.dumps(payload, separators=(",", ":"), ensure_ascii=False)
