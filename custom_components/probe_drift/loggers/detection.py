"""Telling a logger's make from how it answers a stranger."""

import re
from collections.abc import Callable
from contextlib import suppress

from aiohttp import ClientSession, hdrs
from yarl import URL

from . import client, driver
from .apex import STATUS_PAGES
from .campbell import LATEST_RECORD
from .client import Client, DroppedError, Reply, bounded
from .esphome import EVENT_KINDS
from .events import EventReader
from .protocol import BadReplyError, Make
from .values import members, number, parse_json, text

_EVENTS = "/events"
_ESPHOME_REALM = re.compile(r'realm="(Login Required|asyncesp)"')
_APEX_REALM = re.compile(r"apex|neptune|aquacontroller", re.IGNORECASE)
_CAMPBELL_REALM = re.compile(r"campbell|\bCR\d", re.IGNORECASE)


async def detect(session: ClientSession, url: URL, *, verify_ssl: bool = True) -> Make | None:
    """Return the make at an address, or None if it cannot be told. No login is ever sent."""
    return await bounded(_detect(Client(session, url, verify_ssl=verify_ssl), url), driver.CALL_TIMEOUT)


async def _detect(http: Client, url: URL) -> Make | None:
    answered = False
    unauthorized: set[str] = set()
    # The address itself comes last: pasted from a known make, it could be a command.
    for target, recognise in (*_SIGNS, (url.raw_path_qs, _plain_json)):
        try:
            reply = await (_peek_at_events(http) if recognise is _esphome else http.fetch(target))
        except DroppedError:
            continue
        except BadReplyError:
            answered = True
            continue
        answered = True
        if reply.headers.get(hdrs.SERVER, "").startswith("Tasmota"):
            return Make.TASMOTA
        if make := recognise(reply):
            return make
        if reply.status == 401:
            unauthorized.add(target)
    if not answered:
        raise DroppedError("the logger closed every connection without a reply")
    # An Apex's realm is not documented, but nothing else guards these pages and no others.
    return Make.APEX if unauthorized and unauthorized <= set(STATUS_PAGES) else None


async def _peek_at_events(http: Client) -> Reply:
    """Return a reply whose body is the kind of the stream's first event."""

    async def peek() -> Reply:
        async with http.open(_EVENTS) as response:
            kind = (await EventReader(response).greeting()).kind if response.status == 200 else ""
            return Reply(response.status, response.headers, {}, kind.encode())

    return await bounded(peek(), client.REQUEST_TIMEOUT)


def _fields(reply: Reply) -> dict[str, object]:
    with suppress(BadReplyError):
        return members(parse_json(reply.body))
    return {}


def _challenges(reply: Reply, realm: re.Pattern[str]) -> bool:
    return reply.refused and bool(realm.search(reply.headers.get(hdrs.WWW_AUTHENTICATE, "")))


def _shelly(reply: Reply) -> Make | None:
    fields = _fields(reply)
    if "mac" not in fields:
        return None
    if (number(fields.get("gen")) or 0) >= 2:
        return Make.SHELLY_GEN2
    return Make.SHELLY_GEN1 if text(fields.get("type")).startswith("SH") else None


def _tasmota(reply: Reply) -> Make | None:
    return Make.TASMOTA if {"StatusNET", "WARNING"} & _fields(reply).keys() else None


def _esphome(reply: Reply) -> Make | None:
    return Make.ESPHOME if reply.body.decode() in EVENT_KINDS or _challenges(reply, _ESPHOME_REALM) else None


def _apex(reply: Reply) -> Make | None:
    is_status = "istat" in _fields(reply) or b"<status software=" in reply.body[:200]
    return Make.APEX if is_status or _challenges(reply, _APEX_REALM) else None


def _reef_pi(reply: Reply) -> Make | None:
    wants_cookie = reply.status == 401 and hdrs.WWW_AUTHENTICATE not in reply.headers
    is_info = {"cpu_temperature", "current_time", "version"} <= _fields(reply).keys()
    return Make.REEF_PI if is_info or (wants_cookie and reply.body.strip() == b"Unauthorized.") else None


def _campbell(reply: Reply) -> Make | None:
    is_table = "environment" in members(_fields(reply), "head")
    return Make.CAMPBELL if is_table or _challenges(reply, _CAMPBELL_REALM) else None


def _plain_json(reply: Reply) -> Make | None:
    if reply.status == 200:
        with suppress(BadReplyError):
            parse_json(reply.body)
            return Make.JSON
    return None


_SIGNS: tuple[tuple[str, Callable[[Reply], Make | None]], ...] = (
    ("/shelly", _shelly),
    ("/cm?cmnd=Status%205", _tasmota),
    (_EVENTS, _esphome),
    ("/api/info", _reef_pi),
    (LATEST_RECORD, _campbell),
    *((page, _apex) for page in STATUS_PAGES),
)
