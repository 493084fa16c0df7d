"""Neptune Apex. A channel's key is its device id, or `name:NAME` where only XML is served, which has no ids."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import override
from xml.etree import ElementTree

from .client import Reply, check_status
from .driver import Driver, pick
from .protocol import AuthenticationError, BadReplyError, Channel, Identity, Reading
from .session_cookie import CookieSession
from .values import CELSIUS, FAHRENHEIT, PH, elements, members, number, reading, text

STATUS_PAGES = _JSON, _XML, _REST = "/cgi-bin/status.json", "/cgi-bin/status.xml", "/rest/status"
# The oxygen module's own type is not documented, so the others are named instead.
_OTHER_TYPES = frozenset(
    {"", "temp", "cond", "digital", "amps", "pwr", "volts", "alk", "ca", "mg", "no3", "po4", "gph", "in", "cm"}
)
_QUANTITIES = {"ph": "ph", "do": "oxygen"}


class Apex(Driver):
    """Reads the status by the first way that works, a sign-in being the last resort, and keeps to it."""

    sample_interval = 5.0
    # How often it measures is not documented.
    refresh_time = 10.0
    _path = _JSON
    _scale: str | None = None

    @cached_property
    def _rest(self) -> CookieSession:
        login = self._credentials
        form = {"login": login.username, "password": login.password, "remember_me": False} if login else None
        return CookieSession(self._client, "/rest/login", "connect.sid", form)

    @override
    async def _identify(self) -> Identity:
        status = await self._status()
        name, firmware = text(status.get("hostname")) or self._host, text(status.get("software")) or None
        return Identity(name, text(status.get("serial")) or None, "Apex", firmware)

    @override
    async def _channels(self) -> list[Channel]:
        status = await self._status()
        self._check_serial(text(status.get("serial")))
        inputs = [members(item) for item in elements(status.get("inputs"))]
        return [self._channel(item) for item in inputs if text(item.get("did")) or text(item.get("name"))]

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        if self._path == _XML and not all(key.startswith("name:") for key in keys):
            # XML has no ids, so JSON was served before, and will be again once the Apex has started.
            self._path = _JSON
        channels = await self._channels()
        # A key that was taken from XML still works once the firmware serves JSON.
        by_name = [replace(each, key=f"name:{each.name}") for each in channels if not each.key.startswith("name:")]
        return pick(channels + by_name, keys)

    def _channel(self, item: dict[str, object]) -> Channel:
        did, name, kind = text(item.get("did")), text(item.get("name")), text(item.get("type")).lower()
        value = number(item.get("value"))
        unit = self._degrees(value) if kind == "temp" and value is not None else None
        present = reading(value, PH, 0.01) if kind == "ph" else reading(value, unit)
        return Channel(did or f"name:{name}", name or did, present, kind not in _OTHER_TYPES, _QUANTITIES.get(kind))

    def _degrees(self, value: float) -> str | None:
        """Tell the scale, which the status leaves out, from what water with fish in it can be."""
        if 32 <= value < 40:
            # An overheated tank, or a pond in winter.
            return self._scale
        scale = CELSIUS if value < 32 else FAHRENHEIT
        # What an unplugged probe reads must not decide for the others.
        if 5 < value < 100:
            self._scale = scale
        return scale

    async def _status(self) -> dict[str, object]:
        refused = False
        for path in dict.fromkeys((self._path, *STATUS_PAGES)):
            if refused and (path == _XML or (path == _REST and not self._credentials)):
                continue
            reply = await self._try(path, refused)
            refused = refused or reply.refused
            if not reply.refused and reply.status != 404:
                check_status(reply.status)
                status = _parse_xml(reply.body) if path == _XML else _parse_json(reply.json())
                self._path = path
                return status
        if refused:
            raise AuthenticationError("the logger wants a login, or refused the one given")
        raise BadReplyError("the logger has no Apex status page")

    async def _try(self, path: str, refused: bool) -> Reply:
        if path != _REST:
            return await self._client.fetch(path)
        try:
            return await self._rest.fetch(path)
        except BadReplyError:
            # A Classic has no REST API, so its refusal of the login stands.
            if refused:
                return Reply(404, {}, {}, b"")
            raise


def _parse_json(document: object) -> dict[str, object]:
    status = members(document, "istat") or members(document, "system") | {"inputs": members(document).get("inputs")}
    if not isinstance(status.get("inputs"), list):
        raise BadReplyError("the reply is not an Apex's status")
    return status


def _parse_xml(body: bytes) -> dict[str, object]:
    source = body.decode(errors="replace").strip()
    root = None
    # Entities can expand without bound, and need a document type, which an Apex never sends.
    if "<!DOCTYPE" not in source:
        with suppress(ElementTree.ParseError):
            root = ElementTree.fromstring(source)
    if root is None or root.tag != "status":
        raise BadReplyError("the reply is not an Apex's status")
    inputs = [{child.tag: child.text for child in probe} for probe in root.iterfind("probes/probe")]
    return {
        "hostname": root.findtext("hostname"),
        "serial": root.findtext("serial"),
        "software": root.get("software"),
        "inputs": inputs,
    }
