"""The requirements install on Home Assistant OS: musl, two processors and no compiler.

These tests ask the package registry.
"""

import os
import subprocess
import sys
from importlib.resources import files

import pytest
from packaging.requirements import Requirement

from .files import REQUIREMENTS, ROOT

PLATFORMS = ["x86_64-unknown-linux-musl", "aarch64-unknown-linux-musl"]


def resolve(requirement, platform):
    """Resolve a requirement to wheels alone, under Home Assistant's own pins."""
    constraints = files("homeassistant") / "package_constraints.txt"
    target = ["--python-version=3.14", f"--python-platform={platform}", "--only-binary=:all:"]
    return subprocess.run(
        [ROOT / ".tools/uv/bin/uv", "pip", "compile", "-", "--constraints", constraints.name, *target],
        cwd=constraints.parent,
        env=os.environ | {"UV_SYSTEM_CERTS": "1", "UV_PYTHON": sys.executable},
        input=requirement,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("requirement", REQUIREMENTS)
def test_requirement_has_musl_wheels(requirement, platform):
    result = resolve(requirement, platform)
    assert result.returncode == 0, result.stderr
    assert f"{Requirement(requirement).name}==" in result.stdout


@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_package_with_only_glibc_wheels_is_caught(platform):
    result = resolve("scikit-learn==1.10.0", platform)
    assert result.returncode != 0
    assert "scikit-learn==1.10.0 has no usable wheels" in " ".join(result.stderr.split())


@pytest.mark.parametrize("requirement", REQUIREMENTS)
def test_requirement_is_a_floor_and_no_pin(requirement):
    assert [specifier.operator for specifier in Requirement(requirement).specifier] == [">="]
