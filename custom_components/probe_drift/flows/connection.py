"""Trying a logger before anything is saved."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_URL
from homeassistant.core import HomeAssistant
from yarl import URL

from ..const import CONF_MAKE, CONF_SERIAL, DOMAIN
from ..loggers import (
    ApiDisabledError,
    AuthenticationError,
    BusyError,
    CertificateError,
    LoggerError,
    UnreachableError,
    WrongDeviceError,
)

LOOKUP_TIMEOUT: Final = 3.0

# Subclasses come before their parents.
_ERROR_KEYS: Final = (
    (CertificateError, "bad_certificate"),
    (UnreachableError, "cannot_connect"),
    (AuthenticationError, "invalid_auth"),
    (BusyError, "busy"),
    (ApiDisabledError, "api_disabled"),
    (WrongDeviceError, "wrong_device"),
)


def error_key(error: LoggerError) -> str:
    """Return the translation key that explains a logger's error."""
    return next((key for kind, key in _ERROR_KEYS if isinstance(error, kind)), "bad_reply")


async def async_is_taken(hass: HomeAssistant, data: Mapping[str, Any], apart_from: ConfigEntry | None = None) -> bool:
    """Return whether an entry already reads a logger that has no serial number, by its name or by its IP address."""
    if data.get(CONF_SERIAL):
        return False
    url = URL(data[CONF_URL])
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if entry is apart_from or entry.data[CONF_MAKE] != data[CONF_MAKE]:
            continue
        other = URL(entry.data[CONF_URL])
        if (other.port, other.path_qs) == (url.port, url.path_qs) and (
            await _async_addresses(hass, url) & await _async_addresses(hass, other)
        ):
            return True
    return False


async def _async_addresses(hass: HomeAssistant, url: URL) -> set[object]:
    addresses: set[object] = {url.host}
    with suppress(OSError, TimeoutError):
        async with asyncio.timeout(LOOKUP_TIMEOUT):
            addresses |= {address[0] for *_, address in await hass.loop.getaddrinfo(url.host, url.port)}
    return addresses
