"""A probe's log, out and in again."""

import csv
import io
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from probe_drift.oxygen.kinds import OxygenUnit, PointKind
from probe_drift.probe_model import ProbeSettings
from probe_drift.quantities import fit_probe
from probe_drift.records import (
    CalibrationRecord,
    Coefficients,
    Conditions,
    MaintenanceKind,
    MaintenanceRecord,
    Point,
    ProbeLog,
)
from probe_drift.tables import MAX_LOG_BYTES, Dialect, Setup, fits_in_export, merge, read_log, read_log_as, write_log

from ..reading import refusal

PIECES = [*"=+-@'\";,|\t\r\n \0\x01\x1a\ufeff\u2028é水🐟", "\r\n", "1,5", "007", "TRUE", "NAN", "time,kind", '="x"']
PIECES += ["\n2024-06-21;1;2", "\n2024-06-21" + ",1" * 30, "=SUM(A1)"]


def back(data, **settings):
    return read_log(data, timezone=ZoneInfo("Asia/Tokyo"), **settings).log


def random_log(rng):
    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    def number():
        return pick([1.234, 998.0, 1002.0, float(rng.lognormal(0, 20)), float(rng.uniform(0, 2000))])

    def maybe():
        return pick([None, number(), -number()])

    def point():
        kind = pick(PointKind)
        own = {"reference": number(), "unit": pick(OxygenUnit)} if kind is PointKind.REFERENCE else {}
        return Point(
            kind=kind,
            samples=tuple(pick([-1, 1]) * number() for _ in range(rng.integers(1, 5))),
            conditions=replace(
                pick([Conditions(maybe(), maybe(), maybe()), Conditions(number(), guessed=True)]),
                assumed=frozenset(name for name in ("temperature", "pressure", "salinity") if rng.integers(2)),
            ),
            response_time=maybe(),
            accuracy=maybe(),
            resolution=maybe(),
            settled=pick([True, False]),
            **own,
        )

    calibrations, maintenance = [], []
    for index, time in enumerate(np.sort(rng.uniform(4e7, 2e9, rng.integers(1, 8))).tolist()):
        note = "".join(pick(PIECES) for _ in range(rng.integers(pick([1, 4, 60]))))
        shared = {"id": f"01J{index:023}", "time": time, "note": note, "excluded": pick([True, False])}
        if (kind := rng.integers(3)) == 0:
            maintenance.append(MaintenanceRecord(kind=pick(MaintenanceKind), **shared))
        elif kind == 1:
            names = ("baseline", "sensitivity", "baseline_se", "sensitivity_se", "covariance", "span")
            fitted = Coefficients(**{name: number() for name in names}, conditions=Conditions(maybe()))
            calibrations.append(CalibrationRecord(coefficients=fitted, **shared))
        else:
            points = tuple(point() for _ in range(rng.integers(1, 4))) * pick([1, 2])
            calibrations.append(CalibrationRecord(points=points, **shared))
    return ProbeLog(tuple(calibrations), tuple(maintenance))


def plain_log(count=3, samples=3, note="=1+1"):
    def points(day):
        air, zero = (np.linspace(level, level + 1, samples).tolist() for level in (1600 - day / 32, 10))
        return Point(kind=PointKind.AIR, samples=tuple(air)), Point(kind=PointKind.ZERO, samples=tuple(zero))

    return ProbeLog(
        tuple(CalibrationRecord(id=f"c{n}", time=1e8 + n * 86400.5, points=points(n), note=note) for n in range(count))
    )


def rows_of(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def saved(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


@pytest.mark.parametrize("seed", range(4))
def test_any_log_comes_back_the_same_and_adds_nothing_twice(seed):
    for rng in np.random.default_rng(seed).spawn(40):
        log = random_log(rng)
        data = write_log(log, {})
        assert back(data, decimal=",", day_first=True) == log
        assert merge(log, back(data)).new == ProbeLog()
        for cell in (cell for delimiter in ",;" for row in rows_of(data, delimiter) for cell in row):
            assert not cell.startswith(("=", "+", "@"))


def test_the_model_comes_back_the_same_and_people_see_its_coefficients():
    model = fit_probe(log := plain_log(), ProbeSettings())
    data = write_log(log, model.calibrations)
    assert fit_probe(back(data), ProbeSettings()).calibrations == model.calibrations
    row = dict(zip(*rows_of(data)[:2], strict=True))
    assert (row["note"], float(row["fitted_sensitivity"])) == ("'=1+1", pytest.approx(15.9))


def test_a_full_log_comes_back():
    log = plain_log(20_000)
    assert back(write_log(log, {})) == log


def test_a_log_fits_until_its_export_could_be_too_large():
    def repeated(count, **size):
        return ProbeLog(plain_log(1, **size).calibrations * count)

    assert fits_in_export(repeated(20_000, samples=60, note="x" * 1000))
    assert not fits_in_export(repeated(20_000, samples=1000))
    longest = -1.2345678901234567e-100
    point = Point(
        kind=PointKind.REFERENCE,
        samples=(longest,),
        conditions=Conditions(*[longest] * 3),
        **dict.fromkeys(("reference", "accuracy", "resolution"), longest),
    )
    record = CalibrationRecord(id="0" * 26, time=1e8 + 1 / 3, points=(point,), note='"水' * 5)
    size = len(write_log(ProbeLog((record,) * 2), {})) - len(write_log(ProbeLog((record,)), {}))
    assert not fits_in_export(ProbeLog((record,) * (MAX_LOG_BYTES // size)))


def test_an_export_survives_a_spreadsheet_sorting_and_pasting_it():
    log = plain_log()
    header, *rows = rows_of(write_log(log, {}))
    rows = [[cell.removeprefix("'") for cell in row] for row in rows[::-1] * 2]
    assert back(saved([header, *rows], ";")) == log


def test_the_same_calibration_under_another_id_is_not_new():
    log = plain_log()
    assert merge(log, ProbeLog((replace(log.calibrations[0], id="other"),))).new == ProbeLog()


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [
        ("kind", "vacuum", "bad_choice"),
        ("kind", "reference", "missing_value"),
        ("samples", "[]", "missing_value"),
        ("samples", "[1 x]", "bad_number"),
        ("time", "2024-06-21T00:00:00Z", "conflicting_rows"),
        ("point", "1", "conflicting_rows"),
    ],
)
def test_a_spoiled_export_is_refused(column, cell, reason):
    rows = rows_of(write_log(plain_log(), {}))
    rows[2][rows[0].index(column)] = cell
    error = refusal(back, saved(rows))
    assert (error.reason, error.placeholders["row"]) == (reason, "3")


def test_an_export_that_ends_inside_a_note_is_refused():
    data = write_log(plain_log(note="one, two"), {})
    assert refusal(back, data[: data.rindex(b"two")]).reason == "unclosed_quote"


def test_a_download_of_the_first_release_comes_back_whole():
    log = back((Path(__file__).parents[3] / "fixtures/format-1/download.csv").read_bytes())
    assert [record.id for record in log.calibrations] == ["imported", "reference", "botched", "full"]
    assert [(job.kind, job.excluded) for job in log.maintenance] == [("new_scale", True), ("new_electrolyte", False)]
    fitted, reference, botched, full = log.calibrations
    assert (fitted.coefficients.sensitivity, fitted.coefficients.covariance) == (14.85, -0.001)
    assert (reference.points[0].reference, reference.points[0].unit) == (6.61, "mg/L")
    assert (botched.note, botched.excluded, botched.points[0].settled) == ("=a drop on the membrane, ø", True, False)
    assert full.points[0] == Point(kind="air", samples=(1499, 1500, 1501), conditions=Conditions(25), resolution=1)


def test_an_export_has_no_dust():
    conditions = Conditions((70.34 - 32) / 1.8, 845.56, 35.0, assumed=frozenset({"pressure", "salinity"}))
    points = (Point(kind="air", samples=(1.003 * 1000,), conditions=conditions), Point(kind="zero", samples=(13.0,)))
    log = ProbeLog((CalibrationRecord(id="a", time=1e9, points=points),))
    data = write_log(log, fit_probe(log, ProbeSettings()).calibrations)
    assert max(len(cell) for row in rows_of(data)[1:] for cell in row[1:] if " " not in cell) < 10
    assert back(data).calibrations[0].points[0] == Point(
        kind="air", samples=(1003,), conditions=replace(conditions, temperature=21.3)
    )
    assert merge(log, back(data)).new == ProbeLog()


def test_an_export_says_what_its_probe_was_even_when_sorted():
    setup = Setup("oxygen", "mV", "compensated", "pressure", -1.5, None, 845.56, 35.0)
    header, *rows = rows_of(write_log(plain_log(), {}, setup))
    assert read_log_as(saved([header, *rows[::-1]]), Dialect()).setup == setup


@pytest.mark.parametrize(
    ("setup", "point"),
    [
        (Setup("ph"), None),
        (None, Point(kind="buffer", samples=(2.5,), reference=6.86, unit="pH")),
        (None, Point(kind="reference", samples=(2.3,), reference=8.1, unit="pH")),
    ],
)
def test_an_export_of_ph_is_only_for_a_ph_probe(setup, point):
    fitted = Coefficients(baseline=2.5, sensitivity=-0.17, baseline_se=0.01, sensitivity_se=0.01)
    log = ProbeLog(
        (CalibrationRecord(id="a", time=1e9, **{"points": (point,)} if point else {"coefficients": fitted}),)
    )
    data = write_log(log, {}, setup)
    assert read_log_as(data, Dialect(), "ph").log == log
    assert refusal(back, data).placeholders == {"found": "ph", "wanted": "oxygen"}
    assert refusal(read_log_as, write_log(plain_log(), {}), Dialect(), "ph").reason == "other_quantity"
