"""The paper's models and baselines, which draw a separate curve through each coefficient."""

from collections.abc import Callable

import numpy as np

from .adaptive import AdaptiveModel
from .calibration import Calibration
from .curves import GaussianCurve, StepwiseCurve
from .model import Coefficient, DriftModel, Mode, Moments
from .priors import Priors
from .segments import Columns, Flags, Floats, Indices, Segments, groups

# Stands in for a standard error of zero, as a share of the full-scale signal.
_LEAST_ERROR = 1e-6


class PublishedModel(DriftModel):
    """One curve for each coefficient in each segment."""

    def __init__(
        self, segments: Segments, priors: Priors, curve: Callable[[Floats, Floats, Floats], StepwiseCurve]
    ) -> None:
        super().__init__(segments, priors)
        self._curve = curve
        self._columns = columns = segments.columns()
        # An overshooting curve must not take the sensitivity to zero, where the reading has no bound.
        self._weakest = np.abs(columns.sensitivity) / 2
        for start, end in zip(*_edges(columns.new_level), strict=True):
            np.minimum.accumulate(self._weakest[start:end], out=self._weakest[start:end])
        if segments.calibrations:
            self._final = self._curves(len(columns.time) - 1, "online")

    def surprise(self, calibration: Calibration, coefficient: Coefficient = "sensitivity") -> float:
        """Ask the adaptive model, as these have no notion of repeatability. This refits."""
        return AdaptiveModel(self._segments, self._priors).surprise(calibration, coefficient)

    def _estimate(self, times: Floats, anchors: Indices, mode: Mode) -> Moments[Floats]:
        starts, ends = _edges(self._columns.new_level)
        table = np.empty((5, len(times)))
        for segment, members in groups(starts.searchsorted(anchors, "right") - 1):
            last = int(ends[segment]) - 1
            ready = mode == "online" and segment == len(starts) - 1
            curves = self._final if ready else self._curves(last, mode)
            weakest = self._weakest[anchors[members] if mode == "online" else last]
            table[:, members] = self._combine(curves, times[members], anchors[members], weakest, mode)
        return table[0], table[1], table[2], table[3], table[4]

    def _latest(self, time: float) -> Moments[float]:
        moments = self._combine(self._final, np.array([time]), np.array([-1]), self._weakest[-1], "online")
        baseline, sensitivity, baseline_var, sensitivity_var, covariance = (float(item[0]) for item in moments)
        return baseline, sensitivity, baseline_var, sensitivity_var, covariance

    def _curves(self, last: int, mode: Mode) -> tuple[StepwiseCurve, StepwiseCurve]:
        """Return the baseline's and the sensitivity's curve for the segment that ends with calibration `last`."""
        c = self._columns
        least = (_LEAST_ERROR * c.sensitivity) ** 2
        zeros = _segment_of(last, c.new_baseline)
        zeros = zeros[c.has_baseline[zeros] & ((zeros <= last) | (mode == "offline"))]
        noise = np.maximum(c.baseline_se**2, least * c.span**2)
        baseline = self._curve(c.time[zeros], c.baseline[zeros], noise[zeros])

        own = _segment_of(last, c.new_level)
        own = own[c.has_sensitivity[own]]
        sensitivity, noise = c.sensitivity[own], c.sensitivity_se[own] ** 2
        one_point = ~c.has_baseline[own]
        kept = own[one_point]
        # A one-point calibration measured only the signal at its span: the line runs from there to the curve's zero.
        zero, _ = baseline.predict(c.time[kept], mode)
        sensitivity[one_point] += (c.baseline[kept] - zero) / c.span[kept]
        return baseline, self._curve(c.time[own], sensitivity, np.maximum(noise, least[own]))

    def _combine(
        self, curves: tuple[StepwiseCurve, StepwiseCurve], times: Floats, anchors: Indices, weakest: Floats, mode: Mode
    ) -> Moments[Floats]:
        baseline, baseline_var = curves[0].predict(times, mode)
        sensitivity, sensitivity_var = curves[1].predict(times, mode)
        sign = np.sign(self._columns.sensitivity[anchors])
        covariance = np.zeros(len(times))
        # The paper's two processes are independent, whereas a held calibration keeps its own correlation.
        if not isinstance(curves[0], GaussianCurve):
            covariance = _correlation(self._columns, anchors) * np.sqrt(baseline_var * sensitivity_var)
        return baseline, sign * np.maximum(sign * sensitivity, weakest), baseline_var, sensitivity_var, covariance


def _edges(starts: Flags) -> tuple[Indices, Indices]:
    """Return where each segment starts, and where the next does."""
    edges = np.append(np.flatnonzero(starts), len(starts))
    return edges[:-1], edges[1:]


def _segment_of(index: int, starts: Flags) -> Indices:
    number = np.cumsum(starts)
    return np.flatnonzero(number == number[index])


def _correlation(columns: Columns, chosen: Indices) -> Floats:
    product = columns.baseline_se[chosen] * columns.sensitivity_se[chosen]
    return np.asarray(columns.covariance[chosen] / np.where(product > 0, product, 1.0))
