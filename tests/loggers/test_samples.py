"""A calibration counts each measurement once, however often it is polled."""

import asyncio

import pytest
from aiohttp import web

from custom_components.probe_drift.loggers import UnreachableError, esphome
from simulator import Settable

from .rigs import more_requests, sampling, until


@pytest.mark.parametrize(
    ("make", "refresh"), [("json", 65), ("apex", 10), ("shelly_gen1", 5), ("campbell", None), ("esphome", None)]
)
async def test_a_cached_value_is_one_sample(build, clock, make, refresh):
    traits = {"update_interval": None} if make == "esphome" else {}
    rig = await build(make, {"DO": (source := Settable(1.5))}, **traits)
    await rig.values()
    rig.device.halted = True
    async with sampling(rig.logger, rig.keys["DO"]) as values:
        await more_requests(rig.device)
        assert values == [1.5]
        if refresh:
            clock.now += refresh
            await until(lambda: len(values) > 1)
            await more_requests(rig.device)
            assert values == [1.5, 1.5]
        source.value, rig.device.halted = 1.25, False
        await until(lambda: values[-1] == 1.25)


@pytest.mark.parametrize("make", ["tasmota", "shelly_gen2", "reef_pi", "campbell"])
async def test_equal_values_count_where_each_was_measured_anew(build, clock, make):
    rig = await build(make, {"DO": Settable(1.5)})
    async with sampling(rig.logger, rig.keys["DO"]) as values:
        await until(lambda: len(values) >= 4)
    assert set(values) == {1.5}


async def test_a_fault_is_told_and_sampling_goes_on(guarded):
    source = guarded.device.channels["Sump"]
    async with sampling(guarded.logger, guarded.keys["Sump"]) as values:
        await until(lambda: values)
        source.value = None
        await until(lambda: None in values)
        source.value = 1.5
        await until(lambda: 1.5 in values)
        del guarded.device.channels["Sump"]
        if guarded.make == "esphome":
            # Only new firmware takes a sensor away.
            await guarded.device.reboot()
        await until(lambda: values[-1] is None)
    assert set(values) == {0.75, None, 1.5}


@pytest.fixture(params=["2025.12", "2026.7", "2026.10"])
async def streaming(request, build):
    """An ESPHome logger that publishes only when told to, and serves its last publication meanwhile."""
    rig = await build("esphome", firmware=request.param, login=True, auth="digest", update_interval=None, cached=True)
    rig.device.publish()
    await rig.logger.list_channels()
    await until(lambda: not rig.device.listeners)
    return rig


async def test_esphome_gives_one_sample_per_publication_and_then_needs_no_polling(streaming):
    device = streaming.device
    async with sampling(streaming.logger, "DO Raw") as values:
        await until(lambda: device.listeners)
        await more_requests(device)
        published = [1.48]
        for value in (1.48, 1.4, 1.4, 1.4, 1.3):
            device.channels["DO Raw"].value = value
            device.publish()
            published.append(value)
            await until(lambda: len(values) >= len(published))
        requests = len(device.requests)
        await asyncio.sleep(0.05)
        assert (values, len(device.requests)) == (published, requests)
        assert (await streaming.values())["Sump"] == 0.75
    await until(lambda: not device.listeners)


async def test_a_cut_stream_is_opened_again_without_repeating_a_sample(streaming):
    device = streaming.device
    async with sampling(streaming.logger, "DO Raw") as values:
        await until(lambda: device.listeners)
        device.publish()
        await until(lambda: len(values) == 2)
        device.close_streams()
        await more_requests(device)
        assert values == [1.48, 1.48]
        device.publish()
        await until(lambda: len(values) == 3)


async def test_a_stream_that_falls_silent_does_not_hide_a_dead_logger(streaming, monkeypatch):
    monkeypatch.setattr(esphome, "STREAM_PATIENCE", 0.02)
    samples = streaming.logger.samples("DO Raw")
    await anext(samples)
    second = asyncio.ensure_future(anext(samples))
    await until(lambda: streaming.device.listeners)
    streaming.device.publish()
    await second
    await streaming.device.set_fault("dropped")
    with pytest.raises(UnreachableError):
        await anext(samples)


async def test_esphome_is_polled_if_it_has_no_stream_to_spare(canned):
    server, logger = await canned("esphome", {"/sensor/DO": {"id": "sensor/DO", "value": 1}, "/events": (500, b"", {})})
    async with sampling(logger, "DO") as values:
        await more_requests(server)
        server.pages["/sensor/DO"] = {"id": "sensor/DO", "value": 2}
        await more_requests(server, 6)
    assert values == [1, 2]


async def test_a_publication_that_was_polled_first_is_not_counted_again(canned):
    frames = asyncio.Queue()

    async def stream(request):
        response = web.StreamResponse()
        await response.prepare(request)
        while True:
            await response.write(b'event: state\ndata: {"id":"sensor/DO","value":%d}\n\n' % await frames.get())

    frames.put_nowait(1)
    server, logger = await canned("esphome", {"/sensor/DO": {"id": "sensor/DO", "value": 1}, "/events": stream})
    async with sampling(logger, "DO") as values:
        await more_requests(server)
        server.pages["/sensor/DO"] = {"id": "sensor/DO", "value": 2}
        await until(lambda: 2 in values)
        frames.put_nowait(2)
        frames.put_nowait(3)
        await until(lambda: 3 in values)
    assert values == [1, 2, 3]
