"""The steps that an owner takes in a calibration. The dialog, the card, the buttons and the action all call these."""

import asyncio
import time
from collections.abc import Mapping, Sequence
from typing import Any

from homeassistant.util.ulid import ulid_now

from ..engine.probe_model import UNKNOWN
from ..engine.records import REFERENCE, MaintenanceKind, MaintenanceRecord, Point
from ..helpers import refusal
from ..storage.logbook import adding
from .judging import Judgement
from .recording import checked_maintenance, heed, no_signal, recording_time, tank_of
from .run import Outcome, Run, Step
from .run_keeper import RunKeeper
from .sampling import (
    conditions_for,
    point_of,
    recognisable,
    standards_of,
    usual_points,
)

type Dispute = tuple[float, float]


class Calibrator(RunKeeper):
    """Its steps raise HomeAssistantError, and return once a restart would carry on from there."""

    def __init__(self, stored: Mapping[str, Any] | None) -> None:
        super().__init__(stored)
        # The latest calibration that was saved here: when, and how it was judged.
        self.saved: tuple[float, Judgement] | None = None
        # A save waits for the disk, and another device must not end or replace the run meanwhile.
        self._saving = asyncio.Lock()
        # The dispute that the latest comparison raised, and the one that stood before it.
        self._disputes: tuple[Dispute | None, Dispute | None] = (None, None)

    async def async_begin(self, kinds: Sequence[str], ahead: MaintenanceKind | None = None, note: str = "") -> None:
        """Begin to take some kinds of point, before any maintenance that is `ahead`. This replaces another run."""
        async with self._saving:
            if (run := self.run) is None or run.step is not Step.RECALIBRATE:
                run = self._new_run()
            run.begin(kinds)
            run.ahead, run.ahead_note = ahead, note
            await self._async_go(run, Step.PLACE if kinds else Step.MAINTENANCE)

    async def async_begin_usual(self) -> None:
        """Begin the routine calibration, unless one is under way already."""
        if self.run is None or self.run.step in (Step.RECALIBRATE, Step.PUT_BACK) or self._in_water:
            await self.async_begin(usual_points(self.probe))

    async def async_compare(self, point: Point, note: str) -> None:
        """Begin and review a comparison with another meter, for which the probe stays in the water."""
        async with self._saving:
            run = self._new_run()
            run.note, before = note, self.probe.evidence.dispute
            heed(self.probe, point)
            self._disputes = (self.probe.evidence.dispute, before)
            await self._async_keep(run, point)

    async def async_place(self, kind: str) -> None:
        """Take another point, or one again."""
        run = self.expect(Step.UNSETTLED, Step.REVIEW, Step.MEASURING)
        if any(point.kind == REFERENCE for point in run.points):
            raise refusal("wrong_step")
        if not standards_of(self.probe, kind):
            raise refusal("other_quantity", name=kind)
        if kind in run.wanted:
            run.wanted.remove(kind)
        run.wanted.insert(0, kind)
        await self._async_go(run, Step.PLACE)

    async def async_measure(
        self, reference: float | None = None, temperature: float | None = None, signal: float | None = None
    ) -> None:
        """Measure the present point, or take its `signal` as typed. Without a `reference` a buffer is recognised."""
        run, probe = self.expect(Step.PLACE), self.probe
        choice = len(standards_of(probe, run.wanted[0])) > 1
        if choice and reference is None and not recognisable(probe, run.wanted[0]):
            raise refusal("name_the_standard")
        run.reference, run.temperature = reference if choice else None, temperature
        # Asked before any waiting too, since it refuses a point that has no temperature.
        conditions_for(probe, run)
        if signal is not None:
            self._hold(left=True)
            await self._async_keep(run, point_of(probe, run, (signal,)))
        elif probe.live.connected:
            await self._async_go(run, Step.MEASURING)
        else:
            raise no_signal(probe)

    async def async_accept(self) -> None:
        """Keep a point that never settled, with a wider error."""
        run = self.expect(Step.UNSETTLED)
        assert run.unsettled is not None
        await self._async_keep(run, run.unsettled)

    async def async_own_up(self, kind: MaintenanceKind) -> None:
        """Put a surprise down to maintenance that was never recorded."""
        run = self.expect(Step.REVIEW)
        run.maintained = checked_maintenance(self.probe, kind)
        await self._async_go(run, Step.REVIEW)

    async def async_save(self) -> None:
        """Save the calibration."""
        async with self._saving:
            run = self.expect(Step.REVIEW)
            if self.rewired:
                raise refusal("rewired")
            if (judgement := await self.async_judge()).error:
                raise judgement.error
            record, job = self._records(self.expect(Step.REVIEW))
            await self.probe.logbook.async_amend(adding(*([job] if job else []), record))
            run.outcome, self.saved = Outcome.CALIBRATION, (record.time, judgement)
            await self._async_move_on(run)

    async def async_discard(self) -> None:
        """Leave the points unsaved."""
        async with self._saving:
            run = self.expect(*Step)
            evidence, (raised, before) = self.probe.evidence, self._disputes
            compared = any(point.kind == REFERENCE for point in run.points)
            # To discard a reading that could have been saved is to say that it was wrong. Other readings stand.
            if compared and self.judgement and not self.judgement.error and raised and evidence.dispute is raised:
                evidence.dispute = before
            await self._async_move_on(run)

    async def async_maintained(self) -> None:
        """Record that the maintenance has been done."""
        async with self._saving:
            run = self.expect(Step.MAINTENANCE)
            assert run.ahead is not None
            job = MaintenanceRecord(
                id=run.record_id, time=recording_time(self.probe), kind=run.ahead, note=run.ahead_note
            )
            await self.probe.logbook.async_amend(adding(job))
            run.record_id, run.ahead, run.outcome, run.tank = ulid_now(), None, Outcome.MAINTENANCE, UNKNOWN
            self.saved = None
            await self._async_go(run, Step.RECALIBRATE)

    async def async_put_back(self, *, keep_result: bool = False) -> None:
        """End any run, on the owner's word that the probe is in the water. A result can be kept to be saved."""
        async with self._saving:
            self.probe.position.put_back(self.probe.hass.loop.time())
            if keep_result and self.run and self.run.step is Step.REVIEW:
                self._refresh()
            else:
                self._end()
            await self.probe.store.async_save()

    def _new_run(self) -> Run:
        probe = self.probe
        probe.logbook.check_usable()
        tank = self.run.tank if self.run and not self._in_water else tank_of(probe)
        return Run(step=Step.PLACE, wiring=self._wiring, tank=tank, touched_at=time.time())

    async def _async_move_on(self, run: Run) -> None:
        goes_on = run.step is Step.REVIEW and run.ahead
        run.begin(())
        if goes_on:
            await self._async_go(run, Step.MAINTENANCE)
        elif self._put_back:
            self._end()
            await self.probe.store.async_save()
        else:
            await self._async_go(run, Step.PUT_BACK)
