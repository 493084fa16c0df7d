"""Drift correction and calibration scheduling for dissolved-oxygen and pH probes."""

from .correction import correct, regress
from .drift import MODELS, Break, Corrected, Mode
from .drift.calibration import Calibration, CalibrationError
from .oxygen.physics import solubility
from .planning import next_calibration

__all__ = [
    "MODELS",
    "Break",
    "Calibration",
    "CalibrationError",
    "Corrected",
    "Mode",
    "correct",
    "next_calibration",
    "regress",
    "solubility",
]
