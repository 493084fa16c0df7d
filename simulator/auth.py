"""The server's side of HTTP Basic and Digest."""

import base64
import hashlib
import re

from aiohttp import web

type Login = tuple[str, str]

_FIELD = re.compile(r'(\w+)=(?:"([^"]*)"|([^\s,]*))')


def has_basic(request: web.BaseRequest, login: Login) -> bool:
    """Tell whether a request carries this login as Basic."""
    return request.headers.get("Authorization") == "Basic " + base64.b64encode(":".join(login).encode()).decode()


def signed_digest(request: web.BaseRequest, login: Login, realm: str, algorithm: str) -> dict[str, str] | None:
    """Return the fields of a request's Digest header if it was signed with this login."""
    scheme, _, rest = request.headers.get("Authorization", "").partition(" ")
    fields = {name: quoted or bare for name, quoted, bare in _FIELD.findall(rest)}
    if scheme != "Digest" or not {"nonce", "nc", "cnonce", "response"} <= fields.keys():
        return None

    def digest(*parts: str) -> str:
        return hashlib.new(algorithm, ":".join(parts).encode()).hexdigest()

    secret, action = digest(login[0], realm, login[1]), digest(request.method, request.raw_path)
    expected = digest(secret, fields["nonce"], fields["nc"], fields["cnonce"], "auth", action)
    return fields if fields["response"] == expected else None


def challenge(header: str) -> web.Response:
    """Refuse a request and say how to log in."""
    return web.Response(status=401, headers={"WWW-Authenticate": header})


async def posted_fields(request: web.BaseRequest, *names: str) -> tuple[object, ...]:
    """Return some fields of a sign-in's JSON body."""
    try:
        form = await request.json()
        return tuple(form[name] for name in names)
    except ValueError, LookupError, TypeError:
        raise web.HTTPBadRequest from None
