"""What saving a calibration would do. Everything here fits, and belongs off the event loop."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Final

from homeassistant.exceptions import HomeAssistantError

from ..engine.probe_model import Estimate, Health, Review, Tank
from ..engine.records import REFERENCE, CalibrationRecord, MaintenanceRecord, Point
from ..storage.logbook import Logbook, adding
from .recording import review
from .response import slowing

# As a share of the signal.
UNMOVED: Final = 0.005


@dataclass(frozen=True, slots=True)
class Judgement:
    """A review with what would follow from it, or the error for which the calibration cannot be used."""

    review: Review | None = None
    error: HomeAssistantError | None = None
    health: Health | None = None
    # What the tank's last signal would stand for.
    tank: Estimate | None = None
    # Whether a standard gave that same signal, as when the probe was never moved or its source is stuck.
    unmoved: bool = False
    # The response time when new and now, if it has become much longer.
    slowing: tuple[float, float] | None = None

    @property
    def questioned(self) -> bool:
        """Return whether the owner should look again before saving."""
        return self.review is not None and bool(self.review.surprising or self.review.doubts)

    @property
    def unproven(self) -> bool:
        """Return whether nothing shows that the probe was in its standard: no step, and no forecast to agree with."""
        return self.unmoved and self.review is not None and self.review.check is None


def judge(logbook: Logbook, record: CalibrationRecord, job: MaintenanceRecord | None, tank: Tank) -> Judgement:
    """Try a calibration out, after any maintenance that came just before it."""
    try:
        reviewed = review(logbook.model, record, job.kind if job else None, tank)
        log, model = logbook.tried(adding(*([job] if job else []), record))
    except HomeAssistantError as err:
        return Judgement(error=err)
    time = max(record.time, model.last_calibration or 0.0)
    unmoved = any(_is_unmoved(point, tank) for point in record.points)
    # After maintenance the earlier signal is another probe's.
    comparable = tank.signal is not None and (job is None or unmoved)
    health = model.health(time)
    # A first calibration is itself the "when new", and would call any probe as good as new.
    if health and not health.nearly_spent and len(model.calibrations) == 1:
        health = None
    return Judgement(
        reviewed,
        health=health,
        tank=model.read(time, tank.signal or 0.0, tank.conditions) if comparable else None,
        unmoved=unmoved,
        slowing=slowing(log) if any(point.response_time for point in record.points) else None,
    )


def _is_unmoved(point: Point, tank: Tank) -> bool:
    if point.kind == REFERENCE or tank.signal is None:
        return False
    return math.isclose(fmean(point.samples), tank.signal, rel_tol=UNMOVED, abs_tol=3 * tank.noise)
