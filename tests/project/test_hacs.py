"""The repository installs as it stands, judged by the Marketplace, which is HACS inside Home Assistant."""

import io
import subprocess
import zipfile

import pytest
from homeassistant.components.marketplace.repositories.base import RepositoryArchive, RepositoryManifest
from homeassistant.components.marketplace.utils.filters import get_first_directory_in_directory

from .files import HACS, INTEGRATION, ROOT


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and not {"__pycache__", ".DS_Store"} & {*path.parts})
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_no_release_is_needed():
    manifest = RepositoryManifest.from_dict(HACS)
    assert manifest.manifest == HACS
    assert not any((manifest.zip_release, manifest.hide_default_branch, manifest.content_in_root))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a checkout")
def test_what_git_publishes_holds_the_whole_integration(tmp_path):
    published = subprocess.check_output(["git", "ls-files", "-coz", "--exclude-standard"], cwd=ROOT, text=True)
    with zipfile.ZipFile(download := io.BytesIO(), "w") as zipped:
        for name in published.split("\0"):
            # GitHub's archive has a link's text in place of its target.
            if (ROOT / name).is_file() and not (ROOT / name).is_symlink():
                zipped.write(ROOT / name, f"probe-drift-main/{name}")
    archive = RepositoryArchive(download.getvalue())
    folder = get_first_directory_in_directory(archive.tree, "custom_components")
    archive.extract_directory(f"custom_components/{folder}", str(tmp_path))
    installed = contents(tmp_path)
    assert installed == contents(INTEGRATION)
    assert installed.keys() >= {"card/frontend/card.js", "automations/blueprints/low_oxygen.yaml", "brand/icon.png"}
