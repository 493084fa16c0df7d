"""The engine and the logger drivers stand alone, and nothing imports what users will not have."""

import pytest

from probe_drift import quantities

from .boundaries import NEUTRAL, QUANTITIES, SEALED, mentions, violations
from .files import INTEGRATION


def check(folder, name, source, find=violations):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(source)
    return find(folder)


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
        ("engine/__init__.py", "from .. import const", "..const"),
        ("engine/ph/a.py", "from ..oxygen.physics import exp", "..oxygen.physics"),
        ("engine/oxygen/a.py", "from .. import ph", "..ph"),
        ("engine/schedule/a.py", "from ..quantities import fit_probe", "..quantities"),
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
        ("engine/ph/a.py", "from ..fitting import lines; from .priors import PRIORS"),
        ("loggers/a.py", "from aiohttp import web; from .protocol import Logger"),
        ("flows/a.py", "from ..engine import correct; import homeassistant"),
    ],
)
def test_an_allowed_import_passes(tmp_path, name, source):
    assert check(tmp_path, name, source) == []


def test_the_neutral_parts_of_the_engine_name_no_quantity():
    assert set(quantities.QUANTITIES) == QUANTITIES
    assert all((INTEGRATION / "engine" / part).exists() for part in NEUTRAL)
    assert mentions(INTEGRATION) == []


@pytest.mark.parametrize(
    ("source", "word"),
    [("# A worn Membrane", "Membrane"), ("from ..ph import x", "ph"), ("LOW_PH = 6", "PH"), ("PhModel", "Ph")],
)
def test_a_mention_is_found(tmp_path, source, word):
    found = check(tmp_path, "engine/drift/a.py", f"graph, Phase\n{source}", mentions)
    assert found == [f"engine/drift/a.py:2 names {word}"]
