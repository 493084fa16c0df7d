"""Short ways to write a probe's log. Times are in days."""

from probe_drift.oxygen.kinds import PointKind
from probe_drift.oxygen.membrane import PRESETS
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

DAY = 86400.0


def point(kind, signal, temperature=None, pressure=None, salinity=None, **fields):
    samples = signal if isinstance(signal, tuple) else (signal,)
    return Point(kind=kind, samples=samples, conditions=Conditions(temperature, pressure, salinity), **fields)


def air(signal, *conditions, **fields):
    return point(PointKind.AIR, signal, *conditions, **fields)


def zero(signal, *conditions, **fields):
    return point(PointKind.ZERO, signal, *conditions, **fields)


def reference(signal, reading, *conditions, **fields):
    return point(PointKind.REFERENCE, signal, *conditions, reference=reading, **fields)


def record(day, *points, **fields):
    return CalibrationRecord(id=f"{day:g}", time=day * DAY, points=points, **fields)


def fitted(day, baseline, sensitivity, baseline_se=1.0, sensitivity_se=0.02, **fields):
    given = Coefficients(
        baseline=baseline, sensitivity=sensitivity, baseline_se=baseline_se, sensitivity_se=sensitivity_se, **fields
    )
    return record(day, coefficients=given)


def job(day, kind, **fields):
    return MaintenanceRecord(id=f"maintenance {day:g}", time=day * DAY, kind=MaintenanceKind(kind), **fields)


def probe(*records, preset=None, **settings):
    log = ProbeLog(
        tuple(each for each in records if isinstance(each, CalibrationRecord)),
        tuple(each for each in records if isinstance(each, MaintenanceRecord)),
    )
    return fit_probe(log, ProbeSettings(**{"compensation": PRESETS.get(preset), **settings}))


def read(model, day, raw, *conditions):
    return model.read(day * DAY, raw, Conditions(*conditions))
