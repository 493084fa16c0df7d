"""The card's subscription. Each event holds one of `probes`, `probe` and `curves`, and is sent only on a change."""

import asyncio
import math
from collections.abc import Callable
from functools import partial
from typing import Any, Final, Literal
from weakref import WeakKeyDictionary

import probatio
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.const import ATTR_DEVICE_ID, Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, HOUR, LOGGER
from ..engine.probe_model import ProbeModel
from ..fleet.manager import FLEET, SIGNAL_PROBE_CHANGED
from ..probes.probe import Probe, Topic
from .curves import PLOTS, curves
from .snapshots import snapshot

type Json = dict[str, Any]
type Plotted = Json | Literal["failed"] | None


class _CurveCache:
    """Lets every open dashboard share a probe's curves, for as long as its model lasts."""

    def __init__(self) -> None:
        self._kept = WeakKeyDictionary[ProbeModel, dict[str, tuple[float, asyncio.Task[Plotted]]]]()
        # Curves in parallel would only take turns at the interpreter, and crowd the event loop out.
        self._turn = asyncio.Lock()

    async def async_get(self, probe: Probe, plot: str) -> Plotted:
        until = max(probe.plan.due_at or 0.0, math.ceil(probe.model_time() / HOUR) * HOUR)
        plots = self._kept.setdefault(probe.model, {})
        if plot not in plots or plots[plot][0] != until:
            work = self._async_compute(probe, partial(curves, probe.logbook.log, probe.model, plot, until))
            plots[plot] = (until, probe.hass.async_create_background_task(work, "probe_drift curves"))
        # A card that goes away leaves the work to the next one.
        return await asyncio.shield(plots[plot][1])

    async def _async_compute(self, probe: Probe, compute: Callable[[], Json | None]) -> Plotted:
        try:
            async with self._turn:
                return await probe.hass.async_add_executor_job(compute)
        except Exception:
            # The live values matter more than the plot, and go on without it.
            LOGGER.exception("Could not plot %s", probe.name)
            return "failed"


_CURVES: Final[HassKey[_CurveCache]] = HassKey(f"{DOMAIN}_curves")


@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/subscribe",
        probatio.Optional(ATTR_DEVICE_ID): str,
        probatio.Optional("plot", default=PLOTS[0]): probatio.In(PLOTS),
    }
)
@callback
def websocket_subscribe(hass: HomeAssistant, connection: ActiveConnection, msg: Json) -> None:
    """Follow all probes, or one probe and its curves."""
    feed = _Feed(hass, connection, msg["id"], msg.get(ATTR_DEVICE_ID), msg["plot"])
    connection.subscriptions[msg["id"]] = feed.async_close
    connection.send_result(msg["id"])
    feed.async_changed()


class _Feed:
    """Keeps one card up to date."""

    def __init__(
        self, hass: HomeAssistant, connection: ActiveConnection, msg_id: int, device_id: str | None, plot: str
    ) -> None:
        self._hass = hass
        self._user = connection.user
        self._send = partial(connection.send_event, msg_id)
        self._device_id = device_id
        self._plot = plot
        self._sent: dict[str, Json] | None = None
        self._sent_curves: Json | None = None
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
            snapshots[device.id] = snapshot(device, probe, fleet.settings.schedule.tolerance)
            if probe:
                listener = partial(self._async_reading, device, probe)
                self._probe_listeners.append(probe.async_listen(Topic.READING, listener))
                if self._device_id:
                    self._async_plot(probe)
        if snapshots != self._sent:
            self._sent = snapshots
            self._send({"probes": list(snapshots.values())})

    @callback
    def _async_reading(self, device: dr.DeviceEntry, probe: Probe) -> None:
        latest = snapshot(device, probe, self._hass.data[FLEET].settings.schedule.tolerance)
        if self._sent is not None and latest != self._sent[device.id]:
            self._sent[device.id] = latest
            self._send({"probe": latest})

    def _devices(self) -> dict[str, dr.DeviceEntry]:
        """Return the wanted probes' devices by probe id, whether or not they are running."""
        registry = dr.async_get(self._hass)
        return {
            probe_id: device
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for probe_id in entry.subentries
            if (device := registry.async_get_device_by_identifier((DOMAIN, probe_id), entry.entry_id))
            and (device.id == self._device_id if self._device_id else not device.disabled)
            and self._may_read(probe_id)
        }

    def _may_read(self, probe_id: str) -> bool:
        permissions = self._user.permissions
        if permissions.access_all_entities(POLICY_READ):
            return True
        entity_id = er.async_get(self._hass).async_get_entity_id(
            Platform.SENSOR, DOMAIN, f"{probe_id}_oxygen_saturation"
        )
        return entity_id is not None and permissions.check_entity(entity_id, POLICY_READ)

    @callback
    def _async_plot(self, probe: Probe) -> None:
        self._plot_again = probe
        if self._plotting is None or self._plotting.done():
            self._plotting = self._hass.async_create_background_task(
                self._async_send_curves(), "probe_drift card", eager_start=False
            )

    async def _async_send_curves(self) -> None:
        cache = self._hass.data.setdefault(_CURVES, _CurveCache())
        while probe := self._plot_again:
            self._plot_again = None
            event = {"curves": await cache.async_get(probe, self._plot)}
            if event != self._sent_curves:
                self._sent_curves = event
                self._send(event)
