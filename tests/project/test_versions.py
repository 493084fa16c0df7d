"""What is stated in more than one file agrees."""

import json

import pytest
from homeassistant.const import __version__ as tested_home_assistant
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from .files import HACS, MANIFEST, PYPROJECT, REQUIREMENTS, ROOT

PROJECT = PYPROJECT["project"]


def test_the_wheel_and_the_integration_have_one_version():
    assert PROJECT["version"] == MANIFEST["version"]


def test_the_wheel_and_the_integration_have_the_same_requirements():
    assert sorted(PROJECT["dependencies"]) == sorted(REQUIREMENTS)


def test_the_oldest_supported_home_assistant_is_the_one_tested():
    assert HACS["homeassistant"] == tested_home_assistant


def test_hacs_shows_the_integration_s_name():
    assert HACS["name"] == MANIFEST["name"]


@pytest.mark.parametrize("group", PYPROJECT["dependency-groups"])
def test_the_lock_file_pins_its_group_and_names_no_address(group):
    lines = (ROOT / f"scripts/requirements/{group}.txt").read_text().splitlines()
    pins = dict(line.partition(" ;")[0].split("==") for line in lines)
    # The mutation tool is installed beside the test packages, and not with Home Assistant.
    of_integration = [] if group == "mutate" else REQUIREMENTS
    for wanted in map(Requirement, PYPROJECT["dependency-groups"][group] + of_integration):
        version = pins.get(canonicalize_name(wanted.name))
        assert version, f"{wanted} is missing: run scripts/lock"
        assert version in wanted.specifier, f"{wanted} is locked at {version}: run scripts/lock"


def test_the_npm_lock_file_names_no_registry():
    packages = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items() if "resolved" in package] == []
