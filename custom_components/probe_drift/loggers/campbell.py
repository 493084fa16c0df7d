"""Campbell Scientific's CR series. A channel's key is the name of a variable in the `Public` table."""

import time
from dataclasses import replace
from typing import override

from .auth import Scheme
from .driver import Driver
from .protocol import BadReplyError, Channel, Fault, Identity, Reading
from .values import elements, free_channel, is_key, members, number, reading, text, unit_of

LATEST_RECORD = "/?command=DataQuery&uri=dl:Public&format=json&mode=most-recent&p1=1"

# Programs scan at least once a minute as a rule, so a record that stands this long means that the program has stopped.
_STALE_AFTER = 180.0
_NOT_NUMBERS = frozenset({"xsd:boolean", "xsd:string", "xsd:dateTime"})
# What NaN and infinity become in FP2 and in integer variables.
_SENTINELS = frozenset({-7999, 7999, -2147483648, 2147483647})


class Campbell(Driver):
    """Reads the program's live variables with one request. The record's number and time tell whether it is new."""

    scheme = Scheme.BASIC
    refresh_time = float("inf")
    _record: tuple[object, ...] | None = None
    _record_since = 0.0

    async def _table(self) -> dict[str, object]:
        table = members((await self._client.fetch(LATEST_RECORD)).json())
        if not isinstance(members(table, "head").get("fields"), list):
            raise BadReplyError("the reply is not a Campbell data table")
        return table

    @override
    async def _identify(self) -> Identity:
        station = members(await self._table(), "head", "environment")
        model, firmware = text(station.get("model")) or None, text(station.get("os_version")) or None
        return Identity(text(station.get("station_name")) or self._host, _serial(station), model, firmware)

    @override
    async def _channels(self) -> list[Channel]:
        table = await self._table()
        self._check_serial(_serial(members(table, "head", "environment")))
        fields = elements(members(table, "head")["fields"])
        record = members((elements(table.get("data")) or [None])[-1])
        values = elements(record.get("vals"))
        if len(values) != len(fields):
            values = [None] * len(fields)
        stale = self._stands_still(record)
        channels = []
        for field, value in zip(map(members, fields), values, strict=True):
            name = field.get("name")
            if isinstance(name, str) and is_key(name) and text(field.get("type")) not in _NOT_NUMBERS:
                present = reading(None if number(value) in _SENTINELS else value, unit_of(field.get("units")))
                if stale:
                    present = replace(present, value=None, fault=Fault.STALE)
                channels.append(free_channel(name, text(name), present))
        return channels

    def _stands_still(self, record: dict[str, object]) -> bool:
        stamp = text(record.get("no")), text(record.get("time"))
        contents = (*stamp, *map(number, elements(record.get("vals"))))
        if contents != self._record:
            self._record, self._record_since = contents, time.monotonic()
        return any(stamp) and time.monotonic() - self._record_since > _STALE_AFTER

    @override
    def _mark(self, reading: Reading) -> object:
        return self._record


def _serial(station: dict[str, object]) -> str | None:
    serial = text(station.get("serial_no"))
    return f"{text(station.get('model'))}-{serial}" if serial else None
