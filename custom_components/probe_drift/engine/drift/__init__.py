"""Models of how a probe's baseline and sensitivity move between calibrations."""

import math
from collections.abc import Iterable
from functools import partial
from numbers import Real

from .adaptive import AdaptiveModel
from .calibration import Calibration
from .curves import GaussianCurve, LinearCurve, StepwiseCurve
from .gaussian_process import PUBLISHED_LENGTHS, needs_optimiser
from .model import Corrected, DriftModel, Mode, Trajectory
from .priors import Priors
from .published import PublishedModel
from .segments import Break, Segments

__all__ = ["MODELS", "Break", "Corrected", "DriftModel", "Mode", "Priors", "Trajectory", "fit", "needs_optimiser"]

MODELS: tuple[str, ...] = ("adaptive", "matern", "rq", "rbf", "stepwise", "linear")


def fit(
    calibrations: Iterable[Calibration],
    model: str = "adaptive",
    *,
    priors: Priors,
    breaks: Iterable[Break] = (),
    steps: Iterable[float] = (),
    length: float | None = None,
    learn_length: bool = False,
) -> DriftModel:
    """Fit one of `MODELS` to a probe's calibrations, given in any order.

    `steps` are the times at which the readings showed a step. If the calibrations around one bear it out, the adaptive
    model puts the change there offline, instead of spreading it over the gap.

    `length`, in seconds, replaces a published kernel's own; `learn_length` takes it from the marginal likelihood
    instead. The other models have no length and ignore both.
    """
    if model not in MODELS:
        raise ValueError(f"Unknown model {model!r}; choose from {', '.join(MODELS)}")
    if length is not None and not (isinstance(length, Real) and 1 <= length < math.inf):
        raise ValueError(f"length must be one second or more, not {length!r}")
    segments = Segments(calibrations, breaks, steps)
    if model == "adaptive":
        return AdaptiveModel(segments, priors)
    if model in PUBLISHED_LENGTHS:
        length = length or PUBLISHED_LENGTHS[model]
        return PublishedModel(
            segments, priors, partial(GaussianCurve, kernel=model, length=length, learn_length=learn_length)
        )
    return PublishedModel(segments, priors, LinearCurve if model == "linear" else StepwiseCurve)
