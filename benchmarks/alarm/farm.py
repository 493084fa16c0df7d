"""A pond with a logger, two pumps and a phone, under the real integration and blueprint. Its devices can fail."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Collection
from contextlib import AsyncExitStack
from datetime import timedelta
from pathlib import Path
from types import MappingProxyType
from typing import Any, Final, NamedTuple, override
from unittest.mock import patch

from homeassistant.components.notify import NotifyEntity, NotifyEntityFeature
from homeassistant.components.switch import SwitchEntity
from homeassistant.config_entries import ConfigEntry, ConfigSubentryDataWithId
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.probe_drift.const import DOMAIN, LOGGER
from custom_components.probe_drift.loggers import Fault, Reading, UnreachableError

from ..simulated_home import START, Loop, home, run_on

PROBE_ID: Final = "POND"
SIGNAL, WATER = "sensor.signal", "sensor.water"
BACKUP, MAIN = "switch.backup", "switch.main"
LEVEL: Final = 5.0
UNAVAILABLE: Final = "unavailable"
LONGEST_STEP: Final = 300.0


def solubility(celsius: float) -> float:
    """Return the mg/L of fresh water at 100 %, by Weiss (1970), so that the product's formula is not the judge."""
    t = (celsius + 273.15) / 100
    return 1.42905 * math.exp(-173.4292 + 249.6339 / t + 143.3483 * math.log(t) - 21.8492 * t)


class WoundLoop(Loop):
    """Its clocks move only when wound on, so that a seed always gives the same run."""

    @override
    def time(self) -> float:
        return self._skipped

    @override
    def now(self) -> float:
        return START + self._skipped

    @override
    def run_in_executor[*Ts, T](self, executor: Any, func: Callable[[*Ts], T], *args: *Ts) -> asyncio.Future[T]:
        """Do the job at once, since a thread would race the clock."""
        future: asyncio.Future[T] = self.create_future()
        try:
            future.set_result(func(*args))
        except Exception as err:
            future.set_exception(err)
        return future

    def cancel_timers(self) -> None:
        """Do as the end of a process does. A stopped Home Assistant leaves its automations' triggers running."""
        for timer in self._scheduled:  # type: ignore[attr-defined]
            timer.cancel()


class Wiring(NamedTuple):
    """The probe, and its logger. That pushes to sensors, unless it is polled every `poll` seconds."""

    probe_type: str = "dfrobot"
    unit: str = "V"
    poll: float | None = None
    # In minutes, as the probe's settings have it.
    sleeps_for: float = 0.0


class Plug(SwitchEntity):
    """A pump's plug, whose relay is the farm's."""

    _attr_should_poll = False

    def __init__(self, farm: Farm, entity_id: str) -> None:
        self.farm, self.entity_id = farm, entity_id

    @property
    @override
    def available(self) -> bool:
        return self.farm.plugs_online

    @property
    @override
    def is_on(self) -> bool:
        return self.farm.relays[self.entity_id]

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._switch(on=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._switch(on=False)

    def _switch(self, *, on: bool) -> None:
        if not self.farm.plugs_obey:
            raise TimeoutError
        self.farm.relays[self.entity_id] = on
        self.async_write_ha_state()


class Phone(NotifyEntity):
    """Adds the titles that it gets to the farm's."""

    _attr_name = "Phone"
    _attr_supported_features = NotifyEntityFeature.TITLE

    def __init__(self, farm: Farm) -> None:
        self.farm = farm

    @override
    async def async_send_message(self, message: str, title: str | None = None) -> None:
        if not self.farm.phone_online:
            raise HomeAssistantError("No network")
        self.farm.titles.append(title or "")


class Farm:
    """What outlasts a restart of Home Assistant.

    The main pump always runs, and the backup only when the automation starts it.
    """

    hass: HomeAssistant

    def __init__(self, loop: WoundLoop, folder: str, wiring: Wiring) -> None:
        self.loop, self._folder, self._wiring, self._poll = loop, folder, wiring, wiring.poll
        self.relays = {BACKUP: False, MAIN: True}
        self.titles: list[str] = []
        self.plugs_online = self.plugs_obey = self.phone_online = True
        self.before_poll: Callable[[], None] = lambda: None
        # As a driver has.
        self.lineups: dict[str, str] = {}
        self._units = {SIGNAL: wiring.unit, WATER: "°C"}
        self._latest: dict[str, float | str] = {}
        self._plugs: list[Plug] = []
        self._running = AsyncExitStack()

    @property
    def entry(self) -> ConfigEntry:
        """Return the integration's only entry."""
        return self.hass.config_entries.async_entries(DOMAIN)[0]

    @property
    def device_id(self) -> str | None:
        """Return the probe's."""
        return er.async_get(self.hass).entities["sensor.pond_status"].device_id

    @property
    def status(self) -> str:
        """Return the probe's."""
        return self._state("sensor.pond_status")

    @property
    def oxygen(self) -> float | None:
        """Return the mg/L that is shown."""
        state = self._state("sensor.pond_dissolved_oxygen")
        return None if state in ("unknown", UNAVAILABLE) else float(state)

    @property
    def low(self) -> bool:
        """Return whether that alarm is on."""
        return self._state("binary_sensor.pond_low_oxygen") == "on"

    @property
    def unwatched(self) -> bool:
        """Return whether that alarm is on."""
        return self._state("binary_sensor.pond_unwatched") == "on"

    def report(self, channel: str, value: float | str | None) -> None:
        """Let the logger give a number or a word. With None it says nothing, and what it said last stands."""
        if value is None:
            return
        self._latest[channel] = value
        if self._poll is None:
            self.hass.states.async_set(channel, str(value), {"unit_of_measurement": self._units[channel]})

    async def read(self, keys: Collection[str]) -> dict[str, Reading]:
        """Answer a poll, in place of a driver."""
        self.before_poll()
        if self._latest.get(SIGNAL, UNAVAILABLE) == UNAVAILABLE:
            raise UnreachableError
        values = {key: self._latest.get(key, UNAVAILABLE) for key in keys}
        return {
            key: Reading(None, fault=Fault.INVALID) if isinstance(value, str) else Reading(value, self._units[key])
            for key, value in values.items()
        }

    def show_plugs(self) -> None:
        """Let Home Assistant see what has happened to the plugs."""
        for plug in self._plugs:
            plug.async_write_ha_state()

    async def wait(self, seconds: float) -> None:
        """Wind the clock on, and let all that comes due finish. A timer fires at the end of the step it falls in."""
        steps = math.ceil(seconds / LONGEST_STEP) or 1
        for _ in range(steps):
            await self.loop.skip(seconds / steps)
            await self.hass.async_block_till_done()

    async def calibrate(self, **data: Any) -> None:
        """Record a calibration."""
        await self.call(f"{DOMAIN}.record_calibration", device_id=self.device_id, **data)

    async def call(self, action: str, **data: Any) -> None:
        """Call an action."""
        domain, name = action.split(".")
        await self.hass.services.async_call(domain, name, data, blocking=True)

    async def start(self) -> None:
        """Start Home Assistant from its folder. Sensors begin with their last values, as retained ones do."""
        self._running.enter_context(patch(f"custom_components.{DOMAIN}.coordinator.create_logger", return_value=self))
        self.hass = hass = await self._running.enter_async_context(home(self._folder, with_recorder=False))
        for channel, value in self._latest.items():
            self.report(channel, value)
        for domain in ("homeassistant", "persistent_notification", "notify", "switch", DOMAIN):
            await async_setup_component(hass, domain, {})
        self._plugs = [Plug(self, entity_id) for entity_id in self.relays]
        await hass.data["switch"].async_add_entities(self._plugs)
        await hass.data["notify"].async_add_entities([Phone(self)])
        if not hass.config_entries.async_entries(DOMAIN):
            await hass.config_entries.async_add(self._new_entry())
        inputs = {"probe": self.device_id, "notify": ["notify.phone"], "aerators": list(self.relays)}
        automation = {"alias": "Alarm", "use_blueprint": {"path": f"{DOMAIN}/low_oxygen.yaml", "input": inputs}}
        await async_setup_component(hass, "automation", {"automation": automation})
        await hass.async_start()
        await self.wait(0)

    async def stop(self) -> None:
        """Stop Home Assistant, leaving only its folder."""
        await self._running.aclose()
        self.loop.cancel_timers()

    def _state(self, entity_id: str) -> str:
        state = self.hass.states.get(entity_id)
        return state.state if state else UNAVAILABLE

    def _new_entry(self) -> ConfigEntry:
        polled = {"make": "json", "url": "http://127.0.0.1/", "verify_ssl": True}
        water = {"source": "channel", "channel": WATER} if self._poll else {"source": "entity", "entity_id": WATER}
        probe = {
            "channel": SIGNAL,
            "unit": self._wiring.unit,
            "probe_type": self._wiring.probe_type,
            "temperature": water,
            "advanced": {"sleeps_for": self._wiring.sleeps_for},
        }
        return ConfigEntry(
            domain=DOMAIN,
            title="Logger",
            data=polled if self._poll else {"make": "entities"},
            options={"scan_interval": self._poll} if self._poll else {},
            subentries_data=[
                ConfigSubentryDataWithId(
                    subentry_id=PROBE_ID, subentry_type="probe", title="Pond", unique_id=None, data=probe
                )
            ],
            source="user",
            unique_id=None,
            version=1,
            minor_version=1,
            discovery_keys=MappingProxyType({}),
        )


def run_farm[T](scenario: Callable[[Farm], Awaitable[T]], wiring: Wiring) -> T:
    """Run a scenario on a farm that has just been started, and has no calibration yet."""
    loop = WoundLoop()

    async def main(folder: str) -> T:
        farm = Farm(loop, folder, wiring)
        try:
            await farm.start()
            return await scenario(farm)
        finally:
            await farm.stop()

    with (
        # Waiting for the disk would take as long as all the rest, and no power fails here.
        patch.multiple("homeassistant.helpers.storage", write_utf8_file=_write, write_utf8_file_atomic=_write),
        # Home Assistant saves its states when it stops, too.
        patch("homeassistant.helpers.restore_state.STATE_DUMP_INTERVAL", timedelta(days=1)),
        # Each failed poll, message and switching would be logged.
        patch.object(LOGGER, "filters", [lambda record: record.module not in ("update_coordinator", "responder")]),
    ):
        return run_on(loop, main)


def _write(path: str, data: bytes | str, *_: object, **__: object) -> None:
    with Path(path).open("r+b" if Path(path).exists() else "wb") as file:
        file.write(data.encode() if isinstance(data, str) else data)
        file.truncate()
