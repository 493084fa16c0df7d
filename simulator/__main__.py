"""Run simulated loggers from a shell: `python -m simulator`."""

import argparse
import asyncio
import csv
import signal
from collections.abc import Sequence
from contextlib import AsyncExitStack

from . import (
    BOARDS,
    CHARACTERS,
    DAY,
    LOGGERS,
    ControlPanel,
    Electrode,
    Immersed,
    Probe,
    Replay,
    SimulatedLogger,
    Source,
    Tank,
    Thermometer,
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m simulator", description="Serve drifting probes on 127.0.0.1.")
    parser.add_argument("--make", choices=[*LOGGERS, "all"], default="esphome")
    parser.add_argument("--port", type=int, default=0, help="the control page's port; the loggers take the next ones")
    parser.add_argument("--password", help="make the loggers ask for a login")
    parser.add_argument("--response-time", type=float, default=90.0, metavar="SECONDS", help="for 98 %% of a step")
    parser.add_argument("--ph", choices=BOARDS, help="serve a pH electrode on this board in place of the oxygen probes")
    parser.add_argument("--replay", metavar="CSV", help="serve a column of this file in place of the probes")
    parser.add_argument("--column", default="raw", help="the column to replay")
    parser.add_argument("--interval", type=float, default=5.0, metavar="SECONDS", help="between replayed rows")
    return parser


async def _serve(options: argparse.Namespace) -> None:
    tank = Tank(saturation_swing=6, temperature_swing=0.8, ph_swing=0.1)
    electrode = None
    probes: dict[str, Immersed] = {}
    channels: dict[str, Source] = {}
    if options.replay:
        channels["Replay"] = Replay(options.replay, options.column, interval=options.interval)
    elif options.ph:
        electrode = Electrode(options.ph, tank, age=30 * DAY, response_time=options.response_time)
        probes["pH"] = channels["pH"] = electrode
    else:
        for seed, character in enumerate(CHARACTERS):
            probe = Probe(character, tank, age=30 * DAY, response_time=options.response_time, seed=seed)
            probes[f"DO {character}"] = channels[f"DO {character}"] = probe
    channels["Water Temp"] = Thermometer(tank, tied_to=electrode)

    async with AsyncExitStack() as stack:
        for offset, make in enumerate(LOGGERS if options.make == "all" else [options.make], start=1):
            login = (LOGGERS[make].username, options.password) if options.password else None
            logger = LOGGERS[make](channels, login=login, serial=offset, port=options.port and options.port + offset)
            print(_describe(await stack.enter_async_context(logger)))
        panel = await stack.enter_async_context(ControlPanel(probes, port=options.port))
        print(f"Move the probes at {panel.url}", flush=True)
        await asyncio.Event().wait()


def _describe(logger: SimulatedLogger) -> str:
    return f"{logger.make:12} {logger.url}" + (f"  login: {' / '.join(logger.login)}" if logger.login else "")


async def main(argv: Sequence[str] | None = None) -> None:
    """Serve what the command line asks for, until Ctrl-C or SIGTERM."""
    serving = asyncio.create_task(_serve(_parser().parse_args(argv)))
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, serving.cancel)
    try:
        await serving
    except asyncio.CancelledError:
        pass
    except (OSError, OverflowError, ValueError, csv.Error) as error:
        raise SystemExit(f"simulator: {error}") from None


if __name__ == "__main__":
    asyncio.run(main())
