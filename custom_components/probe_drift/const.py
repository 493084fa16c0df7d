"""Constants for Probe Drift. The CONF_ keys are stored in config entries."""

import logging
from typing import Final

DOMAIN: Final = "probe_drift"
LOGGER: Final = logging.getLogger(__package__)

SUBENTRY_PROBE: Final = "probe"
# Stands in place of a logger's make in the entry that reads existing sensors.
SOURCE_ENTITIES: Final = "entities"

CONF_CHANNEL: Final = "channel"
CONF_MAKE: Final = "make"
CONF_SERIAL: Final = "serial"

DEFAULT_SCAN_INTERVAL: Final = 30

MINUTE: Final = 60.0
HOUR: Final = 3600.0
DAY: Final = 86400.0

# Standard deviations on each side of a 95 % interval.
Z_95: Final = 1.96
MAX_NOTE_LENGTH: Final = 1000
