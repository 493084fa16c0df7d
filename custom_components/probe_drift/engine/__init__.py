"""Drift correction and calibration scheduling for dissolved-oxygen probes."""

from .calibration import Calibration, CalibrationError, regress
from .correction import correct
from .models import MODELS, Break, Corrected, Mode
from .oxygen import solubility

__all__ = [
    "MODELS",
    "Break",
    "Calibration",
    "CalibrationError",
    "Corrected",
    "Mode",
    "correct",
    "regress",
    "solubility",
]
