"""Fit calibrations and correct readings, each in one call."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .drift import Break, Corrected, Mode, calibration, fit
from .drift.calibration import Calibration
from .quantities import quantity_named


def regress(
    time: float, reference: ArrayLike, raw: ArrayLike, resolution: float | None = None, *, quantity: str = "oxygen"
) -> Calibration:
    """Fit a calibration to paired samples by least squares. `time` is in POSIX seconds.

    `resolution` is the converter's step in raw units. Without it, the step is judged from the samples' digits.
    With `quantity="ph"`, `reference` is in pH, and the line is raw = baseline + sensitivity × (pH − 7).
    """
    priors = quantity_named(quantity).priors
    return calibration.regress(time, reference, raw, resolution, origin=priors.origin, span=priors.span)


def correct(
    times: ArrayLike,
    raw: ArrayLike,
    calibrations: Iterable[Calibration],
    model: str = "adaptive",
    mode: Mode = "online",
    *,
    breaks: Iterable[Break] = (),
    length: float | None = None,
    learn_length: bool = False,
    quantity: str = "oxygen",
) -> Corrected:
    """Return `raw` in the reference's unit, with its standard deviation; both are NaN where no value can be given.

    `times` are POSIX seconds, in any order, shaped like `raw`. Online, a reading uses no calibration later than
    itself; offline, it uses all. `model` is one of `MODELS`, and `breaks` are the probe's maintenance. For the
    published kernels, `length` in seconds replaces the paper's, and `learn_length` learns it from the calibrations.
    `quantity` is the one that the calibrations were regressed for.
    """
    priors = quantity_named(quantity).priors
    drift = fit(calibrations, model, priors=priors, breaks=breaks, length=length, learn_length=learn_length)
    value, std = drift.correct(times, raw, mode)
    return Corrected(value, np.maximum(std, priors.shared_std, out=std))
