"""The files that describe the project."""

import json
import tomllib
from pathlib import Path

from custom_components.probe_drift.fleet import optimiser

ROOT = Path(__file__).resolve().parents[2]
INTEGRATION = ROOT / "custom_components/probe_drift"

MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
# What Home Assistant installs, at once or on demand.
REQUIREMENTS = [*MANIFEST["requirements"], optimiser.REQUIREMENT]
HACS = json.loads((ROOT / "hacs.json").read_text())
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
