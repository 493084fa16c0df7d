"""reef-pi, where any probe is set up as a pH probe.

`phprobes/ID/readings` is what reef-pi last stored, after its own calibration. `phprobes/ID` is measured on request,
before that calibration, so one cannot stand in for the other. `tcs/ID` is a thermometer.
"""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import override

from .driver import Driver, read_each
from .protocol import BadReplyError, Caution, Channel, Fault, Identity, Reading
from .session_cookie import CookieSession
from .values import CELSIUS, FAHRENHEIT, MISSING, PH, elements, members, number, reading, text, unit_of

_PROBES, _THERMOMETERS, _STORED = "phprobes", "tcs", "/readings"
_KEY = re.compile(rf"{_PROBES}/\w{{1,40}}({_STORED})?|{_THERMOMETERS}/\w{{1,40}}", re.ASCII)
# Each channel takes a request to read.
_MAX_LISTED = 16
# A change of scale moves any water temperature by far more than this.
_SUDDEN_DEGREES = 5.0
_STEP = 0.01
# Stored times are cut to the minute.
_STAMP_SLACK = 90.0

type _Items = dict[str, dict[str, object]]


class ReefPi(Driver):
    """Measuring on request is flagged: it takes no lock, and a collision gives reef-pi a 0 that it acts on."""

    scheme = None
    sample_interval = 3.0
    refresh_time = float("inf")
    _measurement: object = None

    @cached_property
    def _api(self) -> CookieSession:
        login = self._credentials
        form: dict[str, object] | None = {"user": login.username, "password": login.password} if login else None
        return CookieSession(self._client, "/auth/signin", "auth", form)

    @override
    def _start_afresh(self) -> None:
        self._scales: dict[str, tuple[str | None, float]] = {}

    @override
    async def _identify(self) -> Identity:
        info = await self._info()
        return Identity(text(info.get("name")) or self._host, None, "reef-pi", text(info["version"]) or None)

    async def _info(self) -> dict[str, object]:
        info = members((await self._api.fetch("/api/info")).json())
        if "version" not in info:
            raise BadReplyError("the reply is not reef-pi's")
        return info

    @override
    async def _channels(self) -> list[Channel]:
        probes = await self._items(_PROBES)
        polled = {key: item for key, item in list(probes.items())[:_MAX_LISTED] if item.get("enable")}
        listed = {key + _STORED: item for key, item in polled.items()} | dict(list(probes.items())[:_MAX_LISTED])
        with suppress(BadReplyError):
            listed |= list((await self._items(_THERMOMETERS)).items())[:_MAX_LISTED]
        # A list is not worth the risk of a collision.
        readings = dict.fromkeys(polled, Reading(None, None, Fault.STALE, _STEP, Caution.COLLISION))
        readings |= await self._read([key for key in listed if key not in polled])
        return [
            Channel(
                key,
                text(item.get("name")) or key,
                readings[key],
                key.startswith(_PROBES),
                "ph" if _unit(item) else None,
            )
            for key, item in listed.items()
        ]

    async def _items(self, module: str) -> _Items:
        reply = await self._api.fetch(f"/api/{module}")
        # A module that is switched off has no routes.
        items = None if reply.status == 404 else reply.json()
        if not isinstance(items, list | None):
            raise BadReplyError("the reply is not a list of reef-pi's sensors")
        keyed = {f"{module}/{text(members(item).get('id'))}": members(item) for item in items or []}
        return {key: item for key, item in keyed.items() if _KEY.fullmatch(key)}

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        probes = await self._items(_PROBES) if any(key.startswith(_PROBES) for key in keys) else {}
        clock = text((await self._info()).get("current_time")) if any(key.endswith(_STORED) for key in keys) else ""
        return await read_each(keys, lambda key: self._read_one(key, probes, clock))

    async def _read_one(self, key: str, probes: _Items, clock: str) -> Reading:
        if not _KEY.fullmatch(key):
            return MISSING
        stored = key.endswith(_STORED)
        reply = await self._api.fetch(f"/api/{key}" if stored else f"/api/{key}/read")
        # A thermometer that fails answers so too.
        if reply.status == 404:
            return MISSING
        if stored:
            return self._latest(reply.json(), probes.get(key.removesuffix(_STORED), {}), clock)
        self._measurement, value = object(), number(reply.json())
        if key.startswith(_THERMOMETERS):
            return reading(value, None if value is None else await self._scale(key, value), _STEP)
        # A probe that fails reads exactly 0. Any probe that reef-pi polls may share this one's converter.
        polls = any(item.get("enable") for item in probes.values())
        return replace(reading(value or None, None, _STEP), caution=Caution.COLLISION if polls else None)

    def _latest(self, history: object, probe: dict[str, object], clock: str) -> Reading:
        records = [members(record) for record in elements(members(history).get("current"))] or [{}]
        stamp = text(records[-1].get("time"))
        self._measurement = stamp, sum(record.get("time") == stamp for record in records)
        if not probe.get("enable") or _age(stamp, clock) > 2 * (number(probe.get("period")) or 0) + _STAMP_SLACK:
            return Reading(None, _unit(probe), Fault.STALE)
        return reading(number(records[-1].get("value")) or None, _unit(probe))

    @override
    def _mark(self, reading: Reading) -> object:
        return self._measurement

    async def _scale(self, key: str, degrees: float) -> str | None:
        if key not in self._scales or abs(degrees - self._scales[key][1]) > _SUDDEN_DEGREES:
            settings = (await self._items(_THERMOMETERS)).get(key)
            unit = None if settings is None else FAHRENHEIT if settings.get("fahrenheit") else CELSIUS
            self._scales[key] = unit, degrees
        return self._scales[key][0]


def _unit(probe: dict[str, object]) -> str | None:
    """Return pH if a probe's chart says so. Any other label there is too free to be a unit."""
    return PH if unit_of(members(probe, "chart").get("unit")) == PH else None


def _age(stamp: str, clock: str) -> float:
    """Return the seconds between a stored time and reef-pi's clock. Both are local, and older clocks tell no year."""
    try:
        then = datetime.strptime(f"{stamp} Z", "%b-%d-%H:%M, %Y %z")
        day, _, year = clock.partition(", ")
        new_year = " Jan " in day and then.month == 12
        now = datetime.strptime(f"{day} {year or then.year + new_year} Z", "%a %b %d %H:%M:%S %Y %z")
    except ValueError:
        return float("inf")
    return abs((now - then).total_seconds())
