"""Sessions for makes that sign in with a POST. Signing in often locks an owner out, so one session is kept."""

import re

from .client import Client, Reply, check_status
from .protocol import BadReplyError
from .values import members

_COOKIE_VALUE = re.compile(r"[!-:<-~]{1,4096}")


class CookieSession:
    """Sends a session cookie, and signs in when there is none or it is refused."""

    def __init__(self, client: Client, sign_in_path: str, cookie_name: str, form: dict[str, object] | None) -> None:
        self._client = client
        self._sign_in_path = sign_in_path
        self._name = cookie_name
        self._form = form
        self._cookie: str | None = None

    async def fetch(self, target: str) -> Reply:
        """GET a path, signing in at most once."""
        if self._cookie or not self._form:
            reply = await self._fetch(target)
            if not (reply.refused and self._form):
                return reply
        self._cookie = None
        reply = await self._client.fetch(self._sign_in_path, post=self._form)
        check_status(reply.status)
        self._keep(reply.cookies.get(self._name) or members(reply.json()).get(self._name))
        if not self._cookie:
            raise BadReplyError("the logger took the login but gave no session")
        return await self._fetch(target)

    async def _fetch(self, target: str) -> Reply:
        reply = await self._client.fetch(target, cookie=self._cookie)
        if not reply.refused:
            self._keep(reply.cookies.get(self._name))
        return reply

    def _keep(self, value: object) -> None:
        if isinstance(value, str) and _COOKIE_VALUE.fullmatch(value):
            self._cookie = f"{self._name}={value}"
