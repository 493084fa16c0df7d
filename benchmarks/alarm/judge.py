"""What must hold in a storm. It is judged from the true oxygen, and from states, messages and relays alone."""

import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Final

from .farm import BACKUP, LEVEL, MAIN, Farm
from .weather import HARMLESS, MINUTE, Mishap, Weather

WELL_UNDER: Final = LEVEL - 1
ENOUGH: Final = LEVEL + 1.25
# After a fault or a crash, the alarms have this long to end.
AFTERMATH: Final = 60 * MINUTE
SOUND: Final = "none in the measuring"
_ALARMS: Final = ("Low oxygen", "No oxygen reading")


def stated_time(fault: str, interval: float) -> float:
    """Return the seconds for which oxygen may be well under the level with no alarm, as docs/alarm.md states them.

    Two readings are added: the first low one may be a whole interval away, and the judge looks once an interval.
    """
    waits: dict[str, float] = {
        SOUND: 0.0,
        Mishap.CALIBRATION_ABANDONED: 40 * MINUTE,
        Mishap.CALIBRATION_FORGOTTEN: 40 * MINUTE,
        Mishap.LOGGER_SILENT: 70 * MINUTE,
        # Between slower readings the water moves by more than the noise, so the signal does not count as noisy.
        Mishap.LOGGER_FROZEN: max((30 if interval <= MINUTE else 120) * MINUTE, 10 * interval) + 10 * MINUTE,
    }
    return waits.get(fault, 10 * MINUTE) + 2 * interval + MINUTE


@dataclass
class Outcome:
    """What some storms came to."""

    violations: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    # The longest that oxygen was seen well under the level with no alarm, by the worst fault and the interval.
    delays: dict[tuple[str, float], float] = field(default_factory=dict)


class Judge:
    """Compares what the owner has with the truth."""

    def __init__(self, farm: Farm, weather: Weather, interval: float, name: str, outcome: Outcome) -> None:
        self.farm, self.weather, self.interval, self.name, self.outcome = farm, weather, interval, name, outcome
        # Since when each has been seen to hold.
        self._since: dict[str, float] = {}
        # What has been wrong with the measuring since oxygen was last not low.
        self._faults: set[str] = set()
        self._heard = 0
        self._reported: set[str] = set()

    def look(self, mishaps: set[Mishap]) -> None:
        """Judge the end of an interval that had these mishaps."""
        farm, now, outcome = self.farm, time.time(), self.outcome
        oxygen = self.weather.oxygen_at(now)
        holding = {
            "low": oxygen < WELL_UNDER,
            "calm": oxygen > ENOUGH and mishaps <= HARMLESS,
            "phone": farm.phone_online,
            "plugs": farm.plugs_online and farm.plugs_obey,
        }
        self._since = {key: self._since.get(key, now) for key, holds in holding.items() if holds}
        lasted = {key: now - self._since.get(key, now) for key in holding}
        self._faults = (self._faults if holding["low"] else {SOUND}) | (mishaps - HARMLESS)
        worst = max(sorted(self._faults), key=lambda fault: stated_time(fault, self.interval), default=SOUND)
        alarmed = farm.low or farm.unwatched
        news, self._heard = farm.titles[self._heard :], len(farm.titles)

        wrong = {"the main pump was switched off": not farm.relays[MAIN]}
        if holding["low"] and lasted["low"] + self.interval > stated_time(worst, self.interval):
            outcome.counts["checks at low oxygen"] += 1
            told = bool(farm.titles) and farm.titles[-1].startswith(_ALARMS)
            wrong |= {
                "no alarm": not alarmed,
                "enough oxygen with the status ok": (farm.oxygen or 0) >= LEVEL and farm.status == "ok",
                "the owner was not told": lasted["phone"] >= MINUTE and not told,
                "the aerator is off": lasted["plugs"] >= MINUTE and not farm.relays[BACKUP],
            }
        if lasted["calm"] > AFTERMATH:
            outcome.counts["checks in calm"] += 1
            wrong["a false alarm"] = alarmed or any(title.startswith(_ALARMS) for title in news)
        if holding["low"] and not alarmed:
            key = worst, self.interval
            outcome.delays[key] = max(outcome.delays.get(key, 0), lasted["low"] + self.interval)
        broken = {what for what, happened in wrong.items() if happened}
        if new := sorted(broken - self._reported):
            outcome.violations.append(
                f"{self.name}, {datetime.fromtimestamp(now, UTC):%d %H:%M}: {', '.join(new)}; {oxygen:.1f} mg/L "
                f"shown as {farm.oxygen} ({farm.status}); {', '.join(sorted(mishaps)) or 'no fault'}"
            )
        self._reported = broken
