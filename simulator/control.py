"""A page, and a small HTTP API, for moving simulated probes by hand.

`GET /api/probes` lists them, and `POST /api/probes/NAME/PLACE` moves one to `tank`, `air` or `zero`, or an electrode
to a buffer such as `7.00`. With `?temperature=18`, its buffers are at 18 °C from then on.
"""

from collections.abc import Mapping
from html import escape
from typing import override
from urllib.parse import quote

from aiohttp import web

from .electrode import Electrode
from .immersion import Immersed
from .server import LoopbackServer, json_reply

_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="refresh" content="3"><title>Simulated probes</title>
<style>
  :root {{ color-scheme: light dark; font: 16px system-ui, sans-serif }}
  body {{ max-width: 48rem; margin: 2rem auto; padding: 0 1rem }}
  th, td {{ padding: .5rem 1rem .5rem 0; text-align: left; font-variant-numeric: tabular-nums }}
  button {{ font: inherit; padding: .3rem .8rem; cursor: pointer }}
  button[aria-pressed=true] {{ background: #0369a1; color: white }}
</style>
<h1>Simulated probes</h1>
<p>When the calibration wizard asks you to move a probe, move it here. Put it back in the tank afterwards.</p>
<form method="post"><table>
<tr><th>Probe<th>Signal<th>Truth in the tank<th>Where it is
{rows}
</table></form></html>"""


class ControlPanel(LoopbackServer):
    """Serves the page and the API for some named probes."""

    def __init__(self, probes: Mapping[str, Immersed], *, port: int = 0) -> None:
        super().__init__(port)
        self.probes = dict(probes)

    @override
    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        match request.method, request.rel_url.parts[1:]:
            case "GET", ("",) | ():
                rows = "\n".join(_row(name, probe) for name, probe in self.probes.items())
                return web.Response(text=_PAGE.format(rows=rows), content_type="text/html")
            case "GET", ("api", "probes"):
                return json_reply({name: _describe(probe) for name, probe in self.probes.items()})
            case "POST", ("api", "probes", name, place) if name in self.probes and place in self.probes[name].places:
                try:
                    _move(self.probes[name], place, request.query.get("temperature"))
                except ValueError as error:
                    return json_reply({"error": str(error)}, status=400)
                if "text/html" in request.headers.get("Accept", ""):
                    return web.Response(status=303, headers={"Location": "/"})
                return json_reply(_describe(self.probes[name]))
        usage = "POST /api/probes/NAME/PLACE"
        places = list({place: None for probe in self.probes.values() for place in probe.places})
        return json_reply({"usage": usage, "names": list(self.probes), "places": places}, status=404)


def _move(probe: Immersed, place: str, temperature: str | None) -> None:
    if temperature is None:
        probe.move(place)
    elif isinstance(probe, Electrode):
        probe.move(place, float(temperature))
    else:
        raise ValueError("only buffers have a temperature of their own")


def _describe(probe: Immersed) -> dict[str, object]:
    return {"place": probe.place, "signal": probe.measure(), "unit": probe.unit, "truth": probe.truth}


def _row(name: str, probe: Immersed) -> str:
    signal = probe.measure()
    shown = "no reading" if signal is None else f"{signal:.3f} {escape(probe.unit or '')}"
    buttons = " ".join(
        f'<button formaction="/api/probes/{quote(name, safe="")}/{place}" '
        f'aria-pressed="{str(place == probe.place).lower()}">{label}</button>'
        for place, label in probe.places.items()
    )
    return f"<tr><th>{escape(name)}<td>{shown}<td>{probe.truth:.3g} {probe.truth_unit}<td>{buttons}"
