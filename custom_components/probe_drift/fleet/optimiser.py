"""Fetching scipy, which only some published models need, without anything waiting for it."""

import importlib
from dataclasses import replace
from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.start import async_at_started
from homeassistant.requirements import RequirementsNotFound, async_process_requirements
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..engine.drift import needs_optimiser
from ..helpers import translate
from .settings import DEFAULTS, Settings

REQUIREMENT: Final = "scipy>=1.15"
ISSUE: Final = "optimiser_missing"
_FETCHING: Final[HassKey[bool]] = HassKey(f"{DOMAIN}_fetching_scipy")


async def async_usable_settings(hass: HomeAssistant, entry: ConfigEntry) -> Settings:
    """Return an entry's settings, with the default model for as long as the chosen one lacks scipy."""
    settings = Settings.from_options(entry.options)
    # A package that is half installed must not be imported.
    if not _needs_scipy(entry) or (not hass.data.get(_FETCHING) and await _async_can_import(hass)):
        ir.async_delete_issue(hass, DOMAIN, ISSUE)
        return settings
    if not hass.data.get(_FETCHING):
        hass.data[_FETCHING] = True
        # Home Assistant installs one thing at a time, so during start-up other integrations would wait for it.
        async_at_started(hass, _async_start_fetch)
    return replace(settings, model=DEFAULTS[CONF_MODEL], length=None, learn_length=False)


def _needs_scipy(entry: ConfigEntry) -> bool:
    settings = Settings.from_options(entry.options)
    return needs_optimiser(settings.model, settings.learn_length)


@callback
def _async_start_fetch(hass: HomeAssistant) -> None:
    hass.async_create_background_task(_async_fetch(hass), "probe_drift fetch scipy")


async def _async_fetch(hass: HomeAssistant) -> None:
    fetched = False
    try:
        if not hass.config.skip_pip:
            await async_process_requirements(hass, DOMAIN, [REQUIREMENT], is_built_in=False)
            fetched = await _async_can_import(hass)
    except RequirementsNotFound as err:
        LOGGER.warning("Going on with the default drift model: %s", err)
    finally:
        hass.data[_FETCHING] = False
    # The owner may have chosen another model meanwhile.
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False, include_disabled=False)
    for entry in filter(_needs_scipy, entries):
        if fetched:
            hass.config_entries.async_schedule_reload(entry.entry_id)
        else:
            _async_raise_issue(hass, entry)


async def _async_can_import(hass: HomeAssistant) -> bool:
    def can_import() -> bool:
        importlib.invalidate_caches()
        try:
            importlib.import_module("scipy.optimize")
        # A scipy that was built for another numpy fails in other ways than a missing one.
        except Exception as err:
            LOGGER.info("scipy cannot be imported: %r", err)
            return False
        return True

    return await hass.async_add_import_executor_job(can_import)


@callback
def _async_raise_issue(hass: HomeAssistant, entry: ConfigEntry) -> None:
    ir.async_create_issue(
        hass,
        DOMAIN,
        ISSUE,
        config_entry_id=entry.entry_id,
        is_fixable=False,
        severity=ir.IssueSeverity.WARNING,
        translation_key=ISSUE,
        translation_placeholders={"name": translate(hass, "selector", f"model.options.{entry.options[CONF_MODEL]}")},
    )
