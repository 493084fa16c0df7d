"""What the table reader says of a file, in the home's language."""

import re

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError

from ..engine.tables import ImportedLog, Notice, TableError
from ..helpers import refusal, translate

# What the reader calls a column without a heading.
_UNHEADED = re.compile(r"\bcolumn (?=\d+\b)")


def table_refusal(hass: HomeAssistant, error: TableError) -> ServiceValidationError:
    """Return the refusal of a file."""
    said = _numbered(error.placeholders)
    if error.reason == "other_quantity":
        said = {key: translate(hass, "common", f"import_quantity_{name}") for key, name in said.items()}
    elif error.reason == "ambiguous_column":
        said["name"] = _role(hass, *said["name"].split())
    return refusal(f"table_{error.reason}", **said)


def describe_notice(hass: HomeAssistant, notice: Notice) -> str:
    """Return something that was skipped or assumed."""
    said = _numbered(dict(notice.placeholders))
    if order := said.get("order"):
        said["order"] = translate(hass, "selector", f"date_order.options.{order}")
    return translate(hass, "common", f"import_notice_{notice.key}", said)


def describe_columns(hass: HomeAssistant, imported: ImportedLog) -> str:
    """Return which column was taken for what."""
    if imported.exported:
        return translate(hass, "common", "import_all_columns")
    return ", ".join(
        f"{_role(hass, *role.split(':'))} = “{_UNHEADED.sub('#', heading)}”"
        for role, heading in imported.columns.items()
    )


def _role(hass: HomeAssistant, role: str, which: str = "") -> str:
    return f"{translate(hass, 'common', f'import_column_{role}')} {which}".strip()


def _numbered(said: dict[str, str]) -> dict[str, str]:
    return {key: _UNHEADED.sub("#", text) if key.startswith("column") else text for key, text in said.items()}
