"""Which column holds the times."""

import pytest

from ..reading import read, refusal, utc

NINE = utc(2026, 4, 21, 9)


@pytest.mark.parametrize(
    "other",
    [
        ("3859606800", "3859606860"),
        ("946684810", "946684870"),
        ("830077200", "830077260"),
        ("2000-01-01T00:00:10Z", "2000-01-01T00:01:10Z"),
        ("2026-04-01T00:00:00Z", "2026-04-01T00:00:00Z"),
    ],
    ids=["from 1904", "never set", "from 2000", "never set, spelled", "constant"],
)
def test_a_real_date_wins_over_a_doubtful_one(other):
    real = ("2026-04-21 09:00", "2026-04-21 09:01")
    for headings, first, second in (("timestamp,date", other, real), ("date,timestamp", real, other)):
        text = f"{headings},raw\n{first[0]},{second[0]},1\n{first[1]},{second[1]},2\n"
        assert read(text).times.tolist() == [NINE, NINE + 60]


def test_a_real_timestamp_wins_over_a_clock_that_was_never_set():
    text = f"date,unix,raw\n1970-01-01 00:00:05,{NINE:.0f},1\n1970-01-01 00:01:05,{NINE + 60:.0f},2\n"
    assert read(text).times.tolist() == [NINE, NINE + 60]


@pytest.mark.parametrize(
    "times",
    [("3859606800", "3859606801", "3859606802"), ("946684810", "946684820", "946684830"), ("2026-04-21 09:00",) * 3],
)
def test_times_that_are_absurd_or_stand_still_are_asked_about(times):
    text = "time,raw\n" + "".join(f"{time},{n}\n" for n, time in enumerate(times))
    assert refusal(read, text).reason == "doubtful_times"
    assert len(read(text, time="time").times) == 3


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Time (s)", ("0", "1")),
        ("Time (s)", ("40000", "40010")),
        ("millis", ("12", "1012")),
        ("Time", ("9:00:01", "9:00:02")),
    ],
)
def test_a_file_without_dates_is_told_so(heading, cells):
    error = refusal(read, f"{heading},DO\n{cells[0]},8.2\n{cells[1]},8.1\n")
    assert (error.reason, error.placeholders["column"]) == ("no_dates", heading)


def test_the_time_of_a_reading_wins_over_that_of_its_transfer():
    rows = "2026-04-22T10:00:00Z,2026-04-21 09:00,1\n2026-04-22T10:00:01Z,2026-04-21 09:01,2\n"
    assert read(f"Received time,Sampled,raw\n{rows}").times.tolist() == [NINE, NINE + 60]
    assert read("received_at,raw\n2026-04-21 09:00,1\n").times.tolist() == [NINE]
