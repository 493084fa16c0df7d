"""A calibration's result, and a probe's record over its life, in plain words."""

import math
from collections.abc import Sequence
from statistics import fmean

from ..engine.probe_model import Check, Estimate, Health, Remark, Review
from ..engine.quantity import Quantity
from ..engine.schedule.departure import Departure
from ..helpers import Phrase, phrase
from .judging import Judgement


def verdict(judgement: Judgement, quantity: Quantity, *, saved: bool) -> list[Phrase]:
    """Return what a calibration has shown, the most important first. Once it is `saved`, its questions are past."""
    assert judgement.review is not None
    review, said = judgement.review, []
    if not judgement.questioned and not judgement.unproven:
        said.append(phrase("verdict_good"))
    elif not saved:
        said += map(_remark, review.doubts)
        if review.surprising:
            said.append(phrase(f"surprising_{quantity.name}", deviation=f"{review.deviation or 0:+.1f} %"))
    if review.check:
        said += (_error(name, error, quantity) for name, error in zip(("read", "held"), review.check, strict=True))
    # A doubt about what the tank would read has given that reading.
    if judgement.tank and not saved and not any(each.key.startswith("tank_unusual") for each in review.doubts):
        key = "verdict_unmoved" if judgement.unmoved else "verdict_tank"
        said.append(phrase(key, reading=reading_text(judgement.tank, quantity)))
    if judgement.health:
        said += _health(judgement.health, quantity)
    if judgement.slowing:
        said.append(phrase("verdict_slow", new=round(judgement.slowing[0]), now=round(judgement.slowing[1])))
    return said if saved else [*said, *map(_remark, review.remarks)]


def coefficients(review: Review, quantity: Quantity, unit: str | None) -> list[Phrase]:
    """Return the fitted line with its standard errors. Volts would be mostly zeros."""
    factor, unit = (1000, "mV") if unit == "V" else (1, unit)
    return [
        phrase(f"{name}_{quantity.name}", value=f"{_with_error(factor * value, factor * error)} {unit or ''}".strip())
        for name, value, error in (
            ("sensitivity", review.sensitivity, review.sensitivity_se),
            ("baseline", review.baseline, review.baseline_se),
        )
    ]


def score(checks: Sequence[Check], quantity: Quantity) -> list[Phrase]:
    """Return whether drift correction has helped on this probe, also when it has not."""
    if not checks:
        return []
    digits = _digits(quantity)
    corrected, held = (round(fmean(map(abs, errors)), digits) for errors in zip(*checks, strict=True))
    # A tenth either way is luck.
    key = "score_helps" if corrected < 0.9 * held else "score_harms" if held < 0.9 * corrected else "score_even"
    return [phrase(key, count=len(checks), corrected=corrected, held=held, unit=quantity.tolerance_unit)]


def doubt(departure: Departure, quantity: Quantity) -> list[Phrase]:
    """Return why the watch has made a probe due, and what settles it."""
    return [_moved(departure.evidence, departure, quantity), phrase(f"watch_check_{quantity.name}")]


def water_changed(departure: Departure, quantity: Quantity) -> Phrase:
    """Return what the water has done, now that a calibration has found the probe right."""
    return _moved("water", departure, quantity)


def reading_text(estimate: Estimate, quantity: Quantity) -> str:
    """Return a value in each of its quantity's units."""
    values = zip(quantity.outputs, (estimate.value, estimate.concentration), strict=False)
    numbers = [(f"{value:.{output.digits}f}", output.unit) for output, value in values if value is not None]
    return ", ".join(f"{number} {unit}" if unit else f"{quantity.units[0]} {number}" for number, unit in numbers)


def _error(name: str, error: float, quantity: Quantity) -> Phrase:
    if not (size := round(abs(error), _digits(quantity))):
        return phrase(f"verdict_{name}_right")
    return phrase(f"verdict_{name}_{'high' if error > 0 else 'low'}", size=size, unit=quantity.tolerance_unit)


def _moved(subject: str, departure: Departure, quantity: Quantity) -> Phrase:
    side, size = "higher" if departure.size > 0 else "lower", float(f"{abs(departure.size):.2g}")
    return phrase(f"watch_{subject}_{side}", size=size, unit=quantity.tolerance_unit, since={"date": departure.since})


def _health(health: Health, quantity: Quantity) -> list[Phrase]:
    said = [phrase(f"health_{quantity.name}", percent=round(health.percent_of_new))]
    if health.offset is not None:
        said.append(phrase("health_offset", offset=round(health.offset)))
    return [*said, phrase(f"spent_{quantity.name}")] if health.nearly_spent else said


def _remark(remark: Remark) -> Phrase:
    return phrase(remark.key, **remark.numbers)


def _digits(quantity: Quantity) -> int:
    return quantity.outputs[0].digits


def _with_error(value: float, error: float) -> str:
    """Return value ± error, both to the error's second digit."""
    decimals = max(0, 1 - math.floor(math.log10(error or 1e-6)))
    return f"{value:z.{decimals}f} ± {error:.{decimals}f}"
