"""What the demo simulates: tanks on one water circuit, their probes, and the loggers that read them."""

from dataclasses import dataclass

from simulator import LOGGERS, SimulatedLogger, Source, Thermometer

from .residents import PhResident, Resident, Story

THERMOMETER = "Water temperature"
MAIN_SOURCE = "esphome"
ENTITIES = "entities"

# A folder from the first release has its main source without these.
LATER_STORIES = (
    Story("Nursery tank", "stable", 93, (47, 33, 19, 6), fouled=2),
    Story("Reef tank", "falling", 96, (58, 44, 30, 16, 3), ph=8.15),
)
STORIES = (
    Story("Display tank", "stable", 96, (56, 42, 29, 15, 2)),
    Story("Grow-out tank", "ageing", 82, (70, 61, 51, 41, 32, 23, 13, 4), new_membrane=41),
    Story("Sump", "noisy", 89, (49, 41, 34, 26, 18, 10, 3), cleaned=18),
    Story("Quarantine tank", "dying", 77, (46, 39, 32, 25, 18, 10)),
    *LATER_STORIES,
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


@dataclass(frozen=True)
class Station:
    """One source and its probes. Without a `logger`, they are sensors in Home Assistant."""

    kind: str
    residents: tuple[Resident, ...]
    thermometer: Thermometer
    logger: SimulatedLogger | None

    def mark(self, resident: Resident) -> str:
        """Return the name under which a folder notes that it has a probe."""
        return resident.name if resident.story in LATER_STORIES else self.kind


def build_station(kind: str, first_start: float) -> Station:
    """Return the source of a kind: a logger's make, or ENTITIES."""
    stories: tuple[Story, ...] = STORIES
    name = "Fish room"
    if kind != MAIN_SOURCE:
        name, probe_name = OTHER_SOURCES[kind]
        stories = (Story(probe_name, "stable", 90, (15, 8, 1)),)
    residents = tuple(
        (PhResident if story.ph else Resident)(story, first_start, seed) for seed, story in enumerate(stories)
    )
    thermometer = Thermometer(residents[0].tank)
    channels: dict[str, Source] = {resident.channel: resident.probe for resident in residents}
    logger = None if kind == ENTITIES else LOGGERS[kind](channels | {THERMOMETER: thermometer}, name=name)
    return Station(kind, residents, thermometer, logger)
