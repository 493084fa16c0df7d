"""One running probe: turns its source's readings into a value and a status."""

import time
from enum import Enum, auto
from functools import partial
from typing import Final

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, HOUR, LOGGER
from ..coordinator import ProbeDriftConfigEntry
from ..engine.inputs.validity import FrozenWatch, is_sentinel, plausible
from ..engine.probe_model import Estimate, ProbeModel
from ..engine.quantities import QUANTITIES
from ..engine.quantity import Quantity
from ..engine.records import Conditions
from ..loggers import Fault, Reading
from ..storage.logbook import Logbook
from ..storage.state import StateStore
from .conditions import Surroundings
from .config import ProbeConfig
from .excursion import STORED, Excursion, Phase
from .plan import Plan
from .status import Live, Status
from .units import signal_factor

# Records this far ahead of the clock mean that the clock is wrong now, or was then.
CLOCK_SLACK: Final = HOUR
QUIET_BEFORE_CHECK: Final = 45.0

_FAULTS: Final = {Fault.MISSING: Status.MISSING, Fault.INVALID: Status.INVALID, Fault.STALE: Status.STALE}
_WITHHELD: Final = {
    Phase.OUT: Status.CALIBRATING,
    Phase.RETURNING: Status.SETTLING,
    Phase.INTERRUPTED: Status.SETTLING,
}


class Topic(Enum):
    """What a listener wants to hear of."""

    # `live` was worked out again, as at every poll.
    READING = auto()
    # `plan`, `due` or the doubt about the probe's position changed.
    PLAN = auto()
    # The log changed, and the model with it.
    LOG = auto()
    # The calibration in progress moved on, or took a sample.
    RUN = auto()
    # An alarm, or its level, changed.
    ALARM = auto()


class Probe:
    """Lives from an entry's set-up to its unloading. Its logbook and its excursion last longer."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ProbeDriftConfigEntry,
        subentry: ConfigSubentry,
        logbook: Logbook,
        excursion: Excursion,
        store: StateStore,
    ) -> None:
        self.hass = hass
        self.entry = entry
        self.id = subentry.subentry_id
        self.config = ProbeConfig.from_data(subentry.data)
        self.source = entry.runtime_data
        self.surroundings = Surroundings(hass, self.config, self.source.reading)
        self.logbook = logbook
        self.excursion = excursion
        self.live = Live(Status.OFFLINE)
        self.plan = Plan()
        self.due = False
        self._subentry = subentry
        self.store = store
        self._positions = store.section("excursions", STORED)
        self._frozen = FrozenWatch()
        self._listeners: dict[Topic, list[CALLBACK_TYPE]] = {topic: [] for topic in Topic}
        self._updated_at = 0.0
        self._lost = False
        self._readings = 0
        self._mark: tuple[float, float] | None = None

    @property
    def model(self) -> ProbeModel:
        """Return the model fitted to the probe's log."""
        return self.logbook.model

    @property
    def quantity(self) -> Quantity:
        """Return what the probe measures."""
        return QUANTITIES[self.logbook.settings.quantity]

    @property
    def silence_allowed(self) -> float:
        """Return the seconds for which its source may rightly give nothing, as a logger that sleeps does."""
        return 0.0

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
        return self._frozen.resolution

    def model_time(self) -> float:
        """Return now, or the latest record's time if the clock is behind it, so that no calibration is skipped."""
        return max(time.time(), self.logbook.latest)

    def signal(self, reading: Reading | None) -> float | Status:
        """Return a reading in the unit of the calibrations, or why it is no signal."""
        if reading is None:
            return Status.OFFLINE
        if reading.value is None:
            return _FAULTS[reading.fault or Fault.INVALID]
        if is_sentinel(reading.value):
            return Status.INVALID
        factor = signal_factor(reading.unit, self.config.unit)
        return Status.UNIT_CHANGED if factor is None else reading.value * factor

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
        self._updated_at = now = self.hass.loop.time()
        signal = self.signal(self.source.reading(self.config.channel, self.config.stale_after))
        conditions = self.surroundings.read()
        if self.excursion.phase is not Phase.IN_TANK or self.id in self._positions:
            self._follow_excursion(now, None if isinstance(signal, Status) else signal, conditions)
        self.live = self._assess(now, signal, conditions)
        self._log_loss(signal)
        self.async_notify(Topic.READING)

    @callback
    def async_check(self) -> None:
        """Notice what time alone brings: a silent source, a forgotten wizard."""
        if self.hass.loop.time() - self._updated_at > QUIET_BEFORE_CHECK:
            self.async_update()

    @callback
    def async_set_plan(self, plan: Plan) -> None:
        """Take the planner's latest word."""
        self.plan = plan
        self.due = plan.is_due(time.time())
        self.async_notify(Topic.PLAN)

    async def async_take_out(self, owner: str, *, measuring: bool = False) -> None:
        """Withhold the value for a wizard. Returns once a restart would withhold it too."""
        self.excursion.take_out(self.hass.loop.time(), owner, self.live.raw, measuring=measuring)
        self.async_update()
        await self.store.async_save()

    @callback
    def async_put_back(self) -> None:
        """Take the owner's word that the probe is in the tank."""
        self.excursion.put_back(self.hass.loop.time())
        self.async_update()

    def _follow_excursion(self, now: float, signal: float | None, conditions: Conditions) -> None:
        def percent(raw: float) -> float | None:
            oxygen = self.model.read(self.model_time(), raw, conditions)
            return oxygen and oxygen.value

        self.excursion.observe(now, signal, percent, self.config.response_time)
        if (stored := self.excursion.as_stored()) == self._positions.get(self.id):
            return
        if stored is None:
            del self._positions[self.id]
        else:
            self._positions[self.id] = stored
        self.store.async_save_soon()
        self.async_notify(Topic.PLAN)

    def _assess(self, now: float, signal: float | Status, conditions: Conditions) -> Live:
        if self.logbook.trouble:
            return Live(Status.STORAGE_ERROR)
        if isinstance(signal, Status):
            return Live(signal)
        if (withheld := _WITHHELD.get(self.excursion.phase)) is not None:
            return Live(withheld, signal, conditions)
        oxygen = self.model.read(self.model_time(), signal, conditions)
        if self._frozen.add(now, signal, saturation=oxygen and oxygen.value):
            return Live(Status.FROZEN)
        in_tank = self.excursion.phase is Phase.IN_TANK
        if oxygen is None:
            status = Status.TEMPERATURE_UNAVAILABLE if self.model.calibrated else Status.UNCALIBRATED
            return Live(status, signal, conditions, in_tank=in_tank)
        if not plausible(oxygen.value):
            return Live(Status.OUT_OF_RANGE, signal, conditions, in_tank=in_tank)
        return Live(self._caveat(oxygen), signal, conditions, oxygen, in_tank, self._count(signal))

    def _count(self, signal: float) -> int:
        source = self.hass.states.get(self.config.channel)
        mark = (signal, source.last_reported_timestamp if source else id(self.source.data))
        self._readings += mark != self._mark
        self._mark = mark
        return self._readings

    def _caveat(self, oxygen: Estimate) -> Status:
        if self.excursion.phase is Phase.UNCONFIRMED:
            return Status.CHECK_POSITION
        if self.logbook.latest > time.time() + CLOCK_SLACK:
            return Status.CLOCK_BEHIND
        if oxygen.concentration is None:
            return Status.NO_TEMPERATURE
        return Status.OK

    def _log_loss(self, signal: float | Status) -> None:
        # The coordinator speaks for a whole logger that is offline.
        if signal is not Status.OFFLINE and (lost := signal is Status.MISSING) != self._lost:
            self._lost = lost
            LOGGER.info("The signal of %s is %s", self.name, "unavailable" if lost else "back")
