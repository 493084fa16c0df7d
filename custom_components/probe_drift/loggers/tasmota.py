"""Tasmota's command API. Only commands that report are sent."""

import asyncio
import socket
import time
from contextlib import suppress
from dataclasses import replace
from typing import override
from urllib.parse import quote, urlencode

from .auth import Scheme
from .client import DroppedError, Reply
from .driver import Driver, pick
from .ezo import Circuit, circuits
from .protocol import ApiDisabledError, AuthenticationError, BadReplyError, Channel, Identity, Reading
from .tasmota_sensors import channels_in, converter_counts, sensors_in
from .values import DISPLACED, members, number, text

_RECHECK_INTERVAL = 300.0
_DEFAULT_RANGE_MV = 6144
_RANGES_MV = frozenset({6144, 4096, 2048, 1024, 512, 256})
_API_OFF = "Tasmota's HTTP API is switched off; run SetOption128 1 and WebServer 2 in its console"


class Tasmota(Driver):
    """Reads all sensors with one `Status 10`, and asks for more only when it may have changed."""

    scheme = Scheme.BASIC
    _login_in_query = False
    _tells_range = False

    @override
    def _start_afresh(self) -> None:
        self._checked = -float("inf")
        self._layout: dict[str, list[str]] = {}
        self._scan: str | None = None
        self._range_mv: float | None = _DEFAULT_RANGE_MV
        self._counts_at_check: dict[str, float] = {}

    @override
    async def _identify(self) -> Identity:
        network = await self._network()
        version = text(members(await self._optional("Status 2"), "StatusFWR").get("Version"))
        return Identity(text(network.get("Hostname")) or self._host, _mac(network), "Tasmota", version or None)

    async def _network(self) -> dict[str, object]:
        network = members(await self._command("Status 5"), "StatusNET")
        if not network:
            raise BadReplyError("the reply is not Tasmota's network status")
        return network

    @override
    async def _channels(self) -> list[Channel]:
        return channels_in(await self._measure(None), self._range_mv, self._scan or "")

    @override
    async def _list(self) -> list[Channel]:
        """List an EZO circuit under the key that follows it, so that a key in use never gets a second meaning."""
        channels = await self._channels()
        followed = {channel.key: key for channel in channels if (key := self._key_following(channel))}
        listed = []
        for channel in channels:
            key, lineup = channel.key, channel.reading.lineup
            if key in followed:
                key, lineup = followed[key], self.lineups[followed[key]]
            else:
                while key in followed.values():
                    key = key.replace("/", "+/", 1)
            listed.append(replace(channel, key=key, reading=replace(channel.reading, lineup=lineup)))
        return listed

    def _key_following(self, channel: Channel) -> str | None:
        circuit, field = Circuit.from_lineup(channel.reading.lineup or ""), channel.key.partition("/")[2]
        for key in (channel.key, *self.lineups):
            known = Circuit.from_lineup(self.lineups.get(key, ""))
            if circuit and known and key.partition("/")[2] == field and circuit.is_same(known):
                return key
        return None

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        status = await self._measure(keys)
        channels = channels_in(status, self._range_mv, self._scan or "")
        readings = pick(channels, keys)
        if present := circuits(sensors_in(status), self._scan or ""):
            readings |= {key: self._follow(key, present, channels) for key in keys if key.startswith("EZO")}
        moved = any(each.lineup != self.lineups.get(key, each.lineup) for key, each in readings.items())
        if moved or any(each.value is None for each in readings.values()):
            # The scan may have missed something.
            self._scan = None
        return readings

    def _follow(self, key: str, present: dict[str, Circuit], channels: list[Channel]) -> Reading:
        """Return the reading of the EZO circuit that a key stood for at first, whatever its number is now."""
        label, _, field = key.partition("/")
        if known := Circuit.from_lineup(self.lineups.get(key, "")):
            now = next((each for each, circuit in present.items() if circuit.is_same(known)), None)
            return replace(pick(channels, [f"{now}/{field}"]).popitem()[1], lineup=known.lineup) if now else DISPLACED
        # An oxygen circuit's factory address is the lowest of all, so a lone one becomes the first.
        now = "EZO-1" if label == "EZO" and label not in present else label
        return pick(channels, [f"{now}/{field}"]).popitem()[1]

    async def _measure(self, keys: list[str] | None) -> object:
        """Return the sensors' status, once what it leaves out is up to date."""
        status = await self._command("Status 10")
        layout = {label: list(fields) for label, fields in sensors_in(status).items()}
        if layout != self._layout or time.monotonic() - self._checked >= _RECHECK_INTERVAL:
            if self._serial:
                self._check_serial(_mac(await self._network()))
            if layout != self._layout or any(label.startswith("EZO") for label in layout):
                self._scan = None
            if layout == self._layout:
                # New firmware may let the password out of the URL.
                self._login_in_query = False
            self._checked, self._layout, self._counts_at_check = time.monotonic(), layout, {}
        needs_scan = any(label == "ADS1115" or label.startswith("EZO") for label in layout)
        if needs_scan and self._scan is None and (scan := await self._optional("I2CScan")) is not None:
            self._scan = text(scan.get("I2CScan")).lower()
        if not self._range_holds(converter_counts(status, keys)):
            before, self._range_mv = self._range_mv, await self._ask_range()
            if before != self._range_mv:
                # The counts could be from either side of the change.
                status = await self._command("Status 10")
            # A range that was not told is asked for again.
            self._counts_at_check = (self._counts_at_check | converter_counts(status, keys)) if self._range_mv else {}
        return status

    def _range_holds(self, counts: dict[str, float]) -> bool:
        """Tell whether the range is as last seen. A reboot resets it, which moves the counts by a third or more."""
        return all(
            key in self._counts_at_check and abs(count - self._counts_at_check[key]) <= max(0.1 * abs(count), 8)
            for key, count in counts.items()
        )

    async def _ask_range(self) -> float | None:
        settings = await self._optional("Sensor12")
        if (range_mv := number(members(settings, "ADS1115").get("Range"))) in _RANGES_MV:
            self._tells_range = True
            return range_mv
        # Firmware that lacks the command cannot change the range either.
        lacks_command = settings is not None and "ADS1115" not in settings and not self._tells_range
        return _DEFAULT_RANGE_MV if lacks_command else None

    async def _optional(self, command: str) -> dict[str, object] | None:
        """Run a command that the sensors can do without. Return None if its reply is garbled."""
        with suppress(BadReplyError):
            return await self._command(command, optional=True)
        return None

    async def _command(self, command: str, *, optional: bool = False) -> dict[str, object]:
        reply = await self._send(command, self._login_in_query)
        if self._credentials and _warns(reply):
            # Old firmware takes the login only in the query.
            reply = await self._send(command, not self._login_in_query)
            self._login_in_query ^= not _warns(reply)
        if reply.refused or _warns(reply):
            raise AuthenticationError("the logger wants a login, or refused the one given")
        return {} if optional and reply.status in {400, 404} else members(reply.json())

    async def _send(self, command: str, with_login: bool) -> Reply:
        query = {"cmnd": command}
        if with_login and self._credentials:
            query = {"user": self._credentials.username, "password": self._credentials.password} | query
        try:
            reply = await self._client.fetch(f"/cm?{urlencode(query, quote_via=quote)}")
        except DroppedError:
            if await self._refer_by_ip_address():
                return await self._send(command, with_login)
            # Behind a password the main page does not say that it is Tasmota's, so the login is asked for first.
            reply = await self._client.fetch("/")
            if _is_tasmota(reply):
                raise ApiDisabledError(_API_OFF) from None
            if not reply.refused:
                raise
        if reply.status == 200 and (not reply.body or (_is_tasmota(reply) and reply.body.startswith(b"<"))):
            raise ApiDisabledError(_API_OFF)
        return reply

    async def _refer_by_ip_address(self) -> bool:
        """Name the device by its IP address, as it may not know the name that was typed. Return whether that is new."""
        before = self._client.referer
        with suppress(OSError):
            found = await asyncio.get_running_loop().getaddrinfo(self._host, None, family=socket.AF_INET)
            self._client.referer = f"http://{min(str(address[0]) for *_, address in found)}/"
        return self._client.referer != before


def _is_tasmota(reply: Reply) -> bool:
    return reply.headers.get("Server", "").startswith("Tasmota")


def _warns(reply: Reply) -> bool:
    """Tell whether Tasmota refuses the login. Up to 8.2.0 the status is 200, and the words depend on the language."""
    return b'"WARNING"' in reply.body[:32]


def _mac(network: dict[str, object]) -> str | None:
    return text(network.get("Mac")).replace(":", "").upper() or None
