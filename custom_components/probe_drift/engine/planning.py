"""Find a single probe's due date in one call."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from .drift import fit
from .drift.calibration import Calibration
from .oxygen.priors import PRIORS
from .schedule.budget import ScheduleSettings
from .schedule.levels import Levels, errors_found
from .schedule.watch import LEARNING, Look, looks, watched_due


def next_calibration(
    calibrations: Iterable[Calibration],
    times: ArrayLike = (),
    raw: ArrayLike = (),
    *,
    interval: float = 14 * 86400,
    longest: float = 60 * 86400,
    tolerance: float | None = 5.0,
) -> float:
    """Return the POSIX time at which an oxygen probe comes due after its last calibration.

    `times` and `raw` are its readings, compensated for temperature. They bring the date forward when they leave the
    water's habit, and let it go beyond `interval` when the water is steady. Those after the result have no bearing
    on it. `interval` and `longest` are seconds, and `tolerance` is the 95 % error in percent to stay within.
    """
    settings = ScheduleSettings(interval, longest, tolerance=tolerance)
    drift, rate = fit(calibrations, priors=PRIORS), 1 / interval
    latest = watched_due(drift, rate, settings, Look(0.0, vouches=True)).time
    last = drift.calibrations[-1].time
    values = drift.correct(times, raw).value.ravel()
    when = np.broadcast_to(np.asarray(times, float).ravel(), values.shape)
    wanted = (when >= last - LEARNING) & (when <= latest)
    levels = Levels.of(when[wanted], settings.scale.level(values[wanted]))
    found = errors_found(drift, last - LEARNING, settings.scale)

    # The clock moves on only with the readings, so that a gap counts for the same whether or not it ever ends.
    clock = np.sort(np.append(when[wanted], last))
    date = latest
    for _, alike in groupby(looks(drift, levels, found, clock[-1], settings), lambda look: (look.vouches, look.doubt)):
        look = next(alike)
        now = float(clock[clock.searchsorted(look.time)])
        if date < now:
            break
        date = max(watched_due(drift, rate, settings, look).time, now)
        if date == now:
            break
    return date
