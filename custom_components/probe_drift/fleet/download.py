"""A probe's data as CSV files, behind links that a dialog can hand to the browser."""

from datetime import timedelta
from enum import StrEnum
from typing import Final

import numpy as np
from aiohttp import hdrs, web
from homeassistant.components.http.auth import async_sign_path
from homeassistant.components.http.const import KEY_HASS_USER
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.http import KEY_HASS, HomeAssistantView
from homeassistant.util import slugify

from ..const import DOMAIN
from ..engine.quantity import Quantity
from ..engine.tables import Setup, write_log, write_series
from ..helpers import explain, failure
from ..hindsight.hours import DIGITS, Hours
from ..probes.config import CONF_ADVANCED, CONF_COEFFICIENT, CONF_CORRECTED
from ..probes.probe import Probe
from .manager import FLEET
from .permissions import may_read

LINK_LIFE: Final = timedelta(minutes=30)


class Download(StrEnum):
    """What can be downloaded."""

    CALIBRATIONS = "calibrations"
    HISTORY = "history"


@callback
def async_download_link(hass: HomeAssistant, probe_id: str, download: Download) -> str:
    """Return a path that needs no login for a while."""
    return async_sign_path(hass, DownloadView.url.format(probe_id=probe_id, download=download), LINK_LIFE)


class DownloadView(HomeAssistantView):
    """Serves the files to a user who may read the probe."""

    url: str = f"/api/{DOMAIN}/{{probe_id}}/{{download}}.csv"
    name = f"api:{DOMAIN}:download"

    async def get(self, request: web.Request, probe_id: str, download: str) -> web.Response:
        """Return one file."""
        hass = request.app[KEY_HASS]
        # A signed link stands for the user who asked for it.
        if not may_read(hass, request[KEY_HASS_USER], probe_id):
            raise web.HTTPForbidden
        probe = hass.data[FLEET].probes.get(probe_id)
        if probe is None or probe.logbook.trouble or download not in Download:
            raise web.HTTPNotFound
        if download == Download.CALIBRATIONS:
            body = await hass.async_add_executor_job(
                write_log, probe.logbook.log, probe.model.calibrations, _setup(probe)
            )
        else:
            try:
                hours = await hass.data[FLEET].publisher(probe_id).async_hours(probe)
            except OSError as err:
                reason = failure("history_unreadable", error=err.strerror or str(err))
                raise web.HTTPServiceUnavailable(text=explain(hass, reason)) from err
            body = await hass.async_add_executor_job(_write_hours, hours, probe.quantity)
        return web.Response(
            body=body,
            content_type="text/csv",
            charset="utf-8",
            headers={hdrs.CONTENT_DISPOSITION: f'attachment; filename="{slugify(probe.name)}_{download}.csv"'},
        )


def _setup(probe: Probe) -> Setup:
    """Return what the command needs, beside the records, to give the same values as the entities."""
    entry = next(each for each in probe.hass.config_entries.async_entries(DOMAIN) if probe.id in each.subentries)
    advanced = entry.subentries[probe.id].data.get(CONF_ADVANCED, {})
    settings, live = probe.logbook.settings, probe.live.conditions
    present = {
        name: round(getattr(settings, name) if getattr(live, name) is None else getattr(live, name), 2)
        for name in probe.quantity.conditions
        if name != "temperature"
    }
    return Setup(
        quantity=probe.quantity.name,
        signal_unit=probe.config.unit,
        probe_type=probe.config.probe_type,
        corrected=" ".join(advanced.get(CONF_CORRECTED, ())),
        temperature_coefficient=advanced.get(CONF_COEFFICIENT),
        fixed_temperature=probe.logbook.stand_ins.now("temperature"),
        present_pressure=present.get("pressure"),
        present_salinity=present.get("salinity"),
    )


def _write_hours(hours: Hours, quantity: Quantity) -> bytes:
    valued = np.isfinite(hours.series[quantity.outputs[0].key].mean)
    columns = {
        key if part == "mean" else f"{key}_{part}": values[valued].round(DIGITS)
        for key, series in hours.series.items()
        for part, values in series._asdict().items()
    }
    return "".join(write_series(hours.start[valued], columns)).encode()
