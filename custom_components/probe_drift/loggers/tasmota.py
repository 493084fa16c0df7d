"""Tasmota's command API. Only commands that report are sent.

A channel's key is `SENSOR/FIELD`. Tasmota renames a sensor when a second of its kind is added, so a DS18B20 goes by
its `Id`, an ADS1115 by its bus address, and a lone EZO is followed to `EZO-1`.
"""

import asyncio
import re
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import override
from urllib.parse import quote, urlencode

from .auth import Scheme
from .client import DroppedError, Reply
from .driver import Driver, pick
from .protocol import ApiDisabledError, AuthenticationError, BadReplyError, Channel, Identity, Reading
from .values import MAX_CHANNELS, PH, is_key, members, number, reading, text, unit_of

_RECHECK_INTERVAL = 300.0
_FULL_SCALE = 32768
_DEFAULT_RANGE_MV = 6144
_RANGES_MV = frozenset({6144, 4096, 2048, 1024, 512, 256})
_FACTORY_ADDRESS = "48"
_OXYGEN = "DissolvedOxygen"
_ANALOG_FIELD = re.compile(r"(A|Range)\d*")
_BUS_ADDRESS = re.compile(r"(?<=^ADS1115-)4[AB]")
_API_OFF = "Tasmota's HTTP API is switched off; run SetOption128 1 and WebServer 2 in its console"

type _Sensors = dict[str, dict[str, object]]


@dataclass(frozen=True, slots=True)
class _Converter:
    """What `Status 10` leaves out about an ADS1115: its range, if that can be known, and the address of a lone chip."""

    range_mv: float | None = _DEFAULT_RANGE_MV
    lone_address: str = _FACTORY_ADDRESS


class Tasmota(Driver):
    """Reads all sensors with one `Status 10`, and asks for more only when it may have changed."""

    scheme = Scheme.BASIC
    _login_in_query = False
    _tells_range = False

    @override
    def _start_afresh(self) -> None:
        self._checked = -float("inf")
        self._layout: list[str] = []
        self._lone_address: str | None = None
        self._converter = _Converter()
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
        return await self._measure(None)

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        channels = await self._measure(keys)
        readings = pick(channels, keys)
        # An oxygen circuit's factory address is the lowest of all EZO circuits, so it stays the first.
        if f"EZO/{_OXYGEN}" in keys and not any(channel.key.startswith("EZO/") for channel in channels):
            readings[f"EZO/{_OXYGEN}"] = pick(channels, [f"EZO-1/{_OXYGEN}"])[f"EZO-1/{_OXYGEN}"]
        return readings

    async def _measure(self, keys: list[str] | None) -> list[Channel]:
        status = await self._command("Status 10")
        layout = list(_sensors(status))
        if layout != self._layout or time.monotonic() - self._checked >= _RECHECK_INTERVAL:
            if self._serial:
                self._check_serial(_mac(await self._network()))
            if layout != self._layout:
                self._lone_address = None
            else:
                # New firmware may let the password out of the URL.
                self._login_in_query = False
            self._checked, self._layout, self._counts_at_check = time.monotonic(), layout, {}
        if not self._range_holds(_counts(status, keys)):
            before, self._converter = self._converter, await self._ask_converter(lone="ADS1115" in layout)
            if before.range_mv != self._converter.range_mv:
                # The counts could be from either side of the change.
                status = await self._command("Status 10")
            # A range that was not told is asked for again.
            self._counts_at_check = (self._counts_at_check | _counts(status, keys)) if self._converter.range_mv else {}
        return _parse_status(status, self._converter)

    def _range_holds(self, counts: dict[str, float]) -> bool:
        """Tell whether the range is as last seen. A reboot resets it, which moves the counts by a third or more."""
        return all(
            key in self._counts_at_check and abs(count - self._counts_at_check[key]) <= max(0.1 * abs(count), 8)
            for key, count in counts.items()
        )

    async def _ask_converter(self, *, lone: bool) -> _Converter:
        settings = await self._optional("Sensor12")
        range_mv = number(members(settings, "ADS1115").get("Range"))
        if range_mv in _RANGES_MV:
            self._tells_range = True
        else:
            # Firmware that lacks the command cannot change the range either.
            lacks_command = settings is not None and "ADS1115" not in settings and not self._tells_range
            range_mv = _DEFAULT_RANGE_MV if lacks_command else None
        if lone and not self._lone_address and (scan := await self._optional("I2CScan")) is not None:
            found = re.findall(r"0x(4[89ab])", text(scan.get("I2CScan")).lower())
            self._lone_address = found[0] if len(found) == 1 else _FACTORY_ADDRESS
        return _Converter(range_mv, self._lone_address or _FACTORY_ADDRESS)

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


def _sensors(status: object) -> _Sensors:
    sensors = members(status).get("StatusSNS")
    if not isinstance(sensors, dict):
        raise BadReplyError("the reply is not Tasmota's sensor status")
    # SetOption64 turns the separator into an underscore, and builds differ in the case of a bus address.
    return {
        _BUS_ADDRESS.sub(lambda match: match[0].lower(), label.replace("_", "-")): fields
        for label, fields in list(sensors.items())[:MAX_CHANNELS]
        if isinstance(fields, dict) and is_key(label)
    }


def _counts(status: object, keys: list[str] | None) -> dict[str, float]:
    """Return the counts of the ADS1115 inputs that may be wanted. A lone chip's address may not be known yet."""
    wanted = {key.rpartition("/")[2][:2] for key in keys or () if key.startswith("ADS1115")}
    return {
        f"{label}/{field}": number(value) or 0.0
        for label, fields in _sensors(status).items()
        if label.startswith("ADS1115")
        for field, value in fields.items()
        if keys is None or field in wanted
    }


def _parse_status(status: object, converter: _Converter) -> list[Channel]:
    """Return the channels in a reply to `Status 10`."""
    degrees = unit_of(members(status, "StatusSNS").get("TempUnit"))
    channels = []
    for label, fields in _sensors(status).items():
        if label.startswith("ADS1115"):
            channels += _converter_channels(label, fields, converter)
            continue
        sensor = f"DS18x20-{text(fields['Id'])}" if label.startswith("DS18") and text(fields.get("Id")) else label
        for field, value in fields.items():
            if is_key(field) and field != "Id" and not isinstance(value, dict | list):
                channel = _channel(sensor, label, field.replace("Disolved", "Dissolved"), value, degrees)
                if not isinstance(value, str) or channel.analog:
                    channels.append(channel)
    return channels


def _channel(sensor: str, label: str, field: str, value: object, degrees: str | None) -> Channel:
    key, name = f"{sensor}/{field}", text(f"{label} {field}")
    if label == "ANALOG" and _ANALOG_FIELD.fullmatch(field):
        return Channel(key, name, reading(value, resolution=1.0))
    # A formatting bug has made EZO circuits report a billion.
    if label.startswith("EZO") and abs(number(value) or 0) > 1e6:
        value = None
    if field == _OXYGEN:
        return Channel(key, name, reading(value, "mg/L", 0.01), quantity="oxygen", probe_type="atlas_ezo")
    if field.rstrip("0123456789") == PH:
        # Tasmota tells no temperature to an EZO circuit, and uses none for an analog pin.
        probe_type = "ph_meter" if label.startswith(("EZO", "ANALOG")) else None
        return Channel(key, name, reading(value, PH, 0.01), quantity="ph", probe_type=probe_type)
    return Channel(key, name, reading(value, degrees if field.startswith("Temperature") else None), analog=False)


def _converter_channels(label: str, fields: dict[str, object], converter: _Converter) -> list[Channel]:
    """Give an ADS1115's inputs in volts, so that a change of range does not change the signal."""
    sensor = f"{label}-{converter.lone_address}" if label == "ADS1115" else label
    step = converter.range_mv and converter.range_mv / 1000 / _FULL_SCALE
    counts = {field: number(value) for field, value in fields.items() if field in {"A0", "A1", "A2", "A3"}}
    # The driver ignores bus errors, after which every input holds no bits or all of them.
    failed = len(counts) == 4 and set(counts.values()) in ({0}, {-1})
    # A reboot also ends differential mode, and the same field then holds another signal.
    mode = " differential" if counts.keys() == {"A0", "A1"} else ""
    channels = []
    for field, count in counts.items():
        volts = None
        if step and count is not None and abs(count) < _FULL_SCALE - 1 and not failed:
            volts = round(count * step, 9)
        channels.append(Channel(f"{sensor}/{field}{mode}", text(f"{label} {field}{mode}"), reading(volts, "V", step)))
    return channels
