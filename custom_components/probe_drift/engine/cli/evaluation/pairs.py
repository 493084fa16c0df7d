"""A probe's readings paired with a reference's, and the calibrations that can be drawn from them."""

import numpy as np
from numpy.typing import NDArray

from ...drift import DriftModel, Mode
from ...drift.calibration import Calibration, CalibrationError, regress
from ...quantities import QUANTITIES
from .clocks import Clock
from .signals import EvaluationError, Signal

_FEWEST_PAIRS = 12
_SAMPLES_AT_A_LEVEL = (3, 6)
# As a share of the highest values, or of the scale of pH: a smaller swing does not show both coefficients.
_LEAST_SWING = 0.2

Indices = NDArray[np.intp]


class Pairs:
    """Readings with their truth, from which a calibration is drawn within `window` seconds.

    It has only one point if a coefficient is `fixed`, or the reference hardly moves or is seldom read. One point gives
    the sensitivity of a `proportional` quantity, whose zero is fixed, and otherwise the baseline at a fixed slope.
    """

    def __init__(
        self,
        probe: Signal,
        reference: Signal,
        clock: Clock | None,
        window: float,
        fixed: float | None = None,
        quantity: str = "oxygen",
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
        self.priors = QUANTITIES[quantity].priors
        self.proportional = self.priors.origin == 0
        self.duration = float(np.ptp(self.truth.times))
        self.high = float(np.quantile(np.abs(self.truth.values), 0.9))
        self._swing = float(np.median(self.truth.swings(window)))
        two_levels = self._swing > _LEAST_SWING * self.high and window >= 2 * _SAMPLES_AT_A_LEVEL[0] * self.truth.step
        self.fixed = self._usually_fixed() if fixed is None and not two_levels else fixed
        # Nobody would accept a calibration in which the signal went the wrong way.
        if self.fixed is None:
            self._rising = bool((self._raw - self._raw.mean()) @ self.truth.values > 0)
        else:
            self._rising = bool(np.median(self._raw) > self.fixed if self.proportional else self.fixed > 0)

    def _usually_fixed(self) -> float:
        if self.proportional:
            return 0.0
        if abs(np.median(self._raw - self.truth.values)) > _LEAST_SWING * self.high:
            raise EvaluationError(
                "The reference moves too little to show the probe's slope, and the signal is not in its unit. "
                "Give the signal for each unit with --slope."
            )
        return 1.0

    def calibrate(self, rng: np.random.Generator, start: float) -> tuple[Calibration, Indices] | None:
        """Return a calibration from the window that begins at `start`, and the readings used, if it allows one."""
        drawn = self._draw(rng, self.truth.between(start, start + self.window))
        try:
            calibration = None if drawn is None else self._calibration(drawn)
        except CalibrationError:
            return None
        if drawn is None or calibration is None or (calibration.sensitivity > 0) != self._rising:
            return None
        return calibration, drawn

    def errors(self, drift: DriftModel, mode: Mode, scored: Indices) -> NDArray[np.float64]:
        """Return how far some readings, as a model corrects them, are from the truth."""
        return drift.correct(self.truth.times[scored], self._raw[scored], mode).value - self.truth.values[scored]

    def _draw(self, rng: np.random.Generator, rows: slice) -> Indices | None:
        """Return a few readings from the window's highest fifth and as many from its lowest, if it has both."""
        ranked = rows.start + np.argsort(self.truth.values[rows], kind="stable")
        count = min(int(rng.integers(*_SAMPLES_AT_A_LEVEL, endpoint=True)), max(len(ranked) // 2, 1))
        if len(ranked) < (2 * _SAMPLES_AT_A_LEVEL[0] if self.fixed is None else 1):
            return None
        pool = max(len(ranked) // 5, count)
        low, high = (rng.choice(part, count, replace=False) for part in (ranked[:pool], ranked[-pool:]))
        level = self.truth.values[high].mean()
        if self.fixed is not None:
            return high if level > _LEAST_SWING * self.high else None
        return np.concatenate([low, high]) if level - self.truth.values[low].mean() >= self._swing / 3 else None

    def _calibration(self, drawn: Indices) -> Calibration:
        # Dated by its last sample, so that no online model learns from the future.
        time, truth, raw = self.truth.times[drawn].max(), self.truth.values[drawn], self._raw[drawn]
        origin, span = self.priors.origin, self.priors.span
        if self.fixed is None:
            return regress(time, truth, raw, origin=origin, span=span)
        slope = (raw.mean() - self.fixed) / truth.mean() if self.proportional else self.fixed
        baselines = raw - slope * (truth - origin)
        error = np.std(baselines) / np.sqrt(max(len(raw) - 1, 1))
        if self.proportional:
            return Calibration(
                time, self.fixed, slope, 0.0, error / truth.mean(), span=truth.mean(), baseline_measured=False
            )
        return Calibration(time, baselines.mean(), slope, error, 0.0, span=span or 1.0, sensitivity_measured=False)
