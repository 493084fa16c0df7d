"""What changes slowly about a probe: its due date and its coefficients."""

from dataclasses import dataclass

from ..engine.probe_model import Health
from ..engine.schedule.departure import Departure, Margin

# Beside the engine's rules: there is nothing to forecast from.
RULE_UNCALIBRATED = "uncalibrated"


@dataclass(frozen=True, slots=True)
class Plan:
    """Worked out hourly, and whenever the log changes."""

    due_at: float | None = None
    rule: str | None = None
    # The owner's tolerance is tighter than a fresh calibration can give, so it sets no date.
    tolerance_unreachable: bool = False
    interval: float | None = None
    baseline: float | None = None
    sensitivity: float | None = None
    health: Health | None = None
    # Why the watch has made the probe due, and how that widens the ±.
    departure: Departure | None = None
    margin: Margin | None = None
    # For a while after a calibration that found the probe right, what the water itself had done.
    water_changed: Departure | None = None

    def is_due(self, now: float) -> bool:
        """Return whether the probe needs calibrating."""
        return self.rule == RULE_UNCALIBRATED or (self.due_at is not None and now >= self.due_at)
