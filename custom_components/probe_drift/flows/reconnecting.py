"""Keeps a progress ring from freezing. A browser asks for the next step only on an event with its flow's id."""

from datetime import timedelta
from typing import Final, cast

from homeassistant.components.websocket_api.const import SIGNAL_WEBSOCKET_CONNECTED
from homeassistant.config_entries import ConfigEntry, SubentryFlowContext
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_time_interval

from ..const import SUBENTRY_PROBE
from ..fleet.manager import FLEET

SOURCE_REOPENED: Final = "reopened"
FORMER_ID: Final = "former_id"
REMIND_EVERY: Final = timedelta(seconds=3)
# The browser may be gone for good, and the recorder keeps every event.
REMINDERS: Final = 10


@callback
def async_keep_reminding(hass: HomeAssistant, remind: CALLBACK_TYPE) -> CALLBACK_TYPE:
    """Call `remind` a few times from now, and again whenever a browser has connected, until the result is called."""
    left = REMINDERS

    @callback
    def connected() -> None:
        nonlocal left
        left = REMINDERS

    @callback
    def tick(_: object) -> None:
        nonlocal left
        if left:
            left -= 1
            remind()

    stop_listening = async_dispatcher_connect(hass, SIGNAL_WEBSOCKET_CONNECTED, connected)
    stop_ticking = async_track_time_interval(hass, tick, REMIND_EVERY, cancel_on_shutdown=True)

    def stop() -> None:
        stop_listening()
        stop_ticking()

    return stop


async def async_reopen_dialogs(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Open again, under its former id, each dialog that was showing its ring when Home Assistant stopped."""
    flows, fleet = hass.config_entries.subentries, hass.data[FLEET]
    still_open = {flow["flow_id"] for flow in flows.async_progress(include_uninitialized=True)}
    for probe in fleet.probes_of(entry):
        run = fleet.calibrator(probe.id).run
        if run and run.shown_in and run.shown_in not in still_open:
            context = cast(SubentryFlowContext, {"source": SOURCE_REOPENED, FORMER_ID: run.shown_in})
            await flows.async_init((entry.entry_id, SUBENTRY_PROBE), context=context, data=probe.id)
