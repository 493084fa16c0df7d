"""Drift correction and calibration scheduling for dissolved-oxygen probes."""

from .calibration import Calibration, CalibrationError, regress
from .correction import correct
from .models import MODELS, Break, Corrected, DriftModel, Mode, Trajectory, fit
from .oxygen import solubility

__all__ = [
    "MODELS",
    "Break",
    "Calibration",
    "CalibrationError",
    "Corrected",
    "DriftModel",
    "Mode",
    "Trajectory",
    "correct",
    "fit",
    "regress",
    "solubility",
]
