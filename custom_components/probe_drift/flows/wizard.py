"""The wizard's second half: judging the points, saving them, servicing, and getting the probe back in the tank."""

import math
from typing import Any, Final, override

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.util.ulid import ulid_now

from ..engine.oxygen.kinds import PointKind
from ..engine.probe_model import Review
from ..engine.records import CalibrationRecord, MaintenanceKind, MaintenanceRecord
from ..helpers import as_text, explain, translate
from ..probes.probe import Probe
from ..probes.recording import async_review, recording_time
from ..storage.logbook import adding
from .base import Input
from .fields import choice
from .points import CONF_NOTE, PointSteps, checked_note, wiring_of

CONF_KIND: Final = "kind"
CONF_AIR_FIRST: Final = "air_first"

_KIND_FIELD: Final = {probatio.Required(CONF_KIND): choice(MaintenanceKind, "service_kind")}


class WizardSteps(PointSteps):
    """Leads from the choice of a calibration or maintenance to the probe's return."""

    def __init__(self) -> None:
        super().__init__()
        self._wants_zero = False
        self._record_id = ulid_now()
        # Maintenance that the owner owned up to, and one that is still to be done.
        self._serviced: MaintenanceKind | None = None
        self._service_ahead: tuple[MaintenanceKind, str] | None = None
        self._outcome = "calibration_saved"

    async def async_step_calibrate_full(self, user_input: Input = None) -> SubentryFlowResult:
        """Calibrate in air, then in zero solution."""
        self._wants_zero = True
        return await self.async_step_air()

    async def async_step_calibrate_air(self, user_input: Input = None) -> SubentryFlowResult:
        """Calibrate in air, keeping the zero."""
        return await self.async_step_air()

    @override
    async def _async_next(self) -> SubentryFlowResult:
        if self._wants_zero and PointKind.ZERO not in self._points:
            return await self.async_step_zero()
        return await self.async_step_review()

    async def async_step_review(self, user_input: Input = None) -> SubentryFlowResult:
        """Show the coefficients before they are saved, or why they cannot be."""
        probe = await self._async_probe()
        redo = ["reference"] if PointKind.REFERENCE in self._points else ["air", "zero"]
        may_own_up = bool(probe.model.calibrated and not self._serviced and not self._service_ahead)
        owning_up = ["serviced"] if may_own_up else []
        try:
            review = await async_review(probe, self._record(probe), self._serviced)
        except HomeAssistantError as err:
            if err.translation_key == "clock_behind":
                self._save_error, self._retry = err, self.async_step_review
                return await self.async_step_save_failed()
            return self.async_show_menu(
                step_id="refused",
                menu_options=[*redo, *owning_up, "discard"],
                description_placeholders={"reason": as_text(explain(self.hass, err))},
            )
        placeholders = self._describe(probe, review)
        if review.surprising:
            options = [*redo, *owning_up, "save", "discard"]
            return self.async_show_menu(step_id="surprise", menu_options=options, description_placeholders=placeholders)
        options = ["save", *redo, "discard"]
        return self.async_show_menu(step_id="review", menu_options=options, description_placeholders=placeholders)

    async_step_refused = async_step_surprise = async_step_review

    async def async_step_serviced(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask what was done to a probe that no longer reads as forecast."""
        if user_input is None:
            return self._form("serviced", _KIND_FIELD)
        self._serviced = MaintenanceKind(user_input[CONF_KIND])
        return await self.async_step_review()

    async def async_step_save(self, user_input: Input = None) -> SubentryFlowResult:
        """Save the calibration."""
        if wiring_of(await self._async_probe()) != self._wiring:
            return self.async_abort(reason="rewired")
        return await self._async_save(self._async_save_calibration, self._async_after_calibration)

    async def async_step_discard(self, user_input: Input = None) -> SubentryFlowResult:
        """Leave the calibration unsaved."""
        return await self._async_after_calibration(saved=False)

    async def async_step_service(self, user_input: Input = None) -> SubentryFlowResult:
        """Ask what is to be done, and offer an air point first, which alone reveals the drift so far."""
        probe = await self._async_probe()
        error = None
        if user_input is not None:
            try:
                self._service_ahead = (MaintenanceKind(user_input[CONF_KIND]), checked_note(user_input))
            except HomeAssistantError as err:
                error = err
            else:
                return await (self.async_step_air() if user_input.get(CONF_AIR_FIRST) else self.async_step_do_service())
        fields: dict[Any, Any] = dict(_KIND_FIELD)
        if probe.model.calibrated:
            fields[probatio.Required(CONF_AIR_FIRST, default=True)] = BooleanSelector()
        fields[probatio.Optional(CONF_NOTE)] = TextSelector()
        return self._form("service", fields, values=user_input, error=error)

    async def async_step_do_service(self, user_input: Input = None) -> SubentryFlowResult:
        """Wait while the probe is serviced, and record it."""
        await self._async_hold()
        if user_input is None:
            return self._form("do_service")
        return await self._async_save(self._async_save_service, self.async_step_recalibrate)

    async def async_step_recalibrate(self, user_input: Input = None) -> SubentryFlowResult:
        """Offer the calibration that maintenanced probe needs."""
        return self.async_show_menu(step_id="recalibrate", menu_options=["calibrate_air", "calibrate_full", "put_back"])

    async def async_step_put_back(self, user_input: Input = None) -> SubentryFlowResult:
        """Have the probe rinsed and put back."""
        probe = await self._async_probe()
        if self._holding and probe.excursion.owner == self.flow_id:
            if user_input is None:
                outcome = translate(self.hass, "common", self._outcome)
                return self._form("put_back", last_step=True, probe=as_text(probe.name), outcome=outcome)
            probe.async_put_back()
        return self.async_abort(reason=self._outcome)

    def _record(self, probe: Probe) -> CalibrationRecord:
        time = recording_time(probe, self.hass.loop.time() - self._measured_at, self._measured_after)
        return CalibrationRecord(id=self._record_id, time=time, points=tuple(self._points.values()), note=self._note)

    async def _async_save_calibration(self, probe: Probe) -> None:
        record = self._record(probe)
        maintenance = (
            [MaintenanceRecord(id=ulid_now(), time=record.time, kind=self._serviced)] if self._serviced else []
        )
        await probe.logbook.async_amend(adding(*maintenance, record))

    async def _async_after_calibration(self, *, saved: bool = True) -> SubentryFlowResult:
        if saved or self._outcome != "service_saved":
            self._outcome = "calibration_saved" if saved else "nothing_saved"
        self._points, self._note, self._record_id = {}, "", ulid_now()
        return await (self.async_step_do_service() if self._service_ahead else self.async_step_put_back())

    async def _async_save_service(self, probe: Probe) -> None:
        assert self._service_ahead is not None
        kind, note = self._service_ahead
        record = MaintenanceRecord(id=ulid_now(), time=recording_time(probe), kind=kind, note=note)
        await probe.logbook.async_amend(adding(record))
        self._service_ahead, self._outcome = None, "service_saved"

    def _describe(self, probe: Probe, review: Review) -> dict[str, str]:
        unit = as_text(probe.config.unit or "")
        return {
            "baseline": f"{_with_error(review.baseline, review.baseline_se)} {unit}",
            "sensitivity": f"{_with_error(review.sensitivity, review.sensitivity_se)} {unit}",
            "deviation": "–" if review.deviation is None else f"{review.deviation:+.1f} %",
            "remarks": "\n\n".join(translate(self.hass, "common", remark.key) for remark in review.remarks),
        }


def _with_error(value: float, error: float) -> str:
    """Return value ± error, both to the error's second digit."""
    decimals = max(0, 1 - math.floor(math.log10(error or 1e-6)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"
