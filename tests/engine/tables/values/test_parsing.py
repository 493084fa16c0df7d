"""Numbers, skipped rows, faults and limits."""

import io

import numpy as np
import pandas as pd
import pytest

from probe_drift.tables import REASONS, TableError, write_series
from probe_drift.tables.readings import reader

from ..logger_files import FILES
from ..reading import read, refusal, said, utc, with_values


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("8,21", "-0,5", "1,2E+03"), [8.21, -0.5, 1200]),
        (("1.402,5", "1.390"), [1402.5, 1390]),
        (("1,402.5", "1,390"), [1402.5, 1390]),
        (("1 402,5", "1'390", "1\u202f380"), [1402.5, 1390, 1380]),
        (("−3.5", "(2.5)", "4-", "+.5", "１２"), [-3.5, -2.5, -4, 0.5, 12]),
        (("812 mV", "810mV", "808"), [812, 810, 808]),
        (("1.5 µA", "1.4uA"), [1.5, 1.4]),
        (("1,402", "1,390"), [1.402, 1.39]),
        (("0", "0.0"), [0, 0]),
    ],
)
def test_numbers_as_people_write_them(cells, values):
    assert read(with_values(*cells)).values.tolist() == values


@pytest.mark.parametrize(("cells", "separator"), [(("1,402", "1,390"), ","), (("1.002", "998"), ";")])
def test_a_doubtful_mark_is_refused_until_it_is_given(cells, separator):
    text = with_values(*cells, separator=separator)
    assert refusal(read, text).reason == "ambiguous_number"
    assert {read(text, decimal=mark).values[0] for mark in ".,"} in ({1.402, 1402}, {1.002, 1002})


def test_other_numbers_settle_the_mark_but_times_notes_and_the_setting_do_not_unsettle_it():
    assert read("time\traw\ttemp\n2024-06-21\t1,402\t21,5\n").values[0] == 1.402
    assert read("Datum;Zeit;raw\n21.06.2024;12.30;1,402\n").values[0] == 1.402
    assert read('time,raw,note\n2024-06-21,1.402,"1,5"\n').values[0] == 1.402
    assert read("time,raw\n2024-06-21,1.402\n", decimal=",").values[0] == 1.402


@pytest.mark.parametrize(
    "cell", ["", "NAN", "unavailable", "-9999", "-9999.0", "#N/A", "-INF", "---", "-999", "7999", "-300000", "65535"]
)
def test_a_missing_reading_is_skipped_and_counted(cell):
    result = read(with_values("1400.5", cell, "1390"))
    assert result.values.tolist() == [1400.5, 1390]
    assert f"Skipped 1 row with no reading (the first is row 3, column “raw”: “{cell}”)" in said(result)


@pytest.mark.parametrize("cells", [("-1003", "-999", "-990"), ("9999", "9999")])
def test_a_code_among_its_like_is_a_reading(cells):
    assert read(with_values(*cells)).values.tolist() == list(map(float, cells))


def test_rows_are_sorted_and_every_kind_of_fault_is_counted():
    rows = ["2024-06-23,3", "2024-06-21,1", "2024-06-21,1", "2024-06-22,oops", "2024-06-31,9", "2024-06-23,4"]
    result = read("\n".join(["time,raw", *rows, "", "2024-06-24,1,5", "2024-06-25,5", "2024-06"]))
    assert result.values.tolist() == [1, 3, 4, 5]
    for part in (
        "1 row that repeated",
        "1 row whose reading is not",
        "1 row with more cells",
        "1 row with the time of",
    ):
        assert part in said(result)
    assert "with no readable time (the first is row 6" in said(result)


def test_a_last_row_that_was_cut_off_is_skipped():
    text = "time,raw,temp\n" + "".join(f"2024-06-2{day},1400,21\n" for day in range(8)) + "2024-06-29,14"
    assert read(text).values.tolist() == [1400] * 8


@pytest.mark.parametrize(
    ("heading", "cell", "name", "expected"),
    [
        ("Temp °F", "77", "temperature", 25),
        ("Temp", "298.15 K", "temperature", 25),
        ("Abs Pres (psi)", "14.6959", "pressure", 1013.25),
        ("Baro_mmHg", "760", "pressure", 1013.25),
        ("Tank F temp (°C)", "25", "temperature", 25),
        ("Temp (0.001 °C)", "17250", "temperature", 17.25),
        ("Temp [1/10 °F]", "770", "temperature", 25),
        ("Temp x100", "2150", "temperature", 21.5),
        ("Temp (±0.1 °C)", "21", "temperature", 21),
        ("Temp (0.1 °C)", "21.5", "temperature", 21.5),
        ("TempF", "41", "temperature", 5),
        ("baro_k_pa", "99", "pressure", 990),
        ("Temp(oF)", "41", "temperature", 5),
        ("Temp (ｰF)", "41", "temperature", 5),
        ("BPmmHg", "760", "pressure", 1013.25),
        ("Baro (cmH2O)", "1000", "pressure", 980.665),
        ("Sal (%o)", "35", "salinity", 35),
        ("Sal ppt", "1.025", "salinity", 1.025),
        ("Bars", "0.99", "pressure", 990),
        ("Sal psu", "35", "salinity", 35),
    ],
)
def test_conditions_are_converted(heading, cell, name, expected):
    result = read(f"time,raw,{heading}\n2024-06-21,1,{cell}\n", conditions={name: "3"})
    assert result.conditions[name][0] == pytest.approx(expected, abs=0.01)


def test_an_impossible_temperature_is_ignored_but_a_column_of_them_is_refused():
    def temperatures(*cells):
        rows = "".join(f"2024-06-2{day},1,{cell}\n" for day, cell in enumerate(cells))
        return read(f"time,raw,temp\n{rows}", conditions={"temperature": "temp"})

    np.testing.assert_array_equal(temperatures(24, 85, 25).conditions["temperature"], [24, np.nan, 25])
    assert refusal(temperatures, 77, 78).reason == "out_of_range"
    assert refusal(temperatures, "", "").reason == "no_readings"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b" \r\n", "empty"),
        (b"PK\x03\x04" + bytes(50), "workbook"),
        (bytes(range(256)) * 4, "not_text"),
        (b"\xff\xfea\x00\x00\xd8a\x00", "bad_encoding"),
        ("Dear diary\nnothing today\n", "no_table"),
        ("time,raw\n", "no_rows"),
        ("time,raw\n2024-06-21,\n", "no_readings"),
        ("time,raw\n2024-06-21,high\n", "bad_number"),
        ("time,raw\n2024-06-21,8,21\n", "extra_cells"),
        ("time,raw\n2024-06-21,8\n2024-06-22,8,1\n2024-06-23,8,2\n", "extra_cells"),
        ("time,raw\n2024-06-21,1 V\n2024-06-22,900 mV\n", "mixed_units"),
        ('time,raw,note\n2024-06-21,1,"open\n2024-06-22,2,x\n2024-06-23,3,y\n', "unclosed_quote"),
        ('time,raw\n2024-06-21,1\n2024-06-22,"' + "1" * 200_000, "unclosed_quote"),
        ("time,raw,temp\n2024-06-21,1,20\ntime,temp,raw\n2024-06-22,20,1\n", "second_table"),
        ("time,DO %\n2024-06-21,96\ntime,DO µmol/L\n2024-06-22,280\n", "second_table"),
        ("time,DO\n,%\n2024-06-21,96\ntime,DO\n,mg/L\n2024-06-22,8\n", "second_table"),
        ("time,DO\n2024-06-21,96\nDate,Battery\n2024-06-22,3\n", "second_table"),
        ("# units: %\ntime,DO\n2024-06-21,96\n# units: mg/L\n2024-06-22,8\n", "second_table"),
        ("Unit,%\ntime,DO\n2024-06-21,96\nUnit,mg/L\ntime,DO\n2024-06-22,8\n", "second_table"),
        ("time,DO,temp\n2024-06-21,3.7,96.5,18.5\n2024-06-22,3.7,95.5,18.5\n", "extra_cells"),
        ("Date,Time,DO\n2024-06-21,10:12.5,96\n2024-06-21,11:12.5,95\n", "bad_time"),
        ("time,Water (°C)\n2024-06-21,18\n", "no_value_column"),
        ("time,O2 phase,Sat\n2024-06-21,27,96\n", "no_value_column"),
        ("time,DO (mg/L)\n2024-06-21,96 %\n", "mixed_units"),
        ("time,value,unit\n2024-06-21,96,%\n2024-06-22,8,mg/L\n", "mixed_units"),
        ("time,DO,\n2024-06-21,96,%\n2024-06-22,8,mg/L\n", "mixed_units"),
        ("time,unit,DO\n2024-06-21,%,96\n2024-06-22,mg/L,8\n", "mixed_units"),
        ("time,DO (mg/L),unit\n2024-06-21,96,%\n", "mixed_units"),
        ("time,raw,a,b\n2024-06-21,7,85,,\n2024-06-22,7,62,,\n", "extra_cells"),
        ("time,raw,temp,\n2024-06-21,7,85,20,\n2024-06-22,7,62,20,\n", "extra_cells"),
        ("count,raw\n1,1718978700\n", "no_time_column"),
        ("time" + ",a" * 1000 + "\n2024-06-21" + ",1" * 1000 + "\n", "too_many_columns"),
    ],
    ids=lambda value: value if value in REASONS else "",
)
def test_a_faulty_file_is_refused_with_its_cause(data, reason):
    assert refusal(read, data).reason == reason


@pytest.mark.parametrize(
    ("limit", "size", "reason"),
    [("BYTES", 100, "too_large"), ("ROWS", 19, "too_many_rows")],
)
def test_limits(monkeypatch, limit, size, reason):
    monkeypatch.setattr(reader, f"MAX_READINGS_{limit}", size)
    assert refusal(read, with_values(*range(20))).reason == reason


def test_a_message_shows_a_cell_briefly_and_without_control_characters():
    message = str(refusal(read, with_values("\x1b[2J" + "x" * 5000)))
    assert message.isprintable()
    assert len(message) < 200


def test_a_damaged_file_is_read_or_refused_but_never_crashes():
    rng, read_anyway = np.random.default_rng(7), 0
    for column, text in FILES.values():
        for _ in range(12):
            data = bytearray(text.encode())
            for at in rng.integers(len(data), size=rng.integers(1, 5)):
                data[at : at + rng.integers(3)] = bytes(rng.choice(list(b'",;\t\n 09-:.e/\x00\xff'), 1).tolist())
            try:
                result = read(bytes(data), value=column)
            except TableError:
                continue
            read_anyway += 1
            assert np.isfinite([result.times, result.values]).all()
    assert read_anyway > 6 * len(FILES)


def test_a_written_series_comes_back_exactly_through_pandas_and_the_reader():
    times = utc(2024, 1, 1) + 60.25 * np.arange(25_000)
    values = np.random.default_rng(1).normal(0, 1000, len(times))
    text = "".join(write_series(times, {"raw": values, "=gaps": np.where(values > 0, values, np.nan)}))
    frame = pd.read_csv(io.StringIO(text), parse_dates=["time"], float_precision="round_trip")
    assert list(frame) == ["time", "raw", "'=gaps"]
    assert frame["time"][1] == pd.Timestamp("2024-01-01T00:01:00.25Z")
    assert frame["'=gaps"].isna().tolist() == (values <= 0).tolist()
    assert (read(text).times.tolist(), read(text).values.tolist()) == (times.tolist(), values.tolist())


def test_a_series_needs_columns_of_one_length():
    with pytest.raises(ValueError, match="one value for each time"):
        next(write_series([1, 2], {"raw": [1]}))


def test_empty_extra_cells_are_accepted_once_decimal_commas_are_ruled_out():
    assert read("time,raw,temp,note\n2024-06-21,1400,21,,\n", decimal=".").values.tolist() == [1400]


def test_a_row_that_has_lost_a_cell_is_skipped_but_a_column_that_is_often_left_out_is_not_missed():
    rows = [f"2024-06-1{day},9{day},21" for day in range(8)]
    result = read("\n".join(["time,raw,temp", *rows[:4], "2024-06-20,21", *rows[4:], ""]))
    assert (result.values.tolist(), "1 row cut short (row 6" in said(result)) == (list(range(90, 98)), True)
    assert len(read("\n".join(["time,raw,temp", *rows[:4], *(row[:-3] for row in rows[4:]), ""])).values) == 8


def test_a_restart_may_repeat_its_unit():
    start = "# Units: mg/L\ntime,DO\n"
    assert read(f"{start}2024-06-21,8\n# Unit off at 20 % battery\n{start}2024-06-22,7\n").values.tolist() == [8, 7]


@pytest.mark.parametrize(("heading", "cell"), [("Salinity", "1.025"), ("Sal (%)", "3.5"), ("Cond (mS/cm)", "40")])
def test_a_salinity_in_another_measure_is_refused(heading, cell):
    text = f"time,raw,{heading}\n2024-06-21,1,{cell}\n"
    assert refusal(read, text, conditions={"salinity": "3"}).reason == "wrong_unit"
