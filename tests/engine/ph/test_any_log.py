"""Whatever a store holds, a pH probe can be fitted."""

import math

import numpy as np
import pytest

from probe_drift.drift import MODELS
from probe_drift.drift.calibration import CalibrationError
from probe_drift.ph.acidity import Acidity
from probe_drift.probe_model import Tank
from tests.engine.oxygen.logs import DAY, point, read, record
from tests.engine.oxygen.test_any_log import Scribbler
from tests.engine.ph.logs import probe


class PhScribbler(Scribbler):
    def point(self):
        ph = self.pick(4.01, 6.86, 7.0, 10.01, self.rng.uniform(0, 14))
        samples = tuple(self.signal(12 + 14 * (ph - 7)) for _ in range(self.pick(0, *[1, 2] * 10)))
        fields = {"reference": self.maybe(ph), "accuracy": self.maybe(None), "resolution": self.maybe(None)}
        return point(self.pick("buffer", "reference"), samples, *self.conditions(), unit="pH", **fields)


def use_any_log(seed):
    """Fit a random log and use it in every way. Return whether it gave a reading."""
    scribbler = PhScribbler(seed)
    name = scribbler.pick(*MODELS, *["adaptive"] * 5)
    model = probe(*scribbler.log(), preset=scribbler.pick(*Acidity.probe_types, "ph_board"), model=name)
    assert set(model.unusable.values()) <= set(Acidity.reasons)
    day = (model.last_calibration or 0.0) / DAY + 1
    health, estimate = model.health(day * DAY), read(model, day, 30, 20)
    assert np.isfinite([*(health or ()), *(estimate or ())[:2], *np.ravel(model.checks())]).all()
    for mode in ("online", "offline"):
        assert not np.isinf(model.read_many(np.linspace(0, day * DAY, 5), np.full(5, 30.0), mode=mode)).any()
    try:
        review = model.review(record(day, scribbler.point(), scribbler.point()), tank=Tank(30.0))
    except CalibrationError as error:
        reason = error.reason
        assert reason in Acidity.reasons
    else:
        assert math.isfinite(review.sensitivity + review.baseline_se + review.tank)
    return estimate is not None


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_stored_log_raises():
    assert sum(use_any_log(seed) for seed in range(150)) > 50
