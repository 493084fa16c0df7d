"""How the errors of one kind of probe are measured, so that unlike probes can be compared."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..drift.segments import Floats
from ..quantity import Quantity

_Z_95 = 1.96
# A value of zero has no logarithm.
_LEAST = 0.01


@dataclass(frozen=True, slots=True)
class Scale:
    """`usual` is the usual 95 % tolerance. If `relative`, tolerances are % of the reading, and else in its unit."""

    usual: float = 5.0
    relative: bool = True
    steadiness_vouches: bool = True
    # The reading at which a calibration's signal is its baseline.
    origin: float = 0.0

    @classmethod
    def of(cls, quantity: Quantity) -> Self:
        """Return a quantity's scale."""
        return cls(
            quantity.tolerance, quantity.tolerance_unit == "%", quantity.steadiness_vouches, quantity.priors.origin
        )

    @property
    def step(self) -> float:
        """Return the usual tolerance as a share of the reading, or in its unit. It is one unit of `level`."""
        return self.usual / (100 if self.relative else 1)

    def std(self, tolerance: float | None) -> float:
        """Return the standard deviation, as `DriftModel.forecast` gives it, of a tolerance or else the usual one."""
        return self.step * (tolerance or self.usual) / self.usual / _Z_95

    def level(self, values: Floats) -> Floats:
        """Return values as levels, of which a probe's error shifts all alike."""
        return (np.log(np.maximum(values, _LEAST)) if self.relative else values) / self.step

    def value(self, level: float) -> float:
        """Undo `level`."""
        return math.exp(level * self.step) if self.relative else level * self.step

    def size(self, shift: float) -> float:
        """Return a shift of the level in the unit of tolerances."""
        return 100 * math.expm1(shift * self.step) if self.relative else shift * self.step
