"""The usual buffers, and their true pH at each temperature."""

import numpy as np

BUFFER = "buffer"
UNIT = "pH"
FAMILIES = {"4_7_10": (4.01, 7.0, 10.01), "4_686_918": (4.01, 6.86, 9.18)}

_TEMPERATURES = (0, 5, 10, 15, 20, 25, 30, 35, 40)
# By the value on the bottle. 4.01, 6.86 and 9.18 are those of JIS Z 8802; makers agree on the others within 0.01.
_TRUE = {
    4.01: (4.01, 4.01, 4.00, 4.00, 4.00, 4.01, 4.01, 4.02, 4.03),
    6.86: (6.98, 6.95, 6.92, 6.90, 6.88, 6.86, 6.85, 6.84, 6.84),
    9.18: (9.46, 9.39, 9.33, 9.27, 9.22, 9.18, 9.14, 9.10, 9.07),
    7.00: (7.12, 7.09, 7.06, 7.04, 7.02, 7.00, 6.99, 6.99, 6.98),
    10.01: (10.32, 10.25, 10.18, 10.12, 10.06, 10.01, 9.97, 9.93, 9.89),
}


def true_ph(nominal: float, temperature: float) -> float:
    """Return the pH of a usual buffer, interpolated from 0 to 40 °C and held beyond. Any other is taken as it is."""
    return float(np.interp(temperature, _TEMPERATURES, _TRUE[nominal])) if nominal in _TRUE else nominal
