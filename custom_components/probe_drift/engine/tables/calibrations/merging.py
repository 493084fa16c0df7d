"""What a file adds to a probe's log, and which earlier records it may be correcting."""

from collections.abc import Container, Iterable
from dataclasses import replace
from hashlib import sha256
from statistics import fmean
from typing import NamedTuple

from ...records import CalibrationRecord, Coefficients, MaintenanceRecord, Point, ProbeLog
from ..values.units import CONDITIONS
from .export import Record

Key = tuple[object, ...]


class Merge(NamedTuple):
    """The records that a probe lacks, and those in use that the file `corrects`, or that only look `alike`."""

    new: ProbeLog
    corrects: tuple[Record, ...]
    alike: tuple[Record, ...]


def merge(existing: ProbeLog, imported: ProbeLog) -> Merge:
    """Compare by what was observed, so that neither a spreadsheet's rounding nor another note makes a record new.

    A record that the file no longer has is corrected by a new one with its id or its time. One with the same signals
    at another time is alike, unless the rest of the file shows that it is the same sheet with a date put right.
    """
    known, offered = _records(existing), _records(imported)
    twins: dict[Key, Record] = {}
    for record in sorted(known, key=lambda record: not record.excluded):
        twins[_key(record)] = twins[_key(record, assumed=False)] = record
    pairs = [(record, twins.get(_key(record))) for record in offered]
    matched = {twin.id for _, twin in pairs if twin}
    others = [record for record in known if not (record.excluded or record.id in matched)]
    rivals = {_slot(record) for record in others}
    # An excluded twin is wanted again if the file goes back on a correction.
    new = [r for r, twin in pairs if not twin or (twin.excluded and not r.excluded and _slot(r) in rivals)]

    ids, slots, signals = ({of(record) for record in new} for of in (lambda record: record.id, _slot, _signals))
    corrects = [twin for record, twin in pairs if twin and record.excluded and not twin.excluded]
    corrects += [record for record in others if record.id in ids or _slot(record) in slots]
    alike = [r for r in others if _signals(r) in signals and r.id not in ids and _slot(r) not in slots]
    # Every cleaning is like every other, so maintenance only moves along with a calibration.
    moved = {round(record.time) for record in alike if isinstance(record, CalibrationRecord)}
    alike = [record for record in alike if round(record.time) in moved]
    if matched or len(moved) > 1:
        corrects, alike = corrects + alike, []
    taken = {record.id for record in known}
    return Merge(as_log(named(record, taken) for record in new), tuple(corrects), tuple(alike))


def new_records(existing: ProbeLog, imported: ProbeLog) -> ProbeLog:
    """Return only the records that a probe lacks."""
    return merge(existing, imported).new


def named(record: Record, taken: Container[str] = ()) -> Record:
    """Return a record with an id that is not taken: its own, or one made from what was observed."""
    while not record.id or record.id in taken:
        record = replace(record, id=sha256(repr((record.id, _key(record))).encode()).hexdigest()[:26])
    return record


def as_log(records: Iterable[Record]) -> ProbeLog:
    """Return records of both kinds as a log."""
    ordered = sorted(records, key=lambda record: record.time)
    return ProbeLog(
        tuple(record for record in ordered if isinstance(record, CalibrationRecord)),
        tuple(record for record in ordered if isinstance(record, MaintenanceRecord)),
    )


def _records(log: ProbeLog) -> list[Record]:
    return [*log.calibrations, *log.maintenance]


def _slot(record: Record) -> Key:
    return type(record).__name__, round(record.time)


def _signals(record: Record) -> Key:
    if isinstance(record, MaintenanceRecord):
        return (record.kind.value,)
    found = [_rounded(str(point.kind), fmean(point.samples)) for point in record.points if point.samples]
    if fitted := record.coefficients:
        found.append(_rounded(fitted.baseline, fitted.sensitivity))
    return tuple(sorted(found))


def _key(record: Record, *, assumed: bool = True) -> Key:
    """Return all that was observed. A download has the conditions that were `assumed`, and a sheet has not."""

    def details(part: Point | Coefficients) -> tuple[str, ...]:
        own = part.conditions
        conditions = [getattr(own, name) if assumed or name not in own.assumed else None for name in CONDITIONS]
        if isinstance(part, Coefficients):
            return _rounded(part.baseline_se, part.sensitivity_se, part.covariance, part.span, *conditions)
        return _rounded(str(part.kind), part.reference, part.reference and str(part.unit), part.accuracy, *conditions)

    parts = () if isinstance(record, MaintenanceRecord) else (*record.points, record.coefficients)
    return _slot(record), _signals(record), *sorted(details(part) for part in parts if part)


def _rounded(*values: float | str | None) -> tuple[str, ...]:
    return tuple(f"{value + 0.0:.7g}" if isinstance(value, float | int) else str(value) for value in values)
