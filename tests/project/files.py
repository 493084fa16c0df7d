"""The files that describe the project."""

import json
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INTEGRATION = ROOT / "custom_components/probe_drift"

MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
HACS = json.loads((ROOT / "hacs.json").read_text())
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
