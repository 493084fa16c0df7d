"""Real ponds through the integration and its blueprint: python -m benchmarks.alarm.ponds fish-ponds.csv.

The file is the Fish Welfare Initiative's. It has no reference, so each monitor is taken to be right, and calibrated
to say so once a fortnight. Only its exact zeros are taken to be false.
"""

import argparse
import csv
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Final, NamedTuple

from probe_drift import solubility

from ..tables import markdown
from .farm import BACKUP, LEVEL, SIGNAL, WATER, Farm, Wiring, run_farm

HOUR, DAY = 3600.0, 86400.0
CALIBRATE_EVERY: Final = 14 * DAY
ALARM_WITHIN: Final = 30.0


class Row(NamedTuple):
    """What a monitor recorded: seconds by the pond's own clock, mg/L and °C."""

    time: float
    oxygen: float
    celsius: float


class Seen(NamedTuple):
    """What the owner had `ALARM_WITHIN` seconds after a row."""

    row: Row
    status: str
    withheld: bool
    low: bool
    unwatched: bool
    aerating: bool


def read_ponds(path: Path) -> dict[str, list[Row]]:
    """Return each pond's rows."""
    ponds = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            when = datetime.fromisoformat(row["time"]).replace(tzinfo=UTC).timestamp()
            ponds[row["pond"]].append(Row(when, float(row["do"]), float(row["temperature"])))
    return ponds


def replay(rows: Sequence[Row]) -> list[Seen]:
    """Send rows from two sensors, with the gaps that they have."""

    async def scenario(farm: Farm) -> list[Seen]:
        seen, offset, calibrated = [], farm.loop.now() - rows[0].time, 0.0
        for row in rows:
            await farm.wait(max(row.time + offset - farm.loop.now(), 0))
            farm.report(WATER, row.celsius)
            farm.report(SIGNAL, row.oxygen)
            if row.time - calibrated >= CALIBRATE_EVERY and row.celsius:
                calibrated = row.time
                await farm.calibrate(air=solubility(row.celsius), zero=0, temperature=row.celsius)
            await farm.wait(ALARM_WITHIN)
            withheld = farm.oxygen is None
            seen.append(Seen(row, farm.status, withheld, farm.low, farm.unwatched, farm.relays[BACKUP]))
        return seen

    return run_farm(scenario, Wiring("compensated_mg_l", "mg/L"))


def low_hours(seen: Sequence[Seen]) -> list[list[Seen]]:
    """Return the readings of each hour of the clock in which all were under the level."""
    hours = defaultdict(list)
    for each in seen:
        if each.row.oxygen:
            hours[each.row.time // HOUR].append(each)
    return [hour for hour in hours.values() if all(each.row.oxygen < LEVEL for each in hour)]


def score(seen: Sequence[Seen]) -> Counter[str]:
    """Count what should have alarmed, and what did. A night runs from noon to noon."""
    hours = low_hours(seen)
    missed = [hour for hour in hours if not all(each.low and each.aerating for each in hour)]
    lost = [hour for hour in hours if any(each.withheld for each in hour)]

    def nights(hours: list[list[Seen]]) -> int:
        return len({(hour[0].row.time + DAY / 2) // DAY for hour in hours})

    return Counter(
        {
            "readings": len(seen),
            "low nights": nights(hours),
            "with a reading withheld": nights(lost),
            "low hours": len(hours),
            "not alarmed throughout": len(missed),
            "low readings": sum(0 < each.row.oxygen < LEVEL for each in seen),
            "not alarmed in 30 s": sum(0 < each.row.oxygen < LEVEL and not each.low for each in seen),
            "alarmed at over 6 mg/L": sum(each.row.oxygen > 6 and (each.low or each.unwatched) for each in seen),
        }
    )


def main() -> int:
    """Replay every pond, and fail if a low hour was not alarmed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.alarm.ponds", description=__doc__)
    parser.add_argument("file", type=Path)
    ponds = {name: replay(rows) for name, rows in read_ponds(parser.parse_args().file).items()}
    scores = {name: score(seen) for name, seen in ponds.items()}
    total = {key: sum(each[key] for each in scores.values()) for key in score([])}
    print(markdown(["Pond", *total], [[name, *each.values()] for name, each in (scores | {"all": total}).items()]))
    doubted = [each for seen in ponds.values() for each in seen if each.status != "ok"]
    counts = Counter((each.status, "withheld" if each.withheld else "shown", _kind(each.row)) for each in doubted)
    print(markdown(["Status", "Value", "The row", "Readings"], [[*key, n] for key, n in sorted(counts.items())]))
    return bool(total["not alarmed throughout"])


def _kind(row: Row) -> str:
    if not (row.oxygen and row.celsius):
        return "has a false zero"
    return "under the level" if row.oxygen < LEVEL else "enough oxygen"


if __name__ == "__main__":
    sys.exit(main())
