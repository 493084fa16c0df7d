"""pH as a quantity."""

import re
from collections.abc import Collection
from types import MappingProxyType

from ..fitting.doubts import DOUBTS
from ..probe_model import ProbeSettings
from ..quantity import Limits, Output, Quantity, Standard
from ..records import MaintenanceKind, ProbeLog
from .buffers import BUFFER, FAMILIES, UNIT
from .electrode import PRESETS, Electrode
from .ph_model import BUFFER_SPREAD, PhModel
from .priors import PRIORS
from .refusals import refusal

# Home Assistant's pH sensors have no unit at all, and agencies write "standard units".
_SPELLINGS = re.compile(r"(ph)?(units?|nbs|su|standardunits?|stdunits?)?")


class Acidity(Quantity):
    """Its level is pH."""

    name = "ph"
    limits = Limits(
        plausible=(2.0, 12.0),
        scale=7.0,
        too_uncertain=0.5,
        too_uncertain_share=0.0,
        jump=1.0,
        jump_per_minute=0.2,
        falls_are_real=False,
        usual_top=9.5,
        still_below=None,
        near=0.3,
        surely_water=None,
    )
    outputs = (Output("ph", None, 2),)
    units = (UNIT,)
    conditions = ("temperature",)
    probe_types = tuple(PRESETS)
    standards = tuple(
        Standard(BUFFER, nominal, nominal, BUFFER_SPREAD, family) for family, own in FAMILIES.items() for nominal in own
    )
    methods = MappingProxyType({"calibrate_buffer": (BUFFER,), "calibrate_buffers": (BUFFER, BUFFER)})
    first_method = "calibrate_buffers"
    tolerance = 0.1
    tolerance_unit = UNIT
    # A doser often holds the pH by this very probe, and a cracked bulb reads a steady 7.
    steadiness_vouches = False
    priors = PRIORS
    maintenance = tuple(kind for kind in MaintenanceKind if kind != MaintenanceKind.NEW_MEMBRANE)
    reasons = refusal.messages
    remarks = (
        *DOUBTS,
        *("slope_kept", "slope_assumed", "slope_of_ideal", "slope_changed", "slope_unlike_ideal"),
        *("wrong_buffer", "points_off_line", "tank_unusual_ph"),
    )

    def compensation(
        self, probe_type: str, *, thermometer: bool, coefficient: float | None = None, corrected: Collection[str] = ()
    ) -> Electrode:
        """Return the preset's electrode, which needs no thermometer and has no coefficient to choose."""
        return PRESETS[probe_type]

    def unit_named(self, spelling: str) -> str | None:
        """Return pH."""
        return UNIT if _SPELLINGS.fullmatch(re.sub(r"[\s._()\[\]-]", "", spelling.lower())) else None

    def fit(self, log: ProbeLog, settings: ProbeSettings) -> PhModel:
        """Return the model of a pH probe."""
        return PhModel(log, settings)
