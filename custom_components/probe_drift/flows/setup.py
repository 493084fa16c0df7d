"""Adding a probe, and changing its settings or its source."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Final, cast

import probatio
from homeassistant.config_entries import (
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigSubentry,
    FlowType,
    SubentryFlowContext,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME, CONF_SOURCE
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.config_entry_oauth2_flow import HEADER_FRONTEND_BASE
from homeassistant.helpers.http import current_request
from homeassistant.helpers.selector import SelectOptionDict, SelectSelector, SelectSelectorConfig, TextSelector
from homeassistant.util.ulid import ulid_now

from ..const import CONF_CHANNEL, DOMAIN, SUBENTRY_PROBE
from ..engine.quantity import Quantity
from ..engine.records import MaintenanceKind, MaintenanceRecord
from ..fleet.moving import async_move_probe
from ..helpers import as_text, phrase, refusal, say
from ..probes.config import CONDITIONS, CONF_ADVANCED, CONF_CORRECTED, CONF_PROBE_TYPE, CONF_UNIT, PROBE_TYPES
from ..probes.probe import Probe
from ..probes.recording import recording_time
from ..probes.sampling import methods_of
from ..probes.units import signal_factor
from ..storage.logbook import adding, scaling_pressures
from .base import Input, ProbeFlowBase
from .channels import Channels
from .fields import choice
from .water import async_with_water, barometer_correction, water_fields, water_values, with_earlier

CONF_SCALE: Final = "scale"
SCALE_SAME: Final = "same"
SCALE_CHANGED: Final = "changed"
MAX_NAME_LENGTH: Final = 100

CONF_PAST: Final = "past"
PAST_CORRECTION: Final = "correction"
PAST_CHANGE: Final = "change"
SOURCE_ADDED: Final = "added"
BLUEPRINTS_PAGE: Final = "/config/blueprint/dashboard"


class SetupSteps(ProbeFlowBase):
    """Each way through ends in the water form, or skips it when nothing there can have changed."""

    _channels: Channels | None = None
    _target: ConfigEntry
    _title: str
    _data: dict[str, Any]
    # The probe as it was when this dialog read it.
    _as_read: tuple[str, Mapping[str, Any]]
    _rescaled = False
    _correction = True

    async def async_step_user(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask for a new probe's name, kind and channel."""
        self._target = self._get_entry()
        error = None
        try:
            channels = await self._async_channels()
            if user_input is not None and CONF_CHANNEL in user_input:
                self._title = _checked_name(user_input[CONF_NAME])
                key = user_input[CONF_CHANNEL]
                reading = await channels.async_claim(key)
                if (probe_type := user_input.get(CONF_PROBE_TYPE) or channels.listed[key].probe_type) is None:
                    raise refusal("choose_probe_type")
                self._data = {CONF_CHANNEL: key, CONF_PROBE_TYPE: probe_type, CONF_UNIT: reading.unit}
                return await self.async_step_water()
        except HomeAssistantError as err:
            error = err
        if self._channels is None:
            # Without a list of channels the form is only a way to try again.
            return self._form("user", error=error)
        fields = {
            probatio.Required(CONF_CHANNEL): self._channels.selector(),
            probatio.Required(CONF_NAME): TextSelector(),
            # Optional, since the browser would preselect the first of a required choice.
            probatio.Optional(CONF_PROBE_TYPE): choice(PROBE_TYPES, CONF_PROBE_TYPE),
        }
        return self._form("user", fields, values=user_input or _evident(self._channels), error=error)

    async def async_step_added(self, user_input: Input = None) -> SubentryFlowResult:
        """Offer a new probe's first calibration."""
        if user_input is not None:
            self._data, self._new_channel = user_input, user_input[CONF_CHANNEL]
        quantity = self._quantity
        least = len(quantity.methods[quantity.first_method])
        enough = [each for each in methods_of(quantity, line_known=False) if len(quantity.methods[each]) >= least]
        return self.async_show_menu(
            step_id="added",
            menu_options=[*enough, "later"],
            description_placeholders={
                "alarm": say(self.hass, phrase(f"added_{quantity.name}")),
                "blueprints": BLUEPRINTS_PAGE,
            },
        )

    async def async_step_later(self, user_input: Input = None) -> SubentryFlowResult:
        """Say where the calibration can be found."""
        return self.async_abort(reason="later")

    async def async_step_settings(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask for a probe's name and kind."""
        error = None
        if user_input is None:
            self._start_from_stored()
        elif self._is_outdated:
            return self.async_abort(reason="changed_meanwhile")
        else:
            try:
                self._title = _checked_name(user_input[CONF_NAME])
                await self._async_channels()
            except HomeAssistantError as err:
                error = err
            else:
                self._data[CONF_PROBE_TYPE] = user_input[CONF_PROBE_TYPE]
                return await self.async_step_water()
        values = user_input or {CONF_NAME: self._title, **self._data}
        fields = {
            probatio.Required(CONF_NAME): TextSelector(),
            probatio.Required(CONF_PROBE_TYPE): choice(self._quantity.probe_types, CONF_PROBE_TYPE),
        }
        return self._form("settings", fields, values=values, error=error)

    async def async_step_source(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask which source the probe is wired to now."""
        self._start_from_stored()
        entries = {entry.entry_id: entry for entry in self.hass.config_entries.async_loaded_entries(DOMAIN)}
        error = None
        if user_input is not None or len(entries) == 1:
            self._target = entries.get((user_input or {}).get(CONF_SOURCE, ""), self._target)
            try:
                await self._async_channels()
            except HomeAssistantError as err:
                error = err
            else:
                return await self.async_step_channel()
        options = [SelectOptionDict(value=key, label=entry.title) for key, entry in entries.items()]
        fields = {probatio.Required(CONF_SOURCE): SelectSelector(SelectSelectorConfig(options=options))}
        return self._form("source", fields, values={CONF_SOURCE: self._target.entry_id}, error=error)

    async def async_step_channel(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask for the probe's channel, and whether its calibrations still hold there."""
        channels = await self._async_channels()
        error = None
        if user_input is not None:
            try:
                reading = await channels.async_claim(user_input[CONF_CHANNEL], self._reconfigure_subentry_id)
            except HomeAssistantError as err:
                error = err
            else:
                return await self._async_take_channel(user_input, reading.unit)
        fields = {
            probatio.Required(CONF_CHANNEL): channels.selector(),
            # The browser preselects the first answer, so that must be the one that cannot give a wrong value.
            probatio.Required(CONF_SCALE): choice((SCALE_CHANGED, SCALE_SAME), CONF_SCALE),
        }
        return self._form("channel", fields, values=user_input, error=error, source=as_text(self._target.title))

    async def async_step_water(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask where the temperature, pressure and salinity come from."""
        channels = await self._async_channels()
        error = None
        if user_input is not None:
            try:
                typed = dict(user_input)
                self._correction = typed.pop(CONF_PAST, PAST_CORRECTION) == PAST_CORRECTION
                self._data = await async_with_water(self.hass, self._data, typed, channels)
                # Another dialog may have taken the channel meanwhile.
                channels.check_free(self._data[CONF_CHANNEL], None if self.source == SOURCE_USER else self._probe_id)
            except HomeAssistantError as err:
                error = err
            else:
                return await self._async_finish()
        values = user_input or water_values(self.hass, self._data, channels)
        fields = water_fields(self.hass, channels, self._data[CONF_PROBE_TYPE])
        if self.source != SOURCE_USER:
            fields[probatio.Required(CONF_PAST, default=PAST_CORRECTION)] = choice(
                (PAST_CORRECTION, PAST_CHANGE), CONF_PAST
            )
        why = say(self.hass, phrase(f"water_{self._quantity.name}"))
        return self._form("water", fields, values=values, error=error, last_step=True, why=why)

    @property
    def _quantity(self) -> Quantity:
        return PROBE_TYPES[self._data[CONF_PROBE_TYPE]]

    async def _async_channels(self) -> Channels:
        if self._channels is None or self._channels.entry is not self._target:
            self._channels = await Channels.async_list(self.hass, self._target)
        return self._channels

    def _start_from_stored(self) -> None:
        if (subentry := self._get_entry().subentries.get(self._probe_id)) is None:
            raise AbortFlow("changed_meanwhile")
        self._target, self._title, self._data = self._get_entry(), subentry.title, dict(subentry.data)
        self._as_read = (subentry.title, subentry.data)

    async def _async_take_channel(self, user_input: dict[str, Any], unit: str | None) -> SubentryFlowResult:
        self._rescaled = user_input[CONF_SCALE] == SCALE_CHANGED
        self._data[CONF_CHANNEL] = user_input[CONF_CHANNEL]
        stored_unit = self._data.get(CONF_UNIT)
        if self._rescaled or stored_unit is None or signal_factor(unit, stored_unit) is None:
            self._data[CONF_UNIT] = unit
        left_behind = [condition for condition in CONDITIONS if CONF_CHANNEL in self._data.get(condition, {})]
        if self._target is self._get_entry() or not left_behind:
            return await self._async_finish()
        for condition in left_behind:
            del self._data[condition]
        return await self.async_step_water()

    async def _async_finish(self) -> SubentryFlowResult:
        if self.source == SOURCE_USER:
            return await self._async_create()
        if self._target.state is not ConfigEntryState.LOADED and self._target is not self._get_entry():
            return self.async_abort(reason="not_loaded")
        return await self._async_save(self._async_prepare_log, self._async_apply)

    async def _async_create(self) -> SubentryFlowResult:
        """Add the probe, and go on to its first calibration."""
        entry, request = self._get_entry(), current_request.get()
        if request is not None and HEADER_FRONTEND_BASE in request.headers:
            # The frontend cannot follow from a created subentry to another dialog, so this one stays open.
            data = MappingProxyType(self._data)
            subentry = ConfigSubentry(data=data, subentry_type=SUBENTRY_PROBE, title=self._title, unique_id=None)
            self.hass.config_entries.async_add_subentry(entry, subentry)
            return await self.async_step_added(self._data)
        following = await self.hass.config_entries.subentries.async_init(
            (entry.entry_id, SUBENTRY_PROBE), context=SubentryFlowContext(source=SOURCE_ADDED), data=self._data
        )
        # A script waits to hear that the entry is created.
        handover = {"next_flow": (FlowType.CONFIG_SUBENTRIES_FLOW, following["flow_id"])}
        return cast(SubentryFlowResult, {**self.async_create_entry(title=self._title, data=self._data), **handover})

    async def _async_prepare_log(self, probe: Probe) -> None:
        """Put on record what was assumed so far, and any new scale before the new signal meets the old calibrations."""
        if self._is_outdated:
            return
        # No earlier calibration holds for a probe that has been swapped for another kind, or told to compensate.
        if self._rescaled or (not self._correction and _kind_of(self._data) != _kind_of(self._as_read[1])):
            job = MaintenanceRecord(id=ulid_now(), time=recording_time(probe), kind=MaintenanceKind.NEW_SCALE)
            await probe.logbook.async_amend(adding(job))
        elif probe.logbook.log.calibrations:
            factor = barometer_correction(probe, self._data) if self._correction else 1.0
            await probe.logbook.async_amend(scaling_pressures(math.inf, factor) if factor != 1 else adding())
        self._data = with_earlier(probe, self._data, await self._async_channels(), correction=self._correction)

    @property
    def _is_outdated(self) -> bool:
        subentry = self._get_entry().subentries.get(self._probe_id)
        return subentry is None or (subentry.title, subentry.data) != self._as_read

    async def _async_apply(self) -> SubentryFlowResult:
        if self._is_outdated:
            return self.async_abort(reason="changed_meanwhile")
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        if self._target is entry:
            return self.async_update_and_abort(entry, subentry, title=self._title, data=self._data)
        await async_move_probe(self.hass, replace(subentry, data=MappingProxyType(self._data)), entry, self._target)
        return self.async_abort(reason="moved")


def _checked_name(name: str) -> str:
    if not 0 < len(name := " ".join(name.split())) <= MAX_NAME_LENGTH:
        raise refusal("bad_name", limit=str(MAX_NAME_LENGTH))
    return name


def _kind_of(data: Mapping[str, Any]) -> tuple[str, set[str]]:
    return data[CONF_PROBE_TYPE], set(data.get(CONF_ADVANCED, {}).get(CONF_CORRECTED, ()))


def _evident(channels: Channels) -> dict[str, str]:
    """Return what a logger leaves no doubt about: its only free signal, and the kind of probe if the make tells it."""
    taken = {subentry.data[CONF_CHANNEL] for subentry in channels.entry.subentries.values()}
    free = [channel for key, channel in channels.listed.items() if channel.analog and key not in taken]
    if len(free) != 1:
        return {}
    return {CONF_CHANNEL: free[0].key} | ({CONF_PROBE_TYPE: free[0].probe_type} if free[0].probe_type else {})
