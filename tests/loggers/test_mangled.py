"""Whatever becomes of a reply, the result is a finite reading, a missing one or the driver's own error."""

import json
import math
import random
import re
from collections import Counter

import pytest
from aiohttp import web
from yarl import URL

from custom_components.probe_drift.loggers import LoggerError, detect

from .rigs import Canned

ROUNDS = 80
ODD_VALUES = [
    None,
    True,
    "",
    "nan",
    "1e999",
    "\ud800",
    "\0",
    "٣",
    "x" * 500,
    -1,
    10**400,
    1e308,
    math.nan,
    [],
    [[]],
    {},
]
ODD_BYTES = [
    b"",
    b"\xff",
    b"\0",
    b'"',
    b"\\",
    b"nan",
    b"-",
    b"e999",
    b"{",
    b"]",
    b",",
    b"\n\n",
    b"<",
    b"&#0;",
    b"9" * 5000,
]
TOKEN = re.compile(rb'"[^"]*"|-?[\d.]+|null|true|false|\[[^\[\]]*\]|\{[^{}]*\}')


def mangle(body, rng):
    """Swap values for others, which keeps JSON valid as a rule, or damage the bytes."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(body))
        if rng.random() < 0.7 and (token := TOKEN.search(body, start)):
            body = body[: token.start()] + json.dumps(rng.choice(ODD_VALUES)).encode() + body[token.end() :]
        else:
            body = body[:start] + rng.choice(ODD_BYTES) + body[start + rng.choice([0, 1, 8, 10**6]) :]
    return body


async def record(rig):
    """Return the reply to each request that the driver makes."""
    await rig.logger.identify()
    await rig.logger.list_channels()
    await rig.values()
    cookie = rig.device.requests[-1].headers.get("Cookie", "")
    replies = {}
    for path in {request.path for request in rig.device.requests if request.method == "GET"}:
        url = URL(str(URL(rig.device.url).origin()) + path, encoded=True)
        async with rig.session.get(url, headers={"Cookie": cookie}) as response:
            body = await (response.content.readuntil(b"Sending state") if path == "/events" else response.read())
            replies[path] = response.status, body
    return replies


def check_reading(reading):
    assert (reading.value is None) == (reading.fault is not None)
    assert reading.value is None or (type(reading.value) is float and math.isfinite(reading.value))
    assert (reading.unit or "").isprintable()


async def exercise(logger, keys):
    """Check all that a driver returns, and tell how each call went."""
    try:
        identity = await logger.identify()
        assert identity.name
        assert "".join(filter(None, (identity.name, identity.serial, identity.model, identity.firmware))).isprintable()
    except LoggerError:
        yield "error"
    try:
        for channel in await logger.list_channels():
            assert channel.name.isprintable()
            assert channel.key.encode()
            check_reading(channel.reading)
    except LoggerError:
        yield "error"
    try:
        readings = await logger.read(keys)
        assert list(readings) == keys
        for reading in readings.values():
            check_reading(reading)
            yield "missing" if reading.value is None else "finite"
    except LoggerError:
        yield "error"


@pytest.mark.parametrize(
    ("make", "traits"),
    [
        *((make, {}) for make in ("esphome", "tasmota", "shelly_gen1", "shelly_gen2", "apex", "reef_pi", "campbell")),
        ("esphome", {"firmware": "2025.12"}),
        ("apex", {"generation": "xml"}),
        ("json", {}),
    ],
)
async def test_mangled_replies(build, serve, make, traits):
    rig = await build(make, **traits)
    replies = await record(rig)
    rng = random.Random(f"{make}{traits}")

    async def answer(request):
        status, body = replies.get(request.raw_path, (404, b""))
        return web.Response(status=status, body=mangle(body, rng) if rng.random() < 0.7 else body)

    rig.device.port = (await serve(Canned({"*": answer}))).port
    outcomes = Counter()
    for round_number in range(ROUNDS):
        if round_number % 8 == 0:
            logger = rig.connect(None)
            outcomes[await detect(rig.session, URL(rig.device.url))] += 1
        outcomes.update([outcome async for outcome in exercise(logger, list(rig.keys.values()))])
    assert min(outcomes["finite"], outcomes["missing"], outcomes["error"]) > 0
