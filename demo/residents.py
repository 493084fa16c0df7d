"""Simulated probes with some weeks behind them: what was recorded in that time, and what their logger read."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, override

from simulator import DAY, Electrode, Place, Probe, Tank
from simulator.sources import wall_clock

HOUR = 3600.0
# A real probe takes 90 s, which would keep a visitor waiting for minutes in the wizard.
RESPONSE_TIME = 15.0
SAMPLES_PER_POINT = 12
READING_SECONDS = 1200
BUFFERS = ("7.00", "10.01")
# The share of its sensitivity that a fouled probe keeps.
FOULED = 0.85


@dataclass(frozen=True)
class Story:
    """A probe's past. Times are days before the demo's first start, oldest first.

    With a `ph`, that of its tank, it is an electrode, and `character` names its board.
    """

    name: str
    character: str
    saturation: float
    calibrated: tuple[float, ...]
    new_membrane: float | None = None
    cleaned: float | None = None
    fouled: float | None = None
    ph: float | None = None


class Resident:
    """A simulated oxygen probe that has lived through its story. `probe` is the one in the tank now."""

    probe_type = "dfrobot"

    def __init__(self, story: Story, first_start: float, seed: int) -> None:
        self.story = story
        self.name = story.name
        self.channel = f"{story.name} {'pH' if story.ph else 'DO'}"
        self.tank = Tank(story.saturation, saturation_swing=6, temperature_swing=0.8, ph=story.ph or 8.1, ph_swing=0.1)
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
                yield self._calibration(when - HOUR, full=False)
                yield "record_service", {"time": _iso(when - HOUR / 2), "kind": kind}
            yield self._calibration(when, full=count % 3 == 0 or kind is not None)

    def readings(self) -> tuple[list[float], list[float], list[float]]:
        """Return the times, signals and temperatures that a logger would have read during the story."""
        times = [float(when) for when in range(int(self._first.born), int(self._first_start), READING_SECONDS)]
        return times, [self._sample(when, "tank") for when in times], [self.tank.temperature_at(when) for when in times]

    def _calibration(self, when: float, *, full: bool) -> tuple[str, dict[str, Any]]:
        fields = {"time": _iso(when), "temperature": round(self.tank.temperature_at(when), 2)}
        return "record_calibration", fields | self._points(when, full=full)

    def _points(self, when: float, *, full: bool) -> dict[str, list[float]]:
        places = (Place.AIR, Place.ZERO) if full else (Place.AIR,)
        return {place: [self._sample(when, place) for _ in range(SAMPLES_PER_POINT)] for place in places}

    def _sample(self, when: float, place: str) -> float:
        changed = self.story.new_membrane
        probe = self._first if changed is not None and when < self._time(changed) - HOUR / 2 else self.probe
        return round(probe.signal_at(when, place) + probe.noise(), 5)

    def _time(self, days: float) -> float:
        return self._first_start - days * DAY

    def _age(self, days: float) -> float:
        # Invalid stretches end each hour of a probe's age, so whole hours keep them away from the start.
        return (wall_clock() - self._time(days)) // HOUR * HOUR

    def _new_probe(self, days: float, seed: int) -> Probe | Electrode:
        story = self.story
        probe = _FoulingProbe(story.character, self.tank, age=self._age(days), response_time=RESPONSE_TIME, seed=seed)
        probe.fouled_at = None if story.fouled is None else self._time(story.fouled)
        return probe


class PhResident(Resident):
    """A simulated electrode that has lived through its story."""

    probe_type = "ph_board"

    @override
    def _points(self, when: float, *, full: bool) -> dict[str, list[float]]:
        buffers = BUFFERS if full else BUFFERS[:1]
        return {"buffers": [float(each) for each in buffers], "samples": [self._sample(when, each) for each in buffers]}

    @override
    def _new_probe(self, days: float, seed: int) -> Electrode:
        return Electrode(self.story.character, self.tank, age=self._age(days), response_time=RESPONSE_TIME, seed=seed)


class _FoulingProbe(Probe):
    """A probe that loses some of its sensitivity all at once, which no calibration could have foretold."""

    fouled_at: float | None = None

    @override
    def sensitivity_at(self, when: float) -> float:
        fouled = self.fouled_at is not None and when >= self.fouled_at
        return super().sensitivity_at(when) * (FOULED if fouled else 1.0)


def _iso(when: float) -> str:
    return datetime.fromtimestamp(when, UTC).isoformat()
