"""What was observed about a probe. Everything fitted is derived from these."""

from dataclasses import dataclass
from enum import StrEnum

# The kind of point that every quantity has: the probe in the water, beside another meter.
REFERENCE = "reference"
COEFFICIENTS = "coefficients"


class MaintenanceKind(StrEnum):
    """What was done to a probe. Each starts a new segment of its drift."""

    CLEANED = "cleaned"
    NEW_ELECTROLYTE = "new_electrolyte"
    NEW_MEMBRANE = "new_membrane"
    NEW_PROBE = "new_probe"
    # The same probe behind another logger, gain or unit: not even its zero carries over.
    NEW_SCALE = "new_scale"


@dataclass(frozen=True, slots=True)
class Conditions:
    """The probe's surroundings: °C, station pressure in hPa, and g/kg. None is not known."""

    temperature: float | None = None
    pressure: float | None = None
    salinity: float | None = None
    # The names of those that a setting stood in for, since nothing measured them.
    assumed: frozenset[str] = frozenset()
    # The temperature is only a best guess, and as uncertain as an unknown one.
    guessed: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Point:
    """Raw samples taken at one known level. A typed reading is a single sample."""

    kind: str
    samples: tuple[float, ...]
    conditions: Conditions = Conditions()
    # For a reference point: its reading, and the ± that holds the truth 95 % of the time, both in `unit`.
    reference: float | None = None
    unit: str = "%"
    accuracy: float | None = None
    # The converter's step in raw units, where it is known.
    resolution: float | None = None
    # False when the owner accepted the point although the signal was still moving.
    settled: bool = True
    # The seconds that the probe took to 98 % of the step that led here, where that could be measured.
    response_time: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Coefficients:
    """A calibration that arrived already fitted: raw = baseline + sensitivity × level, at `conditions`."""

    baseline: float
    sensitivity: float
    baseline_se: float
    sensitivity_se: float
    covariance: float = 0.0
    span: float = 100.0
    conditions: Conditions = Conditions()


@dataclass(frozen=True, slots=True, kw_only=True)
class CalibrationRecord:
    """One calibration, as either points or coefficients. `time` is in POSIX seconds."""

    id: str
    time: float
    points: tuple[Point, ...] = ()
    coefficients: Coefficients | None = None
    note: str = ""
    excluded: bool = False

    @property
    def kind(self) -> str:
        """Return what the calibration was made from, as its kinds of point joined by `_and_`."""
        if self.coefficients is not None:
            return COEFFICIENTS
        kinds = {point.kind for point in self.points}
        return REFERENCE if REFERENCE in kinds else "_and_".join(sorted(kinds, reverse=True))


@dataclass(frozen=True, slots=True, kw_only=True)
class MaintenanceRecord:
    """One maintenance job. A calibration at the very same time counts as made after it."""

    id: str
    time: float
    kind: MaintenanceKind
    note: str = ""
    excluded: bool = False


@dataclass(frozen=True, slots=True)
class ProbeLog:
    """A probe's calibrations and maintenance, each in order of time."""

    calibrations: tuple[CalibrationRecord, ...] = ()
    maintenance: tuple[MaintenanceRecord, ...] = ()
