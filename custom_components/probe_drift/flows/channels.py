"""Choosing among a source's channels."""

from dataclasses import dataclass, field
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    SelectOptionDict,
    Selector,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..const import CONF_CHANNEL, CONF_MAKE, DOMAIN, SOURCE_ENTITIES
from ..coordinator import LoggerCoordinator, connect, read_entity
from ..helpers import failure, refusal, translate
from ..loggers import Caution, Channel, Fault, Logger, LoggerError, Make, Reading
from .fields import SENSOR


@dataclass(frozen=True)
class Channels:
    """What a source offered when the dialog asked. Without a `driver`, channels are entities."""

    hass: HomeAssistant
    entry: ConfigEntry
    driver: Logger | None = None
    listed: dict[str, Channel] = field(default_factory=dict)

    @classmethod
    async def async_list(cls, hass: HomeAssistant, entry: ConfigEntry) -> Self:
        """Ask the source. Raises HomeAssistantError."""
        if entry.data[CONF_MAKE] == SOURCE_ENTITIES:
            return cls(hass, entry)
        # The running driver has the login, and keeps requests to one at a time.
        running = entry.runtime_data if entry.state is ConfigEntryState.LOADED else None
        driver = running.driver if isinstance(running, LoggerCoordinator) else connect(hass, entry.data)
        try:
            listed = await driver.list_channels()
        except LoggerError as err:
            raise failure("poll_failed", error=str(err)) from None
        return cls(hass, entry, driver, {channel.key: channel for channel in listed})

    def selector(self, *, for_signal: bool = True) -> Selector[Any]:
        """Return a field that shows each channel with its live value, the likely ones first."""
        if self.driver is None:
            return SENSOR
        channels = sorted(self.listed.values(), key=lambda channel: channel.analog != for_signal)
        return SelectSelector(
            SelectSelectorConfig(
                options=[SelectOptionDict(value=channel.key, label=self._label(channel)) for channel in channels],
                mode=SelectSelectorMode.DROPDOWN,
                # Old ESP8266 builds list only their first few entities.
                custom_value=self.entry.data[CONF_MAKE] == Make.ESPHOME,
            )
        )

    def reading(self, key: str) -> Reading | None:
        """Return a listed channel's reading."""
        return channel.reading if (channel := self.listed.get(key)) else None

    def is_displaced(self, key: str) -> bool:
        """Tell whether a listed channel may now be another sensor than the one that was chosen."""
        lineup = reading.lineup if (reading := self.reading(key)) else None
        return bool(self.driver and lineup and self.driver.lineups.get(key, lineup) != lineup)

    async def async_find(self, key: str) -> Reading:
        """Return the reading of a channel that the owner chose, or typed. Raises HomeAssistantError."""
        if self.driver is None:
            reading = read_entity(self.hass, key)
        elif key in self.listed:
            reading = self.listed[key].reading
            # The owner has seen its value, which is what tells that this position holds the right sensor.
            if reading.lineup is not None:
                self.driver.lineups[key] = reading.lineup
        else:
            try:
                reading = (await self.driver.read([key]))[key]
            except LoggerError as err:
                raise failure("poll_failed", error=str(err)) from None
        if reading.fault is Fault.MISSING:
            raise refusal("channel_missing", channel=key)
        self.listed.setdefault(key, Channel(key, key, reading))
        return reading

    async def async_claim(self, key: str, probe_id: str | None = None) -> Reading:
        """Check that a channel can be a probe's signal, and return its reading."""
        self.check_free(key, probe_id)
        return await self.async_find(key)

    def check_free(self, key: str, probe_id: str | None = None) -> None:
        """Refuse a channel that is another probe's signal or one of our own entities, without reading it."""
        registered = None if self.driver else er.async_get(self.hass).async_get(key)
        if registered and registered.platform == DOMAIN:
            raise refusal("own_entity", entity_id=key)
        for other in self.entry.subentries.values():
            if other.subentry_id != probe_id and other.data[CONF_CHANNEL] == key:
                raise refusal("channel_taken", name=other.title)

    def _label(self, channel: Channel) -> str:
        value, unit = channel.reading.value, channel.reading.unit or ""
        label = f"{channel.name}: {'–' if value is None else f'{value:.6g} {unit}'}".strip()
        if channel.reading.caution is Caution.COLLISION:
            return translate(self.hass, "common", "channel_measured_on_request", {"channel": label})
        return label
