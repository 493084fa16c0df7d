"""The conditions in which a probe's points were taken, with stand-ins for those that nobody measured."""

import math
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ..inputs.validity import plausible_pressure, plausible_salinity, plausible_temperature
from ..probe_model import Compensation, ProbeSettings
from ..records import Conditions
from ..refusals import refusal

C = TypeVar("C", bound=Compensation)


class Guess(NamedTuple):
    """What to take for an unknown temperature, and its standard deviation, in °C."""

    temperature: float
    std: float


@dataclass(frozen=True, slots=True)
class Setting(Generic[C]):
    """A probe's compensation, and what stands in for unknown conditions: the owner's settings, or else a guess."""

    compensation: C
    given: ProbeSettings
    guess: Guess

    def temperature(self, conditions: Conditions) -> float | None:
        """Return the temperature, unless it has to be guessed."""
        if conditions.temperature is None:
            return self.given.temperature
        return None if conditions.guessed else conditions.temperature

    def filled(self, conditions: Conditions) -> tuple[float, float, float]:
        """Return temperature, pressure and salinity, or raise CalibrationError."""
        temperature = self.given.temperature if conditions.temperature is None else conditions.temperature
        if temperature is None:
            temperature = self.guess.temperature
        pressure = self.given.pressure if conditions.pressure is None else conditions.pressure
        salinity = self.given.salinity if conditions.salinity is None else conditions.salinity
        if not plausible_temperature(temperature):
            raise refusal("implausible_temperature", value=temperature)
        if not plausible_pressure(pressure):
            raise refusal("implausible_pressure", value=pressure)
        if not plausible_salinity(salinity):
            raise refusal("implausible_salinity", value=salinity)
        return temperature, pressure, salinity

    def response(self, conditions: Conditions) -> float:
        """Return the compensation's response, or raise CalibrationError."""
        return self.compensation.response(*self.filled(conditions))

    def per_degree(self) -> float:
        """Return the share by which the response grows with each °C."""
        cool, warm = (
            self.compensation.response(self.guess.temperature + step, self.given.pressure, self.given.salinity)
            for step in (0.0, 1.0)
        )
        return math.log(warm / cool)
