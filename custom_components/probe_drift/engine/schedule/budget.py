"""When each probe is next due: Algorithm 1 shares the owner's time, and a tolerance moves the dates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..drift import DriftModel
from .scale import Scale

_DAY = 86400.0
# A budgeted calibration is put off until the forecast error has reached this share of the tolerance.
_WORTHWHILE = 0.75
# With fewer calibrations than this a probe is new: its forecast error is mostly the prior's.
_NEW = 3
# No date of ours comes sooner than these shares of the initial interval: in general, and for a new probe.
_SOONEST, _SOONEST_WHILE_NEW = 0.2, 0.5
# A limit that is out of reach never asks daily, however short the initial interval.
_SOONEST_IN_VAIN = 2 * _DAY
# Every forecast error includes one that no calibration removes, so shares in plain proportion would be too even.
_SHARPNESS = 1.7
# By chance alone, the logarithms of like probes' forecast errors have a standard deviation of up to about this.
_CHANCE_SPREAD = 0.28


class Measure(StrEnum):
    """The uncertainty by which Algorithm 1 shares the budget."""

    FORECAST = "forecast"
    PUBLISHED = "published"


class Rule(StrEnum):
    """What set a due date."""

    BUDGET = "budget"
    TOLERANCE = "tolerance"
    LONGEST_INTERVAL = "longest_interval"
    WATCH = "watch"


@dataclass(frozen=True, slots=True)
class ScheduleSettings:
    """The paper's T0 and Tmax in seconds, its α, and the 95 % error on `scale` to stay within (None for no limit)."""

    initial_interval: float = 14 * _DAY
    longest_interval: float = 60 * _DAY
    learning_rate: float = 0.1
    measure: Measure = Measure.FORECAST
    tolerance: float | None = 5.0
    scale: Scale = field(default_factory=Scale)

    def __post_init__(self) -> None:
        if not 0 < self.initial_interval <= self.longest_interval < math.inf:
            raise ValueError("The initial interval must be positive, and no longer than the longest interval")
        if not 0 <= self.learning_rate <= 1:
            raise ValueError(f"The learning rate must be from 0 to 1, not {self.learning_rate!r}")
        if self.tolerance is not None and not 0 < self.tolerance < math.inf:
            raise ValueError(f"The tolerance must be a positive number or None, not {self.tolerance!r}")
        object.__setattr__(self, "measure", Measure(self.measure))


class Due(NamedTuple):
    """When a probe is next due, in POSIX seconds, and why."""

    time: float
    rule: Rule
    # Calibrating at any sensible pace would not hold the tolerance, so the date does not try to.
    tolerance_unreachable: bool


def uncertainty(drift: DriftModel, time: float, settings: ScheduleSettings) -> float | None:
    """Return a probe's claim on the budget at `time`, or None if it should stand aside at the initial interval."""
    if math.isnan(drift.correct_now(time, 0.0)[0]):
        return None
    if settings.measure is Measure.PUBLISHED:
        # The paper's measure is made of relative errors, which mean nothing on a scale with no true zero.
        if not settings.scale.relative:
            return None
        _, baseline, sensitivity = drift.forecast(time - drift.calibrations[-1].time)
        # A baseline of exactly zero has no relative error, and is left out of the mean.
        errors = [error for error in (baseline, sensitivity) if math.isfinite(error)]
        return math.hypot(*errors) / math.sqrt(len(errors)) / len(drift.calibrations) ** 2
    if drift.sittings < _NEW:
        return None
    # Looking a fixed time past the calibration keeps dates still, and an overdue probe from taking ever more.
    return drift.forecast(settings.initial_interval)[0] / settings.scale.std(settings.tolerance)


def allocate(
    rates: Mapping[str, float], uncertainties: Mapping[str, float | None], settings: ScheduleSettings
) -> dict[str, float]:
    """Take one hourly step of Algorithm 1, and return the calibration rate, per second, of each probe.

    `rates` is the last step's result. A probe whose uncertainty is None stands aside at the initial interval.
    """
    even, least, alpha = 1 / settings.initial_interval, 1 / settings.longest_interval, settings.learning_rate
    result = dict.fromkeys(uncertainties, even)
    claims = {key: claim for key, claim in uncertainties.items() if claim is not None and 0 <= claim < math.inf}
    if alpha == 0:
        return result
    if settings.measure is Measure.FORECAST and len(claims) > 1:
        claims = _contrasted(claims)
    # Stored rates are read as shares of the spare budget, which mends the sum after probes or settings have changed.
    stored = {key: rates.get(key, even) for key in claims}
    previous = _shares({key: rate - least if least < rate < math.inf else 0.0 for key, rate in stored.items()})
    spare = len(claims) * (even - least)
    for key, share in _shares(claims).items():
        result[key] = least + spare * (alpha * share + (1 - alpha) * previous[key])
    return result


def due(drift: DriftModel, rate: float, settings: ScheduleSettings, *, put_off: bool = True, slack: float = 1) -> Due:
    """Return when a probe that `allocate` gave `rate` is next due.

    The budget's date stands if the forecast error is then between three quarters of the tolerance and all of it.
    Otherwise it moves to the nearer of those two moments, but to a later one only with `put_off`, and to an earlier
    one only for an error of `slack` times the tolerance.
    """
    if not drift.calibrations:
        raise ValueError("A probe that was never calibrated has no due date")
    if not 0 < rate < math.inf:
        raise ValueError(f"The rate must be a positive number per second, not {rate!r}")
    budget = min(1 / rate, settings.longest_interval)
    if settings.measure is Measure.FORECAST:
        # In a large fleet, one bad probe could claim enough to come due every few hours.
        budget = max(budget, _SOONEST * settings.initial_interval)
    interval, unreachable = budget, False
    if settings.tolerance is not None:
        interval, unreachable = _within_tolerance(drift, budget, settings, slack)
    if not put_off:
        interval = min(interval, budget)
    rule = Rule.BUDGET if interval == budget else Rule.TOLERANCE
    if math.isclose(interval, settings.longest_interval):
        rule = Rule.LONGEST_INTERVAL
    return Due(drift.calibrations[-1].time + interval, rule, unreachable)


def _within_tolerance(drift: DriftModel, budget: float, settings: ScheduleSettings, slack: float) -> tuple[float, bool]:
    """Return the interval under a limit on the forecast error, and whether the limit is out of reach."""
    count, limit = drift.sittings, settings.scale.std(settings.tolerance)
    soonest = min(budget, settings.initial_interval * (_SOONEST_WHILE_NEW if count < _NEW else _SOONEST))
    if drift.doubts_latest:
        return soonest, False
    unreachable = drift.forecast(soonest)[0] > limit
    if unreachable:
        # A calibration is still worth asking for once it would halve the error.
        limit = max(limit, 2 * drift.forecast(0.0)[0])
        soonest = max(soonest, min(budget, _SOONEST_IN_VAIN))
    allowed = limit * slack if count >= _NEW else limit
    if unreachable or drift.forecast(budget)[0] > allowed:
        return _crossing(drift, allowed, soonest, budget), unreachable and count > _NEW
    if drift.learns_drift:
        return _crossing(drift, _WORTHWHILE * limit, budget, settings.longest_interval), False
    return budget, False


def _crossing(drift: DriftModel, limit: float, low: float, high: float) -> float:
    """Return when, from `low` to `high` seconds after the calibration, the forecast error passes `limit`."""
    if drift.forecast(low)[0] >= limit:
        return low
    if drift.forecast(high)[0] <= limit:
        return high
    while high - low > 60:
        middle = (low + high) / 2
        low, high = (low, middle) if drift.forecast(middle)[0] > limit else (middle, high)
    return (low + high) / 2


def _contrasted(errors: Mapping[str, float]) -> dict[str, float]:
    """Sharpen real differences between forecast errors, and level those that chance could explain."""
    logs = {key: math.log(max(error, 1e-12)) for key, error in errors.items()}
    mean = math.fsum(logs.values()) / len(logs)
    variance = math.fsum((value - mean) ** 2 for value in logs.values()) / (len(logs) - 1)
    evidence = (variance / _CHANCE_SPREAD**2) ** 2
    power, largest = _SHARPNESS * evidence / (1 + evidence), max(logs.values())
    return {key: math.exp(power * (value - largest)) for key, value in logs.items()}


def _shares(claims: Mapping[str, float]) -> dict[str, float]:
    total = math.fsum(claims.values())
    return {key: claim / total if total else 1 / len(claims) for key, claim in claims.items()}
