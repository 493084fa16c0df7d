"""Home Assistant's real core and recorder in this process, on a clock that can be wound on. It opens no port."""

import asyncio
import gc
import logging
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator, Mapping, Sequence
from contextlib import ExitStack, asynccontextmanager, contextmanager
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType
from typing import Any, override
from unittest.mock import AsyncMock, Mock, patch

from aiohttp import ThreadedResolver
from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntries, ConfigEntry, ConfigSubentryDataWithId
from homeassistant.core import HomeAssistant
from homeassistant.helpers import aiohttp_client, recorder
from homeassistant.setup import async_setup_component

from custom_components.probe_drift.const import DAY, DOMAIN
from custom_components.probe_drift.engine.oxygen.kinds import PointKind
from custom_components.probe_drift.engine.records import CalibrationRecord, Conditions, Point, ProbeLog
from custom_components.probe_drift.fleet.manager import FLEET
from custom_components.probe_drift.storage.log_file import LogFile
from custom_components.probe_drift.storage.logbook import storage_folder
from simulator.probe import Character, Place, Probe
from simulator.server import LoopbackServer
from simulator.sources import Tank

START = datetime(2027, 3, 1, tzinfo=UTC).timestamp()
WEEK = 7 * DAY
# It has half of its sensitivity left after ten years.
LONG_LIVED = Character(loss=0.0002, baseline_drift=0.000002, wander=0.01)
SAMPLES = 10


class Loop(asyncio.SelectorEventLoop):
    """An event loop whose clocks can skip ahead, and that notes the most CPU time that one turn has taken.

    A garbage collection stops every thread, whichever one happens to start it, so it is timed apart.
    """

    def __init__(self) -> None:
        self.longest_turn = self.longest_collection = 0.0
        self._turn_began = self._collection_began = 0.0
        self._thread = threading.get_ident()
        self._skipped = 0.0
        self._epoch = START - time.monotonic()
        super().__init__()

    @override
    def time(self) -> float:
        return time.monotonic() + self._skipped

    def now(self) -> float:
        """Return the simulated POSIX time."""
        return self._epoch + self.time()

    async def skip(self, seconds: float) -> None:
        """Wind the clocks on, and start whatever has come due."""
        self._skipped += seconds
        for _ in range(3):
            await asyncio.sleep(0)

    async def forget_stalls(self) -> None:
        """Start looking for the longest turn afresh, after this one, which has the benchmark's own work in it."""
        await asyncio.sleep(0)
        self.longest_turn = self.longest_collection = 0.0

    def on_collection(self, phase: str, _: object) -> None:
        """Time a garbage collection."""
        if phase == "start":
            self._collection_began = time.thread_time()
            return
        taken = time.thread_time() - self._collection_began
        self.longest_collection = max(self.longest_collection, taken)
        if threading.get_ident() == self._thread:
            self._turn_began += taken

    def _run_once(self) -> None:
        self._turn_began = time.thread_time()
        super()._run_once()  # type: ignore[misc]
        self.longest_turn = max(self.longest_turn, time.thread_time() - self._turn_began)


def run[T](scenario: Callable[[HomeAssistant, Loop], Awaitable[T]], *, with_recorder: bool = True) -> T:
    """Run a scenario in a home of its own."""
    loop = Loop()

    async def main(folder: str) -> T:
        async with home(folder, with_recorder=with_recorder) as hass:
            await hass.async_start()
            return await scenario(hass, loop)

    return run_on(loop, main)


def run_on[T](loop: Loop, main: Callable[[str], Coroutine[Any, Any, T]]) -> T:
    """Run `main` with an empty configuration folder, and with all clocks following the loop's."""
    logging.basicConfig(level=logging.ERROR)

    def now(time_zone: tzinfo | None = None) -> datetime:
        return datetime.fromtimestamp(loop.now(), time_zone or UTC)

    with ExitStack() as stack:
        gc.callbacks.append(loop.on_collection)
        stack.callback(gc.callbacks.remove, loop.on_collection)
        for target, clock in {
            "time.time": loop.now,
            "aiohttp.connector.monotonic": loop.time,
            "homeassistant.util.dt.now": now,
            "homeassistant.util.dt.utcnow": now,
            "homeassistant.helpers.event.time_tracker_utcnow": now,
            "homeassistant.helpers.event.time_tracker_timestamp": loop.now,
        }.items():
            stack.enter_context(patch(target, clock))
        return asyncio.run(main(stack.enter_context(TemporaryDirectory())), loop_factory=lambda: loop)


@asynccontextmanager
async def home(folder: str, *, with_recorder: bool) -> AsyncIterator[HomeAssistant]:
    """Give a Home Assistant that has read its folder and is yet to be started, and stop it afterwards."""
    hass = HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    # The web server would listen, and the usual resolver would ask the local network.
    hass.http = Mock(async_register_static_paths=AsyncMock())
    hass.config.components.update(("http", "file_upload"))
    hass.data[aiohttp_client.DATA_RESOLVER] = ThreadedResolver()  # type: ignore[misc]
    if with_recorder:
        recorder.async_initialize_recorder(hass)
        await async_setup_component(hass, "recorder", {"recorder": {"auto_purge": False}})
    try:
        yield hass
    finally:
        await hass.async_stop(force=True)


async def settle(hass: HomeAssistant) -> None:
    """Wait for all background work, and for the recorder to have written it."""
    await hass.async_block_till_done(wait_background_tasks=True)
    await recorder.get_instance(hass).async_block_till_done()


@contextmanager
def serving(servers: Sequence[LoopbackServer]) -> Iterator[None]:
    """Run simulated loggers in a thread of their own, so that their work does not count as the event loop's."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        for server in servers:
            asyncio.run_coroutine_threadsafe(server.start(), loop).result()
        yield
    finally:
        for server in servers:
            asyncio.run_coroutine_threadsafe(server.stop(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def probe_id(number: int) -> str:
    """Return the id of the subentry of a numbered probe."""
    return f"PROBE{number:03}"


def old_probe(hass: HomeAssistant, number: int, years: float) -> Probe:
    """Return a simulated probe, having stored its weekly calibrations. Each number has its own day of the week."""
    tank = Tank(saturation_swing=10.0, temperature_swing=1.0)
    probe = Probe(LONG_LIVED, tank, age=years * 365 * DAY + WEEK, seed=number)
    latest = START - (number % 7 + 0.5) * DAY
    times = [latest - week * WEEK for week in reversed(range(round(years * 52)))]
    records = (
        CalibrationRecord(
            id=f"C{index}",
            time=when,
            points=tuple(
                Point(
                    kind=PointKind(place),
                    samples=tuple(samples),
                    conditions=Conditions(tank.temperature_at(when)),
                )
                for place, samples in _measured(probe, when).items()
            ),
        )
        for index, when in enumerate(times)
    )
    LogFile(storage_folder(hass), probe_id(number)).save(ProbeLog(tuple(records)))
    return probe


async def calibrate(hass: HomeAssistant, number: int, probe: Probe) -> None:
    """Record a calibration now, as an automation would."""
    device, now = hass.data[FLEET].probe(probe_id(number)).device, time.time()
    assert device is not None
    data = {"device_id": device.id, "temperature": probe.tank.temperature_at(now), **_measured(probe, now)}
    await hass.services.async_call(DOMAIN, "record_calibration", data, blocking=True)


def _measured(probe: Probe, when: float) -> dict[str, list[float]]:
    """Return a calibration's samples in air and in zero solution. The air point is repeatable to about 0.5 %."""
    slips = {Place.AIR: 1 + 10 * probe.noise() / probe.air_signal, Place.ZERO: 1.0}
    return {
        place.value: [round(slip * probe.signal_at(when, place) + probe.noise(), 5) for _ in range(SAMPLES)]
        for place, slip in slips.items()
    }


def entry(
    title: str, data: Mapping[str, Any], channels: Mapping[int, str], temperature: Mapping[str, Any]
) -> ConfigEntry:
    """Return a config entry with a probe on each channel, by the probe's number."""
    probes = [
        ConfigSubentryDataWithId(
            subentry_id=probe_id(number),
            subentry_type="probe",
            title=f"Probe {number}",
            unique_id=None,
            data={"channel": channel, "unit": "V", "probe_type": "dfrobot", "temperature": temperature},
        )
        for number, channel in channels.items()
    ]
    return ConfigEntry(
        domain=DOMAIN,
        title=title,
        data=data,
        options=None,
        subentries_data=probes,
        source="user",
        unique_id=title,
        version=1,
        minor_version=1,
        discovery_keys=MappingProxyType({}),
    )


def database(hass: HomeAssistant) -> Path:
    """Return the recorder's file."""
    return Path(hass.config.path("home-assistant_v2.db"))
