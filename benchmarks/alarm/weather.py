"""What a storm brings: the truth about the water, and the faults. Nothing here knows of the integration."""

import math
from enum import StrEnum
from random import Random
from typing import Final, NamedTuple, override

from simulator.sources import DAY, Tank

from .farm import solubility

MINUTE, HOUR = 60.0, 3600.0


class Mishap(StrEnum):
    """What can go wrong."""

    LOGGER_OFFLINE = "logger offline"
    LOGGER_SILENT = "logger silent"
    LOGGER_FROZEN = "logger repeats one value"
    LOGGER_ERROR_CODE = "logger sends -9999"
    LOGGER_AT_RAIL = "logger stuck at 3.3 V"
    THERMOMETER_OFFLINE = "thermometer offline"
    THERMOMETER_SILENT = "thermometer silent"
    THERMOMETER_ZERO = "thermometer sends 0 °C"
    THERMOMETER_ERROR_CODE = "thermometer sends 85 °C"
    CALIBRATION_ABANDONED = "calibration abandoned, probe in air"
    CALIBRATION_FORGOTTEN = "calibration abandoned, probe in the pond"
    PLUGS_OFFLINE = "plugs offline"
    PLUGS_TIME_OUT = "plugs time out"
    POWER_CUT = "backup plug comes back off"
    PHONE_OFFLINE = "phone offline"
    GLITCH = "one-second glitches"
    RELOADS = "reloads"
    RESTARTS = "restarts"


# These are no excuse for an alarm.
HARMLESS: Final = frozenset(list(Mishap)[list(Mishap).index(Mishap.PLUGS_OFFLINE) :])


class Spell(NamedTuple):
    """A stretch of POSIX time."""

    start: float
    end: float

    def holds(self, when: float) -> bool:
        """Return whether a time is in it."""
        return self.start <= when < self.end


class Crash(NamedTuple):
    """Oxygen falls to `floor` times what it would have been, taking `fall` seconds, and `rise` to recover."""

    spell: Spell
    fall: float
    rise: float
    floor: float

    def share(self, when: float) -> float:
        """Return the share of the oxygen that is left."""
        depth = max(0.0, min(1.0, (when - self.spell.start) / self.fall, (self.spell.end - when) / self.rise))
        return 1 - (1 - self.floor) * depth


class Weather(Tank):
    """A pond with a crash on most days, and faults of which most come around a crash.

    In `calm` weather there is no crash, and only harmless mishaps.
    """

    def __init__(self, random: Random, start: float, days: float, *, calm: bool) -> None:
        super().__init__(
            saturation=random.uniform(92, 105),
            temperature=random.uniform(12, 26),
            saturation_swing=random.uniform(3, 12),
            temperature_swing=random.uniform(0.5, 3),
        )
        self.crashes: list[Crash] = []
        self.mishaps: list[tuple[Mishap, Spell]] = []
        for day in range(math.ceil(days)):
            begins = start + day * DAY + random.uniform(4, 12) * HOUR
            if random.random() < 0.7 and not calm:
                fall, rise = random.choice((5, 30, 120)) * MINUTE, random.choice((30, 120)) * MINUTE
                spell = Spell(begins, begins + fall + rise + random.uniform(2, 5) * HOUR)
                self.crashes.append(Crash(spell, fall, rise, random.uniform(0.05, 0.3)))
            for mishap in random.sample(sorted(HARMLESS) if calm else list(Mishap), random.randint(0, 4)):
                since = begins + random.uniform(-2, 3) * HOUR
                self.mishaps.append((mishap, Spell(since, since + random.uniform(0.1, 6) * HOUR)))

    @override
    def saturation_at(self, when: float) -> float:
        return super().saturation_at(when) * math.prod(crash.share(when) for crash in self.crashes)

    def oxygen_at(self, when: float) -> float:
        """Return the true mg/L."""
        return self.saturation_at(when) / 100 * solubility(self.temperature_at(when))

    def mishaps_at(self, when: float) -> set[Mishap]:
        """Return what is going wrong."""
        return {mishap for mishap, spell in self.mishaps if spell.holds(when)}
