"""Files that list several sensors below each other."""

import pytest

from ..reading import read, refusal


def long(rows, heading="what"):
    return f"time,{heading},value\n" + "".join(f"2024-06-21T10:{m:02}Z,{name},{v}\n" for m, name, v in rows)


def series(name, level, minutes):
    return [(minute, name, level + minute / 10) for minute in minutes]


OXYGEN = series("left", 80, range(0, 40, 10))


@pytest.mark.parametrize(
    "rows",
    [
        OXYGEN + series("right", 81, range(1, 40, 10)),
        (OXYGEN + series("right", 81, range(1, 40, 10)))[::-1],
        sorted(OXYGEN + series("right", 81, range(0, 40, 10))),
        sorted(OXYGEN + series("right", 17, range(1, 40, 3))),
        [*OXYGEN, (5, "right", 81)],
    ],
    ids=["blocks", "newest first", "at the same times", "taking turns", "one row"],
)
def test_sensors_are_told_by_the_shape_of_their_rows(rows):
    assert refusal(read, long(rows)).reason == "several_series"
    assert read(long(rows), sensor="left").values.tolist() == [80, 81, 82, 83]
    assert read(long(rows), value="left", conditions={}).values.tolist() == [80, 81, 82, 83]
    assert len(read(long(rows), sensor="all").values) == len(rows)


def test_sensors_are_told_apart_with_decimal_commas():
    rows = (f"21.06.2024 14:0{n};{name};{level + n},5\n" for name, level in (("O2", 95), ("T", 18)) for n in range(3))
    text = "Zeit;Größe;Wert\n" + "".join(rows)
    assert refusal(read, text).reason == "several_series"
    assert read(text, sensor="O2").values.tolist() == [95.5, 96.5, 97.5]


def test_sensors_may_be_numbered():
    text = long(sorted(series(1, 80, range(4)) + series(2, 81, range(4))), "tank")
    assert refusal(read, text).placeholders["column"] == "tank"
    assert read(text, sensor="2").values[0] == 81


@pytest.mark.parametrize(
    "rows",
    [
        [(minute, "on" if minute % 3 else "off", 80 + minute) for minute in range(30)],
        [(minute, "ok", 80 + minute / 10) if minute % 5 else (minute, "error", 0) for minute in range(30)],
        [*series("ok", 80, range(10)), *series("low", 30, range(9, 20))],
    ],
    ids=["a pump", "errors", "a crash, with one time twice"],
)
def test_a_status_is_no_second_sensor(rows):
    assert len(read(long(rows)).values) == len(rows)


def test_two_columns_may_name_a_sensor_together():
    names = [f"{tank},{what}" for tank in ("a", "b") for what in ("do", "temp")]
    text = long([row for n, name in enumerate(names) for row in series(name, 10 * n, range(3))], "tank,parameter")
    assert refusal(read, text, sensor="do").placeholders["column"] == "tank"
    assert read(text, sensor="do,b").values[0] == 20


def test_a_mistyped_heading_is_not_taken_for_a_sensor():
    text = long(series("water", 20, range(3)), "medium")
    assert refusal(read, text, conditions={"temperature": "water"}).reason == "unknown_column"


def test_each_sensor_has_the_unit_beside_it():
    text = "time,parameter,value,unit\n2024-06-21,DO,8,mg/L\n2024-06-21,Temp,77,deg F\n"
    readings = read(text, sensor="DO", conditions={"temperature": "Temp"})
    assert (readings.unit, readings.conditions["temperature"].tolist()) == ("mg/L", [25])


def test_sensors_may_go_by_their_depth():
    text = long(sorted(series(0.5, 80, range(0, 8, 2)) + series(2.5, 20, range(1, 8, 2))), "depth")
    assert refusal(read, text).placeholders["column"] == "depth"
    assert read(text, sensor="2.5").values.tolist() == [20.1, 20.3, 20.5, 20.7]
