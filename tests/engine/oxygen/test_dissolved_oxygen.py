"""Oxygen as a quantity: its units and its kinds of probe."""

import pytest

from probe_drift.oxygen.dissolved_oxygen import DissolvedOxygen

OXYGEN = DissolvedOxygen()
SPELLINGS = {
    "%": "%|%Air|% sat|%DO|DO%|% air saturation|%a.s.|%Sat.|percent|% O2 sat|ODO % sat|DO %L|% local|％|% of air",
    "mg/L": "mg/L|mg/l|MG/L|mg / L|ppm|PPM|g/m³|g/m3|mg L-1|mg·L⁻¹|mg/ℓ|mg O₂/L|mg/dm³|mgL|mg/L DO|mg per litre|g m-3",
    None: "% O2|%O₂|O2 %|% vol|%RH|mV|µg/L|ug/l|ppb|mg/m³|g/L|mL/L|µmol/L|mg|pH|",
}


@pytest.mark.parametrize(("unit", "spellings"), SPELLINGS.items())
def test_every_usual_spelling_of_a_unit(unit, spellings):
    assert [each for each in spellings.split("|") if OXYGEN.unit_named(each) != unit] == []


@pytest.mark.parametrize("kind", OXYGEN.probe_types)
@pytest.mark.parametrize("condition", ["pressure", "salinity"])
def test_only_what_a_kind_of_meter_can_have_corrected_changes_it(kind, condition):
    told, untold = (OXYGEN.compensation(kind, thermometer=True, corrected=each) for each in ([condition], []))
    assert (told != untold) == (condition in OXYGEN.correctable(kind))


def test_an_owner_s_coefficient_is_for_probes_that_do_not_compensate():
    assert OXYGEN.compensation("dfrobot", thermometer=True, coefficient=0.04).coefficient == 0.04
    assert OXYGEN.compensation("compensated", thermometer=False, coefficient=0.04).coefficient == 0
    assert OXYGEN.compensation("dfrobot", thermometer=False) is None
