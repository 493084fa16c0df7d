"""ESPHome's `web_server`, before, during and after the 2026 change of ids."""

import asyncio
import re
import secrets
from contextlib import suppress
from typing import Literal, override

from aiohttp import web

from ..auth import challenge, has_basic, signed_digest
from ..server import SimulatedLogger, compact, json_reply

type Firmware = Literal["2025.12", "2026.6", "2026.7", "2026.10"]

_REALM = "Login Required"
_PING_INTERVAL = 10.0


class ESPHomeLogger(SimulatedLogger):
    """An ESP32 with a sensor for each channel. A name such as `Sump/DO` is a sub-device's sensor."""

    make = "esphome"
    firmware: Firmware = "2026.10"
    auth: Literal["basic", "digest"] = "basic"
    # Seconds between publications, read at the start. With None, only `publish()` publishes.
    update_interval: float | None = 1.0
    # A real device answers a GET with its last publication. Off, it measures, so that a test's change shows at once.
    cached = False
    # Two pings after the opening burst tell a client that it is over, which spares tests a pause.
    brisk = True
    # Old ESP8266 builds list only so many entities.
    burst_limit: int | None = None

    @override
    def key(self, channel: str) -> str:
        return channel

    @override
    def _boot(self) -> None:
        self._published: dict[str, object] = {}
        self._streams: list[asyncio.Queue[bytes]] = []
        self._publisher: asyncio.Task[None] | None = None

    @property
    def listeners(self) -> int:
        """How many event streams are open."""
        return len(self._streams)

    def publish(self) -> None:
        """Measure every channel and tell the open streams."""
        for channel in self.channels:
            self._published[channel] = self._measure(channel, 6)
            for stream in self._streams:
                stream.put_nowait(_event("state", self._state(channel, self._published[channel])))

    def close_streams(self) -> None:
        """End the open streams, as a device does that runs short of connections."""
        for stream in self._streams:
            stream.put_nowait(b"")

    async def upgrade(self, firmware: Firmware = "2026.10") -> None:
        """Flash other firmware and reboot."""
        self.firmware = firmware
        await self.reboot()

    @override
    async def start(self) -> None:
        await super().start()
        if self._publisher is None and self.update_interval:
            self._publisher = asyncio.create_task(self._keep_publishing(self.update_interval))

    @override
    async def stop(self) -> None:
        if publisher := self._publisher:
            self._publisher = None
            publisher.cancel()
            await asyncio.wait([publisher])
        await super().stop()

    async def _keep_publishing(self, interval: float) -> None:
        while True:
            self.publish()
            await asyncio.sleep(interval)

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if self.login and self.auth == "basic" and not has_basic(request, self.login):
            return challenge(f'Basic realm="{_REALM}"')
        if self.login and self.auth == "digest" and not signed_digest(request, self.login, _REALM, "md5"):
            self.logins += 1
            nonce, opaque = secrets.token_hex(16), secrets.token_hex(16)
            return challenge(f'Digest realm="{_REALM}", qop="auth", nonce="{nonce}", opaque="{opaque}"')
        if request.path == "/events":
            return await self._stream(request)
        if request.path == "/":
            return web.Response(text="<!DOCTYPE html><esp-app></esp-app>", content_type="text/html")
        for channel in self.channels:
            if request.path in self._paths(channel):
                detailed = request.query.get("detail") == "all"
                return json_reply(self._state(channel, self._present(channel), detailed=detailed))
        return web.Response(status=404)

    def _paths(self, channel: str) -> list[str]:
        old, new = f"/sensor/{_object_id(channel)}", f"/sensor/{channel}"
        return {"2025.12": [old], "2026.6": [old, new]}.get(self.firmware, [new])

    def _present(self, channel: str) -> object:
        return self._published.get(channel) if self.cached else self._measure(channel, 6)

    def _ids(self, domain: str, name: str) -> dict[str, object]:
        old, new = f"{domain}-{_object_id(name)}", f"{domain}/{name}"
        if self.firmware in {"2026.6", "2026.7"}:
            return {"name_id": new, "id": old}
        return {"id": old if self.firmware == "2025.12" else new}

    def _state(self, channel: str, value: object, *, detailed: bool = False) -> dict[str, object]:
        unit = self.channels[channel].unit
        shown = f"{value:.3f}" if isinstance(value, float) else str(value)
        state = self._ids("sensor", channel)
        state |= {"value": value, "state": "NA" if value is None else f"{shown} {unit or ''}".strip()}
        if detailed:
            state |= {"name": channel.rpartition("/")[2], "entity_category": 0} | ({"uom": unit} if unit else {})
        return state

    async def _stream(self, request: web.BaseRequest) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        await response.prepare(request)
        states = [self._state(channel, self._present(channel), detailed=True) for channel in self.channels]
        states.append(self._ids("binary_sensor", "Status") | {"name": "Status", "value": True, "state": "ON"})
        ping = b"event: ping\r\n\r\n" if self.firmware == "2025.12" else _event("ping", {"uptime": 61})
        opening = [
            b"retry: 30000\r\nid: 1\r\n" + _event("ping", {"title": self.name, "ota": False, "lang": "en"}),
            *(_event("state", state) for state in states[: self.burst_limit]),
            b"event: log\r\ndata: [D][sensor:094]: Sending state\r\n\r\n",
            ping * 2 if self.brisk else b"",
        ]
        stream: asyncio.Queue[bytes] = asyncio.Queue()
        streams = self._streams
        streams.append(stream)
        try:
            with suppress(ConnectionError):
                frame = b"".join(opening)
                while frame:
                    await response.write(frame)
                    frame = ping
                    with suppress(TimeoutError):
                        frame = await asyncio.wait_for(stream.get(), _PING_INTERVAL)
        finally:
            streams.remove(stream)
        return response


def _object_id(name: str) -> str:
    return re.sub(rb"[^a-z0-9_-]", b"_", name.encode().lower()).decode()


def _event(kind: str, payload: object) -> bytes:
    return f"event: {kind}\r\ndata: {compact(payload)}\r\n\r\n".encode()
