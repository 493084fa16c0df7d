"""The reasons for which a record cannot serve as a calibration, whatever it measures. Each quantity adds its own."""

from collections.abc import Mapping
from dataclasses import dataclass

from .drift.calibration import CalibrationError


@dataclass(frozen=True, slots=True)
class Refusals:
    """Makes errors from messages, which are given by reason."""

    messages: Mapping[str, str]

    def __call__(self, reason: str, **numbers: float) -> CalibrationError:
        """Return the error for a reason, with the numbers that its message names."""
        placeholders = {name: f"{number + 0.0:.5g}" for name, number in numbers.items()}
        return CalibrationError(reason, self.messages[reason].format(**placeholders), placeholders)


REASONS: Mapping[str, str] = {
    "signal_collapsed": (
        "The probe gave under a twentieth of its last calibrated signal. Check the probe and its cable. "
        "If the logger, its gain or its unit has changed, record a new scale first. "
        "If the last calibration was wrong, exclude it."
    ),
    "reversed_sign": (
        "The signal moves the other way than in earlier calibrations. "
        "If the wiring or the logger has changed, record a new scale first."
    ),
    "not_finite": "A value is a logger's error code, or not a finite number.",
    "no_samples": "A point has no samples.",
    "no_reference": "A reference point has no reference reading.",
    "foreign_point": "A point is of a kind, or in a unit, that belongs to another sort of probe.",
    "implausible_temperature": "{value} °C is not a water temperature. Check its unit.",
    "implausible_pressure": "{value} hPa is not an air pressure. Check its unit.",
    "implausible_salinity": "{value} g/kg is not a salinity. Check its unit.",
    "bad_coefficients": "The sensitivity cannot be zero, the span must be positive, and no error can be negative.",
}
refusal = Refusals(REASONS)
