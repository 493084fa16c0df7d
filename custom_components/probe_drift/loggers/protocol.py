"""What every logger driver offers. Drivers only ever read."""

from collections.abc import AsyncGenerator, Collection
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol

from yarl import URL


class Make(StrEnum):
    """The protocols spoken. The values are stored in config entries."""

    ESPHOME = "esphome"
    TASMOTA = "tasmota"
    SHELLY_GEN1 = "shelly_gen1"
    SHELLY_GEN2 = "shelly_gen2"
    APEX = "apex"
    REEF_PI = "reef_pi"
    CAMPBELL = "campbell"
    JSON = "json"


class Fault(StrEnum):
    """Why a channel has no reading."""

    MISSING = "missing"
    INVALID = "invalid"
    STALE = "stale"


class Caution(StrEnum):
    """What the owner should be told about a channel."""

    # Known by its position, in a line-up that has changed: it could now be another sensor.
    DISPLACED = "channel_displaced"
    # Reading it can spoil the logger's own measurement.
    COLLISION = "channel_collision"


@dataclass(frozen=True, slots=True)
class Credentials:
    """A login. Neither part is ever printed."""

    username: str = field(repr=False)
    password: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Identity:
    """Who a logger is. `serial` is None for makes that tell nothing stable over HTTP."""

    name: str
    serial: str | None = None
    model: str | None = None
    firmware: str | None = None


@dataclass(frozen=True, slots=True)
class Reading:
    """A finite value, or the fault that explains why there is none."""

    value: float | None
    unit: str | None = None
    fault: Fault | None = None
    # The converter's step, where the make fixes it.
    resolution: float | None = None
    caution: Caution | None = None
    # For a channel whose key is a position: the sensors among which it has that position. Empty if it is sure for now.
    lineup: str | None = None


@dataclass(frozen=True, slots=True)
class Channel:
    """Something a logger measures. `key` is stored, so it must survive reboots and firmware upgrades."""

    key: str
    name: str
    reading: Reading
    # Whether it could carry a probe's signal, unlike a temperature or a Wi-Fi level.
    analog: bool = True
    # What it measures and with which kind of probe, by the engine's names, and only where the logger tells.
    quantity: str | None = None
    probe_type: str | None = None


class LoggerError(Exception):
    """A logger could not be read. The message never holds a secret."""


class UnreachableError(LoggerError):
    """The logger refused, hung, or cut its reply short."""


class CertificateError(UnreachableError):
    """The logger's HTTPS certificate is not trusted, as a self-signed one never is."""


class AuthenticationError(LoggerError):
    """The logger wants a login, or another one."""


class BusyError(LoggerError):
    """The logger asked to be left alone for `retry_after` seconds."""

    def __init__(self, retry_after: float) -> None:
        super().__init__(f"asked to wait {retry_after:.0f} s")
        self.retry_after = retry_after


class BadReplyError(LoggerError):
    """The reply is not what this make sends: another format, a redirect, or too large."""


class ApiDisabledError(BadReplyError):
    """A Tasmota device answers, but its HTTP API is switched off."""


class WrongDeviceError(BadReplyError):
    """Another device than the one that was set up answers at the address."""


class Logger(Protocol):
    """One data logger. Every call is bounded in time and memory, and raises only `LoggerError`."""

    # Each positional key's line-up when it was chosen, or else first read. The caller keeps it across restarts.
    lineups: dict[str, str]

    @property
    def url(self) -> URL:
        """The logger's address, with HTTPS once the logger has redirected to that."""

    async def identify(self) -> Identity:
        """Return who the logger is."""

    async def list_channels(self) -> list[Channel]:
        """Return every numeric channel with its present reading."""

    async def read(self, keys: Collection[str]) -> dict[str, Reading]:
        """Return a reading for every key. One bad channel does not spoil the others."""

    def samples(self, key: str) -> AsyncGenerator[Reading]:
        """Yield each fresh measurement of a channel until closed. A cached value is yielded once."""
