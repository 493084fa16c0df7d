"""Every reason for which a record cannot serve as a calibration."""

from collections.abc import Mapping
from types import MappingProxyType

from .drift.calibration import CalibrationError

REASONS: Mapping[str, str] = MappingProxyType(
    {
        "swapped": "The points look swapped: the signal was {air} with oxygen and {zero} without.",
        "indistinguishable": "The points cannot be told apart: the signal was {air} with oxygen and {zero} without.",
        "no_response": "The signal of {air} cannot be told from the probe's zero of {zero}.",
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
        "no_air_point": "A calibration needs an air point or a reference reading.",
        "no_reference": "A reference point has no reference reading.",
        "reference_too_low": (
            "A reference of {percent} % saturation is too low, or too inaccurate, to show the probe's sensitivity."
        ),
        "implausible_reference": "The reference comes to {percent} % saturation. Check its unit.",
        "temperature_needed": "A reference in mg/L needs the water's temperature.",
        "implausible_temperature": "{value} °C is not a water temperature. Check its unit.",
        "implausible_pressure": "{value} hPa is not an air pressure. Check its unit.",
        "implausible_salinity": "{value} g/kg is not a salinity. Check its unit.",
        "bad_coefficients": "The sensitivity cannot be zero, the span must be positive, and no error can be negative.",
    }
)


def refusal(reason: str, **numbers: float) -> CalibrationError:
    """Return the error for a reason, with the numbers that its message names."""
    placeholders = {name: f"{number + 0.0:.5g}" for name, number in numbers.items()}
    return CalibrationError(reason, REASONS[reason].format(**placeholders), placeholders)
