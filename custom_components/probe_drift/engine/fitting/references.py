"""Heed a meter or a test kit that the drift model has outvoted.

After a long steady past, the drift model takes a lone reference that disagrees for a slip. But the meter was in the
water itself and may have seen what no standard shows. So until the next calibration, a reference that the model still
misses by more than its accuracy moves the value onto itself, or at least stretches the ± to reach it.
A quantity may hold its standards to the same rule, by giving their calibrations an `accuracy`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..drift import DriftModel, Mode
from .lines import Z95
from .replay import Derived, Entry
from .traits import Traits


class Pull(NamedTuple):
    """What to add to a level, and the least standard deviation of the result. Both count in `Traits.size`."""

    shift: float = 0.0
    least_std: float = 0.0


class References:
    """The pull of each calibration. Only the latest is worked out in advance, since the others cost a refit."""

    def __init__(self, entries: Sequence[Entry], drift: DriftModel, traits: Traits) -> None:
        self._derived = [entry.derived for entry in entries]
        self._drift, self._traits = drift, traits
        self.latest = Pull()
        if entries:
            last = self._derived[-1]
            self.latest = self._pull(last, drift.correct_now(last.calibration.time, last.signal)[0])

    def at(self, times: Array, mode: Mode) -> tuple[Array, Array]:
        """Return the fields of `Pull`, each shaped like `times`. In hindsight a later calibration has the last word."""
        own = np.array([each.calibration.time for each in self._derived])
        counts = own.searchsorted(times, "right")
        table = np.zeros((2, len(own) + 1))
        first = 0 if mode == "online" else max(len(own) - 1, 0)
        wanted = [n for n in np.unique(counts - 1) if n >= first and self._derived[n].accuracy is not None]
        found = self._drift.correct(own[wanted], [self._derived[n].signal for n in wanted], mode).value
        for index, value in zip(wanted, found.tolist(), strict=True):
            table[:, index + 1] = self._pull(self._derived[index], value)
        return table[0, counts], table[1, counts]

    def _pull(self, derived: Derived, value: float) -> Pull:
        """Return the pull of a calibration whose signal the drift model, having seen it, reads as `value`."""
        traits = self._traits
        found = value - traits.priors.origin
        gap = derived.level - found
        if derived.accuracy is None or not abs(gap) > derived.accuracy:
            return Pull()
        size = traits.size(max(found, derived.level / 10))
        if gap > 0 and traits.errs_low:
            return Pull(least_std=(gap + derived.accuracy) / Z95 / size)
        return Pull(gap / size, derived.accuracy / Z95 / traits.size(derived.level))
