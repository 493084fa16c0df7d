"""One schedule for all probes of all entries, because the budget is the owner's time."""

import asyncio
import time
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import probatio
from homeassistant.core import HomeAssistant

from ..const import DAY, HOUR, MINUTE
from ..engine.probe_model import ProbeModel
from ..engine.schedule.budget import Rule, ScheduleSettings, allocate, due, uncertainty
from ..engine.schedule.departure import Findings
from ..engine.schedule.watch import watched_due
from ..hindsight.publisher import Publisher
from ..probes.plan import RULE_UNCALIBRATED, Plan
from ..probes.probe import Probe
from ..storage.format import LATEST_TIME
from ..storage.state import StateStore
from .settings import Settings
from .watcher import Watcher

# A due date stays put until the schedule has moved it by an hour and by this share of the interval.
STEADY_SHARE: Final = 0.02
# For this long after a calibration, the owner is told that it was the water that changed.
WATER_NEWS: Final = 3 * DAY

_NUMBER = probatio.Any(float, int)
_STORED_PLAN: Final = probatio.Schema(
    {
        "rate": probatio.All(_NUMBER, probatio.Range(min=1e-12, max=1)),
        "budget": [_NUMBER],
        "due": probatio.Any(None, probatio.All(_NUMBER, probatio.Range(min=-LATEST_TIME, max=LATEST_TIME))),
        "basis": int,
    },
    required=True,
)


@dataclass(frozen=True, slots=True)
class _Member:
    """A snapshot of a probe, safe to use off the event loop."""

    model: ProbeModel
    time: float
    reachable: bool
    remembered: Mapping[str, Any]
    settings: ScheduleSettings
    # None if the owner has turned the watch off.
    findings: Findings | None


class Planner:
    """Runs Algorithm 1, and turns its rates into due dates."""

    def __init__(self, hass: HomeAssistant, store: StateStore, publisher: Callable[[str], Publisher]) -> None:
        self._hass = hass
        self._store = store
        self._plans = store.section("plans", _STORED_PLAN)
        self._watcher = Watcher(publisher)
        self._lock = asyncio.Lock()

    async def async_plan(self, probes: Collection[Probe], options: Settings, *, step: bool = False) -> None:
        """Give the probes their plans. With `step`, first share the budget out among them once more."""
        async with self._lock:
            settings = options.schedule
            # Only a budget that still holds has rates worth keeping.
            budget = [settings.initial_interval, settings.longest_interval, settings.learning_rate]
            members = {
                probe.id: _Member(
                    probe.model,
                    probe.model_time(),
                    probe.live.connected and probe.enabled,
                    stored if (stored := self._plans.get(probe.id)) and stored["budget"] == budget else {},
                    options.schedule_of(probe.quantity),
                    await self._watcher.async_findings(probe, options.schedule_of(probe.quantity)),
                )
                for probe in probes
                if not probe.logbook.trouble
            }
            planned = await self._hass.async_add_executor_job(_plan, members, settings, time.time(), step)
            for probe in probes:
                if probe.id in planned:
                    rate, basis, plan = planned[probe.id]
                    # A doubt ends when the reading returns, so its date is no promise.
                    promised = None if plan.departure else plan.due_at
                    stored = {"rate": rate, "budget": budget, "due": promised, "basis": basis}
                    self._plans[probe.id] = stored
                    self._store.async_save_soon()
                    probe.async_set_plan(plan)


def _plan(
    members: Mapping[str, _Member], settings: ScheduleSettings, now: float, step: bool
) -> dict[str, tuple[float, int, Plan]]:
    rates = {key: member.remembered.get("rate", 1 / settings.initial_interval) for key, member in members.items()}
    if step:
        # A probe that cannot be calibrated now must not draw the budget to itself as its forecast fades.
        uncertainties = {
            key: uncertainty(member.model.drift, member.time, member.settings) if member.reachable else None
            for key, member in members.items()
        }
        rates = allocate(rates, uncertainties, settings)
    planned = {}
    for key, member in members.items():
        basis = zlib.crc32(
            repr((member.model.drift.calibrations[-3:], member.settings, member.findings is None)).encode()
        )
        promised = member.remembered.get("due") if member.remembered.get("basis") == basis else None
        planned[key] = (float(rates[key]), basis, _plan_of(member, rates[key], now, promised))
    return planned


def _plan_of(member: _Member, rate: float, now: float, promised: float | None) -> Plan:
    model, settings, findings = member.model, member.settings, member.findings
    if not model.calibrated or (last := model.last_calibration) is None:
        return Plan(rule=RULE_UNCALIBRATED)
    planned = watched_due(model.drift, rate, settings, findings.look) if findings else due(model.drift, rate, settings)
    due_at, rule = planned.time, planned.rule
    if last > now + HOUR and due_at > now + settings.longest_interval:
        # A calibration stamped by a clock that ran ahead must not put the next one off for years.
        due_at, rule = now + settings.longest_interval, Rule.LONGEST_INTERVAL
        promised = promised if promised is not None and promised <= due_at else None
        due_at = due_at if promised is None else promised
    elif promised is not None and promised > last and rule is not Rule.WATCH:
        # A probe that has come due stays due, or its reminder would come and go.
        steady = abs(due_at - promised) < max(HOUR, STEADY_SHARE * (due_at - last))
        due_at = promised if steady or promised <= now else due_at
    trajectory = model.drift.coefficients(np.array([member.time]), "online")
    return Plan(
        due_at=float(due_at // MINUTE * MINUTE),
        rule=rule.value,
        tolerance_unreachable=bool(planned.tolerance_unreachable),
        interval=float(max(due_at - min(last, now), 0.0)),
        baseline=float(trajectory.baseline[0]),
        sensitivity=float(trajectory.sensitivity[0]),
        health=model.health(member.time),
        departure=findings.departure if findings else None,
        margin=findings.margin if findings else None,
        water_changed=findings.water_changed if findings and now < last + WATER_NEWS else None,
    )
