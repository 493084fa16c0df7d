"""A Campbell Scientific CR6's web API."""

from datetime import UTC, datetime
from typing import override

from aiohttp import web

from ..auth import challenge, has_basic
from ..server import SimulatedLogger, json_reply


class CampbellLogger(SimulatedLogger):
    """Serves each channel as a variable of the `Public` table. Its program scans before every request."""

    make = "campbell"
    # A halted program leaves its last record standing.
    halted = False

    @override
    def key(self, channel: str) -> str:
        return channel.replace(" ", "_")

    @override
    def _boot(self) -> None:
        self._scans = 0
        self._values: dict[str, object] = {}

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.path != "/":
            return web.Response(status=404)
        if self.login and not has_basic(request, self.login):
            return challenge('Basic realm="CR6"')
        query = {name.lower(): value.lower() for name, value in request.query.items()}
        if [query.get(name) for name in ("command", "uri", "format")] != ["dataquery", "dl:public", "json"]:
            return web.Response(text="<html><body>CR6 Datalogger Home Page</body></html>", content_type="text/html")
        if not self.halted:
            self._scans += 1
            self._values = {name: self._measure(name, 6) for name in self.channels}
        fields = [self._field(name) for name in self.channels] + [{"name": "Aerator", "type": "xsd:boolean"}]
        values = ["NAN" if self._values.get(name) is None else self._values[name] for name in self.channels]
        station = {"station_name": self.name, "table_name": "Public", "model": "CR6", "os_version": "CR6.Std.08.00"}
        scanned = datetime.fromtimestamp(1_773_480_600 + self._scans, UTC).strftime("%Y-%m-%dT%H:%M:%S")
        return json_reply(
            {
                "head": {"environment": station | {"serial_no": str(1000 + self.serial)}, "fields": fields},
                "data": [{"time": scanned, "no": self._scans, "vals": [*values, False]}],
            }
        )

    def _field(self, channel: str) -> dict[str, str]:
        unit = (self.channels[channel].unit or "").replace("°", "deg")
        return {"name": self.key(channel), "type": "xsd:float"} | ({"units": unit} if unit else {})
