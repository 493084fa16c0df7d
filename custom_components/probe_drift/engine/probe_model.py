"""A fitted probe of any quantity: its log of calibrations and maintenance in, values out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Values
from .drift import MODELS, DriftModel, Mode
from .drift.calibration import Calibration
from .inputs.validity import ATMOSPHERE, plausible_pressure, plausible_salinity
from .records import CalibrationRecord, Conditions, MaintenanceKind
from .refusals import refusal


class Compensation(Protocol):
    """How a probe's signal answers to its conditions. Each quantity has a frozen dataclass of its own."""

    @property
    def needs_temperature(self) -> bool:
        """Return whether the signal means nothing without a temperature."""

    @property
    def uncertainty(self) -> float:
        """Return the standard deviation of the share by which the response grows with each °C."""

    def response(self, temperature: Values, pressure: Values, salinity: Values) -> Values:
        """Return the sensitivity, relative to that in fresh water at 25 °C and one atmosphere."""


class Standard(NamedTuple):
    """Something of known level to calibrate in. A probe in it reads within `spread` of `level`, whatever its drift."""

    # The point that it gives: its kind and, where the kind does not tell the level, its `reference`.
    kind: str
    reference: float | None
    level: float
    spread: float
    # Standards that are sold together, of which an owner has one set.
    family: str = ""
    # Whether the probe's temperature bears on the point.
    needs_temperature: bool = True


@dataclass(frozen=True, slots=True)
class ProbeSettings:
    """How to model a probe. With no compensation, temperature is ignored.

    `pressure` (hPa at the station) and `salinity` (g/kg) stand in wherever a record or a reading has none.
    `temperature` is a heated tank's, and stands in for a record's only. `unit` is the signal's, if it is known.
    `steps` are POSIX times at which the probe was seen to jump, for the curve in hindsight.
    """

    compensation: Compensation | None = None
    pressure: float = ATMOSPHERE
    salinity: float = 0.0
    model: str = "adaptive"
    length: float | None = None
    learn_length: bool = False
    temperature: float | None = None
    quantity: str = "oxygen"
    unit: str | None = None
    steps: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not plausible_pressure(self.pressure):
            raise refusal("implausible_pressure", value=self.pressure)
        if not plausible_salinity(self.salinity):
            raise refusal("implausible_salinity", value=self.salinity)
        if self.model not in MODELS:
            raise ValueError(f"Unknown model {self.model!r}; choose one of {', '.join(MODELS)}")


class InputErrors(NamedTuple):
    """The standard deviations of one reading's inputs, each in its own unit."""

    signal: float = 0.0
    temperature: float = 0.0
    pressure: float = 0.0
    salinity: float = 0.0


EXACT = InputErrors()


class Estimate(NamedTuple):
    """A level and, where the quantity and a temperature give one, a concentration, each with its standard deviation."""

    value: float
    std: float
    concentration: float | None = None
    concentration_std: float | None = None


class Estimates(NamedTuple):
    """The same as `Estimate` for many readings, with NaN where there is no value."""

    value: NDArray[np.float64]
    std: NDArray[np.float64]
    concentration: NDArray[np.float64]
    concentration_std: NDArray[np.float64]


class Health(NamedTuple):
    """The sensitivity against what it was when new, and for an electrode how far its offset has moved, in mV."""

    percent_of_new: float
    nearly_spent: bool
    offset: float | None = None


class Remark(NamedTuple):
    """Something to tell the owner: a key of the translations, and the numbers that its text names."""

    key: str
    numbers: Mapping[str, float] = MappingProxyType({})


class Tank(NamedTuple):
    """What was known of a running probe before a calibration: its signal in the tank, and that signal's noise."""

    signal: float | None = None
    conditions: Conditions = Conditions()
    noise: float = 0.0


UNKNOWN = Tank()


class Check(NamedTuple):
    """How far off a calibration found the probe, in its quantity's `tolerance_unit`. Positive is reading too high."""

    corrected: float
    # The same, had the calibration before simply been held.
    held: float


@dataclass(frozen=True, slots=True)
class Review:
    """A calibration before it is saved. The four coefficients are as measured, at its own conditions.

    `deviation` is the sensitivity's distance from the forecast in %. It and `check` are None without a forecast.
    `surprising` says that it is far from the forecast, and `doubts` are other reasons to ask before saving.
    `tank` is what the tank's signal would read by this calibration.
    """

    calibration: Calibration
    baseline: float
    baseline_se: float
    sensitivity: float
    sensitivity_se: float
    deviation: float | None
    surprising: bool
    remarks: tuple[Remark, ...] = ()
    doubts: tuple[Remark, ...] = ()
    check: Check | None = None
    temperature: float | None = None
    tank: float | None = None


class ProbeModel(ABC):
    """Made by `Quantity.fit`. It never changes, so any thread may use it."""

    @property
    @abstractmethod
    def drift(self) -> DriftModel:
        """Return the drift model, which works at 25 °C and one atmosphere."""

    @property
    @abstractmethod
    def calibrations(self) -> Mapping[str, Calibration]:
        """Return each usable record's calibration by id, excluded ones too, at 25 °C and one atmosphere."""

    @property
    @abstractmethod
    def unusable(self) -> Mapping[str, str]:
        """Return the key in `Quantity.reasons` for each record that was left out, by id."""

    @property
    @abstractmethod
    def calibrated(self) -> bool:
        """Return whether there is a calibration since the latest maintenance."""

    @property
    @abstractmethod
    def line_known(self) -> bool:
        """Return whether two points have been measured, so that one is enough from now on."""

    @property
    @abstractmethod
    def last_calibration(self) -> float | None:
        """Return the time of the latest calibration in use."""

    @property
    @abstractmethod
    def compensation(self) -> Compensation | None:
        """Return the compensation as learned from the calibrations."""

    @property
    def disputed(self) -> bool:
        """Return whether the latest calibration found a level much nearer to danger than the model now gives."""
        return False

    @abstractmethod
    def read(self, time: float, raw: float, conditions: Conditions, errors: InputErrors = EXACT) -> Estimate | None:
        """Return what a raw value stands for, or None if it cannot be known.

        This never refits, so it gives None for a time before the latest calibration too. An implausible condition
        counts as unknown. Whether the raw value itself is valid is for the gate to say.
        """

    @abstractmethod
    def read_many(
        self,
        times: ArrayLike,
        raw: ArrayLike,
        temperature: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        salinity: ArrayLike | None = None,
        mode: Mode = "online",
    ) -> Estimates:
        """Do as `read` for arrays. Each condition is an array like `raw`, one number, or None."""

    @abstractmethod
    def health(self, time: float) -> Health | None:
        """Return how worn the probe is, or None while not calibrated. This refits only for a time in the past."""

    @abstractmethod
    def review(self, record: CalibrationRecord, after: MaintenanceKind | None = None, tank: Tank = UNKNOWN) -> Review:
        """Judge a new record against what was known at its time, or raise CalibrationError. This may refit.

        With `after`, it is judged as if that maintenance had come just before it.
        """

    @abstractmethod
    def checks(self) -> Sequence[Check]:
        """Return how far off each calibration in use found the probe, oldest first. This refits.

        The first after maintenance, and a second try at one sitting, had no forecast to test and are left out.
        """

    @abstractmethod
    def recognise(
        self, time: float, raw: float, conditions: Conditions, standards: Iterable[Standard]
    ) -> Standard | None:
        """Return which standard the probe is in, if an earlier calibration or the kind of probe tells."""
