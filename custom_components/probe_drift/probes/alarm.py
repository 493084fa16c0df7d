"""Runs an alarm on a probe's readings, and keeps its state and its level across restarts."""

import time
from dataclasses import asdict, fields
from operator import attrgetter
from typing import Any, Final, NamedTuple, Protocol

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.helpers.entity import entity_sources
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.helpers.event import async_call_later

from ..const import DOMAIN, Z_95
from ..engine.probe_model import Estimate
from ..storage.state import StateStore
from .alarm_state import AlarmState, Observation, Rule
from .config import CONF_TEMPERATURE, Origin
from .probe import Probe, Topic
from .status import Status


class Scale(NamedTuple):
    """How a level is set in one unit. Oxygen has recovered at `margin` above it."""

    default: float
    margin: float
    highest: float
    digits: int


# Runs the low-oxygen automations of a `device_id`, or the one automation with an `entity_id`.
EVENT_ALARM: Final = f"{DOMAIN}_alarm"
CONCENTRATION: Final = "mg/L"
SATURATION: Final = "%"
SCALES: Final = {CONCENTRATION: Scale(5.0, 0.5, 20.0, 1), SATURATION: Scale(60.0, 5.0, 240.0, 0)}

_STATES: Final = "alarms"
_NUMBER: Final = probatio.Any(None, float, int)
STORED_STATE: Final = probatio.Schema(
    {"low": bool, "unwatched": bool}
    | dict.fromkeys(("suspected_at", "suspected_signal", "lost_at", "excused_at"), _NUMBER),
    required=True,
)
_STORED_LEVEL: Final = probatio.Schema({"level": probatio.Range(min=0), "unit": probatio.In(SCALES)}, required=True)
# This runs at every reading, and is far quicker than a copy.
_snapshot: Final = attrgetter(*(each.name for each in fields(AlarmState)))


class OnChange(Protocol):
    """Hears of every change of an alarm's state."""

    def __call__(self, *, switched: bool) -> None:
        """`switched` says that `low` or `unwatched` has changed."""


class Alarm:
    """Holds a running probe to a rule."""

    def __init__(
        self,
        probe: Probe,
        state: AlarmState,
        rule: Rule,
        unit: str | None,
        on_change: OnChange,
        *,
        cautious: bool = False,
    ) -> None:
        """With `cautious`, the lower end of the 95 % interval stands for the value."""
        self.probe, self.state, self.rule, self.unit = probe, state, rule, unit
        self._on_change = on_change
        self.cautious = cautious
        # What the source holds at the start may be a replay.
        self._serial: int | None = probe.live.serial
        # The mg/L of one %, at the last temperature that was known.
        self._per_percent: float | None = None
        self._timer: CALLBACK_TYPE | None = None
        self._stop_listening: CALLBACK_TYPE | None = probe.async_listen(Topic.READING, self.async_observe)
        probe.entry.async_on_unload(self.async_stop)

    def reading(self, estimate: Estimate | None) -> tuple[float, float] | None:
        """Return an estimate's value and standard deviation in the level's unit."""
        if estimate is None:
            return None
        if self.unit != CONCENTRATION:
            return estimate.value, estimate.std
        return None if estimate.concentration is None else (estimate.concentration, estimate.concentration_std or 0.0)

    @callback
    def async_observe(self) -> None:
        """Look at the probe as it is now."""
        live, state = self.probe.live, self.state
        value, measured = self._value(live.estimate), None
        if value is not None and live.serial != self._serial:
            self._serial = live.serial
            measured = self._without_forecast() if state.low else None
        trusted = live.trusted and value is not None
        if (estimate := live.estimate) and estimate.concentration and estimate.value:
            self._per_percent = estimate.concentration / estimate.value
        elif estimate and value is None and self._per_percent:
            # A probe that compensates itself still shows a fall when the thermometer has failed.
            value = self._per_percent * estimate.value
        calibrating = live.status in (Status.CALIBRATING, Status.SETTLING)
        suspected = state.suspected_at is not None
        self._async_advance(Observation(value, live.raw, trusted, calibrating, measured))
        if not suspected:
            self._async_ask_again()

    @callback
    def async_stop(self) -> None:
        """Stop listening. From now on the water goes unwatched."""
        if self._stop_listening:
            self._stop_listening()
            self._stop_listening = None
            self._async_advance(Observation())

    def _value(self, estimate: Estimate | None) -> float | None:
        reading = self.reading(estimate)
        return reading and reading[0] - (Z_95 * reading[1] if self.cautious else 0.0)

    def _without_forecast(self) -> float | None:
        live, model = self.probe.live, self.probe.model
        if live.raw is None or model.last_calibration is None:
            return None
        return self._value(model.read(model.last_calibration, live.raw, live.conditions))

    @callback
    def _async_advance(self, seen: Observation) -> None:
        hass, state, now = self.probe.hass, self.state, time.time()
        if self._timer:
            self._timer()
            self._timer = None
        # Sources drop out as Home Assistant stops, which says nothing about the probe.
        if hass.is_stopping:
            return
        rule = self.rule
        if self.probe.silence_allowed:
            rule = rule._replace(silence=rule.silence + self._sleep_left(now))
        before, ringing = _snapshot(state), (state.low, state.unwatched)
        state.observe(now, seen, rule)
        if self._stop_listening and (delay := state.patience(now, rule)) is not None:
            self._timer = async_call_later(hass, delay, HassJob(self._async_waited, cancel_on_shutdown=True))
        if _snapshot(state) != before:
            self._on_change(switched=(state.low, state.unwatched) != ringing)

    def _sleep_left(self, now: float) -> float:
        """Return how much of a logger's sleep was still to come when its value was lost."""
        slept = (self.state.lost_at or now) - self.probe.inputs.gate.freshness.measured
        return max(self.probe.silence_allowed - max(slept, 0.0), 0.0)

    @callback
    def _async_waited(self, _: object) -> None:
        self.async_observe()
        self._async_ask_again()

    @callback
    def _async_ask_again(self) -> None:
        probe, hass, channel = self.probe, self.probe.hass, self.probe.config.channel
        # A logger that has just failed is left alone: it may be busy, or counting refused logins.
        if self.state.suspected_at is None or not probe.live.connected or probe.live.status is Status.ASLEEP:
            return
        asking = async_update_entity(hass, channel) if channel in entity_sources(hass) else probe.source.async_refresh()
        probe.entry.async_create_background_task(hass, asking, "probe_drift second reading", eager_start=False)


class ProbeAlarm(Alarm):
    """A probe's own alarm, which its entities show. `unit` is None for a quantity that has no low level."""

    def __init__(self, probe: Probe) -> None:
        self._levels = probe.store.section("levels", _STORED_LEVEL)
        unit = None
        if probe.quantity.limits.falls_are_real:
            unit = SATURATION if probe.config.sources[CONF_TEMPERATURE].origin is Origin.NONE else CONCENTRATION
        state = stored_state(probe.store, probe.id)
        super().__init__(probe, state, _rule(unit, self._levels.get(probe.id)), unit, self._async_changed)
        self.async_observe()
        self._async_wake_automations()

    async def async_set_level(self, level: float) -> None:
        """Take a new level, and judge the present value by it."""
        self._levels[self.probe.id] = stored = {"level": level, "unit": self.unit}
        self.rule = _rule(self.unit, stored)
        self._serial = None
        self.async_observe()
        self.probe.async_notify(Topic.ALARM)
        await self.probe.store.async_save()

    @callback
    def _async_changed(self, *, switched: bool) -> None:
        probe = self.probe
        probe.unwatched = self.state.unwatched
        if probe.id not in probe.entry.subentries:
            return
        probe.store.section(_STATES, STORED_STATE)[probe.id] = asdict(self.state)
        if not switched:
            probe.store.async_save_soon()
            return
        # At once, since what ends the oxygen may be about to cut the power too.
        probe.hass.async_create_task(probe.store.async_save())
        probe.async_notify(Topic.ALARM)
        self._async_wake_automations()

    @callback
    def _async_wake_automations(self) -> None:
        if device := self.probe.device:
            self.probe.hass.bus.async_fire(EVENT_ALARM, {ATTR_DEVICE_ID: device.id})


def stored_state(store: StateStore, probe_id: str) -> AlarmState:
    """Return the state of a probe's own alarm, whether or not the probe is running."""
    return AlarmState(**store.section(_STATES, STORED_STATE).get(probe_id, {}))


def _rule(unit: str | None, stored: dict[str, Any] | None) -> Rule:
    if unit is None:
        return Rule()
    scale = SCALES[unit]
    level = stored["level"] if stored else scale.default
    if stored and stored["unit"] != unit:
        # A thermometer was added or removed. The two defaults are the same water, at 25 °C.
        level = round(level * scale.default / SCALES[stored["unit"]].default, scale.digits)
    return Rule(level, level + scale.margin)
