"""The few ways in which fitting differs from one quantity to another."""

import math
from dataclasses import dataclass
from typing import Protocol

from ..arrays import Values
from ..drift import Priors
from ..records import MaintenanceKind


class Concentration(Protocol):
    """A quantity's second output."""

    def __call__(self, temperature: Values, pressure: Values, salinity: Values) -> Values:
        """Return the concentration that a value of 1 stands for."""


def _none(temperature: Values, pressure: Values, salinity: Values) -> Values:
    return temperature * math.nan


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
    concentration: Concentration = _none

    def size(self, level: Values) -> Values:
        """Return what errors at a level are counted in: the level itself, or 1."""
        return level if self.proportional else 0 * level + 1
