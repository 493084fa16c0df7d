"""What the demo simulates: tanks on one water circuit, their probes, and the weeks that they have behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from simulator import DAY, LOGGERS, Place, Probe, SimulatedLogger, Source, Tank, Thermometer
from simulator.sources import wall_clock

HOUR = 3600.0
# A real probe takes 90 s, which would keep a visitor waiting for minutes in the wizard.
RESPONSE_TIME = 15.0
THERMOMETER = "Water temperature"
MAIN_SOURCE = "esphome"
ENTITIES = "entities"
SAMPLES_PER_POINT = 12
READING_SECONDS = 1200


@dataclass(frozen=True)
class Story:
    """A probe's past. Times are days before the demo's first start, oldest first."""

    name: str
    character: str
    saturation: float
    calibrated: tuple[float, ...]
    new_membrane: float | None = None
    cleaned: float | None = None


STORIES = (
    Story("Display tank", "stable", 96, (56, 42, 29, 15, 2)),
    Story("Grow-out tank", "ageing", 82, (70, 61, 51, 41, 32, 23, 13, 4), new_membrane=41),
    Story("Sump", "noisy", 89, (49, 41, 34, 26, 18, 10, 3), cleaned=18),
    Story("Quarantine tank", "dying", 77, (46, 39, 32, 25, 18, 10)),
)
# What each further source calls itself, where its make lets it, and the name of its probe.
OTHER_SOURCES = {
    "tasmota": ("Tasmota", "Tasmota tank"),
    "shelly_gen1": ("Shelly Uni", "Shelly Uni tank"),
    "shelly_gen2": ("Shelly Plus Uni", "Shelly Plus tank"),
    "apex": ("Apex", "Apex tank"),
    "reef_pi": ("reef-pi", "reef-pi tank"),
    "campbell": ("Campbell", "Campbell tank"),
    "json": ("Home-made logger", "JSON tank"),
    ENTITIES: ("Sensors", "Sensor tank"),
}


class Resident:
    """A simulated probe that has lived through its story. `probe` is the one in the tank now."""

    def __init__(self, story: Story, first_start: float, seed: int) -> None:
        self.story = story
        self.name = story.name
        self.channel = f"{story.name} DO"
        self.tank = Tank(story.saturation, saturation_swing=6, temperature_swing=0.8)
        self._first_start = first_start
        self._first = self._new_probe(story.calibrated[0], seed)
        self.probe = self._first if story.new_membrane is None else self._new_probe(story.new_membrane, seed)

    def records(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the story as Probe Drift's actions and their fields."""
        story = self.story
        maintenance = {story.new_membrane: "new_membrane", story.cleaned: "cleaned"}
        for count, days in enumerate(story.calibrated):
            when = self._time(days)
            if kind := maintenance.get(days):
                yield self._calibration(when - HOUR, with_zero=False)
                yield "record_service", {"time": _iso(when - HOUR / 2), "kind": kind}
            yield self._calibration(when, with_zero=count % 3 == 0 or kind is not None)

    def readings(self) -> tuple[list[float], list[float], list[float]]:
        """Return the times, signals and temperatures that a logger would have read during the story."""
        times = [float(when) for when in range(int(self._first.born), int(self._first_start), READING_SECONDS)]
        signals = [(probe := self._probe_at(when)).signal_at(when) + probe.noise() for when in times]
        return times, signals, [self.tank.temperature_at(when) for when in times]

    def _calibration(self, when: float, *, with_zero: bool) -> tuple[str, dict[str, Any]]:
        probe = self._probe_at(when)
        fields: dict[str, Any] = {"time": _iso(when), "temperature": round(self.tank.temperature_at(when), 2)}
        for place in (Place.AIR, Place.ZERO) if with_zero else (Place.AIR,):
            fields[place] = [round(probe.signal_at(when, place) + probe.noise(), 5) for _ in range(SAMPLES_PER_POINT)]
        return "record_calibration", fields

    def _probe_at(self, when: float) -> Probe:
        changed = self.story.new_membrane
        return self._first if changed is not None and when < self._time(changed) - HOUR / 2 else self.probe

    def _time(self, days: float) -> float:
        return self._first_start - days * DAY

    def _new_probe(self, days: float, seed: int) -> Probe:
        # Invalid stretches end each hour of a probe's age, so whole hours keep them away from the start.
        age = (wall_clock() - self._time(days)) // HOUR * HOUR
        return Probe(self.story.character, self.tank, age=age, response_time=RESPONSE_TIME, seed=seed)


@dataclass(frozen=True)
class Station:
    """One source and its probes. Without a `logger`, they are sensors in Home Assistant."""

    kind: str
    residents: tuple[Resident, ...]
    thermometer: Thermometer
    logger: SimulatedLogger | None


def build_station(kind: str, first_start: float) -> Station:
    """Return the source of a kind: a logger's make, or ENTITIES."""
    stories: tuple[Story, ...] = STORIES
    name = "Fish room"
    if kind != MAIN_SOURCE:
        name, probe_name = OTHER_SOURCES[kind]
        stories = (Story(probe_name, "stable", 90, (15, 8, 1)),)
    residents = tuple(Resident(story, first_start, seed) for seed, story in enumerate(stories))
    thermometer = Thermometer(residents[0].tank)
    channels: dict[str, Source] = {resident.channel: resident.probe for resident in residents}
    logger = None if kind == ENTITIES else LOGGERS[kind](channels | {THERMOMETER: thermometer}, name=name)
    return Station(kind, residents, thermometer, logger)


def _iso(when: float) -> str:
    return datetime.fromtimestamp(when, UTC).isoformat()
