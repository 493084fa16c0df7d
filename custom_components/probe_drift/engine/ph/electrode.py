"""How an electrode's signal depends on temperature, and what is known of it before any calibration."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from ..arrays import Values

_KELVIN = 273.15
_STANDARD_TEMPERATURE = 25.0
# ln 10 × R × T / F at 25 °C, in mV for each pH (Nernst).
IDEAL_SLOPE = 0.198421 * (_STANDARD_TEMPERATURE + _KELVIN)
_PER_MILLIVOLT = {"V": 1e-3, "mV": 1.0, "µV": 1e3, "μV": 1e3}


@dataclass(frozen=True, slots=True)
class Electrode:
    """signal = baseline + sensitivity × (pH − 7) × T / 298.15 K, unless the source has `compensated` for T already.

    `ideal` is the baseline and sensitivity of a perfect one, in mV if the signal is a `voltage` and otherwise in pH.
    A board's gain and sign are unknown, so it has none.
    """

    ideal: tuple[float, float] | None = None
    voltage: bool = False
    compensated: bool = False
    # Ignoring 10 °C costs 0.04 at pH 8.2, so there is a value without a thermometer. Nernst's law needs no learning.
    needs_temperature = False
    uncertainty = 0.0

    def response(self, temperature: Values, pressure: Values, salinity: Values) -> Values:
        """Return the sensitivity, relative to that at 25 °C."""
        return 1 + (temperature - _STANDARD_TEMPERATURE) / (_STANDARD_TEMPERATURE + _KELVIN) * (not self.compensated)

    def ideal_in(self, unit: str | None) -> tuple[float, float] | None:
        """Return `ideal` for a signal in some unit."""
        if self.ideal is None or not self.voltage:
            return self.ideal
        factor = _PER_MILLIVOLT.get(unit or "", 1.0)
        return factor * self.ideal[0], factor * self.ideal[1]


PRESETS: Mapping[str, Electrode] = MappingProxyType(
    {
        "ph_board": Electrode(),
        "ph_electrode": Electrode((0.0, -IDEAL_SLOPE), voltage=True),
        "ph_meter": Electrode((7.0, 1.0)),
        "ph_meter_compensated": Electrode((7.0, 1.0), compensated=True),
    }
)
