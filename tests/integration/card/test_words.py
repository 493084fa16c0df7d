"""The card has a text for all that it may have to say, and none that it never says."""

import json
import re

from custom_components.probe_drift.card import FOLDER
from custom_components.probe_drift.card.curves import COEFFICIENTS
from custom_components.probe_drift.card.snapshots import RULE_DOUBT, STATUS_DISABLED, STATUS_NOT_RUNNING
from custom_components.probe_drift.engine.records import MaintenanceKind
from custom_components.probe_drift.engine.schedule.budget import Rule
from custom_components.probe_drift.probes.plan import RULE_UNCALIBRATED
from custom_components.probe_drift.probes.status import Status

TRANSLATIONS = FOLDER.parents[1] / "translations"
COMMON = json.loads((TRANSLATIONS / "en.json").read_text())["common"]
KEYS = {key.removeprefix("card_") for key in COMMON if key.startswith("card_")}
SOURCE = "".join(path.read_text() for path in FOLDER.glob("*.js"))

OWN_STATUSES = {STATUS_DISABLED, STATUS_NOT_RUNNING, "disconnected", "unanswered"}
# The keys that the card puts together, by their first word.
COMPOSED = {
    "status": {*Status, *OWN_STATUSES} - {Status.OK},
    "state": {*OWN_STATUSES, "connecting"},
    "rule": {*Rule, RULE_DOUBT, RULE_UNCALIBRATED},
    "kind": {"zero_and_air", "air", "reference", "buffer", *MaintenanceKind},
    "option": {"device_id", "device_id_help", "plot", "plot_help", "title"},
    **dict.fromkeys(("plot", "choice"), COEFFICIENTS),
    **dict.fromkeys(("period", "tab"), ("day", "week")),
}


def test_every_text_that_is_asked_for_exists():
    named = set(re.findall(r'\bsay(?:\(|Of\(probe, )"(\w+)"', SOURCE))
    assert len(named) > 40
    assert named | {f"{first}_{rest}" for first, rests in COMPOSED.items() for rest in rests} <= KEYS


def test_each_translation_names_its_language():
    for path in TRANSLATIONS.glob("*.json"):
        assert json.loads(path.read_text())["common"]["card_language"] == path.stem


def test_every_text_is_asked_for():
    literals = set(re.findall(r'"(\w+)"', SOURCE))
    # A quantity's own wording has its name at the end.
    general = {key.removesuffix("_ph") for key in KEYS if not key.startswith((*COMPOSED, "output_"))}
    assert general <= literals
