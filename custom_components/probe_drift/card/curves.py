"""A probe's drift, as the card plots it. `Curves` in frontend/types.d.ts describes it."""

import math
from collections.abc import Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ..const import DAY, Z_95
from ..engine.probe_model import ProbeModel
from ..engine.quantity import Quantity
from ..engine.records import CalibrationRecord, MaintenanceKind, MaintenanceRecord, ProbeLog

COEFFICIENTS: Final = ("sensitivity", "baseline")
# Any more would squeeze the forecast out of sight.
LOOK_BACK: Final = 365 * DAY
MOST_CALIBRATIONS: Final = 120
MOST_JOBS: Final = 30
PAST_STEPS: Final = 120
FORECAST_STEPS: Final = 24
NOTE_LENGTH: Final = 200
# The least heights of the plots, in % of new and in default tolerances, on which a healthy probe looks flat.
SENSITIVITY_SPAN: Final = 40.0
BASELINE_SPAN: Final = 5.0

type Row = list[float]


def curves(
    log: ProbeLog, model: ProbeModel, quantity: Quantity, plot: str | None, until: float
) -> dict[str, Any] | None:
    """Return one coefficient's calibrations, model and forecast, or None if there is none. Slow for a long log."""
    if (last := model.last_calibration) is None:
        return None
    health = model.health(last)
    # An electrode wears by its offset, and a membrane by its sensitivity.
    plot = plot or ("sensitivity" if health is None or health.offset is None else "baseline")
    maintenance = [job for job in log.maintenance if not job.excluded and job.id not in model.unusable]
    # Values on an earlier scale cannot share an axis with today's.
    rescaled = [job.time for job in maintenance if job.kind is MaintenanceKind.NEW_SCALE and job.time <= last]
    since = max([last - LOOK_BACK, *rescaled])
    usable = [record for record in log.calibrations if record.id in model.calibrations]
    # What a calibration in one point only kept is no measurement.
    measured = [record for record in usable if getattr(model.calibrations[record.id], f"{plot}_measured")]
    shown = _thinned([record for record in measured if record.time >= since], MOST_CALIBRATIONS)
    start = next(record.time for record in usable if record.time >= since)
    marks = _thinned([job for job in maintenance if job.time >= start], MOST_JOBS)
    end = max(until, usable[-1].time, *(job.time for job in marks))

    breaks = np.array([job.time for job in marks])
    times = np.concatenate([np.linspace(start, last, PAST_STEPS), [each.time for each in shown], breaks, breaks - 1])
    past = _rows(model, plot, np.unique(times[(times >= start) & (times <= last)]), hindsight=True)
    segments = [rows for rows in np.split(past, np.searchsorted(past[:, 0], breaks)) if len(rows)]
    # Maintenance ends the forecast.
    horizon = min([end, *(job.time - 1 for job in maintenance if job.time > last)])
    forecast = _rows(model, plot, np.linspace(last, max(horizon, last), FORECAST_STEPS), hindsight=False)
    if plot == "sensitivity":
        factors, least_span = _percent_of_new(model, segments), SENSITIVITY_SPAN
    else:
        factors, least_span = (
            [],
            BASELINE_SPAN * quantity.tolerance * abs(model.calibrations[usable[-1].id].sensitivity),
        )
    return {
        "plot": plot,
        "start": start,
        "end": end,
        "model": [_listed(segment) for segment in segments],
        "forecast": _listed(forecast),
        "calibrations": [_calibration(record, model, plot) for record in shown],
        "total": len(measured),
        "services": [_mark(job) for job in marks],
        "factors": factors,
        "least_span": least_span,
    }


def _percent_of_new(model: ProbeModel, segments: Sequence[NDArray[np.float64]]) -> list[Row]:
    """Return each segment's start, and what turns its sensitivity into % of that membrane's or electrode's when new."""
    ends = np.array([rows[-1, 0] for rows in segments])
    sensitivities = model.drift.coefficients(ends, "online").sensitivity.tolist()
    return [
        [math.floor(rows[0, 0]), _short(health.percent_of_new / sensitivity)]
        for rows, end, sensitivity in zip(segments, ends.tolist(), sensitivities, strict=True)
        if (health := model.health(end))
    ]


def _thinned[T](records: Sequence[T], most: int) -> list[T]:
    """Return at most `most` records: all of the newest, and an even choice of the rest."""
    if len(records) <= most:
        return list(records)
    newest = most // 10
    chosen = np.linspace(0, len(records) - newest - 1, most - newest).astype(int)
    return [*(records[index] for index in chosen), *records[-newest:]]


def _rows(model: ProbeModel, plot: str, times: NDArray[np.float64], *, hindsight: bool) -> NDArray[np.float64]:
    """Return rows of time, value and 95 % margin, without the times at which the model has none."""
    trajectory = model.drift.coefficients(times, "offline" if hindsight else "online")
    table = np.column_stack([times, getattr(trajectory, plot), Z_95 * getattr(trajectory, f"{plot}_std")])
    return np.asarray(table[np.isfinite(table).all(axis=1)])


def _listed(table: NDArray[np.float64]) -> list[Row]:
    return [[round(time), _short(value), _short(margin)] for time, value, margin in table.tolist()]


def _calibration(record: CalibrationRecord, model: ProbeModel, plot: str) -> dict[str, Any]:
    calibration = model.calibrations[record.id]
    value, margin = getattr(calibration, plot), Z_95 * getattr(calibration, f"{plot}_se")
    return _mark(record) | {"value": _short(value), "margin": _short(margin), "excluded": record.excluded}


def _mark(record: CalibrationRecord | MaintenanceRecord) -> dict[str, Any]:
    note = record.note if len(record.note) <= NOTE_LENGTH else f"{record.note[: NOTE_LENGTH - 1]}…"
    return {"time": round(record.time), "kind": str(record.kind), "note": note}


def _short(value: float) -> float:
    return float(f"{value:.6g}")
