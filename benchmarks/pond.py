"""A simulated year of one probe in a pond at 1500 m, with physics written apart from the engine's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from probe_drift.oxygen.kinds import PointKind
from probe_drift.probe_model import Estimates, ProbeSettings
from probe_drift.quantities import fit_probe
from probe_drift.records import CalibrationRecord, Conditions, MaintenanceKind, MaintenanceRecord, Point, ProbeLog

Array = NDArray[np.float64]

HOUR = 3600.0
HOURS = 365 * 24
MONTH = 730
MEAN_PRESSURE = 845.6
# In millivolts, of about 1200 in air. The zero's wander is that of a year.
_ZERO = 12.0
_ZERO_WANDER = 6.0
_NOISE = 3.0
_REPEATABILITY = 0.01


@dataclass(frozen=True, slots=True)
class Year:
    """Hourly readings, the owner's log, and the truth in mg/L."""

    times: Array
    raw: Array
    temperature: Array
    pressure: Array | None
    log: ProbeLog
    truth: Array


def simulate(
    seed: int,
    coefficient: float,
    *,
    loss_per_day: float = 0.001,
    barometer: bool = True,
    refilled: bool = False,
    air_before_maintenance: bool = True,
) -> Year:
    """Return a year from a random season on, with a calibration each month: zero and air once, then air only.

    `coefficient` is the permeability's rise per °C at 25 °C. If `refilled`, the probe is refilled each month just
    before its calibration, which restores its gain to within 5 %.
    """
    rng = np.random.default_rng(seed)
    hours = np.arange(HOURS)
    daylight = np.sin(2 * np.pi * (hours - 9) / 24)
    temperature = 17 + 9.5 * np.sin(2 * np.pi * (hours / HOURS + rng.random())) + 1.5 * daylight
    pressure = MEAN_PRESSURE + np.interp(hours, np.linspace(0, HOURS, 90), rng.normal(0, 7, 90))
    saturation = 0.85 + 0.3 * daylight + np.interp(hours, np.linspace(0, HOURS, 50), rng.normal(0, 0.1, 50))

    # Arrhenius's law, which the engine's exponential only approximates.
    permeability = np.exp(coefficient * 298.15**2 * (1 / 298.15 - 1 / (temperature + 273.15)))
    vapour = 1.33322 * 10 ** (8.07131 - 1730.63 / (233.426 + temperature))
    dry_air = pressure - vapour
    log_gain = np.cumsum(rng.normal(-loss_per_day / 24, 0.0015 / np.sqrt(24), HOURS))
    gain_before = np.exp(log_gain)
    if refilled:
        month = hours // MONTH
        log_gain += rng.normal(0, 0.025, 12)[month] - log_gain[month * MONTH]
        gain_before = np.exp(np.roll(log_gain, 1))
    in_air = 1.53 * permeability * dry_air
    zero = _ZERO + np.cumsum(rng.normal(0, _ZERO_WANDER / np.sqrt(HOURS), HOURS))
    thermometer = temperature + rng.normal(0, 0.2) + rng.normal(0, 0.1, HOURS)

    def point(kind: PointKind, hour: int, signal: float) -> Point:
        samples = np.round(zero[hour] + signal * (1 + rng.normal(0, _REPEATABILITY)) + rng.normal(0, _NOISE, 30))
        conditions = Conditions(float(thermometer[hour]), float(pressure[hour]) if barometer else None)
        return Point(kind=kind, samples=tuple(samples.tolist()), conditions=conditions, resolution=1.0)

    calibrations, maintenance = [], []
    for hour in range(0, HOURS, MONTH):
        if refilled and hour:
            if air_before_maintenance:
                before = point(PointKind.AIR, hour, gain_before[hour] * in_air[hour])
                calibrations.append(CalibrationRecord(id=f"before {hour}", time=hour * HOUR - 900, points=(before,)))
            maintenance.append(
                MaintenanceRecord(id=f"refill {hour}", time=hour * HOUR - 600, kind=MaintenanceKind.NEW_ELECTROLYTE)
            )
        points = [point(PointKind.AIR, hour, np.exp(log_gain[hour]) * in_air[hour])]
        if not hour:
            points.append(point(PointKind.ZERO, hour, 0.0))
        calibrations.append(CalibrationRecord(id=str(hour), time=hour * HOUR, points=tuple(points)))

    return Year(
        times=hours * HOUR,
        raw=np.round(zero + np.exp(log_gain) * in_air * saturation + rng.normal(0, _NOISE, HOURS)),
        temperature=thermometer,
        pressure=pressure if barometer else None,
        log=ProbeLog(tuple(calibrations), tuple(maintenance)),
        truth=saturation * dry_air / (1013.25 - vapour) * _garcia_gordon(temperature),
    )


def live(year: Year, settings: ProbeSettings) -> Estimates:
    """Return what the owner saw: each month read by a model fitted to nothing later than its first hour."""
    months = []
    for start in range(0, HOURS, MONTH):
        now, month = year.times[start], slice(start, start + MONTH)
        known = ProbeLog(
            tuple(record for record in year.log.calibrations if record.time <= now),
            tuple(job for job in year.log.maintenance if job.time <= now),
        )
        pressure = None if year.pressure is None else year.pressure[month]
        months.append(
            fit_probe(known, settings).read_many(year.times[month], year.raw[month], year.temperature[month], pressure)
        )
    return Estimates(*np.concatenate(months, axis=1))


def excellent(year: Year, concentration: Array) -> float:
    """Return the share of readings within 0.3 mg/L or 5 %, whichever is greater: the USGS rating "excellent"."""
    return float(np.mean(np.abs(concentration - year.truth) <= np.maximum(0.3, 0.05 * year.truth)))


def _garcia_gordon(temperature: Array) -> Array:
    scaled = np.log((298.15 - temperature) / (273.15 + temperature))
    millilitres = np.exp(np.polyval([3.88767, -0.256847, 4.94457, 4.05010, 3.22014, 2.00907], scaled))
    return np.asarray(1.42905 * millilitres)
