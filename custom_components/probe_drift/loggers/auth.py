"""HTTP Basic and Digest logins, remembered so that a poll needs no handshake."""

from enum import Enum, auto

from aiohttp import (
    ClientHandlerType,
    ClientRequest,
    ClientResponse,
    DigestAuthMiddleware,
    encode_basic_auth,
    hdrs,
)

from .protocol import AuthenticationError, Credentials


class Scheme(Enum):
    """How a make takes its login."""

    BASIC = auto()
    DIGEST = auto()
    AS_CHALLENGED = auto()


class Login:
    """A client middleware that signs the requests to one logger."""

    def __init__(self, credentials: Credentials, scheme: Scheme) -> None:
        self._credentials = credentials
        self._scheme = scheme
        self._sends_basic = scheme is Scheme.BASIC
        self._digest: DigestAuthMiddleware | None = None

    def forget_challenge(self) -> None:
        """Start the next request from a fresh Digest challenge."""
        self._digest = None

    async def __call__(self, request: ClientRequest, handler: ClientHandlerType) -> ClientResponse:
        """Send a request, and once more if the logger asks for a login that it was not given."""
        username, password = self._credentials.username, self._credentials.password
        if ":" in username:
            raise AuthenticationError("a user name cannot hold a colon")
        last: ClientResponse | None = None

        async def send(request: ClientRequest) -> ClientResponse:
            nonlocal last
            if last is not None:
                last.close()
            last = await handler(request)
            if _wants_digest(last):
                # Basic would show the password to the network for nothing.
                self._sends_basic = False
            return last

        if self._sends_basic:
            request.headers[hdrs.AUTHORIZATION] = encode_basic_auth(username, password)
        self._digest = self._digest or DigestAuthMiddleware(username, password)
        response = await self._digest(request, send)
        if response.status != 401 or self._scheme is Scheme.DIGEST or _wants_digest(response):
            return response
        signed_as = request.headers.get(hdrs.AUTHORIZATION, "")
        # A logger that took Digest has to ask for Basic by name.
        if signed_as.startswith("Basic") or (signed_as and hdrs.WWW_AUTHENTICATE not in response.headers):
            return response
        self._sends_basic = True
        self.forget_challenge()
        request.headers[hdrs.AUTHORIZATION] = encode_basic_auth(username, password)
        return await send(request)


def _wants_digest(response: ClientResponse) -> bool:
    return response.status == 401 and response.headers.get(hdrs.WWW_AUTHENTICATE, "").lower().startswith("digest")
