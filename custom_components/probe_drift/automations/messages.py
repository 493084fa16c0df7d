"""What an owner is told about an alarm."""

import time
from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from homeassistant.core import HomeAssistant

from ..const import MINUTE, Z_95
from ..helpers import translate
from ..probes.alarm import Alarm
from ..probes.alarm_state import AlarmState
from ..probes.status import Status
from .aerators import Found, reachable


class News(StrEnum):
    """What a message is about: the `event` that an automation's extra actions get."""

    LOW = "low"
    SILENT = "silent"
    RECOVERED = "recovered"
    TEST = "test"

    @property
    def alarming(self) -> bool:
        """Return whether aerators are to run."""
        return self in (News.LOW, News.SILENT)


class Situation(NamedTuple):
    """What there is to tell of. `alarm` is None while the probe is not running."""

    name: str
    state: AlarmState
    alarm: Alarm | None
    aerators: Sequence[str]
    found: Mapping[str, Found]


def compose(hass: HomeAssistant, news: News, situation: Situation) -> tuple[str, str]:
    """Return a title and a message."""
    say = partial(_say, hass)
    name, state, alarm = situation[:3]
    sentences = [say("alarm_is_a_test")] if news is News.TEST else []
    if alarm and news is not News.SILENT and (value := _value(alarm)):
        sentences.append(say("alarm_reads", name=name, value=value))
    else:
        if news is not News.LOW and state.lost_at is not None:
            minutes = (time.time() - state.lost_at) / MINUTE
            sentences.append(say("alarm_no_value", name=name, minutes=f"{minutes:.0f}"))
        if state.low:
            sentences.append(say("alarm_was_low", name=name))
    if alarm is None:
        sentences.append(say("alarm_not_running"))
    elif (status := alarm.probe.live.status) is not Status.OK:
        sentences.append(say("alarm_status", status=translate(hass, "entity", f"sensor.status.state.{status}")))
        if status is Status.STALE and hass.states.get(alarm.probe.config.channel):
            sentences.append(say("alarm_force_update"))
    if aeration := _aeration(hass, news, situation):
        sentences.append(say(aeration))
    return say(f"alarm_{news}", name=name), " ".join(sentences)


def _say(hass: HomeAssistant, key: str, **placeholders: str) -> str:
    return translate(hass, "common", key, placeholders)


def _value(alarm: Alarm) -> str | None:
    if (reading := alarm.reading(alarm.probe.live.estimate)) is None:
        return None
    outputs = alarm.probe.quantity.outputs
    output = next((each for each in outputs if each.unit == alarm.unit), outputs[0])
    numbers = (reading[0], Z_95 * reading[1]) if alarm.cautious else reading[:1]
    return f"{' ± '.join(f'{number:.{output.digits}f}' for number in numbers)} {output.unit or ''}".strip()


def _aeration(hass: HomeAssistant, news: News, situation: Situation) -> str | None:
    if not all(reachable(hass, aerator) for aerator in situation.aerators):
        return "alarm_aerator_unreachable"
    if situation.aerators and news.alarming:
        return "alarm_aerating"
    if news is News.RECOVERED and any(
        situation.found.get(each) is not Found.SWITCHED_ON for each in situation.aerators
    ):
        return "alarm_aeration_stays"
    return None
