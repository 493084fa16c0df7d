"""From a signal and its conditions to a value with its error."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Values, hypot, within
from ..drift import DriftModel, Mode
from ..inputs.validity import (
    PRESSURE_RANGE,
    SALINITY_RANGE,
    TEMPERATURE_RANGE,
    plausible_pressure,
    plausible_salinity,
    plausible_temperature,
)
from ..probe_model import Estimate, Estimates, InputErrors
from ..records import Conditions
from .references import References
from .replay import Replay
from .setting import C, Setting
from .shared_errors import SharedErrors
from .traits import Traits


class Reader:
    """Takes the drift model's value, heeds references, adds the errors that it cannot see, and compensates."""

    def __init__(self, replay: Replay[C], drift: DriftModel, traits: Traits) -> None:
        self._setting, self._drift, self._traits = replay.setting, drift, traits
        self._references = References(replay.entries, drift, traits)
        self.shared_errors = SharedErrors(replay, traits)
        # A thermometer keeps returning to the same few steps.
        self._scales_of_one = lru_cache(maxsize=8)(partial(_scales, replay.setting, traits))

    def read(self, time: float, raw: float, conditions: Conditions, errors: InputErrors) -> Estimate | None:
        """Return what a raw value stands for. This is the twin of `read_many` in plain floats, which are quicker."""
        level, std, noise = self._level_and_noise(time, raw, errors.signal)
        if not math.isfinite(level):
            return None
        at, known = self._usable(conditions)
        if not known and self._setting.compensation.needs_temperature:
            return None
        std = math.hypot(self.shared_errors.widen_one(time, level, std, at[0]), noise)
        spreads = {which: spread for which, spread in enumerate(errors[1:]) if spread} if any(errors[1:]) else {}
        if conditions.guessed or not known:
            spreads[0] = max(errors.temperature, self._setting.guess.std)
        value, std, concentration, its_std = self._convert(level, std, at, spreads, self._scales_of_one)
        if not known or math.isnan(concentration):
            return Estimate(value, std)
        return Estimate(value, std, concentration, its_std)

    def read_many(
        self,
        times: ArrayLike,
        raw: ArrayLike,
        temperature: ArrayLike | None,
        pressure: ArrayLike | None,
        salinity: ArrayLike | None,
        mode: Mode,
    ) -> Estimates:
        """Do as `read` for arrays. Each condition is one number, None, or shaped like `raw`, as the results are."""
        level, std = self.levels(times, raw, mode)
        for name, values in (("temperature", temperature), ("pressure", pressure), ("salinity", salinity)):
            if values is not None and np.shape(values) not in ((), level.shape):
                raise ValueError(f"{name} must be one number or have the shape of raw, not {np.shape(values)}")
        moments, setting = np.asarray(times, dtype=np.float64), self._setting
        degrees = within(temperature, TEMPERATURE_RANGE)
        unknown = np.isnan(degrees)
        at = (
            degrees
            if setting.compensation.needs_temperature
            else np.where(unknown, setting.guess.temperature, degrees),
            within(pressure, PRESSURE_RANGE, self._setting.given.pressure),
            within(salinity, SALINITY_RANGE, self._setting.given.salinity),
        )
        std = self.shared_errors.widen(moments, level, std, at[0], mode)
        spreads = {0: unknown * setting.guess.std} if unknown.any() else {}
        value, std, *concentration = self._convert(level, std, at, spreads, partial(_scales, setting, self._traits))
        return Estimates(value, std, *(np.where(unknown, np.nan, each) for each in concentration))

    def _usable(self, conditions: Conditions) -> tuple[tuple[float, float, float], bool]:
        """Return temperature, pressure and salinity, or their stand-ins, and whether the temperature is real."""
        temperature, pressure, salinity = conditions.temperature, conditions.pressure, conditions.salinity
        if pressure is None or not plausible_pressure(pressure):
            pressure = self._setting.given.pressure
        if salinity is None or not plausible_salinity(salinity):
            salinity = self._setting.given.salinity
        if temperature is None or not plausible_temperature(temperature):
            return (self._setting.guess.temperature, pressure, salinity), False
        return (temperature, pressure, salinity), True

    def level_now(self, time: float, raw: float) -> tuple[float, float]:
        """Return a signal's level and its standard deviation, or NaN before the latest calibration."""
        return self._level_and_noise(time, raw, 0.0)[:2]

    def _level_and_noise(self, time: float, raw: float, noise: float) -> tuple[float, float, float]:
        """Do as `level_now`, and add what the signal's `noise` comes to in the level."""
        value, std, sensitivity = self._drift.correct_now_with_sensitivity(time, raw)
        shift, least_std = self._references.latest
        level, floor = self._pulled(value, shift, least_std)
        return level, max(std, floor), self._pulled(value + noise / sensitivity, shift, least_std)[0] - level

    def levels(self, times: ArrayLike, raw: ArrayLike, mode: Mode) -> tuple[Array, Array]:
        """Do as `level_now` for arrays, at any times."""
        value, std = self._drift.correct(times, raw, mode)
        level, least_std = self._pulled(value, *self._references.at(np.asarray(times, dtype=np.float64), mode))
        return level, np.maximum(std, least_std)

    def _pulled(self, value: Values, shift: Values, least_std: Values) -> tuple[Values, Values]:
        """Return the level of one of the drift model's values after a reference's `Pull`, and its least error."""
        level = value - self._traits.priors.origin
        level = level + shift * self._traits.size(level)
        return level, least_std * abs(self._traits.size(level))

    def _convert(
        self,
        level: Values,
        std: Values,
        at: tuple[Values, Values, Values],
        spreads: Mapping[int, Values],
        scales: Callable[..., tuple[Values, Values]],
    ) -> tuple[Values, Values, Values, Values]:
        """Return the fields of an estimate. `spreads` are standard deviations of the conditions `at`, by position.

            value = origin + level / response(at),    concentration = value × per_unit(at)

        Errors pass through both to first order, with derivatives over one °C, hPa or g/kg. So one error of the
        thermometer acts on the response and on the solubility at once, and may add up or cancel.
        """
        response, per_unit = scales(*at)
        value = level / response
        std = std_of_product = std / response
        for which, spread in spreads.items():
            moved_response, moved_per_unit = scales(*(each + (position == which) for position, each in enumerate(at)))
            ratio = response / moved_response
            std = hypot(std, value * spread * (ratio - 1))
            std_of_product = hypot(std_of_product, value * spread * (ratio * moved_per_unit / per_unit - 1))
        return self._traits.priors.origin + value, std, value * per_unit, std_of_product * per_unit

    def value_by(self, baseline: float, sensitivity: float, raw: float, conditions: Conditions) -> float:
        """Return the value of a signal by some other line than the drift model's."""
        response = self._setting.compensation.response(*self._usable(conditions)[0])
        return self._traits.priors.origin + (raw - baseline) / sensitivity / response


def _scales(setting: Setting[C], traits: Traits, *at: Values) -> tuple[Values, Values]:
    """Return the probe's response, and the concentration per unit of value, at some conditions."""
    return setting.compensation.response(*at), traits.concentration(*at)
