"""Public measurements and captures that may not be redistributed, read from a folder beside the checkout."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("PROBE_DRIFT_DATA", Path(__file__).parents[2] / "shared"))


def shared_file(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is not redistributable and is not in {FOLDER}; set PROBE_DRIFT_DATA to its folder")
    return path
