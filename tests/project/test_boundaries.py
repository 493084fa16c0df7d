"""The engine and the logger drivers stand alone, and nothing imports what users will not have."""

import pytest

from .boundaries import SEALED, violations
from .files import INTEGRATION


def check(folder, name, source):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(source)
    return violations(folder)


def test_the_integration_keeps_its_boundaries():
    assert all((INTEGRATION / part / "__init__.py").exists() for part in SEALED)
    assert violations(INTEGRATION) == []


@pytest.mark.parametrize(
    ("name", "source", "module"),
    [
        ("engine/a.py", "import math, homeassistant.core", "homeassistant.core"),
        ("engine/a.py", "from homeassistant import core", "homeassistant"),
        ("engine/a.py", "import aiohttp", "aiohttp"),
        ("engine/a.py", "def fit(): import sklearn", "sklearn"),
        ("engine/a.py", "importlib.import_module('pandas')", "pandas"),
        ("engine/a.py", "from probe_drift import records", "probe_drift"),
        ("engine/a.py", "import custom_components.probe_drift.const", "custom_components.probe_drift.const"),
        ("engine/__init__.py", "from .. import const", ".."),
        ("engine/models/a.py", "from ...loggers import protocol", "...loggers"),
        ("loggers/a.py", "from ..engine import records", "..engine"),
        ("loggers/a.py", "import numpy", "numpy"),
        ("sensor.py", "import probe_drift", "probe_drift"),
        ("sensor.py", "from ..other import thing", "..other"),
        ("flows/a.py", "from simulator import probe", "simulator"),
    ],
)
def test_a_forbidden_import_is_found(tmp_path, name, source, module):
    assert check(tmp_path, name, source) == [f"{name}:1 imports {module}"]


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("engine/a.py", "import math, numpy.linalg; from . import b"),
        ("engine/models/a.py", "from ..records import Record"),
        ("loggers/a.py", "from aiohttp import web; from .protocol import Logger"),
        ("flows/a.py", "from ..engine import correct; import homeassistant"),
    ],
)
def test_an_allowed_import_passes(tmp_path, name, source):
    assert check(tmp_path, name, source) == []
