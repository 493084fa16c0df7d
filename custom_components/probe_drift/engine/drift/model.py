"""What every drift model offers."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .calibration import Calibration, Number, signal_variance
from .priors import Priors
from .segments import Floats, Indices, Segments

Mode = Literal["online", "offline"]
Coefficient = Literal["baseline", "sensitivity"]
# Baseline, sensitivity, their variances and their covariance.
Moments = tuple[Number, Number, Number, Number, Number]


class Trajectory(NamedTuple):
    """A probe's coefficients over time; NaN where there are none."""

    baseline: Floats
    sensitivity: Floats
    baseline_std: Floats
    sensitivity_std: Floats
    covariance: Floats


class Corrected(NamedTuple):
    """Readings in the reference's unit, and their standard deviations; NaN where there are none."""

    value: Floats
    std: Floats


class DriftModel(ABC):
    """A model fitted to one probe's calibrations. It never changes, so threads may share it."""

    # Whether a narrow interval is evidence of a stable probe, on which a calibration may be put off.
    learns_drift: ClassVar[bool] = False

    def __init__(self, segments: Segments, priors: Priors) -> None:
        self._segments, self._priors = segments, priors

    @property
    def calibrations(self) -> tuple[Calibration, ...]:
        """Return the calibrations in order of time."""
        return self._segments.calibrations

    @property
    def sittings(self) -> int:
        """Return how many looks at the drift there have been. Calibrations within a few hours count as one."""
        return self._segments.sittings

    @property
    def doubts_latest(self) -> bool:
        """Return whether the latest calibration may be an outlier, which another one would settle."""
        return False

    @abstractmethod
    def surprise(self, calibration: Calibration, coefficient: Coefficient = "sensitivity") -> float:
        """Return by how many standard deviations a coefficient of a calibration exceeds the adaptive forecast.

        The probe's repeatability is allowed for. Without a forecast the result is 0.
        """

    def coefficients(self, times: ArrayLike, mode: Mode = "online") -> Trajectory:
        """Return the coefficients at `times`, in arrays of the same shape."""
        baseline, sensitivity, baseline_var, sensitivity_var, covariance = self._moments(_floats(times, "times"), mode)
        return Trajectory(baseline, sensitivity, np.sqrt(baseline_var), np.sqrt(sensitivity_var), covariance)

    def correct(self, times: ArrayLike, raw: ArrayLike, mode: Mode = "online") -> Corrected:
        """Return the readings `raw`, taken at `times`, in the reference's unit."""
        when, signal = _floats(times, "times"), _floats(raw, "raw")
        if when.shape != signal.shape and when.ndim:
            raise ValueError(f"times and raw must have the same shape, not {when.shape} and {signal.shape}")
        with np.errstate(over="ignore", invalid="ignore"):
            value, variance = _invert(signal, self._moments(when, mode))
        usable = np.isfinite(variance)
        return Corrected(
            np.where(usable, value + self._priors.origin, np.nan), np.where(usable, np.sqrt(np.abs(variance)), np.nan)
        )

    def correct_now(self, time: float, raw: float) -> tuple[float, float]:
        """Return one online reading and its standard deviation, in microseconds and without refitting.

        Both are NaN before the latest calibration, where `correct` would have to refit.
        """
        return self.correct_now_with_sensitivity(time, raw)[:2]

    def correct_now_with_sensitivity(self, time: float, raw: float) -> tuple[float, float, float]:
        """Do as `correct_now`, and add the sensitivity that it used."""
        if self._segments.last_time <= time < self._segments.valid_until:
            moments = self._latest(time)
            value, variance = _invert(raw, moments)
            if math.isfinite(variance):
                return value + self._priors.origin, math.sqrt(abs(variance)), moments[1]
        return math.nan, math.nan, math.nan

    def forecast(self, elapsed: float) -> tuple[float, float, float]:
        """Return three relative errors, `elapsed` seconds after the latest calibration, if no maintenance intervenes.

        They are standard deviations over values: of a reading at that calibration's span, of the baseline, and of
        the sensitivity. Like `correct_now`, this never refits.
        """
        latest = self.calibrations[-1]
        moments = baseline, sensitivity, baseline_var, sensitivity_var, _ = self._latest(latest.time + elapsed)
        _, variance = _invert(baseline + sensitivity * latest.span, moments)
        return (
            math.sqrt(abs(variance)) / latest.span,
            math.sqrt(baseline_var) / abs(baseline) if baseline else math.inf,
            math.sqrt(sensitivity_var) / abs(sensitivity),
        )

    def _moments(self, times: Floats, mode: Mode) -> Moments[Floats]:
        if mode not in ("online", "offline"):
            raise ValueError(f"Unknown mode {mode!r}; choose online or offline")
        flat = times.ravel()
        anchors = self._segments.anchors(flat, look_ahead=mode == "offline")
        known = anchors >= 0
        table = np.full((5, flat.size), np.nan)
        if known.any():
            # Row by row is several times quicker than one masked assignment.
            for row, values in zip(table, self._estimate(flat[known], anchors[known], mode), strict=True):
                row[known] = values
        baseline, sensitivity, baseline_var, sensitivity_var, covariance = table.reshape(5, *times.shape)
        return baseline, sensitivity, baseline_var, sensitivity_var, covariance

    @abstractmethod
    def _estimate(self, times: Floats, anchors: Indices, mode: Mode) -> Moments[Floats]:
        """Return the moments at `times`, each of which belongs to the calibration that `Segments.anchors` gave."""

    @abstractmethod
    def _latest(self, time: float) -> Moments[float]:
        """Return the moments at a time from the latest calibration on."""


def _invert(raw: Number, moments: Moments[Number]) -> tuple[Number, Number]:
    """Return y = (raw − b₀) / b₁ and, to first order, its variance: that of the signal at y, over b₁²."""
    baseline, sensitivity, baseline_var, sensitivity_var, covariance = moments
    value = (raw - baseline) / sensitivity
    return value, signal_variance(baseline_var, sensitivity_var, covariance, value) / sensitivity / sensitivity


def _floats(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asanyarray(values)
        if array.dtype.kind in "mM":
            raise TypeError("give times as POSIX seconds")
        if array.dtype.kind == "c":
            raise TypeError("complex ones will not do")
        return np.asarray(np.ma.filled(array.astype(float), np.nan) if hasattr(array, "mask") else array, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
