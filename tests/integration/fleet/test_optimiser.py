"""A home without scipy. Only the download is stood in for."""

import subprocess
import sys
import threading

import pytest
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.util import package

from custom_components.probe_drift.fleet.manager import FLEET

from ...project.files import ROOT

MISSING = ("optimiser_missing", "Rational quadratic, as published")


class Registry:
    """Makes scipy impossible to import until it has been installed."""

    def __init__(self, hidden):
        self.hidden = hidden
        self.asked = []
        self.outcome = "installed"
        self.answering = threading.Event()
        self.answering.set()
        for name in {"scipy", *(name for name in sys.modules if name.startswith("scipy."))}:
            hidden.setitem(sys.modules, name, None)

    def install(self, requirement, **_):
        self.asked.append(requirement)
        assert self.answering.wait(60)
        if self.outcome == "installed":
            self.hidden.undo()
        return self.outcome != "offline"


@pytest.fixture
def registry(hass, monkeypatch):
    with pytest.MonkeyPatch.context() as hidden:
        registry = Registry(hidden)
        hass.config.skip_pip = False
        monkeypatch.setattr(package, "is_installed", lambda requirement: not requirement.startswith("scipy"))
        monkeypatch.setattr(package, "install_package", registry.install)
        yield registry
        registry.answering.set()


@pytest.fixture
async def pond(registry, pond):
    """With the three calibrations that it takes to call the optimiser."""
    for days in (5, 10):
        await pond.record(days_ago=days, air=[1500, 1501, 1499], zero=[15, 16, 14])
    return pond


async def settled_model(home):
    await home.hass.async_block_till_done(wait_background_tasks=True)
    return home.hass.data[FLEET].settings.model


async def assert_it_alarms(pond):
    await pond.hold(1203, 60)
    assert pond.saturation == pytest.approx(80, abs=1)
    for signal in (900, 600, 400, 300):
        await pond.hold(signal, 90, every=30)
    assert pond.hass.states.is_state("binary_sensor.pond_low_oxygen", "on")


def test_every_module_imports_without_scipy():
    code = (
        "import homeassistant, importlib, pkgutil, sys; sys.modules['scipy'] = None;"
        "import custom_components.probe_drift as top;"
        "found = [each.name for each in pkgutil.walk_packages(top.__path__, top.__name__ + '.')];"
        "print(len([importlib.import_module(name) for name in found if not name.endswith('__main__')]))"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert int(result.stdout) > 100


@pytest.mark.parametrize("model", ["adaptive", "matern"])
async def test_a_model_that_does_not_need_it_fetches_nothing(home, pond, registry, model):
    await home.set_options(advanced={"model": model})
    await assert_it_alarms(pond)
    assert (await settled_model(home), registry.asked) == (model, [])


@pytest.mark.parametrize("advanced", [{"model": "rq"}, {"model": "matern", "learn_length": True}])
async def test_the_alarm_works_during_the_download_and_the_model_follows(home, pond, registry, advanced):
    registry.answering.clear()
    await home.set_options(advanced=advanced)
    await home.reload(pond.entry)
    await assert_it_alarms(pond)
    assert home.hass.data[FLEET].settings.model == "adaptive"
    registry.answering.set()
    assert (await settled_model(home), registry.asked) == (advanced["model"], ["scipy>=1.15"])
    assert pond.saturation == pytest.approx(19, abs=1)
    assert home.hass.states.is_state("binary_sensor.pond_low_oxygen", "on")


@pytest.mark.parametrize("outcome", ["offline", "broken", "forbidden"])
async def test_a_failure_is_told_and_the_default_model_goes_on(home, pond, registry, outcome):
    registry.outcome, home.hass.config.skip_pip = outcome, outcome == "forbidden"
    await home.set_options(advanced={"model": "rq"})
    assert (await settled_model(home), home.repairs) == ("adaptive", {MISSING})
    assert (pond.entry.options["model"], bool(registry.asked)) == ("rq", outcome != "forbidden")
    await assert_it_alarms(pond)
    await home.set_options(advanced={"model": "rbf"})
    assert (await settled_model(home), MISSING in home.repairs) == ("rbf", False)


async def test_a_model_that_was_chosen_earlier_is_fetched_for_after_start_up(home, pond, registry):
    home.hass.config.skip_pip = True
    await home.set_options(advanced={"model": "rq"})
    assert (await settled_model(home), home.repairs) == ("adaptive", {MISSING})
    home.hass.config.skip_pip = False
    home.hass.set_state(CoreState.not_running)
    await home.restart()
    assert (await settled_model(home), registry.asked) == ("adaptive", [])
    assert pond.saturation == pytest.approx(80, abs=1)
    home.hass.set_state(CoreState.running)
    home.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    assert (await settled_model(home), home.repairs) == ("rq", set())
