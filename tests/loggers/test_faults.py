"""Loggers that misbehave: the driver's own error, soon, with little memory, no secret, and recovery."""

import asyncio
import base64
import logging
import traceback
import tracemalloc
from urllib.parse import quote

import pytest

from custom_components.probe_drift.loggers import (
    AuthenticationError,
    BadReplyError,
    BusyError,
    Credentials,
    Fault,
    LoggerError,
    UnreachableError,
    client,
    driver,
)
from simulator import Misbehaviour

from .rigs import PASSWORD, SIGNALS, Canned, hang, hang_up, until

ERRORS = {
    Misbehaviour.REFUSED: UnreachableError,
    Misbehaviour.SLOW: UnreachableError,
    Misbehaviour.HUNG: UnreachableError,
    Misbehaviour.DRIPPING: UnreachableError,
    Misbehaviour.DROPPED: UnreachableError,
    Misbehaviour.CUT_OFF: UnreachableError,
    Misbehaviour.NOT_HTTP: BadReplyError,
    Misbehaviour.HTML: BadReplyError,
    Misbehaviour.ENDLESS: BadReplyError,
    Misbehaviour.BOMB: BadReplyError,
    Misbehaviour.NESTED: BadReplyError,
    Misbehaviour.SERVER_ERROR: BadReplyError,
    Misbehaviour.UNAUTHORIZED: AuthenticationError,
    Misbehaviour.BUSY: BusyError,
    Misbehaviour.REDIRECT: BadReplyError,
}
NEVER_ENDING = {Misbehaviour.SLOW, Misbehaviour.HUNG, Misbehaviour.DRIPPING}


def secrets_of(device):
    basic = base64.b64encode(f"{device.username}:{PASSWORD}".encode()).decode()
    return ["hunter2", quote(PASSWORD), basic]


def everything_about(error):
    assert error.__cause__ is None
    assert error.__context__ is None
    return "".join(traceback.format_exception(error)) + repr(error) + repr(vars(error))


@pytest.mark.parametrize("fault", Misbehaviour)
async def test_a_fault_gives_the_drivers_error_and_then_passes(guarded, fault, clock, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    await guarded.values()
    await guarded.device.set_fault(fault)
    with monkeypatch.context() as patch:
        if fault in NEVER_ENDING:
            patch.setattr(driver, "CALL_TIMEOUT", 0.05)
        for call in (guarded.values, guarded.logger.list_channels, guarded.logger.identify):
            with pytest.raises(ERRORS[fault]) as caught:
                await call()
            told = everything_about(caught.value) + caplog.text
            assert not [secret for secret in secrets_of(guarded.device) if secret in told]
        with pytest.raises(ERRORS[fault]):
            await anext(guarded.logger.samples(guarded.keys["DO Raw"]))
    await guarded.device.set_fault(None)
    clock.now += 30
    assert await guarded.values() == pytest.approx(SIGNALS, abs=2e-4)
    # The fault has not made the driver write a log of its own, nor log in over and over.
    assert not [record for record in caplog.records if record.name.startswith("custom_components")]
    assert guarded.device.logins <= 2


@pytest.mark.parametrize("fault", ["refused", "dropped", "not_http", "html", "redirect", "unauthorized"])
@pytest.mark.parametrize(
    ("make", "traits"), [("tasmota", {"login": True, "old_firmware": True}), ("json", {"token": "hunter2"})]
)
async def test_a_secret_in_the_url_stays_out_of_errors(build, make, traits, fault):
    rig = await build(make, **traits)
    assert "hunter2" in (await rig.paths_of_a_poll())[-1]
    await rig.device.set_fault(fault)
    with pytest.raises(LoggerError) as caught:
        await rig.values()
    assert "hunter2" not in everything_about(caught.value) + repr(rig.logger)


def test_credentials_and_replies_do_not_print_themselves():
    assert "hunter2" not in repr(Credentials("hunter2", "hunter2"))
    assert "hunter2" not in repr(client.Reply(200, {"Set-Cookie": "hunter2"}, {"auth": "hunter2"}, b"hunter2"))


@pytest.mark.parametrize("fault", ["endless", "bomb"])
async def test_a_huge_reply_takes_little_memory(guarded, fault):
    await guarded.values()
    await guarded.device.set_fault(fault)
    with pytest.raises(BadReplyError):
        await guarded.values()
    tracemalloc.start()
    try:
        for call in (guarded.values, guarded.logger.list_channels):
            with pytest.raises(BadReplyError):
                await call()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * 2**20


async def test_a_redirect_takes_nothing_to_the_other_server(guarded, serve):
    other = await serve(Canned({"*": 1.0}))
    guarded.device.redirect_to = other.url
    await guarded.device.set_fault("redirect")
    with pytest.raises(BadReplyError, match="another address"):
        await guarded.values()
    assert other.requests == []


async def test_a_busy_logger_is_left_alone_for_as_long_as_it_asks(guarded, clock):
    await guarded.device.set_fault("busy")
    with pytest.raises(BusyError) as caught:
        await guarded.values()
    assert caught.value.retry_after == 30
    clock.now += 29
    with pytest.raises(BusyError):
        await guarded.values()
    assert len(guarded.device.requests) == 1


async def test_a_dead_logger_does_not_hold_up_another(build):
    dead, alive = await build("esphome"), await build("esphome")
    await dead.device.set_fault("hung")
    waiting = asyncio.create_task(dead.values())
    await until(lambda: dead.device.requests)
    assert await alive.values() == SIGNALS
    assert not waiting.done()
    waiting.cancel()
    await asyncio.wait([waiting])
    await dead.device.set_fault(None)
    assert await dead.values() == SIGNALS


@pytest.mark.parametrize("failure", [(500, b"", {}), b"<html>", hang_up, hang])
@pytest.mark.parametrize(
    ("make", "pages"),
    [
        ("esphome", {"a": ("/sensor/a", None), "b": ("/sensor/b", {"id": "sensor/b", "value": 2})}),
        ("reef_pi", {"phprobes/1": ("/api/phprobes/1/read", None), "phprobes/2": ("/api/phprobes/2/read", 2)}),
    ],
)
async def test_a_failed_request_costs_only_its_channel(canned, monkeypatch, make, pages, failure):
    if failure is hang:
        monkeypatch.setattr(client, "REQUEST_TIMEOUT", 1.0)
    _, logger = await canned(make, {path: reply or failure for path, reply in pages.values()})
    bad, good = (await logger.read(pages)).values()
    assert (bad.value, bad.fault, good.value) == (None, Fault.INVALID, 2)


async def test_a_silent_logger_is_not_asked_for_every_channel(canned, monkeypatch):
    monkeypatch.setattr(client, "REQUEST_TIMEOUT", 0.05)
    server, logger = await canned("esphome", {"*": hang})
    with pytest.raises(UnreachableError, match="in time"):
        await logger.read(list("abcdef"))
    assert len(server.requests) <= 2
