"""Replies captured from real devices, served over HTTP."""

import json
from datetime import datetime

import pytest
from yarl import URL

from custom_components.probe_drift.loggers import Identity, Make, detect
from tests.shared_data import shared_file


def capture(name):
    return shared_file(f"reference/payloads/{name}").read_bytes()


async def listing(logger):
    channels = await logger.list_channels()
    return {channel.key: (channel.reading.value, channel.reading.unit, channel.analog) for channel in channels}


async def test_esphome(canned):
    detailed, short = capture("esphome/state-legacy.jsonl").splitlines()
    both_ids = capture("esphome/state-name-id.json").strip()
    stream = capture("esphome/ping-without-data.txt")
    stream += b"".join(b"event: state\r\ndata: %s\r\n\r\n" % state for state in (detailed, both_ids))
    _, logger = await canned("esphome", {"/events": stream, "/sensor/wifi_signal_": short, "/sensor/CO2": both_ids})
    assert await listing(logger) == {"WiFi Signal ": (-76, "dBm", False), "CO2": (366, "ppm", False)}
    readings = await logger.read(["WiFi Signal ", "CO2"])
    assert [(reading.value, reading.unit) for reading in readings.values()] == [(-78, "dBm"), (366, "ppm")]


@pytest.mark.parametrize(
    ("name", "count", "some"),
    [
        ("status10-ds18b20.json", 1, {"DS18B20/Temperature": (21.8, None, False)}),
        ("sensor-analog.json", 1, {"ANALOG/A0": (8, None, True)}),
        ("sensor-ezo-o2-garbage.json", 1, {"EZO/Oxygen": (None, None, False)}),
        (
            "sensor-bare-nan.txt",
            8,
            {"SI7021-02/Temperature": (None, "°C", False), "SI7021-04/Temperature": (10, "°C", False)},
        ),
    ],
)
async def test_tasmota(canned, name, count, some):
    body = capture(f"tasmota/{name}")
    _, logger = await canned("tasmota", {"/cm": b'{"StatusSNS":%s}' % body if name.startswith("sensor") else body})
    listed = await listing(logger)
    assert len(listed) == count
    assert some.items() <= listed.items()


@pytest.mark.parametrize(
    ("make", "pages", "identity", "channels"),
    [
        (
            Make.SHELLY_GEN1,
            {"/shelly": "shelly-gen1/shelly.json", "/status": "shelly-gen1/status.json"},
            Identity("Shelly SHUNI-1 000001", "AABBCC000001", "SHUNI-1", "20201007-085802/v1.8.5@5fbcbaa3"),
            {"adc:0": (0, "V", True)},
        ),
        (
            Make.SHELLY_GEN2,
            {
                "/shelly": "shelly-gen2/gen4-shelly.json",
                "/rpc/Shelly.GetStatus": "shelly-gen2/plus-uni-get-status.json",
            },
            Identity("Example", "000000000000", "S4SW-001X16EU", "1.5.99-g4prod1"),
            {"voltmeter:100": (1.39, "V", True)},
        ),
        (
            Make.APEX,
            {"/cgi-bin/status.json": "apex/status-classic.json"},
            Identity("apex", "AC4:00001", "Apex", "4.53_4D19"),
            {"base_Temp": (79, "°F", False), "6_1": (35.5, None, False), "base_I1": (0, None, False)},
        ),
        (
            Make.APEX,
            {"/cgi-bin/status.xml": "apex/status-2016.xml"},
            Identity("apex", "AC5:00001", "Apex", "5.04_7A18"),
            {
                f"name:{name}": (value, None, False)
                for name, value in {"Salt": 30.1, "Outlet_2_1A": 0.3, "Outlet_2_1W": 35, "Volt_2": 115}.items()
            },
        ),
    ],
)
async def test_shelly_and_apex(canned, session, make, pages, identity, channels):
    server, logger = await canned(make, {path: capture(name) for path, name in pages.items()})
    assert await detect(session, URL(server.url)) is make
    assert await logger.identify() == identity
    assert await listing(logger) == channels


async def test_reef_pi_offers_its_stored_readings(canned):
    latest = json.loads(capture("reef-pi/phprobe-readings.json"))["current"][-1]
    taken = datetime.strptime(latest["time"] + "Z", "%b-%d-%H:%M, %Y%z")
    pages = {
        "/api/phprobes": capture("reef-pi/phprobes.json"),
        "/api/phprobes/2/readings": capture("reef-pi/phprobe-readings.json"),
        "/api/info": {"version": "6.0", "current_time": f"{taken:%a %b %d %H:%M:30, %Y}"},
    }
    _, logger = await canned("reef_pi", pages)
    assert await listing(logger) == {
        "phprobes/2/readings": (latest["value"], "pH", True),
        "phprobes/2": (None, None, True),
    }


async def test_any_capture_can_be_read_as_plain_json(canned):
    _, logger = await canned("json", {"/": capture("apex/status-classic.json")})
    assert (await listing(logger))["/istat/inputs/name=Condx6/value"][0] == 35.5
