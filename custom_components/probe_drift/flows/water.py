"""The form for a probe's temperature, pressure and salinity, and its checks."""

from collections.abc import Mapping
from copy import deepcopy
from operator import attrgetter
from typing import Any, Final

import probatio
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    CONF_ENTITY_ID,
    CONF_SOURCE,
    STATE_UNAVAILABLE,
    UnitOfPressure,
    UnitOfTemperature,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import Optional, section
from homeassistant.helpers.field_visibility import ConditionOperator, FieldCondition
from homeassistant.helpers.selector import BooleanSelector, EntitySelector, EntitySelectorConfig
from homeassistant.util.unit_conversion import TemperatureConverter

from ..const import CONF_CHANNEL
from ..coordinator import read_entity
from ..engine.inputs.validity import ATMOSPHERE, PRESSURE_RANGE, SALINITY_RANGE, plausible_temperature
from ..helpers import refusal, translate
from ..probes.conditions import Surroundings
from ..probes.config import (
    CONDITIONS,
    CONF_ADVANCED,
    CONF_COEFFICIENT,
    CONF_CORRECTED,
    CONF_EARLIER,
    CONF_NEIGHBOUR,
    CONF_PRESSURE,
    CONF_PROBE_TYPE,
    CONF_PUMP,
    CONF_RESPONSE_TIME,
    CONF_SALINITY,
    CONF_SEA_LEVEL,
    CONF_SLEEPS_FOR,
    CONF_STALE_AFTER,
    CONF_TEMPERATURE,
    CONF_UNIT,
    CONF_VALUE,
    CONF_WARM_UP,
    CONF_WATCH,
    DEFAULT_RESPONSE_TIME,
    DEFAULT_STALE_AFTER,
    PROBE_TYPES,
    ConditionSource,
    Origin,
    ProbeConfig,
)
from ..probes.probe import Probe
from ..storage.stand_ins import Span
from .channels import Channels
from .fields import SENSOR, THERMOMETER, choice, number

SEA: Final = "sea"
SEA_SALINITY: Final = 35.0

_SEA_WATER: Final = {CONF_SOURCE: Origin.FIXED.value, CONF_VALUE: SEA_SALINITY}
# The shorter question goes first, so that a phone shows both without scrolling.
_ORDER: Final = (CONF_SALINITY, CONF_TEMPERATURE, CONF_PRESSURE)
_ON_OR_OFF: Final = EntitySelector(EntitySelectorConfig(domain=["switch", "binary_sensor", "input_boolean", "fan"]))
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


def shown_temperature(hass: HomeAssistant, celsius: float | None) -> float | None:
    """Return a temperature in the home's unit."""
    unit = hass.config.units.temperature_unit
    return None if celsius is None else round(TemperatureConverter.convert(celsius, UnitOfTemperature.CELSIUS, unit), 2)


def water_fields(hass: HomeAssistant, channels: Channels, probe_type: str) -> dict[Any, Any]:
    """Return the form's sections."""
    quantity = PROBE_TYPES[probe_type]
    sections: dict[Any, Any] = {
        probatio.Required(name): section(
            probatio.Schema(_condition_fields(hass, channels, name)), {"collapsed": name == CONF_PRESSURE}
        )
        for name in sorted(quantity.conditions, key=_ORDER.index)
    }
    advanced: dict[Any, Any] = {
        probatio.Optional(CONF_PUMP): _ON_OR_OFF,
        probatio.Optional(CONF_SLEEPS_FOR): number(0, 720, UnitOfTime.MINUTES),
        probatio.Optional(CONF_WARM_UP): number(0, 1800, UnitOfTime.SECONDS),
    }
    if not channels.driver:
        advanced[probatio.Required(CONF_STALE_AFTER, default=DEFAULT_STALE_AFTER)] = number(1, 1440, UnitOfTime.MINUTES)
    advanced |= {
        probatio.Required(CONF_WATCH, default=True): BooleanSelector(),
        probatio.Optional(CONF_NEIGHBOUR): SENSOR,
        probatio.Required(CONF_RESPONSE_TIME, default=DEFAULT_RESPONSE_TIME): number(1, 400, UnitOfTime.SECONDS),
    }
    if correctable := quantity.correctable(probe_type):
        advanced[probatio.Optional(CONF_CORRECTED)] = choice(correctable, CONF_CORRECTED, multiple=True)
    if quantity.compensation(probe_type, thermometer=True) != quantity.compensation(
        probe_type, thermometer=True, coefficient=0.0
    ):
        advanced[probatio.Optional(CONF_COEFFICIENT)] = number(0, 7, "%/°C")
    sections[probatio.Required(CONF_ADVANCED)] = section(probatio.Schema(advanced), {"collapsed": True})
    return sections


def _condition_fields(hass: HomeAssistant, channels: Channels, name: str) -> dict[Any, Any]:
    fixed = {
        CONF_TEMPERATURE: number(unit=hass.config.units.temperature_unit),
        CONF_PRESSURE: number(*PRESSURE_RANGE, UnitOfPressure.HPA),
        CONF_SALINITY: number(*SALINITY_RANGE, "g/kg"),
    }
    origins: list[str] = [origin for origin in _FIELD_OF if origin is not Origin.CHANNEL or channels.driver]
    origins = [Origin.NONE, SEA, *origins] if name == CONF_SALINITY else [*origins, Origin.NONE]
    fields: dict[Any, Any] = {
        probatio.Required(CONF_SOURCE, default=Origin.NONE.value): choice(origins, f"{name}_source")
    }
    if channels.driver:
        fields[Optional(CONF_CHANNEL, visible=_when(Origin.CHANNEL))] = channels.selector(for_signal=False)
        if name in _UNITS:
            fields[Optional(CONF_UNIT, visible=_when(Origin.CHANNEL))] = choice(_UNITS[name], dropdown=True)
    fields[Optional(CONF_ENTITY_ID, visible=_when(Origin.ENTITY))] = THERMOMETER if name == CONF_TEMPERATURE else SENSOR
    fields[Optional(CONF_VALUE, visible=_when(Origin.FIXED))] = fixed[name]
    if name == CONF_PRESSURE:
        fields[Optional(CONF_SEA_LEVEL, default=False, visible=_when(*_FIELD_OF))] = BooleanSelector()
    return fields


def water_values(hass: HomeAssistant, data: Mapping[str, Any], channels: Channels) -> dict[str, Any]:
    """Return a probe's data as the form shows it. A new probe is offered the logger's only thermometer."""
    values = deepcopy(dict(data))
    thermometers = [key for key, each in channels.listed.items() if each.reading.unit in _UNITS[CONF_TEMPERATURE]]
    if CONF_TEMPERATURE not in values and len(thermometers) == 1:
        values[CONF_TEMPERATURE] = {CONF_SOURCE: Origin.CHANNEL.value, CONF_CHANNEL: thermometers[0]}
    if CONF_VALUE in (temperature := values.get(CONF_TEMPERATURE, {})):
        temperature[CONF_VALUE] = shown_temperature(hass, temperature[CONF_VALUE])
    if values.get(CONF_SALINITY, {}).items() >= _SEA_WATER.items():
        values[CONF_SALINITY] = {CONF_SOURCE: SEA}
    if CONF_CORRECTED in (advanced := values.get(CONF_ADVANCED, {})):
        # After a change of kind, the form would refuse a tick that it no longer shows.
        correctable = PROBE_TYPES[data[CONF_PROBE_TYPE]].correctable(data[CONF_PROBE_TYPE])
        advanced[CONF_CORRECTED] = [name for name in advanced[CONF_CORRECTED] if name in correctable]
    for name in CONDITIONS:
        values.get(name, {}).pop(CONF_EARLIER, None)
        # Saving the form would accept whichever sensor has its place now, so the owner must choose.
        if channels.is_displaced(values.get(name, {}).get(CONF_CHANNEL, "")):
            del values[name][CONF_CHANNEL]
    return values


async def async_with_water(
    hass: HomeAssistant, data: Mapping[str, Any], typed: Mapping[str, Any], channels: Channels
) -> dict[str, Any]:
    """Return a probe's data with what was typed, once each new sensor has given a usable value."""
    new, quantity = {**data, **deepcopy(dict(typed))}, PROBE_TYPES[data[CONF_PROBE_TYPE]]
    for name in quantity.conditions:
        if new[name][CONF_SOURCE] == SEA:
            new[name] = dict(_SEA_WATER)
        needed = _FIELD_OF.get(Origin(new[name][CONF_SOURCE]))
        if needed and needed not in new[name]:
            raise refusal(f"{name}_incomplete")
        if needed == CONF_CHANNEL:
            await channels.async_find(new[name][CONF_CHANNEL])
    if CONF_VALUE in new[CONF_TEMPERATURE]:
        new[CONF_TEMPERATURE][CONF_VALUE] = typed_temperature(hass, new[CONF_TEMPERATURE][CONF_VALUE])

    config = ProbeConfig.from_data(new)
    surroundings = Surroundings(hass, config, channels.reading)
    for name, source in config.sources.items():
        if source.measured and surroundings.measure(name) is None and not _may_be_asleep(hass, source):
            raise refusal(f"{name}_unusable")
    if CONF_SALINITY in config.sources and config.sources[CONF_SALINITY].measured:
        # What stands in until the sensor is heard. Sea water's errs low.
        salinity = surroundings.measure(CONF_SALINITY)
        new[CONF_SALINITY][CONF_VALUE] = SEA_SALINITY if salinity is None else salinity
    if config.neighbour:
        _check_neighbour(hass, config, config.neighbour)
    return new


def with_earlier(probe: Probe, data: Mapping[str, Any], channels: Channels, *, correction: bool) -> dict[str, Any]:
    """Return a probe's new data, with what stood in for each condition until now.

    A `correction` says that the new value, or what a new sensor reads, was true all along. The value then stays put.
    """
    config, new = ProbeConfig.from_data(data), deepcopy(dict(data))
    surroundings = Surroundings(probe.hass, config, channels.reading)
    for name, source in config.sources.items():
        before, stood_in = probe.config.sources[name], probe.inputs.surroundings.stand_ins.now(name)
        spans = list(before.earlier)
        # What was never stated cannot have changed. No salinity is a statement: fresh water.
        unstated = before.origin is Origin.NONE and name != CONF_SALINITY
        if source.measured and not before.measured and (correction or unstated):
            reading = surroundings.measure(name)
            spans.append(Span(probe.model_time() + 1, stood_in if reading is None else reading, stood_in is None))
        elif stood_in != surroundings.stand_ins.now(name) and (before.measured or not correction):
            spans.append(Span(probe.model_time() + 1, stood_in))
        if spans:
            new[name] = {**new.get(name, {}), CONF_EARLIER: [span._asdict() for span in spans]}
    return new


def barometer_correction(probe: Probe, data: Mapping[str, Any]) -> float:
    """Return the factor on what a barometer has read, now that the owner says otherwise of its being at sea level."""
    before, source = probe.config.sources.get(CONF_PRESSURE), ConditionSource.from_data(data.get(CONF_PRESSURE, {}))
    sensor = attrgetter("origin", "channel", "entity_id")
    if before is None or not source.measured or sensor(before) != sensor(source):
        return 1.0
    return float((probe.inputs.surroundings.home_pressure / ATMOSPHERE) ** (source.sea_level - before.sea_level))


def _check_neighbour(hass: HomeAssistant, config: ProbeConfig, entity_id: str) -> None:
    if entity_id == config.channel:
        raise refusal("own_reference", entity_id=entity_id)
    quantity, reading = PROBE_TYPES[config.probe_type], read_entity(hass, entity_id)
    if reading.value is not None and quantity.unit_named(reading.unit or "") is None:
        units = f" {translate(hass, 'common', 'or')} ".join(sorted(quantity.units))
        raise refusal("reference_unit", entity_id=entity_id, units=units)


def _may_be_asleep(hass: HomeAssistant, source: ConditionSource) -> bool:
    """Return whether a sensor is known to measure something, but is unavailable just now."""
    state = hass.states.get(source.entity_id or "")
    return state is not None and state.state == STATE_UNAVAILABLE and ATTR_UNIT_OF_MEASUREMENT in state.attributes


def _when(*origins: Origin) -> FieldCondition:
    return FieldCondition(field=CONF_SOURCE, operator=ConditionOperator.IN, value=[each.value for each in origins])
