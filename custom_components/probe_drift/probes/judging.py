"""What saving a calibration would do. Everything here fits, and belongs off the event loop."""

from dataclasses import dataclass

from homeassistant.exceptions import HomeAssistantError

from ..engine.probe_model import Estimate, Health, Review, Tank
from ..engine.records import CalibrationRecord, MaintenanceRecord
from ..storage.logbook import Logbook, adding
from .recording import review
from .response import slowing


@dataclass(frozen=True, slots=True)
class Judgement:
    """A review with what would follow from it, or the error for which the calibration cannot be used."""

    review: Review | None = None
    error: HomeAssistantError | None = None
    health: Health | None = None
    # What the tank's last signal would stand for.
    tank: Estimate | None = None
    # The response time when new and now, if it has become much longer.
    slowing: tuple[float, float] | None = None

    @property
    def questioned(self) -> bool:
        """Return whether the owner should look again before saving."""
        return self.review is not None and bool(self.review.surprising or self.review.doubts)


def judge(logbook: Logbook, record: CalibrationRecord, job: MaintenanceRecord | None, tank: Tank) -> Judgement:
    """Try a calibration out, after any maintenance that came just before it."""
    try:
        reviewed = review(logbook.model, record, job.kind if job else None, tank)
        log, model = logbook.tried(adding(*([job] if job else []), record))
    except HomeAssistantError as err:
        return Judgement(error=err)
    time = max(record.time, model.last_calibration or 0.0)
    # After maintenance the earlier signal is another probe's.
    comparable = tank.signal is not None and job is None
    health = model.health(time)
    # A first calibration is itself the "when new", and would call any probe as good as new.
    if health and not health.nearly_spent and len(model.calibrations) == 1:
        health = None
    return Judgement(
        reviewed,
        health=health,
        tank=model.read(time, tank.signal or 0.0, tank.conditions) if comparable else None,
        slowing=slowing(log) if any(point.response_time for point in record.points) else None,
    )
