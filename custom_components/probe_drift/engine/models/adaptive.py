"""The adaptive model: the baseline and the log sensitivity each follow a process whose character is learned."""

import math
from typing import NamedTuple

import numpy as np

from ..calibration import Calibration
from . import priors
from .base import DriftModel, Mode, Moments
from .forecast import ScalarForecast, evaluate
from .history import Columns, Floats, History, Indices
from .tracker import Series, Tracker

_DAY = 86400.0


class AdaptiveModel(DriftModel):
    """Keeps only the forecast from the latest calibration; the past is filtered again when asked for."""

    learns_drift = True

    def __init__(self, history: History) -> None:
        super().__init__(history)
        self._evidence = 0.0
        if history.calibrations:
            c = history.columns()
            zero, gain = self._series(c)
            self._zero, self._gain = (self._all(priors.BASELINE, zero), self._all(priors.SENSITIVITY, gain))
            self._c = c
            self._scale = c.sensitivity[0] * c.span[0]
            self._zi = np.cumsum(c.has_baseline) - 1

    def _all(self, prior, series):
        tracker = Tracker(prior, series)
        out = np.array([tracker.forecast() for _ in tracker.run()])
        self._evidence = tracker.log_evidence
        return out

    def _series(self, c):
        z = c.has_baseline
        scale = c.sensitivity[0] * c.span[0]
        days = (c.time - c.time[0]) / _DAY
        return (
            Series(
                days[z], c.baseline[z] / scale, (c.baseline_se[z] / scale) ** 2, c.new_baseline[z], c.new_baseline[z]
            ),
            Series(
                days, np.log(np.abs(c.sensitivity)), (c.sensitivity_se / c.sensitivity) ** 2, c.new_level, c.new_trend
            ),
        )

    @property
    def log_evidence(self) -> float:
        return self._evidence

    def surprise(self, calibration: Calibration) -> float:
        t = self.coefficients([calibration.time])
        if np.isnan(t.sensitivity[0]):
            return 0.0
        return float(
            math.log(abs(calibration.sensitivity / t.sensitivity[0]))
            / math.hypot(t.sensitivity_std[0] / t.sensitivity[0], 0.015)
        )

    def _estimate(self, times, anchors, mode):
        c = self._c
        zi = self._zi[anchors]
        z, zv = evaluate(self._zero, zi, np.abs(times - c.time[c.has_baseline][zi]) / _DAY, 0.25)
        g, gv = evaluate(self._gain, anchors, np.abs(times - c.time[anchors]) / _DAY, 0.5)
        s = np.sign(c.sensitivity[anchors]) * np.exp(g)
        return z * self._scale, s, zv * self._scale**2, gv * s * s, 0 * s

    def _latest(self, time):
        return tuple(
            float(v[0]) for v in self._estimate(np.array([time]), np.array([len(self.calibrations) - 1]), "online")
        )
