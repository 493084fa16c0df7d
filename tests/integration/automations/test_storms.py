"""Storms and real ponds. Each has a Home Assistant and a clock of its own, and so a process of its own."""

import subprocess
import sys
from pathlib import Path

from tests.shared_data import shared_file

ROOT = Path(__file__).parents[3]
INVERTED_ALARM = """
from benchmarks.alarm import storm
from custom_components.probe_drift.probes.alarm_state import AlarmState

def observe(state, now, seen, rule):
    state.low = (seen.value or 0) > rule.level

AlarmState.observe = observe
raise SystemExit(storm.main())
"""


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


def totals(benchmark, *arguments):
    """Return the last row of a benchmark's first table, if it has found nothing wrong."""
    result = python("-m", f"benchmarks.alarm.{benchmark}", *arguments)
    assert result.returncode == 0, result.stdout + result.stderr
    lines = result.stdout.partition("\n\n")[0].splitlines()
    return dict(zip(*([cell.strip() for cell in lines[index].split("|")] for index in (0, -1)), strict=True))


def test_storms_bring_no_false_comfort_and_no_false_alarm():
    counts = totals("storm", 1, 3, "--days", 2)
    assert counts["violations"] == "0"
    assert min(int(counts[key]) for key in ("checks at low oxygen", "checks in calm")) > 50


def test_a_storm_finds_out_an_alarm_that_is_wired_the_wrong_way_round():
    result = python("-c", INVERTED_ALARM, 3, 3, "--days", 1)
    assert result.returncode == 1
    assert "a false alarm" in result.stdout
    assert "no alarm, the aerator is off, the owner was not told" in result.stdout


def test_a_real_pond_s_low_hours_are_all_alarmed(tmp_path):
    heading, *rows = shared_file("data/fish-ponds.csv").read_text().splitlines()
    # Five days that have low nights, afternoons far over saturation, gaps and a false zero.
    days = [row for row in rows if "319c1ff7,2026-01-06" <= row < "319c1ff7,2026-01-11"]
    (path := tmp_path / "pond.csv").write_text("\n".join([heading, *days]))
    counts = totals("ponds", path)
    assert int(counts["low nights"]) >= 5
    assert (counts["with a reading withheld"], counts["not alarmed in 30 s"]) == ("0", "0")
