"""Keeps a calibration going between the owner's steps: it pauses the value, measures, judges and tells the views."""

import asyncio
import time
from collections.abc import Coroutine, Mapping
from typing import Any, Final

from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError

from ..const import DAY, HOUR
from ..engine.probe_model import UNKNOWN
from ..engine.records import CalibrationRecord, MaintenanceRecord, Point
from ..helpers import refusal
from .judging import Judgement, judge
from .measuring import Measurement
from .position import Phase
from .probe import Probe, Topic
from .recording import recording_time
from .run import Outcome, Run, Step
from .sampling import (
    async_sample,
    new_measurement,
    point_of,
    span_of,
)

# After a longer interruption, nobody knows where the probe is.
RESUME_WITHIN: Final = HOUR / 2
# Points that were left unsaved, with the probe back in the water, are kept for this long.
KEEP_UNSAVED: Final = DAY


class RunKeeper:
    """Outlives reloads, and carries on after a restart."""

    probe: Probe

    def __init__(self, stored: Mapping[str, Any] | None) -> None:
        self.run = Run.from_stored(stored) if stored else None
        self.measurement: Measurement | None = None
        self.judgement: Judgement | None = None
        # Why the latest point could not be measured.
        self.error: HomeAssistantError | None = None
        # Grows at each step, so that a view can tell that it is out of date.
        self.revision = 0
        # The dialog that the owner is at. Closing any other changes nothing.
        self.attendant: str | None = None
        # Set whenever there is news of a measurement.
        self.waiters: set[asyncio.Event] = set()
        self._task: asyncio.Task[None] | None = None
        self._attended = True
        # A run that ended by itself, since the probe stayed in the water while the owner got things ready.
        self._lapsed: Run | None = None
        # The monotonic time of the latest point, which a clock that is set meanwhile does not spoil.
        self._measured_at: float | None = None

    def as_stored(self) -> dict[str, Any] | None:
        """Return what a restart needs."""
        return self.run.as_stored() if self.run else None

    @callback
    def async_attach(self, probe: Probe) -> None:
        """Carry on with a probe that has just been started."""
        self.probe = probe
        probe.entry.async_on_unload(probe.async_listen(Topic.PLAN, self._async_position_changed))
        if (run := self.run) is None:
            return
        if self.rewired and not run.points and run.step is not Step.MEASURING:
            run.wiring, run.tank = self._wiring, UNKNOWN
        if run.step is Step.MEASURING and abs(time.time() - run.touched_at) < RESUME_WITHIN:
            self._hold(measured=True)
            self._measure(run)
        elif run.step is Step.MEASURING:
            run.step, self.measurement = Step.PLACE, None
        elif run.step is Step.REVIEW:
            self._in_background(self.async_judge())

    @property
    def rewired(self) -> bool:
        """Return whether the probe has been moved to another signal since the run began."""
        return self.run is not None and self.run.wiring != self._wiring

    def expect(self, *steps: Step) -> Run:
        """Return the run, if it is at one of some steps."""
        if self.run is None or self.run.step not in steps:
            raise refusal("wrong_step")
        return self.run

    async def async_judge(self) -> Judgement:
        """Review the points against what is known now."""
        run, revision = self.expect(Step.REVIEW), self.revision
        try:
            records = self._records(run)
        except HomeAssistantError as err:
            judgement = Judgement(error=err)
        else:
            judgement = await self.probe.hass.async_add_executor_job(judge, self.probe.logbook, *records, run.tank)
        if revision == self.revision:
            self.judgement = judgement
            self.probe.async_notify(Topic.RUN)
        return judgement

    @callback
    def async_leave(self) -> None:
        """Note that the owner has closed a dialog. Measuring goes on, and nothing that was measured is lost."""
        self._attended = False
        if (run := self.run) is None or run.step is Step.MEASURING:
            return
        self.probe.position.interrupt(self.probe.hass.loop.time())
        if not run.points and run.step in (Step.PLACE, Step.MAINTENANCE) and run.outcome is Outcome.NOTHING:
            self._end()
        else:
            self._refresh()

    async def async_revive(self, run: Run | None) -> bool:
        """Take up again a run that has lapsed under an open dialog, and return whether it had."""
        if run is None or run is not self._lapsed:
            return False
        await self._async_go(run, run.step)
        return True

    async def async_resume(self) -> None:
        """Note that the owner is back at a run, and may be about to move the probe."""
        self._attended = True
        if self.run and (self.run.step is not Step.REVIEW or not self._put_back):
            self._hold()
            self._refresh()

    @property
    def _in_water(self) -> bool:
        return self.probe.position.phase is Phase.IN_TANK

    @property
    def _put_back(self) -> bool:
        return self.probe.position.phase in (Phase.IN_TANK, Phase.RETURNING)

    @property
    def _wiring(self) -> list[str | None]:
        return [self.probe.entry.entry_id, self.probe.config.channel, self.probe.config.unit]

    def _records(self, run: Run) -> tuple[CalibrationRecord, MaintenanceRecord | None]:
        clock = self.probe.hass.loop.time()
        age = max(time.time() - run.measured_at, 0.0) if self._measured_at is None else clock - self._measured_at
        when = recording_time(self.probe, age, run.measured_after)
        # Ids that follow from the run make saving twice, around a crash, the same as saving once.
        job = MaintenanceRecord(id=f"{run.record_id}M", time=when, kind=run.maintained) if run.maintained else None
        return CalibrationRecord(id=run.record_id, time=when, points=tuple(run.points), note=run.note), job

    async def _async_keep(self, run: Run, point: Point) -> None:
        enough = run.keep(point, span_of(self.probe, run) or 0.0)
        run.measured_at, run.measured_after = time.time(), self.probe.logbook.latest
        self._measured_at = self.probe.hass.loop.time()
        error = None if enough else refusal("same_standard", value=f"{point.reference or 0:.2f}")
        await self._async_go(run, Step.PLACE if run.wanted else Step.REVIEW, error)

    async def _async_go(self, run: Run, step: Step, error: HomeAssistantError | None = None) -> None:
        if asyncio.current_task() is not self._task:
            self._attended, self.attendant = True, None
        self._stop_measuring()
        if self.run and self.run is not run:
            self.run.outcome = Outcome.REPLACED
        self.run, self.error, run.step, run.touched_at = run, error, step, time.time()
        if step is not Step.REVIEW or not self._put_back:
            self._hold(measured=step is Step.MEASURING, left=step is Step.RECALIBRATE)
        if not self._attended:
            self.probe.position.interrupt(self.probe.hass.loop.time())
        if step is Step.MEASURING:
            self._measure(run)
        self._refresh()
        await self.probe.store.async_save()
        if self.run is run and run.step is step is Step.REVIEW:
            await self.async_judge()

    def _hold(self, *, measured: bool = False, left: bool = False) -> None:
        probe = self.probe
        probe.position.take_out(probe.hass.loop.time(), probe.live.raw, measured=measured, left=left)

    def _measure(self, run: Run) -> None:
        self.measurement = measurement = self.measurement or new_measurement(self.probe, run)
        self._task = self._in_background(self._async_keep_measuring(run, measurement))

    async def _async_keep_measuring(self, run: Run, measurement: Measurement) -> None:
        def on_progress() -> None:
            # A cancelled task may still tick once, and must not take a probe out that has just been put back.
            if self.measurement is measurement:
                self._hold()
                self._notify()

        try:
            if self.rewired:
                raise refusal("rewired")
            await async_sample(self.probe, run, measurement, on_progress)
            point = point_of(self.probe, run, measurement.samples, measurement)
        except HomeAssistantError as err:
            if not run.points:
                run.wiring = self._wiring
            await self._async_go(run, Step.PLACE, err)
            return
        if point.settled:
            await self._async_keep(run, point)
        else:
            run.unsettled = point
            await self._async_go(run, Step.UNSETTLED)

    def _stop_measuring(self) -> None:
        if self._task and self._task is not asyncio.current_task():
            self._task.cancel()
        self._task = self.measurement = self.judgement = self.error = self._lapsed = None
        self.revision += 1

    def _in_background(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        probe = self.probe
        return probe.entry.async_create_background_task(probe.hass, work, "probe_drift calibration", eager_start=False)

    def _end(self) -> None:
        self._stop_measuring()
        self.run = None
        self.probe.store.async_save_soon()
        self._refresh()

    def _refresh(self) -> None:
        self.probe.async_update()
        self._notify()

    def _notify(self) -> None:
        self.probe.async_notify(Topic.RUN)
        for waiter in self.waiters:
            waiter.set()

    @callback
    def _async_position_changed(self) -> None:
        run = self.run
        if run and self._in_water and (not run.points or abs(time.time() - run.touched_at) > KEEP_UNSAVED):
            self._end()
            self._lapsed = None if run.points or run.step is Step.PUT_BACK else run
        self.probe.async_notify(Topic.RUN)
