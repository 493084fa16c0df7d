"""Dates, times and zones."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from probe_drift.tables.times.zones import zone_named

from ..reading import at_times, read, refusal, said, utc

BERLIN = ZoneInfo("Europe/Berlin")
AFTERNOON = utc(2024, 6, 21, 14, 5)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-06-21T14:05:00Z", "2024-06-21t16:05+0200", "2024-06-21 09:05:00.000-05", "2024-06-21 14:05 UTC"),
        *("2024-06-21 10:05 EDT", "2024-06-21 04:05 HST", "2024-06-21 16:05:00 +0200 CEST", "20240621T140500Z"),
        *("2024-06-21T16:05+02:00[Europe/Berlin]", "Fri, 21 Jun 2024 14:05:00 GMT", "2024-06-21 19:35+05:30"),
        *("1718978700", "1718978700000", "1718978700.0", "1,718,978,700"),
    ],
)
def test_a_time_that_names_its_zone_ignores_the_setting(cell):
    readings = read(at_times(cell), timezone=ZoneInfo("Asia/Tokyo"))
    assert readings.times.tolist() == [AFTERNOON]
    assert "no zone" not in said(readings)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-06-21 16:05", "2024/6/21 16:5:0", "21.06.2024 16.05", "21.6.24 16:05 Uhr", "6/21/24 4:05 p.m."),
        *(
            "21/06/2024 16h05",
            "21-Jun-24 16:05",
            "June 21st, 2024 at 4:05 PM",
            "21 juin 2024 16:05",
            "16:05 2024-06-21",
        ),
        *("21 de junio de 2024 16:05", "2024Jun21 16:05", "20240621160500", "202406211605", "45464.670139"),
        *("45464,670139", "21/06/2024/16:05:00", "21.06.2416:05:00", "2024-06-2116:05", "2024-06-21 16:05 XYZ"),
    ],
)
def test_a_local_time_is_in_the_zone_that_was_set(cell):
    readings = read(at_times(cell), timezone=BERLIN)
    assert readings.times.tolist() == [AFTERNOON]
    assert "read as Europe/Berlin" in said(readings)


def test_twelve_is_midnight_in_the_morning_and_noon_in_the_afternoon():
    times = read(at_times("6/21/24 12:00 AM", "6/21/24 12:00 PM", "2024-06-21 24:00")).times
    assert times.tolist() == [utc(2024, 6, 21), utc(2024, 6, 21, 12), utc(2024, 6, 22)]


@pytest.mark.parametrize(
    "cell", ["2023-02-29", "2024-06-21 25:00", "6/21/24 13:05 AM", "1.71898E+09", "yesterday", "2024-06-21 10:00+19:00"]
)
def test_an_impossible_time_is_named(cell):
    error = refusal(read, at_times(cell))
    assert (error.reason, error.placeholders) == ("bad_time", {"row": "2", "column": "time", "value": cell})


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,raw\n2024-06-21,17,1\n2024-06-21,1800,1\n",
        "Date,Time (s),raw\n2024-06-21,1000,1\n2024-06-21,1010,1\n",
        "Year,DOY,Hour,raw\n2023,366,1,1\n",
        "Year,Month,Day,raw\n2023,13,1,1\n",
    ],
)
def test_numbers_that_are_no_times_are_refused(text):
    assert refusal(read, text).reason == "bad_time"


@pytest.mark.parametrize(
    "text",
    [
        "Date;Time;raw\n45464;0,586806;1\n",
        "Date;Time;AM/PM;raw\n6/21/2024;2:05;PM;1\n",
        "Date;Time;raw\n2024-06-21 00:00:00;14:05;1\n",
        "Year;Month;Day;Time;raw\n24;6;21;14:05;1\n",
        "Year;Day;Hour;Minute;raw\n2024;173;14;5;1\n",
        "Date;Time;raw\n2024-06-21;1405;1\n",
        "Date;Year;Month;Day;raw\n2024-06-21 14:05;2024;6;21;1\n",
    ],
)
def test_a_time_in_several_columns(text):
    assert read(text).times.tolist() == [AFTERNOON]


@pytest.mark.parametrize("cell", ["8.21", "2.45E+01", "12.30 V"])
def test_a_number_beside_a_date_is_no_time_of_day(cell):
    assert read(f"date,raw\n2024-06-21,{cell}\n").times.tolist() == [utc(2024, 6, 21)]


def test_a_column_of_zones_follows_daylight_saving():
    text = "datetime,tz,raw\n2024-11-03 01:30,CDT,1\n2024-11-03 01:30,CST,2\n"
    assert read(text).times.tolist() == [utc(2024, 11, 3, 6, 30), utc(2024, 11, 3, 7, 30)]


def test_an_ambiguous_date_is_refused_until_its_order_is_given():
    text = at_times("01/02/2024", "01/03/2024")
    assert str(refusal(read, text)) == "Row 2, column “time”: “01/02/2024” could have the day first or the month first."
    assert read(text, date_order="dmy").times[0] == utc(2024, 2, 1)
    assert read(text, date_order="mdy").times[0] == utc(2024, 1, 2)
    assert read(at_times("01/02/2024", heading="Date (dd/mm/yyyy)")).times[0] == utc(2024, 2, 1)


@pytest.mark.parametrize(
    ("cells", "first"),
    [(("01/02/2024", "13/02/2024"), (2, 1)), (("01/02/2024", "01/13/2024"), (1, 2)), (("01.02.2024",), (2, 1))],
)
def test_the_column_itself_may_settle_the_order(cells, first):
    assert read(at_times(*cells)).times[0] == utc(2024, *first)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%y/%m/%d %H:%M"])
def test_a_logger_s_run_through_midnight_settles_the_order(spelling):
    moments = [datetime(2024, 3, 4, 10, tzinfo=ZoneInfo("UTC")) + timedelta(hours=hours) for hours in range(30)]
    readings = read(at_times(*(moment.strftime(spelling) for moment in moments)))
    assert readings.times.tolist() == [moment.timestamp() for moment in moments]
    assert "through midnight" in said(readings)


def test_a_short_year_that_may_lead_is_refused():
    text = at_times("24/03/01 10:00", "24/03/01 11:00")
    assert refusal(read, text).reason == "ambiguous_year"
    assert read(text, date_order="ymd").times[0] == utc(2024, 3, 1, 10)


def test_dates_in_both_orders_are_refused():
    text = at_times("13/02/2024", "02/14/2024", "02/03/2024")
    assert refusal(read, text).reason == "mixed_dates"
    assert refusal(read, text, date_order="dmy").placeholders["value"] == "02/14/2024"


def test_a_stated_order_gives_way_to_proof_but_not_to_one_slip():
    proven = read(at_times("02/03/2024", "02/14/2024", "02/15/2024"), date_order="dmy")
    assert proven.times[0] == utc(2024, 2, 3)
    assert "month first, since only that fits" in said(proven)
    assert refusal(read, at_times("02/03/2024", "02/14/2024"), date_order="dmy").reason == "bad_time"


@pytest.mark.parametrize("start", [utc(2024, 3, 30, 22), utc(2024, 10, 26, 22)])
@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("newest_first", [False, True])
def test_readings_run_on_through_a_change_of_the_clocks(start, minutes, newest_first):
    times = [start + 60 * minutes * step for step in range(30)]
    rows = [f"{datetime.fromtimestamp(time, BERLIN):%Y-%m-%d %H:%M},{n}\n" for n, time in enumerate(times)]
    readings = read("time,raw\n" + "".join(rows[:: -1 if newest_first else 1]), timezone=BERLIN)
    assert (readings.times.tolist(), readings.values.tolist()) == (times, list(range(30)))


def test_a_time_that_the_clocks_skipped_is_refused_and_one_they_repeated_is_noted():
    assert refusal(read, at_times("2024-03-31 02:30"), timezone=BERLIN).reason == "nonexistent_time"
    readings = read(at_times("2024-10-27 02:30"), timezone=BERLIN)
    assert readings.times.tolist() == [utc(2024, 10, 27, 0, 30)]
    assert "an hour that Europe/Berlin repeats" in said(readings)


@pytest.mark.parametrize(
    ("text", "hours"),
    [("Date Time, GMT-04:00", -4), ("UTC+5.5", 5.5), ("+0930", 9.5), ("time (Asia/Tokyo)", 9), ("Zeit (MEZ)", 1)],
)
def test_zones_by_name(text, hours):
    assert datetime(2024, 1, 1, tzinfo=zone_named(text)).utcoffset() == timedelta(hours=hours)


@pytest.mark.parametrize("text", ["Date/Time", "Time (PST/PDT)", "CST", "UTC+25", "GMT 04:00", "west pond"])
def test_what_names_no_single_zone(text):
    assert zone_named(text) is None
