"""A glass pH electrode that drifts, lags and follows Nernst's law, behind a board or a meter."""

import math
import random
from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import override

from .immersion import Immersed
from .sources import DAY, Tank

# R ln 10 / F, in mV per pH and kelvin.
_NERNST = 0.198421
_KELVIN = 273.15
# Each buffer's pH at 0, 5, ... 40 °C, by the value on its bottle.
_BUFFERS = {
    "4.01": (4.01, 4.01, 4.00, 4.00, 4.00, 4.01, 4.01, 4.02, 4.03),
    "6.86": (6.98, 6.95, 6.92, 6.90, 6.88, 6.86, 6.85, 6.84, 6.84),
    "7.00": (7.12, 7.09, 7.06, 7.04, 7.02, 7.00, 6.99, 6.99, 6.98),
    "9.18": (9.46, 9.39, 9.33, 9.27, 9.22, 9.18, 9.14, 9.10, 9.07),
    "10.01": (10.32, 10.25, 10.18, 10.12, 10.06, 10.01, 9.97, 9.93, 9.89),
}


@dataclass(frozen=True)
class Board:
    """Turns an electrode's millivolts into `middle + gain × mV`. A `compensated` one first refers them to 25 °C."""

    middle: float
    gain: float
    unit: str = "V"
    compensated: bool = False


_PH_PER_MV = -1 / (_NERNST * (25 + _KELVIN))
BOARDS: Mapping[str, Board] = {
    # DFRobot's second board, whose signal falls as pH rises, and its first, which inverts.
    "falling": Board(1.5, 0.003),
    "inverting": Board(2.0, -0.00483),
    "millivolts": Board(0.0, 1.0, "mV"),
    "meter": Board(7.0, _PH_PER_MV, "pH"),
    "compensated_meter": Board(7.0, _PH_PER_MV, "pH", compensated=True),
}


class Electrode(Immersed):
    """An electrode whose offset drifts and whose slope hardly does. It starts in the tank, and is moved to buffers.

    `offset` is its mV at pH 7 and `slope` its share of the ideal slope, both when new. `offset_drift` (mV) and
    `slope_loss` are per day, and `wander` and `scatter` in mV. Buffers are at `buffer_temperature`, or the tank's.
    """

    places = MappingProxyType({"tank": "Tank"} | {buffer: f"pH {buffer}" for buffer in _BUFFERS})
    truth_unit = "pH"

    def __init__(
        self,
        board: str | Board = "falling",
        tank: Tank | None = None,
        *,
        age: float = 0.0,
        response_time: float = 30.0,
        offset: float = 4.0,
        slope: float = 0.98,
        offset_drift: float = 0.1,
        slope_loss: float = 0.00002,
        wander: float = 0.5,
        scatter: float = 0.1,
        seed: int = 0,
    ) -> None:
        super().__init__(tank, age, response_time)
        self.board = BOARDS[board] if isinstance(board, str) else board
        self.unit = self.board.unit
        self.offset, self.offset_drift, self.wander = offset, offset_drift, wander
        self.slope, self.slope_loss, self.scatter = slope, slope_loss, scatter
        self.buffer_temperature: float | None = None
        self._random = random.Random(seed)
        self._phase = self._random.uniform(0, 2 * math.pi)

    @override
    def move(self, place: str, temperature: float | None = None) -> None:
        """Put the electrode in the tank or a buffer. A `temperature` is that of all buffers from now on."""
        if temperature is not None:
            if not 0 <= temperature <= 40:
                raise ValueError("buffers are known from 0 to 40 °C")
            self.buffer_temperature = temperature
        super().move(place)

    def temperature_at(self, when: float, place: str | None = None) -> float:
        """Return the temperature in a place, or where the electrode is."""
        if (place or self.place) == "tank" or self.buffer_temperature is None:
            return self.tank.temperature_at(when)
        return self.buffer_temperature

    def offset_at(self, when: float) -> float:
        """Return the true millivolts at pH 7."""
        wave = math.sin(2 * math.pi * (when - self.born) / (17 * DAY) + self._phase)
        return self.offset + self.offset_drift * self._days(when) + self.wander * wave

    def slope_at(self, when: float) -> float:
        """Return the true share of the ideal slope."""
        return self.slope * math.exp(-self.slope_loss * self._days(when))

    def signal_at(self, when: float, place: str = "tank") -> float:
        """Return the settled signal, free of noise, that the electrode would give in a place at any time."""
        return self._signal(when, self._surroundings(when, place), place)

    def noise(self) -> float:
        """Draw one measurement's noise."""
        return self._random.gauss(0, self.scatter * abs(self.board.gain))

    @override
    def measure(self) -> float:
        now = self.tank.clock()
        return self._signal(now, self._sensed(now), self.place) + self.noise()

    @override
    def _surroundings(self, when: float, place: str) -> float:
        if place == "tank":
            return self.tank.ph_at(when)
        table, celsius = _BUFFERS[place], self.temperature_at(when, place)
        row = bisect(range(5, 40, 5), celsius)
        return table[row] + (table[row + 1] - table[row]) * (celsius / 5 - row)

    def _signal(self, when: float, ph: float, place: str) -> float:
        kelvin = self.temperature_at(when, place) + _KELVIN
        millivolts = self.offset_at(when) - self.slope_at(when) * _NERNST * kelvin * (ph - 7)
        if self.board.compensated:
            millivolts *= (25 + _KELVIN) / kelvin
        return self.board.middle + self.board.gain * millivolts
