"""The configuration folder of a Home Assistant that keeps to loopback."""

import json
import shutil
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
HOST = "127.0.0.1"
INTEGRATION = Path("custom_components", "probe_drift")

MARK = "# Written afresh at every start by Probe Drift's demo."
# Never default_config: it scans the local network.
CONFIGURATION = f"""\
{MARK}
frontend:
config:
recorder:
history:
logbook:
repairs:
calendar:
diagnostics:
automation: !include automations.yaml
script: !include scripts.yaml
"""
CORE = {
    "location_name": "Fish room",
    "latitude": 0.0,
    "longitude": 0.0,
    "elevation": 0,
    "radius": 100,
    "unit_system_v2": "metric",
    "time_zone": "UTC",
    "currency": "EUR",
    "country": "GB",
    "language": "en",
}
# Every Home Assistant sets these up, unless it has a disabled entry for them.
ONLINE_INTEGRATIONS = ("analytics", "marketplace")


def write_configuration(folder: Path, port: int, extra_yaml: str) -> None:
    """Prepare a folder for a start, keeping what earlier runs have stored in it."""
    _refuse_foreign_folder(folder)
    settings = folder / "configuration.yaml"
    if not settings.exists():
        _seed(folder)
    settings.write_text(CONFIGURATION + extra_yaml)
    # An `http:` block in YAML is only a trial: five minutes later Home Assistant would listen on all addresses.
    # Version 1 of this store is the plain settings, which Home Assistant completes and takes as confirmed.
    _store(folder, "http", {"server_host": [HOST], "server_port": port})


def reset_onboarding(folder: Path) -> None:
    """Forget the owner, whom a first start that was cut short may have left half made."""
    for key in ("auth", "auth_provider.homeassistant", "person"):
        (folder / ".storage" / key).unlink(missing_ok=True)
    # Only the user is left to create. The other steps would set up a weather service, radio and the like.
    _store(folder, "onboarding", {"done": ["core_config", "analytics", "integration"]}, version=4)


def link_integration(folder: Path) -> None:
    """Let the instance run the integration straight from this checkout."""
    _vacate(folder).symlink_to(ROOT / INTEGRATION, target_is_directory=True)


def copy_integration(folder: Path) -> None:
    """Install as HACS does: the integration's folder, and nothing else of the repository."""
    shutil.copytree(ROOT / INTEGRATION, _vacate(folder), ignore=shutil.ignore_patterns("__pycache__"))


def _refuse_foreign_folder(folder: Path) -> None:
    """Raise if the folder is the configuration of some other Home Assistant, which we would overwrite."""
    settings = folder / "configuration.yaml"
    if settings.exists() and not settings.read_text().startswith(MARK):
        raise ValueError(f"{folder} belongs to another Home Assistant; choose an empty folder")


def _vacate(folder: Path) -> Path:
    _refuse_foreign_folder(folder)
    target = folder / INTEGRATION
    if target.is_symlink():
        target.unlink()
    elif target.exists():
        if target.samefile(ROOT / INTEGRATION):
            raise ValueError(f"{folder} holds the integration's source; choose another folder")
        shutil.rmtree(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    return target


def _seed(folder: Path) -> None:
    (folder / ".storage").mkdir(parents=True, exist_ok=True)
    (folder / "automations.yaml").write_text("[]\n")
    (folder / "scripts.yaml").write_text("{}\n")
    _store(folder, "core.config", CORE, minor_version=4)
    entries = [
        {
            "entry_id": domain,
            "domain": domain,
            "title": domain.title(),
            "source": "system",
            "version": 1,
            "data": {},
            "disabled_by": "user",
        }
        for domain in ONLINE_INTEGRATIONS
    ]
    _store(folder, "core.config_entries", {"entries": entries})


def _store(folder: Path, key: str, data: dict[str, Any], *, version: int = 1, minor_version: int = 1) -> None:
    content = {"version": version, "minor_version": minor_version, "key": key, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(content))
