"""The traps of Shelly, Apex, Campbell and plain JSON."""

import pytest

from custom_components.probe_drift.loggers import BadReplyError, BusyError, Fault
from simulator import Settable

from .rigs import SIGNALS


async def listing(logger):
    return {channel.key: channel.reading.value for channel in await logger.list_channels()}


async def test_shelly_a_stale_nonce_is_no_wrong_password(build, clock):
    rig = await build("shelly_gen2", login=True)
    await rig.values()
    rig.device.expire_nonces()
    assert await rig.values() == SIGNALS
    assert rig.device.logins == 2


async def test_shelly_nonces_that_are_always_stale_mean_busy(canned):
    header = 'Digest qop="auth", realm="shelly", nonce="bm9uY2U=", algorithm=SHA-256, stale=true'
    _, logger = await canned("shelly_gen2", {"*": (401, b"", {"WWW-Authenticate": header})}, login=("admin", "x"))
    with pytest.raises(BusyError):
        await logger.list_channels()


async def test_shelly_a_full_nonce_table_is_waited_out(build, clock):
    rig = await build("shelly_gen2", login=True)
    for _ in range(32):
        (await rig.session.get(f"{rig.device.url}/rpc/Shelly.GetStatus")).close()
    with pytest.raises(BusyError) as caught:
        await rig.values()
    clock.now += caught.value.retry_after
    assert await rig.values() == SIGNALS


async def test_shelly_a_value_with_an_error_is_not_used_nor_a_users_formula(canned):
    status = {
        "voltmeter:100": {"voltage": 10.0, "errors": ["out_of_range"]},
        "voltmeter:101": {"voltage": 1.48, "xvoltage": 99, "errors": []},
        "input:100": {"percent": 14.8, "xpercent": 99},
        "input:0": {"state": True},
    }
    _, logger = await canned("shelly_gen2", {"/rpc/Shelly.GetStatus": status})
    assert await listing(logger) == {"voltmeter:100": None, "voltmeter:101": 1.48, "input:100": 14.8}


@pytest.mark.parametrize("make", ["esphome", "tasmota", "shelly_gen1", "shelly_gen2", "apex", "reef_pi", "campbell"])
async def test_json_of_another_shape_is_a_bad_reply(canned, make):
    _, logger = await canned(make, {"*": {"code": -114, "message": "unavailable", "value": 0}})
    for call in (logger.identify, logger.list_channels):
        with pytest.raises(BadReplyError):
            await call()


@pytest.mark.parametrize("make", ["apex", "reef_pi"])
async def test_a_hundred_polls_take_one_sign_in_and_a_reboot_one_more(build, make):
    rig = await build(make, {"DO": Settable(6.8)}, login=True)
    for sign_ins in (1, 2):
        for _ in range(100):
            assert await rig.values() == {"DO": 6.8}
        assert rig.device.logins == sign_ins
        await rig.device.reboot()


async def test_apex_an_open_status_is_read_without_the_login(build):
    rig = await build("apex")
    rig.logger = rig.connect(("admin", "1234"))
    assert await rig.values() == SIGNALS
    assert [request.headers.get("Authorization") for request in rig.device.requests] == [None]
    assert rig.device.link_key not in repr([await rig.logger.identify(), await rig.logger.list_channels()])


@pytest.mark.parametrize(("first", "then"), [("xml", "classic"), ("classic", "xml")])
async def test_apex_keys_outlast_a_spell_of_the_other_format(build, first, then):
    rig = await build("apex", generation=first)
    await rig.values()
    rig.device.generation = then
    await rig.values()
    rig.device.generation = "classic"
    assert await rig.values() == SIGNALS
    rig.logger = rig.connect(None)
    assert await rig.values() == SIGNALS


async def test_apex_two_inputs_of_one_name_are_not_guessed_between(canned):
    probes = b"<probe><name>DO</name><value>1</value></probe><probe><name>DO</name><value>2</value></probe>"
    _, logger = await canned("apex", {"/cgi-bin/status.xml": b"<status><probes>%s</probes></status>" % probes})
    assert (await logger.read(["name:DO"]))["name:DO"].fault is Fault.MISSING


@pytest.mark.parametrize(
    "pages", [{}, {"/cgi-bin/status.xml": b'<!DOCTYPE s [<!ENTITY a "1">]><status><serial>&a;</serial></status>'}]
)
async def test_apex_without_a_status_or_with_entities_is_refused(canned, pages):
    _, logger = await canned("apex", pages)
    with pytest.raises(BadReplyError):
        await logger.identify()


async def test_apex_a_sign_in_must_give_a_session(canned):
    _, logger = await canned("apex", {"/rest/login": {"connect.sid": "a\r\nb"}}, login=("admin", "1234"))
    with pytest.raises(BadReplyError, match="no session"):
        await logger.identify()


async def test_apex_the_temperature_scale_is_told_from_the_water(build):
    rig = await build("apex")
    steps = [(34, None), (25, "°C"), (34, "°C"), (77, "°F"), (0, "°C"), (34, "°F")]
    for degrees, unit in steps:
        rig.device.channels["Water Temp"].value = degrees
        assert (await rig.readings())["Water Temp"].unit == unit


@pytest.mark.parametrize("sentinel", [-7999, 7999, -2147483648, 2147483647, "+INF", "-INF"])
async def test_campbell_sentinels_are_no_numbers(build, sentinel):
    rig = await build("campbell", {"DO": Settable(sentinel)})
    assert (await rig.readings())["DO"].fault is Fault.INVALID


async def test_campbell_a_new_program_may_reorder_its_variables(build):
    rig = await build("campbell")
    await rig.values()
    rig.device.channels = dict(reversed(rig.device.channels.items()))
    assert await rig.values() == SIGNALS


async def test_campbell_a_halted_program_goes_stale(build, clock):
    rig = await build("campbell")
    await rig.values()
    rig.device.halted = True
    clock.now += 181
    assert {(reading.value, reading.fault) for reading in (await rig.readings()).values()} == {(None, Fault.STALE)}
    rig.device.halted = False
    assert await rig.values() == SIGNALS


@pytest.mark.parametrize(
    ("records", "value"),
    [([], None), ([{"vals": [1, 2]}], None), ([{"vals": [1]}], 1), ([{"no": 7, "vals": [2]}], 2)],
)
async def test_campbell_records_that_are_empty_misaligned_or_not_counted(canned, clock, records, value):
    table = {"head": {"fields": [{"name": "DO"}]}, "data": [record | {"vals": [1]} for record in records]}
    _, logger = await canned("campbell", {"/": table})
    await listing(logger)
    clock.now += 181
    table["data"] = records
    assert await listing(logger) == {"DO": value}


async def test_json_every_number_is_listed_under_a_key_that_reads_it(canned):
    document = {
        "tanks": [{"name": "Reef", "oxygen": "7.5", "oxygen_unit": "mg/L"}, {"name": "Sump", "oxygen": None}],
        "adc": [1, 2.5],
        "a/b~": {"value": 77, "unit": "deg F"},
        "ok": True,
        "note": "fine",
    }
    _, logger = await canned("json", {"/": document})
    expected = {"/tanks/name=Reef/oxygen": 7.5, "/tanks/name=Sump/oxygen": None, "/adc/0": 1, "/adc/1": 2.5}
    expected["/a~1b~0/value"] = 77
    assert await listing(logger) == expected
    document["tanks"].reverse()
    readings = await logger.read(expected)
    assert {key: reading.value for key, reading in readings.items()} == expected
    assert [reading.unit for reading in readings.values()] == ["mg/L", None, None, None, "°F"]


async def test_json_a_vast_or_deep_document_gives_a_short_list(canned):
    server, logger = await canned("json", {"/": list(range(20_000))})
    assert len(await listing(logger)) == 500
    server.pages["/"] = b"[" * 100 + b"1" + b"]" * 100
    assert await listing(logger) == {}


async def test_json_only_the_bare_nan_is_mended(canned):
    _, logger = await canned("json", {"/": b'\xef\xbb\xbf{"a nan":1,"b":-nan,"c":inf,"d":1%s}' % (b"0" * 400)})
    assert await listing(logger) == {"/a nan": 1, "/b": None, "/c": None}
