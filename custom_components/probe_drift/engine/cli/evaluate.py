"""`probe-drift evaluate`: which model suits a probe, and how often it must be calibrated."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from statistics import geometric_mean

import numpy as np

from ..drift import Mode
from ..quantities import QUANTITIES
from ..tables.errors import counted
from .console import CommandError, Progress
from .evaluation.clocks import Clock, align
from .evaluation.pairs import Pairs
from .evaluation.protocol import MODES, Outcome, compare, usual_intervals
from .evaluation.signals import HOUR, Signal
from .files import load_pair
from .wording import length, moment

_TITLES: dict[Mode, str] = {"online": "Online, as Home Assistant shows it live", "offline": "Offline, in hindsight"}


def run(arguments: Namespace) -> None:
    """Write the report to standard output."""
    quantity = QUANTITIES[arguments.quantity]
    fixed, other = ("zero", "slope") if quantity.priors.origin == 0 else ("slope", "zero")
    if getattr(arguments, other) is not None:
        raise CommandError(f"--{other} does not go with --quantity {quantity.name}. --{fixed} does.")
    logged, compared = load_pair(arguments)
    if np.array_equal(logged.values, compared.values):
        raise CommandError("The probe and the reference are the same column. Choose with --raw and --reference-value.")
    probe, reference = Signal.of(logged.times, logged.values), Signal.of(compared.times, compared.values)
    window = arguments.window or reference.cycle()
    clock = None if arguments.no_align else align(probe, reference, window)
    pairs = Pairs(probe, reference, clock, window, getattr(arguments, fixed), quantity.name)
    intervals = arguments.intervals or usual_intervals(pairs)
    outcomes = compare(pairs, intervals, arguments.repeats, Progress(len(intervals) * arguments.repeats).advance)
    usual = quantity.tolerance * (pairs.high / 100 if quantity.tolerance_unit == "%" else 1)
    tolerance = float(f"{usual:.2g}") if arguments.tolerance is None else arguments.tolerance
    sections = (
        _data(pairs, arguments.repeats, fixed),
        ["Clocks: taken as they are."] if arguments.no_align else _clocks(clock),
        *(_relative_errors(mode, outcomes) for mode in MODES),
        _absolute_errors(outcomes),
        _answer(outcomes, tolerance),
    )
    print("\n\n".join("\n".join(section) for section in sections))


def _data(pairs: Pairs, repeats: int, fixed: str) -> Iterator[str]:
    times = pairs.truth.times
    yield f"Paired readings: {len(times):,}, from {moment(times[0])} to {moment(times[-1])}."
    steps = np.diff(times)
    if len(gaps := steps[steps > max(pairs.window, 5 * pairs.truth.step)]):
        yield f"Gaps: {len(gaps)}, of {length(round(gaps.sum() / HOUR) * HOUR)} in all. They are not scored."
    points = "a high and a low" if pairs.fixed is None else "one point"
    yield f"Calibrations: {points} within {length(pairs.window)}, in {counted(repeats, 'run')} for each interval."
    if pairs.fixed is not None:
        yield f"The probe's {fixed} is taken as {pairs.fixed:g}. --{fixed} changes that."


def _clocks(clock: Clock | None) -> Iterator[str]:
    if clock is None:
        yield "Clocks: the signals show no difference that can be measured, so the times are taken as they are."
        return
    yield (
        f"Clocks: the reference's starts {abs(clock.offset):.0f} s {'ahead' if clock.offset > 0 else 'behind'} and "
        f"{'gains' if clock.rate > 0 else 'loses'} {abs(clock.rate) * HOUR:.3f} s an hour "
        f"({clock.windows} of {clock.tried} windows agree, to within {clock.scatter:.1f} s)."
    )
    for jump in clock.jumps:
        yield (
            f"It jumps {abs(jump.size):.0f} s {'forward' if jump.size > 0 else 'back'} between {moment(jump.earliest)} "
            f"and {moment(jump.latest)}. That stretch is left out."
        )


def _table(models: Sequence[str], outcomes: Sequence[Outcome], cell: Callable[[Outcome, str], str]) -> Iterator[str]:
    yield f"{'interval':>10}{'calibrations':>14}" + "".join(f"{model:>10}" for model in models)
    for outcome in outcomes:
        cells = "".join(f" {cell(outcome, model):>9}" for model in models)
        yield f"{length(outcome.interval):>10}{outcome.calibrations:14.0f}{cells}"


def _ratio(outcome: Outcome, mode: Mode, model: str) -> float:
    scores, least = outcome.scores[mode], np.finfo(float).tiny
    return max(scores[model].mse, least) / max(scores["stepwise"].mse, least)


def _overall(outcomes: Sequence[Outcome], mode: Mode) -> dict[str, float]:
    return {model: geometric_mean(_ratio(each, mode, model) for each in outcomes) for model in outcomes[0].scores[mode]}


def _relative_errors(mode: Mode, outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield f"{_TITLES[mode]}: mean squared error relative to stepwise. Lower is better."
    yield from _table(
        list(outcomes[0].scores[mode]), outcomes, lambda outcome, model: f"{_ratio(outcome, mode, model):.2f}"
    )
    yield f"{'overall':>10}{'':14}" + "".join(f" {ratio:9.2f}" for ratio in _overall(outcomes, mode).values())


def _absolute_errors(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "Online: the error that 95 % of readings stay within, in the reference's unit."
    yield from _table(
        list(outcomes[0].scores["online"]), outcomes, lambda each, model: f"{each.scores['online'][model].error_95:.3g}"
    )


def _answer(outcomes: Sequence[Outcome], tolerance: float) -> Iterator[str]:
    overall = {mode: _overall(outcomes, mode) for mode in MODES}
    best = {mode: min(ratios, key=ratios.__getitem__) for mode, ratios in overall.items()}
    yield f"Best model: {best['online']} online, {best['offline']} offline."
    good = list(takewhile(lambda each: each.scores["online"][best["online"]].error_95 <= tolerance, outcomes))
    aim = f"95 % of its online readings within {tolerance:g} of the reference"
    if not good:
        yield f"Even calibrating every {length(outcomes[0].interval)} does not keep {aim}. --tolerance changes the aim."
    elif len(good) == len(outcomes):
        yield f"Calibrating every {length(good[-1].interval)}, the longest interval tried, keeps {aim}."
    else:
        yield f"Calibrate every {length(good[-1].interval)} to keep {aim}."
