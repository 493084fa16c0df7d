"""One running probe: turns its source's readings into a value and a status."""

import math
import time
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import Final

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, HOUR, LOGGER, MINUTE
from ..coordinator import ProbeDriftConfigEntry
from ..engine.inputs.jumps import Jumps, Pace
from ..engine.probe_model import Estimate, ProbeModel
from ..engine.quantities import QUANTITIES
from ..engine.records import Conditions
from ..storage.logbook import Logbook
from ..storage.state import StateStore
from .config import CONF_PRESSURE, CONF_SALINITY, CONF_TEMPERATURE, ProbeConfig
from .evidence import Evidence
from .inputs import SIGNAL, Inputs, Signal, Water
from .plan import Plan
from .position import Phase, Position, Sighting, could_be_standard
from .response import usual_response_time
from .status import Live, Status, too_uncertain, widened
from .units import signal_factor

# Records this far ahead of the clock mean that the clock is wrong now, or was then.
CLOCK_SLACK: Final = HOUR
QUIET_BEFORE_CHECK: Final = 45.0
# A crash may cost this much of what the gates have learned, but never a change of status.
SAVE_EVIDENCE_EVERY: Final = 15 * MINUTE
# As a share of the scale. Steady water may stay for hours within a step that is any coarser.
FINE_STEP: Final = 0.003

_WITHHELD: Final = {
    Phase.OUT: Status.CALIBRATING,
    Phase.RETURNING: Status.SETTLING,
    Phase.INTERRUPTED: Status.SETTLING,
}


class Topic(Enum):
    """What a listener wants to hear of."""

    # `live` was worked out again, as at every poll.
    READING = auto()
    # `plan`, `due`, or a doubt that the owner can settle, changed.
    PLAN = auto()
    # The log changed, and the model with it.
    LOG = auto()
    # The calibration in progress moved on, or took a sample.
    RUN = auto()
    # An alarm, or its level, changed.
    ALARM = auto()


class Probe:
    """Lives from an entry's set-up to its unloading. Its logbook, evidence and position last longer."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ProbeDriftConfigEntry,
        subentry: ConfigSubentry,
        logbook: Logbook,
        evidence: Evidence,
        position: Position,
        store: StateStore,
    ) -> None:
        self.hass = hass
        self.entry = entry
        self.id = subentry.subentry_id
        self.config = ProbeConfig.from_data(subentry.data)
        self.quantity = QUANTITIES[self.config.quantity]
        self.source = entry.runtime_data
        self.inputs = Inputs(hass, self.config, self.source, evidence)
        self.logbook = logbook
        self.evidence = evidence
        self.position = position
        self.store = store
        self.live = Live(Status.OFFLINE)
        # The conditions that are in doubt.
        self.doubtful: tuple[str, ...] = ()
        self.plan = Plan()
        self.due = False
        # Its alarm is ringing for want of a value, and a signal that stands still is too little to end that.
        self.unwatched = False
        limits = self.quantity.limits
        self._pace = Pace.steady(limits.jump, limits.jump_per_minute, falls_are_real=limits.falls_are_real)
        self._subentry = subentry
        self._listeners: dict[Topic, list[CALLBACK_TYPE]] = {topic: [] for topic in Topic}
        self._updated_at = 0.0
        self._lost = False
        self._concerns: object = None
        # The changes that the signal had made when it came back, or None while there is none to believe.
        self._back_at: int | None = None

    @property
    def model(self) -> ProbeModel:
        """Return the model fitted to the probe's log."""
        return self.logbook.model

    @property
    def silence_allowed(self) -> float:
        """Return the seconds for which its source may rightly give nothing, as a logger that sleeps does."""
        return self.inputs.silence_allowed

    @property
    def device(self) -> dr.DeviceEntry | None:
        """Return the probe's device."""
        return dr.async_get(self.hass).async_get_device_by_identifier((DOMAIN, self.id), self.entry.entry_id)

    @property
    def name(self) -> str:
        """Return what the owner calls the probe."""
        device = self.device
        return (device and device.name_by_user) or self._subentry.title

    @property
    def enabled(self) -> bool:
        """Return whether the owner has left the probe's device enabled."""
        device = self.device
        return device is None or not device.disabled

    @property
    def resolution(self) -> float | None:
        """Return the converter's step in the calibrations' unit, as the make fixes it or as polling has shown it."""
        reading = self.source.reading(self.config.channel)
        if reading and reading.resolution and (factor := signal_factor(reading.unit, self.config.unit)):
            return reading.resolution * factor
        return self.inputs.gate.flat_line.resolution

    @property
    def sensitivity(self) -> float | None:
        """Return the signal per unit of level at the latest calibration, if that still holds."""
        return self.model.drift.calibrations[-1].sensitivity if self.model.calibrated else None

    @property
    def response_time(self) -> float:
        """Return the seconds that the probe takes to follow a step, as measured or else as the owner said."""
        return usual_response_time(self.logbook.log, self.config.response_time)

    def model_time(self) -> float:
        """Return now, or the latest record's time if the clock is behind it, so that no calibration is skipped."""
        return max(time.time(), self.logbook.latest)

    @callback
    def async_listen(self, topic: Topic, listener: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call `listener` on a topic, until the result is called."""
        self._listeners[topic].append(listener)
        return partial(self._listeners[topic].remove, listener)

    @callback
    def async_notify(self, topic: Topic) -> None:
        """Tell a topic's listeners."""
        for listener in self._listeners[topic]:
            listener()

    @callback
    def async_update(self) -> None:
        """Work out the present value. Never refits."""
        self._updated_at, now = self.hass.loop.time(), time.time()
        signal = self.inputs.signal(now)
        water = self._water(now, signal)
        if self.position.phase is not Phase.IN_TANK:
            self._follow_position(signal, water)
        self._back_at = self.inputs.gate.flat_line.count if self._back_at is None else self._back_at
        before, self.live, self.doubtful = self.live, self._assess(now, signal, water), water.doubtful
        jumped = self.inputs.jumped
        if signal.value is None or self.live.status is Status.OUT_OF_RANGE or SIGNAL in jumped:
            self._back_at = None
        self._log_loss(signal.status)
        concerns = (self.position.as_stored(), jumped, self.live.status is Status.DISAGREEMENT)
        changed, self._concerns = concerns != self._concerns, concerns
        if changed or before.status is not self.live.status:
            self.store.async_save_soon()
        else:
            self.store.async_save_soon(SAVE_EVIDENCE_EVERY)
        self.async_notify(Topic.READING)
        if changed:
            self.async_notify(Topic.PLAN)

    @callback
    def async_check(self) -> bool:
        """Notice what time alone brings, such as a silent source, and return whether the probe was quiet."""
        if quiet := self.hass.loop.time() - self._updated_at > QUIET_BEFORE_CHECK:
            self.async_update()
        return quiet

    @callback
    def async_set_plan(self, plan: Plan) -> None:
        """Take the planner's latest word."""
        moved, self.plan = plan.margin != self.plan.margin, plan
        self.due = plan.is_due(time.time())
        if moved:
            self.async_update()
        self.async_notify(Topic.PLAN)

    @callback
    def async_trust(self) -> None:
        """Take the owner's word that each input which jumped is right."""
        self.inputs.accept(time.time())
        self.async_update()

    def _level(self, raw: float | None, conditions: Conditions) -> float | None:
        estimate = None if raw is None else self.model.read(self.model_time(), raw, conditions)
        return estimate and estimate.value

    def _water(self, now: float, signal: Signal) -> Water:
        away = self.position.phase in _WITHHELD or not self.inputs.flowing(now)
        water = self.inputs.water(now, away=away)
        if signal.value is None or signal.status or away or CONF_TEMPERATURE not in self.inputs.gates:
            return water

        def level(raw: float, temperature: float) -> float | None:
            return self._level(raw, replace(water.conditions, temperature=temperature))

        confirmed = self.inputs.confirm_temperature(now, signal.value, level, self.quantity.limits.scale)
        return self.inputs.water(now, away=away) if confirmed else water

    def _follow_position(self, signal: Signal, water: Water) -> None:
        level, before = (self._level(raw, water.conditions) for raw in (signal.value, self.position.tank_signal))
        seen = Sighting(level, before, water.errors.signal / abs(self.sensitivity or math.inf))
        self.position.observe(self._updated_at, seen, self.quantity, self.response_time, new=signal.new)
        if self.inputs.gate.jumps.doubted is None:
            self.inputs.gate.jumps = Jumps()

    def _assess(self, now: float, signal: Signal, water: Water) -> Live:
        if self.logbook.trouble:
            return Live(Status.STORAGE_ERROR)
        if (raw := signal.value) is None:
            return Live(signal.status or Status.INVALID, conditions=water.conditions)
        live = partial(Live, raw=raw, conditions=water.conditions, serial=self.evidence.serial)
        if withheld := self._withheld(now, signal):
            return live(withheld)
        estimate = self.model.read(self.model_time(), raw, water.conditions, water.errors)
        limits = self.quantity.limits
        if self._is_frozen(estimate):
            return Live(Status.FROZEN, conditions=water.conditions)
        in_tank = self.position.phase is Phase.IN_TANK
        if estimate is None:
            status = Status.TEMPERATURE_UNAVAILABLE if self.model.calibrated else Status.UNCALIBRATED
            return live(status, in_tank=in_tank)
        if not limits.plausible[0] <= estimate.value <= limits.plausible[1]:
            return live(Status.OUT_OF_RANGE, in_tank=in_tank)
        if in_tank and self._has_jumped(now, signal, estimate.value):
            return live(Status.JUMPED)
        self.evidence.serial += signal.new and not self.inputs.gate.jumps.surging
        if self.plan.margin:
            estimate = widened(estimate, self.plan.margin.std(estimate.value))
        status = self._doubt(now, estimate, water) or self._caveat(water) or signal.status or Status.OK
        return Live(status, raw, water.conditions, estimate, self.position.phase is Phase.IN_TANK, self.evidence.serial)

    def _withheld(self, now: float, signal: Signal) -> Status | None:
        if status := _WITHHELD.get(self.position.phase):
            return status
        if signal.status is Status.WARMING_UP:
            return Status.WARMING_UP
        return None if self.inputs.flowing(now) else Status.NO_FLOW

    def _is_frozen(self, estimate: Estimate | None) -> bool:
        limits, flat_line = self.quantity.limits, self.inputs.gate.flat_line
        if estimate is None or limits.still_below is None:
            return flat_line.frozen
        # A signal at the floor of its converter has no noise.
        return estimate.value >= limits.still_below and flat_line.stuck(self._fine_step, wary=self.unwatched)

    def _has_yet_to_move(self, level: float) -> bool:
        """Return whether an outage has ended in just one value. The logger may have come back hung on it."""
        flat_line, still_below = self.inputs.gate.flat_line, self.quantity.limits.still_below
        if not self.unwatched or flat_line.count != self._back_at or still_below is None:
            return False
        return level >= still_below and flat_line.restless(self._fine_step)

    @property
    def _fine_step(self) -> float:
        return FINE_STEP * self.quantity.limits.scale * abs(self.sensitivity or 0.0)

    def _has_jumped(self, now: float, signal: Signal, level: float) -> bool:
        gate = self.inputs.gate
        if gate.jumps.trusted is not None and gate.jumps.trusted_at < self.logbook.latest <= now:
            # A calibration has said anew what the signal means.
            gate.jumps = Jumps()
        if signal.value is not None and (signal.new or gate.jumps.trusted is None):
            gain, strict = 1 / (self.sensitivity or math.inf), gate.flat_line.known
            unusual = strict and level > self.quantity.limits.usual_top
            gate.jumps.add(now, signal.value, self._pace, gain=gain, strict=strict, unusual=unusual)
        if gate.jumps.doubted is None:
            return False
        if self._pace.falls_are_real and not gate.jumps.unproven and could_be_standard(level, self.quantity):
            # A probe that has been lifted out reads like the best of water, and goes on doing so.
            self.position.suspect(self._updated_at, gate.jumps.trail)
            gate.jumps = Jumps()
            return False
        return True

    def _doubt(self, now: float, estimate: Estimate, water: Water) -> Status | None:
        """Return why a value cannot be acted on."""
        limits = self.quantity.limits
        disputed = self.evidence.disputes(now, estimate.value, limits.near, self.logbook.latest)
        if self.position.phase is Phase.UNCONFIRMED:
            return Status.CHECK_POSITION
        if self.logbook.latest > now + CLOCK_SLACK:
            return Status.CLOCK_BEHIND
        if disputed or self.model.disputed:
            return Status.DISAGREEMENT
        if CONF_TEMPERATURE in water.doubtful:
            return Status.TEMPERATURE_DOUBTFUL
        return Status.UNCERTAIN if too_uncertain(estimate, limits) or self._has_yet_to_move(estimate.value) else None

    def _caveat(self, water: Water) -> Status | None:
        """Return what else the owner should know of a value."""
        missed = len(self.quantity.outputs) > 1 or CONF_TEMPERATURE in self.inputs.gates
        if water.conditions.temperature is None and missed:
            return Status.NO_TEMPERATURE
        if CONF_SALINITY in water.doubtful:
            return Status.SALINITY_DOUBTFUL
        return Status.PRESSURE_DOUBTFUL if CONF_PRESSURE in water.doubtful else None

    def _log_loss(self, status: Status | None) -> None:
        # The coordinator speaks for a whole logger that is offline.
        if status is not Status.OFFLINE and (lost := status is Status.MISSING) != self._lost:
            self._lost = lost
            LOGGER.info("The signal of %s is %s", self.name, "unavailable" if lost else "back")
