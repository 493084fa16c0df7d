"""Public measurements through the whole path, from a logger's HTTP to the entities."""

from contextlib import suppress
from dataclasses import fields
from datetime import datetime, timedelta
from itertools import groupby, islice

import numpy as np
import pytest
from homeassistant.exceptions import ServiceValidationError

from probe_drift import Calibration, correct, solubility
from simulator import Replay
from tests.shared_data import shared_file

from ..home import NO_WATER

# Counts 10 mg/L as 100 %.
PERCENT_PER_MG = 10
ROWS_A_DAY = 96
CRUISES = 30


def as_calibration(saved):
    given = {field.name: saved[field.name] for field in fields(Calibration) if field.name in saved}
    return Calibration(**given | {"time": datetime.fromisoformat(saved["time"]).timestamp()})


async def test_san_francisco_bay_gives_the_engine_s_online_correction_or_less(home, serve):
    replay = Replay(shared_file("data/sfbay-oxygen.csv"))
    probe = await home.add_probe(await home.add_logger(await serve({"DO": replay})), "Bay", "DO", "other", **NO_WATER)
    times, raw, shown = [], [], []
    for day, cruise in islice(groupby(replay.rows, key=lambda row: datetime.fromisoformat(row["time"])), CRUISES):
        rows = list(cruise)
        home.freezer.move_to(day)
        await probe.poll()
        times.append(day.timestamp())
        raw.append(float(replay.row["raw"]))
        shown.append(probe.saturation if isinstance(probe.saturation, float) else np.nan)
        replay.step(len(rows))
        home.freezer.tick()
        with suppress(ServiceValidationError):
            references = [PERCENT_PER_MG * float(row["reference"]) for row in rows]
            await probe.record(samples=[row["raw"] for row in rows], references=references, assume_zero=True)

    calibrations = [as_calibration(saved) for saved in await probe.calibrations()]
    expected = correct(times, raw, calibrations, mode="online").value
    assert len(calibrations) > 0.9 * CRUISES
    # Where the model has outvoted a lower reference, the value follows the reference down.
    lower = (expected - shown)[1:]
    assert lower.min() > -0.001
    assert (lower < 0.001).mean() > 0.7


async def test_the_logan_river_keeps_its_daily_cycle_and_loses_its_error_codes(home, serve):
    path = shared_file("data/logan-river-do.csv")
    oxygen, temperature = Replay(path, "do", unit="mg/L"), Replay(path, "temp", unit="°C")
    entry = await home.add_logger(await serve({"DO": oxygen, "Water": temperature}))
    await home.set_options(entry, scan_interval=600)
    water = {"source": "channel", "channel": "Water"}
    probe = await home.add_probe(entry, "River", "DO", "compensated_mg_l", temperature=water)
    await probe.record(air=solubility(float(oxygen.row["temp"])), zero=0)

    faulty = {index for index, row in enumerate(oxygen.rows) if "-9999" in row["do"] + row["temp"]}
    shown = []
    for index, row in enumerate(oxygen.rows):
        # The first two days, and every error code with the row after it.
        if index < 2 * ROWS_A_DAY or {index, index - 1} & faulty:
            await probe.poll()
            assert not [state for state in home.hass.states.async_all() if "9999" in state.state.partition(".")[0]]
            if index in faulty:
                assert (probe.state("dissolved_oxygen"), probe.status) == ("unknown", "temperature_unavailable")
            else:
                assert probe.status == "ok", row
                shown.append(probe.number("dissolved_oxygen"))
                assert shown[-1] == pytest.approx(float(row["do"]), abs=0.02)
            home.freezer.tick(timedelta(days=1) / ROWS_A_DAY)
        oxygen.step()
        temperature.step()
    assert faulty
    assert np.ptp(shown[:ROWS_A_DAY]) > 0.5
