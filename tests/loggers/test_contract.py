"""What every make promises, in every dialect, over real HTTP."""

import asyncio
import math
from urllib.parse import parse_qs, urlsplit

import pytest

from custom_components.probe_drift.loggers import (
    DEFAULT_USERNAME,
    AuthenticationError,
    Fault,
    Make,
    UnreachableError,
    WrongDeviceError,
)
from simulator import LOGGERS, Settable

from .rigs import PASSWORD, SIGNALS, sampling, until

TRUE = pytest.approx(SIGNALS, abs=2e-4)
# One for each channel, and reef-pi's list of probes and its clock.
REQUESTS = {Make.ESPHOME: 3, Make.REEF_PI: 5}
WITH_SERIAL = ["tasmota", "shelly_gen1", "shelly_gen2", "apex", "campbell"]


def test_every_make_has_a_simulator():
    assert set(LOGGERS) == set(Make)


async def test_identity_is_stable_and_has_a_serial_where_the_make_tells_one(rig):
    identity = await rig.logger.identify()
    await rig.device.reboot()
    assert await rig.logger.identify() == identity
    assert identity.name
    assert bool(identity.serial) == (rig.make in WITH_SERIAL)


async def test_channels_are_listed_with_live_values(rig):
    listed = {channel.key: channel for channel in await rig.logger.list_channels()}
    ours = {name: listed[key] for name, key in rig.keys.items()}
    assert {name: channel.reading.value for name, channel in ours.items()} == TRUE
    assert [channel.analog for channel in ours.values()] == [True, True, False]
    assert ours["Water Temp"].reading.unit == "°C"
    assert ours["DO Raw"].reading.unit == (None if rig.make in {Make.APEX, Make.REEF_PI} else "V")


@pytest.mark.parametrize("make", ["esphome", "tasmota", "apex", "campbell", "json"])
async def test_ph_is_offered_with_its_unit_and_a_kind_of_probe_only_where_the_make_tells_it(build, make):
    rig = await build(make, {"Board": Settable(1.48), "CO2 reactor": Settable(8.12, "pH")})
    listed = {channel.key: channel for channel in await rig.logger.list_channels()}
    board, ph = (listed[key] for key in rig.keys.values())
    assert (ph.reading.value, ph.reading.unit, ph.analog, ph.quantity) == (8.12, "pH", True, "ph")
    assert (board.probe_type, ph.probe_type) == (None, "ph_meter" if make == "tasmota" else None)
    assert board.quantity == ("oxygen" if make == "apex" else None)


async def test_stored_keys_are_read_without_listing_and_follow_the_signal(rig):
    assert await rig.values() == TRUE
    rig.device.channels["DO Raw"].value = 0.03
    assert await rig.values() == pytest.approx(SIGNALS | {"DO Raw": 0.03}, abs=2e-4)


async def test_a_reboot_costs_no_reading(rig):
    await rig.values()
    await rig.device.reboot()
    assert await rig.values() == TRUE


async def test_garbage_costs_only_its_channel(rig):
    for garbage in (None, "0.00,0( &", "", "NAN", "INF", True, math.nan, -math.inf, [1], {"a": 1}, "1e999", "1_0"):
        rig.device.channels["DO Raw"].value = garbage
        readings = await rig.readings()
        assert (readings["DO Raw"].value, bool(readings["DO Raw"].fault)) == (None, True), garbage
        assert readings["Sump"].value == pytest.approx(0.75)
        assert rig.keys["Sump"] in [channel.key for channel in await rig.logger.list_channels()]


async def test_a_channel_vanishes_and_comes_back(rig):
    await rig.values()
    source = rig.device.channels.pop("Sump")
    readings = await rig.readings()
    assert (readings["Sump"].value, readings["Sump"].fault) == (None, Fault.MISSING)
    assert readings["DO Raw"].value == pytest.approx(1.48, abs=2e-4)
    rig.device.channels["Sump"] = source
    assert await rig.values() == TRUE


async def test_a_vanished_channel_does_not_take_its_neighbours_value(rig):
    await rig.values()
    del rig.device.channels["DO Raw"]
    assert await rig.values() == pytest.approx(SIGNALS | {"DO Raw": None})


async def test_keys_that_never_existed_are_missing(guarded):
    keys = ["nothing", "", "a b/c?d#e", "line\nbreak", "phprobes/1/calibrate"]
    readings = await guarded.logger.read([*keys, guarded.keys["Sump"]])
    assert [readings[key].value for key in keys] == [None] * len(keys)
    assert readings[guarded.keys["Sump"]].value == pytest.approx(0.75)


async def test_polls_take_the_fewest_requests_and_no_new_login(rig):
    await rig.values()
    assert rig.device.logins <= 1
    logins = rig.device.logins
    for _ in range(10):
        assert len(await rig.paths_of_a_poll()) == REQUESTS.get(rig.make, 1)
    assert rig.device.logins == logins


async def test_requests_go_one_at_a_time(guarded):
    guarded.device.delay = 0.005
    await guarded.device.set_fault("slow")
    logger = guarded.logger
    first, *_ = await asyncio.gather(guarded.values(), guarded.values(), logger.list_channels(), logger.identify())
    assert first == TRUE
    assert guarded.device.most_at_once == 1


async def test_nothing_is_written(rig):
    await rig.logger.identify()
    await rig.logger.list_channels()
    async with sampling(rig.logger, rig.keys["DO Raw"]) as values:
        await until(lambda: values)
    for request in rig.device.requests:
        assert request.method == "GET" or request.path in {"/auth/signin", "/rest/login"}
        assert "Origin" not in request.headers
        url = urlsplit(request.path)
        query = parse_qs(url.query)
        assert query.get("cmnd", ["Status 10"])[0] in {"Status 10", "Status 5", "Status 2", "Sensor12", "I2CScan"}
        assert query.get("command", ["DataQuery"]) == ["DataQuery"]
        assert not url.path.startswith("/rpc/") or ".Get" in url.path


@pytest.mark.parametrize("password", [None, "wrong"])
async def test_a_missing_or_wrong_login_is_refused_with_few_attempts(rig, password):
    rig.device.login = rig.device.login or (rig.device.username, PASSWORD)
    logger = rig.connect(password and (rig.device.username, password))
    with pytest.raises(AuthenticationError):
        await logger.read(rig.keys.values())
    assert len(rig.device.requests) <= 3
    with pytest.raises(AuthenticationError):
        await logger.list_channels()


async def test_a_changed_password_is_noticed(guarded):
    await guarded.values()
    guarded.device.login = (guarded.device.username, "new")
    await guarded.device.reboot()
    with pytest.raises(AuthenticationError):
        await guarded.values()


@pytest.mark.parametrize("make", [make for make in Make if DEFAULT_USERNAME[make]])
async def test_the_user_name_may_be_left_out_where_the_make_has_one(build, make):
    rig = await build(make, login=True)
    rig.logger = rig.connect(("", PASSWORD))
    assert await rig.values() == TRUE


@pytest.mark.parametrize("make", WITH_SERIAL)
async def test_another_device_at_the_address_gives_no_number(build, make):
    rig = await build(make)
    rig.logger = rig.connect(None, serial=(await rig.logger.identify()).serial)
    assert await rig.values() == TRUE
    await rig.device.set_fault("refused")
    with pytest.raises(UnreachableError):
        await rig.values()
    rig.device.serial += 1
    await rig.device.set_fault(None)
    for _ in range(2):
        with pytest.raises(WrongDeviceError):
            await rig.values()


@pytest.mark.parametrize("make", ["esphome", "shelly_gen2", "apex", "reef_pi", "campbell", "json"])
async def test_names_stay_one_short_line_of_text(build, make):
    name = '<b>"O₂"</b>&%41?#~'
    rig = await build(make, {name.replace("/", ""): Settable(1.25)}, name="Pond\r\n\x1b[31m" + "x" * 5000)
    # A reef-pi lists a probe twice: as stored, and as measured on request.
    channel, *others = await rig.logger.list_channels()
    assert len(others) == (make == "reef_pi")
    assert name.replace("/", "") in channel.name
    assert (await rig.connect(rig.device.login).read([channel.key]))[channel.key].value == 1.25
    title = (await rig.logger.identify()).name
    assert title.isprintable()
    assert len(title) <= 120
