"""Every translation key that is used exists, and every one that exists is used."""

import ast
import json
import re
from itertools import chain
from string import Formatter

import pytest
import yaml

from custom_components.probe_drift.automations.messages import News
from custom_components.probe_drift.binary_sensor import BINARY_SENSORS
from custom_components.probe_drift.button import BUTTONS
from custom_components.probe_drift.config_flow import ProbeDriftConfigFlow
from custom_components.probe_drift.engine import quantities, tables
from custom_components.probe_drift.engine.drift import MODELS
from custom_components.probe_drift.engine.records import MaintenanceKind
from custom_components.probe_drift.engine.schedule.budget import Measure, Rule
from custom_components.probe_drift.fleet import optimiser
from custom_components.probe_drift.fleet.issues import Issue
from custom_components.probe_drift.flows.menu import ProbeSubentryFlow
from custom_components.probe_drift.loggers import Make
from custom_components.probe_drift.probes.config import CONDITIONS, PROBE_TYPES, Origin
from custom_components.probe_drift.probes.status import Status
from custom_components.probe_drift.probes.steps import STEPS
from custom_components.probe_drift.sensor import OUTPUT_SENSORS, SENSORS

from .boundaries import SEALED
from .files import INTEGRATION

STRINGS = json.loads((INTEGRATION / "translations/en.json").read_text())
TRANSLATIONS = sorted((INTEGRATION / "translations").glob("*.json"))
ICONS = json.loads((INTEGRATION / "icons.json").read_text())
GLUE = [path for path in INTEGRATION.rglob("*.py") if path.relative_to(INTEGRATION).parts[0] not in SEALED]
NODES = [node for path in GLUE for node in ast.walk(ast.parse(path.read_text()))]
LITERALS = {node.value for node in NODES if isinstance(node, ast.Constant) and isinstance(node.value, str)}
PROBE = STRINGS["config_subentries"]["probe"]


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def calls(*names):
    return [node for node in NODES if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in names]


def literal_keywords(name, *functions):
    values = [word.value for call in calls(*functions) for word in call.keywords if word.arg == name]
    return {value.value for value in values if isinstance(value, ast.Constant)}


def test_exceptions_and_their_placeholders():
    raised = {"poll_failed": {"error"}}
    for call in calls("refusal", "failure"):
        if isinstance(key := call.args[0], ast.Constant):
            given = {word.arg for word in call.keywords}
            assert raised.setdefault(key.value, given) == given
    raised |= {f"{quantity}_{fault}": set() for quantity in CONDITIONS for fault in ("incomplete", "unusable")}
    raised |= {f"calibration_{key}": placeholders(text) for key, text in quantities.REASONS.items()}
    raised |= {f"table_{key}": placeholders(text) for key, text in tables.REASONS.items()}
    assert {key: placeholders(each["message"]) for key, each in STRINGS["exceptions"].items()} == raised


def test_entities_and_their_states():
    used = {"sensor": [*SENSORS, *chain(*OUTPUT_SENSORS.values())], "button": BUTTONS, "binary_sensor": BINARY_SENSORS}
    for platform, descriptions in used.items():
        assert set(STRINGS["entity"][platform]) == {description.key for description in descriptions}
        without_class = {description.key for description in descriptions if not description.device_class}
        assert without_class <= set(ICONS["entity"][platform]) <= set(STRINGS["entity"][platform])
    assert set(STRINGS["entity"]["calendar"]) == literal_names("_attr_translation_key")
    sensors = STRINGS["entity"]["sensor"]
    assert set(sensors["status"]["state"]) == set(Status)
    assert set(sensors["next_calibration"]["state_attributes"]["rule"]["state"]) == {*Rule, "uncalibrated"}


def literal_names(target):
    assigned = [node for node in NODES if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == target]
    return {node.value.value for node in assigned}


def test_selectors():
    assert {name: set(each["options"]) for name, each in STRINGS["selector"].items()} == {
        "make": set(Make),
        "model": set(MODELS),
        "measure": set(Measure),
        "probe_type": set(PROBE_TYPES),
        "service_kind": set(MaintenanceKind),
        "scale": {"same", "changed"},
        "date_order": {"dmy", "mdy", "ymd"},
        "decimal": {"point", "comma"},
        **{f"{quantity}_source": set(Origin) for quantity in CONDITIONS},
        "salinity_source": {*Origin, "sea"},
        "past": {"correction", "change"},
        "corrected": {"pressure", "salinity"},
        "method": {method for each in quantities.QUANTITIES.values() for method in each.methods},
        "step": set(STEPS),
    }


def test_issues_and_actions():
    assert set(STRINGS["issues"]) == {*Issue, optimiser.ISSUE}
    actions = yaml.safe_load((INTEGRATION / "services.yaml").read_text())
    assert set(STRINGS["services"]) == set(ICONS["services"]) == set(actions)


def test_common_strings():
    composed = {f"kind_{kind}" for kind in ("zero_and_air", "air", "buffer", "reference", "coefficients")}
    composed |= {key for quantity in quantities.QUANTITIES.values() for key in quantity.remarks}
    composed |= {f"hindsight_{each.key}" for quantity in quantities.QUANTITIES.values() for each in quantity.outputs}
    composed |= {f"alarm_{news}" for news in News}
    asked = [call.args[2] for call in calls("translate") if ast.unparse(call.args[1]) == "'common'"]
    asked += [call.args[0] for call in calls("phrase")]
    # The calibration's tests render every step, and so check the keys that are put together there.
    patterns = [
        "".join(part.value if isinstance(part, ast.Constant) else r"\w+" for part in key.values)
        for key in asked
        if isinstance(key, ast.JoinedStr) and isinstance(key.values[0], ast.Constant)
    ]
    composed |= {key for key in STRINGS["common"] if re.fullmatch("|".join(patterns), key)}
    composed |= {
        f"{step}_{each.kind}"
        for step in ("place", "measuring")
        for quantity in quantities.QUANTITIES.values()
        for each in quantity.standards
    }
    composed |= {f"{name}_{quantity}" for name in ("sensitivity", "baseline") for quantity in quantities.QUANTITIES}
    assert {key.value for key in asked if isinstance(key, ast.Constant)} | composed <= set(STRINGS["common"])
    # The card's own tests check its texts.
    assert {key for key in STRINGS["common"] if not key.startswith("card_")} <= LITERALS | composed


@pytest.mark.parametrize(("strings", "flow"), [(STRINGS["config"], ProbeDriftConfigFlow), (PROBE, ProbeSubentryFlow)])
def test_flows_have_no_unused_text(strings, flow):
    """The other direction is checked on every screen of the flows' tests, which cover all their lines."""
    for name, step in strings["step"].items():
        assert all(hasattr(flow, f"async_step_{each}") for each in (name, *step.get("menu_options", ())))
        for form in (step, *step.get("sections", {}).values()):
            assert set(form.get("data", ())) == set(form.get("data_description", ()))
    assert {*strings["error"], *strings["abort"]} <= LITERALS


def test_every_abort_has_a_text():
    fixes = {key for issue in STRINGS["issues"].values() for key in issue.get("fix_flow", {}).get("abort", ())}
    assert literal_keywords("reason", "async_abort") <= {*STRINGS["config"]["abort"], *PROBE["abort"], *fixes}


def outline(strings):
    """The keys, and each text's placeholders, bold marks and links."""
    if isinstance(strings, dict):
        return {key: outline(each) for key, each in strings.items()}
    return bool(strings), placeholders(strings), strings.count("**"), strings.count("](")


@pytest.mark.parametrize("path", TRANSLATIONS, ids=lambda path: path.stem)
def test_each_language_has_the_english_keys_and_placeholders(path):
    strings = json.loads(path.read_text())
    assert outline(strings) == outline(STRINGS)
    assert len(strings["common"]["months"].split()) == 12


@pytest.mark.parametrize("path", TRANSLATIONS, ids=lambda path: path.stem)
def test_no_text_has_what_hassfest_refuses(path):
    assert not re.search(r"https?://|<\w+[ >]|'\{\w+\}'|\[%key", path.read_text())
