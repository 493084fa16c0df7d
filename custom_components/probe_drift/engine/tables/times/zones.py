"""Time zones as files name them, and wall-clock times across daylight-saving changes."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

DAY = 86400.0

# Hours east of Greenwich. CST, IST, AST and others that mean several things are left out.
ABBREVIATIONS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2,
    "eet": 2, "eest": 3, "msk": 3, "sast": 2, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "awst": 8, "acst": 9.5,
    "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10, "akst": -9, "akdt": -8,
    "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cdt": -5, "est": -5, "edt": -4,
}  # fmt: skip
_ALSO_WORDS = {"wet", "west", "est", "z"}
_OFFSET = re.compile(r"(?:(?:utc|gmt) ?|^|[ (\[](?=.\d\d:?\d\d\b))([-+−]) ?(\d\d?)(?::?(\d\d)|(\.\d+))?(?!\d)", re.I)
_PLACE = re.compile(r"\b(?:[A-Z][a-z]+|US)(?:/[A-Z][\w+-]+){1,2}")


class Placed(NamedTuple):
    """POSIX seconds, with the rows that a clock change made impossible or left to a guess."""

    times: NDArray[np.float64]
    nonexistent: NDArray[np.bool_]
    guessed: NDArray[np.bool_]


def zone_named(text: str) -> tzinfo | None:
    """Return the zone in a text such as "Date Time, GMT-04:00", "time (Europe/Oslo)" or "Date-Time (PDT)"."""
    if place := _PLACE.search(text):
        try:
            return ZoneInfo(place[0])
        except (ZoneInfoNotFoundError, OSError):
            pass
    if offset := _OFFSET.search(text):
        length = timedelta(hours=int(offset[2]) + float(offset[4] or 0), minutes=int(offset[3] or 0))
        return timezone(length if offset[1] == "+" else -length) if length <= timedelta(hours=14) else None
    names = [name for name in re.findall(r"[^\W\d_]+", text) if name.isupper() or name.lower() not in _ALSO_WORDS]
    hours = {ABBREVIATIONS[name.lower()] for name in names if name.lower() in ABBREVIATIONS}
    # "PST/PDT" and "CST/CDT" name a zone that changes, and do not say by whose rules. "GMT 4" has lost its sign.
    if len(hours) != 1 or re.search(r"[A-Z]{2}T/[A-Z]{2,3}T|(?i:utc|gmt)[ ._]*0?[1-9]", text):
        return None
    return timezone(timedelta(hours=hours.pop()))


def place(wall: NDArray[np.float64], zone: tzinfo) -> Placed:
    """Return when a zone's clocks showed `wall`, given in seconds since 1970 and in the file's order."""
    days, day_of_row = np.unique(wall // DAY, return_inverse=True)
    early = np.array([_offset(day * DAY, zone, 0) for day in days])[day_of_row]
    late = np.array([_offset((day + 1) * DAY, zone, 1) for day in days])[day_of_row]
    for row in np.flatnonzero(early != late):
        early[row], late[row] = _offset(wall[row], zone, 0), _offset(wall[row], zone, 1)

    offsets, guessed = early.copy(), np.zeros(len(wall), bool)
    repeated = np.flatnonzero(early > late)
    if np.sign(np.diff(wall)).sum() < 0:
        repeated = repeated[::-1]
    for day in np.unique(day_of_row[repeated]):
        rows = repeated[day_of_row[repeated] == day]
        second, sure = _second_pass(wall[rows])
        offsets[rows[second]] = late[rows[second]]
        guessed[rows] = not sure
    return Placed(wall - offsets, early < late, guessed)


def _second_pass(wall: NDArray[np.float64]) -> tuple[NDArray[np.bool_], bool]:
    """Return which rows of a repeated hour came after the clocks went back, and whether their order shows it."""
    steps_back = np.flatnonzero(np.diff(wall) < 0)
    if len(steps_back) == 1:
        return np.arange(len(wall)) > steps_back[0], True
    second = np.ones(len(wall), bool)
    second[np.unique(wall, return_index=True)[1]] = False
    return second, len(wall) == 2 and bool(second[1])


def _offset(wall: float, zone: tzinfo, fold: int) -> float:
    moment = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=wall)).replace(tzinfo=zone, fold=fold)
    return (moment.utcoffset() or timedelta()).total_seconds()
