"""The card's subscription. Each event holds one field of `FeedEvent` in frontend/types.d.ts, sent on a change."""

import asyncio
from functools import partial
from typing import Final

import probatio
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..fleet.manager import FLEET, SIGNAL_PROBE_CHANGED
from ..fleet.permissions import may_read
from ..probes.probe import Probe, Topic
from ..probes.view import view
from .curves import COEFFICIENTS
from .plots import PLOTS, Json, Plots, Plotted, trend_end
from .snapshots import snapshot

_TOPICS: Final = (Topic.READING, Topic.ALARM, Topic.RUN)


@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/subscribe",
        probatio.Optional(ATTR_DEVICE_ID): str,
        probatio.Optional("plot"): probatio.In(COEFFICIENTS),
        probatio.Optional("trend", default=False): bool,
        probatio.Optional("runs", default=False): bool,
    }
)
@callback
def websocket_subscribe(hass: HomeAssistant, connection: ActiveConnection, msg: Json) -> None:
    """Follow all probes, or one probe and its plots."""
    feed = _Feed(hass, connection, msg)
    connection.subscriptions[msg["id"]] = feed.async_close
    connection.send_result(msg["id"])
    feed.async_changed()


class _Feed:
    """Keeps one card up to date."""

    def __init__(self, hass: HomeAssistant, connection: ActiveConnection, msg: Json) -> None:
        self._hass = hass
        self._user = connection.user
        self._send = partial(connection.send_event, msg["id"])
        self._device_id = msg.get(ATTR_DEVICE_ID)
        self._wanted = msg
        self._sent: dict[str, Json] | None = None
        self._sent_runs: dict[str, Json] = {}
        self._sent_plots: dict[str, Plotted] = {}
        self._trend_end = 0.0
        self._pending: asyncio.Handle | None = None
        self._plotting: asyncio.Task[None] | None = None
        self._plot_again: Probe | None = None
        self._probe_listeners: list[CALLBACK_TYPE] = []
        self._listeners = [
            async_dispatcher_connect(hass, SIGNAL_PROBE_CHANGED, self.async_changed),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self.async_changed),
        ]

    @callback
    def async_close(self) -> None:
        """Stop for good."""
        for remove in (*self._listeners, *self._probe_listeners):
            remove()
        for work in (self._pending, self._plotting):
            if work:
                work.cancel()

    @callback
    def async_changed(self, _: object = None) -> None:
        """Look at all probes again, once for a whole burst of changes."""
        self._pending = self._pending or self._hass.loop.call_soon(self._async_refresh)

    @callback
    def _async_refresh(self) -> None:
        self._pending = None
        while self._probe_listeners:
            self._probe_listeners.pop()()
        fleet, snapshots = self._hass.data[FLEET], {}
        for probe_id, device in self._devices().items():
            probe = fleet.probes.get(probe_id)
            snapshots[device.id] = snapshot(device, probe)
            if probe:
                listener = partial(self._async_reading, device, probe)
                self._probe_listeners += [probe.async_listen(topic, listener) for topic in _TOPICS]
                self._send_run(device, probe)
                self._async_plot(probe)
        if snapshots != self._sent:
            self._sent = snapshots
            self._send({"probes": list(snapshots.values())})

    @callback
    def _async_reading(self, device: dr.DeviceEntry, probe: Probe) -> None:
        if self._pending:
            # The probe may have stopped, and all are about to be looked at anyway.
            return
        self._send_run(device, probe)
        latest = snapshot(device, probe)
        if self._sent is not None and latest != self._sent[device.id]:
            self._sent[device.id] = latest
            self._send({"probe": latest})
        if self._wanted["trend"] and self._trend_end != trend_end():
            self._async_plot(probe)

    def _send_run(self, device: dr.DeviceEntry, probe: Probe) -> None:
        if not self._wanted["runs"]:
            return
        if (run := view(self._hass.data[FLEET].calibrator(probe.id))) != self._sent_runs.get(device.id):
            self._sent_runs[device.id] = run
            self._send({"runs": {device.id: run}})

    def _devices(self) -> dict[str, dr.DeviceEntry]:
        """Return the wanted probes' devices by probe id, whether or not they are running."""
        registry = dr.async_get(self._hass)
        return {
            probe_id: device
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for probe_id in entry.subentries
            if (device := registry.async_get_device_by_identifier((DOMAIN, probe_id), entry.entry_id))
            and (device.id == self._device_id if self._device_id else not device.disabled)
            and may_read(self._hass, self._user, probe_id)
        }

    @callback
    def _async_plot(self, probe: Probe) -> None:
        if not self._device_id:
            return
        self._plot_again, self._trend_end = probe, trend_end()
        if self._plotting is None or self._plotting.done():
            self._plotting = self._hass.async_create_background_task(
                self._async_send_plots(), "probe_drift card", eager_start=False
            )

    async def _async_send_plots(self) -> None:
        plots = self._hass.data.setdefault(PLOTS, Plots())
        while probe := self._plot_again:
            self._plot_again = None
            if self._wanted["trend"]:
                self._send_plot("trend", await plots.async_trend(probe))
            self._send_plot("curves", await plots.async_curves(probe, self._wanted.get("plot")))
            if self._wanted["runs"]:
                self._send_plot("record", await plots.async_record(probe))

    def _send_plot(self, name: str, plot: Plotted) -> None:
        if (name, plot) not in self._sent_plots.items():
            self._sent_plots[name] = plot
            self._send({name: plot})
