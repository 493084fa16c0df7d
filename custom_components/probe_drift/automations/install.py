"""Puts the blueprints where Home Assistant looks for them, which HACS does not do."""

import hashlib
import re
from pathlib import Path
from typing import Final

from homeassistant.const import SERVICE_RELOAD
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.start import async_at_started
from homeassistant.util.file import write_utf8_file

from ..const import DOMAIN, LOGGER

SOURCE: Final = Path(__file__).parent / "blueprints"
AUTOMATION: Final = "automation"
# The fingerprints of earlier releases' files, which alone may be replaced: as copied by hand, and as rewritten by
# the imports of Home Assistant 2026.11 and 2026.12. A release that changes a blueprint adds the outgoing one.
SUPERSEDED: Final = {
    "calibration_due.yaml": {"3d471ffac81143e7", "0d4009c2958e8053", "fff3b8ab704f1c51"},
    "low_oxygen.yaml": {"fe6346d0aa30008a", "f7fd6220b07b67f1", "a96e6d42baa0e206"},
}


async def async_install_blueprints(hass: HomeAssistant) -> None:
    """Add the blueprints that are missing, and replace those that are outdated and unedited."""
    try:
        replaced = await hass.async_add_executor_job(_install, Path(hass.config.path("blueprints", AUTOMATION, DOMAIN)))
    except (OSError, HomeAssistantError) as err:
        LOGGER.warning("The blueprints could not be installed: %s", err)
        return
    # Automations that are set up already have read the old file.
    if replaced:
        async_at_started(hass, _async_reload_automations)


async def _async_reload_automations(hass: HomeAssistant) -> None:
    if hass.services.has_service(AUTOMATION, SERVICE_RELOAD):
        await hass.services.async_call(AUTOMATION, SERVICE_RELOAD)


def _install(folder: Path) -> bool:
    """Return whether a file was replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    replaced = False
    for name, superseded in SUPERSEDED.items():
        path = folder / name
        if path.exists():
            if _fingerprint(path.read_bytes()) not in superseded:
                continue
            replaced = True
        write_utf8_file(str(path), (SOURCE / name).read_bytes(), mode="wb")
    return replaced


def _fingerprint(content: bytes) -> str:
    """Return a digest of everything but the address that an import adds."""
    return hashlib.sha256(re.sub(rb"(?m)^  source_url: .*\n", b"", content)).hexdigest()[:16]
