"""HTTP for all drivers: bounded in time and size, kept to one host, and silent about secrets."""

import asyncio
import re
import time
import zlib
from collections.abc import AsyncIterator, Awaitable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime

import aiohttp
from aiohttp import hdrs
from yarl import URL

from .auth import Login
from .protocol import (
    AuthenticationError,
    BadReplyError,
    BusyError,
    CertificateError,
    LoggerError,
    UnreachableError,
)
from .values import number, parse_json

REQUEST_TIMEOUT = 10.0
MAX_REPLY_BYTES = 512 * 1024

_MAX_REDIRECTS = 3
_REDIRECTS = frozenset({301, 302, 303, 307, 308})
# A logger that does not say how long to wait is left alone for twice as long each time.
_FIRST_BACKOFF, _LONGEST_BACKOFF = 15.0, 300.0
_LONGEST_WAIT = 3600.0
_STALE_NONCE = re.compile(r'stale="?true', re.IGNORECASE)


class DroppedError(UnreachableError):
    """The logger took the connection and closed it without a reply, as some do for a path they do not serve."""


@dataclass(frozen=True, slots=True)
class Reply:
    """A whole reply. Only its status is ever printed."""

    status: int
    headers: Mapping[str, str] = field(repr=False)
    cookies: Mapping[str, str] = field(repr=False)
    body: bytes = field(repr=False)

    @property
    def refused(self) -> bool:
        """Whether the logger wants a login, or another one."""
        return self.status in {401, 403}

    def json(self) -> object:
        """Return the JSON of a successful reply."""
        check_status(self.status)
        return parse_json(self.body)


def check_status(status: int) -> None:
    """Raise the error that an HTTP status stands for."""
    if status in {401, 403}:
        raise AuthenticationError("the logger wants a login, or refused the one given")
    if status != 200:
        raise BadReplyError(f"the logger answered with HTTP status {status}")


async def bounded[T](work: Awaitable[T], seconds: float) -> T:
    """Await `work` for a limited time, and let it fail only with a `LoggerError`."""
    failure: LoggerError
    try:
        async with asyncio.timeout(seconds):
            return await work
    except LoggerError as error:
        failure = error
    except (aiohttp.ClientError, aiohttp.http.HttpProcessingError, OSError, ValueError) as error:
        failure = _translate(error)
    # aiohttp's errors quote the URL and the headers, so none may stay attached, not even as context.
    failure.__context__ = None
    raise failure


def _translate(error: Exception) -> LoggerError:
    match error:
        case TimeoutError():
            return UnreachableError("the logger did not answer in time")
        case aiohttp.ClientConnectorCertificateError():
            return CertificateError("the logger's certificate is not trusted")
        case aiohttp.ClientSSLError():
            return UnreachableError("the logger does not speak HTTPS on this port")
        case aiohttp.ClientConnectorDNSError():
            return UnreachableError("the logger's name could not be resolved")
        case aiohttp.ClientConnectorError():
            return UnreachableError("no connection to the logger could be made")
        case aiohttp.ClientPayloadError():
            return UnreachableError("the logger's reply was cut off")
        case aiohttp.ClientConnectionError() | OSError():
            return DroppedError("the logger closed the connection without a reply")
    return BadReplyError("the logger's reply is not valid HTTP")


class Client:
    """The connection to one logger."""

    def __init__(
        self, session: aiohttp.ClientSession, url: URL, login: Login | None = None, *, verify_ssl: bool = True
    ) -> None:
        self._session = session
        self.origin = url.origin()
        # With its HTTP API off, Tasmota still serves a request that names the device itself here.
        self.referer = f"http://{url.host_subcomponent}/"
        self._login = login
        self._verify_ssl = verify_ssl
        self._busy_until = -float("inf")
        self._backoff = _FIRST_BACKOFF

    async def fetch(self, target: str, *, cookie: str | None = None, post: object = None) -> Reply:
        """GET an encoded path and query. Only a sign-in has anything to `post`."""
        return await bounded(self._fetch(target, cookie, post), REQUEST_TIMEOUT)

    async def _fetch(self, target: str, cookie: str | None, post: object) -> Reply:
        async with self.open(target, cookie=cookie, post=post) as response:
            body = bytearray()
            async for chunk in response.content.iter_any():
                body += chunk
                check_size(len(body))
            if response.headers.get(hdrs.CONTENT_ENCODING, "").lower() in {"gzip", "deflate"}:
                body = bytearray(_inflate(body))
            cookies = {name: morsel.coded_value for name, morsel in response.cookies.items()}
            return Reply(response.status, response.headers, cookies, bytes(body))

    @asynccontextmanager
    async def open(
        self, target: str, *, cookie: str | None = None, post: object = None
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        """Start a request and leave its body unread. The caller must be `bounded`."""
        if (wait := self._busy_until - time.monotonic()) > 0:
            raise BusyError(wait)
        url = URL(f"{self.origin}{target}", encoded=True)
        async with self._private_session() as session:
            for _ in range(_MAX_REDIRECTS + 1):
                async with session.request(
                    hdrs.METH_GET if post is None else hdrs.METH_POST,
                    url,
                    json=post,
                    headers={hdrs.COOKIE: cookie} if cookie else None,
                    allow_redirects=False,
                    ssl=self._verify_ssl,
                ) as response:
                    if response.status not in _REDIRECTS:
                        self._check_busy(response)
                        yield response
                        return
                    url = url.join(URL(response.headers.get(hdrs.LOCATION, ""))).with_user(None)
                self._accept_redirect(url)
        raise BadReplyError("the logger redirects in a circle")

    def _accept_redirect(self, url: URL) -> None:
        """Refuse to leave the origin, unless for HTTPS on the same host, which is then kept to."""
        if (self.origin.scheme, url.scheme, url.host) == ("http", "https", self.origin.host):
            self.origin = url.origin()
            if self._login:
                self._login.forget_challenge()
        elif (url.scheme, url.host, url.port) != (self.origin.scheme, self.origin.host, self.origin.port):
            raise BadReplyError("the logger redirects to another address, which is not followed")

    def _private_session(self) -> aiohttp.ClientSession:
        """Borrow the shared session's connections, but not its cookies.

        Its guard against redirects is not needed, since none that leaves the host is followed.
        """
        if self._session.closed:
            raise UnreachableError("the HTTP session is closed")
        agent = self._session.headers.get(hdrs.USER_AGENT, "probe-drift")
        return aiohttp.ClientSession(
            connector=self._session.connector,
            connector_owner=False,
            cookie_jar=aiohttp.DummyCookieJar(),
            headers={hdrs.USER_AGENT: agent, hdrs.ACCEPT_ENCODING: "identity", hdrs.REFERER: self.referer},
            middlewares=(self._login,) if self._login else (),
            auto_decompress=False,
            timeout=aiohttp.ClientTimeout(),
        )

    def _check_busy(self, response: aiohttp.ClientResponse) -> None:
        retry_after = response.headers.get(hdrs.RETRY_AFTER, "")
        if response.status == 429 or (response.status == 503 and retry_after):
            wait = _seconds_to_wait(retry_after) or self._backoff
            self._backoff = min(2 * self._backoff, _LONGEST_BACKOFF)
        elif self._login and _STALE_NONCE.search(response.headers.get(hdrs.WWW_AUTHENTICATE, "")):
            # The password was right; the logger is only discarding nonces faster than they can be used.
            wait = 1.0
        else:
            self._backoff = _FIRST_BACKOFF
            return
        if self._login:
            self._login.forget_challenge()
        self._busy_until = time.monotonic() + wait
        raise BusyError(wait)


def check_size(size: int) -> None:
    """Refuse a reply that has outgrown any logger's."""
    if size > MAX_REPLY_BYTES:
        raise BadReplyError(f"the reply is larger than {MAX_REPLY_BYTES // 1024} KiB")


def _inflate(body: bytearray) -> bytes:
    """Unpack a reply that was compressed although that was declined."""
    inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)
    with suppress(zlib.error):
        plain = inflater.decompress(body, MAX_REPLY_BYTES + 1)
        check_size(len(plain))
        if inflater.eof:
            return plain
    raise BadReplyError("the compressed reply is damaged")


def _seconds_to_wait(retry_after: str) -> float | None:
    wait = number(retry_after)
    with suppress(ValueError, OverflowError):
        if wait is None:
            wait = parsedate_to_datetime(retry_after).timestamp() - time.time()
    return None if wait is None else min(max(wait, 1.0), _LONGEST_WAIT)
