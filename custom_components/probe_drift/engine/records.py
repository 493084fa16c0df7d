"""What was observed about a probe. Everything fitted is derived from these."""

from dataclasses import dataclass
from enum import StrEnum


class PointKind(StrEnum):
    """How the oxygen level at a calibration point is known."""

    AIR = "air"
    ZERO = "zero"
    REFERENCE = "reference"


class OxygenUnit(StrEnum):
    """The unit of a reference reading. Percent is local saturation: air reads 100 at any altitude."""

    PERCENT = "%"
    MG_PER_L = "mg/L"


class CalibrationKind(StrEnum):
    """What a calibration was made from."""

    ZERO_AND_AIR = "zero_and_air"
    AIR = "air"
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


@dataclass(frozen=True, slots=True, kw_only=True)
class Point:
    """Raw samples taken at one known oxygen level. A typed reading is a single sample."""

    kind: PointKind
    samples: tuple[float, ...]
    conditions: Conditions = Conditions()
    # For a reference point: its reading, and the ± that holds the truth 95 % of the time, both in `unit`.
    reference: float | None = None
    unit: OxygenUnit = OxygenUnit.PERCENT
    accuracy: float | None = None
    # The converter's step in raw units, where it is known.
    resolution: float | None = None
    # False when the owner accepted the point although the signal was still moving.
    settled: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class Coefficients:
    """A calibration that arrived already fitted: raw = baseline + sensitivity × percent, at `conditions`."""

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
    def kind(self) -> CalibrationKind:
        """Return what the calibration was made from."""
        if self.coefficients is not None:
            return CalibrationKind.COEFFICIENTS
        kinds = {point.kind for point in self.points}
        if PointKind.REFERENCE in kinds:
            return CalibrationKind.REFERENCE
        return CalibrationKind.ZERO_AND_AIR if PointKind.ZERO in kinds else CalibrationKind.AIR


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
