import pytest
from yarl import URL

from custom_components.probe_drift.loggers import (
    ApiDisabledError,
    AuthenticationError,
    Credentials,
    Fault,
    UnreachableError,
    WrongDeviceError,
    create_logger,
)
from simulator import Settable

from .rigs import SIGNALS, hang_up

TRUE = pytest.approx(SIGNALS, abs=2e-4)
STATUS, RANGE = "/cm?cmnd=Status%2010", "/cm?cmnd=Sensor12"
INPUT = "ADS1115-48/A0"
SENSORS = {"StatusSNS": {"ADS1115": {"A0": 8000, "A1": 12, "A2": -3, "A3": 17590}, "ANALOG": {"A0": 461}}}


async def values(logger, *keys):
    return [reading.value for reading in (await logger.read(keys)).values()]


@pytest.mark.parametrize("range_mv", [4096, 2048])
async def test_a_range_that_a_reboot_resets_does_not_change_the_signal(build, range_mv):
    rig = await build("tasmota", range_mv=range_mv)
    assert await rig.values() == TRUE
    assert (await rig.readings())["DO Raw"].resolution == range_mv / 32768_000
    await rig.device.reboot()
    assert await rig.values() == TRUE


async def test_a_saturated_input_has_no_reading(build):
    rig = await build("tasmota", range_mv=1024)
    assert await rig.values() == SIGNALS | {"DO Raw": None}


async def test_a_differential_input_is_not_confused_with_what_a_reboot_puts_there(build):
    rig = await build("tasmota", differential=True)
    assert await rig.values() == TRUE
    await rig.device.reboot()
    assert (await rig.readings())["DO Raw"].fault is Fault.MISSING


@pytest.mark.parametrize("separator", "-_")
@pytest.mark.parametrize(("first", "second"), [(0x48, 0x49), (0x4A, 0x48)])
async def test_channels_outlive_a_second_sensor_of_their_kind(build, separator, first, second):
    rig = await build("tasmota", converter_addresses=(first,), separator=separator)
    rig.device.channels["EZO"] = Settable(7.84, "mg/L")
    rig.keys["EZO"] = rig.device.key("EZO")
    before = await rig.values()
    rig.device.converter_addresses = (first, second)
    rig.device.channels |= {"EZO 2": Settable(3.0, "mg/L"), "Room": Settable(19.0, "°C")}
    assert await rig.values() == before == pytest.approx(SIGNALS | {"EZO": 7.84}, abs=2e-4)


async def test_the_converter_that_is_left_does_not_stand_in_for_a_dead_one(build):
    rig = await build("tasmota", converter_addresses=(0x48, 0x49))
    await rig.values()
    rig.device.converter_addresses = (0x49,)
    assert (await rig.readings())["DO Raw"].fault is Fault.MISSING


async def test_the_temperature_scale_is_followed(build):
    rig = await build("tasmota", fahrenheit=True)
    reading = (await rig.readings())["Water Temp"]
    assert (reading.value, reading.unit) == (76.1, "°F")


@pytest.mark.parametrize("api", ["off", "user"])
async def test_a_switched_off_api_is_explained(build, api):
    rig = await build("tasmota", api=api, login=True, ip_address="192.0.2.1")
    with pytest.raises(AuthenticationError):
        await rig.connect(None).identify()
    with pytest.raises(ApiDisabledError, match="SetOption128 1"):
        await rig.values()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
async def test_the_referer_check_may_stay_on(build, host):
    rig = await build("tasmota", api="off", login=True)
    url = URL(rig.device.url).with_host(host)
    rig.logger = create_logger(rig.make, rig.session, url, Credentials(*rig.device.login))
    assert await rig.values() == TRUE
    assert await rig.paths_of_a_poll() == [STATUS]


async def test_another_server_that_hangs_up_is_not_blamed_on_that_setting(canned):
    _, logger = await canned("tasmota", {"/cm": hang_up})
    with pytest.raises(UnreachableError):
        await logger.identify()


async def test_the_password_is_in_the_url_only_while_the_firmware_needs_it(build, clock):
    rig = await build("tasmota", login=True, old_firmware=True)
    await rig.values()
    rig.device.old_firmware = False
    clock.now += 300
    await rig.values()
    assert await rig.paths_of_a_poll() == [STATUS]
    await rig.device.set_fault("unauthorized")
    with pytest.raises(AuthenticationError):
        await rig.paths_of_a_poll()
    assert [request.path for request in rig.device.requests] == [STATUS]


async def test_identity_and_range_are_checked_every_five_minutes(build, clock):
    rig = await build("tasmota")
    rig.logger = rig.connect(None, serial="AABBCC000001")
    await rig.values()
    clock.now += 300
    assert await rig.paths_of_a_poll() == [STATUS, "/cm?cmnd=Status%205", RANGE]
    rig.device.serial = 2
    clock.now += 300
    with pytest.raises(WrongDeviceError):
        await rig.values()


@pytest.mark.parametrize("unknown", [{"Command": "Unknown"}, {}, (404, b"", {}), SENSORS])
async def test_firmware_that_knows_only_the_status_commands(canned, unknown):
    pages = {STATUS: SENSORS, "/cm?cmnd=Status%205": {"StatusNET": {"Mac": "aa:bb"}}, "*": unknown}
    _, logger = await canned("tasmota", pages)
    assert await values(logger, INPUT, "ANALOG/A0") == [1.5, 461]
    assert (await logger.identify()).serial == "AABB"


@pytest.mark.parametrize("garbled", [b"{", {"ADS1115": {"Range": 5}}, {"Command": "Error"}])
async def test_an_untold_range_costs_only_the_converter_and_only_for_now(canned, clock, garbled):
    told = {"ADS1115": {"Range": 2048}}
    server, logger = await canned("tasmota", {STATUS: SENSORS, RANGE: told})
    await values(logger, INPUT)
    clock.now += 300
    server.pages[RANGE] = garbled
    assert await values(logger, INPUT, "ANALOG/A0") == [None, 461]
    server.pages[RANGE] = told
    assert await values(logger, INPUT) == [0.5]


@pytest.mark.parametrize("count", [0, -1])
async def test_a_dead_bus_is_no_zero(canned, count):
    _, logger = await canned("tasmota", {STATUS: {"StatusSNS": {"ADS1115": {f"A{n}": count for n in range(4)}}}})
    assert await values(logger, INPUT) == [None]


async def test_either_spelling_of_oxygen_and_of_an_address(canned):
    sensors = {"EZO-1": {"DisolvedOxygen": 7.0}, "EZO_2": {"DissolvedOxygen": 6.0}, "ADS1115-4A": {"A2": 8000}}
    _, logger = await canned("tasmota", {STATUS: {"StatusSNS": sensors}})
    assert await values(logger, "EZO-1/DissolvedOxygen", "EZO-2/DissolvedOxygen", "ADS1115-4a/A2") == [7, 6, 1.5]
