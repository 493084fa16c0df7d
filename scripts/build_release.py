"""Build the zip that HACS installs: the contents of the integration's folder, with no folder around them."""

import argparse
import json
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INTEGRATION = ROOT / "custom_components/probe_drift"


def build(directory: Path) -> Path:
    """Write the zip. The same files always give the same bytes."""
    files = {"LICENSE": ROOT / "LICENSE"}
    for path in INTEGRATION.rglob("*"):
        name = path.relative_to(INTEGRATION)
        if path.is_file() and not any(part.startswith(".") or part == "__pycache__" for part in name.parts):
            files[name.as_posix()] = path

    directory.mkdir(parents=True, exist_ok=True)
    filename: str = json.loads((ROOT / "hacs.json").read_text())["filename"]
    with zipfile.ZipFile(directory / filename, "w") as archive:
        for member, path in sorted(files.items()):
            entry = zipfile.ZipInfo(member)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return directory / filename


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(prog="scripts/build-release", description=__doc__)
    parser.add_argument("directory", nargs="?", type=Path, default=ROOT / "dist", help="default: dist/")
    parser.add_argument("--tag", help="refuse to build unless this release tag is the manifest's version")
    arguments = parser.parse_args()
    version = json.loads((INTEGRATION / "manifest.json").read_text())["version"]
    if arguments.tag not in (None, version, f"v{version}"):
        parser.error(f"the tag is {arguments.tag}, but manifest.json has version {version}")
    print(build(arguments.directory))


if __name__ == "__main__":
    main()
