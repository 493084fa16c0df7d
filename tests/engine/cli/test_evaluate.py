"""`probe-drift evaluate`."""

import io
import re
import sys

import numpy as np
import pytest

from probe_drift.cli import console
from probe_drift.cli.evaluation.pairs import Pairs
from probe_drift.cli.evaluation.protocol import compare
from probe_drift.cli.evaluation.signals import Signal
from probe_drift.tables import write_series

from .tank import HOUR, day_and_night, record

EVALUATE = "evaluate probe.csv --reference reference.csv --repeats 2"


def as_files(probe, reference):
    return {
        "probe": "".join(write_series(probe[0], {"raw": probe[1]})),
        "reference": "".join(write_series(reference[0], {"DO": reference[1]})),
    }


def table(result, title):
    assert result.code == 0, result.err
    _, header, *rows = next(part for part in result.out.split("\n\n") if part.startswith(title)).splitlines()
    models = header.split()[2:]
    return {row[:10].strip(): dict(zip(models, map(float, row[24:].split()), strict=True)) for row in rows}


def on_time(seconds):
    return 0 * seconds


def test_the_published_experiment(command):
    result = command(f"{EVALUATE} --tolerance 3", **as_files(*record()))
    assert float(re.search(r"loses ([\d.]+) s an hour", result.out)[1]) == pytest.approx(0.129, abs=0.01)
    assert len(re.findall(r"It jumps 7\d s forward", result.out)) == 1
    assert "Gaps: 2, of 173 h" in result.out
    offline = table(result, "Offline")
    assert list(offline) == [*(f"{hours} h" for hours in range(10, 101, 10)), "overall"]
    assert offline["overall"]["stepwise"] == 1
    assert offline["overall"]["adaptive"] < 0.3
    model = re.search(r"Best model: (\w+) online", result.out)[1]
    online = table(result, "Online, as")["overall"]
    assert online[model] == min(online.values())
    errors = {name: row[model] for name, row in table(result, "Online: the error").items()}
    hours = int(re.search(r"Calibrate every (\d+) h", result.out)[1])
    assert errors[f"{hours} h"] <= 3 < errors[f"{hours + 10} h"]


def test_aligning_the_clocks_lowers_the_error(command):
    files = as_files(*record(ageing=0))
    aligned, unaligned = (
        table(command(f"{EVALUATE} --intervals 30h {option}", **files), "Online: the error")["30 h"]["stepwise"]
        for option in ("", "--no-align")
    )
    assert aligned < 1 < 2 < unaligned


def test_the_error_of_holding_a_calibration_is_what_the_drift_gives():
    hours, ageing, interval = 2000, 0.2, 100
    probe, reference = record(
        lambda s: 100 + 0 * s, on_time, hours=hours, step=600, gap=(500, 900), ageing=ageing, noise=0
    )
    trial = Pairs(Signal.of(*probe), Signal.of(*reference), None, HOUR, fixed=10)
    (outcome,) = compare(trial, [interval * HOUR], 5, lambda: None)
    worst = 100 * ageing * interval / hours
    assert outcome.scores["online"]["stepwise"] == pytest.approx((worst**2 / 3, 0.95 * worst), rel=0.06)
    assert outcome.calibrations == pytest.approx(1600 / interval, abs=1.5)


def test_a_steady_tank_is_calibrated_at_one_point_and_the_answer_is_repeatable(command):
    files = as_files(*record(lambda seconds: 95 + 0 * seconds, hours=100, ageing=0.01, gap=(0, 0)))
    result = command(f"{EVALUATE} --window 2h", **files)
    assert "no difference that can be measured" in result.out
    assert "zero is taken as 0" in result.out
    assert "every 30 h, the longest interval tried" in result.out
    assert result.out == command(f"{EVALUATE} --window 2h").out


def test_spot_checks_serve_as_a_reference(command):
    probe, (times, truth) = record(day_and_night, on_time, hours=4000, step=1800, gap=(0, 0))
    result = command(f"{EVALUATE} --zero 10 --tolerance 0.1", **as_files(probe, (times[::150], truth[::150])))
    errors = table(result, "Online: the error")
    assert list(errors) == ["7 d", "14 d", "28 d"]
    assert errors["7 d"]["stepwise"] < errors["28 d"]["stepwise"] < 10
    assert "Even calibrating every 7 d does not" in result.out


def test_one_file_may_hold_both(command):
    (times, raw), (_, truth) = record(ahead=on_time, hours=60, gap=(0, 0))
    both = "".join(write_series(times, {"raw": raw, "reference": truth}))
    line = "evaluate both.csv --reference both.csv --repeats 1"
    # The reference is read 37 s after the probe, which a shared row hides.
    assert int(re.search(r"starts (\d+) s behind", command(line, both=both).out)[1]) == pytest.approx(37, abs=4)
    assert "same column" in command(f"{line} --reference-value raw").err


SHORT = record(hours=60)


@pytest.mark.parametrize(
    ("signals", "options", "code", "cause"),
    [
        ((SHORT[0], (SHORT[1][0] + 1e7, SHORT[1][1])), "", 1, "0 readings at the same times"),
        ((SHORT[0], (SHORT[1][0][:1], SHORT[1][1][:1])), "", 1, "many different times"),
        (((SHORT[0][0], np.ones(1800)), SHORT[1]), "", 1, "follows the reference"),
        (record(hours=12), "", 1, "too short"),
        (SHORT, "--intervals 12h,7d", 1, "an interval must be from"),
        (SHORT, "--intervals 12", 2, "such as 12h"),
        (SHORT, "--repeats 0", 2, "from 1 to"),
    ],
)
def test_what_cannot_be_evaluated_is_explained(command, signals, options, code, cause):
    result = command(f"{EVALUATE} {options}", **as_files(*signals))
    assert (result.code, result.out) == (code, "")
    assert cause in result.err


@pytest.mark.parametrize(("seconds_a_step", "terminal", "updates"), [(5, False, 9), (5, True, 19), (0, True, 0)])
def test_a_long_run_shows_its_progress(command, monkeypatch, seconds_a_step, terminal, updates):
    ticks = iter(range(100))
    monkeypatch.setattr(console, "monotonic", lambda: next(ticks) * seconds_a_step)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    result = command(f"{EVALUATE} --intervals 20h --repeats 20", **as_files(*SHORT))
    assert result.err.count("% done") == updates
    assert ("50 % done, about 50 s left" in result.err) == bool(updates)


def ph_files(swing, signal):
    """A simulated electrode whose offset drifts by 0.4 pH in 40 days, beside a perfect reference."""
    days = np.arange(0, 40, 1 / 24)
    truth = 7.8 + swing * np.sin(2 * np.pi * days)
    seen = truth + 0.01 * days + np.random.default_rng(2).normal(0, 0.003, len(days))
    times = 1.7e9 + 86400 * days
    return {
        "probe": "".join(write_series(times, {"raw": signal(seen)})),
        "reference": "".join(write_series(times, {"pH": truth})),
    }


@pytest.mark.parametrize(
    ("swing", "signal", "option", "points"),
    [
        (0.1, lambda ph: ph, "", "one point"),
        (0.1, lambda ph: 2.5 - 0.17 * (ph - 7), "--slope -0.17", "one point"),
        (1.5, lambda ph: 2.5 - 0.17 * (ph - 7), "", "a high and a low"),
    ],
)
def test_ph_is_judged_in_ph(command, swing, signal, option, points):
    result = command(f"{EVALUATE} --quantity ph --no-align --intervals 5d {option}", **ph_files(swing, signal))
    # Held for the five days and the day that the next calibration may take, the offset moves by 0.05 to 0.06.
    assert table(result, "Online: the error")["5 d"]["stepwise"] == pytest.approx(0.055, abs=0.015)
    assert points in result.out
    assert "within 0.1 of the reference" in result.out


def test_a_board_in_steady_water_needs_its_slope(command):
    files = ph_files(0.1, lambda ph: 2.5 - 0.17 * (ph - 7))
    assert "with --slope" in command(f"{EVALUATE} --quantity ph --no-align", **files).err
    assert "--slope does" in command(f"{EVALUATE} --quantity ph --zero 0").err


def test_one_pipe_may_hold_both_series(command, monkeypatch):
    days = np.arange(0, 12, 1 / 24)
    truth = day_and_night(86400 * days)
    text = "".join(write_series(1.7e9 + 86400 * days, {"raw": 16 * truth, "reference": truth}))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert "Paired readings: 288" in command("evaluate - --reference - --repeats 1 --intervals 3d --no-align").out
