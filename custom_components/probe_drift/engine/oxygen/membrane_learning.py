"""Learn the membrane's temperature coefficient from calibrations made at different temperatures.

With the preset's coefficient taken out, what remains of the log sensitivity is

    level(t) + error × (T − 25) + noise

The level wanders and has a slowly changing slope, as drift does, and restarts at maintenance. A Kalman filter carries
level, slope and error together, for a grid of drift and noise sizes at once; so only the part of the temperature
record that drift cannot imitate moves the coefficient.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..fitting.replay import Entry, Replay
from ..records import MaintenanceKind
from .membrane import LARGEST_COEFFICIENT, STANDARD_TEMPERATURE, Membrane

_DAY = 86400.0
# Calibrations older than this add little but time.
_REMEMBERED = 3 * 365 * _DAY
# The correlation between the coefficients of a probe and of the one that replaces it.
_LIKENESS_OF_PROBES = 0.8
# Within this many °C, a difference may be mostly the thermometer's jitter. It takes a run of such steps to show a
# season, so one calibration in a fortnight is enough of them.
_SAME_TEMPERATURE = 3.0
_SOON = 13 * _DAY
# The exponential law is itself good to no better than this, per °C.
_LEAST_UNCERTAINTY = 0.001
# How far a recorded temperature may be from the membrane's, in °C.
_THERMOMETER_ERROR = 0.4
_RESTART_VARIANCE = 1.0
_STEP_DEVIATIONS = 4.0
_DEGREES_OF_FREEDOM = 5.0

# Repeatability, wander per √day, slope per day, and the days for which a slope lasts.
_NOISE, _WANDER, _SLOPE, _MEMORY = (
    axis.ravel()
    for axis in np.meshgrid(
        (0.003, 0.008, 0.02, 0.05), (0.0005, 0.0015, 0.004, 0.012), (0.0004, 0.0015, 0.005), (60.0, 600.0)
    )
)


def learn_membrane(replay: Replay[Membrane]) -> Membrane:
    """Return the membrane in the light of the calibrations that were compensated with it."""
    prior, rows = replay.setting.compensation, _informative(replay.entries)
    temperatures = [temperature for _, temperature in rows]
    if prior.uncertainty < _LEAST_UNCERTAINTY or not rows or np.ptp(temperatures) < _SAME_TEMPERATURE:
        return prior

    bank = _FilterBank(prior)
    previous = None
    for entry, temperature in rows:
        calibration = entry.derived.calibration
        if previous is not None:
            bank.advance((calibration.time - previous.derived.calibration.time) / _DAY)
            if MaintenanceKind.NEW_PROBE in (job.kind for job in replay.maintenance[previous.segment : entry.segment]):
                bank.replace_probe()
        bank.observe(
            math.log(abs(calibration.sensitivity)),
            # The error of the signal at the point itself: that of a kept zero is the same every time.
            _variance_at_span(entry) / (calibration.sensitivity * calibration.span) ** 2,
            temperature - STANDARD_TEMPERATURE,
            restart=previous is None or previous.segment != entry.segment,
        )
        previous = entry

    error, std = bank.error()
    return replace(
        prior,
        coefficient=min(max(prior.coefficient + error, -LARGEST_COEFFICIENT), LARGEST_COEFFICIENT),
        uncertainty=min(max(std, _LEAST_UNCERTAINTY), prior.uncertainty),
    )


def _informative(entries: Sequence[Entry]) -> list[tuple[Entry, float]]:
    """Return the calibrations that can teach something, each with its temperature."""
    rows: list[tuple[Entry, float]] = []
    for entry in entries:
        time, temperature = entry.derived.calibration.time, entry.derived.temperature
        if temperature is None or time < entries[-1].derived.calibration.time - _REMEMBERED:
            continue
        if rows and rows[-1][0].segment == entry.segment:
            last, last_temperature = rows[-1]
            if time < last.derived.calibration.time + _SOON and abs(temperature - last_temperature) < _SAME_TEMPERATURE:
                continue
        rows.append((entry, temperature))
    return rows


def _variance_at_span(entry: Entry) -> float:
    calibration = entry.derived.calibration
    variance = (calibration.sensitivity_se * calibration.span) ** 2
    if calibration.baseline_measured:
        return variance
    return max(variance - calibration.baseline_se**2, 0.0)


class _FilterBank:
    """One filter for each node of the grid. The state is level, slope and coefficient error; nodes come last."""

    def __init__(self, prior: Membrane) -> None:
        self._prior = prior
        self._state = np.zeros((3, _NOISE.size))
        self._covariance = np.zeros((3, 3, _NOISE.size))
        self._covariance[1, 1] = _SLOPE**2
        self._covariance[2, 2] = prior.uncertainty**2
        self._precision_of_points = np.zeros(_NOISE.size)
        self._log_weight = np.zeros(_NOISE.size)

    def advance(self, days: float) -> None:
        """Let time pass: the slope decays towards zero and is renewed at random, and the level integrates it."""
        state, covariance = self._state, self._covariance
        age = days / _MEMORY
        lost = -np.expm1(-age)
        kept, reach = 1 - lost, _MEMORY * lost
        state[0] += reach * state[1]
        state[1] *= kept
        covariance[0] += reach * covariance[1]
        covariance[1] *= kept
        covariance[:, 0] += reach * covariance[:, 1]
        covariance[:, 1] *= kept
        covariance[0, 0] += _WANDER**2 * days + (_SLOPE * _MEMORY) ** 2 * (2 * (age - lost) - lost**2)
        shared = _SLOPE**2 * reach * lost
        covariance[0, 1] += shared
        covariance[1, 0] += shared
        covariance[1, 1] += _SLOPE**2 * lost * (1 + kept)

    def replace_probe(self) -> None:
        """Keep only as much of the coefficient as two probes of one type share."""
        state, covariance = self._state, self._covariance
        before = self._precision_of_error()
        state[2] *= _LIKENESS_OF_PROBES
        covariance[2] *= _LIKENESS_OF_PROBES
        covariance[:, 2] *= _LIKENESS_OF_PROBES
        covariance[2, 2] += (1 - _LIKENESS_OF_PROBES**2) * self._prior.uncertainty**2
        self._precision_of_points *= self._precision_of_error() / before

    def observe(self, value: float, variance: float, warmth: float, *, restart: bool) -> None:
        """Take a log sensitivity measured `warmth` degrees above the standard temperature."""
        state, covariance = self._state, self._covariance
        if restart:
            state[0] = value - warmth * state[2]
            covariance[0] = covariance[:, 0] = 0.0
            covariance[0, 0] = _RESTART_VARIANCE
        gain = covariance[0] + warmth * covariance[2]
        total = gain[0] + warmth * gain[2] + _NOISE**2 + variance
        miss = value - state[0] - warmth * state[2]
        surprise = miss**2 / total
        self._log_weight -= (np.log(total) + (_DEGREES_OF_FREEDOM + 1) * np.log1p(surprise / _DEGREES_OF_FREEDOM)) / 2
        # A gross miss is a slip or unrecorded maintenance, not a lesson about temperature.
        step = np.where(surprise > _STEP_DEVIATIONS**2, miss**2, 0.0)
        covariance[0, 0] += step
        gain[0] += step
        total += step
        self._precision_of_points += 1 / total
        state += gain * (miss / total)
        covariance -= gain[:, None] * (gain / total)

    def error(self) -> tuple[float, float]:
        """Return the mean and standard deviation of the coefficient's error, over the whole grid."""
        prior_precision = self._prior.uncertainty**-2
        precision = self._precision_of_error()
        estimate = self._state[2] / (self._covariance[2, 2] * precision)
        # A thermometer's own errors look like changes of temperature to which the probe does not respond. They pull
        # the coefficient towards zero, all the way in a heated tank, so that pull counts as an error of the estimate.
        dilution = np.minimum(_THERMOMETER_ERROR**2 * self._precision_of_points / precision, 0.999)
        precision = 1 / (1 / precision + (dilution / (1 - dilution) * self._prior.coefficient) ** 2)
        variances = 1 / (precision + prior_precision)
        means = estimate * precision * variances

        weight = np.exp(self._log_weight - self._log_weight.max())
        weight /= weight.sum()
        mean = float(weight @ means)
        return mean, math.sqrt(float(weight @ (variances + (means - mean) ** 2)))

    def _precision_of_error(self) -> Array:
        """Return what the calibrations alone say of the coefficient, the prior aside."""
        return np.asarray(np.maximum(1 / self._covariance[2, 2] - self._prior.uncertainty**-2, 1e-9))
