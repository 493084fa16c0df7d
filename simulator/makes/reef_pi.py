"""reef-pi, with its pH and temperature modules."""

import secrets
import time
from collections import defaultdict, deque
from typing import override

from aiohttp import web

from ..auth import posted_fields
from ..server import SimulatedLogger, json_reply
from ..sources import wall_clock


class ReefPiLogger(SimulatedLogger):
    """Always wants a sign-in; `login` is the factory's unless another is given. It rounds to two decimals.

    While `polling`, it measures its probes itself, and stores `gain` times each: a gain stands for its calibration.
    """

    make = "reef_pi"
    username = "reef-pi"
    polling = True
    gain = 1.0
    # Its poll comes just before each request for what it stored, unless it has stalled.
    stalled = False
    # Measurements on request that could have collided with its own.
    collisions_risked = 0
    clock = staticmethod(wall_clock)

    @override
    def key(self, channel: str) -> str:
        return self._path(channel) + ("/readings" if self.polling and not self._is_temperature(channel) else "")

    def _path(self, channel: str) -> str:
        return f"{'tcs' if self._is_temperature(channel) else 'phprobes'}/{self._slot(channel) + 1}"

    @override
    def _boot(self) -> None:
        self.login = self.login or ("reef-pi", "reef-pi")
        self._sessions: set[str] = set()
        self._stored: dict[str, deque[dict[str, object]]] = defaultdict(lambda: deque(maxlen=100))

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
            now = time.strftime("%a %b %-d %H:%M:%S, %Y", time.gmtime(self.clock()))
            return json_reply({"name": self.name, "version": "6.0", "model": "Raspberry Pi 3", "current_time": now})
        if path in {"phprobes", "tcs"}:
            items = [
                {"id": self._path(name).partition("/")[2], "name": name, "enable": self.polling, "period": 60}
                | ({"fahrenheit": source.unit == "°F"} if path == "tcs" else {"chart": {"unit": source.unit or ""}})
                for name, source in self.channels.items()
                if self.key(name).startswith(path)
            ]
            return json_reply(items or None)
        for name in self.channels:
            if path == f"{self._path(name)}/readings" and not self._is_temperature(name):
                return json_reply({"current": self._history(name), "historical": []})
            if path == f"{self._path(name)}/read":
                value = self._measure(name, 2)
                if not self._is_temperature(name):
                    self.collisions_risked += self.polling
                    return json_reply(0 if value is None else value)
                if value is not None:
                    return json_reply(value)
        return web.Response(status=404, text='{"error":"Resource not found"}')

    def _history(self, channel: str) -> list[dict[str, object]]:
        if self.polling and not self.stalled:
            value = self._measure(channel, 2)
            if isinstance(value, float | int) and not isinstance(value, bool):
                value *= self.gain
            stamp = time.strftime("%b-%d-%H:%M, %Y", time.gmtime(self.clock()))
            self._stored[channel].append({"value": 0 if value is None else value, "up": 0, "down": 0, "time": stamp})
        return list(self._stored[channel])
