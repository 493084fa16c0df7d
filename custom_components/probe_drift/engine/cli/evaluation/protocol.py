"""The published protocol: draw calibrations from a reference at set intervals, and score each model on the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...drift import MODELS, Mode, fit
from ...drift.calibration import Calibration, CalibrationError, regress
from ...oxygen.physics import Array
from ...oxygen.priors import PRIORS
from .clocks import Clock
from .signals import DAY, HOUR, EvaluationError, Signal

_FEWEST_PAIRS = 12
_MOST_CALIBRATIONS = 500
# Interpolation needs the next calibration, so online it is the same as holding the last one.
CONTESTANTS: Mapping[Mode, tuple[str, ...]] = {
    "online": tuple(model for model in MODELS if model != "linear"),
    "offline": MODELS,
}

_PUBLISHED_INTERVALS = HOUR * np.arange(10, 101, 10)
_LONGER_INTERVALS = DAY * np.array([1, 2, 4, 7, 14, 28, 56, 91, 182, 365, 730])
_LATEST_FIRST = 50 * HOUR
_SAMPLES_AT_A_LEVEL = (3, 6)
_MOST_SCORED = 2000
# As a share of the reference's highest values: a smaller swing does not show where zero is.
_LEAST_SWING = 0.2

Indices = NDArray[np.intp]


class Score(NamedTuple):
    """The mean squared error, and the error that 95 % of readings stayed within, in the reference's unit."""

    mse: float
    error_95: float


@dataclass(frozen=True, slots=True)
class Outcome:
    """How the models did at one interval, with `calibrations` in an average run."""

    interval: float
    calibrations: float
    scores: Mapping[Mode, Mapping[str, Score]]


class Trial:
    """A probe's readings paired with the truth, from which calibrations are drawn within `window` seconds each.

    With a `zero`, or a reference that hardly moves or is seldom read, calibrations have only one point.
    """

    def __init__(
        self, probe: Signal, reference: Signal, clock: Clock | None, window: float, zero: float | None = None
    ) -> None:
        # The denser signal is the one to interpolate.
        if reference.step > 1.5 * probe.step:
            times = reference.times - (clock.ahead(reference.times) if clock else 0.0)
            raw, truth = probe.at(times), reference.values
        else:
            times, raw = probe.times, probe.values
            truth = reference.at(times + (clock.ahead(times) if clock else 0.0))
        paired = np.flatnonzero(np.isfinite(raw + truth))
        if len(paired) < _FEWEST_PAIRS:
            raise EvaluationError(
                f"The two files have {len(paired)} readings at the same times, and {_FEWEST_PAIRS} are needed. "
                "Check their dates and time zones."
            )
        paired = paired[np.argsort(times[paired])]
        self.truth, self._raw, self.window = Signal(times[paired], truth[paired]), raw[paired], window
        self.duration = float(np.ptp(self.truth.times))
        self._swing = float(np.median(self.truth.swings(window)))
        self.high = float(np.quantile(np.abs(self.truth.values), 0.9))
        two_levels = self._swing > _LEAST_SWING * self.high and window >= 2 * _SAMPLES_AT_A_LEVEL[0] * self.truth.step
        self.zero = 0.0 if zero is None and not two_levels else zero
        # Nobody would accept a calibration in which the signal went the wrong way.
        if self.zero is None:
            self._rising = bool((self._raw - self._raw.mean()) @ self.truth.values > 0)
        else:
            self._rising = bool(np.median(self._raw) > self.zero)

    def usual_intervals(self) -> list[float]:
        """Return the published intervals, or longer ones for a long record, as far as the record has room for them."""
        brief = self.duration < 40 * DAY and self.window <= 10 * HOUR
        intervals = _PUBLISHED_INTERVALS if brief else _LONGER_INTERVALS
        shortest = max(self.window, self.duration / 100, 2 * self.truth.step)
        fitting = intervals[(intervals >= shortest) & (intervals <= self.duration / 3)]
        if not len(fitting):
            raise EvaluationError(
                f"The files overlap for {self.duration / HOUR:.3g} h, which is too short to compare intervals "
                f"when each calibration takes {self.window / HOUR:.3g} h."
            )
        return [float(interval) for interval in fitting]

    def run(self, intervals: Sequence[float], repeats: int, advance: Callable[[], None]) -> list[Outcome]:
        """Return the outcome at each interval. `advance` is called after each repeat. The same data gives the same."""
        for interval in intervals:
            if not self.duration / _MOST_CALIBRATIONS <= interval <= self.duration / 2:
                raise EvaluationError(
                    f"The files overlap for {self.duration / HOUR:.4g} h, so an interval must be from "
                    f"{self.duration / _MOST_CALIBRATIONS / HOUR:.3g} to {self.duration / 2 / HOUR:.4g} h."
                )
        return [self._outcome(interval, repeats, advance) for interval in intervals]

    def _outcome(self, interval: float, repeats: int, advance: Callable[[], None]) -> Outcome:
        rng = np.random.default_rng(round(interval))
        errors: dict[tuple[Mode, str], list[Array]] = {}
        counts = []
        for _ in range(repeats):
            calibrations, scored = self._schedule(rng, interval)
            if len(calibrations) > 1 and len(scored):
                counts.append(len(calibrations))
                for mode, model, error in self._errors(calibrations, scored):
                    errors.setdefault((mode, model), []).append(error)
            advance()
        if not counts:
            raise EvaluationError(
                f"At an interval of {interval / HOUR:.4g} h, the files do not give two calibrations and readings to "
                "test them on. Check that the probe's column follows the reference's."
            )
        scores = {
            mode: {model: _score(np.concatenate(errors[mode, model])) for model in models}
            for mode, models in CONTESTANTS.items()
        }
        return Outcome(interval, float(np.mean(counts)), scores)

    def _errors(self, calibrations: list[Calibration], scored: Indices) -> Iterator[tuple[Mode, str, Array]]:
        times, raw, truth = self.truth.times[scored], self._raw[scored], self.truth.values[scored]
        for model in MODELS:
            fitted = fit(calibrations, model, priors=PRIORS)
            for mode, models in CONTESTANTS.items():
                if model in models:
                    yield mode, model, fitted.correct(times, raw, mode).value - truth

    def _schedule(self, rng: np.random.Generator, interval: float) -> tuple[list[Calibration], Indices]:
        """Return one run's calibrations, and the readings to score: those not used in one, while none is overdue."""
        times = self.truth.times
        calibrations: list[Calibration] = []
        covered, used = np.zeros(len(times), bool), np.zeros(len(times), bool)
        start = times[0] + rng.uniform(0, min(_LATEST_FIRST, interval))
        while (rows := self.truth.between(start, start + self.window)).start < len(times):
            drawn = self._draw(rng, rows)
            calibration = None if drawn is None else self._calibration(drawn)
            if drawn is None or calibration is None or (calibration.sensitivity > 0) != self._rising:
                # In a gap, the calibration waits for the reference to come back.
                start = max(start + self.window / 4, times[rows.start])
                continue
            calibrations.append(calibration)
            used[drawn] = True
            start += interval
            covered[self.truth.between(calibration.time, start + self.window)] = True
        scored = np.flatnonzero(covered & ~used)
        return calibrations, scored if len(scored) <= _MOST_SCORED else rng.choice(scored, _MOST_SCORED, replace=False)

    def _draw(self, rng: np.random.Generator, rows: slice) -> Indices | None:
        """Return a few readings from the window's highest fifth and as many from its lowest, if it has both."""
        ranked = rows.start + np.argsort(self.truth.values[rows], kind="stable")
        count = min(int(rng.integers(*_SAMPLES_AT_A_LEVEL, endpoint=True)), max(len(ranked) // 2, 1))
        if len(ranked) < (2 * _SAMPLES_AT_A_LEVEL[0] if self.zero is None else 1):
            return None
        pool = max(len(ranked) // 5, count)
        low, high = (rng.choice(part, count, replace=False) for part in (ranked[:pool], ranked[-pool:]))
        level = self.truth.values[high].mean()
        if self.zero is not None:
            return high if level > _LEAST_SWING * self.high else None
        return np.concatenate([low, high]) if level - self.truth.values[low].mean() >= self._swing / 3 else None

    def _calibration(self, drawn: Indices) -> Calibration | None:
        # Dated by its last sample, so that no online model learns from the future.
        time, truth, raw = self.truth.times[drawn].max(), self.truth.values[drawn], self._raw[drawn]
        try:
            if self.zero is None:
                return regress(time, truth, raw)
            gain = (raw.mean() - self.zero) / truth.mean()
            error = np.std(raw - gain * truth) / np.sqrt(max(len(raw) - 1, 1)) / truth.mean()
            return Calibration(time, self.zero, gain, 0.0, error, span=truth.mean(), baseline_measured=False)
        except CalibrationError:
            return None


def _score(errors: Array) -> Score:
    # A reading that a model cannot correct counts as infinitely wrong.
    sizes = np.where(np.isnan(errors), np.inf, np.abs(errors))
    return Score(float(np.mean(sizes**2)), float(np.quantile(sizes, 0.95, method="higher")))
