"""Dissolved oxygen as a quantity."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from types import MappingProxyType

from ..fitting.doubts import DOUBTS
from ..probe_model import ProbeSettings
from ..quantity import Limits, Output, Quantity, Standard
from ..records import MaintenanceKind, ProbeLog
from .kinds import OxygenUnit, PointKind
from .membrane import CORRECTABLE, PRESETS, Membrane
from .oxygen_model import OxygenModel
from .physics import SATURATION_RANGE
from .priors import PRIORS
from .refusals import refusal

# How well a coefficient from a data sheet is taken to fit the owner's probe, per °C.
_TYPED_COEFFICIENT_UNCERTAINTY = 0.005
# In lower case, with only letters, digits, % and /. "% O2" is the share of the gas, in which air is 20.9.
_SATURATED = r"(o?do|air|as|local|l|(do|air|o2|oxygen)?sat(uration|urated|n)?(do|air|o2)?)"
_SPELLINGS = {
    OxygenUnit.PERCENT: re.compile(rf"{_SATURATED}?(%|percent|pct)(of)?{_SATURATED}?(local)?"),
    OxygenUnit.MG_PER_L: re.compile(r"(do|o2)?(mg(do|o2)?((/|per)?(l|lit(er|re)|dm3)|l1|dm3)|g(o2)?/?m3|ppm)(do|o2)?"),
}


class DissolvedOxygen(Quantity):
    """Its level is local % saturation."""

    name = "oxygen"
    limits = Limits(
        plausible=SATURATION_RANGE,
        scale=100.0,
        too_uncertain=15.0,
        too_uncertain_share=0.3,
        jump=30.0,
        jump_per_minute=5.0,
        falls_are_real=True,
        usual_top=150.0,
        still_below=25.0,
        near=10.0,
        surely_water=(10.0, 60.0),
    )
    outputs = (Output("oxygen_saturation", "%", 1), Output("dissolved_oxygen", "mg/L", 2))
    units = (OxygenUnit.MG_PER_L, OxygenUnit.PERCENT)
    conditions = ("temperature", "pressure", "salinity")
    probe_types = tuple(PRESETS)
    # A probe in air is often some degrees off the thermometer that compensates it.
    standards = (
        Standard(PointKind.AIR, None, 100.0, 15.0),
        Standard(PointKind.ZERO, None, 0.0, 10.0, needs_temperature=False),
    )
    methods = MappingProxyType({"calibrate_air": (PointKind.AIR,), "calibrate_full": (PointKind.AIR, PointKind.ZERO)})
    first_method = "calibrate_air"
    tolerance = 5.0
    tolerance_unit = "%"
    steadiness_vouches = True
    priors = PRIORS
    maintenance = tuple(MaintenanceKind)
    reasons = refusal.messages
    remarks = (*DOUBTS, "zero_kept", "zero_assumed", "zero_high", "live_zero", "reference_unit", "tank_unusual_oxygen")

    def correctable(self, probe_type: str) -> tuple[str, ...]:
        """Return pressure for a meter in %, and salinity for one in mg/L. The other does not bear on its number."""
        return CORRECTABLE[probe_type][:1] if probe_type in CORRECTABLE else ()

    def compensation(
        self, probe_type: str, *, thermometer: bool, coefficient: float | None = None, corrected: Collection[str] = ()
    ) -> Membrane | None:
        """Return the preset's membrane."""
        membrane = PRESETS[probe_type]
        if any(condition in corrected for condition in self.correctable(probe_type)):
            membrane = replace(membrane, measurand=CORRECTABLE[probe_type][1])
        # A source that compensates by itself has no coefficient to override.
        if membrane.coefficient and coefficient is not None:
            membrane = replace(membrane, coefficient=coefficient, uncertainty=_TYPED_COEFFICIENT_UNCERTAINTY)
        return membrane if thermometer or not membrane.needs_temperature else None

    def unit_named(self, spelling: str) -> str | None:
        """Return % or mg/L."""
        bare = re.sub(r"[^\w%/]|_", "", unicodedata.normalize("NFKC", spelling).lower())
        return next((unit for unit, pattern in _SPELLINGS.items() if pattern.fullmatch(bare)), None)

    def fit(self, log: ProbeLog, settings: ProbeSettings) -> OxygenModel:
        """Return the model of an oxygen probe."""
        return OxygenModel(log, settings)
