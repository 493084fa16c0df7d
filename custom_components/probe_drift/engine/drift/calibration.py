"""One calibration: the straight line raw = baseline + sensitivity × reference, and how well it is known."""

import math
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Number = TypeVar("Number", float, NDArray[np.float64])

# A slope within this many standard errors of zero could be noise.
_LEAST_SIGNIFICANCE = 4.0
# No converter is better than this share of the signal, whatever its samples suggest.
_FINEST_STEP = 1e-4
# No unit needs more, and within this factor of 1 no square or ratio of the numbers overflows.
_LARGEST = 1e30
_DATES = (date, np.datetime64)


class CalibrationError(ValueError):
    """A calibration that cannot be used. `reason` is a stable key, and `placeholders` fill its translation."""

    def __init__(self, reason: str, message: str = "", placeholders: dict[str, str] | None = None) -> None:
        super().__init__(message or reason)
        self.reason = reason
        self.placeholders = placeholders or {}


@dataclass(frozen=True, slots=True, order=True)
class Calibration:
    """A probe's coefficients at `time`, in POSIX seconds. `span` is the highest reference value used.

    A standard error that is not known may be given as 0, NaN or None, and is stored as 0.
    With `baseline_measured` false this is a one-point calibration: `baseline` is kept from before, and only
    the signal `baseline + sensitivity × span` is news. With `sensitivity_measured` false it is the other kind of
    one-point calibration: `sensitivity` is kept from before, and only `baseline` is news.
    """

    time: float
    baseline: float
    sensitivity: float
    baseline_se: float
    sensitivity_se: float
    covariance: float = 0.0
    span: float = 100.0
    baseline_measured: bool = True
    sensitivity_measured: bool = True

    def __post_init__(self) -> None:
        for name in ("time", "baseline", "sensitivity", "span", "baseline_se", "sensitivity_se", "covariance"):
            given = getattr(self, name)
            if isinstance(given, _DATES):
                raise _invalid(name, given, "a number, as in POSIX seconds")
            try:
                value = math.nan if given is None else float(given)
            except (TypeError, ValueError, OverflowError):
                raise _invalid(name, given, "a number") from None
            if math.isnan(value) and name.endswith(("_se", "covariance")):
                value = 0.0
            if not abs(value) <= (_LARGEST**2 if name == "covariance" else _LARGEST):
                raise _invalid(name, given, f"a finite number within ±{_LARGEST:g}")
            if value < 0 and name.endswith("_se"):
                raise _invalid(name, given, "zero or more")
            object.__setattr__(self, name, value)
        if abs(self.sensitivity) < 1 / _LARGEST:
            raise _invalid("sensitivity", self.sensitivity, "other than zero")
        if self.span < 1 / _LARGEST:
            raise _invalid("span", self.span, "more than zero")
        # Rounding in a file can put the correlation beyond ±1, which would make variances negative.
        limit = self.baseline_se * self.sensitivity_se
        object.__setattr__(self, "covariance", max(-limit, min(limit, self.covariance)))


def signal_variance(baseline_var: Number, sensitivity_var: Number, covariance: Number, level: Number) -> Number:
    """Return var(b₀ + b₁·level) = var(b₀) + 2·level·cov(b₀, b₁) + level²·var(b₁)."""
    return baseline_var + level * (2 * covariance + level * sensitivity_var)


def span_variance(baseline_se: Number, sensitivity_se: Number, covariance: Number, span: Number) -> Number:
    """Return the variance of a calibration's signal at its span. Only rounding could make it negative."""
    return abs(signal_variance(baseline_se**2, sensitivity_se**2, covariance, span))


def regress(
    time: float,
    reference: ArrayLike,
    raw: ArrayLike,
    resolution: float | None = None,
    *,
    origin: float = 0.0,
    span: float | None = None,
) -> Calibration:
    """Fit a calibration to paired samples by least squares.

    `resolution` is the converter's step in raw units. Repeating a rounded value does not make it more exact, so
    each reference level is uncertain by at least step/√12. Without it, the step is judged from the samples' digits.
    The baseline is the signal at the level `origin`, and `span` replaces the highest reference's distance from there.
    """
    y, x = np.asarray(reference, dtype=float) - origin, np.asarray(raw, dtype=float)
    if y.ndim != 1 or y.shape != x.shape:
        raise ValueError(f"reference and raw must be flat and equally long, not of shapes {y.shape} and {x.shape}")
    if resolution is not None and not 0 <= resolution <= _LARGEST:
        raise ValueError(f"resolution must be zero or more, not {resolution!r}")
    if not (np.abs([x, y]) <= _LARGEST).all():
        raise CalibrationError("invalid_samples", "Every sample and reference value must be a finite number")
    levels = len(set(y.tolist()))
    if levels < 2 or np.ptp(y) < 1 / _LARGEST:
        raise CalibrationError("one_level", "A calibration needs samples at two or more reference values")

    count, centre = len(y), float(y.mean())
    spread = float(np.sum((y - centre) ** 2))
    sensitivity = float((y - centre) @ (x - x.mean())) / spread
    baseline = float(x.mean()) - sensitivity * centre
    scatter = float(np.sum((x - baseline - sensitivity * y) ** 2)) / max(count - 2, 1)
    step = resolution or (0.0 if scatter > (_FINEST_STEP * np.ptp(x)) ** 2 else _apparent_step(x))
    noise = max(scatter, step**2 / 12 * count / levels)

    sensitivity_se = math.sqrt(noise / spread)
    if abs(sensitivity) <= _LEAST_SIGNIFICANCE * sensitivity_se:
        raise CalibrationError("indistinguishable", "The signal does not differ enough between the calibration points")
    baseline_se = math.sqrt(noise * (1 / count + centre**2 / spread))
    return Calibration(
        time, baseline, sensitivity, baseline_se, sensitivity_se, -noise * centre / spread, span or float(y.max())
    )


def _apparent_step(raw: np.ndarray) -> float:
    """Return the last decimal place that the samples use, kept between 0.01 % and 1 % of their range."""
    extent = float(np.ptp(raw))
    places = next((n for n in range(12) if np.allclose(raw.round(n), raw, rtol=1e-12, atol=0)), 12)
    return min(max(10.0**-places, _FINEST_STEP * extent), 0.01 * extent)


def _invalid(name: str, value: object, expected: str) -> CalibrationError:
    message = f"A calibration's {name} must be {expected}, not {value!r}"
    return CalibrationError("invalid_coefficient", message, {"name": name, "value": str(value)})
