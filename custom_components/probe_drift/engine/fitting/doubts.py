"""Reasons to ask before saving a calibration, whatever it measures."""

import math
from collections.abc import Iterator
from statistics import fmean

from ..probe_model import Remark, Tank
from ..records import Point

DOUBTS = ("converter_limit", "temperature_unlike_tank", "temperature_odd")

# Where converters end, by the signal's unit: counts, the ranges of the ADS1115, supply voltages and the current loop.
_COUNTS = (255.0, 1023.0, 2047.0, 4095.0, 8191.0, 16383.0, 32767.0, -32768.0, 65535.0)
_VOLTS = (0.256, 0.512, 1.024, 2.048, 3.3, 4.096, 5.0, 6.144)
_RAILS = {"V": _VOLTS, "mV": tuple(1000 * volts for volts in _VOLTS), "mA": (20.0, 20.5, 21.0)}
# The ends of the ESP8266's and the ESP32's ranges. Such numbers are ordinary, unless a whole point sits on one.
_ESP_VOLTS = (0.075, 0.142, 1.0, 1.1)
_AT_RAIL = 2e-4
# A point is flat when this share of at least so many samples have one value, and that is the highest or the lowest.
_FLAT_SHARE, _FLAT_SAMPLES = 0.8, 5
# Noise of this many steps of the converter cannot hide. An unknown step is taken as this share of the signal.
_VISIBLE_NOISE, _UNKNOWN_STEP = 0.8, 0.001

# Hotter than fish are kept, or a cold day in °F.
_HOTTEST = 35.0
_FAR_FROM_TANK = 10.0


def clipped(point: Point, tank: Tank, unit: str | None) -> Iterator[Remark]:
    """Question a signal that sits at a well-known end of a converter's range, or that has lost its usual noise."""
    samples = point.samples
    end = max((max(samples), min(samples)), key=samples.count)
    if samples.count(end) < _FLAT_SHARE * len(samples):
        return
    rails = _RAILS.get(unit or "", _COUNTS)
    lost_noise = False
    if len(samples) >= _FLAT_SAMPLES:
        rails += _ESP_VOLTS if unit == "V" else ()
        # Some noise shrinks with the signal, but never to nothing.
        noise = tank.noise * (min(abs(end / tank.signal), 1.0) if end and tank.signal else 1.0)
        lost_noise = noise > _VISIBLE_NOISE * (point.resolution or _UNKNOWN_STEP * abs(tank.signal or end))
    if lost_noise or any(math.isclose(end, rail, rel_tol=_AT_RAIL) for rail in rails):
        yield Remark("converter_limit", {"signal": float(f"{fmean(samples):.5g}")})


def odd_temperature(temperature: float | None, tank: Tank) -> Iterator[Remark]:
    """Question a temperature that a failed thermometer gives, that no fish bears, or that is far from the tank's."""
    if temperature is None:
        return
    usual = tank.conditions.temperature
    if usual is not None and abs(temperature - usual) > _FAR_FROM_TANK:
        yield Remark("temperature_unlike_tank", {"temperature": round(temperature, 1), "tank": round(usual, 1)})
    elif temperature == 0 or temperature >= _HOTTEST:
        yield Remark("temperature_odd", {"temperature": round(temperature, 1)})
