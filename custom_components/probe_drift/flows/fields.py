"""Form fields that several dialogs share."""

import math
from collections.abc import Iterable
from typing import Any, Final

import probatio
from homeassistant.helpers.selector import (
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..coordinator import THERMOSTATS

_NUMERIC: Final = ["sensor", "number", "input_number"]
SENSOR: Final = EntitySelector(EntitySelectorConfig(domain=_NUMERIC))
THERMOMETER: Final = EntitySelector(EntitySelectorConfig(domain=[*_NUMERIC, *THERMOSTATS]))


class _FiniteNumberSelector(NumberSelector):
    """NaN passes every comparison with a limit."""

    def __call__(self, data: Any) -> float:
        if not math.isfinite(value := super().__call__(data)):
            raise probatio.Invalid("expected a finite number")
        return value


def number(low: float | None = None, high: float | None = None, unit: str | None = None) -> NumberSelector:
    """Return a box for any number within the limits."""
    config = NumberSelectorConfig(mode=NumberSelectorMode.BOX, step="any")
    if low is not None:
        config["min"] = low
    if high is not None:
        config["max"] = high
    if unit:
        config["unit_of_measurement"] = unit
    return _FiniteNumberSelector(config)


def choice(
    options: Iterable[str], translation_key: str | None = None, *, dropdown: bool = False, multiple: bool = False
) -> SelectSelector:
    """Return a choice among fixed options."""
    config = SelectSelectorConfig(
        options=[str(option) for option in options],
        mode=SelectSelectorMode.DROPDOWN if dropdown else SelectSelectorMode.LIST,
        multiple=multiple,
    )
    if translation_key:
        config["translation_key"] = translation_key
    return SelectSelector(config)
