"""The dialog's view of a calibration in progress, first half: getting the points."""

import asyncio
import re
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from typing import Any, Final, override

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_ENTITY_ID
from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, TextSelector

from ..const import MINUTE
from ..engine.records import Point
from ..fleet.manager import FLEET
from ..helpers import as_text, phrase, refusal, say
from ..probes.calibrator import Calibrator
from ..probes.config import CONF_TEMPERATURE, CONF_UNIT
from ..probes.probe import Probe
from ..probes.recording import async_reference_point, checked_note, read_reference, trusted_conditions
from ..probes.run import Run, Step
from ..probes.sampling import feels_temperature, standards_of
from ..probes.view import progress, words
from .base import Input, ProbeFlowBase
from .fields import SENSOR, choice, number
from .reconnecting import FORMER_ID, async_keep_reminding
from .water import shown_temperature, typed_temperature

CONF_SIGNAL: Final = "signal"
CONF_NOTE: Final = "note"
CONF_READING: Final = "reading"
CONF_ACCURACY: Final = "accuracy"
CONF_STANDARD: Final = "standard"

type Act = Callable[[Calibrator], Awaitable[None]]


class PointSteps(ProbeFlowBase, ABC):
    """Keeps nothing of its own but which step it last showed."""

    _calibrator: Calibrator | None = None
    _run: Run | None = None
    _revision = 0
    _waiting: asyncio.Task[None] | None = None
    _stop_reminding: CALLBACK_TYPE | None = None
    _given_id = ""

    @property
    @override
    def flow_id(self) -> str:
        """Return the id by which the browser knows this dialog, also from before a restart."""
        return str(self.context.get(FORMER_ID, self._given_id))

    @flow_id.setter
    def flow_id(self, given: str) -> None:
        self._given_id = given

    @abstractmethod
    async def _async_show(self, calibrator: Calibrator) -> SubentryFlowResult:
        """Show whatever the calibration waits for."""

    async def _async_join(self, act: Act) -> SubentryFlowResult:
        """Begin or continue a calibration, and make this dialog a view of it."""
        calibrator = self._calibrator = await self._async_calibrator()
        await act(calibrator)
        self._run = calibrator.run
        return await self._async_show(calibrator)

    async def _async_do(self, act: Act | None = None) -> SubentryFlowResult:
        """Take a step, unless the calibration has moved on since it was shown, and show where it stands."""
        calibrator = await self._async_calibrator()
        if act and await self._async_is_current(calibrator):
            await act(calibrator)
        return await self._async_show(calibrator)

    async def _async_is_current(self, calibrator: Calibrator) -> bool:
        if await calibrator.async_revive(self._run):
            self._revision = calibrator.revision
        return calibrator.run is self._run is not None and calibrator.revision == self._revision

    @callback
    @override
    def async_remove(self) -> None:
        self._async_end_ring()
        calibrator = self._calibrator
        if calibrator and calibrator.run is self._run is not None and calibrator.attendant == self.flow_id:
            calibrator.async_leave()

    async def _async_point(self, kind: str, user_input: Input) -> SubentryFlowResult:
        """Have the probe put in a standard, and measure it there."""
        calibrator = await self._async_calibrator()
        if not await self._async_is_current(calibrator):
            return await self._async_show(calibrator)
        run = calibrator.expect(*Step)
        if run.step is not Step.PLACE:
            return await self._async_do(lambda it: it.async_place(kind))
        if user_input is None:
            return await self._async_show(calibrator)
        try:
            run.note = checked_note(user_input.get(CONF_NOTE, run.note))
            temperature = user_input.get(CONF_TEMPERATURE)
            await calibrator.async_measure(
                _standard(user_input.get(CONF_STANDARD)),
                None if temperature is None else typed_temperature(self.hass, temperature),
                user_input.get(CONF_SIGNAL),
            )
        except HomeAssistantError as err:
            return self._place_form(calibrator, run, user_input, err)
        return await self._async_show(calibrator)

    def _place_form(
        self, calibrator: Calibrator, run: Run, values: Input = None, error: HomeAssistantError | None = None
    ) -> SubentryFlowResult:
        probe, kind = calibrator.probe, run.wanted[0]
        fields: dict[Any, Any] = {}
        if named := sorted({each.reference for each in standards_of(probe, kind) if each.reference is not None}):
            options = [f"{reference:.2f}" for reference in named]
            fields[probatio.Optional(CONF_STANDARD)] = SelectSelector(
                SelectSelectorConfig(options=options, custom_value=True)
            )
        if feels_temperature(probe, kind):
            fields[probatio.Optional(CONF_TEMPERATURE)] = number(unit=self.hass.config.units.temperature_unit)
        fields[probatio.Optional(CONF_SIGNAL)] = number(unit=probe.config.unit)
        fields[probatio.Optional(CONF_NOTE)] = TextSelector()
        # What was typed for one point most likely holds for the next.
        typed = {CONF_NOTE: run.note or None, CONF_TEMPERATURE: shown_temperature(self.hass, run.temperature)}
        values = values or {name: value for name, value in typed.items() if value is not None}
        return self._form(
            kind,
            fields,
            values=values,
            error=error or calibrator.error,
            last_step=False,
            **self._words(calibrator, run),
        )

    def _words(self, calibrator: Calibrator, run: Run) -> dict[str, str]:
        text, details = words(calibrator)
        number, count = progress(run)
        return {
            "probe": as_text(calibrator.probe.name),
            "progress": f"**{say(self.hass, phrase('step_of', number=number, count=count))}.** " if count > 1 else "",
            "text": " ".join(say(self.hass, each) for each in text),
            "details": "\n".join(f"- {say(self.hass, each)}" for each in details),
        }

    def _progress(self, calibrator: Calibrator, run: Run) -> SubentryFlowResult:
        if self._waiting is None or self._waiting.done():
            self._waiting = self.hass.async_create_background_task(
                self._async_wait(calibrator), "probe_drift progress", eager_start=False
            )
        if run.shown_in != self.flow_id:
            run.shown_in = self.flow_id
            calibrator.probe.store.async_save_soon()
        # The text must not change: the browser would rebuild the dialog and forget the progress.
        minutes = str(max(round(2 * calibrator.probe.response_time / MINUTE), 1))
        return self.async_show_progress(
            step_id="measure",
            progress_action="measure",
            progress_task=self._waiting,
            description_placeholders={**self._words(calibrator, run), "minutes": minutes},
        )

    async def _async_wait(self, calibrator: Calibrator) -> None:
        revision, shown, changed = calibrator.revision, 0.0, asyncio.Event()
        while calibrator.revision == revision and calibrator.measurement:
            self.async_update_progress(shown := max(shown, calibrator.measurement.progress(self.hass.loop.time())))
            calibrator.waiters.add(changed)
            try:
                await changed.wait()
            finally:
                changed.clear()
                calibrator.waiters.discard(changed)
        self.async_update_progress(1.0)

    async def async_step_reopened(self, probe_id: str) -> SubentryFlowResult:
        """Stand in for a dialog that was showing its ring before a restart."""
        calibrator = self._calibrator = self.hass.data[FLEET].calibrator(probe_id)
        self._new_channel, self._run = calibrator.probe.config.channel, calibrator.run
        self._revision, calibrator.attendant = calibrator.revision if calibrator.measurement else -1, self.flow_id
        return await self.async_step_measure()

    async def async_step_measure(self, user_input: Input = None) -> SubentryFlowResult:
        """Show progress until the point has been measured."""
        assert self._calibrator is not None
        assert self._run is not None
        if self._calibrator.revision == self._revision:
            return self._progress(self._calibrator, self._run)
        # A browser that is offline now misses the news.
        self._stop_reminding = self._stop_reminding or async_keep_reminding(self.hass, self.async_notify_flow_changed)
        return self.async_show_progress_done(next_step_id="measured")

    async def async_step_measured(self, user_input: Input = None) -> SubentryFlowResult:
        """Go on from a measurement."""
        self._async_end_ring()
        return await self._async_do()

    async def async_step_accept_unsettled(self, user_input: Input = None) -> SubentryFlowResult:
        """Keep a point that never settled, with a wider error."""
        return await self._async_do(Calibrator.async_accept)

    async def async_step_reference(self, user_input: Input = None) -> SubentryFlowResult:
        """Compare the probe, in the tank, with another meter."""
        probe = await self._async_probe()
        error = None
        if user_input is not None:
            try:
                note, point = checked_note(user_input.get(CONF_NOTE, "")), await _async_compare(probe, user_input)
            except HomeAssistantError as err:
                error = err
            else:
                return await self._async_join(lambda it: it.async_compare(point, note))
        units = probe.quantity.units
        fields: dict[Any, Any] = {probatio.Optional(CONF_READING): number(0)}
        if len(units) > 1:
            fields[probatio.Required(CONF_UNIT, default=str(units[0]))] = choice(units)
        if trusted_conditions(probe).temperature is None:
            fields[probatio.Optional(CONF_TEMPERATURE)] = number(unit=self.hass.config.units.temperature_unit)
        fields |= {
            probatio.Optional(CONF_ENTITY_ID): SENSOR,
            probatio.Optional(CONF_ACCURACY): number(0),
            probatio.Optional(CONF_NOTE): TextSelector(),
        }
        return self._form("reference", fields, values=user_input, error=error, probe=as_text(probe.name))

    @callback
    def _async_end_ring(self) -> None:
        if self._run and self._run.shown_in == self.flow_id:
            self._run.shown_in = None
        if self._stop_reminding:
            self._stop_reminding()
            self._stop_reminding = None


def _standard(typed: str | None) -> float | None:
    if not typed:
        return None
    if (number := re.fullmatch(r"\s*(?:pH\s*)?(\d{1,2}(?:[.,]\d*)?)\s*", typed, re.IGNORECASE)) is None:
        raise refusal("not_a_number", text=typed)
    return float(number[1].replace(",", "."))


async def _async_compare(probe: Probe, user_input: dict[str, Any]) -> Point:
    if (CONF_READING in user_input) == (CONF_ENTITY_ID in user_input):
        raise refusal("one_reference")
    if CONF_READING in user_input:
        value, unit = user_input[CONF_READING], user_input.get(CONF_UNIT, probe.quantity.units[0])
    else:
        value, unit = read_reference(probe, user_input[CONF_ENTITY_ID])
    typed = user_input.get(CONF_TEMPERATURE)
    given = {} if typed is None else {CONF_TEMPERATURE: typed_temperature(probe.hass, typed)}
    return await async_reference_point(probe, value, unit, user_input.get(CONF_ACCURACY), **given)
