"""`probe-drift correct`."""

import io
import math
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from probe_drift import MODELS, Calibration, correct
from probe_drift.cli import files
from probe_drift.tables import MAX_READINGS_BYTES, Setup, read_log, write_log, write_series

START, DAY = 1_704_067_200.0, 86400.0
TIMES = START + DAY * np.arange(-1, 30, 0.25)
RAW = 1400 + 100 * np.sin(np.arange(len(TIMES)))
CALIBRATIONS = [Calibration(START + 7 * DAY * n, 10 + n, 16 - 0.3 * n, 0.5, 0.02) for n in range(4)]
FIELDS = ("baseline", "sensitivity", "baseline_se", "sensitivity_se")
FILES = {
    "log": "".join(write_series(TIMES, {"raw": RAW})),
    "cal": "".join(
        write_series([c.time for c in CALIBRATIONS], {f: [getattr(c, f) for c in CALIBRATIONS] for f in FIELDS})
    ),
}
CORRECT = "correct log.csv --calibrations cal.csv"
SHEET = "date,air,zero,temp\n2024-01-01,1610,10,25\n"
PROGRAM = [sys.executable, "-c", "import sys; from probe_drift.cli import main; sys.exit(main())"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mode", ["online", "offline"])
def test_it_gives_what_the_library_gives(command, model, mode):
    result = command(f"{CORRECT} --model {model} --mode {mode}", **FILES)
    expected = correct(TIMES, RAW, CALIBRATIONS, model, mode)
    np.testing.assert_allclose(result.column("corrected"), expected.value, rtol=1e-12)
    np.testing.assert_allclose(result.column("std"), expected.std, rtol=1e-12)
    assert ("Left 4 rows without a corrected value" in result.err) == (mode == "online")


def test_the_output_and_the_defaults(command):
    result = command(CORRECT, **FILES)
    header, *rows = result.out.splitlines()
    assert header == "time,raw,corrected,std"
    assert [datetime.fromisoformat(row.split(",")[0]).timestamp() for row in rows] == TIMES.tolist()
    assert result.column("raw").tolist() == RAW.tolist()
    assert result.out == command(f"{CORRECT} --model adaptive --mode offline").out


def test_readings_may_come_from_a_pipe(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES["log"].encode())))
    assert command("correct - --calibrations cal.csv", **FILES).out == command(CORRECT).out


def test_temperature_is_compensated(command):
    log = f"time,raw,Temp °F\n2024-01-02,810,77\n2024-01-03,{10 + 800 * math.exp(-0.04 * 5)},68\n2024-01-04,810,\n"
    line = f"{CORRECT} --temperature temp --probe-type compensated --temperature-coefficient 4"
    result = command(line, log=log, cal=SHEET)
    np.testing.assert_allclose(result.column("corrected"), [50, 50, np.nan])
    assert "or no temperature" in result.err
    plain = command(CORRECT)
    assert plain.column("corrected")[1] < 42
    assert "not compensated" in plain.err


@pytest.mark.parametrize(("options", "saturated"), [("", 8.26), ("--salinity 35", 6.77), ("--pressure 800,0", 6.47)])
def test_milligrams_follow_the_published_tables(command, options, saturated):
    result = command(f"{CORRECT} --unit mg/l --temperature 25 {options}", log="time,raw\n2024-01-02,810\n", cal=SHEET)
    assert result.column("corrected")[0] == pytest.approx(saturated / 2, abs=0.01)
    assert "--probe-type" in result.err


def test_a_calibration_takes_what_it_lacks_from_the_logger(command):
    log = "time,raw,temp,baro\n2024-01-01T00:10Z,1610,12,800\n2024-01-02T00:00Z,810,12,800\n"
    result = command(
        f"{CORRECT} --temperature temp --pressure baro", log=log, cal="date,air,zero\n2024-01-01,1610,10\n"
    )
    np.testing.assert_allclose(result.column("corrected"), [100, 50])
    assert "1 calibration lacked a temperature or pressure" in result.err
    result = command(f"{CORRECT} --temperature temp", cal="date,air,zero\n2023-12-25,1610,10\n")
    assert "1 calibration had no temperature" in result.err


def test_readings_without_a_pressure_are_at_that_of_the_calibrations(command):
    result = command(CORRECT, log="time,raw\n2024-01-02,810\n", cal="date,air,zero,hPa\n2024-01-01,1610,10,800\n")
    assert result.column("corrected")[0] == pytest.approx(50)


def test_a_service_keeps_calibrations_apart(command):
    cal = "date,air,zero,service\n2024-01-01,1000,0,\n2024-01-10,,,new membrane\n2024-01-11,2000,0,\n"
    result = command(f"{CORRECT} --model linear", log="time,raw\n2024-01-09,1000\n2024-01-10,1000\n", cal=cal)
    np.testing.assert_allclose(result.column("corrected"), [100, 50])


def test_calibrations_that_cannot_be_used_are_named(command):
    swapped = "".join(f"2024-01-1{day},10,1600,25\n" for day in range(7))
    result = command(CORRECT, log=FILES["log"], cal=SHEET + swapped)
    assert result.code == 0
    assert "Left out the calibration of 2024-01-10 00:00 UTC. The points look swapped" in result.err
    assert "Left out 2 more" in result.err
    result = command(CORRECT, cal="date,air,zero\n2024-01-01,10,10\n")
    assert (result.code, result.out) == (1, "")
    assert "No calibration can be used" in result.err


def test_files_from_different_years_are_remarked_on(command):
    assert "belong together" in command(CORRECT, log="time,raw\n2000-01-01,810\n", cal=SHEET).err
    assert "to 2106-02-07" in command(CORRECT, log="time,raw\n2024-01-02,810\n2024-01-03,810\n2106-02-07,810\n").err


@pytest.mark.parametrize("zone", ["america/new_york", "UTC-5", "EST"])
def test_a_refusal_names_the_option_that_settles_it(command, zone):
    refused = command(CORRECT, log="time,raw\n01/02/2024 10:00,810\n", cal=SHEET)
    assert (refused.code, refused.out) == (1, "")
    assert "log.csv: Row 2, column “time”" in refused.err
    assert "--date-order" in refused.err
    assert "2024-02-01T15:00:00Z,810" in command(f"{CORRECT} --date-order dmy --timezone {zone} --encoding cp1250").out


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("", 2, "required"),
        ("correct log.csv", 2, "--calibrations"),
        (f"{CORRECT} --model best", 2, "invalid choice"),
        (f"{CORRECT} --timezone Mars/Olympus", 2, "not a time zone"),
        (f"{CORRECT} --encoding hex", 2, "not an encoding"),
        (f"{CORRECT} --temperature 77", 2, "not between -2.5 and 45"),
        (f"{CORRECT} --unit ppb", 2, "neither"),
        (f"{CORRECT} --unit mg/L", 1, "needs --temperature"),
        (f"{CORRECT} --probe-type dfrobot", 1, "--probe-type needs --temperature"),
        (f"{CORRECT} --temperature-coefficient 3", 1, "--temperature-coefficient needs --temperature"),
        (f"{CORRECT} --raw volts", 1, "No column is called “volts”"),
        (f"{CORRECT} --plot picture.doc", 1, ".png"),
        (f"{CORRECT} --plot nowhere/picture.png", 1, "No such file"),
        ("correct - --calibrations -", 1, "not both"),
        (f"{CORRECT} --pressure-unit F", 2, "not a known unit"),
        ("correct gone.csv --calibrations cal.csv", 1, "gone.csv: No such file"),
        ("correct log.csv --calibrations .", 1, "directory"),
    ],
)
def test_a_mistake_gets_a_message_and_no_output(command, line, code, cause):
    result = command(line, **FILES)
    assert (result.code, result.out) == (code, "")
    assert cause in result.err


@pytest.mark.parametrize("line", ["--help", "correct --help", "evaluate --help", "--version"])
def test_help(command, line):
    result = command(line)
    assert result.code == 0
    assert "probe-drift" in result.out


def test_a_huge_file_is_refused_unread(command):
    with Path("log.csv").open("wb") as file:
        file.truncate(MAX_READINGS_BYTES + 1)
    assert "limit of 500 MB" in command(CORRECT, cal=SHEET).err


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_an_interruption_ends_quietly(command, monkeypatch, error, code):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(files, "read_readings", fail)
    assert command(CORRECT, **FILES).code == code


def test_a_closed_pipe_ends_quietly(command):
    command("--version", log="".join(write_series(START + np.arange(50_000), {"raw": np.ones(50_000)})), cal=SHEET)
    with subprocess.Popen([*PROGRAM, *CORRECT.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"time,raw,corrected,std\n"
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 141


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's full device")
def test_a_full_disk_is_an_error(command, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        result = command(CORRECT, **FILES)
    assert result.code == 1
    assert "No space left" in result.err


def test_a_plot_needs_matplotlib(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = command(f"{CORRECT} --plot picture.png", **FILES)
    assert (result.code, result.out) == (1, "")
    assert "pip install matplotlib" in result.err


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_a_plot_is_saved_even_of_one_reading(command, name, start):
    assert command(f"{CORRECT} --plot {name}", log="time,$\\氧$\n2024-01-02,810\n", cal=SHEET).code == 0
    assert Path(name).read_bytes().startswith(start)


def test_a_plot_keeps_a_brief_fall_and_shows_gaps_and_bands(command, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.extend(figure.axes))
    times = START + 60 * np.r_[0:10_000, 20_000:30_000]
    raw = np.where(np.arange(len(times)) == 1234, 200.0, 1400.0)
    result = command(f"{CORRECT} --plot a.png", log="".join(write_series(times, {"raw": raw})), cal=FILES["cal"])
    signal, baseline, sensitivity, corrected = (np.asarray(panel.lines[0].get_ydata()) for panel in drawn)
    assert (np.nanmin(signal), np.isnan(signal).sum()) == (200, 2)
    assert np.nanmin(corrected) == result.column("corrected").min()
    assert (baseline[0], sensitivity[0]) == (pytest.approx(10, abs=2), pytest.approx(16, abs=0.2))
    assert [bool(panel.collections) for panel in drawn] == [False, True, True, True]


HISTORY = "entity_id,state,last_changed\nsensor.raw,810,2024-01-02T09:00Z\nsensor.warmth,{},2024-01-02T09:00Z\n"


def test_a_sensor_s_unit_can_be_named_and_is_missed_aloud(command):
    line, cal = f"{CORRECT} --sensor raw --temperature warmth", SHEET.replace(",25", ",5")
    assert "41 °C is far from the calibrations' 5 °C" in command(line, log=HISTORY.format(41), cal=cal).err
    named = command(f"{line} --temperature-unit °F")
    assert (named.column("corrected")[0], "warning" in named.err) == (pytest.approx(50), False)
    assert command(f"{CORRECT} --sensor raw --temperature 41 --temperature-unit F").column(
        "corrected"
    ) == pytest.approx(50)
    assert "--temperature-unit" in command(line, log=HISTORY.format(68)).err


def test_an_impossible_result_is_left_empty_and_counted(command):
    result = command(CORRECT, log="time,raw\n2024-01-02,810\n2024-01-03,81012\n2024-01-04,-812\n", cal=SHEET)
    np.testing.assert_allclose(result.column("corrected"), [50, np.nan, np.nan])
    assert np.isnan(result.column("std")[1:]).all()
    assert "Left 2 rows empty whose result is impossible" in result.err


@pytest.mark.parametrize(
    ("heading", "cell", "air", "options"),
    [
        ("raw (V)", 0.8, "Air (mV)\n2024-01-01,1600", ""),
        ("raw", 0.8, "Air (mV)\n2024-01-01,1600", "--raw-unit V"),
        ("raw (0.001 %air sat)", 49000, "air\n2024-01-01,98", ""),
        ("raw (0.001 %air sat)", 49000, "air\n2024-01-01,98000", ""),
    ],
)
def test_calibrations_are_brought_to_the_unit_of_the_readings(command, heading, cell, air, options):
    result = command(f"{CORRECT} {options}", log=f"time,{heading}\n2024-01-02,{cell}\n", cal=f"date,{air}\n")
    assert result.column("corrected")[0] == pytest.approx(50)


def test_readings_of_another_kind_than_the_calibrations_are_refused(command):
    result = command(CORRECT, log="time,DO (mg/L)\n2024-01-02,8\n", cal="date,air (%)\n2024-01-01,100\n")
    assert (result.code, result.out, "in %, but the readings in mg/L" in result.err) == (1, "", True)
    assert command(f"{CORRECT} --raw-unit %").column("corrected")[0] == pytest.approx(8)


def test_an_option_without_effect_is_remarked_on(command):
    result = command(f"{CORRECT} --temperature 25 --probe-type dfrobot --corrected salinity", **FILES)
    assert "--corrected salinity has no bearing" in result.err
    assert result.out == command(f"{CORRECT} --temperature 25 --probe-type dfrobot").out


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ({"present_pressure": 5.0}, "pressure"),
        ({"probe_type": "other", "temperature_coefficient": 900.0}, "coefficient"),
    ],
)
def test_a_download_with_an_impossible_setting_is_refused(command, setup, cause):
    cal = write_log(read_log(SHEET.encode(), timezone=UTC).log, {}, Setup("oxygen", **setup)).decode()
    result = command(f"{CORRECT} --temperature 25", log=FILES["log"], cal=cal)
    assert (result.code, result.out) == (1, "")
    assert cause in result.err.partition("error: cal.csv: ")[2]


def test_signals_of_another_size_are_remarked_on(command):
    assert "another size" in command(CORRECT, log="time,raw\n2024-01-02,0.81\n", cal=SHEET).err


def test_a_meter_that_has_corrected_for_salinity_is_not_corrected_twice(command):
    files = {"log": "time,raw\n2024-01-02,6.77\n", "cal": "date,air,zero,temp,salinity\n2024-01-01,8.26,0,25,0\n"}
    line = f"{CORRECT} --probe-type compensated_mg_l --temperature 25 --salinity 35 --unit mg/L"
    assert command(f"{line} --corrected salinity", **files).column("corrected")[0] == pytest.approx(6.77, abs=0.01)
    assert command(line).column("corrected")[0] == pytest.approx(6.77 * 6.77 / 8.26, abs=0.01)


def test_ph_follows_nernst(command):
    files = {"log": "time,pH mV,temp\n2024-01-02,-100,10\n", "cal": "date,pH 4.01,pH 7,temp\n2024-01-01,176.89,0,25\n"}
    result = command(f"{CORRECT} --quantity pH --temperature temp --plot a.png", **files)
    assert result.column("corrected")[0] == pytest.approx(8.780, abs=0.002)
    assert "Add --quantity ph" in command(CORRECT).err
    for option in (
        "--unit mg/L",
        "--salinity 35",
        "--probe-type dfrobot",
        "--temperature 25 --temperature-coefficient 2",
    ):
        assert command(f"{CORRECT} --quantity ph {option}").code == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_small_file_needs_little_memory(command):
    command("--version", **FILES)
    cap = "import resource as r; m = int(open('/proc/self/statm').read().split()[0]) * r.getpagesize() + 300_000_000"
    script = f"from probe_drift.cli import main; {cap}; r.setrlimit(r.RLIMIT_AS, (m, m)); raise SystemExit(main())"
    assert subprocess.run([sys.executable, "-c", script, *CORRECT.split()], capture_output=True).returncode == 0
