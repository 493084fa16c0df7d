"""Passes a probe's signal and conditions through their gates."""

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import CALLBACK_TYPE, Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event

from ..const import MINUTE
from ..coordinator import SourceCoordinator, reported_at
from ..engine.inputs.freshness import Habits
from ..engine.inputs.gate import CONDITIONS, Known
from ..engine.inputs.validity import is_sentinel
from ..engine.probe_model import InputErrors
from ..engine.records import Conditions
from ..loggers import Fault, Reading
from .conditions import Surroundings
from .config import CONF_PRESSURE, CONF_SALINITY, CONF_TEMPERATURE, ConditionSource, ProbeConfig
from .evidence import Evidence
from .status import Status
from .units import signal_factor

SIGNAL: Final = "signal"
# A probe feels a change of temperature within this time, and then shows at least this share of its scale.
CONFIRM_WITHIN: Final = 3 * MINUTE
LEAST_EFFECT: Final = 0.02
# How much of that effect may be missing or in excess.
EFFECT_SLACK: Final = 0.35

_FAULTS: Final = {Fault.MISSING: Status.MISSING, Fault.INVALID: Status.INVALID, Fault.STALE: Status.STALE}
_NOT_KNOWN: Final = Known(None)


class Signal(NamedTuple):
    """A probe's signal in the unit of its calibrations, and what is wrong with it or special about it."""

    value: float | None
    status: Status | None = None
    new: bool = False


class Water(NamedTuple):
    """The conditions to work with, the errors of all inputs, and the names of the conditions that are in doubt."""

    conditions: Conditions
    errors: InputErrors
    doubtful: tuple[str, ...]


class Inputs:
    """Lives as long as its probe's settings do. Times are POSIX seconds."""

    def __init__(self, hass: HomeAssistant, config: ProbeConfig, source: SourceCoordinator, evidence: Evidence) -> None:
        self._hass = hass
        self._config = config
        self._source = source
        self.surroundings = Surroundings(hass, config, source.reading)
        sensors = {name: each for name, each in config.sources.items() if each.measured}
        self.gates = evidence.gates(
            {SIGNAL: f"{self._lasting_name(config.channel)} {config.unit}"}
            | {name: self._wiring(each) for name, each in sensors.items()}
        )
        self.gate = self.gates[SIGNAL]
        self._sensors = tuple(sensors)
        self._usual = {name: Known(self.surroundings.stand_ins.now(name)) for name in config.sources}
        self._assumed = frozenset(name for name, known in self._usual.items() if known.value is not None) - {*sensors}
        self._habits = Habits(config.sleeps_for, config.warm_up)
        # The signal when the temperature was last trusted, and when it was last measured.
        self._signals_before: tuple[float, float] | None = None
        # The time of the latest signal that was held against a doubted temperature.
        self._compared_at = 0.0
        # The latest result and what it was made of, which seldom changes from one signal to the next.
        self._water: tuple[object, Water] | None = None

    @property
    def silence_allowed(self) -> float:
        """Return the seconds for which the source may rightly give nothing."""
        return self.gate.freshness.longest_sleep(self._habits) + self._habits.warm_up

    @property
    def warm(self) -> bool:
        """Return whether the latest signal was measured after the source's warm-up."""
        return self.gate.freshness.is_warm(self._habits)

    @property
    def jumped(self) -> list[str]:
        """Return the inputs that have made a change that water cannot make."""
        return [name for name, gate in self.gates.items() if gate.jumps.doubted is not None]

    @callback
    def async_watch(self, action: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call `action` when the pump switches or a sensor returns, which may be asleep again before the next look."""
        pump = self._config.pump

        @callback
        def on_change(event: Event[EventStateChangedData]) -> None:
            old = event.data["old_state"]
            if event.data["entity_id"] == pump or old is None or old.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
                action()

        entity_ids = (pump, *(self._config.sources[name].entity_id for name in self._sensors))
        return async_track_state_change_event(self._hass, list(filter(None, entity_ids)), on_change)

    def accept(self, now: float) -> None:
        """Take the owner's word that every input is right."""
        for gate in self.gates.values():
            if gate.jumps.doubted is not None:
                gate.jumps.accept(now, gate.jumps.doubted)

    def converted(self, reading: Reading | None) -> float | Status:
        """Return a reading in the unit of the calibrations, or why it is no signal."""
        if reading is None:
            return Status.OFFLINE
        if reading.value is None:
            return _FAULTS[reading.fault or Fault.INVALID]
        if is_sentinel(reading.value):
            return Status.INVALID
        factor = signal_factor(reading.unit, self._config.unit)
        return Status.UNIT_CHANGED if factor is None else reading.value * factor

    def signal(self, now: float) -> Signal:
        """Look at the signal."""
        config, gate, freshness = self._config, self.gate, self.gate.freshness
        value = self.converted(self._source.reading(config.channel))
        if isinstance(value, Status):
            gate.add(now, None, now)
            asleep = value in (Status.OFFLINE, Status.MISSING) and freshness.may_be_asleep(now, self._habits)
            return Signal(freshness.value, Status.ASLEEP) if asleep else Signal(None, value)
        new = gate.add(now, value, self._source.reported_at(config.channel), self._habits)
        if freshness.age(now) > max(config.stale_after, self.silence_allowed):
            return Signal(None, Status.STALE)
        return Signal(value, None if freshness.is_warm(self._habits) else Status.WARMING_UP, new)

    def flowing(self, now: float) -> bool:
        """Return whether the pump, if there is one, runs. Water that stood still needs the warm-up to clear."""
        if (pump := self._config.pump) is None:
            return True
        state = self._hass.states.get(pump)
        if state is None or state.state != STATE_ON:
            return False
        return self.gate.freshness.measured >= state.last_changed_timestamp + self._config.warm_up

    def water(self, now: float, *, away: bool) -> Water:
        """Look at the conditions. The probe, and perhaps its thermometer, may be `away` from the water."""
        known, assumed = self._usual, self._assumed
        if self._sensors:
            known = dict(known)
        for name in self._sensors:
            source, value = self._config.sources[name], self.surroundings.measure(name)
            reported = (
                self._source.reported_at(source.channel)
                if source.channel
                else reported_at(self._hass, source.entity_id or "")
            )
            gate, condition = self.gates[name], CONDITIONS[name]
            known[name] = gate.judge(now, value, reported, condition, sleep=self._habits.sleep, away=away)
            if known[name].value is None and (usual := self._usual[name].value) is not None and not condition.vital:
                known[name], assumed = known[name]._replace(value=usual), assumed | {name}
        basis = (known, assumed, self.gate.flat_line.noise)
        if self._water is None or self._water[0] != basis:
            self._water = basis, self._summed_up(*basis)
        return self._water[1]

    def _summed_up(self, known: Mapping[str, Known], assumed: frozenset[str], noise: float) -> Water:
        temperature = known[CONF_TEMPERATURE]
        pressure, salinity = known.get(CONF_PRESSURE, _NOT_KNOWN), known.get(CONF_SALINITY, _NOT_KNOWN)
        return Water(
            Conditions(temperature.value, pressure.value, salinity.value, assumed),
            InputErrors(noise, temperature.std, pressure.std, salinity.std),
            tuple(name for name in self._sensors if known[name].doubtful and known[name].value is not None),
        )

    def confirm_temperature(
        self, now: float, signal: float, level: Callable[[float, float], float | None], scale: float
    ) -> bool:
        """Believe a sudden change of temperature that the probe has felt too, and return whether there was one.

        One that it should have felt and has not, as when a thermometer falls out of the tank, stays in doubt.
        `level` gives the level that a signal stands for at a temperature.
        """
        if (gate := self.gates.get(CONF_TEMPERATURE)) is None or (old := gate.jumps.trusted) is None:
            return False
        jumps, earlier = gate.jumps, self._signals_before
        if (new := jumps.doubted) is None:
            self._signals_before = (signal, signal if earlier is None or jumps.trusted_at >= now - 1 else earlier[1])
            return False
        if self._compared_at > jumps.doubted_at + CONFIRM_WITHIN or CONDITIONS[CONF_TEMPERATURE].pace.is_code(new, old):
            return False
        self._compared_at = self.gate.freshness.measured
        for before in earlier or ():
            was, unfelt, found = level(before, old), level(before, new), level(signal, new)
            if was is None or unfelt is None or found is None or (effect := abs(unfelt - was)) < LEAST_EFFECT * scale:
                continue
            if abs(found - was) < EFFECT_SLACK * min(effect, abs(found - unfelt)):
                jumps.accept(now, new)
                return True
            jumps.refuted = abs(found - unfelt) < EFFECT_SLACK * effect
        return False

    def _wiring(self, source: ConditionSource) -> str:
        """Return what a condition's values depend on besides the water."""
        height = source.sea_level and self._hass.config.elevation
        return f"{self._lasting_name(source.channel or source.entity_id or '')} {source.unit} {height}"

    def _lasting_name(self, channel: str) -> str:
        """Return what a sensor is known by even after the owner has renamed it."""
        registered = er.async_get(self._hass).async_get(channel)
        return registered.id if registered else channel
