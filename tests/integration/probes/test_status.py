"""When a ± is too wide to act on, and when a meter's word stands against the probe's."""

import json

import pytest

from custom_components.probe_drift.engine.probe_model import Estimate
from custom_components.probe_drift.engine.quantities import QUANTITIES
from custom_components.probe_drift.probes.evidence import Evidence
from custom_components.probe_drift.probes.status import Live, Status, too_uncertain, widened


def test_only_a_value_with_at_most_a_mild_doubt_is_trusted():
    trusted = {status for status in Status if Live(status).trusted}
    assert trusted == {"ok", "asleep", "no_temperature", "pressure_doubtful", "salinity_doubtful"}
    assert {status for status in Status if not Live(status).connected} == {"offline", "missing"}


@pytest.mark.parametrize(("quantity", "value", "widest"), [("oxygen", 0, 15), ("oxygen", 200, 60), ("ph", 8, 0.5)])
def test_the_widest_interval_to_act_on(quantity, value, widest):
    limits = QUANTITIES[quantity].limits
    assert not too_uncertain(Estimate(value, 0.99 * widest / 1.96), limits)
    assert too_uncertain(Estimate(value, 1.01 * widest / 1.96), limits)


@pytest.mark.parametrize(
    ("estimate", "expected"),
    [((100, 1, 8, 1.2), False), ((100, 1, 8, 1.3), True), ((100, 16, 8, 0.1), True), ((0, 1, 0, 0.1), False)],
)
def test_either_interval_can_be_too_wide(estimate, expected):
    assert too_uncertain(Estimate(*estimate), QUANTITIES["oxygen"].limits) is expected


@pytest.mark.parametrize(
    ("estimate", "expected"),
    [((50, 3, 5, 0.3), (50, 5, 5, 0.5)), ((50, 3), (50, 5, None, None)), ((0, 3, 0, 0.3), (0, 5, 0, 0.3))],
)
def test_a_further_error_adds_to_both_intervals(estimate, expected):
    assert widened(Estimate(*estimate), 4) == pytest.approx(expected)


def restarted(evidence):
    return Evidence.from_stored(json.loads(json.dumps(evidence.as_stored())))


@pytest.mark.parametrize(
    ("after", "level", "record", "then", "later"),
    [
        (60, 12, 1000, True, True),
        (599, 11.9, 1000, False, False),
        (600, 0, 1000, False, True),
        (60, 80, 1001, False, False),
    ],
    ids=["still high", "only slow", "a later glitch", "calibrated"],
)
def test_a_dispute_lasts_until_it_is_settled(after, level, record, then, later):
    evidence = Evidence()
    assert not evidence.disputes(1000, 80, 10, 0)
    evidence.dispute = (1000, 2)
    assert evidence.disputes(1000 + after, level, 10, record) is then
    assert restarted(evidence).disputes(9000, 80, 10, 1000) is later


def test_evidence_outlasts_a_restart_but_not_a_change_of_sensor():
    evidence = Evidence()
    assert (evidence.serial, restarted(evidence).home_pressure) == (0, None)
    evidence.home_pressure, evidence.serial = 950.5, 7
    for gate in evidence.gates({"signal": "a", "temperature": "b"}).values():
        gate.add(1000, 26, 1000)
    evidence = restarted(evidence)
    gates = evidence.gates({"signal": "a", "temperature": "c", "pressure": "d"})
    assert [gate.freshness.value for gate in gates.values()] == [26, None, None]
    assert (evidence.home_pressure, evidence.serial) == (950.5, 7)
