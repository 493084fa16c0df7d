"""What a file of calibrations would do to a probe. All of this belongs off the event loop."""

import math
from collections.abc import Collection
from dataclasses import replace

from homeassistant.exceptions import HomeAssistantError

from ..engine.probe_model import ProbeModel
from ..engine.records import CalibrationRecord, Coefficients, Point, ProbeLog
from ..engine.tables import Dialect, ImportedLog, Merge, TableError, merge, read_log_as, rescaled
from ..engine.tables.errors import notice
from ..engine.tables.values.units import signal_factor
from ..helpers import explain, local_time, refusal
from ..probes.probe import Probe
from ..probes.recording import check_not_future, review
from ..storage.logbook import Change, adding, marking
from ..storage.stand_ins import StandIns
from .import_texts import table_refusal
from .past import newest_first


def read_for(probe: Probe, data: bytes, dialect: Dialect) -> ImportedLog:
    """Return a file's records, in the unit of the probe's signal."""
    try:
        imported = read_log_as(data, dialect, probe.quantity.name)
    except TableError as err:
        raise table_refusal(probe.hass, err) from err
    unit, wanted = imported.setup.signal_unit, probe.config.unit
    if (factor := signal_factor(unit, wanted)) is None:
        raise refusal("import_unit", unit=str(unit), wanted=str(wanted))
    said = () if factor == 1 else (notice("converted", unit=unit, wanted=wanted),)
    return replace(imported, log=rescaled(imported.log, factor), notices=imported.notices + said)


def importing(probe: Probe, imported: ProbeLog, replaced: Collection[str]) -> Change:
    """Return the change that adds the records that a log lacks, and excludes those that they replace."""

    def change(log: ProbeLog) -> ProbeLog:
        new = merge(log, imported).new
        calibrations = (_as_recorded(record, probe.logbook.stand_ins) for record in new.calibrations)
        return adding(*calibrations, *new.maintenance)(marking(dict.fromkeys(replaced, True))(log))

    return change


def try_out(probe: Probe, imported: ImportedLog) -> tuple[Merge, ProbeModel]:
    """Return what the file would change and the model that it would give, unless a record cannot be used."""
    log = probe.logbook.log
    found = merge(log, imported.log)
    new, replaced = found.new, {record.id for record in found.corrects}
    for record in newest_first(new)[:1]:
        check_not_future(record.time)
    _, model = probe.logbook.tried(importing(probe, imported.log, replaced))
    # An export is taken whole, with any record that its probe could not use either.
    typed = () if imported.exported else new.calibrations
    # A file in another unit can spoil the calibrations that follow it, too.
    for calibration in (*typed, *(each for each in log.calibrations if each.id not in replaced)):
        if calibration.id in model.unusable and not (calibration.excluded or calibration.id in probe.model.unusable):
            try:
                review(model, calibration)
            except HomeAssistantError as err:
                cause = explain(probe.hass, err)
                raise refusal("import_unusable", time=local_time(calibration.time), cause=cause) from err
    return found, model


def _as_recorded(record: CalibrationRecord, stand_ins: StandIns) -> CalibrationRecord:
    """Keep this probe's settings from rewriting what another's stood in for: where they differ, it counts as given."""
    own = {name: next(s.value for s in spans if record.time < s.until) for name, spans in stand_ins.spans.items()}

    def differs(setting: float | None, value: float | None) -> bool:
        return setting is not None and value is not None and not math.isclose(setting, value)

    def kept[T: (Point, Coefficients)](part: T) -> T:
        was = part.conditions
        assumed = frozenset(name for name in was.assumed if not differs(own.get(name), getattr(was, name)))
        return replace(part, conditions=replace(was, assumed=assumed))

    fitted = record.coefficients
    return replace(record, points=tuple(map(kept, record.points)), coefficients=fitted and kept(fitted))
