"""A probe's log together with the model fitted to it."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

from homeassistant.config_entries import STORAGE_KEY as ENTRIES_FILE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import STORAGE_DIR
from homeassistant.util import slugify

from ..const import DOMAIN, LOGGER, MAX_NOTE_LENGTH
from ..engine.probe_model import Check, ProbeModel, ProbeSettings
from ..engine.quantities import fit_probe
from ..engine.records import CalibrationRecord, Coefficients, MaintenanceRecord, Point, ProbeLog
from ..engine.tables import MAX_LOG_BYTES, Setup, fits_in_export, write_log
from ..helpers import failure, refusal
from .entries_file import wait_until_listed
from .format import in_order
from .log_file import Loaded, LogFile, Trouble
from .stand_ins import StandIns

# A calibration every day for 54 years.
MAX_RECORDS: Final = 20_000

type Change = Callable[[ProbeLog], ProbeLog]


def storage_folder(hass: HomeAssistant) -> Path:
    """Return the folder that holds the probes' files."""
    return Path(hass.config.path(STORAGE_DIR, DOMAIN))


def adding(*records: CalibrationRecord | MaintenanceRecord) -> Change:
    """Return the change that adds records. Adding one again, as a retry does, changes nothing."""
    if any(len(record.note) > MAX_NOTE_LENGTH for record in records):
        raise refusal("note_too_long", limit=str(MAX_NOTE_LENGTH))

    def change(log: ProbeLog) -> ProbeLog:
        known = _ids(log)
        new = [record for record in records if record.id not in known]
        if len(known) + len(new) > MAX_RECORDS:
            raise refusal("too_many_records", limit=str(MAX_RECORDS))
        grown = ProbeLog(
            (*log.calibrations, *(record for record in new if isinstance(record, CalibrationRecord))),
            (*log.maintenance, *(record for record in new if isinstance(record, MaintenanceRecord))),
        )
        if not fits_in_export(grown):
            raise refusal("log_too_large", limit=str(MAX_LOG_BYTES // 10**6))
        return grown

    return change


def marking(excluded: Mapping[str, bool]) -> Change:
    """Return the change that excludes or restores calibrations and maintenance, by id."""

    def marked[T: (CalibrationRecord, MaintenanceRecord)](records: tuple[T, ...]) -> tuple[T, ...]:
        return tuple(replace(each, excluded=excluded[each.id]) if each.id in excluded else each for each in records)

    def change(log: ProbeLog) -> ProbeLog:
        if unknown := excluded.keys() - _ids(log):
            raise refusal("unknown_record", record_id=min(unknown))
        return ProbeLog(marked(log.calibrations), marked(log.maintenance))

    return change


def scaling_pressures(until: float, factor: float) -> Change:
    """Return the change that corrects the pressures recorded before a time. Assumed ones follow the settings anyway."""

    def scaled[T: (Point, Coefficients)](part: T) -> T:
        pressure = part.conditions.pressure
        return replace(part, conditions=replace(part.conditions, pressure=pressure and round(pressure * factor, 2)))

    def corrected(record: CalibrationRecord) -> CalibrationRecord:
        fitted = record.coefficients and scaled(record.coefficients)
        return replace(record, points=tuple(map(scaled, record.points)), coefficients=fitted)

    return lambda log: replace(
        log, calibrations=tuple(corrected(each) if each.time < until else each for each in log.calibrations)
    )


def _ids(log: ProbeLog) -> set[str]:
    return {record.id for record in log.calibrations} | {record.id for record in log.maintenance}


class Logbook:
    """Makes changes one at a time, and lets one take effect only once it is on disk.

    It outlives reloads, so that a save that is under way cannot cross a load of the same file.
    """

    log: ProbeLog
    model: ProbeModel
    settings: ProbeSettings
    stand_ins: StandIns
    trouble: Trouble | None
    recovered: bool
    # The time of the last record that counts.
    latest: float
    # None until `async_checks` has been asked about the present model.
    checks: Sequence[Check] | None

    def __init__(self, hass: HomeAssistant, probe_id: str) -> None:
        self._hass = hass
        self._probe_id = probe_id
        self._file = LogFile(storage_folder(hass), probe_id)
        self._lock = asyncio.Lock()
        self._removed = False
        self.on_change: Callable[[], Awaitable[None]] | None = None

    @property
    def path(self) -> Path:
        """Return where the main copy is."""
        return self._file.path

    async def async_open(self, settings: ProbeSettings, stand_ins: StandIns) -> None:
        """Read the log from disk and fit it."""

        def load_and_fit() -> tuple[Loaded, ProbeLog, ProbeModel]:
            loaded = self._file.load()
            log = stand_ins.stamp(loaded.log, unmarked=loaded.minor_version == 1)
            return loaded, log, fit_probe(log, settings)

        async with self._lock:
            loaded, log, model = await self._hass.async_add_executor_job(load_and_fit)
            self._adopt(log, model)
            self.settings, self.stand_ins = settings, stand_ins
            self.trouble, self.recovered = loaded.trouble, loaded.recovered

    def tried(self, change: Change) -> tuple[ProbeLog, ProbeModel]:
        """Return the log and the model that a change would give. This fits, so it belongs off the event loop."""
        log = self.stand_ins.stamp(in_order(change(self.log)))
        return log, fit_probe(log, self.settings)

    async def async_checks(self) -> Sequence[Check]:
        """Return how far off each calibration found the probe."""
        async with self._lock:
            if self.checks is None:
                self.checks = await self._hass.async_add_executor_job(self.model.checks)
            return self.checks

    def check_usable(self) -> None:
        """Raise HomeAssistantError if the log could not be read, since it is then not truly empty."""
        if self.trouble:
            raise failure("log_unusable")

    async def async_amend(self, change: Change) -> None:
        """Save a change and refit. Raises HomeAssistantError, with nothing changed, if it cannot be saved."""
        self.check_usable()
        await self._async_commit_whole(change)

    async def async_start_afresh(self) -> None:
        """Set a damaged log aside and begin an empty one."""
        if self.trouble is Trouble.DAMAGED:
            await self._async_commit_whole(lambda log: log)

    async def async_set_aside(self, name: str) -> None:
        """Move the log of a deleted probe out of the way, with a file that any probe can import."""

        def set_aside() -> None:
            # Until the next save, the file lacks any correction of a setting that stands in.
            opened = hasattr(self, "settings")
            log = self.log if opened else self._file.load().log
            setup = Setup(self.settings.quantity, self.settings.unit) if opened else None
            self._file.set_aside(slugify(name), None if log == ProbeLog() else write_log(log, {}, setup))

        async with self._lock:
            self._removed = True
            try:
                await self._hass.async_add_executor_job(set_aside)
            except OSError as err:
                LOGGER.warning("Could not set %s aside: %s", self.path, err)

    async def _async_commit_whole(self, change: Change) -> None:
        # A caller that goes away must not leave the file changed and the memory not.
        await asyncio.shield(self._hass.async_create_task(self._async_commit(change), "probe_drift save"))

    async def _async_commit(self, change: Change) -> None:
        def fit_and_save() -> tuple[ProbeLog, ProbeModel]:
            log, model = self.tried(change)
            if self.log == ProbeLog():
                wait_until_listed(Path(self._hass.config.path(STORAGE_DIR, ENTRIES_FILE)), self._probe_id)
            self._file.save(log)
            return log, model

        async with self._lock:
            if self._removed:
                raise refusal("probe_not_loaded")
            try:
                self._adopt(*await self._hass.async_add_executor_job(fit_and_save))
            except OSError as err:
                LOGGER.error("Could not save %s: %s", self.path, err)
                raise failure("save_failed", error=err.strerror or str(err)) from err
            self.trouble = None
        if self.on_change:
            await self.on_change()

    def _adopt(self, log: ProbeLog, model: ProbeModel) -> None:
        self.log, self.model, self.checks = log, model, None
        last_job = next((job.time for job in reversed(log.maintenance) if not job.excluded), 0.0)
        self.latest = max(model.last_calibration or 0.0, last_job)
