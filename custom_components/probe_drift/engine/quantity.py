"""What a measured quantity, such as oxygen, offers the rest: a folder of its own fills this in."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .drift import Priors
from .probe_model import Compensation, ProbeModel, ProbeSettings, Standard
from .records import MaintenanceKind, ProbeLog

__all__ = ["Limits", "Output", "Quantity", "Standard"]


class Output(NamedTuple):
    """A published value, by the key of its entity, statistic and column. `digits` are the decimals worth showing."""

    key: str
    unit: str | None
    digits: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """What a probe in water can do, in the quantity's own unit."""

    plausible: tuple[float, float]
    # The span that "a share of the signal" refers to, as in settling and noise.
    scale: float
    # A 95 % margin beyond both this and `too_uncertain_share` of the value is too wide to act on.
    too_uncertain: float
    too_uncertain_share: float
    # The most that water can rise at once, and then each minute. `falls_are_real` exempts every fall.
    jump: float
    jump_per_minute: float
    falls_are_real: bool
    # A higher level may be a converter at its limit. With no earlier one to go by, it is believed once it has moved.
    usual_top: float
    # A signal that sits still below this level may be at its floor, and is never called frozen.
    still_below: float | None
    # Two levels this close are the same water.
    near: float
    # A steady level in this range is neither a standard nor a probe lying in air.
    surely_water: tuple[float, float] | None


class Quantity(ABC):
    """One thing that probes measure."""

    name: ClassVar[str]
    limits: ClassVar[Limits]
    # An `Estimate`'s value, and then its concentration if it has one.
    outputs: ClassVar[tuple[Output, ...]]
    # The units that a reference may be in, the usual one first.
    units: ClassVar[tuple[str, ...]]
    # The fields of `Conditions` that bear on it.
    conditions: ClassVar[tuple[str, ...]]
    probe_types: ClassVar[tuple[str, ...]]
    standards: ClassVar[tuple[Standard, ...]]
    # The kinds of point that each way to calibrate takes: the routine one first, and the one for a new probe last.
    methods: ClassVar[Mapping[str, tuple[str, ...]]]
    # The least that gives a value while the probe's line is not known.
    first_method: str
    # The default 95 % error to stay within, in `tolerance_unit`. A percentage is a share of the reading.
    tolerance: ClassVar[float]
    tolerance_unit: ClassVar[str]
    # Whether a steady reading speaks for the probe.
    steadiness_vouches: ClassVar[bool]
    priors: ClassVar[Priors]
    # What can be done to such a probe.
    maintenance: ClassVar[tuple[MaintenanceKind, ...]]
    # The message for each reason to refuse a calibration, and the keys of the remarks and doubts of a review.
    reasons: ClassVar[Mapping[str, str]]
    remarks: ClassVar[tuple[str, ...]]

    def correctable(self, probe_type: str) -> tuple[str, ...]:
        """Return the conditions that a kind of meter may have corrected for by itself, which only its owner knows."""
        return ()

    @abstractmethod
    def compensation(
        self, probe_type: str, *, thermometer: bool, coefficient: float | None = None, corrected: Collection[str] = ()
    ) -> Compensation | None:
        """Return how a kind of probe answers to its conditions, or None if that cannot be allowed for.

        `coefficient` is the owner's own, per °C. `corrected` names the conditions, of pressure and salinity, that a
        meter which compensates by itself has been told about.
        """

    @abstractmethod
    def unit_named(self, spelling: str) -> str | None:
        """Return the one of `units` that some text stands for."""

    @abstractmethod
    def fit(self, log: ProbeLog, settings: ProbeSettings) -> ProbeModel:
        """Return the model of a probe. This is the slow part. Records that cannot be used are listed in `unusable`."""
