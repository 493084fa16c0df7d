"""The release zip is what HACS expects."""

import json
import struct
import subprocess
import zipfile

from .files import HACS, INTEGRATION, MANIFEST, ROOT


def build(*arguments):
    return subprocess.run([ROOT / "scripts/build-release", *arguments], capture_output=True, text=True, check=False)


def test_the_zip_holds_the_integration_at_its_root(tmp_path):
    result = build(tmp_path, "--tag", f"v{MANIFEST['version']}")
    assert result.stdout.strip() == str(tmp_path / HACS["filename"]), result.stderr

    with zipfile.ZipFile(tmp_path / HACS["filename"]) as archive:
        names = set(archive.namelist())
        assert json.loads(archive.read("manifest.json")) == MANIFEST
        assert struct.unpack(">II", archive.read("brand/icon.png")[16:24]) == (256, 256)
    assert names >= {path.relative_to(INTEGRATION).as_posix() for path in INTEGRATION.rglob("*.py")}
    assert names >= {"LICENSE", "translations/en.json"}
    assert not [name for name in names if name.endswith(".pyc")]


def test_a_tag_that_is_not_the_manifest_s_version_is_refused(tmp_path):
    result = build(tmp_path, "--tag", "v0.0.0")
    assert result.returncode != 0
    assert f"manifest.json has version {MANIFEST['version']}" in result.stderr
    assert not list(tmp_path.iterdir())
