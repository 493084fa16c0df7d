"""Tasmota's command API, with ADS1115 converters, EZO circuits and DS18B20 thermometers."""

from functools import cached_property
from itertools import count
from typing import Literal, override

from aiohttp import web

from ..auth import challenge, has_basic
from ..faults import drop
from ..server import HOST, SimulatedLogger, compact

_RANGES_MV = (6144, 4096, 2048, 1024, 512, 256)
# An EZO circuit's factory address and its field, by its unit.
_CIRCUITS = {"mg/L": (0x61, "DisolvedOxygen"), "pH": (0x63, "pH")}
_MAIN_PAGE = "<!DOCTYPE html><html><body>Main Menu</body></html>"


class TasmotaLogger(SimulatedLogger):
    """Volts go to the inputs of an ADS1115, mg/L and pH to EZO circuits, and temperatures to DS18B20s."""

    make = "tasmota"
    # The first converter has the channels; any others have their inputs open.
    converter_addresses: tuple[int, ...] = (0x48,)
    range_mv = 6144
    differential = False
    # SetOption64 and SetOption8.
    separator = "-"
    fahrenheit = False
    # SetOption128 0, which serves only a request that the device's own pages could have made, and WebServer 1.
    api: Literal["on", "off", "user"] = "on"
    # Firmware 6.2: the login only in the query, a refusal with status 200, bare nan, and no Sensor12.
    old_firmware = False
    # What the referer check takes for the device's own IP address.
    ip_address = HOST

    @override
    def key(self, channel: str) -> str:
        if self._is_temperature(channel):
            return f"DS18x20-{self._slot(channel) + 1:012X}/Temperature"
        if channel in self._circuits:
            field = self._circuit_field(channel).replace("Disolved", "Dissolved")
            return f"{_numbered('EZO', '-', self._circuits, channel)}/{field}"
        mode = " differential" if self.differential else ""
        return f"ADS1115-{self.converter_addresses[0]:02x}/A{self._slot(channel)}{mode}"

    @override
    def _boot(self) -> None:
        self.range_mv, self.differential = _RANGES_MV[0], False
        self._found_at_boot = self._on_the_bus()

    @cached_property
    def circuit_addresses(self) -> dict[str, int]:
        """Each EZO circuit's bus address. Unless set, it is the first free one from the factory's on."""
        return {}

    def _on_the_bus(self) -> list[str]:
        addresses = self.circuit_addresses
        plugged_in = {
            name: _CIRCUITS[unit][0] for name, source in self.channels.items() if (unit := source.unit) in _CIRCUITS
        }
        for name, factory in plugged_in.items():
            addresses.setdefault(name, next(each for each in count(factory) if each not in addresses.values()))
        return sorted(plugged_in, key=addresses.__getitem__)

    @property
    def _circuits(self) -> list[str]:
        """The circuits that have a number: those that answered at boot. Wiring in a new one takes a boot too."""
        known = len(self.circuit_addresses)
        answering = self._on_the_bus()
        if len(self.circuit_addresses) > known:
            self._found_at_boot = answering
        return self._found_at_boot

    def _circuit_field(self, channel: str) -> str:
        return _CIRCUITS[self.channels[channel].unit or ""][1]

    @override
    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        referer = request.headers.get("Referer", "").upper()
        if (
            request.path == "/cm"
            and self.api == "off"
            and 7 not in map(referer.find, (self.name.upper(), self.ip_address))
        ):
            return drop(request)
        if self._is_main_page(request) and self.login and not has_basic(request, self.login):
            return challenge('Basic realm="Login Required"')
        status, body = self._route(request)
        response = web.Response(status=status, text=body, headers={"Server": "Tasmota/15.2.0 (ESP32-D0WD)"})
        response.enable_chunked_encoding()
        return response

    def _is_main_page(self, request: web.BaseRequest) -> bool:
        return request.path == "/" or (request.path == "/cm" and self.api == "user")

    def _route(self, request: web.BaseRequest) -> tuple[int, str]:
        if self._is_main_page(request):
            return 200, _MAIN_PAGE
        if request.path != "/cm":
            return 404, "File Not Found"
        in_query = (request.query.get("user"), request.query.get("password")) == self.login
        if self.login and not in_query and (self.old_firmware or not has_basic(request, self.login)):
            return 200 if self.old_firmware else 401, compact({"WARNING": "Need user=<username>&password=<password>"})
        body = compact(self._run(request.query.get("cmnd", "").lower()))
        return 200, body.replace(":null", ":nan") if self.old_firmware else body

    def _run(self, command: str) -> dict[str, object]:
        if command in {"status 8", "status 10"}:
            return {"StatusSNS": self._sensors()}
        if command == "status 5":
            mac = bytes.fromhex(self._mac).hex(":").upper()
            return {"StatusNET": {"Hostname": self.name, "Mac": mac}}
        if command == "status 2":
            return {"StatusFWR": {"Version": "15.2.0(release-tasmota32)"}}
        if command == "i2cscan":
            found = [*self.converter_addresses, *map(self.circuit_addresses.__getitem__, self._on_the_bus())]
            return {"I2CScan": "Device(s) found at " + " ".join(map(hex, sorted(found)))}
        if command == "sensor12" and not self.old_firmware:
            mode = "Differential" if self.differential else "Single ended"
            settings = f"{mode[0]}{_RANGES_MV.index(self.range_mv)}"
            return {"ADS1115": {"Settings": settings, "Mode": mode, "Range": self.range_mv, "Unit": "mV"}}
        return {"Command": "Unknown"}

    def _sensors(self) -> dict[str, object]:
        sensors: dict[str, object] = {"Time": "2026-03-14T09:30:00"}
        thermometers = [name for name in self.channels if self._is_temperature(name)]
        circuits, answering = self._circuits, self._on_the_bus()
        if wired := [name for name in self.channels if name not in thermometers + answering]:
            sensors |= self._converters(wired)
        for name in circuits:
            if name in answering:
                label = _numbered("EZO", self.separator, circuits, name)
                sensors[label] = {self._circuit_field(name): self._measure(name, 2)}
        for name in thermometers:
            degrees = self._measure(name, 1, celsius=True)
            if self.fahrenheit and isinstance(degrees, int | float):
                degrees = round(degrees * 1.8 + 32, 1)
            label = _numbered("DS18B20", self.separator, thermometers, name)
            sensors[label] = {"Id": f"{self._slot(name) + 1:012X}", "Temperature": degrees}
        return sensors | {"TempUnit": "F" if self.fahrenheit else "C"}

    def _converters(self, wired: list[str]) -> dict[str, object]:
        inputs = range(2 if self.differential else 4)
        # An open input floats at about 0.6 V.
        floating: dict[str, object] = {f"A{index}": self._counts(0.58 + index / 1000) for index in inputs}
        first = dict(floating)
        for kind, name in self._slots:
            if not kind and name not in self.channels and name not in self.circuit_addresses:
                first.pop(f"A{[each for other, each in self._slots if not other].index(name)}", None)
        first |= {f"A{self._slot(name)}": self._counts(self._measure(name, 9)) for name in wired}
        if len(self.converter_addresses) == 1:
            return {"ADS1115": first}
        return {
            f"ADS1115{self.separator}{address:02x}": first if address == self.converter_addresses[0] else floating
            for address in sorted(self.converter_addresses)
        }

    def _counts(self, volts: object) -> object:
        if isinstance(volts, bool) or not isinstance(volts, int | float) or not abs(volts) < float("inf"):
            return volts
        return max(-32768, min(32767, round(volts * 1000 / self.range_mv * 32768)))


def _numbered(kind: str, separator: str, all_of_kind: list[str], name: str) -> str:
    return kind if len(all_of_kind) == 1 else f"{kind}{separator}{all_of_kind.index(name) + 1}"
