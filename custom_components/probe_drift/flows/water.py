"""The form for a probe's temperature, pressure and salinity, and its checks."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any, Final

import probatio
from homeassistant.const import CONF_ENTITY_ID, CONF_SOURCE, UnitOfPressure, UnitOfTemperature, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import Optional, section
from homeassistant.helpers.field_visibility import ConditionOperator, FieldCondition
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.util.unit_conversion import TemperatureConverter

from ..const import CONF_CHANNEL
from ..engine.inputs.validity import PRESSURE_RANGE, SALINITY_RANGE, plausible_temperature
from ..helpers import refusal
from ..probes.conditions import Surroundings
from ..probes.config import (
    CONDITIONS,
    CONF_ADVANCED,
    CONF_COEFFICIENT,
    CONF_PRESSURE,
    CONF_RESPONSE_TIME,
    CONF_SALINITY,
    CONF_SEA_LEVEL,
    CONF_STALE_AFTER,
    CONF_TEMPERATURE,
    CONF_UNIT,
    CONF_VALUE,
    DEFAULT_RESPONSE_TIME,
    DEFAULT_STALE_AFTER,
    Origin,
    ProbeConfig,
)
from .channels import Channels
from .fields import SENSOR, choice, number

_FIELD_OF: Final = {Origin.CHANNEL: CONF_CHANNEL, Origin.ENTITY: CONF_ENTITY_ID, Origin.FIXED: CONF_VALUE}
_UNITS: Final[Mapping[str, list[str]]] = {
    CONF_TEMPERATURE: list(UnitOfTemperature),
    CONF_PRESSURE: [UnitOfPressure.HPA, UnitOfPressure.KPA, UnitOfPressure.PA, UnitOfPressure.INHG, UnitOfPressure.PSI],
}


def typed_temperature(hass: HomeAssistant, value: float) -> float:
    """Return a temperature that was typed in the home's unit as °C. Raises ServiceValidationError."""
    unit = hass.config.units.temperature_unit
    celsius = round(TemperatureConverter.convert(value, unit, UnitOfTemperature.CELSIUS), 3)
    if not plausible_temperature(celsius):
        raise refusal("not_a_water_temperature", value=f"{value:g} {unit}")
    return celsius


def water_fields(hass: HomeAssistant, channels: Channels) -> dict[Any, Any]:
    """Return the form's sections."""
    fixed = {
        CONF_TEMPERATURE: number(unit=hass.config.units.temperature_unit),
        CONF_PRESSURE: number(*PRESSURE_RANGE, UnitOfPressure.HPA),
        CONF_SALINITY: number(*SALINITY_RANGE, "g/kg"),
    }
    origins = [origin for origin in (*_FIELD_OF, Origin.NONE) if origin is not Origin.CHANNEL or channels.driver]
    sections: dict[Any, Any] = {}
    for condition in CONDITIONS:
        fields: dict[Any, Any] = {
            probatio.Required(CONF_SOURCE, default=Origin.NONE.value): choice(origins, f"{condition}_source")
        }
        if channels.driver:
            fields[Optional(CONF_CHANNEL, visible=_when(Origin.CHANNEL))] = channels.selector(for_signal=False)
            if condition in _UNITS:
                fields[Optional(CONF_UNIT, visible=_when(Origin.CHANNEL))] = choice(_UNITS[condition], dropdown=True)
        fields[Optional(CONF_ENTITY_ID, visible=_when(Origin.ENTITY))] = SENSOR
        fields[Optional(CONF_VALUE, visible=_when(Origin.FIXED))] = fixed[condition]
        if condition == CONF_PRESSURE:
            fields[Optional(CONF_SEA_LEVEL, default=False, visible=_when(*_FIELD_OF))] = BooleanSelector()
        collapsed = condition != CONF_TEMPERATURE
        sections[probatio.Required(condition)] = section(probatio.Schema(fields), {"collapsed": collapsed})

    advanced: dict[Any, Any] = {
        probatio.Optional(CONF_COEFFICIENT): number(0, 7, "%/°C"),
        probatio.Required(CONF_RESPONSE_TIME, default=DEFAULT_RESPONSE_TIME): number(1, 400, UnitOfTime.SECONDS),
    }
    if not channels.driver:
        advanced[probatio.Required(CONF_STALE_AFTER, default=DEFAULT_STALE_AFTER)] = number(1, 1440, UnitOfTime.MINUTES)
    sections[probatio.Required(CONF_ADVANCED)] = section(probatio.Schema(advanced), {"collapsed": True})
    return sections


def water_values(hass: HomeAssistant, data: Mapping[str, Any], channels: Channels) -> dict[str, Any]:
    """Return a probe's data as the form shows it. A new probe is offered the logger's only thermometer."""
    values = deepcopy(dict(data))
    thermometers = [key for key, each in channels.listed.items() if each.reading.unit in _UNITS[CONF_TEMPERATURE]]
    if CONF_TEMPERATURE not in values and len(thermometers) == 1:
        values[CONF_TEMPERATURE] = {CONF_SOURCE: Origin.CHANNEL.value, CONF_CHANNEL: thermometers[0]}
    if CONF_VALUE in (temperature := values.get(CONF_TEMPERATURE, {})):
        unit = hass.config.units.temperature_unit
        converted = TemperatureConverter.convert(temperature[CONF_VALUE], UnitOfTemperature.CELSIUS, unit)
        temperature[CONF_VALUE] = round(converted, 2)
    return values


async def async_with_water(
    hass: HomeAssistant, data: Mapping[str, Any], typed: Mapping[str, Any], channels: Channels
) -> dict[str, Any]:
    """Return a probe's data with what was typed, once each sensor has given a usable value."""
    new = {**data, **deepcopy(dict(typed))}
    for condition in CONDITIONS:
        needed = _FIELD_OF.get(Origin(new[condition][CONF_SOURCE]))
        if needed and needed not in new[condition]:
            raise refusal(f"{condition}_incomplete")
        if needed == CONF_CHANNEL:
            await channels.async_find(new[condition][CONF_CHANNEL])
    if CONF_VALUE in new[CONF_TEMPERATURE]:
        new[CONF_TEMPERATURE][CONF_VALUE] = typed_temperature(hass, new[CONF_TEMPERATURE][CONF_VALUE])

    conditions = Surroundings(hass, ProbeConfig.from_data(new), channels.reading).read()
    for condition in CONDITIONS:
        if new[condition][CONF_SOURCE] in (Origin.CHANNEL, Origin.ENTITY) and getattr(conditions, condition) is None:
            raise refusal(f"{condition}_unusable")
    if conditions.salinity is not None:
        # What stands in while the sensor is silent after a restart.
        new[CONF_SALINITY][CONF_VALUE] = conditions.salinity
    return new


def _when(*origins: Origin) -> FieldCondition:
    return FieldCondition(field=CONF_SOURCE, operator=ConditionOperator.IN, value=[each.value for each in origins])
