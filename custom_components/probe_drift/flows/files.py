"""The dialogs that take a file of past calibrations, and hand out a probe's own files."""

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
from homeassistant.helpers.selector import (
    FileSelector,
    FileSelectorConfig,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
from homeassistant.util import dt as dt_util

from ..engine.probe_model import ProbeModel
from ..engine.records import ProbeLog
from ..engine.tables import MAX_LOG_BYTES, Dialect, ImportedLog, Merge
from ..engine.tables.times.zones import zone_named
from ..fleet.download import LINK_LIFE, Download, async_download_link
from ..helpers import as_text, local_time, refusal, translate
from ..probes.config import CONF_ADVANCED
from ..probes.probe import Probe
from .base import Input, ProbeFlowBase
from .fields import choice
from .import_texts import describe_columns, describe_notice
from .importing import importing, read_for, try_out
from .past import describe_record, newest_first

CONF_FILE: Final = "file"
CONF_DATE_ORDER: Final = "date_order"
CONF_DECIMAL: Final = "decimal"
CONF_REPLACED: Final = "replaced"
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
                imported = await self.hass.async_add_executor_job(self._read, probe, user_input)
                found, model = await self.hass.async_add_executor_job(try_out, probe, imported)
            except HomeAssistantError as err:
                error = err
            else:
                return self._preview(probe, imported, found, model)
        return self._form("upload", _FIELDS, values=user_input, error=error, probe=as_text(probe.name))

    async def async_step_confirm_import(self, user_input: Input = None) -> SubentryFlowResult:
        """Save the records that the probe still lacks, and exclude those that they replace."""
        replaced = (user_input or {}).get(CONF_REPLACED, ())

        async def save(probe: Probe) -> None:
            await probe.logbook.async_amend(importing(probe, self._imported, replaced))

        async def done() -> SubentryFlowResult:
            return self.async_abort(reason="imported")

        return await self._async_save(save, done)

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

    def _read(self, probe: Probe, user_input: Mapping[str, Any]) -> ImportedLog:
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
        return read_for(probe, self._upload, dialect)

    def _preview(self, probe: Probe, imported: ImportedLog, found: Merge, model: ProbeModel) -> SubentryFlowResult:
        records, earlier = newest_first(found.new), (*found.corrects, *found.alike)
        if not (records or earlier):
            return self.async_abort(reason="nothing_new")
        self._imported = imported.log
        lines = [describe_record(probe, record, model) for record in records[:MOST_PREVIEWED]]
        options = [SelectOptionDict(value=each.id, label=describe_record(probe, each, probe.model)) for each in earlier]
        checklist = SelectSelector(SelectSelectorConfig(options=options, multiple=True, mode=SelectSelectorMode.LIST))
        ticked = probatio.Optional(CONF_REPLACED, default=[record.id for record in found.corrects])
        times = [record.time for record in records or earlier]
        return self._form(
            "confirm_import",
            {ticked: checklist} if earlier else None,
            last_step=True,
            calibrations=str(len(found.new.calibrations)),
            services=str(len(found.new.maintenance)),
            known=str(len(imported.log.calibrations) + len(imported.log.maintenance) - len(records)),
            skipped=str(imported.skipped),
            first=local_time(min(times)),
            last=local_time(max(times)),
            columns=as_text(describe_columns(self.hass, imported)),
            records=_bullets(lines + ["…"] * (len(records) > MOST_PREVIEWED)),
            reading=_reading_with(probe, model),
            notices=_bullets([describe_notice(self.hass, each) for each in imported.notices]),
            earlier=translate(self.hass, "common", "import_earlier", {"count": str(len(earlier))}) if earlier else "",
        )


def _take_upload(hass: HomeAssistant, file_id: str) -> bytes | None:
    try:
        with process_uploaded_file(hass, file_id) as path, path.open("rb") as file:
            # One byte more than the reader takes is enough for it to refuse.
            return file.read(min(path.stat().st_size, MAX_LOG_BYTES + 1))
    except OSError, ValueError:
        return None


def _zone(name: str) -> tzinfo:
    if not name.strip():
        return dt_util.get_default_time_zone()
    if (zone := zone_named(name)) is None:
        raise refusal("unknown_time_zone", name=name)
    return zone


def _reading_with(probe: Probe, model: ProbeModel) -> str:
    """Return what the probe would read now, which gives away a file in another unit."""
    raw = probe.live.raw
    if raw is None or (found := model.read(probe.model_time(), raw, probe.live.conditions)) is None:
        return ""
    output = probe.quantity.outputs[0]
    value = f"{found.value:.{output.digits}f} {output.unit or probe.quantity.units[0]}"
    return translate(probe.hass, "common", "import_would_read", {"value": value})


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {as_text(line)}" for line in lines)
