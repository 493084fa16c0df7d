"""Short ways to write a pH probe's log, and a perfect electrode to write it from."""

from probe_drift.ph.electrode import PRESETS
from tests.engine.oxygen import logs


def millivolts(ph, celsius=25.0):
    """Nernst's law, from the gas constant and Faraday's."""
    return -1000 * 2.302585 * 8.314462 * (celsius + 273.15) / 96485.33 * (ph - 7)


def buffer(signal, nominal, *conditions, **fields):
    return logs.point("buffer", signal, *conditions, reference=nominal, unit="pH", **fields)


def handheld(signal, reading, *conditions, **fields):
    return logs.reference(signal, reading, *conditions, unit="pH", **fields)


def probe(*records, preset="ph_board", **settings):
    return logs.probe(*records, quantity="ph", compensation=PRESETS[preset], **settings)
