"""A galvanic oxygen probe that drifts, lags and feels the temperature."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from types import MappingProxyType
from typing import override

from .immersion import Immersed
from .sources import DAY, Tank


class Place(StrEnum):
    """Where a probe is. Air and zero solution are at the tank's temperature."""

    TANK = "tank"
    AIR = "air"
    ZERO = "zero"


@dataclass(frozen=True)
class Character:
    """How a probe behaves. Signals are fractions of its signal in air when new."""

    # Sensitivity lost per day, and the growth of that loss per day.
    loss: float
    acceleration: float = 0.0
    baseline_drift: float = 0.0
    wander: float = 0.002
    noise: float = 0.0005
    # No reading for the last `outage` seconds of every hour of the probe's age.
    outage: float = 0.0


CHARACTERS: Mapping[str, Character] = {
    "stable": Character(loss=0.0002),
    "ageing": Character(loss=0.003, baseline_drift=0.0001),
    "noisy": Character(loss=0.001, wander=0.012, noise=0.003, outage=240.0),
    "dying": Character(loss=0.004, acceleration=0.0005, baseline_drift=0.0004, wander=0.006, noise=0.001),
}


class Probe(Immersed):
    """A probe in a tank, on the tank's clock. Its drift depends only on its character, seed and age.

    `air_signal` is what it gave in air at 25 °C when new, `age` its age now in seconds, `response_time` how long it
    takes for 98 % of a step (0 for no lag), and `temperature_coefficient` its gain per °C.
    """

    places = MappingProxyType({"tank": "Tank", "air": "Air", "zero": "Zero solution"})
    truth_unit = "%"

    def __init__(
        self,
        character: str | Character = "stable",
        tank: Tank | None = None,
        *,
        age: float = 0.0,
        air_signal: float = 1.5,
        unit: str | None = "V",
        response_time: float = 90.0,
        temperature_coefficient: float = 0.022,
        seed: int = 0,
    ) -> None:
        super().__init__(tank, age, response_time)
        self.character = CHARACTERS[character] if isinstance(character, str) else character
        self.unit = unit
        self.air_signal = air_signal
        self.temperature_coefficient = temperature_coefficient
        self._random = random.Random(seed)
        self._waves = [(days * DAY, self._random.uniform(0, 2 * math.pi)) for days in (11, 23, 47)]

    def baseline_at(self, when: float) -> float:
        """Return the true signal without oxygen."""
        return self.air_signal * (0.01 + self.character.baseline_drift * self._days(when))

    def sensitivity_at(self, when: float) -> float:
        """Return the true signal per percent of saturation at 25 °C."""
        days, character = self._days(when), self.character
        waves = sum(math.sin(2 * math.pi * (when - self.born) / period + phase) for period, phase in self._waves)
        decay = character.loss * days + character.acceleration * days**2 / 2
        return self.air_signal * 0.99 / 100 * math.exp(character.wander * waves / len(self._waves) - decay)

    def signal_at(self, when: float, place: Place | str = Place.TANK) -> float:
        """Return the settled signal, free of noise, that the probe would give in a place at any time."""
        return self._signal(when, self._surroundings(when, place))

    def noise(self) -> float:
        """Draw one measurement's noise."""
        return self._random.gauss(0, self.character.noise * self.air_signal)

    @override
    def measure(self) -> float | None:
        """Return the signal now, with lag and noise, or None during an invalid stretch."""
        now = self.tank.clock()
        if (now - self.born) % 3600 >= 3600 - self.character.outage:
            return None
        return self._signal(now, self._sensed(now)) + self.noise()

    @override
    def _surroundings(self, when: float, place: str) -> float:
        return {Place.TANK: self.tank.saturation_at(when), Place.AIR: 100.0, Place.ZERO: 0.0}[Place(place)]

    def _signal(self, when: float, saturation: float) -> float:
        warmth = math.exp(self.temperature_coefficient * (self.tank.temperature_at(when) - 25))
        return self.baseline_at(when) + self.sensitivity_at(when) * warmth * saturation
