"""Correct readings in one call."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from .drift import Break, Corrected, Mode, fit
from .drift.calibration import Calibration
from .oxygen.priors import PRIORS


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
) -> Corrected:
    """Return `raw` in the reference's unit, with its standard deviation; both are NaN where no value can be given.

    `times` are POSIX seconds, in any order, shaped like `raw`. Online, a reading uses no calibration later than
    itself; offline, it uses all. `model` is one of `MODELS`, and `breaks` are the probe's maintenance. For the
    published kernels, `length` in seconds replaces the paper's, and `learn_length` learns it from the calibrations.
    """
    return fit(calibrations, model, priors=PRIORS, breaks=breaks, length=length, learn_length=learn_length).correct(
        times, raw, mode
    )
