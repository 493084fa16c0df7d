"""Run Home Assistant for as long as the process that started it lives.

This is a script for Home Assistant's interpreter. It takes Home Assistant's own arguments.
"""

import os
import signal
import sys
import threading
import time
import warnings

from homeassistant import bootstrap  # noqa: F401  (Home Assistant's import order starts here)
from homeassistant.__main__ import main
from homeassistant.components import brands, zeroconf
from homeassistant.components.network import util as network
from homeassistant.const import RESTART_EXIT_CODE

GRACE_SECONDS = 20
LOOPBACK = "127.0.0.1"


def stop_with_parent() -> None:
    """Wait for standard input to close, which it does even if the parent is killed."""
    os.read(0, 1)
    os.killpg(0, signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)


def replace(module: object, name: str, value: object) -> None:
    """Patch without unittest.mock, whose import makes Home Assistant overlook most blocking calls."""
    if not hasattr(module, name):
        sys.exit(f"{module} no longer has {name}, so Home Assistant might reach beyond loopback")
    setattr(module, name, value)


if __name__ == "__main__":
    threading.Thread(target=stop_with_parent, daemon=True).start()
    # No setting stops Home Assistant fetching other integrations' icons from the internet,
    # looking up its route there, or listening for mDNS on every address.
    replace(brands, "BRANDS_CDN_URL", "")
    replace(network, "async_get_source_ip", lambda _target: LOOPBACK)
    replace(zeroconf, "_async_get_zc_args", lambda _hass: {"interfaces": [LOOPBACK], "unicast": True})
    warnings.filterwarnings("default", category=DeprecationWarning, module=r"custom_components\.")
    exit_code = main()
    if exit_code == RESTART_EXIT_CODE:
        os.execv(sys.executable, sys.orig_argv)
    sys.exit(exit_code)
