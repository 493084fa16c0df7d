"""The dialog's view of a calibration in progress, second half: the verdict, maintenance, and the probe's return."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final, override

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import BooleanSelector, TextSelector

from ..engine.quantities import QUANTITIES
from ..engine.records import MaintenanceKind
from ..helpers import as_text, explain, say
from ..probes.calibrator import Calibrator
from ..probes.probe import Probe
from ..probes.recording import checked_note
from ..probes.run import Outcome, Run, Step
from ..probes.sampling import methods_of, usual_points
from ..probes.view import may_own_up, redoable, saved_words, words
from .base import Input
from .fields import choice
from .points import CONF_NOTE, Act, PointSteps

CONF_KIND: Final = "kind"
CONF_AIR_FIRST: Final = "air_first"


class WizardSteps(PointSteps):
    """Leads from the choice of a calibration or maintenance to the probe's return."""

    @override
    async def _async_show(self, calibrator: Calibrator) -> SubentryFlowResult:
        run, self._revision = calibrator.run, calibrator.revision
        if run is None or run is not self._run:
            outcome = self._run.outcome if self._run else Outcome.NOTHING
            # The screen before has given the verdict.
            told = saved_words(calibrator) if self._run and self._run.step is Step.PUT_BACK else []
            text = " ".join(say(self.hass, each) for each in words(calibrator)[0] if each not in told)
            return self.async_abort(reason=outcome.value, description_placeholders={"text": text})
        calibrator.attendant = self.flow_id
        if calibrator.rewired and run.points:
            await calibrator.async_discard()
            return self.async_abort(reason="rewired")
        match run.step:
            case Step.PLACE:
                return self._place_form(calibrator, run)
            case Step.MEASURING:
                return self._progress(calibrator, run)
            case Step.REVIEW:
                return await self._async_review(calibrator, run)
            case Step.MAINTENANCE:
                return self._form(
                    "do_service", None, values=None, error=None, last_step=False, **self._words(calibrator, run)
                )
            case Step.PUT_BACK:
                return self._form(
                    "put_back", None, values=None, error=None, last_step=True, **self._words(calibrator, run)
                )
        methods = methods_of(calibrator.probe.quantity, line_known=calibrator.probe.model.line_known)
        step_id, options = "recalibrate", [*methods, "put_back"]
        if run.step is Step.UNSETTLED:
            step_id, options = "measured", [run.wanted[0], "accept_unsettled"]
        return self.async_show_menu(
            step_id=step_id, menu_options=options, description_placeholders=self._words(calibrator, run)
        )

    async def _async_review(self, calibrator: Calibrator, run: Run) -> SubentryFlowResult:
        """Show the verdict before the calibration is saved, or why it cannot be."""
        judgement, probe = calibrator.judgement or await calibrator.async_judge(), calibrator.probe
        redo, owning_up = redoable(probe, run) or ["reference"], ["serviced"] * may_own_up(probe, run)
        placeholders = self._words(calibrator, run)
        if judgement.error and judgement.error.translation_key == "clock_behind":
            self._save_error, self._retry = judgement.error, partial(self._async_do, _judge_again)
            return await self.async_step_save_failed()
        if judgement.error:
            step_id, options = "refused", [*redo, *owning_up, "discard"]
            placeholders["reason"] = as_text(explain(self.hass, judgement.error))
        elif judgement.questioned:
            step_id, options = "surprise", [*redo, *owning_up, "save", "discard"]
        else:
            step_id, options = "review", ["save", *redo, "discard"]
        return self.async_show_menu(step_id=step_id, menu_options=options, description_placeholders=placeholders)

    async def async_step_review(self, user_input: Input = None) -> SubentryFlowResult:
        """Show a menu again."""
        return await self._async_do()

    async_step_refused = async_step_surprise = async_step_recalibrate = async_step_review

    async def async_step_continue(self, user_input: Input = None) -> SubentryFlowResult:
        """Carry on with the calibration that is under way, wherever it was begun."""
        return await self._async_join(Calibrator.async_resume)

    async def async_step_back_in_water(self, user_input: Input = None) -> SubentryFlowResult:
        """End whatever is under way."""
        await (await self._async_calibrator()).async_put_back()
        return self.async_abort(reason="back_in_water")

    async def async_step_serviced(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask what was done to a probe that no longer reads as forecast."""
        if user_input is None:
            return self._form("serviced", _kind_field(await self._async_probe()))
        return await self._async_do(lambda it: it.async_own_up(MaintenanceKind(user_input[CONF_KIND])))

    async def async_step_save(self, user_input: Input = None) -> SubentryFlowResult:
        """Save the calibration."""
        return await self._async_do_saving(Calibrator.async_save)

    async def async_step_discard(self, user_input: Input = None) -> SubentryFlowResult:
        """Leave the calibration unsaved."""
        return await self._async_do(Calibrator.async_discard)

    async def async_step_service(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask what is to be done, and offer a calibration first, which alone reveals the drift so far."""
        probe = await self._async_probe()
        error = None
        if user_input is not None:
            try:
                kind, note = MaintenanceKind(user_input[CONF_KIND]), checked_note(user_input.get(CONF_NOTE, ""))
            except HomeAssistantError as err:
                error = err
            else:
                first = usual_points(probe) if user_input.get(CONF_AIR_FIRST) else ()
                return await self._async_join(lambda it: it.async_begin(first, kind, note))
        fields = _kind_field(probe)
        if probe.model.calibrated:
            fields[probatio.Required(CONF_AIR_FIRST, default=True)] = BooleanSelector()
        fields[probatio.Optional(CONF_NOTE)] = TextSelector()
        return self._form("service", fields, values=user_input, error=error)

    async def async_step_do_service(self, user_input: Input = None) -> SubentryFlowResult:
        """Record the maintenance, once it is done."""
        return await self._async_do_saving(None if user_input is None else Calibrator.async_maintained)

    async def async_step_put_back(self, user_input: Input = None) -> SubentryFlowResult:
        """Take the owner's word that the probe is back."""
        return await self._async_do(Calibrator.async_discard if user_input is None else Calibrator.async_put_back)

    async def _async_do_saving(self, act: Act | None) -> SubentryFlowResult:
        async def save(_: object) -> None:
            calibrator = await self._async_calibrator()
            if act and await self._async_is_current(calibrator) and not calibrator.rewired:
                await act(calibrator)

        return await self._async_save(save, self._async_do)


def _kind_field(probe: Probe) -> dict[Any, Any]:
    return {probatio.Required(CONF_KIND): choice(probe.quantity.maintenance, "service_kind")}


async def _judge_again(calibrator: Calibrator) -> None:
    await calibrator.async_judge()


def _add_steps_of_quantities() -> None:
    """Give each quantity's methods and kinds of point a step, since Home Assistant finds steps by their names."""

    def method(kinds: tuple[str, ...]) -> Callable[[WizardSteps, Input], Awaitable[SubentryFlowResult]]:
        return lambda flow, _=None: flow._async_join(lambda it: it.async_begin(kinds))  # type: ignore[misc]

    def point(kind: str) -> Callable[[WizardSteps, Input], Awaitable[SubentryFlowResult]]:
        return lambda flow, user_input: flow._async_point(kind, user_input)

    for quantity in QUANTITIES.values():
        for name, kinds in quantity.methods.items():
            setattr(WizardSteps, f"async_step_{name}", method(kinds))
        for standard in quantity.standards:
            setattr(WizardSteps, f"async_step_{standard.kind}", point(standard.kind))


_add_steps_of_quantities()
