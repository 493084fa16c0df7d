"""Times as the commands print them."""

from datetime import UTC, datetime

from .evaluation.signals import DAY, HOUR


def moment(time: float) -> str:
    """Return a time to the minute."""
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M} UTC"


def length(seconds: float) -> str:
    """Return "30 h" or "7 d"."""
    in_days = seconds % DAY == 0 or seconds > 30 * DAY
    return f"{seconds / DAY:.4g} d" if in_days else f"{seconds / HOUR:.4g} h"
