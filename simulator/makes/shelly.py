"""A Shelly Uni, and a Plus Uni with the strict Digest login of firmware 2."""

import base64
import secrets
from typing import override

from aiohttp import web

from ..auth import challenge, has_basic, signed_digest
from ..server import SimulatedLogger, json_reply

_NONCE_TABLE = 32


class ShellyGen1Logger(SimulatedLogger):
    """Volts go to the analog input, and temperatures to DS18B20s. The real device has one analog input."""

    make = "shelly_gen1"

    @override
    def key(self, channel: str) -> str:
        slot = self._slot(channel)
        return f"temperature:28{slot:014x}" if self._is_temperature(channel) else f"adc:{slot}"

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.path == "/shelly":
            firmware = "20230913-114521/v1.14.0-gabcdef0"
            return json_reply({"type": "SHUNI-1", "mac": self._mac, "auth": bool(self.login), "fw": firmware})
        if self.login and not has_basic(request, self.login):
            return challenge(f'Basic realm="shellyuni-{self._mac}"')
        if request.path != "/status":
            return web.Response(status=404, text="Not Found")
        inputs, thermometers = {}, {}
        for name in self.channels:
            value = self._measure(name, 2, celsius=True)
            if self._is_temperature(name):
                sensor = {"hwID": self.key(name).partition(":")[2], "tC": 999 if value is None else value}
                thermometers[str(self._slot(name))] = sensor
            else:
                inputs[self._slot(name)] = -1 if value is None else value
        adcs = [{"voltage": inputs.get(slot, -1)} for slot in range(max(inputs, default=-1) + 1)]
        return json_reply({"mac": self._mac, "serial": 1, "adcs": adcs, "ext_temperature": thermometers})


class ShellyGen2Logger(SimulatedLogger):
    """Volts go to voltmeters, percent to analog inputs, and temperatures to DS18B20s."""

    make = "shelly_gen2"

    @override
    def key(self, channel: str) -> str:
        kind = "input" if self.channels[channel].unit == "%" else "voltmeter"
        return f"{'temperature' if self._is_temperature(channel) else kind}:{100 + self._slot(channel)}"

    @override
    def _boot(self) -> None:
        self._nonces: dict[str, int] = {}

    def expire_nonces(self) -> None:
        """Let an hour pass, as far as logins go."""
        self._nonces.clear()

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        device_id = f"shellyplusuni-{self._mac.lower()}"
        if request.path in {"/shelly", "/rpc/Shelly.GetDeviceInfo"}:
            info = {"name": self.name, "id": device_id, "mac": self._mac, "model": "SNSN-0043X", "gen": 2}
            return json_reply(info | {"ver": "2.0.0", "app": "PlusUni", "auth_en": bool(self.login)})
        if (refusal := self._refusal(request, device_id)) is not None:
            return refusal
        if request.path == "/rpc/Shelly.GetConfig":
            return json_reply({self.key(name): {"name": name} for name in self.channels})
        if request.path != "/rpc/Shelly.GetStatus":
            return json_reply({"code": 404, "message": "No handler"}, status=404)
        status = {"input:0": {"id": 0, "state": False}, "sys": {"mac": self._mac, "uptime": 5120}}
        return json_reply(status | {self.key(name): self._component(name) for name in self.channels})

    def _refusal(self, request: web.BaseRequest, realm: str) -> web.Response | None:
        if not self.login:
            return None
        signed = signed_digest(request, self.login, realm, "sha256")
        if signed and (used := self._nonces.get(signed["nonce"])) is not None:
            count = int(signed["nc"], 16)
            if count > used if used else count == 1:
                self._nonces[signed["nonce"]] = count
                return None
        if len(self._nonces) >= _NONCE_TABLE:
            del self._nonces[next(iter(self._nonces))]
            return web.Response(status=429)
        self.logins += 1
        nonce = base64.b64encode(secrets.token_bytes(16)).decode()
        self._nonces[nonce] = 0
        stale = ", stale=true" if signed else ""
        return challenge(f'Digest qop="auth", realm="{realm}", nonce="{nonce}", algorithm=SHA-256{stale}')

    def _component(self, channel: str) -> dict[str, object]:
        kind, _, number = self.key(channel).partition(":")
        field, decimals = {"voltmeter": ("voltage", 2), "input": ("percent", 1), "temperature": ("tC", 1)}[kind]
        value = self._measure(channel, decimals, celsius=True)
        return {"id": int(number), field: value} | ({"errors": ["read"]} if value is None else {})
