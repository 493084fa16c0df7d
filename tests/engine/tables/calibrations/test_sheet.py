"""Calibration sheets that people keep by hand."""

from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from probe_drift.oxygen.kinds import PointKind
from probe_drift.records import Coefficients, Conditions, MaintenanceKind, ProbeLog
from probe_drift.tables import Dialect, new_records, read_log, read_log_as

from ..reading import refusal, said, utc

FITTED = "time,baseline,sensitivity,baseline_se,sensitivity_se"


def sheet(text, timezone=UTC, **settings):
    return read_log(text.encode(), timezone=timezone, **settings)


def signals(record):
    return {point.kind.value: point.samples[0] for point in record.points}


@pytest.mark.parametrize(
    "text",
    [
        "date,air,zero,temperature\n2024-06-21,1612.5,10,25\n",
        "My probe\n\nDATE ; Air reading (mV) ; Zero reading (mV) ; Water temp (°F)\n21/06/2024;1.612,5;10;77\n",
        "Datum\tLuft\tNullpunkt\tTemperatur\n21.06.2024\t1612,5\t10\t25\n\t\t\t\nSumme\t1612,5\t10\t\n",
        "When,100% sat,0% sat,°C,Air pump on?\nJune 21 2024,1612.5 mV,10 mV,25,yes\n",
        "Date,Reading,Offset,Air temp,Drift %,Next due\n2024-06-21,1612.5,10,25,1.2,2024-07-21\n",
        "Date,Time,Air,Air (previous),Zero,Temp\n,,mV,mV,mV,C\n2024-06-21,,1612.5,1650,10,25\n",
    ],
)
def test_a_sheet_gives_its_points_however_it_is_headed(text):
    (record,) = sheet(text).log.calibrations
    assert (record.time, signals(record)) == (utc(2024, 6, 21), {"air": 1612.5, "zero": 10})
    assert record.points[0].conditions == Conditions(25)


def test_coefficients_with_their_errors():
    imported = sheet("Date,Intercept,Slope,SE intercept,Slope std err,Span\n2024-06-21,-1.5,16.02,0.5,0.02,90\n")
    assert imported.log.calibrations[0].coefficients == Coefficients(
        baseline=-1.5, sensitivity=16.02, baseline_se=0.5, sensitivity_se=0.02, span=90
    )
    assert imported.columns["sensitivity_se"] == "Slope std err"


DIARY = """Date,Air,Zero,Zero temp,Event,Ignore,Notes
2024-06-28,1590,,,,x,=bubbles
2024-06-21,1600,10,18,Changed the membrane,,"fresh, at last"
Holiday
2024-06-25,,,,water change,,
2024-06-21,1600,10,18,,,
"""


def test_services_notes_and_rows_that_hold_nothing_new():
    imported = sheet(DIARY)
    first, second = imported.log.calibrations
    assert (first.note, first.excluded, second.note, second.excluded) == ("fresh, at last", False, "=bubbles", True)
    assert [(point.kind, point.conditions.temperature) for point in first.points][1] == (PointKind.ZERO, 18)
    assert signals(second) == {"air": 1590}
    assert [job.kind for job in imported.log.maintenance] == [MaintenanceKind.NEW_MEMBRANE]
    assert imported.skipped == 3
    assert "Not taken as maintenance: “water change”." in said(imported)
    assert "Skipped 2 rows with no calibration (row 4" in said(imported)


def test_importing_again_adds_only_what_is_new():
    known = sheet(DIARY).log
    assert new_records(known, sheet(DIARY.replace("bubbles", "reworded")).log) == ProbeLog()
    (added,) = new_records(known, sheet(DIARY + "2024-07-05,1570,,,,,\n").log).calibrations
    assert signals(added) == {"air": 1570}


def test_the_settings_place_a_date():
    text, zone = "date,air\n01/02/2024,1600\n", ZoneInfo("Europe/Berlin")
    assert refusal(sheet, text).reason == "ambiguous_date"
    assert sheet(text, zone, day_first=True).log.calibrations[0].time == utc(2024, 1, 31, 23)
    assert sheet(text, zone, day_first=False).log.calibrations[0].time == utc(2024, 1, 1, 23)


@pytest.mark.parametrize(
    ("text", "reason", "where"),
    [
        ("date,air\n2024-06-21,1600\n2024-06-22,16OO\n", "bad_number", ("3", "air")),
        ("date,air\n2024-06-21,1600\n2024-06-31,1600\n", "bad_time", ("3", "date")),
        ("date,air,event\n2024-06-21,1600,\n2024-06-31,,cleaned\n", "bad_time", ("3", "date")),
        ("date,air\n2024-06-21,1600\n,1600\n", "missing_value", ("3", "date")),
        ("date,air,zero\n2024-06-21,,10\n", "missing_value", ("2", "air")),
        ("date,air,temp\n2024-06-21,1600,77\n", "out_of_range", ("2", "temp")),
        ("date,air (V),zero (mV)\n2024-06-21,1.6,10\n", "mixed_units", ("2", "zero (mV)")),
        ("date,air (mV),zero (V)\n2024-06-21,1600,0.01\n", "mixed_units", ("2", "zero (V)")),
        ("date,air,salinity\n2024-06-21,1600,1.026\n", "wrong_unit", (None, "salinity")),
        ("date,air (Pa)\n2024-06-21,99000\n", "missing_columns", (None, None)),
        ("date,air (V)\n2024-06-21,1600 mV\n", "mixed_units", ("2", "air (V)")),
        ("date,air,salinity mS/cm\n2024-06-21,1600,48\n", "wrong_unit", (None, "salinity mS/cm")),
        ("date,pH 7 mV\n2024-06-21,1600\n", "other_quantity", (None, None)),
        ("date,air,excluded\n2024-06-21,1600,perhaps\n", "bad_choice", ("2", "excluded")),
        ("date,air\n2024-06-21,1600\n2024-06-22,1,6\n", "extra_cells", ("3", None)),
        ("date,air,temp\n" + "2024-06-21,1600,25\n" * 7 + "2024-06-22,16", "missing_value", ("9", "temp")),
        (f"{FITTED}\n2024-06-21,0,0,1,1\n", "bad_value", ("2", "sensitivity")),
        (f"{FITTED}\n2024-06-21,0,16,-1,1\n", "bad_value", ("2", "baseline_se")),
        (f"{FITTED},covariance\n2024-06-21,0,16,1,1,1e200\n", "bad_value", ("2", "covariance")),
        ("date,air,probe\n2024-06-21,1600,A\n2024-06-21,900,B\n", "several_series", (None, "probe")),
        ("date,air 1,air 2\n2024-06-21,1600,900\n", "ambiguous_column", (None, None)),
        ("time,baseline,sensitivity\n2024-06-21,0,16\n", "missing_columns", (None, None)),
        ("time,raw,reference\n2024-06-21,800,50\n", "missing_columns", (None, None)),
        ("date,air\n2024-06-21,\n", "no_calibrations", (None, None)),
    ],
)
def test_one_fault_refuses_the_whole_sheet(text, reason, where):
    error = refusal(sheet, text)
    assert (error.reason, (error.placeholders.get("row"), error.placeholders.get("column"))) == (reason, where)


def test_a_logger_s_long_file_is_not_taken_for_calibrations():
    assert refusal(sheet, "time,raw\n" + "2024-06-21,1\n" * 60_000).reason == "too_many_rows"


def test_a_spreadsheet_s_empty_rows_do_not_count_towards_the_limit():
    assert len(sheet("date,air\n2024-06-21,1600\n" + ",\n" * 60_000).log.calibrations) == 1


@pytest.mark.parametrize(
    ("heading", "cell", "unit"),
    [
        ("Air (mV)", "1612", "mV"),
        ("air_V", "1.6", "V"),
        ("air", "4.2 µA", "µA"),
        ("100 %", "1612", None),
        ("CAL1_V", "1612", None),
        ("air_V,zero_V", "1612,10", None),
        ("air_m_v,zero_m_v", "1612,10", "mV"),
    ],
)
def test_a_sheet_names_the_unit_of_its_signals(heading, cell, unit):
    assert sheet(f"date,{heading}\n2024-06-21,{cell}\n").setup.signal_unit == unit


@pytest.mark.parametrize(
    "text",
    [
        "date,pH 4,pH 7,pH 10,temp\n2024-06-21,177,2,,18\n",
        "Datum;Puffer 4,01 (mV);Puffer 7,00 (mV);Temperatur;Slope %\n21.06.2024;177;2;18;99\n",
        "date,4.01,7.01,temp pH 4,temp pH 7,pH 7 lot\n2024-06-21,177,2,18,18,1234\n",
        "date,Low (pH4_mV),Mid (pH7_mV),°C\n2024-06-21,177,2,18\n",
        "date,Buffer 1,Reading 1,Buffer 2,Reading 2,temp\n2024-06-21,4,177,7,2,18\n",
        "time,buffer,mV,temp\n2024-06-21 10:04,pH 7,2,18\n2024-06-21 10:00,4.01,177,18\n",
    ],
)
def test_a_ph_sheet_gives_its_buffers_however_it_is_laid_out(text):
    (record,) = read_log_as(text.encode(), Dialect(), "ph").log.calibrations
    found = [(p.kind, p.reference, p.unit, p.samples, p.conditions.temperature) for p in record.points]
    assert found == [("buffer", 4.01, "pH", (177,), 18), ("buffer", 7.0, "pH", (2,), 18)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("date,air,zero\n2024-06-21,1600,10\n", "other_quantity"),
        ("date,reading\n2024-06-21,1600\n", "missing_buffers"),
        ("date,pH 7 before,pH 7 after\n2024-06-21,7.1,7\n", "ambiguous_column"),
        ("date,buffer,reading\n2024-06-21,,7\n", "missing_value"),
    ],
)
def test_a_sheet_that_cannot_calibrate_a_ph_probe(text, reason):
    assert refusal(read_log_as, text.encode(), Dialect(), "ph").reason == reason
