"""A forecast's row of numbers against its formula in matrices, and its two limits."""

import numpy as np
import pytest

from probe_drift.drift.forecast import evaluate, evaluate_one
from probe_drift.drift.process import TIME_SCALES


@pytest.mark.parametrize(
    ("sign", "reach", "least_rate"),
    [(1, 99, 0), (1, 0.1, 0), (-1, 0.1, 0), (1, 99, 50)],
    ids=["free", "up", "down", "floor"],
)
def test_one_reading_and_many_follow_the_formula_within_the_limits(sign, reach, least_rate):
    rng = np.random.default_rng(0)
    means, forms, rate = sign * rng.uniform(0.5, 1, (2, 5)), rng.uniform(0.5, 1, (2, 5, 5)), 0.3
    folded = np.triu(forms) + np.tril(forms, -1).swapaxes(1, 2)
    rows = np.column_stack([means, folded[:, *np.triu_indices(5)], [[rate, least_rate, reach]] * 2])
    days, chosen = np.linspace(0, 200, 9000), rng.integers(2, size=9000)

    u = np.column_stack([np.ones_like(days), 1 - np.exp(-days[:, None] / TIME_SCALES)])
    unbounded, start = np.einsum("ni,ni->n", means[chosen], u), means[chosen, 0]
    mean = np.clip(unbounded, start - reach, start + reach)
    variance = np.einsum("ni,nij,nj->n", u, forms[chosen], u) + rate * days + (unbounded - mean) ** 2
    expected = np.array([mean, np.maximum(variance, least_rate * days)])

    np.testing.assert_allclose(evaluate(rows, chosen, days), expected)
    for index in (0, 100, 8999):
        assert evaluate_one(rows[chosen[index]].tolist(), days[index]) == pytest.approx(expected[:, index])
