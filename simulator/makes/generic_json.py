"""A home-made logger that serves one JSON document."""

from typing import override

from aiohttp import web

from ..auth import challenge, has_basic
from ..server import SimulatedLogger, json_reply


class JsonLogger(SimulatedLogger):
    """Serves `{"sensors": {NAME: {"value": ..., "unit": ...}}}` at /data.json, with Basic login or a token."""

    make = "json"
    token: str | None = None

    @property
    @override
    def url(self) -> str:
        return f"{super().url}/data.json" + (f"?token={self.token}" if self.token else "")

    @override
    def key(self, channel: str) -> str:
        return f"/sensors/{channel.replace('~', '~0').replace('/', '~1')}/value"

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.path != "/data.json":
            return web.Response(status=404)
        if self.token and request.query.get("token") != self.token:
            return web.Response(status=403)
        if self.login and not has_basic(request, self.login):
            return challenge('Basic realm="logger"')
        sensors = {
            name: {"value": self._measure(name, 6), "unit": source.unit or ""} for name, source in self.channels.items()
        }
        return json_reply({"device": self.name, "sensors": sensors})
