"""reef-pi, with its pH and temperature modules."""

import secrets
from typing import override

from aiohttp import web

from ..auth import posted_fields
from ..server import SimulatedLogger, json_reply


class ReefPiLogger(SimulatedLogger):
    """Always wants a sign-in; `login` is the factory's unless another is given. It rounds to two decimals."""

    make = "reef_pi"
    username = "reef-pi"

    @override
    def key(self, channel: str) -> str:
        return f"{'tcs' if self._is_temperature(channel) else 'phprobes'}/{self._slot(channel) + 1}"

    @override
    def _boot(self) -> None:
        self.login = self.login or ("reef-pi", "reef-pi")
        self._sessions: set[str] = set()

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if (request.method, request.path) == ("POST", "/auth/signin"):
            self.logins += 1
            if await posted_fields(request, "user", "password") != self.login:
                return json_reply(None, status=401)
            self._sessions.add(session := secrets.token_urlsafe(24) + "==")
            response = json_reply(None)
        elif not request.path.startswith("/api/"):
            return web.Response(status=404, text="404 page not found\n")
        elif (session := request.cookies.get("auth", "")) not in self._sessions:
            return web.Response(status=401, text="Unauthorized.\n")
        else:
            response = self._api(request.path.removeprefix("/api/"))
        response.headers["Set-Cookie"] = f"auth={session}; Path=/; Max-Age=2592000"
        return response

    def _api(self, path: str) -> web.Response:
        if path == "info":
            return json_reply({"name": self.name, "version": "6.0", "model": "Raspberry Pi 3", "uptime": "2 days"})
        if path in {"phprobes", "tcs"}:
            items = [
                {"id": self.key(name).partition("/")[2], "name": name, "enable": True, "period": 60}
                | ({"fahrenheit": source.unit == "°F"} if path == "tcs" else {"chart": {"unit": source.unit or ""}})
                for name, source in self.channels.items()
                if self.key(name).startswith(path)
            ]
            return json_reply(items or None)
        for name in self.channels:
            if path == f"{self.key(name)}/read":
                value = self._measure(name, 2)
                return json_reply(0 if value is None else value)
        return web.Response(status=404, text='{"error":"Resource not found"}')
