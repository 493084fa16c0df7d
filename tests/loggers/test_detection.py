import pytest
from yarl import URL

from custom_components.probe_drift.loggers import BusyError, Make, UnreachableError, client, detect, parse_address

from .rigs import Canned, hang_up


def challenge(realm):
    return 401, b"", {"WWW-Authenticate": f'Basic realm="{realm}"'}


async def test_each_make_is_told_from_a_pasted_address_without_a_login(rig):
    url, login = parse_address(rig.device.url.replace("//", "//admin:hunter3@"))
    # A guarded JSON document shows nothing of itself.
    expected = None if rig.make is Make.JSON and rig.device.login else rig.make
    assert await detect(rig.session, url) is expected
    assert login
    for request in rig.device.requests:
        assert request.method == "GET"
        assert not {"Authorization", "Cookie"} & set(request.headers)
        assert "hunter3" not in request.path


async def test_a_pasted_command_is_not_sent(build):
    rig = await build("tasmota")
    assert await detect(rig.session, URL(f"{rig.device.url}/cm?cmnd=Power%20Off")) is Make.TASMOTA
    assert not [request for request in rig.device.requests if "Power" in request.path]


@pytest.mark.parametrize("api", ["off", "user"])
async def test_tasmota_is_told_with_its_api_off(build, api):
    rig = await build("tasmota", api=api)
    assert await detect(rig.session, URL(rig.device.url)) is Make.TASMOTA


@pytest.mark.parametrize(
    ("pages", "make"),
    [
        ({"*": hang_up, "/events": b"event: ping\n\n"}, Make.ESPHOME),
        ({"/events": b'event: state\r\ndata: {"id":"sensor-a"}\r\n\r\n'}, Make.ESPHOME),
        ({"*": (401, b"", {"WWW-Authenticate": 'Digest realm="asyncesp", nonce="1"'})}, Make.ESPHOME),
        ({"/cm": {"StatusNET": {}}}, Make.TASMOTA),
        ({"/cm": (401, {"WARNING": "Benutzer fehlt"}, {})}, Make.TASMOTA),
        ({"/shelly": {"mac": "AA", "gen": 3}}, Make.SHELLY_GEN2),
        ({"/cgi-bin/status.json": challenge("anything"), "/rest/status": (401, b"", {})}, Make.APEX),
        ({"/rest/status": (401, b"", {})}, Make.APEX),
        ({"/api/info": {"version": "6.0", "cpu_temperature": "40", "current_time": ""}}, Make.REEF_PI),
        ({"*": challenge("CR1000X")}, Make.CAMPBELL),
        ({"*": {"mac": "AA", "type": "pond", "oxygen": 7}}, Make.JSON),
        ({"/": b"7.5"}, Make.JSON),
        ({}, None),
        ({"*": b"<html>My router</html>"}, None),
        ({"*": challenge("My router")}, None),
        ({"*": (302, b"", {"Location": "/login"})}, None),
        ({"/events": b"event: message\ndata: hello\n\n"}, None),
    ],
)
async def test_other_dialects_and_strangers(session, serve, pages, make):
    server = await serve(Canned(pages))
    assert await detect(session, URL(server.url)) is make


@pytest.mark.parametrize(
    ("fault", "error"),
    [("refused", UnreachableError), ("dropped", UnreachableError), ("hung", UnreachableError), ("busy", BusyError)],
)
async def test_a_logger_in_trouble_is_not_taken_for_a_stranger(build, monkeypatch, fault, error):
    rig = await build("campbell")
    await rig.device.set_fault(fault)
    if fault == "hung":
        monkeypatch.setattr(client, "REQUEST_TIMEOUT", 0.05)
    with pytest.raises(error):
        await detect(rig.session, URL(rig.device.url))


@pytest.mark.parametrize("fault", ["endless", "bomb", "nested", "not_http", "redirect", "server_error"])
async def test_rubbish_is_no_make(build, fault):
    rig = await build("json")
    await rig.device.set_fault(fault)
    assert await detect(rig.session, URL(rig.device.url)) is None
