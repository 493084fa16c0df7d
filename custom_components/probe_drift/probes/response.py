"""What a probe's calibrations have shown of its response time, in seconds to 98 % of a step."""

from statistics import median
from typing import Final

from ..engine.records import MaintenanceKind, ProbeLog

# One measurement can be off, as when the probe was warming up too.
SEVERAL: Final = 3
# A logger's own filter can make a probe look quicker than it is safe to assume.
QUICKEST: Final = 20.0
SLOWEST: Final = 400.0
# A probe that takes this many times as long as it did, and this many seconds more, is fouled or worn.
MUCH_SLOWER: Final = 2.0
NOTICEABLY_SLOWER: Final = 20.0

_RENEWALS: Final = frozenset({MaintenanceKind.NEW_MEMBRANE, MaintenanceKind.NEW_PROBE, MaintenanceKind.NEW_SCALE})


def response_times(log: ProbeLog) -> list[float]:
    """Return one for each calibration that measured it since the probe was new, oldest first."""
    new = max((job.time for job in log.maintenance if job.kind in _RENEWALS and not job.excluded), default=0.0)
    # The quickest point, since a change of temperature only ever adds to the time.
    return [
        min(times)
        for record in log.calibrations
        if record.time >= new
        and not record.excluded
        and (times := [point.response_time for point in record.points if point.response_time])
    ]


def usual_response_time(log: ProbeLog, stated: float) -> float:
    """Return the time to allow for: the probe's own, or the `stated` one until that has been measured."""
    if not (recent := response_times(ProbeLog(log.calibrations[-10 * SEVERAL :], log.maintenance))[-SEVERAL:]):
        return stated
    return min(max(median(recent), recent[-1], min(QUICKEST, stated)), SLOWEST)


def slowing(log: ProbeLog) -> tuple[float, float] | None:
    """Return the response time when new and now, if it has become much longer."""
    if len(times := response_times(log)) < 2:
        return None
    when_new = median(times[:-1][:SEVERAL])
    return (when_new, times[-1]) if times[-1] > max(MUCH_SLOWER * when_new, when_new + NOTICEABLY_SLOWER) else None
