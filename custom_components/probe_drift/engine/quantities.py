"""The quantities that there are."""

from collections.abc import Mapping
from types import MappingProxyType

from .oxygen.dissolved_oxygen import DissolvedOxygen
from .ph.acidity import Acidity
from .probe_model import ProbeModel, ProbeSettings
from .quantity import Quantity
from .records import ProbeLog

QUANTITIES: Mapping[str, Quantity] = MappingProxyType({each.name: each for each in (DissolvedOxygen(), Acidity())})
REASONS: Mapping[str, str] = {reason: text for each in QUANTITIES.values() for reason, text in each.reasons.items()}


def quantity_named(name: str) -> Quantity:
    """Return a quantity, or raise ValueError."""
    if name not in QUANTITIES:
        raise ValueError(f"Unknown quantity {name!r}; choose from {', '.join(QUANTITIES)}")
    return QUANTITIES[name]


def fit_probe(log: ProbeLog, settings: ProbeSettings) -> ProbeModel:
    """Return the model of a probe of the quantity that its settings name."""
    return quantity_named(settings.quantity).fit(log, settings)
