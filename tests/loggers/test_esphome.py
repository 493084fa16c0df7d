import pytest

from custom_components.probe_drift.loggers import Fault, esphome
from simulator import Settable

from .rigs import SIGNALS


async def test_a_channel_outlives_every_change_of_ids(build):
    rig = await build("esphome", firmware="2025.12")
    for firmware, path in [
        ("2025.12", "/sensor/do_raw"),
        # The old URL still works here, but the device logs a warning each time.
        ("2026.6", "/sensor/DO%20Raw"),
        ("2026.7", "/sensor/DO%20Raw"),
        ("2026.10", "/sensor/DO%20Raw"),
        ("2025.12", "/sensor/do_raw"),
    ]:
        await rig.device.upgrade(firmware)
        assert await rig.values() == SIGNALS
        assert (await rig.paths_of_a_poll())[0] == path
        assert [channel.key for channel in await rig.logger.list_channels()] == list(SIGNALS)


@pytest.mark.parametrize("firmware", ["2025.12", "2026.10"])
@pytest.mark.parametrize("name", ["O₂ Größe", "DO 100% #1?", "DO mg⁄L", "DO-raw ", "a+b&c"])
async def test_awkward_names(build, firmware, name):
    rig = await build("esphome", {name: Settable(1.5)}, firmware=firmware, login=True, auth="digest")
    assert await rig.values() == {name: 1.5}


async def test_sub_devices_may_share_a_sensor_name(build):
    rig = await build("esphome", {"Sump/DO": Settable(1.0), "Reef/DO": Settable(2.0)})
    assert [channel.key for channel in await rig.logger.list_channels()] == ["Sump/DO", "Reef/DO"]
    assert await rig.values() == {"Sump/DO": 1, "Reef/DO": 2}


async def test_a_name_may_be_typed_with_its_slash(build):
    rig = await build("esphome", {"DO mg⁄L": Settable(7.5)})
    assert (await rig.logger.read(["DO mg/L"]))["DO mg/L"].value == 7.5


async def test_a_sensor_beyond_an_old_builds_short_list_is_read_by_name(build):
    rig = await build("esphome", firmware="2025.12", burst_limit=1)
    assert len(await rig.logger.list_channels()) == 1
    assert await rig.values() == SIGNALS


async def test_the_list_ends_with_a_pause_as_on_a_real_device(build, monkeypatch):
    monkeypatch.setattr(esphome, "BURST_PAUSE", 0.5)
    rig = await build("esphome", brisk=False, update_interval=0.05)
    assert [channel.key for channel in await rig.logger.list_channels()] == list(SIGNALS)


async def test_a_vanished_sensor_is_not_searched_for_at_every_poll(build, clock):
    rig = await build("esphome")
    del rig.device.channels["Sump"]
    searches = []
    for seconds in (0, 30, 30, 240, 30):
        clock.now += seconds
        searches.append((await rig.paths_of_a_poll()).count("/events"))
    assert searches == [1, 0, 0, 1, 0]


async def test_only_what_could_be_a_probe_is_marked_analog(build):
    sources = {"DO": (1.4, "V"), "EZO": (7.9, "mg/L"), "Line": (230, "V"), "Load": (5, "W"), "Wi-Fi": (70, "%")}
    rig = await build("esphome", {name: Settable(*source) for name, source in sources.items()})
    assert [channel.key for channel in await rig.logger.list_channels() if channel.analog] == ["DO", "EZO"]


async def test_a_stream_with_comments_bare_line_feeds_and_other_entities(canned):
    stream = (
        b': hello\n\nevent: ping\ndata: {"title":""}\n\n'
        b'event: sorting_group\ndata: {"name":"x"}\n\n'
        b'event: state\ndata: {"id":"text_sensor-ip","name":"IP","value":"1"}\n\n'
        b'event: state_detail_all\ndata:{"id":"sensor-do","name":"DO mg/L","value":NaN,"state":"NA","uom":"mg/L"}\n\n'
        b"event: state\ndata: {broken\n\n"
        b'event: state\ndata: {"id":"sensor/","value":1}\n\n'
    )
    _, logger = await canned("esphome", {"/events": stream})
    [channel] = await logger.list_channels()
    assert (channel.key, channel.reading.fault, channel.reading.unit) == ("DO mg⁄L", Fault.INVALID, "mg/L")
    assert (await logger.identify()).name == "127.0.0.1"
