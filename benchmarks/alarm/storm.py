"""A simulated pond under random combinations of faults: python -m benchmarks.alarm.storm [FIRST_SEED LAST_SEED].

Two things must hold. When oxygen has been well under the level for longer than a stated time, the owner has been told,
a reachable aerator is on, and nothing says "fine". With no fault and enough oxygen, nothing alarms.
"""

import argparse
import gc
import logging
import sys
import time
from datetime import UTC, datetime
from enum import StrEnum
from random import Random
from typing import Final, NamedTuple, Self, override

from simulator.probe import Place, Probe
from simulator.sources import DAY, Thermometer

from ..tables import markdown
from .farm import BACKUP, SIGNAL, UNAVAILABLE, WATER, Farm, Wiring, run_farm
from .judge import Judge, Outcome
from .weather import HARMLESS, MINUTE, Mishap, Weather

# The seconds between readings, and a storm's days. A day of readings at every minute costs five times as much.
PACES: Final = ((60.0, 2), (300.0, 6), (600.0, 12), (900.0, 12))
SEEDS: Final = (0, 127)
AWAKE: Final = 20.0
_CALIBRATIONS: Final = {Mishap.CALIBRATION_ABANDONED, Mishap.CALIBRATION_FORGOTTEN}
_SIGNALS: Final[dict[Mishap, float | str | None]] = {
    Mishap.LOGGER_OFFLINE: UNAVAILABLE,
    Mishap.LOGGER_SILENT: None,
    Mishap.LOGGER_ERROR_CODE: -9999.0,
    Mishap.LOGGER_AT_RAIL: 3.3,
}
_TEMPERATURES: Final[dict[Mishap, float | str | None]] = {
    Mishap.THERMOMETER_OFFLINE: UNAVAILABLE,
    Mishap.THERMOMETER_SILENT: None,
    Mishap.THERMOMETER_ZERO: 0.0,
    Mishap.THERMOMETER_ERROR_CODE: 85.0,
}


class Logger(StrEnum):
    """How readings arrive."""

    PUSHES = "pushes"
    POLLED = "is polled"
    SLEEPS = "sleeps"


class Setting(NamedTuple):
    """One storm."""

    seed: int
    logger: Logger
    interval: float
    days: int
    calm: bool = False

    @classmethod
    def of(cls, seed: int) -> Self:
        """Return a seed's. Twelve seeds in a row have each logger at each pace."""
        return cls(seed, list(Logger)[seed % len(Logger)], *PACES[seed % len(PACES)])


class Storm:
    """Plays one seed's weather on a farm."""

    def __init__(self, farm: Farm, setting: Setting, outcome: Outcome) -> None:
        seed, self.logger, self.interval, days, calm = setting
        self.farm, self.readings = farm, round(days * DAY / self.interval)
        self.random = Random(seed)
        self.weather = Weather(self.random, time.time(), days, calm=calm)
        self.probe = Probe(self.random.choice(("stable", "ageing")), self.weather, age=30 * DAY, seed=seed)
        name = f"seed {seed} ({self.logger}, {self.interval:.0f} s)"
        self.judge = Judge(farm, self.weather, self.interval, name, outcome)
        self._mishaps: set[Mishap] = set()
        self._signal = self._glitch_ends = self._mended_at = 0.0
        farm.before_poll = self._measure

    async def play(self) -> None:
        """Calibrate the probe, and take all the readings."""
        for days_ago in (21, 14, 7, 0):
            await self._record_calibration(time.time() - days_ago * DAY)
        for _ in range(self.readings):
            before, mishaps = self._mishaps, self.weather.mishaps_at(time.time())
            self._mishaps = mishaps
            await self._upset(mishaps, mishaps - before, before - mishaps)
            await self._read()
            self.judge.look(mishaps)

    async def _record_calibration(self, when: float) -> None:
        probe = self.probe
        points = {
            place.value: [probe.signal_at(when, place) + probe.noise() for _ in range(5)]
            for place in (Place.AIR, Place.ZERO)
        }
        await self.farm.calibrate(
            time=datetime.fromtimestamp(when, UTC),
            temperature=self.weather.temperature_at(when),
            **points,
        )

    async def _upset(self, mishaps: set[Mishap], begun: set[Mishap], ended: set[Mishap]) -> None:
        farm = self.farm
        if begun or ended:
            farm.plugs_online = Mishap.PLUGS_OFFLINE not in mishaps
            farm.plugs_obey = Mishap.PLUGS_TIME_OUT not in mishaps
            farm.phone_online = Mishap.PHONE_OFFLINE not in mishaps
            farm.relays[BACKUP] &= Mishap.POWER_CUT not in begun
            farm.show_plugs()
        if begun & _CALIBRATIONS:
            await farm.call("button.press", entity_id="button.pond_calibrate")
        if Mishap.CALIBRATION_ABANDONED in begun | ended:
            self.probe.move(Place.AIR if Mishap.CALIBRATION_ABANDONED in begun else Place.TANK)
        if ended - HARMLESS:
            self._mended_at = time.time()
        # Whoever mends a fault answers a question that it leaves: a value that thaws may leap as if into air.
        asked = farm.status == "check_position" and time.time() - self._mended_at <= 2 * self.interval
        if (asked or ended & _CALIBRATIONS) and not mishaps & _CALIBRATIONS:
            await farm.call("button.press", entity_id="button.pond_back_in_the_water")
        if Mishap.RELOADS in mishaps and (Mishap.RELOADS in begun or self._every(8 * MINUTE)):
            await farm.hass.config_entries.async_reload(farm.entry.entry_id)
        if Mishap.RESTARTS in mishaps and (Mishap.RESTARTS in begun or self._every(45 * MINUTE)):
            await farm.stop()
            await farm.loop.skip(MINUTE)
            await farm.start()

    def _every(self, seconds: float) -> bool:
        return self.random.random() < self.interval / seconds

    def _measure(self) -> None:
        mishaps = self._mishaps
        if not {Mishap.LOGGER_FROZEN, Mishap.LOGGER_SILENT} & mishaps:
            self._signal = round(self.probe.measure() or 0.0, 4)
        signal = next((_SIGNALS[each] for each in _SIGNALS if each in mishaps), self._signal)
        if signal is None and self.logger is Logger.POLLED:
            signal = UNAVAILABLE
        if time.time() < self._glitch_ends:
            signal = round(self.probe.baseline_at(time.time()), 4)
        celsius = Thermometer(self.weather).measure()
        self.farm.report(WATER, next((_TEMPERATURES[each] for each in _TEMPERATURES if each in mishaps), celsius))
        self.farm.report(SIGNAL, signal)

    async def _read(self) -> None:
        """Let one interval pass, at the start of which a logger that is not polled sends its values."""
        farm, ends = self.farm, time.time() + self.interval
        if Mishap.GLITCH in self._mishaps and self._mishaps <= HARMLESS and self._every(20 * MINUTE):
            self._glitch_ends = time.time() + 0.5
            self._measure()
            await farm.entry.runtime_data.async_refresh()
            await farm.wait(1)
            self._measure()
            await farm.wait(5)
        elif self.logger is not Logger.POLLED:
            self._measure()
        if self.logger is Logger.SLEEPS:
            await farm.wait(AWAKE)
            farm.report(WATER, UNAVAILABLE)
            farm.report(SIGNAL, UNAVAILABLE)
        await farm.wait(ends - time.time())


class _Errors(logging.Handler):
    """Makes a violation of every error that is logged, since Home Assistant swallows those of its callbacks."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(logging.ERROR)
        self._outcome = outcome

    @override
    def emit(self, record: logging.LogRecord) -> None:
        self._outcome.violations.append(self.format(record))


def run_storm(setting: Setting, outcome: Outcome) -> None:
    """Add one storm to an outcome."""

    async def scenario(farm: Farm) -> None:
        storm = Storm(farm, setting, outcome)
        await storm.play()
        weather = storm.weather
        outcome.counts.update(storms=1, days=setting.days, crashes=len(weather.crashes), faults=len(weather.mishaps))

    wirings = {
        Logger.PUSHES: Wiring(),
        # A second less, so that no poll slips into the next interval.
        Logger.POLLED: Wiring(poll=setting.interval - 1),
        Logger.SLEEPS: Wiring(sleeps_for=setting.interval / MINUTE),
    }
    run_farm(scenario, wirings[setting.logger])


def main() -> int:
    """Run storms, and fail if there is a violation."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.alarm.storm", description=__doc__)
    parser.add_argument("first_seed", type=int, nargs="?", default=SEEDS[0])
    parser.add_argument("last_seed", type=int, nargs="?", default=SEEDS[1])
    parser.add_argument("--days", type=int, help="for each seed, in place of the 2 to 12 that go with its pace")
    parser.add_argument("--calm", action="store_true", help="leave out crashes, and faults in the measuring")
    arguments, outcome = parser.parse_args(), Outcome()
    logging.getLogger().addHandler(_Errors(outcome))
    # Each restart leaves much garbage, and each collection would go through all of Home Assistant's modules.
    gc.freeze()
    for seed in range(arguments.first_seed, arguments.last_seed + 1):
        known, setting = len(outcome.violations), Setting.of(seed)
        run_storm(setting._replace(days=arguments.days or setting.days, calm=arguments.calm), outcome)
        for violation in outcome.violations[known:]:
            print(violation, flush=True)
    print(markdown([*outcome.counts, "violations"], [[*outcome.counts.values(), len(outcome.violations)]]))
    waits = [
        [fault, *(round(outcome.delays.get((fault, interval), 0) / MINUTE) for interval, _ in PACES)]
        for fault in sorted({fault for fault, _ in outcome.delays})
    ]
    print(markdown(["Longest wait for an alarm, min", *(f"read every {each:.0f} s" for each, _ in PACES)], waits))
    return bool(outcome.violations)


if __name__ == "__main__":
    sys.exit(main())
