"""Ways in which any logger can misbehave."""

import asyncio
import zlib
from contextlib import suppress
from enum import StrEnum
from functools import cache

from aiohttp import web


class Misbehaviour(StrEnum):
    """A fault that affects every request until it is cleared."""

    REFUSED = "refused"
    SLOW = "slow"
    HUNG = "hung"
    DRIPPING = "dripping"
    DROPPED = "dropped"
    CUT_OFF = "cut_off"
    NOT_HTTP = "not_http"
    HTML = "html"
    ENDLESS = "endless"
    BOMB = "bomb"
    NESTED = "nested"
    SERVER_ERROR = "server_error"
    UNAUTHORIZED = "unauthorized"
    BUSY = "busy"
    REDIRECT = "redirect"


def drop(request: web.BaseRequest, last_words: bytes = b"") -> web.Response:
    """Close the connection without a proper reply."""
    if request.transport:
        request.transport.write(last_words)
        request.transport.close()
    return web.Response()


async def misbehave(
    fault: Misbehaviour, request: web.BaseRequest, retry_after: str | None, redirect_to: str
) -> web.StreamResponse:
    """Answer a request in a faulty way."""
    if fault is Misbehaviour.HUNG:
        await asyncio.Event().wait()
    if fault is Misbehaviour.ENDLESS:
        return await _never_finish(request, b"1," * 8192, 0)
    if fault is Misbehaviour.DRIPPING:
        return await _never_finish(request, b" ", 0.02)
    if fault is Misbehaviour.BOMB:
        return web.Response(body=_bomb(), headers={"Content-Encoding": "gzip"})
    if fault in _LAST_WORDS:
        return drop(request, _LAST_WORDS[fault])
    status, body, headers = {
        Misbehaviour.HTML: (200, "<!DOCTYPE html><html><body><h1>Set up Wi-Fi</h1>42</body></html>", {}),
        Misbehaviour.NESTED: (200, "[" * 200_000 + "]" * 200_000, {}),
        Misbehaviour.SERVER_ERROR: (500, "0", {}),
        Misbehaviour.UNAUTHORIZED: (401, "", {}),
        Misbehaviour.BUSY: (429, "", {"Retry-After": retry_after} if retry_after else {}),
        Misbehaviour.REDIRECT: (307, "", {"Location": redirect_to + request.raw_path}),
    }[fault]
    return web.Response(status=status, text=body, headers=headers, content_type="text/html")


_LAST_WORDS = {
    Misbehaviour.DROPPED: b"",
    # What arrives is valid JSON, and a wrong number.
    Misbehaviour.CUT_OFF: b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n11",
    Misbehaviour.NOT_HTTP: b"\x00\xff220 ready\r\n\r\n",
}


async def _never_finish(request: web.BaseRequest, chunk: bytes, pause: float) -> web.StreamResponse:
    response = web.StreamResponse()
    await response.prepare(request)
    with suppress(ConnectionError):
        await response.write(b"[")
        while True:
            await response.write(chunk)
            await asyncio.sleep(pause)
    return response


@cache
def _bomb() -> bytes:
    """Return 64 MiB of spaces and a number, packed into 64 KiB."""
    packer = zlib.compressobj(wbits=31)
    return b"".join(packer.compress(b" " * 2**20) for _ in range(64)) + packer.compress(b"1") + packer.flush()
