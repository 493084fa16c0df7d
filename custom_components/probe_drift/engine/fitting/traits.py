"""The few ways in which fitting differs from one quantity to another."""

from dataclasses import dataclass

from ..arrays import Values
from ..drift import Priors
from ..records import MaintenanceKind


@dataclass(frozen=True, slots=True, kw_only=True)
class Traits:
    """Constants of a quantity."""

    priors: Priors
    # The maintenance after which the baseline starts afresh.
    moves_baseline: frozenset[MaintenanceKind]
    # Whether errors grow with the level, as when one point sets the sensitivity. Otherwise they are offsets.
    proportional: bool
    # Whether only a low value is dangerous, so that a lone reference may lower the value but not raise it.
    errs_low: bool
    # A calibration by which the tank would read beyond this range is questioned, with the remark `unusual`.
    usual: tuple[float, float]
    unusual: str

    def size(self, level: Values) -> Values:
        """Return what errors at a level are counted in: the level itself, or 1."""
        return level if self.proportional else 0 * level + 1
