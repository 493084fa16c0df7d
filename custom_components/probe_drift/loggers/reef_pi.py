"""reef-pi, where an oxygen probe is set up as a pH probe. Keys are `phprobes/ID` and `tcs/ID`."""

import re
from contextlib import suppress
from functools import cached_property
from typing import override

from .driver import Driver, read_each
from .protocol import BadReplyError, Channel, Identity, Reading
from .session_cookie import CookieSession
from .values import CELSIUS, FAHRENHEIT, MISSING, members, number, reading, text

_PROBES, _THERMOMETERS = "phprobes", "tcs"
_KEY = re.compile(rf"({_PROBES}|{_THERMOMETERS})/\w{{1,40}}", re.ASCII)
# Each channel takes a request to read.
_MAX_LISTED = 16
# A change of scale moves any water temperature by far more than this.
_SUDDEN_DEGREES = 5.0


class ReefPi(Driver):
    """Has each probe measured on request, which skips reef-pi's own calibration."""

    scheme = None
    # Reads are reported to disturb reef-pi's own.
    sample_interval = 3.0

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
        info = members((await self._api.fetch("/api/info")).json())
        if "version" not in info:
            raise BadReplyError("the reply is not reef-pi's")
        return Identity(text(info.get("name")) or self._host, None, "reef-pi", text(info["version"]) or None)

    @override
    async def _channels(self) -> list[Channel]:
        listed = await self._items(_PROBES)
        with suppress(BadReplyError):
            listed |= await self._items(_THERMOMETERS)
        readings = await self._read(list(listed))
        return [
            Channel(key, text(item.get("name")) or key, readings[key], key.startswith(_PROBES))
            for key, item in listed.items()
        ]

    async def _items(self, module: str) -> dict[str, dict[str, object]]:
        reply = await self._api.fetch(f"/api/{module}")
        # A module that is switched off has no routes.
        items = None if reply.status == 404 else reply.json()
        if not isinstance(items, list | None):
            raise BadReplyError("the reply is not a list of reef-pi's sensors")
        keyed = {f"{module}/{text(members(item).get('id'))}": members(item) for item in (items or [])[:_MAX_LISTED]}
        return {key: item for key, item in keyed.items() if _KEY.fullmatch(key)}

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        return await read_each(keys, self._read_one)

    async def _read_one(self, key: str) -> Reading:
        if not _KEY.fullmatch(key):
            return MISSING
        reply = await self._api.fetch(f"/api/{key}/read")
        if reply.status == 404:
            return MISSING
        # A failed measurement is reported as exactly 0.
        value = number(reply.json()) or None
        unit = await self._scale(key, value) if value and key.startswith(_THERMOMETERS) else None
        return reading(value, unit, 0.01)

    async def _scale(self, key: str, degrees: float) -> str | None:
        if key not in self._scales or abs(degrees - self._scales[key][1]) > _SUDDEN_DEGREES:
            settings = (await self._items(_THERMOMETERS)).get(key)
            unit = None if settings is None else FAHRENHEIT if settings.get("fahrenheit") else CELSIUS
            self._scales[key] = unit, degrees
        return self._scales[key][0]
