"""What the drivers share below the level of a make: redirects, compression, waiting, logins and TLS."""

import gzip
import socket
import time
import zlib
from email.utils import formatdate

import aiohttp
import pytest
from yarl import URL

from custom_components.probe_drift.loggers import (
    AuthenticationError,
    BadReplyError,
    BusyError,
    CertificateError,
    Make,
    UnreachableError,
    create_logger,
    detect,
)
from simulator import CampbellLogger

from .rigs import SIGNALS, Canned, Rig, channels


async def value(logger):
    return (await logger.read(["/"]))["/"].value


async def wait_asked(logger):
    with pytest.raises(BusyError) as caught:
        await value(logger)
    return caught.value.retry_after


async def test_a_redirect_within_the_logger_is_followed_but_not_for_ever(canned):
    server, logger = await canned("json", {"/": (302, b"", {"Location": "/new"}), "/new": 7.5})
    assert await value(logger) == 7.5
    server.pages["/new"] = server.pages["/"]
    with pytest.raises(BadReplyError, match="circle"):
        await value(logger)


@pytest.mark.parametrize(("encoding", "pack"), [("gzip", gzip.compress), ("deflate", zlib.compress)])
async def test_a_compressed_reply_is_read_only_if_whole(canned, encoding, pack):
    server, logger = await canned("json", {"/": (200, pack(b"7.25"), {"Content-Encoding": encoding})})
    assert await value(logger) == 7.25
    for damaged in (pack(b"7.25")[:-5], b"7.25"):
        server.pages["/"] = (200, damaged, {"Content-Encoding": encoding})
        with pytest.raises(BadReplyError, match="damaged"):
            await value(logger)


@pytest.mark.parametrize(
    ("status", "header", "wait"), [(429, "7", 7), (503, "7", 7), (429, "-5", 1), (429, "1e9", 3600), (429, "soon", 15)]
)
async def test_retry_after_is_kept_within_reason(canned, status, header, wait):
    _, logger = await canned("json", {"/": (status, b"", {"Retry-After": header})})
    assert await wait_asked(logger) == wait


async def test_retry_after_may_be_a_date(canned, clock):
    now = int(time.time())
    clock.time = lambda: now
    _, logger = await canned("json", {"/": (429, b"", {"Retry-After": formatdate(now + 90, usegmt=True)})})
    assert await wait_asked(logger) == 90


async def test_without_retry_after_the_wait_doubles_until_the_logger_answers(canned, clock):
    busy = (429, b"", {})
    server, logger = await canned("json", {"/": busy})
    for wait in (15, 30, 60, 120, 240, 300, 300):
        assert await wait_asked(logger) == wait
        clock.now += wait
    server.pages["/"] = 1
    assert await value(logger) == 1
    server.pages["/"] = busy
    assert await wait_asked(logger) == 15


async def test_the_shared_sessions_cookies_are_neither_sent_nor_set(serve):
    server = await serve(Canned({"/": (200, 1, {"Set-Cookie": "ours=1"})}))
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True), cookies={"theirs": "1"}) as session:
        logger = create_logger(Make.JSON, session, URL(server.url))
        assert await value(logger) == 1
        assert [cookie.key for cookie in session.cookie_jar] == ["theirs"]
    assert "Cookie" not in server.requests[0].headers
    with pytest.raises(UnreachableError, match="closed"):
        await value(logger)


async def test_a_name_that_does_not_resolve_is_said_so(socket_enabled):
    class NoNames(aiohttp.ThreadedResolver):
        async def resolve(self, *_, **__):
            raise socket.gaierror

    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(resolver=NoNames())) as session:
        with pytest.raises(UnreachableError, match="resolved"):
            await detect(session, URL("http://pond.invalid"))


async def test_a_user_name_with_a_colon_is_refused_unsent(canned):
    server, logger = await canned("json", {"/": 1}, login=("a:b", "c"))
    with pytest.raises(AuthenticationError, match="colon"):
        await value(logger)
    assert not server.requests


async def test_esphome_may_change_its_way_of_logging_in(build):
    rig = await build("esphome", login=True)
    for scheme in ("basic", "digest", "basic"):
        rig.device.auth = scheme
        assert await rig.values() == SIGNALS
        assert len(await rig.paths_of_a_poll()) == 3


@pytest.mark.parametrize(("make", "traits"), [("esphome", {"auth": "digest"}), ("shelly_gen2", {})])
async def test_a_digest_logger_is_never_shown_the_password(build, make, traits):
    rig = await build(make, login=True, **traits)
    await rig.values()
    await rig.device.set_fault("unauthorized")
    with pytest.raises(AuthenticationError):
        await rig.values()
    await rig.device.set_fault(None)
    await rig.values()
    assert {request.headers.get("Authorization", "")[:6] for request in rig.device.requests} == {"", "Digest"}


async def test_a_self_signed_certificate_needs_the_owners_consent(session, serve, self_signed):
    device = CampbellLogger(channels(), login=("pond", "secret"))
    device.ssl_context = self_signed
    rig = Rig(await serve(device), session)
    with pytest.raises(CertificateError):
        await rig.values()
    assert not device.requests
    assert await detect(session, URL(device.url), verify_ssl=False) is Make.CAMPBELL
    rig.logger = rig.connect(device.login, verify_ssl=False)
    assert await rig.values() == SIGNALS


async def test_an_upgrade_to_https_is_followed_on_the_same_host_only_and_kept_to(build, self_signed):
    secure = await build("shelly_gen2", login=True, ssl_context=self_signed)
    plain = await build("shelly_gen2", fault="redirect", redirect_to=secure.device.url)
    with pytest.raises(CertificateError):
        await plain.values()
    plain.logger = plain.connect(secure.device.login, verify_ssl=False)
    assert await plain.values() == SIGNALS
    assert await plain.paths_of_a_poll() == []
    assert (str(plain.logger.url.origin()), secure.device.logins) == (secure.device.url, 1)

    plain.device.redirect_to = secure.device.url.replace("127.0.0.1", "localhost")
    secure.device.fault, secure.device.redirect_to = "redirect", plain.device.url
    for rig in (plain, secure):
        with pytest.raises(BadReplyError, match="another address"):
            await rig.connect(None, verify_ssl=False).identify()


async def test_https_to_a_plain_port_is_explained(session, serve):
    server = await serve(Canned({}))
    with pytest.raises(UnreachableError, match="HTTPS"):
        await detect(session, URL(server.url).with_scheme("https"))
