"""What a simulated logger's channels can be wired to, probes aside."""

import csv
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

type Clock = Callable[[], float]

DAY = 86400.0


def wall_clock() -> float:
    """Return POSIX time, looked up at each call so that a frozen clock is followed."""
    return time.time()


@dataclass
class ManualClock:
    """A clock that moves only when told to."""

    now: float = 1_800_000_000.0

    def __call__(self) -> float:
        """Return the time."""
        return self.now


class Source(Protocol):
    """Anything that a logger can measure. A unit of °C or °F makes it a temperature channel."""

    unit: str | None

    def measure(self) -> object:
        """Return a number, None for a failed measurement, or garbage to be sent as it is."""


@dataclass
class Settable:
    """A channel that holds whatever `value` is set to."""

    value: object
    unit: str | None = "V"

    def measure(self) -> object:
        """Return the value."""
        return self.value


@dataclass
class Tank:
    """Water whose oxygen (% saturation), temperature (°C) and pH swing once a day about means that can be set."""

    saturation: float = 88.0
    temperature: float = 25.0
    saturation_swing: float = 0.0
    temperature_swing: float = 0.0
    clock: Clock = wall_clock
    ph: float = 8.1
    ph_swing: float = 0.0

    def saturation_at(self, when: float) -> float:
        """Return the true saturation."""
        return max(0.0, self.saturation + self.saturation_swing * _time_of_day(when))

    def temperature_at(self, when: float) -> float:
        """Return the true temperature."""
        return self.temperature + self.temperature_swing * _time_of_day(when)

    def ph_at(self, when: float) -> float:
        """Return the true pH."""
        return self.ph + self.ph_swing * _time_of_day(when)


def _time_of_day(when: float) -> float:
    """Swing between -1 before dawn and 1 in the afternoon, by UTC."""
    return math.cos(2 * math.pi * (when / DAY - 16 / 24))


class Tempered(Protocol):
    """Anything that has a temperature."""

    def temperature_at(self, when: float) -> float:
        """Return it in °C."""


@dataclass
class Thermometer:
    """A DS18B20 in a tank, or tied to an electrode that takes it along into the buffers."""

    tank: Tank
    unit: str | None = "°C"
    tied_to: Tempered | None = None

    def measure(self) -> float:
        """Return the temperature in the sensor's steps of 1/16 °C."""
        celsius = round((self.tied_to or self.tank).temperature_at(self.tank.clock()) * 16) / 16
        return celsius * 1.8 + 32 if self.unit == "°F" else celsius


class Replay:
    """A column of a CSV file: one row every `interval` seconds, or without one, a row for each `step()`.

    It stays on the last row. A cell that is no number is a failed measurement.
    """

    def __init__(
        self,
        path: Path | str,
        column: str = "raw",
        *,
        interval: float | None = None,
        unit: str | None = None,
        clock: Clock = wall_clock,
    ) -> None:
        with Path(path).open(newline="", encoding="utf-8-sig") as file:
            self.rows = list(csv.DictReader(file))
        if not self.rows or column not in self.rows[0]:
            raise ValueError(f"{path} has no rows under a column named {column!r}")
        if interval is not None and not interval > 0:
            raise ValueError("the interval between rows must be more than zero")
        self.unit = unit
        self._column = column
        self._interval = interval
        self._clock = clock
        self._start = clock()
        self._steps = 0

    @property
    def row(self) -> dict[str, str]:
        """The row being served, with all its columns."""
        paced = int((self._clock() - self._start) / self._interval) if self._interval else 0
        return self.rows[max(0, min(self._steps + paced, len(self.rows) - 1))]

    def step(self, rows: int = 1) -> None:
        """Move on through the file."""
        self._steps += rows

    def measure(self) -> float | None:
        """Return the present row's value."""
        try:
            value = float(self.row[self._column] or "")
        except ValueError:
            return None
        return value if math.isfinite(value) else None
