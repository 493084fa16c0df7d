"""The quantities that there are."""

from collections.abc import Mapping
from types import MappingProxyType

from .oxygen.dissolved_oxygen import DissolvedOxygen
from .probe_model import ProbeModel, ProbeSettings
from .quantity import Quantity
from .records import ProbeLog

QUANTITIES: Mapping[str, Quantity] = MappingProxyType({each.name: each for each in (DissolvedOxygen(),)})


def fit_probe(log: ProbeLog, settings: ProbeSettings) -> ProbeModel:
    """Return the model of a probe of the quantity that its settings name."""
    return QUANTITIES[settings.quantity].fit(log, settings)
