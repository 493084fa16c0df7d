"""The wizard's first half: getting the air, zero and reference points."""

import asyncio
from abc import ABC, abstractmethod
from statistics import fmean
from typing import Any, Final, override

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_ENTITY_ID
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import TextSelector

from ..const import MAX_NOTE_LENGTH
from ..engine.oxygen.kinds import OxygenUnit, PointKind
from ..engine.records import Point
from ..fleet.manager import FLEET
from ..helpers import as_text, refusal
from ..probes.config import CONF_TEMPERATURE, CONF_UNIT
from ..probes.measuring import async_measure, point_of
from ..probes.probe import Probe
from ..probes.recording import async_reference_point, no_signal, read_reference
from .base import Input, ProbeFlowBase
from .fields import SENSOR, choice, number
from .water import typed_temperature

CONF_SIGNAL: Final = "signal"
CONF_NOTE: Final = "note"
CONF_READING: Final = "reading"
CONF_ACCURACY: Final = "accuracy"


def checked_note(user_input: dict[str, Any]) -> str:
    """Return a form's note. Raises ServiceValidationError now, rather than after minutes of measuring."""
    if len(note := str(user_input.get(CONF_NOTE, ""))) > MAX_NOTE_LENGTH:
        raise refusal("note_too_long", limit=str(MAX_NOTE_LENGTH))
    return note


class PointSteps(ProbeFlowBase, ABC):
    """Collects points, and keeps the probe's value withheld while it is out of the tank."""

    def __init__(self) -> None:
        self._points: dict[str, Point] = {}
        self._note = ""
        self._holding = False
        # The monotonic time of the latest point, and what the log and the wiring were then.
        self._measured_at = 0.0
        self._measured_after = 0.0
        self._wiring: tuple[str, str, str | None] | None = None
        self._kind = PointKind.AIR
        self._typed: Input = None
        self._task: asyncio.Task[Point] | None = None

    @abstractmethod
    async def _async_next(self) -> SubentryFlowResult:
        """Go on, now that a point has come in."""

    async def _async_hold(self, *, measuring: bool = False) -> Probe:
        """Withhold the value. The newest wizard wins, since an older one may be a forgotten tab."""
        probe = await self._async_probe()
        if self._holding and probe.excursion.owner != self.flow_id:
            raise AbortFlow("taken_over")
        self._holding = True
        await probe.async_take_out(self.flow_id, measuring=measuring)
        return probe

    @callback
    @override
    def async_remove(self) -> None:
        if self._holding:
            self.hass.data[FLEET].async_abandon(self._reconfigure_subentry_id, self.flow_id)

    async def async_step_air(self, user_input: Input = None) -> SubentryFlowResult:
        """Have the probe put in moist air."""
        return await self._async_arrange(PointKind.AIR, user_input)

    async def async_step_zero(self, user_input: Input = None) -> SubentryFlowResult:
        """Have the probe put in zero solution."""
        return await self._async_arrange(PointKind.ZERO, user_input)

    async def _async_arrange(
        self, kind: PointKind, user_input: Input, error: HomeAssistantError | None = None
    ) -> SubentryFlowResult:
        probe = await self._async_hold()
        if user_input is not None:
            self._kind, self._typed = kind, user_input
            try:
                return await self._async_take_point(probe, user_input)
            except AbortFlow:
                raise
            except HomeAssistantError as err:
                error = err
        fields: dict[Any, Any] = {}
        if kind is PointKind.AIR and probe.config.needs_temperature:
            fields[probatio.Optional(CONF_TEMPERATURE)] = number(unit=self.hass.config.units.temperature_unit)
        fields[probatio.Optional(CONF_SIGNAL)] = number(unit=probe.config.unit)
        if kind is PointKind.AIR:
            fields[probatio.Optional(CONF_NOTE)] = TextSelector()
        values = self._typed if error else {CONF_NOTE: self._note} if self._note else None
        return self._form(kind.value, fields, values=values, error=error, probe=as_text(probe.name))

    async def _async_take_point(self, probe: Probe, user_input: dict[str, Any]) -> SubentryFlowResult:
        kind, temperature = self._kind, user_input.get(CONF_TEMPERATURE)
        if kind is PointKind.AIR:
            self._note = checked_note(user_input)
        if temperature is not None:
            temperature = typed_temperature(self.hass, temperature)
        # Made before any waiting too, since it refuses an air point that has no temperature.
        typed = point_of(probe, kind, (user_input.get(CONF_SIGNAL, 0.0),), temperature)
        if CONF_SIGNAL in user_input:
            return await self._async_keep(typed)
        if not probe.live.connected:
            raise no_signal(probe)
        await self._async_hold(measuring=True)
        air, probes = self._points.get(PointKind.AIR), self.hass.data[FLEET].probes
        measuring = async_measure(
            lambda: probes.get(probe.id, probe),
            kind,
            temperature=temperature,
            air_signal=fmean(air.samples) if air and kind is PointKind.ZERO else None,
            on_progress=self.async_update_progress,
        )
        self._task = self.hass.async_create_background_task(measuring, "probe_drift measure", eager_start=False)
        return await self.async_step_measure()

    async def async_step_measure(self, user_input: Input = None) -> SubentryFlowResult:
        """Show progress until the signal has settled."""
        assert self._task is not None
        if self._task.done():
            return self.async_show_progress_done(next_step_id="measured")
        # No live signal here: whenever the text changes, the browser rebuilds the dialog and forgets the progress.
        return self.async_show_progress(
            step_id="measure", progress_action=f"measure_{self._kind}", progress_task=self._task
        )

    async def async_step_measured(self, user_input: Input = None) -> SubentryFlowResult:
        """Keep the point, or ask what to do with one that never settled."""
        assert self._task is not None
        try:
            point = self._task.result()
        except HomeAssistantError as err:
            return await self._async_arrange(self._kind, None, err)
        if point.settled:
            return await self._async_keep(point)
        return self.async_show_menu(step_id="measured", menu_options=[self._kind.value, "accept_unsettled"])

    async def async_step_accept_unsettled(self, user_input: Input = None) -> SubentryFlowResult:
        """Keep a point that never settled, with a wider error."""
        assert self._task is not None
        return await self._async_keep(self._task.result())

    async def async_step_reference(self, user_input: Input = None) -> SubentryFlowResult:
        """Compare the probe, in the tank, with another meter."""
        probe = await self._async_probe()
        error = None
        if user_input is not None:
            try:
                self._note = checked_note(user_input)
                point = await _async_compare(probe, user_input)
            except HomeAssistantError as err:
                error = err
            else:
                return await self._async_keep(point)
        fields = {
            probatio.Optional(CONF_READING): number(0),
            probatio.Required(CONF_UNIT, default=OxygenUnit.MG_PER_L.value): choice(OxygenUnit),
            probatio.Optional(CONF_ENTITY_ID): SENSOR,
            probatio.Optional(CONF_ACCURACY): number(0),
            probatio.Optional(CONF_NOTE): TextSelector(),
        }
        return self._form("reference", fields, values=user_input, error=error, probe=as_text(probe.name))

    async def _async_keep(self, point: Point) -> SubentryFlowResult:
        probe = await self._async_probe()
        self._points[point.kind] = point
        self._wiring = self._wiring or wiring_of(probe)
        self._measured_at, self._measured_after = self.hass.loop.time(), probe.logbook.latest
        return await self._async_next()


def wiring_of(probe: Probe) -> tuple[str, str, str | None]:
    """Return what must stay the same for a point to be this probe's."""
    return probe.entry.entry_id, probe.config.channel, probe.config.unit


async def _async_compare(probe: Probe, user_input: dict[str, Any]) -> Point:
    if (CONF_READING in user_input) == (CONF_ENTITY_ID in user_input):
        raise refusal("one_reference")
    if CONF_READING in user_input:
        value, unit = user_input[CONF_READING], OxygenUnit(user_input[CONF_UNIT])
    else:
        value, unit = read_reference(probe, user_input[CONF_ENTITY_ID])
    return await async_reference_point(probe, value, unit, user_input.get(CONF_ACCURACY))
