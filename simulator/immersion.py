"""What every simulated probe shares: it can be moved, and follows with a lag."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from .sources import DAY, Tank

# A first-order lag covers 98 % of a step in this many time constants.
_TIME_CONSTANTS = math.log(50)


class Immersed(ABC):
    """A probe in a tank, on the tank's clock. It is `age` seconds old and takes `response_time` for 98 % of a step."""

    # The usual places and their labels, and the unit of `truth`.
    places: ClassVar[Mapping[str, str]]
    truth_unit: ClassVar[str]
    unit: str | None

    def __init__(self, tank: Tank | None, age: float, response_time: float) -> None:
        if not response_time >= 0:
            raise ValueError("the response time must be zero or more")
        self.tank = tank or Tank()
        self.response_time = response_time
        self.born = self.tank.clock() - age
        self.place = "tank"
        self._moved = self.born
        self._gap = 0.0

    @property
    def truth(self) -> float:
        """The true value in the tank now."""
        return self._surroundings(self.tank.clock(), "tank")

    def move(self, place: str) -> None:
        """Put the probe somewhere else. Its signal follows with a lag."""
        if place not in self.places:
            raise ValueError(f"{place!r} is not one of {', '.join(self.places)}")
        now = self.tank.clock()
        self._gap = self._sensed(now) - self._surroundings(now, place)
        self.place, self._moved = place, now

    @abstractmethod
    def measure(self) -> float | None:
        """Return the signal now, with lag and noise."""

    @abstractmethod
    def _surroundings(self, when: float, place: str) -> float: ...

    def _sensed(self, when: float) -> float:
        elapsed = max(0.0, when - self._moved)
        remaining = math.exp(-_TIME_CONSTANTS * elapsed / self.response_time) if self.response_time else 0.0
        return self._surroundings(when, self.place) + self._gap * remaining

    def _days(self, when: float) -> float:
        return max(0.0, when - self.born) / DAY
