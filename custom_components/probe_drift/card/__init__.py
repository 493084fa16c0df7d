"""The dashboard card: serves its files, and answers its websocket command."""

import hashlib
from pathlib import Path
from typing import Final

from homeassistant.components import frontend, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from .feed import websocket_subscribe

FOLDER: Final = Path(__file__).parent / "frontend"


async def async_setup_card(hass: HomeAssistant) -> None:
    """Make the card available to every dashboard."""
    websocket_api.async_register_command(hass, websocket_subscribe)
    if frontend.DOMAIN not in hass.config.components:
        return
    # Browsers cache these files for a month. A new folder name renews the modules that import each other too.
    url = f"/{DOMAIN}/card/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FOLDER))])
    frontend.add_extra_js_url(hass, f"{url}/card.js")


def _fingerprint() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.js")))).hexdigest()[:12]
