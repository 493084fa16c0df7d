"""Tasmota's command API. Only commands that report are sent.

A channel's key is `SENSOR/FIELD`. Tasmota renames a sensor when a second of its kind is added, so a DS18B20 goes by
its `Id`, an ADS1115 by its bus address, and a lone EZO is followed to `EZO-1`.
"""

import re
import time
from dataclasses import dataclass
from typing import override
from urllib.parse import quote, urlencode

from .auth import Scheme
from .client import DroppedError, Reply
from .driver import Driver, pick
from .protocol import ApiDisabledError, AuthenticationError, BadReplyError, Channel, Identity, Reading
from .values import MAX_CHANNELS, is_key, members, number, parse_json, reading, text, unit_of

_RECHECK_INTERVAL = 300.0
_FULL_SCALE = 32768
_DEFAULT_RANGE_MV = 6144
_RANGES_MV = frozenset({6144, 4096, 2048, 1024, 512, 256})
_FACTORY_ADDRESS = "48"
_OXYGEN = "DissolvedOxygen"
_ANALOG_FIELD = re.compile(r"(A|Range)\d*")
_API_OFF = "Tasmota's HTTP API is switched off; run SetOption128 1 and WebServer 2 in its console"

type _Sensors = dict[str, dict[str, object]]


@dataclass(frozen=True, slots=True)
class Converter:
    """What `Status 10` leaves out about an ADS1115: the size of a count, and the address of a lone chip."""

    range_mv: float = _DEFAULT_RANGE_MV
    lone_address: str = _FACTORY_ADDRESS


class Tasmota(Driver):
    """Reads all sensors with one `Status 10`, and asks for more only when it may have changed."""

    scheme = Scheme.BASIC
    _login_in_query = False

    @override
    def _start_afresh(self) -> None:
        self._checked = -float("inf")
        self._layout: list[str] = []
        self._converter: Converter | None = None
        self._counts_at_check: dict[str, float] = {}

    @override
    async def _identify(self) -> Identity:
        network = await self._network()
        version = text(members(await self._command("Status 2"), "StatusFWR").get("Version"))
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
            self._checked, self._layout, self._counts_at_check = time.monotonic(), layout, {}
            self._converter = None
        counts = _counts(status, self._converter or Converter(), keys)
        if counts and not self._range_holds(counts):
            before = self._converter
            self._converter = await self._ask_converter(lone="ADS1115" in layout)
            if before and before.range_mv != self._converter.range_mv:
                # The counts could be from either side of the change.
                status = await self._command("Status 10")
            self._counts_at_check |= _counts(status, self._converter, keys)
        return parse_status(status, self._converter or Converter())

    def _range_holds(self, counts: dict[str, float]) -> bool:
        """Tell whether the range is as last seen. A reboot resets it, which moves the counts by a third or more."""
        return all(
            key in self._counts_at_check and abs(count - self._counts_at_check[key]) <= max(0.1 * abs(count), 8)
            for key, count in counts.items()
        )

    async def _ask_converter(self, *, lone: bool) -> Converter:
        settings = await self._command("Sensor12")
        # Firmware that lacks the command cannot change the range either.
        range_mv = _DEFAULT_RANGE_MV if "Command" in settings else number(members(settings, "ADS1115").get("Range"))
        if range_mv is None or range_mv not in _RANGES_MV:
            raise BadReplyError("Tasmota does not tell the ADS1115's range")
        address = self._converter.lone_address if self._converter else _FACTORY_ADDRESS
        if lone and not self._converter:
            found = re.findall(r"0x(4[89ab])", str((await self._command("I2CScan")).get("I2CScan")).lower())
            address = found[0] if len(found) == 1 else address
        return Converter(range_mv, address)

    async def _command(self, command: str) -> dict[str, object]:
        reply = await self._send(command, self._login_in_query)
        if _wants_login(reply) and self._credentials:
            # Old firmware takes the login only in the query.
            reply = await self._send(command, not self._login_in_query)
            self._login_in_query ^= not _wants_login(reply)
        if _wants_login(reply):
            raise AuthenticationError("the logger wants a login, or refused the one given")
        return members(reply.json())

    async def _send(self, command: str, with_login: bool) -> Reply:
        query = {"cmnd": command}
        if with_login and self._credentials:
            query = {"user": self._credentials.username, "password": self._credentials.password} | query
        try:
            reply = await self._client.fetch(f"/cm?{urlencode(query, quote_via=quote)}")
        except DroppedError:
            if _is_tasmota(await self._client.fetch("/")):
                raise ApiDisabledError(_API_OFF) from None
            raise
        if reply.status == 200 and (not reply.body or (_is_tasmota(reply) and reply.body.startswith(b"<"))):
            raise ApiDisabledError(_API_OFF)
        return reply


def _is_tasmota(reply: Reply) -> bool:
    return reply.headers.get("Server", "").startswith("Tasmota")


def _wants_login(reply: Reply) -> bool:
    # Up to 8.2.0 the refusal comes with status 200. Its words depend on the language.
    return reply.refused or (reply.status == 200 and "WARNING" in members(parse_json(reply.body)))


def _mac(network: dict[str, object]) -> str | None:
    return text(network.get("Mac")).replace(":", "").upper() or None


def _sensors(status: object) -> _Sensors:
    sensors = members(status).get("StatusSNS")
    if not isinstance(sensors, dict):
        raise BadReplyError("the reply is not Tasmota's sensor status")
    # SetOption64 turns the separator into an underscore.
    return {
        label.replace("_", "-"): fields
        for label, fields in list(sensors.items())[:MAX_CHANNELS]
        if isinstance(fields, dict) and is_key(label)
    }


def _counts(status: object, converter: Converter, keys: list[str] | None) -> dict[str, float]:
    """Return the counts of the ADS1115 inputs that may be wanted. A lone chip's address may not be known yet."""
    inputs = {key.rpartition("/")[2] for key in keys or () if key.startswith("ADS1115")}
    return {
        channel.key: channel.reading.value / channel.reading.resolution
        for channel in parse_status(status, converter)
        if channel.key.startswith("ADS1115") and (keys is None or channel.key.rpartition("/")[2] in inputs)
        if channel.reading.value is not None and channel.reading.resolution
    }


def parse_status(status: object, converter: Converter) -> list[Channel]:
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
        return Channel(key, name, reading(value, "mg/L", 0.01))
    return Channel(key, name, reading(value, degrees if field.startswith("Temperature") else None), analog=False)


def _converter_channels(label: str, fields: dict[str, object], converter: Converter) -> list[Channel]:
    """Give an ADS1115's inputs in volts, so that a change of range does not change the signal."""
    sensor = f"{label}-{converter.lone_address}" if label == "ADS1115" else label
    step = converter.range_mv / 1000 / _FULL_SCALE
    counts = {field: number(value) for field, value in fields.items() if field in {"A0", "A1", "A2", "A3"}}
    # The driver ignores bus errors, after which every input holds no bits or all of them.
    failed = len(counts) == 4 and set(counts.values()) in ({0}, {-1})
    # A reboot also ends differential mode, and the same field then holds another signal.
    mode = " differential" if counts.keys() == {"A0", "A1"} else ""
    channels = []
    for field, count in counts.items():
        volts = None if count is None or failed or abs(count) >= _FULL_SCALE - 1 else round(count * step, 9)
        channels.append(Channel(f"{sensor}/{field}{mode}", text(f"{label} {field}{mode}"), reading(volts, "V", step)))
    return channels
