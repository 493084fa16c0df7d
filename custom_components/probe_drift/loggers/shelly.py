"""Shelly's analog inputs: the REST API of Gen1, and the RPC API of Gen2 and later."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import override

from .auth import Scheme
from .driver import Driver
from .protocol import BadReplyError, Channel, Identity
from .values import CELSIUS, elements, members, number, reading, text

_NOT_SHELLY = "the reply is not a Shelly's"
_VOLT_STEP = 0.01
_GEN1_NO_VOLTAGE = -1
_GEN1_NO_TEMPERATURE = 999
_COMPONENT = re.compile(r"(voltmeter|input|temperature):(\d{1,4})", re.ASCII)
# Field, unit and step of each kind of component.
_MEASURES = {
    "voltmeter": ("voltage", "V", _VOLT_STEP),
    "input": ("percent", "%", 0.1),
    "temperature": ("tC", CELSIUS, 0.1),
}


class _Shelly(Driver):
    @override
    async def _identify(self) -> Identity:
        info = members((await self._client.fetch("/shelly")).json())
        if not (mac := _mac(info)):
            raise BadReplyError(_NOT_SHELLY)
        model = text(info.get("model") or info.get("type"))
        name = text(info.get("name")) or f"Shelly {text(info.get('app')) or model} {mac[-6:]}"
        return Identity(name, mac, model or None, text(info.get("ver") or info.get("fw")) or None)


class ShellyGen1(_Shelly):
    """The Shelly Uni, and other first-generation devices with an add-on."""

    scheme = Scheme.BASIC
    # How often it measures is not documented.
    refresh_time = 5.0

    @override
    async def _channels(self) -> list[Channel]:
        status = members((await self._client.fetch("/status")).json())
        if not _mac(status) and "adcs" not in status:
            raise BadReplyError(_NOT_SHELLY)
        self._check_serial(_mac(status))
        channels = []
        for index, converter in enumerate(elements(status.get("adcs"))):
            volts = _unless(members(converter).get("voltage"), _GEN1_NO_VOLTAGE)
            channels.append(Channel(f"adc:{index}", f"Analog input {index + 1}", reading(volts, "V", _VOLT_STEP)))
        thermometers = members(status, "ext_temperature")
        for slot, sensor in thermometers.items():
            present = reading(_unless(members(sensor).get("tC"), _GEN1_NO_TEMPERATURE), CELSIUS)
            if not (serial := text(members(sensor).get("hwID"))):
                present = replace(present, lineup=str(len(thermometers)))
            key = f"temperature:{serial or text(slot)}"
            channels.append(Channel(key, f"Temperature {text(slot)}", present, analog=False))
        return channels


class ShellyGen2(_Shelly):
    """The Plus Uni, and later devices with an add-on. They measure once a second."""

    scheme = Scheme.DIGEST

    @override
    async def _channels(self) -> list[Channel]:
        status = members((await self._client.fetch("/rpc/Shelly.GetStatus")).json())
        if "sys" not in status and not any(map(_COMPONENT.fullmatch, status)):
            raise BadReplyError(_NOT_SHELLY)
        self._check_serial(_mac(members(status, "sys")))
        channels = []
        for key in status:
            if match := _COMPONENT.fullmatch(key):
                kind, component = match[1], members(status, key)
                field, unit, step = _MEASURES[kind]
                if kind != "input" or field in component:
                    present = reading(None if component.get("errors") else component.get(field), unit, step)
                    channels.append(Channel(key, f"{kind.title()} {match[2]}", present, kind != "temperature"))
        return channels

    @override
    async def _list(self) -> list[Channel]:
        channels = await self._channels()
        config = None
        with suppress(BadReplyError):
            config = (await self._client.fetch("/rpc/Shelly.GetConfig")).json() if channels else None
        return [replace(each, name=text(members(config, each.key).get("name")) or each.name) for each in channels]


def _mac(fields: dict[str, object]) -> str:
    return text(fields.get("mac")).replace(":", "").upper()


def _unless(value: object, sentinel: float) -> object:
    return None if number(value) == sentinel else value
