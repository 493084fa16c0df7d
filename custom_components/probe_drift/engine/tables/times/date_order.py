"""Calendar dates from their fields, and whether the day or the month comes first."""

import re
from typing import cast, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import notice
from ..text.table import Column, DateOrder, Table
from .zones import DAY

_YEARS = (1950, 2150)
_ORDER_IN_HEADING = re.compile(r"(?<![a-z])(?:([dmy])\1*[-/. ]?)(?:([dm])\2*[-/. ]?)([dy])\3*(?![a-z])")
_ROWS_FOR_RHYTHM = 12
_LONGEST_RHYTHM = 6 * 3600.0


def midnights(
    year: NDArray[np.floating], month: NDArray[np.floating], day: NDArray[np.floating]
) -> NDArray[np.float64]:
    """Return the start of each day in seconds since 1970, or NaN where there is no such day."""
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = ((months + n).astype("M8[M]").astype("M8[D]").astype(np.int64) for n in (0, 1))
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY, np.nan)


def read_days(
    table: Table, column: Column, fields: NDArray[np.void], clock: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return each row's midnight. The order of a date such as 01/02/24 is settled once for the whole column."""
    days = midnights(full_year(fields["year"], fields["short_year"]), fields["month"], fields["day"])
    undecided = np.flatnonzero(~np.isnan(fields["first"]))
    if len(undecided):
        dates = fields[undecided]
        first, middle, last, short = dates["first"], dates["middle"], dates["year"], dates["short_year"]
        readings: dict[DateOrder, NDArray[np.float64]] = {
            "dmy": midnights(full_year(last, short), middle, first),
            "mdy": midnights(full_year(last, short), first, middle),
            "ymd": midnights(np.where(short, full_year(first, short), np.nan), middle, last),
        }
        if stated := table.dialect.date_order or _order_in_heading(column):
            order = _checked_order(table, column[undecided], readings, clock[undecided], stated)
        else:
            order = _infer_order(table, column[undecided], readings, clock[undecided], dates["dotted"].all())
        days[undecided] = readings[order]
    return days


def full_year(year: NDArray[np.floating], short: NDArray[np.bool_]) -> NDArray[np.floating]:
    """Return years with their century."""
    return np.where(short, year + np.where(year < 69, 2000, 1900), year)


def _order_in_heading(column: Column) -> DateOrder | None:
    match = _ORDER_IN_HEADING.search(f"{column.heading} {column.unit}".lower())
    order = "".join(match.groups()) if match else ""
    return cast("DateOrder", order) if order in get_args(DateOrder) else None


def _checked_order(
    table: Table,
    column: Column,
    readings: dict[DateOrder, NDArray[np.float64]],
    clock: NDArray[np.float64],
    stated: DateOrder,
) -> DateOrder:
    """Return the stated order unless the dates disprove it: a spreadsheet rewrites them but not their heading."""
    if stated == "ymd":
        return stated
    other: DateOrder = "dmy" if stated == "mdy" else "mdy"
    fits, other_fits = ~np.isnan(readings[stated]), ~np.isnan(readings[other])
    against, in_favour = other_fits & ~fits, fits & ~other_fits
    if against.any() and (in_favour.any() or against.sum() == 1):
        # Skipping only these rows would leave their neighbours, such as 03/04, to be read wrongly.
        raise column.error("bad_time", np.argmax(against))
    steady = [order for order in (stated, other) if _runs_through_midnight(readings[order] + clock)]
    if not against.any() and (in_favour.any() or steady != [other]):
        return stated
    table.notices.append(notice("order_proven", order=other))
    return other


def _infer_order(
    table: Table,
    column: Column,
    readings: dict[DateOrder, NDArray[np.float64]],
    clock: NDArray[np.float64],
    dotted: np.bool_,
) -> DateOrder:
    valid = {order: ~np.isnan(days) for order, days in readings.items()}
    anyhow = valid["dmy"] | valid["mdy"] | valid["ymd"]
    orders = [order for order in readings if valid[order][anyhow].all()]
    if "ymd" in orders and len(orders) > 1 and not _year_may_lead(readings, orders, anyhow):
        orders.remove("ymd")
    if not orders:
        day_first = int(np.argmax(valid["dmy"] & ~valid["mdy"]))
        month_first = int(np.argmax(valid["mdy"] & ~valid["dmy"]))
        if valid["dmy"][month_first] or valid["mdy"][day_first]:
            return max(readings, key=lambda order: valid[order].sum())
        raise column.error(
            "mixed_dates", day_first, other_row=column.rows[month_first], other_value=column.cells[month_first]
        )
    differing = np.any([anyhow & (readings[order] != readings[orders[0]]) for order in orders], axis=0)
    if not differing.any():
        return orders[0]

    example = int(np.argmax(differing))
    steady = [order for order in orders if _runs_through_midnight((readings[order] + clock)[anyhow])]
    if len(steady) == 1:
        order, why = steady[0], "order_steady"
    elif dotted and "ymd" not in orders:
        order, why = "dmy", "order_dotted"
    else:
        raise column.error("ambiguous_year" if "ymd" in orders else "ambiguous_date", example)
    table.notices.append(notice(why, "date-order", value=column.cells[example], order=order))
    return order


def _year_may_lead(
    readings: dict[DateOrder, NDArray[np.float64]], orders: list[DateOrder], rows: NDArray[np.bool_]
) -> bool:
    """Return whether 24/03/01 should be suspected of starting with its year, which few people write."""
    if not rows.any():
        return False
    spans = {order: np.ptp(readings[order][rows]) for order in orders}
    # On a single day there is no span to go by, so it is the year that shows: 2001 is unlikely beside 2024.
    if spans["ymd"] == 0:
        return bool(readings["ymd"][rows][0] > readings[orders[0]][rows][0] + 8 * 365 * DAY)
    return bool(spans["ymd"] < min(span for order, span in spans.items() if order != "ymd"))


def _runs_through_midnight(times: NDArray[np.float64]) -> bool:
    """Return whether a logger's steady rhythm carries on across most changes of date."""
    times = np.unique(times[np.isfinite(times)])
    steps, new_day = np.diff(times), np.diff(times // DAY) > 0
    if len(times) < _ROWS_FOR_RHYTHM or not new_day.any() or np.median(steps) > _LONGEST_RHYTHM:
        return False
    return bool(np.mean(steps[new_day] <= 2 * np.median(steps)) > 0.5)
