"""A calibration in progress, as data that outlasts a restart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean
from typing import Any, Final, Self

from homeassistant.util.ulid import ulid_now

from ..engine.probe_model import Tank
from ..engine.records import MaintenanceKind, Point
from ..storage.format import conditions_from, conditions_json, point_from, point_json

# As a share of the signal's span: two signals this close were measured in the same bottle.
SAME_SIGNAL: Final = 0.01


class Step(StrEnum):
    """What a calibration waits for."""

    # The owner, to put the probe in a standard.
    PLACE = "place"
    MEASURING = "measuring"
    # The owner, to say what to do with a signal that never settled.
    UNSETTLED = "unsettled"
    REVIEW = "review"
    MAINTENANCE = "maintenance"
    # The owner, to choose the calibration that follows maintenance.
    RECALIBRATE = "recalibrate"
    PUT_BACK = "put_back"


class Outcome(StrEnum):
    """What a calibration has come to. Each value is a translation key."""

    NOTHING = "nothing_saved"
    CALIBRATION = "calibration_saved"
    MAINTENANCE = "service_saved"
    # Another calibration was begun in its place.
    REPLACED = "taken_over"


@dataclass(kw_only=True)
class Run:
    """Everything that has been chosen and measured so far. Times are POSIX seconds."""

    step: Step
    # The source, channel and unit that the points come from.
    wiring: list[str | None]
    tank: Tank
    touched_at: float
    record_id: str = field(default_factory=ulid_now)
    # The kinds of point still to take, the present one first.
    wanted: list[str] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    # The number of points that the chosen method takes, and whether they have been reviewed once.
    least: int = 0
    reviewed: bool = False
    unsettled: Point | None = None
    # What the owner said of the present point: which standard it is, and its temperature.
    reference: float | None = None
    temperature: float | None = None
    note: str = ""
    # When the latest point was taken, and the time of the latest record then.
    measured_at: float = 0.0
    measured_after: float = 0.0
    # Maintenance that the owner has owned up to, and maintenance that is still to be done.
    maintained: MaintenanceKind | None = None
    ahead: MaintenanceKind | None = None
    ahead_note: str = ""
    outcome: Outcome = Outcome.NOTHING
    # The id of the dialog that waits for the present point to be measured.
    shown_in: str | None = None

    def keep(self, point: Point, span: float) -> bool:
        """Take the present point in place of any that it repeats, and return whether that leaves enough of them."""

        def is_repeated(old: Point) -> bool:
            if old.kind != point.kind or old.reference == point.reference:
                return old.kind == point.kind
            # An owner who was asked about a bottle measures it again under its right name.
            return self.reviewed and abs(fmean(old.samples) - fmean(point.samples)) <= SAME_SIGNAL * span

        self.points, self.unsettled = [*(old for old in self.points if not is_repeated(old)), point], None
        if enough := len(self.points) + len(self.wanted) > self.least:
            self.wanted = self.wanted[1:]
        self.reviewed |= not self.wanted
        return enough

    def begin(self, kinds: Sequence[str]) -> None:
        """Drop any points, to take some kinds anew."""
        self.points, self.wanted, self.least, self.reviewed = [], list(kinds), len(kinds), False
        self.note, self.record_id, self.maintained, self.unsettled = "", ulid_now(), None, None

    def as_stored(self) -> dict[str, Any]:
        """Return plain data."""
        return vars(self) | {
            "tank": [self.tank.signal, conditions_json(self.tank.conditions), self.tank.noise],
            "points": [point_json(point) for point in self.points],
            "unsettled": self.unsettled and point_json(self.unsettled),
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """Return the run as it was before a restart."""
        signal, conditions, noise = stored["tank"]
        typed = {
            "step": Step(stored["step"]),
            "tank": Tank(signal, conditions_from(conditions), noise),
            "points": [point_from(point) for point in stored["points"]],
            "unsettled": stored["unsettled"] and point_from(stored["unsettled"]),
            "outcome": Outcome(stored["outcome"]),
            **{name: stored[name] and MaintenanceKind(stored[name]) for name in ("maintained", "ahead")},
        }
        return cls(**{**stored, **typed})
