"""The settings that stand in for conditions that nothing measures, and since when each has held."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..engine.records import CalibrationRecord, Conditions, ProbeLog


class Span(NamedTuple):
    """A value that stood in before a POSIX time. A `guessed` one is no more than better than none."""

    until: float
    value: float | None
    guessed: bool = False


@dataclass(frozen=True, slots=True)
class StandIns:
    """Each condition's spans in order of time. The last has no end."""

    spans: Mapping[str, Sequence[Span]]

    def now(self, name: str) -> float | None:
        """Return the value that stands in at present."""
        return self.spans[name][-1].value if name in self.spans else None

    def at(self, name: str, times: ArrayLike) -> NDArray[np.float64]:
        """Return the value that stood in at each time, or NaN."""
        spans = self.spans.get(name, [Span(math.inf, None)])
        values = np.array([math.nan if span.value is None or span.guessed else span.value for span in spans])
        return np.asarray(values[np.searchsorted([span.until for span in spans[:-1]], np.asarray(times), "right")])

    def stamp(self, log: ProbeLog, *, unmarked: bool = False) -> ProbeLog:
        """Return the log with every unknown or assumed condition set to what stood in at its time.

        An `unmarked` log, of format 1.1, holds fixed temperatures as if they had been measured.
        """
        return replace(log, calibrations=tuple(self._stamp(record, unmarked) for record in log.calibrations))

    def _stamp(self, record: CalibrationRecord, unmarked: bool) -> CalibrationRecord:
        def stamped[T: Any](part: T) -> T:
            conditions = self._filled(part.conditions, record.time, unmarked)
            return part if conditions is part.conditions else replace(part, conditions=conditions)

        points, fitted = tuple(map(stamped, record.points)), record.coefficients and stamped(record.coefficients)
        unchanged = fitted is record.coefficients and points == record.points
        return record if unchanged else replace(record, points=points, coefficients=fitted)

    def _filled(self, conditions: Conditions, time: float, unmarked: bool) -> Conditions:
        for name, spans in self.spans.items():
            _, value, guessed = next(span for span in spans if time < span.until)
            own, assumed = getattr(conditions, name), name in conditions.assumed
            if value is not None and (own is None or (assumed and own != value) or (unmarked and own == value)):
                changes: dict[str, Any] = {name: value, "assumed": conditions.assumed | {name}}
                if name == "temperature":
                    changes["guessed"] = guessed
                conditions = replace(conditions, **changes)
        return conditions
