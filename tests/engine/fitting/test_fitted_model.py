"""What the models of all quantities share: the errors of a reading, its twin for arrays, and the score."""

import math
from dataclasses import replace

import numpy as np
import pytest

from probe_drift.probe_model import InputErrors
from probe_drift.quantities import QUANTITIES
from probe_drift.records import Conditions, MaintenanceKind
from tests.engine.oxygen.logs import DAY, air, job, probe, read, record, reference, zero
from tests.engine.ph.logs import buffer, handheld

KINDS = [(quantity, kind) for quantity in QUANTITIES.values() for kind in quantity.probe_types]


def random_probe(quantity, kind, rng):
    """Return a model of a log with standards, wayward references, maintenance and lost temperatures, and a signal."""

    def signal(level):
        if quantity.name == "oxygen":
            return 15 * level * rng.normal(1, 0.02)
        return rng.normal(level, 0.03) if "meter" in kind else -58 * rng.normal(level - 7, 0.03)

    records = []
    for day in range(0, 60, 10):
        celsius = rng.choice([None, rng.uniform(5, 30)], p=[0.3, 0.7])
        if quantity.name == "oxygen":
            both, meter = [air(signal(100), celsius), zero(0)], reference(signal(70), rng.uniform(40, 100), celsius)
        else:
            both = [buffer(signal(ph), ph, celsius) for ph in (7.0, 4.01)]
            meter = handheld(signal(8), rng.uniform(7.5, 8.5), celsius)
        records += [job(day, MaintenanceKind.CLEANED)] * (rng.random() < 0.2)
        records.append(record(day, *([both, both[:1], [meter]][rng.integers(3)] if day else both)))
    settings = {"quantity": quantity.name, "compensation": quantity.compensation(kind, thermometer=True)}
    return records, settings, signal(quantity.limits.scale * 1.1)


@pytest.mark.parametrize(("quantity", "kind"), KINDS, ids=[kind for _, kind in KINDS])
def test_one_reading_equals_many(quantity, kind):
    rng = np.random.default_rng(len(kind))
    for _ in range(6):
        records, settings, signal = random_probe(quantity, kind, rng)
        model = probe(*records, **settings)
        days, raw = rng.uniform(50, 150, 12), signal * rng.uniform(-0.1, 1.5, 12)
        conditions = rng.uniform([-10, 300, -10], [55, 1200, 60], (12, 3))
        many = np.transpose(model.read_many(days * DAY, raw, *conditions.T))
        single = [read(model, *row) or (None,) * 4 for row in np.column_stack([days, raw, conditions]).tolist()]
        np.testing.assert_allclose(many, np.array(single, dtype=float), rtol=1e-6)


@pytest.mark.parametrize(
    ("quantity", "kind"),
    [each for each in KINDS if each[1] in ("dfrobot", "compensated", "compensated_mg_l", "ph_board")],
)
@pytest.mark.parametrize("errors", [(0.02, 0, 0, 0), (0, 2, 0, 0), (0, 0, 20, 0), (0, 0, 0, 5), (0.01, 1, 10, 3)])
def test_the_errors_of_the_inputs_add_what_sampling_them_shows(quantity, kind, errors):
    rng = np.random.default_rng(0)
    records, settings, signal = random_probe(quantity, kind, rng)
    model, inputs = probe(*records, **settings), (signal, 18.0, 980.0, 25.0)
    errors = InputErrors(abs(signal) * errors[0], *errors[1:])
    exact, noisy = (model.read(50 * DAY, signal, Conditions(*inputs[1:]), each) for each in (InputErrors(), errors))
    sampled = model.read_many(50 * DAY, *rng.normal(inputs, errors, (20000, 4)).T)
    assert (noisy.value, noisy.concentration) == (exact.value, exact.concentration)
    for field in range(len(quantity.outputs)):
        added = math.sqrt(noisy[2 * field + 1] ** 2 - exact[2 * field + 1] ** 2)
        assert added == pytest.approx(sampled[2 * field].std(), rel=0.05, abs=1e-4)


@pytest.mark.parametrize("points", [(air(1500, 12), zero(0)), (reference(1500, 10.777, 12, unit="mg/L"),)])
def test_a_guessed_temperature_is_used_with_the_error_of_an_unknown_one(points):
    def reading(**flags):
        flagged = (replace(point, conditions=replace(point.conditions, **flags)) for point in points)
        return read(probe(record(0, *flagged), preset="dfrobot"), 0, 1500, 12)

    assert reading(assumed=frozenset({"temperature"})) == reading()
    assert reading(guessed=True).value == pytest.approx(100, abs=0.05)
    assert reading().std < 4 < 15 < reading(guessed=True).std


def test_a_reading_at_a_guessed_temperature_is_as_unsure():
    model = probe(record(0, air(1500, 12), zero(0)), preset="dfrobot")
    assert model.read(0, 1500, Conditions(12, guessed=True))[:2] == pytest.approx((100, 15.3), abs=0.2)


def test_each_check_is_what_the_review_said_before_the_calibration_was_known():
    records = [record(day, air(1500 * 0.997**day)) for day in range(0, 60, 10)]
    reviews = [probe(*records[:n]).review(records[n]).check for n in range(6)]
    assert reviews[0] is None
    checks = probe(*records, record(50.01, air(1290)), job(60, "cleaned"), record(60, air(1500))).checks()
    np.testing.assert_allclose(checks, reviews[1:], atol=1e-3)
    assert [check.held for check in checks] == pytest.approx([100 * 0.997**10 - 100] * 5)
    assert abs(checks[-1].corrected) < abs(checks[-1].held) / 2
    assert probe().checks() == []


def test_a_check_shows_when_the_correction_did_harm():
    model = probe(*(record(10 * n, air(signal)) for n, signal in enumerate((1500, 1450, 1400, 1350, 1350))))
    assert model.checks()[-1].corrected > 1
    assert model.checks()[-1].held == pytest.approx(0)
