"""Adding a source, over real HTTP, and mending its address or login."""

import asyncio
from ipaddress import ip_address

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE, SOURCE_ZEROCONF
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo

from custom_components.probe_drift.const import DOMAIN
from simulator import (
    LOGGERS,
    CampbellLogger,
    ESPHomeLogger,
    JsonLogger,
    Settable,
    ShellyGen1Logger,
    ShellyGen2Logger,
    TasmotaLogger,
)

from .dialogs import STRINGS, Dialog

LOGIN = ("admin", "hunter2-secret")


def channels():
    return {"DO": Settable(1.2), "Water": Settable(25.0, "°C")}


async def address_form(home, item="logger"):
    return await (await Dialog.config(home.hass)).choose(item)


async def reconfigure(home, entry):
    return await Dialog.config(home.hass, SOURCE_RECONFIGURE, entry_id=entry.entry_id)


async def calibrated(home, logger):
    probe = await home.add_probe(await home.add_logger(logger), "Pond", logger.key("DO"))
    raw = probe.number("raw_signal")
    await probe.record(air=[raw * 1.25], zero=[0])
    assert probe.saturation == pytest.approx(80, abs=0.01)
    return probe


@pytest.mark.parametrize("locked", [False, True])
@pytest.mark.parametrize("make", LOGGERS)
async def test_each_make_gives_a_corrected_value_and_cannot_be_added_twice(live_home, serve, make, locked):
    logger = await serve(channels(), LOGGERS[make], login=LOGIN if locked else None)
    probe = await calibrated(live_home, logger)
    assert probe.entry.data["make"] == make
    with pytest.raises(AssertionError):
        await live_home.add_logger(logger)
    assert len(live_home.entries) == 1


async def test_a_new_logger_leads_on_to_its_first_probe(live_home, serve):
    logger = await serve(channels())
    dialog = await (await address_form(live_home)).submit(address=f" {logger.url}/ ")
    assert dialog.result["title"] == "Pond Logger"
    dialog = await dialog.follow()
    assert dialog.labels("channel") == {"DO": "DO: 1.2 V", "Water": "Water: 25 °C"}
    await dialog.submit(channel="DO", name="Pond", probe_type="dfrobot")
    offered = {field["name"]: field.get("description") for field in dialog.fields["temperature"]["schema"]}
    assert offered["channel"] == {"suggested_value": "Water"}


async def test_a_logger_without_a_serial_is_known_under_another_name(live_home, serve):
    logger = await serve(channels(), JsonLogger)
    await live_home.add_logger(await serve(channels()))
    await live_home.add_logger(logger)
    dialog = await (await address_form(live_home, "json")).submit(address=logger.url.replace("127.0.0.1", "localhost"))
    assert dialog.step == "already_configured"


async def test_sensors_are_one_source_and_have_no_address(home):
    entry = await home.sensors_entry()
    assert (await address_form(home, "entities")).step == "entities_configured"
    assert (await reconfigure(home, entry)).step == "no_address"


@pytest.mark.parametrize(
    ("fault", "error"), [("refused", "cannot_connect"), ("html", "bad_reply"), ("busy", "busy"), (None, "no_channels")]
)
async def test_nothing_is_saved_until_the_logger_can_be_read(live_home, serve, fault, error):
    logger = await serve({}, JsonLogger)
    await logger.set_fault(fault)
    dialog = await address_form(live_home, "json")
    assert "not an address" in (await dialog.submit(address="http://")).error
    assert (await dialog.submit(address=logger.url)).error == STRINGS["config"]["error"][error]
    assert (dialog.suggested("address"), live_home.entries) == (logger.url, [])

    logger = await serve(channels(), JsonLogger)
    assert (await dialog.submit(address=logger.url)).step == "created"


async def test_an_address_where_nothing_answers_is_asked_for_again(live_home, serve):
    logger = await serve(channels())
    await logger.stop()
    assert "Nothing answers" in (await (await address_form(live_home)).submit(address=logger.url)).error


async def test_a_self_signed_certificate_needs_the_owner_s_word(live_home, serve, self_signed):
    # In debug mode the loop reports the simulator's side of the refused handshake as an error.
    asyncio.get_running_loop().set_debug(False)
    logger = await serve(channels())
    await logger.stop()
    logger.ssl_context = self_signed
    await logger.start()
    dialog = await address_form(live_home)
    assert "verify_ssl" not in dialog.fields
    assert "not trusted" in (await dialog.submit(address=logger.url)).error
    assert (await dialog.submit(address=logger.url, verify_ssl=False)).step == "created"


async def test_a_device_that_does_not_say_what_it_is_gets_no_login_until_its_make_is_chosen(live_home, serve):
    logger = await serve(channels(), JsonLogger, login=LOGIN)
    dialog = await (await address_form(live_home)).submit(address=logger.url.replace("//", "//admin:wrong@"))
    assert dialog.step == "make"
    assert not [request for request in logger.requests if "Authorization" in request.headers]
    assert "refused" in (await dialog.submit(make="json")).error
    assert (await dialog.submit(username=LOGIN[0], password=LOGIN[1])).step == "created"


async def test_a_new_password_is_asked_for_and_keeps_the_calibrations(live_home, serve):
    logger = await serve(channels(), login=LOGIN)
    probe = await calibrated(live_home, logger)
    logger.login = ("admin", "changed")
    await probe.poll()
    assert (probe.saturation, probe.status) == ("unavailable", "offline")

    dialog = await Dialog.waiting(live_home.hass)
    assert "refused" in (await dialog.submit(username="admin", password="wrong")).error
    assert (await dialog.submit(username="admin", password="changed")).step == "reauth_successful"
    await probe.poll()
    assert probe.saturation == pytest.approx(80, abs=0.01)


async def test_a_login_that_was_refused_only_for_a_while_needs_no_help(live_home, serve):
    logger = await serve(channels(), login=LOGIN)
    probe = await calibrated(live_home, logger)
    await logger.set_fault("unauthorized")
    await probe.poll()
    await probe.poll()
    assert len(live_home.hass.config_entries.flow.async_progress_by_handler(DOMAIN)) == 1
    await logger.set_fault(None)
    await probe.poll()
    assert (probe.status, live_home.hass.config_entries.flow.async_progress_by_handler(DOMAIN)) == ("ok", [])


async def test_a_new_address_keeps_the_login_and_the_calibrations(live_home, serve):
    old = await serve(channels(), TasmotaLogger, login=LOGIN)
    probe = await calibrated(live_home, old)
    dialog = await reconfigure(live_home, probe.entry)
    assert (await dialog.submit(address=old.url)).step == "reconfigure_successful"
    await old.stop()

    dialog = await reconfigure(live_home, probe.entry)
    other_make = await serve(channels(), CampbellLogger)
    other_device = await serve(channels(), TasmotaLogger, serial=2)
    for stranger in (other_make, other_device):
        assert "Another device" in (await dialog.submit(address=stranger.url)).error
    assert LOGIN[1] not in repr(other_make.requests)

    new = await serve(channels(), TasmotaLogger, login=LOGIN)
    assert (await dialog.submit(address=new.url)).step == "reconfigure_successful"
    await probe.poll()
    assert probe.saturation == pytest.approx(80, abs=0.01)


async def test_a_logger_cannot_take_the_address_of_another_entry(live_home, serve):
    first, second = await serve(channels(), ESPHomeLogger), await serve(channels(), ESPHomeLogger)
    entry = await live_home.add_logger(first)
    await live_home.add_logger(second)
    assert (await (await reconfigure(live_home, entry)).submit(address=second.url)).step == "already_configured"


async def discover(home, logger, host="127.0.0.1"):
    kind = "_shelly._tcp.local." if isinstance(logger, ShellyGen2Logger) else "_http._tcp.local."
    address = ip_address(host)
    info = ZeroconfServiceInfo(
        ip_address=address,
        ip_addresses=[address],
        port=logger.port,
        hostname="shelly.local.",
        type=kind,
        name=f"shelly.{kind}",
        properties={},
    )
    return await Dialog.config(home.hass, SOURCE_ZEROCONF, info)


@pytest.mark.parametrize("make", [ShellyGen1Logger, ShellyGen2Logger])
async def test_a_discovered_logger_is_offered_once_and_followed_to_a_new_address(live_home, serve, make):
    dialog = await discover(live_home, await serve(channels(), make))
    assert "has an analog input" in dialog.text
    entry = (await dialog.submit()).result["result"]
    moved = await serve(channels(), make)
    assert (await discover(live_home, moved)).step == "already_configured"
    await live_home.hass.async_block_till_done()
    assert entry.data["url"] == moved.url


@pytest.mark.parametrize("discovered", [False, True])
async def test_a_shelly_that_redirects_to_https_is_added_so_and_stays_so(live_home, serve, self_signed, discovered):
    asyncio.get_running_loop().set_debug(False)
    secure, plain = [await serve(channels(), ShellyGen2Logger) for _ in range(2)]
    secure.ssl_context = self_signed
    await secure.reboot()
    plain.redirect_to = secure.url
    await plain.set_fault("redirect")
    if discovered:
        dialog = await (await discover(live_home, plain)).submit()
    else:
        dialog = await (await address_form(live_home)).submit(address=f"127.0.0.1:{plain.port}")
    assert "not trusted" in dialog.error
    entry = (await dialog.submit(address=dialog.suggested("address"), verify_ssl=False)).result["result"]
    assert entry.data["url"] == secure.url

    await plain.set_fault(None)
    assert (await discover(live_home, plain)).step == "already_configured"
    assert entry.data["url"] == secure.url


async def test_a_tasmota_with_a_password_and_its_referer_check_on_is_added(live_home, serve):
    logger = await serve(channels(), TasmotaLogger, login=LOGIN)
    logger.api = "off"
    assert (await live_home.add_logger(logger)).data["make"] == "tasmota"


async def test_a_tasmota_that_refuses_our_referer_is_not_said_to_be_silent(live_home, serve):
    logger = await serve(channels(), TasmotaLogger, login=LOGIN)
    # As behind a port forward, where it knows itself by another address.
    logger.api, logger.ip_address = "off", "192.0.2.1"
    dialog = await (await address_form(live_home)).submit(address=logger.url)
    assert "SetOption128 1" in (await dialog.submit(username=LOGIN[0], password=LOGIN[1])).error


async def test_discovery_leaves_a_typed_host_name_alone(live_home, serve):
    logger = await serve(channels(), ShellyGen2Logger)
    address = logger.url.replace("127.0.0.1", "localhost")
    entry = (await (await address_form(live_home)).submit(address=address)).result["result"]
    assert (await discover(live_home, logger)).step == "already_configured"
    assert entry.data["url"] == address


async def test_a_device_without_a_known_analog_input_is_not_offered(live_home, serve):
    plug = await serve({"Chip": Settable(41.0, "°C")}, ShellyGen2Logger)
    locked = await serve(channels(), ShellyGen2Logger, login=LOGIN, serial=2)
    assert [(await discover(live_home, each)).step for each in (plug, locked)] == ["not_a_logger"] * 2
