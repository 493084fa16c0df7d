"""Start a real Home Assistant on 127.0.0.1 with Probe Drift and simulated loggers."""

import argparse
import asyncio
import signal
from collections.abc import Iterable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from pathlib import Path

import aiohttp

from simulator import ControlPanel

from .client import ApiError, Client
from .configuration import ROOT, link_integration
from .dashboard import show_dashboard
from .fish_room import MAIN_SOURCE, OTHER_SOURCES, STORIES, build_station
from .folder import open_folder
from .instance import PASSWORD, USERNAME, Instance, InstanceError
from .owner import AddedProbe, list_probes
from .residents import Resident
from .seeding import furnish, keep_reporting

SHOWN = ("next_calibration", "calibration_due")
# How long a later run waits for values. A visitor may have left a probe serviced but uncalibrated.
RETURN_SECONDS = 30.0

READY = """
Ready: {url} (user {username}, password {password})

Everything in it is simulated. To try a calibration:
  1. Open {panel} in a second window.
  2. On the dashboard, press Calibrate on a probe's card.
  3. When it asks you to move the probe, move it in that window.

An access token is in {token}. Ctrl-C stops the demo."""


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, metavar="N", help="default: 8123; 0 takes any free port")
    parser.add_argument(
        "--dir", type=Path, default=ROOT / ".demo", help="where it keeps its data between runs; default: .demo"
    )
    parser.add_argument("--all-loggers", action="store_true", help="add a calibrated probe for every kind of source")
    return parser.parse_args()


async def _run(port: int, path: Path, *, all_loggers: bool) -> None:
    instance = Instance(path, port=port)
    link_integration(instance.folder)
    async with AsyncExitStack() as stack:
        folder = stack.enter_context(open_folder(instance.folder))
        others = [kind for kind in OTHER_SOURCES if all_loggers or kind in folder.progress.furnished]
        stations = [build_station(kind, folder.progress.first_start) for kind in (MAIN_SOURCE, *others)]
        for station in stations:
            if station.logger:
                await stack.enter_async_context(station.logger)
        residents = [resident for station in stations for resident in station.residents]
        panel = await stack.enter_async_context(ControlPanel({each.name: each.probe for each in residents}))
        entry_ids = folder.readdress({station.kind: station.logger.url for station in stations if station.logger})

        print("Starting Home Assistant...", flush=True)
        client = (await stack.enter_async_context(instance)).client
        for station in stations:
            if station.logger is None:
                stack.callback(asyncio.create_task(keep_reporting(client, station)).cancel)
        new: list[Resident] = []
        for station in stations:
            if missing := [each for each in station.residents if station.mark(each) not in folder.progress.furnished]:
                print(f"Adding probes to the {station.kind} source, with some weeks of calibrations...", flush=True)
                await furnish(instance, replace(station, residents=tuple(missing)), entry_ids.get(station.kind))
                folder.mark_furnished(*{station.mark(each) for each in missing})
                new += missing
        probes = await list_probes(client)
        featured = [probes[story.name] for story in STORIES if story.name in probes]
        await show_dashboard(client, featured or list(probes.values()), panel.url)
        await _wait_for_values(client, [probes[each.name] for each in new])
        with suppress(TimeoutError):
            await asyncio.wait_for(_wait_for_values(client, probes.values()), RETURN_SECONDS)

        login = {"username": USERNAME, "password": PASSWORD, "token": instance.folder / "token"}
        print(READY.format(url=instance.url, panel=panel.url, **login), flush=True)
        await instance.wait()
        raise InstanceError(f"Home Assistant has ended; its log is {instance.folder / 'output.log'}")


async def _wait_for_values(client: Client, probes: Iterable[AddedProbe]) -> None:
    for probe in probes:
        for key in (*probe.outputs, *SHOWN):
            await client.wait_for_state(probe.entities[key])


async def _run_until_signalled(arguments: argparse.Namespace) -> None:
    running = asyncio.create_task(_run(arguments.port, arguments.dir, all_loggers=arguments.all_loggers))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, running.cancel)
    try:
        await running
    except asyncio.CancelledError:
        pass
    except (InstanceError, ApiError, aiohttp.ClientError, OSError, ValueError) as error:
        raise SystemExit("\n".join([f"demo: {error}", *getattr(error, "__notes__", ())])) from None


if __name__ == "__main__":
    asyncio.run(_run_until_signalled(_arguments()))
