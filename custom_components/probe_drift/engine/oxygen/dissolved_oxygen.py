"""Dissolved oxygen as a quantity."""

from collections.abc import Collection
from dataclasses import replace
from types import MappingProxyType

from ..inputs.validity import SATURATION_RANGE
from ..probe_model import ProbeSettings
from ..quantity import Limits, Output, Quantity, Standard
from ..records import ProbeLog
from .kinds import OxygenUnit, PointKind
from .membrane import PRESETS, Membrane
from .oxygen_model import OxygenModel, fit_oxygen

# How well a coefficient from a data sheet is taken to fit the owner's probe, per °C.
_TYPED_COEFFICIENT_UNCERTAINTY = 0.005
_UNITS = {"%": OxygenUnit.PERCENT, "mg/l": OxygenUnit.MG_PER_L, "ppm": OxygenUnit.MG_PER_L}


class DissolvedOxygen(Quantity):
    """Its level is local % saturation."""

    name = "oxygen"
    limits = Limits(
        plausible=SATURATION_RANGE,
        scale=100.0,
        too_uncertain=15.0,
        too_uncertain_share=0.35,
        jump=30.0,
        jump_per_minute=5.0,
        falls_are_real=True,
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
    tolerance = 5.0
    tolerance_unit = "%"

    def compensation(
        self, probe_type: str, *, thermometer: bool, coefficient: float | None = None, corrected: Collection[str] = ()
    ) -> Membrane | None:
        """Return the preset's membrane."""
        membrane = PRESETS[probe_type]
        # A source that compensates by itself has no coefficient to override.
        if membrane.coefficient and coefficient is not None:
            membrane = replace(membrane, coefficient=coefficient, uncertainty=_TYPED_COEFFICIENT_UNCERTAINTY)
        return membrane if thermometer or not membrane.needs_temperature else None

    def unit_named(self, spelling: str) -> str | None:
        """Return % or mg/L."""
        return _UNITS.get(spelling.lower())

    def fit(self, log: ProbeLog, settings: ProbeSettings) -> OxygenModel:
        """Return the model of an oxygen probe."""
        return fit_oxygen(log, settings)
