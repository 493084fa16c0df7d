"""Addresses as people type or paste them."""

import re
from contextlib import suppress
from ipaddress import IPv6Address

from yarl import URL

from .protocol import Credentials, Make

_MAX_LENGTH = 2000
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*://", re.IGNORECASE)
# "admin:12#34@pond" would be read as port 12 of a host called "admin".
_CUT_LOGIN = re.compile(r"(\w+://)?[\w-]+:\d+[/?#][^/?=@]*@[\w.:-]+/?$")
_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", re.ASCII)
_IPV4_PART = r"(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_IPV4 = re.compile(rf"({_IPV4_PART}\.){{3}}{_IPV4_PART}")


class AddressError(ValueError):
    """The text is no HTTP address. The message does not quote it, since it may hold a password."""


def parse_address(text: str) -> tuple[URL, Credentials | None]:
    """Split a name, IP address or URL into a URL without a login, and the login it held."""
    text = text.strip().strip("<>\"'")
    if len(text) > _MAX_LENGTH or not text.isprintable():
        raise AddressError("the address is too long or holds control characters")
    if _CUT_LOGIN.match(text):
        raise AddressError("a password with /, ? or # cannot be part of the address")
    url = None
    with suppress(ValueError, IndexError):
        url = _to_url(text)
    if url is None or not _is_host(url.raw_host or "") or url.explicit_port == 0:
        raise AddressError("the address has no valid host name, IP address or port")
    if url.scheme not in {"http", "https"}:
        raise AddressError("only http:// and https:// addresses can be read")
    login = Credentials(url.user or "", url.password or "") if url.user or url.password else None
    url = url.with_user(None).with_fragment(None)
    return (url.with_port(None) if url.is_default_port() else url), login


def base_url(make: Make, url: URL) -> URL:
    """Return the part of an address that is worth storing: only plain JSON needs more than the origin."""
    return url if make is Make.JSON else url.origin()


def _to_url(text: str) -> URL:
    if _SCHEME.match(text):
        return URL(text)
    return URL(f"http://[{text}]" if _is_ipv6(text) else f"http://{text.removeprefix('//')}")


def _is_host(host: str) -> bool:
    if host.replace(".", "").isdigit():
        return bool(_IPV4.fullmatch(host))
    # "http:/pond" has lost a slash; it does not name a host called "http".
    return host not in {"http", "https"} and (_is_ipv6(host) or bool(_HOST_NAME.fullmatch(host)))


def _is_ipv6(text: str) -> bool:
    try:
        IPv6Address(text)
    except ValueError:
        return False
    return True
