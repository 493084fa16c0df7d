"""A Neptune Apex. No capture of its oxygen module is public, so that input's type and id are guesses."""

import secrets
from typing import Literal, override
from xml.sax.saxutils import escape

from aiohttp import web

from ..auth import challenge, has_basic, posted_fields
from ..server import SimulatedLogger, json_reply


class ApexLogger(SimulatedLogger):
    """With a login, a "classic" takes Basic, and a "2016" only a session. An "xml" is a classic without JSON."""

    make = "apex"
    generation: Literal["xml", "classic", "2016"] = "2016"
    link_key = "0123456789ABCDEF-cloud-link"

    @override
    def key(self, channel: str) -> str:
        return f"name:{channel}" if self.generation == "xml" else self._did(channel)

    def _did(self, channel: str) -> str:
        slot = self._slot(channel)
        if self._is_temperature(channel):
            return f"{slot + 4}_0" if slot else "base_Temp"
        return f"{slot + 5}_1"

    @override
    def _boot(self) -> None:
        self._sessions: set[str] = set()

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.path.startswith("/rest/") and self.generation == "2016":
            return await self._rest(request)
        if not request.path.startswith("/cgi-bin/"):
            return web.Response(status=404)
        if self.login and (self.generation == "2016" or not has_basic(request, self.login)):
            return challenge('Basic realm="Apex"')
        if request.path == "/cgi-bin/status.xml":
            return web.Response(text=self._xml(), content_type="text/xml")
        if request.path == "/cgi-bin/status.json" and self.generation != "xml":
            return json_reply({"istat": self._system() | self._status()})
        return web.Response(status=404)

    async def _rest(self, request: web.BaseRequest) -> web.Response:
        if (request.method, request.path) == ("POST", "/rest/login"):
            self.logins += 1
            if await posted_fields(request, "login", "password") != self.login:
                return web.Response(status=401)
            self._sessions.add(session := secrets.token_hex(12))
            return json_reply({"connect.sid": session})
        if request.cookies.get("connect.sid") not in self._sessions:
            return web.Response(status=401)
        if request.path != "/rest/status":
            return web.Response(status=404)
        return json_reply({"system": self._system()} | self._status())

    def _system(self) -> dict[str, object]:
        return {"hostname": self.name, "software": "5.12_8H24", "hardware": "1.0", "serial": f"AC5:{self.serial:05}"}

    def _status(self) -> dict[str, object]:
        return {"inputs": self._inputs(), "outputs": [], "link": {"linkState": 3, "linkKey": self.link_key}}

    def _inputs(self) -> list[dict[str, object]]:
        return [
            {
                "did": self._did(name),
                "type": "Temp" if self._is_temperature(name) else "pH" if self.channels[name].unit == "pH" else "DO",
                "name": name,
                "value": self._measure(name, 1 if self._is_temperature(name) else 2),
            }
            for name in self.channels
        ]

    def _xml(self) -> str:
        def tags(fields: dict[str, object], *names: str) -> str:
            return "".join(f"<{name}>{escape(str(fields[name]))} </{name}>" for name in names)

        probes = "".join(f"<probe>{tags(item, 'name', 'value', 'type')}</probe>" for item in self._inputs())
        head = tags(self._system(), "hostname", "serial")
        return f'<?xml version="1.0"?>\n<status software="4.20_9A13">{head}<probes>{probes}</probes></status>'
