"""Does the work of one low-oxygen automation, and remembers across restarts what it has told and switched."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Final, NamedTuple, Self

from homeassistant.components import persistent_notification
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

from ..const import HOUR, LOGGER, MINUTE
from ..helpers import as_text
from ..probes.alarm import EVENT_ALARM, STORED_STATE, Alarm, ProbeAlarm, stored_state
from ..probes.alarm_state import AlarmState, Observation, Rule
from ..storage.state import StateStore
from .aerators import Found, reachable, to_start, to_stop
from .messages import News, Situation, compose

# Less than a round, so that a phone or plug that hangs is never called twice at once.
CALL_TIMEOUT: Final = 45.0
ROUND: Final = MINUTE
# How long after an alarm a message or a switching-off is still tried.
TIDYING_UP: Final = HOUR


class OwnLevels(NamedTuple):
    """An automation's own rule, in place of its probe's alarm."""

    rule: Rule
    unit: str
    cautious: bool


class Orders(NamedTuple):
    """An automation's inputs. `probe_id` is None if there is no such probe."""

    probe_id: str | None
    name: str
    own: OwnLevels | None
    phones: Sequence[str]
    aerators: Sequence[str]
    repeat_after: float
    test: bool
    context: Context


@dataclass(slots=True)
class Memory:
    """What an automation must not forget. It is empty again once an alarm has been seen through."""

    # Of its own levels, or of a probe that is not running.
    state: AlarmState = field(default_factory=AlarmState)
    told: News | None = None
    told_at: float = 0.0
    # The phones that the latest news has yet to reach.
    owed: list[str] = field(default_factory=list)
    found: dict[str, Found] = field(default_factory=dict)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        """Read what `asdict` gave."""
        return cls(
            AlarmState(**STORED_STATE(stored["state"])),
            stored["told"] and News(stored["told"]),
            float(stored["told_at"]),
            [str(phone) for phone in stored["owed"]],
            {aerator: Found(how) for aerator, how in stored["found"].items()},
        )

    @property
    def alarming(self) -> bool:
        """Return whether the owner has been told of an alarm, and not yet of its end."""
        return self.told is not None and self.told.alarming


class Responder:
    """Acts only when its automation runs, so that turning that off stops it. It asks to be run by an event."""

    def __init__(self, hass: HomeAssistant, store: StateStore, automation: str) -> None:
        self._hass, self._store, self._automation = hass, store, automation
        self._section = store.section("automations", Memory.from_stored)
        self.memory = Memory.from_stored(self._section[automation]) if automation in self._section else Memory()
        self._own: tuple[OwnLevels, Alarm] | None = None
        self._calls: set[tuple[str | None, ...]] = set()
        self._next_round: CALLBACK_TYPE | None = None

    @callback
    def async_respond(self, orders: Orders, running: ProbeAlarm | None, others: Sequence[Responder]) -> dict[str, Any]:
        """Do what is due, waiting for no phone or plug. Return the news, if there is any."""
        memory, now = self.memory, time.time()
        alarm = self._async_follow(orders, running)
        situation = Situation(orders.name, alarm.state if alarm else memory.state, alarm, orders.aerators, memory.found)
        answer: dict[str, Any] = {"event": None}
        if news := self._news(orders, situation, now):
            memory.told, memory.told_at, memory.owed = news, now, list(orders.phones)
            title, message = compose(self._hass, news, situation)
            persistent_notification.async_create(self._hass, as_text(message), title, self._automation)
            answer = {"event": news.value, "title": title, "message": message}
        self._async_switch(orders, [other for other in others if other.memory.alarming])
        self._async_send(orders, situation)
        if not memory.alarming and (not (memory.owed or memory.found) or abs(now - memory.told_at) >= TIDYING_UP):
            self.memory = Memory(memory.state)
        self._async_save()
        self._async_plan_round()
        return answer

    @callback
    def _async_follow(self, orders: Orders, running: ProbeAlarm | None) -> Alarm | None:
        """Return the alarm to go by. While the probe is not running there is none, and the memory keeps the time."""
        memory, own = self.memory, orders.own
        if self._own and (running is None or (own, running.probe) != (self._own[0], self._own[1].probe)):
            self._own[1].async_stop()
            self._own = None
        if running is None:
            if own is None and orders.probe_id and memory.state.lost_at is None:
                memory.state = stored_state(self._store, orders.probe_id)
            memory.state.observe(time.time(), Observation(), own.rule if own else Rule())
            return None
        if own is None:
            memory.state = AlarmState()
            return running
        if self._own is None:
            alarm = Alarm(running.probe, memory.state, own.rule, own.unit, self._async_changed, cautious=own.cautious)
            self._own = own, alarm
            alarm.async_observe()
        return self._own[1]

    def _news(self, orders: Orders, situation: Situation, now: float) -> News | None:
        memory, state, alarm = self.memory, situation.state, situation.alarm
        if state.low or state.unwatched:
            # A doubted value that looks well, such as that of a probe in air, is no news of low oxygen.
            reading = alarm and alarm.reading(alarm.probe.live.estimate)
            reads_low = alarm and reading and reading[0] < max(alarm.rule.level, alarm.rule.recovery)
            news = News.LOW if state.low and (reads_low or not state.unwatched) else News.SILENT
            due = orders.test or news is not memory.told or abs(now - memory.told_at) >= orders.repeat_after
            return news if due else None
        if memory.alarming:
            return News.RECOVERED if state.lost_at is None and state.suspected_at is None else None
        return News.TEST if orders.test else None

    @callback
    def _async_switch(self, orders: Orders, other_alarms: Sequence[Responder]) -> None:
        found = self.memory.found

        def started(aerator: str) -> None:
            if found.get(aerator) is Found.OFF:
                found[aerator] = Found.SWITCHED_ON

        if self.memory.alarming:
            for aerator in to_start(self._hass, orders.aerators, found):
                self._async_call(orders, "homeassistant.turn_on", aerator, partial(started, aerator))
            return
        for aerator in to_stop(self._hass, found, [other.memory.found for other in other_alarms]):
            self._async_call(orders, "homeassistant.turn_off", aerator, partial(found.pop, aerator, None))

    @callback
    def _async_send(self, orders: Orders, situation: Situation) -> None:
        news, owed = self.memory.told, self.memory.owed
        owed[:] = [phone for phone in dict.fromkeys(owed) if phone in orders.phones]

        def sent(phone: str) -> None:
            if phone in owed:
                owed.remove(phone)

        for phone in [phone for phone in owed if reachable(self._hass, phone)]:
            assert news is not None
            title, message = compose(self._hass, news, situation)
            self._async_call(orders, "notify.send_message", phone, partial(sent, phone), title=title, message=message)

    @callback
    def _async_call(self, orders: Orders, action: str, entity_id: str, done: Callable[[], object], **data: str) -> None:
        """Call an action in the background, and then `done` if it worked. The next round tries a failed one again."""
        if (key := (action, entity_id, data.get("title"))) in self._calls:
            return
        self._calls.add(key)

        async def call() -> None:
            domain, name = action.split(".")
            try:
                async with asyncio.timeout(CALL_TIMEOUT):
                    await self._hass.services.async_call(
                        domain, name, {ATTR_ENTITY_ID: entity_id, **data}, blocking=True, context=orders.context
                    )
            # Other integrations raise what they like, and none may keep the next phone or aerator from its turn.
            except Exception as err:
                LOGGER.warning("%s failed for %s, and will be tried again: %r", action, entity_id, err)
            else:
                done()
                self._async_save()
            finally:
                self._calls.discard(key)

        self._hass.async_create_background_task(call(), f"probe_drift {action}")

    @callback
    def _async_plan_round(self) -> None:
        if self._next_round:
            self._next_round()
        job = HassJob(self._async_wake, cancel_on_shutdown=True)
        self._next_round = async_call_later(self._hass, ROUND, job) if self.memory.told else None

    @callback
    def _async_wake(self, _: object = None) -> None:
        self._hass.bus.async_fire(EVENT_ALARM, {ATTR_ENTITY_ID: self._automation})

    @callback
    def _async_changed(self, *, switched: bool) -> None:
        self._async_save()
        if switched:
            self._async_wake()

    @callback
    def _async_save(self) -> None:
        before = self._section.pop(self._automation, None)
        if self.memory != Memory():
            self._section[self._automation] = asdict(self.memory)
        if self._section.get(self._automation) != before:
            self._store.async_save_soon()
