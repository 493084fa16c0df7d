"""The simulator's probes, its control page and its command line."""

import asyncio
import math
import signal
import statistics
import sys
from pathlib import Path

import pytest
from yarl import URL

from custom_components.probe_drift.loggers import Credentials, Make, create_logger
from simulator import CHARACTERS, DAY, LOGGERS, ControlPanel, ManualClock, Probe, Replay, Tank, Thermometer
from simulator.__main__ import main

from .rigs import DEADLINE, until


@pytest.fixture
def tank():
    return Tank(saturation=80, clock=ManualClock())


def percent(probe, when, value):
    return (value - probe.baseline_at(when)) / probe.sensitivity_at(when)


@pytest.mark.parametrize(
    ("character", "low", "high"),
    [("stable", 0.98, 1), ("ageing", 0.82, 0.85), ("noisy", 0.92, 0.97), ("dying", 0.3, 0.34)],
)
def test_sensitivity_left_after_sixty_days(tank, character, low, high):
    probe, now = Probe(character, tank, age=60 * DAY), tank.clock()
    assert low < probe.sensitivity_at(now) / probe.sensitivity_at(now - 60 * DAY) < high


def test_only_the_noisy_probe_scatters_widely_and_drops_out(tank):
    probes = {name: Probe(name, tank) for name in CHARACTERS}
    hour = {name: [] for name in probes}
    for _ in range(3600):
        for name, probe in probes.items():
            hour[name].append(probe.measure())
        tank.clock.now += 1
    assert {name: values.count(None) for name, values in hour.items() if None in values} == {"noisy": 240}
    assert statistics.stdev(hour["stable"]) == pytest.approx(0.00075, rel=0.1)
    assert statistics.stdev(hour["noisy"][:3000]) == pytest.approx(0.0045, rel=0.1)


def test_a_seed_repeats_a_probe(tank):
    first, again, other = (Probe("noisy", tank, age=DAY, seed=seed).measure() for seed in (1, 1, 2))
    assert first == again != other


def test_a_moved_probe_lags_and_the_tank_is_unchanged(tank):
    probe, clock = Probe("stable", tank), tank.clock
    for place, seconds, expected in [
        ("zero", 0, 80),
        ("zero", 90, 80 * 0.02),
        ("air", 45, 100 - 98.4 * math.sqrt(0.02)),
        ("air", 600, 100),
        ("tank", 600, 80),
    ]:
        probe.move(place)
        clock.now += seconds
        assert percent(probe, clock.now, probe.measure()) == pytest.approx(expected, abs=0.2)
        assert probe.truth == 80


def test_warmth_raises_the_signal_and_the_day_swings_the_tank(tank):
    probe, now = Probe("stable", tank), tank.clock()
    tank.temperature = 35
    assert percent(probe, now, probe.signal_at(now, "air")) == pytest.approx(124.6, abs=0.1)
    assert (Thermometer(tank).measure(), Thermometer(tank, "°F").measure()) == (35, 95)
    tank.saturation_swing = 6
    assert [tank.saturation_at(hour * 3600) for hour in (4, 16)] == pytest.approx([74, 86])


@pytest.fixture
def recording(tmp_path):
    path = tmp_path / "pond.csv"
    path.write_text("\ufeffraw,note\n1.5,a\nNaN,b\n,c\n1.25,d\n", encoding="utf-8")
    return path


async def test_a_file_is_replayed_over_http_and_stays_on_its_last_row(build, recording):
    replay = Replay(recording)
    rig = await build("esphome", {"DO": replay})
    served = []
    for _ in range(5):
        served.append((replay.row["note"], (await rig.values())["DO"]))
        replay.step()
    assert served == [("a", 1.5), ("b", None), ("c", None), ("d", 1.25), ("d", 1.25)]


def test_a_replay_can_keep_time(recording):
    replay = Replay(recording, interval=5, clock=(clock := ManualClock()))
    clock.now += 15
    assert replay.measure() == 1.25


async def test_the_control_page_moves_probes(session, serve, tank):
    probe = Probe("stable", tank)
    panel = await serve(ControlPanel({"<Reef/1>": probe}))
    async with session.get(panel.url) as response:
        page = await response.text()
    assert "<Reef" not in page
    address = f"{panel.url}/api/probes/%3CReef%2F1%3E"
    assert f'formaction="{address.removeprefix(panel.url)}/air"' in page
    async with session.post(f"{address}/air", headers={"Accept": "text/html"}) as response:
        assert (response.url.path, probe.place) == ("/", "air")
    async with session.post(f"{address}/zero") as response:
        assert (await response.json())["place"] == probe.place == "zero"
    async with session.post(f"{address}/moon") as response:
        assert (response.status, probe.place) == (404, "zero")
    async with session.get(f"{panel.url}/api/probes") as response:
        assert (await response.json())["<Reef/1>"]["truth"] == 80


async def test_the_command_serves_every_make_until_it_is_told_to_stop(session):
    arguments = ["-m", "simulator", "--make", "all", "--password", "secret"]
    process = await asyncio.create_subprocess_exec(
        sys.executable, *arguments, stdout=asyncio.subprocess.PIPE, cwd=Path(__file__).parents[2]
    )
    try:
        async with asyncio.timeout(3 * DEADLINE):
            lines = (await process.stdout.readuntil(b"Move the probes")).decode().splitlines()[:-1]
        assert len(lines) == len(LOGGERS)
        for make, url, _, username, _, password in map(str.split, lines):
            logger = create_logger(Make(make), session, URL(url), Credentials(username, password))
            signals = [
                channel.reading.value
                for channel in await logger.list_channels()
                if channel.analog and not channel.reading.caution
            ]
            assert len(signals) == 4
            assert 1.1 < signals[0] < 1.5
    finally:
        process.send_signal(signal.SIGTERM)
        await process.communicate()
    assert process.returncode == 0


async def test_the_command_replays_a_file(session, recording, capsys):
    printed = []
    command = asyncio.create_task(main(["--make", "json", "--replay", str(recording), "--interval", "3600"]))
    await until(lambda: printed.extend(capsys.readouterr().out.split()) or "Move" in printed)
    channels = await create_logger(Make.JSON, session, URL(printed[1])).list_channels()
    command.cancel()
    await command
    assert (channels[0].name, channels[0].reading.value) == ("sensors › Replay › value", 1.5)


@pytest.mark.parametrize(
    ("make", "method", "path", "status"),
    [
        ("esphome", "GET", "/", 200),
        ("campbell", "GET", "/?command=DataQuery&uri=dl:Public", 200),
        ("shelly_gen1", "GET", "/rpc/Shelly.GetStatus", 404),
        ("shelly_gen2", "GET", "/status", 404),
        ("reef_pi", "POST", "/auth/signin", 400),
    ],
)
async def test_a_wrong_request_gets_no_readings(build, make, method, path, status):
    rig = await build(make)
    async with rig.session.request(method, rig.device.url + path) as response:
        assert response.status == status
        assert "1.48" not in await response.text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--column", "volts"], "column named 'volts'"),
        (["--interval", "0"], "more than zero"),
        (["--replay", "absent.csv"], "No such file"),
        (["--response-time", "-1", "--replay", ""], "response time"),
    ],
)
async def test_the_command_explains_bad_arguments(recording, arguments, message):
    with pytest.raises(SystemExit, match=message):
        await main(["--replay", str(recording), *arguments])
