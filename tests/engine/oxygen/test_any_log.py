"""Whatever a store holds, a probe can be fitted, and in reasonable time."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from probe_drift.drift import MODELS
from probe_drift.drift.calibration import CalibrationError
from probe_drift.oxygen.dissolved_oxygen import DissolvedOxygen
from probe_drift.oxygen.kinds import OxygenUnit
from probe_drift.oxygen.membrane import PRESETS
from probe_drift.records import CalibrationRecord, Conditions, MaintenanceKind
from tests.engine.oxygen.logs import DAY, air, fitted, job, point, probe, read, record, reference

REASONS = DissolvedOxygen.reasons
ODD = [0.0, -1.0, 5e-324, 1e-300, 1e-160, 1e-25, 1e-9, 1e9, -1e25, 1e300, -9999.0, math.nan, math.inf]


class Scribbler:
    """Writes logs that are mostly sensible, with any number anywhere now and then."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.oddness = self.pick(0.02, 0.08, 0.25)
        self.unit = 1.0

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def maybe(self, usual):
        return self.pick(*ODD) if self.rng.random() < self.oddness else usual

    def signal(self, usual):
        return self.maybe(usual * self.unit * self.rng.normal(1, 0.02))

    def conditions(self):
        return self.maybe(self.pick(None, -2.5, 8.0, 20.0, 45.0)), self.maybe(None), self.maybe(None)

    def point(self):
        kind = self.pick("air", "zero", "reference")
        level = {"air": 100, "zero": 0}.get(kind, self.rng.uniform(0, 130))
        samples = tuple(self.signal(12 + 14 * level) for _ in range(self.pick(0, *[1, 2] * 10)))
        reading, unit = self.pick((level, OxygenUnit.PERCENT), (level / 11, OxygenUnit.MG_PER_L))
        fields = {"reference": self.maybe(reading), "accuracy": self.maybe(None), "resolution": self.maybe(None)}
        return point(kind, samples, *self.conditions(), unit=unit, settled=self.rng.random() < 0.9, **fields)

    def record(self, day):
        chance = self.rng.random()
        if self.rng.random() < self.oddness:
            self.unit = self.pick(1.0, -1.0, 1e-28, 1e-9, 1e6, 1e25)
        if chance < 0.2:
            return job(day, self.pick(*MaintenanceKind))
        if chance < 0.45:
            fields = {"covariance": self.maybe(0.0), "span": self.maybe(100.0)}
            return fitted(day, *map(self.signal, (12, 14, 1, 0.1)), conditions=Conditions(*self.conditions()), **fields)
        return record(day, *(self.point() for _ in range(self.pick(1, 2, 3))))

    def log(self):
        days = np.cumsum([self.pick(0, 1e-9, 1, 7, 30, 1e5) for _ in range(self.pick(3, 8, 20))])
        return [
            replace(self.record(self.maybe(float(day))), id=str(number), excluded=self.rng.random() < 0.05)
            for number, day in enumerate(days)
        ]


def use_any_log(seed):
    """Fit a random log and use it in every way. Return whether it gave a reading."""
    scribbler = Scribbler(seed)
    records = scribbler.log()
    name = scribbler.pick(*MODELS, *["adaptive"] * 5)
    model = probe(*records, preset=scribbler.pick(None, *PRESETS), model=name)
    assert set(model.unusable.values()) <= set(REASONS)
    assert {r.id for r in records if isinstance(r, CalibrationRecord)} <= {*model.calibrations, *model.unusable}

    day = (model.last_calibration or 0.0) / DAY + 1
    health, oxygen = model.health(day * DAY), read(model, day, 1000, 20)
    assert all(map(math.isfinite, (*(health or ())[:2], *(oxygen or ()))))
    for mode in ("online", "offline"):
        assert not np.isinf(model.read_many(np.linspace(0, day * DAY, 5), np.full(5, 1000.0), 20, mode=mode)).any()
    try:
        review = model.review(record(day, scribbler.point()))
    except CalibrationError as error:
        reason = error.reason
        assert reason in REASONS
    else:
        assert math.isfinite(review.sensitivity + review.sensitivity_se + (review.deviation or 0))
    return oxygen is not None


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_stored_log_raises():
    assert sum(use_any_log(seed) for seed in range(400)) > 150


def daily_references(count):
    rng = np.random.default_rng(0)
    temperatures = 17 + 10 * np.sin(np.arange(count) / 58)
    signals = 90 * 14 * np.exp(0.022 * (temperatures - 25) + rng.normal(0, 0.01, count))
    return [record(day, reference(float(signals[day]), 90, float(temperatures[day]))) for day in range(count)]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_takes_years_of_daily_references(name):
    model = probe(*daily_references(2500), preset="dfrobot", model=name)
    assert not model.unusable
    assert read(model, 2500, 700, 25).value == pytest.approx(50, abs=1.5)
    assert model.health(2500 * DAY).percent_of_new == pytest.approx(100, abs=4)
    assert not model.review(record(2500, air(1400, 25))).surprising


def calls_to_fit(records):
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        probe(*records, preset="dfrobot")
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize(
    "log",
    [
        daily_references,
        lambda count: [record(n, air(1500, 20 if n > count / 2 and n % 2 else None)) for n in range(count)],
        lambda count: [each for n in range(count) for each in (job(n, "new_probe"), record(n, air(1500, n % 30)))],
    ],
    ids=["references", "fickle thermometer", "maintenance"],
)
def test_the_work_grows_in_step_with_the_log(log):
    assert calls_to_fit(log(800)) < 4.2 * calls_to_fit(log(200))
