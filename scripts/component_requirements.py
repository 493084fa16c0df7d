"""Print what Home Assistant's own integrations require, for the release that runs this script.

Usage: python scripts/component_requirements.py [DOMAIN ...]

Covers the named integrations, those that every instance loads, and all that they depend on.
"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

from homeassistant import bootstrap, components

COMPONENTS = Path(components.__file__).parent


def requirements_of(domains: Iterable[str]) -> set[str]:
    """Collect requirements as Home Assistant does, through dependencies and after-dependencies."""
    requirements: set[str] = set()
    seen: set[str] = set()
    pending = set(domains)
    while pending:
        domain = pending.pop()
        seen.add(domain)
        manifest = json.loads((COMPONENTS / domain / "manifest.json").read_text())
        requirements.update(manifest.get("requirements", ()))
        pending |= {*manifest.get("dependencies", ()), *manifest.get("after_dependencies", ())} - seen
    return requirements


if __name__ == "__main__":
    domains = {*bootstrap.CORE_INTEGRATIONS, *bootstrap.DEFAULT_INTEGRATIONS, *sys.argv[1:]}
    print(*sorted(requirements_of(domains)), sep="\n")
