"""The Python environments that a real Home Assistant runs in."""

import os
import subprocess
from pathlib import Path

from .configuration import ROOT

# Both are put there by scripts/setup.
INSTANCE_PYTHON = ROOT / ".tools/home-assistant/bin/python"
UV = ROOT / ".tools/uv/bin/uv"
# Without cached bytecode, every start of Home Assistant takes several times as long.
_NOT_INHERITED = ("PYTHONPATH", "VIRTUAL_ENV", "PYTHONDONTWRITEBYTECODE")


def process_environment() -> dict[str, str]:
    """Return our environment variables, less those that would mislead or slow uv and Python."""
    inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    return inherited | {"UV_SYSTEM_CERTS": "1"}


def create_bare_environment(folder: Path) -> Path:
    """Install the newest Home Assistant without numpy and scipy, and return its interpreter."""
    python = folder / "bin/python"
    pins = (ROOT / "scripts/requirements/instance.txt").read_text().splitlines()
    environment = process_environment()
    subprocess.run([UV, "venv", "--quiet", "--python", INSTANCE_PYTHON, folder], check=True, env=environment)
    subprocess.run(
        [UV, "pip", "install", "--quiet", "--python", python, "--no-deps", "--requirements", "-"],
        input="\n".join(pin for pin in pins if not pin.startswith(("numpy==", "scipy=="))),
        text=True,
        check=True,
        env=environment,
    )
    return python
