"""Importing a probe's past calibrations from a file, and downloading its data."""

from collections.abc import Mapping
from datetime import tzinfo
from typing import Any, Final

import probatio
from homeassistant.components.file_upload import process_uploaded_file
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_TIME_ZONE
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import FileSelector, FileSelectorConfig, TextSelector
from homeassistant.util import dt as dt_util

from ..engine.probe_model import ProbeModel
from ..engine.quantities import fit_probe
from ..engine.records import ProbeLog
from ..engine.tables import MAX_LOG_BYTES, Dialect, ImportedLog, TableError, new_records, read_log_as
from ..engine.tables.times.zones import zone_named
from ..fleet.download import LINK_LIFE, Download, async_download_link
from ..helpers import as_text, explain, local_time, refusal, translate
from ..probes.config import CONF_ADVANCED
from ..probes.probe import Probe
from ..probes.recording import check_not_future, review
from ..storage.format import in_order
from ..storage.logbook import adding
from .base import Input, ProbeFlowBase
from .fields import choice
from .past import describe_record, newest_first

CONF_FILE: Final = "file"
CONF_DATE_ORDER: Final = "date_order"
CONF_DECIMAL: Final = "decimal"
MOST_PREVIEWED: Final = 10

_DECIMAL_MARKS: Final = {"point": ".", "comma": ","}
_FIELDS: Final = {
    probatio.Optional(CONF_FILE): FileSelector(FileSelectorConfig(accept=".csv,.tsv,.txt,text/*")),
    probatio.Optional(CONF_ADVANCED): section(
        probatio.Schema(
            {
                probatio.Optional(CONF_DATE_ORDER): choice(("dmy", "mdy", "ymd"), CONF_DATE_ORDER, dropdown=True),
                probatio.Optional(CONF_DECIMAL): choice(_DECIMAL_MARKS, CONF_DECIMAL, dropdown=True),
                probatio.Optional(CONF_TIME_ZONE): TextSelector(),
            }
        ),
        {"collapsed": True},
    ),
}


class FileSteps(ProbeFlowBase):
    """Reads a file, shows what was understood, and saves all of it or nothing."""

    # Home Assistant deletes an upload once it is read, and a second try may need only another setting.
    _file_id: str | None = None
    _upload: bytes | None = None
    _imported: ProbeLog

    async def async_step_upload(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask for the file, and for what it may leave unsaid."""
        probe = await self._async_probe()
        error = None
        if user_input is not None:
            try:
                imported = await self.hass.async_add_executor_job(self._read, user_input)
                new, model = await self.hass.async_add_executor_job(_try_out, probe, imported)
            except HomeAssistantError as err:
                error = err
            else:
                return self._preview(probe, imported, new, model)
        return self._form("upload", _FIELDS, values=user_input, error=error, probe=as_text(probe.name))

    async def async_step_confirm_import(self, user_input: Input = None) -> SubentryFlowResult:
        """Save the records that the probe still lacks."""

        def change(log: ProbeLog) -> ProbeLog:
            new = new_records(log, self._imported)
            return adding(*new.calibrations, *new.maintenance)(log)

        async def done() -> SubentryFlowResult:
            return self.async_abort(reason="imported")

        return await self._async_save(lambda probe: probe.logbook.async_amend(change), done)

    async def async_step_download(self, user_input: Input = None) -> SubentryFlowResult:
        """Hand out links to the probe's files."""
        probe = await self._async_probe()
        # Without a target, the frontend takes a link to its own address for one of its pages.
        links = {
            each.value: f'<a href="{async_download_link(self.hass, probe.id, each)}" target="_blank">'
            for each in Download
        }
        minutes = f"{LINK_LIFE.total_seconds() / 60:.0f}"
        return self.async_abort(reason="download", description_placeholders={**links, "end": "</a>", "life": minutes})

    def _read(self, user_input: Mapping[str, Any]) -> ImportedLog:
        if (file_id := user_input.get(CONF_FILE)) not in (None, self._file_id):
            self._file_id, self._upload = file_id, _take_upload(self.hass, file_id)
        if self._upload is None:
            raise refusal("no_file")
        said = user_input.get(CONF_ADVANCED, {})
        dialect = Dialect(
            timezone=_zone(said.get(CONF_TIME_ZONE, "")),
            date_order=said.get(CONF_DATE_ORDER),
            decimal=_DECIMAL_MARKS.get(said.get(CONF_DECIMAL)),
        )
        try:
            return read_log_as(self._upload, dialect)
        except TableError as err:
            raise refusal(f"table_{err.reason}", **err.placeholders) from err

    def _preview(self, probe: Probe, imported: ImportedLog, new: ProbeLog, model: ProbeModel) -> SubentryFlowResult:
        if not (records := newest_first(new)):
            return self.async_abort(reason="nothing_new")
        self._imported = new
        lines = [describe_record(probe, record, model) for record in records[:MOST_PREVIEWED]]
        return self._form(
            "confirm_import",
            last_step=True,
            calibrations=str(len(new.calibrations)),
            services=str(len(new.maintenance)),
            known=str(len(imported.log.calibrations) + len(imported.log.maintenance) - len(records)),
            skipped=str(imported.skipped),
            first=local_time(records[-1].time),
            last=local_time(records[0].time),
            columns=as_text(", ".join(f"{role} = “{heading}”" for role, heading in imported.columns.items())),
            records=_bullets(lines + ["…"] * (len(records) > MOST_PREVIEWED)),
            reading=_reading_with(probe, model),
            notices=_bullets([notice.text for notice in imported.notices]),
        )


def _take_upload(hass: HomeAssistant, file_id: str) -> bytes | None:
    try:
        with process_uploaded_file(hass, file_id) as path, path.open("rb") as file:
            # One byte more than the reader takes is enough for it to refuse.
            return file.read(MAX_LOG_BYTES + 1)
    except OSError, ValueError:
        return None


def _zone(name: str) -> tzinfo:
    if not name.strip():
        return dt_util.get_default_time_zone()
    if (zone := zone_named(name)) is None:
        raise refusal("unknown_time_zone", name=name)
    return zone


def _try_out(probe: Probe, imported: ImportedLog) -> tuple[ProbeLog, ProbeModel]:
    """Return the records that are new and the model that they would give, unless one of them cannot be used."""
    log = probe.logbook.log
    new = new_records(log, imported.log)
    for record in newest_first(new)[:1]:
        check_not_future(record.time)
    model = fit_probe(in_order(adding(*new.calibrations, *new.maintenance)(log)), probe.logbook.settings)
    # An export is taken whole, with any record that its probe could not use either.
    typed = () if imported.exported else new.calibrations
    # A file in another unit can spoil the calibrations that follow it, too.
    for calibration in (*typed, *log.calibrations):
        if calibration.id in model.unusable and not (calibration.excluded or calibration.id in probe.model.unusable):
            try:
                review(model, calibration)
            except HomeAssistantError as err:
                cause = explain(probe.hass, err)
                raise refusal("import_unusable", time=local_time(calibration.time), cause=cause) from err
    return new, model


def _reading_with(probe: Probe, model: ProbeModel) -> str:
    """Return what the probe would read now, which gives away a file in another unit."""
    raw = probe.live.raw
    oxygen = None if raw is None else model.read(probe.model_time(), raw, probe.live.conditions)
    return translate(probe.hass, "common", "would_read", {"percent": f"{oxygen.value:.1f}"}) if oxygen else ""


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {as_text(line)}" for line in lines)
