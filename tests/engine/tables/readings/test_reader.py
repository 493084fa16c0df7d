"""Files as loggers and their software write them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.shared_data import shared_file

from ..logger_files import FILES, TIMES, VALUES
from ..reading import read, refusal, said, utc


@pytest.mark.parametrize("name", FILES)
def test_a_logger_s_file_gives_its_readings(name):
    column, text = FILES[name]
    for ending, encoding in (("\n", "utf-8"), ("\r\n", "utf-16")):
        readings = read(text.replace("\n", ending).encode(encoding), value=column)
        assert readings.times.tolist() == TIMES
        assert readings.values.tolist() == VALUES


@pytest.mark.parametrize(
    ("name", "column", "how", "when"),
    [
        ("campbell-toa5.csv", "dosat_5", {"skiprows": [0, 2, 3], "na_values": "NAN"}, lambda f: f["TIMESTAMP"]),
        ("hobo-u26.csv", "DO conc", {"skiprows": 1}, lambda f: f.iloc[:, 0] + " -04:00"),
        ("home-assistant-history.csv", "state", {"na_values": "unavailable"}, lambda f: f["last_changed"]),
        ("minidot.txt", "DO", {"skiprows": 2, "skipinitialspace": True}, lambda f: f.iloc[:, 0] * 10**9),
        (
            "ysi-exo.csv",
            "ODO % sat",
            {"skiprows": 9, "encoding": "utf-16"},
            lambda f: f.iloc[:, 0] + " " + f.iloc[:, 1],
        ),
    ],
)
def test_real_files_agree_with_pandas_told_their_layout(name, column, how, when):
    path = shared_file(f"data/exports/{name}")
    frame = pd.read_csv(path, float_precision="round_trip", **how)
    values = frame[next(heading for heading in frame if heading.startswith(column))].to_numpy(float)
    times = pd.to_datetime(when(frame), utc=True).map(pd.Timestamp.timestamp).to_numpy()
    readings = read(path.read_bytes(), value=column)
    assert readings.values.tolist() == values[~np.isnan(values)].tolist()
    np.testing.assert_allclose(readings.times, times[~np.isnan(values)], rtol=0, atol=1e-6)


ROWS = [
    ("Zeit", "Sauerstoff µA", "Temperatur °C"),
    ("21.06.2024 14:00", "8.21", "21.5"),
    ("21.06.2024 14:10", "8", "22"),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_way_of_saving_gives_the_same(encoding):
    for separator, ending, cell in product(",;\t|", ("\n", "\r\n", "\r", "\r\r\n"), ("{}", '"{}"', " {} ")):
        text = "".join(separator.join(map(cell.format, row)) + ending for row in ROWS)
        readings = read(text.encode(encoding), conditions={"temperature": "TEMP"})
        assert readings.heading == "Sauerstoff µA"
        assert (readings.times.tolist(), readings.values.tolist()) == (TIMES[:2], [8.21, 8])
        assert readings.conditions["temperature"].tolist() == [21.5, 22]


@pytest.mark.parametrize(
    ("heading", "encoding"),
    [("Кислород", "cp1251"), ("溶存酸素のデータ", "cp932"), ("용존산소", "cp949"), ("Oxygène dissous", "cp1252")],
)
def test_a_code_page_is_recognised_and_named(heading, encoding):
    readings = read(f"time,{heading}\n2024-06-21T14:00Z,8\n".encode(encoding))
    assert readings.heading == heading
    assert encoding in said(readings)


def test_a_code_page_can_be_given():
    assert read("time,Kyslík ř\n2024-06-21,8\n".encode("cp1250"), encoding="cp1250").heading == "Kyslík ř"


def test_a_stray_byte_does_not_spoil_utf_8():
    assert read("time,Süß µ,note\n2024-06-21,8,".encode() + b"\xb0\n").heading == "Süß µ"


HISTORY = """entity_id,state,last_changed
sensor.tank_raw,1400,2024-06-21T14:00:00.000Z
sensor.tank_raw,unavailable,2024-06-21T14:05:00.000Z
sensor.tank_raw,1390,2024-06-21T14:10:00.000Z
sensor.tank_raw,1380,2024-06-21T14:20:00.000Z
sensor.warmth,24.5,2024-06-21T14:02:00.000Z
sensor.warmth,25,2024-06-21T14:20:00.000Z
"""


def test_a_history_of_several_sensors_needs_one_named():
    assert refusal(read, HISTORY).placeholders["names"] == "“sensor.tank_raw”, “sensor.warmth”"
    assert refusal(read, HISTORY, sensor="sensor.").reason == "unknown_series"
    assert refusal(read, "time,raw\n2024-06-21,1\n", sensor="tank").reason == "unknown_column"


@pytest.mark.parametrize("choice", [{"sensor": "tank"}, {"value": "sensor.tank_raw"}])
def test_another_sensor_s_state_lasts_until_its_next_change(choice):
    readings = read(HISTORY, conditions={"temperature": "warmth"}, **choice)
    assert readings.values.tolist() == [1400, 1390, 1380]
    np.testing.assert_array_equal(readings.conditions["temperature"], [np.nan, 24.5, 25])


def test_a_column_is_named_by_its_heading_its_start_or_its_number():
    text = "Date,Time,DO,DO sat,Depth\n2024-06-21,14:00,8,91,2\n"
    assert [read(text, value=name).values[0] for name in ("do", "DO_S", "dep", "4")] == [8, 91, 2, 91]
    assert read(text, time="time", value="do").times[0] == utc(2024, 6, 21, 14)
    assert refusal(read, text, value="D").reason == "ambiguous_column"
    assert refusal(read, text).placeholders["columns"] == "“DO”, “DO sat”"
    assert "“Depth”" in str(refusal(read, text, value="oxygen"))


def test_between_spaces_a_short_row_is_skipped_and_misfitting_headings_are_not_used():
    readings = read("time do temp\n2024-06-21T14:00 8 21\n2024-06-21T14:10 21\n2024-06-21T14:20 7 21\n")
    assert readings.values.tolist() == [8, 7]
    assert "Skipped 1 row cut short (row 3" in said(readings)
    assert refusal(read, "time water temp do\n2024-06-21T14:00 21 8\n", value="temp").reason == "unknown_column"


def test_a_column_that_never_moves_is_not_chosen_beside_one_that_does():
    text = "time,Signal,O2 cal\n2024-06-21,93.4,100\n2024-06-22,92.8,100\n"
    assert refusal(read, text).placeholders["columns"] == "“Signal”, “O2 cal”"
    assert read(text, value="O2").values.tolist() == [100, 100]
    assert read("time,DO,temp\n2024-06-21,8,20\n2024-06-22,8,21\n").values.tolist() == [8, 8]


def test_the_column_is_chosen_for_the_quantity():
    text = "time,DO,pH,temp\n2024-06-21,6.5,8.1,20\n"
    assert [read(text, quantity=name).values[0] for name in ("oxygen", "ph")] == [6.5, 8.1]
    assert refusal(read, "time,DO\n2024-06-21,6.5\n", quantity="ph").reason == "no_value_column"


@pytest.mark.parametrize("headings", ["DO charge,DO", "turbidity raw,DO", "Air (hPa),Tank C", "DO_Std,DO_Avg"])
def test_a_column_of_something_else_is_passed_over(headings):
    assert read(f"time,{headings}\n2024-06-21,50,96\n").values.tolist() == [96]
