"""Drifting oxygen and pH probes behind real HTTP servers on 127.0.0.1, for the demo and the tests.

    tank = Tank(saturation=88, temperature=25)            # clock=ManualClock() to move time by hand
    probe = Probe("ageing", tank, age=30 * DAY, response_time=5)
    spare = Settable(1.48)
    channels = {"DO Raw": probe, "Spare": spare, "Water Temp": Thermometer(tank)}

    async with ESPHomeLogger(channels, login=("admin", "secret")) as logger, ControlPanel({"Reef": probe}) as panel:
        logger.url, logger.make, logger.key("DO Raw")     # what the integration is set up with
        panel.url                                         # a page and an API for moving probes
        probe.move("air")                                 # or "zero", "tank"
        probe.truth                                       # the tank's true % saturation
        probe.signal_at(week_ago, "air") + probe.noise()  # a sample for a past calibration
        spare.value = None                                # or any number, or garbage
        del logger.channels["Spare"]                      # a channel vanishes
        await logger.set_fault("hung")                    # any Misbehaviour; None recovers
        await logger.reboot()
        logger.requests                                   # all that it was asked

    electrode = Electrode("inverting", tank)              # any of BOARDS; `tank.ph` is its truth
    thermometer = Thermometer(tank, tied_to=electrode)    # goes along into the buffers
    electrode.move("7.00", temperature=18)                # or "4.01", "6.86", "9.18", "10.01", "tank"

`LOGGERS` maps each make to its class; all take the same arguments. What is particular to a make is an attribute of
its class, such as `ESPHomeLogger.firmware`. Every make reports a channel in the source's own unit, rounded as the
device would; Tasmota and Shelly expect volts. `Replay` serves a column of a CSV file. Under frozen time, call
`ESPHomeLogger.publish()` for each sample. `python -m simulator --help` runs it all from a shell.
"""

from collections.abc import Mapping

from .control import ControlPanel
from .electrode import BOARDS, Board, Electrode
from .faults import Misbehaviour
from .immersion import Immersed
from .makes.apex import ApexLogger
from .makes.campbell import CampbellLogger
from .makes.esphome import ESPHomeLogger
from .makes.generic_json import JsonLogger
from .makes.reef_pi import ReefPiLogger
from .makes.shelly import ShellyGen1Logger, ShellyGen2Logger
from .makes.tasmota import TasmotaLogger
from .probe import CHARACTERS, Character, Place, Probe
from .server import SimulatedLogger
from .sources import DAY, ManualClock, Replay, Settable, Source, Tank, Thermometer

__all__ = [
    "BOARDS",
    "CHARACTERS",
    "DAY",
    "LOGGERS",
    "ApexLogger",
    "Board",
    "CampbellLogger",
    "Character",
    "ControlPanel",
    "ESPHomeLogger",
    "Electrode",
    "Immersed",
    "JsonLogger",
    "ManualClock",
    "Misbehaviour",
    "Place",
    "Probe",
    "ReefPiLogger",
    "Replay",
    "Settable",
    "ShellyGen1Logger",
    "ShellyGen2Logger",
    "SimulatedLogger",
    "Source",
    "Tank",
    "TasmotaLogger",
    "Thermometer",
]

_CLASSES: tuple[type[SimulatedLogger], ...] = (
    ESPHomeLogger,
    TasmotaLogger,
    ShellyGen1Logger,
    ShellyGen2Logger,
    ApexLogger,
    ReefPiLogger,
    CampbellLogger,
    JsonLogger,
)
LOGGERS: Mapping[str, type[SimulatedLogger]] = {logger.make: logger for logger in _CLASSES}
