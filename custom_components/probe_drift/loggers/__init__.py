"""Drivers that read data loggers over HTTP. They need aiohttp and nothing of Home Assistant."""

from collections.abc import Mapping

from aiohttp import ClientSession
from yarl import URL

from .address import AddressError, base_url, parse_address
from .apex import Apex
from .campbell import Campbell
from .detection import detect
from .driver import Driver
from .esphome import ESPHome
from .generic_json import GenericJson
from .protocol import (
    ApiDisabledError,
    AuthenticationError,
    BadReplyError,
    BusyError,
    Caution,
    CertificateError,
    Channel,
    Credentials,
    Fault,
    Identity,
    Logger,
    LoggerError,
    Make,
    Reading,
    UnreachableError,
    WrongDeviceError,
)
from .reef_pi import ReefPi
from .shelly import ShellyGen1, ShellyGen2
from .tasmota import Tasmota

__all__ = [
    "DEFAULT_USERNAME",
    "AddressError",
    "ApiDisabledError",
    "AuthenticationError",
    "BadReplyError",
    "BusyError",
    "Caution",
    "CertificateError",
    "Channel",
    "Credentials",
    "Fault",
    "Identity",
    "Logger",
    "LoggerError",
    "Make",
    "Reading",
    "UnreachableError",
    "WrongDeviceError",
    "base_url",
    "create_logger",
    "detect",
    "parse_address",
]

# The fixed or factory user name; empty where the owner chooses it.
DEFAULT_USERNAME: Mapping[Make, str] = dict.fromkeys(Make, "") | {
    Make.TASMOTA: "admin",
    Make.SHELLY_GEN2: "admin",
    Make.APEX: "admin",
    Make.REEF_PI: "reef-pi",
}

_DRIVERS: Mapping[Make, type[Driver]] = {
    Make.ESPHOME: ESPHome,
    Make.TASMOTA: Tasmota,
    Make.SHELLY_GEN1: ShellyGen1,
    Make.SHELLY_GEN2: ShellyGen2,
    Make.APEX: Apex,
    Make.REEF_PI: ReefPi,
    Make.CAMPBELL: Campbell,
    Make.JSON: GenericJson,
}


def create_logger(
    make: Make,
    session: ClientSession,
    url: URL,
    credentials: Credentials | None = None,
    *,
    verify_ssl: bool = True,
    serial: str | None = None,
) -> Logger:
    """Return a driver, without any I/O. Keep it: it remembers the login.

    Given the `serial` that `identify` told at set-up, reads raise `WrongDeviceError` if another device answers.
    """
    if credentials and not credentials.username:
        credentials = Credentials(DEFAULT_USERNAME[make], credentials.password)
    return _DRIVERS[make](session, url, credentials, verify_ssl=verify_ssl, serial=serial)
