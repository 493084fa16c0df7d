"""Sums a running probe's readings up into aggregates. This runs at every poll, so it is plain arithmetic."""

import math
from collections.abc import Callable
from typing import Final

from ..const import HOUR, MINUTE
from ..probes.config import CONF_PRESSURE, CONF_SALINITY, CONF_TEMPERATURE
from ..probes.probe import Probe
from ..probes.status import Live, Status
from .archive import Aggregate
from .neighbour import neighbour_level

# A probe is looked at again within two minutes, so a longer gap is a stall or a jump of the clock.
LONGEST_HOLD: Final = 5 * MINUTE
# Less is the moment between a change of scale and the reload that follows it, or the like.
SHORTEST_AGGREGATE: Final = 10.0

# A value that is only too uncertain, or disputed, is kept: the next calibration mends it.
_UNFIT: Final = frozenset({Status.OUT_OF_RANGE, Status.CLOCK_BEHIND, Status.JUMPED})


class _Sums:
    """An aggregate so far. Its means are over time, since some sources report more often when the signal moves."""

    __slots__ = ("first", "high", "last", "low", "totals", "weights")

    def __init__(self, first: float) -> None:
        self.first = self.last = first
        # Of the time since `first`, the signal, the three conditions and the neighbour's level.
        self.totals = [0.0] * 6
        self.weights = [0.0] * 6
        # The level, the signal and the temperature.
        self.low = (math.inf, math.nan, math.nan)
        self.high = (-math.inf, math.nan, math.nan)

    def add(self, time: float, seconds: float, raw: float, live: Live, neighbour: float | None) -> None:
        water = live.conditions
        # The logbook knows what stood in for these, and whether the owner has corrected it since.
        pressure = None if CONF_PRESSURE in water.assumed else water.pressure
        salinity = None if CONF_SALINITY in water.assumed else water.salinity
        for index, value in enumerate((time - self.first, raw, water.temperature, pressure, salinity, neighbour)):
            if value is not None:
                self.totals[index] += value * seconds
                self.weights[index] += seconds
        self.last = time
        level = live.estimate.value if live.estimate else raw
        if not self.low[0] <= level <= self.high[0]:
            reading = (level, raw, math.nan if water.temperature is None else water.temperature)
            self.low, self.high = min(self.low, reading), max(self.high, reading)

    def aggregates(self) -> tuple[Aggregate, Aggregate]:
        elapsed, raw, temperature, pressure, salinity, neighbour = (
            total / weight if weight else math.nan for total, weight in zip(self.totals, self.weights, strict=True)
        )
        times = (self.first, self.last, self.first + elapsed, self.weights[0])
        own = Aggregate(*times, raw, temperature, pressure, salinity, *self.low[1:], *self.high[1:])
        return own, Aggregate(*times, neighbour, *[math.nan] * 7)


class Gatherer:
    """Hands over its own and its neighbour's aggregate when the hour ends or the model changes, and tells of hours."""

    def __init__(
        self, probe: Probe, on_aggregate: Callable[[Aggregate, Aggregate], None], on_hour: Callable[[], None]
    ) -> None:
        self._probe = probe
        self._on_aggregate = on_aggregate
        self._on_hour = on_hour
        self._needs_temperature = probe.config.needs_temperature
        self._model = probe.model
        self._hour: float | None = None
        self._sums: _Sums | None = None
        # The latest reading, which counts for as long as it stands.
        self._held: tuple[float, float, Live, float | None] | None = None

    def observe(self, now: float) -> None:
        """Take the probe's present reading."""
        probe, hour = self._probe, now // HOUR
        self._release(now)
        if hour != self._hour or probe.model is not self._model:
            self.close(now)
            if self._hour not in (hour, None):
                self._on_hour()
            self._hour, self._model = hour, probe.model
        live = probe.live
        compensable = live.conditions.temperature is not None or not self._needs_temperature
        sound = compensable and live.status not in _UNFIT and CONF_TEMPERATURE not in probe.doubtful
        if live.in_tank and live.raw is not None and sound:
            self._held = (now, live.raw, live, neighbour_level(probe))

    def close(self, now: float) -> None:
        """End the aggregate."""
        self._release(now)
        sums, self._sums = self._sums, None
        if sums and sums.weights[0] >= SHORTEST_AGGREGATE:
            self._on_aggregate(*sums.aggregates())

    def _release(self, now: float) -> None:
        if self._held is None:
            return
        (time, raw, live, neighbour), self._held = self._held, None
        if (seconds := min(now - time, LONGEST_HOLD)) > 0:
            self._sums = self._sums or _Sums(time)
            self._sums.add(time, seconds, raw, live, neighbour)
