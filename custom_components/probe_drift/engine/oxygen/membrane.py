"""How a probe's signal depends on temperature, pressure and salinity at a given % saturation."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from types import MappingProxyType

from ..arrays import Values, exp
from ..inputs.validity import ATMOSPHERE
from .physics import benson_krause, pressure_factor

STANDARD_TEMPERATURE = 25.0
_STANDARD_SOLUBILITY = benson_krause(STANDARD_TEMPERATURE, 0.0, ATMOSPHERE)
LARGEST_COEFFICIENT = 0.1


class Measurand(StrEnum):
    """What a source's output is proportional to, the membrane's own response aside."""

    # Any bare probe, and the % of a meter with no barometer, which is relative to one fixed pressure.
    PARTIAL_PRESSURE = "partial_pressure"
    SATURATION = "saturation"
    # The mg/L of a meter that takes all water for fresh. A partial pressure gives it without a barometer.
    FRESH_CONCENTRATION = "fresh_concentration"
    CONCENTRATION = "concentration"


_CONCENTRATIONS = (Measurand.FRESH_CONCENTRATION, Measurand.CONCENTRATION)


@dataclass(frozen=True, slots=True)
class Membrane:
    """A signal that grows by exp(coefficient × °C). `uncertainty` is the coefficient's standard deviation.

    Both are fractions per °C: 0.022 is 2.2 %. With an uncertainty of zero the coefficient is never learned.
    """

    coefficient: float
    uncertainty: float
    measurand: Measurand = Measurand.PARTIAL_PRESSURE

    def __post_init__(self) -> None:
        if not (abs(self.coefficient) <= LARGEST_COEFFICIENT and 0 <= self.uncertainty <= LARGEST_COEFFICIENT):
            raise ValueError(
                f"A temperature coefficient is a fraction per °C of at most {LARGEST_COEFFICIENT}, "
                f"such as 0.022 ± 0.005, not {self.coefficient} ± {self.uncertainty}"
            )

    @property
    def needs_temperature(self) -> bool:
        """Return whether the signal cannot be turned into % saturation without a temperature."""
        return self.measurand in _CONCENTRATIONS or self.coefficient != 0 or self.uncertainty != 0

    def response(self, temperature: Values, pressure: Values, salinity: Values) -> Values:
        """Return the signal per % of local saturation, relative to that in fresh water at 25 °C and one atmosphere."""
        permeability = exp(self.coefficient * (temperature - STANDARD_TEMPERATURE))
        if self.measurand == Measurand.SATURATION:
            return permeability
        if self.measurand in _CONCENTRATIONS:
            salt = salinity * (self.measurand == Measurand.CONCENTRATION)
            return permeability * benson_krause(temperature, salt, pressure) / _STANDARD_SOLUBILITY
        # Where temperature is otherwise ignored, a thermometer that comes and goes must not move the reading.
        return permeability * pressure_factor(
            temperature if self.needs_temperature else STANDARD_TEMPERATURE + 0 * temperature, pressure
        )


# Stands in for a probe with no temperature source.
UNCOMPENSATED = Membrane(0.0, 0.0)

PRESETS: Mapping[str, Membrane] = MappingProxyType(
    {
        "dfrobot": Membrane(0.022, 0.005),
        "atlas_analog": Membrane(0.03, 0.01),
        "atlas_ezo": Membrane(0.03, 0.015),
        # The circuit applies solubility. Whether it also corrects for the membrane is unknown, so that is learned.
        "atlas_ezo_compensated": Membrane(0.0, 0.015, Measurand.FRESH_CONCENTRATION),
        "compensated": Membrane(0.0, 0.0),
        "compensated_mg_l": Membrane(0.0, 0.0, Measurand.FRESH_CONCENTRATION),
        "other": Membrane(0.03, 0.01),
    }
)
# Meters mostly correct for temperature alone. This is what else each kind may have been told, and its signal then.
CORRECTABLE: Mapping[str, tuple[str, Measurand]] = MappingProxyType(
    {
        "atlas_ezo_compensated": ("salinity", Measurand.CONCENTRATION),
        "compensated": ("pressure", Measurand.SATURATION),
        "compensated_mg_l": ("salinity", Measurand.CONCENTRATION),
    }
)
