"""Translated errors and text that the frontend cannot translate by itself."""

import re
from collections.abc import Mapping
from typing import Any, TypedDict

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.translation import async_get_cached_translations
from homeassistant.util import dt as dt_util

from .const import DOMAIN

_MARKUP = re.compile(r"[\\`*_\[\]<>&#|~!:@]|(?<=www)\.", re.IGNORECASE)


def refusal(key: str, /, **placeholders: str) -> ServiceValidationError:
    """Return the error for something that the owner asked for and cannot have."""
    return ServiceValidationError(translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders)


def failure(key: str, /, **placeholders: str) -> HomeAssistantError:
    """Return the error for something that went wrong."""
    return HomeAssistantError(translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders)


def translate(hass: HomeAssistant, category: str, key: str, placeholders: Mapping[str, str] | None = None) -> str:
    """Return one of our strings in the home's language."""
    strings = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    return strings.get(f"component.{DOMAIN}.{category}.{key}", key).format_map(placeholders or {})


def explain(hass: HomeAssistant, error: HomeAssistantError) -> str:
    """Return the message of a refusal or failure, to show in a dialog."""
    return translate(hass, "exceptions", f"{error.translation_key}.message", error.translation_placeholders)


class Phrase(TypedDict):
    """Words that each view translates by itself: a key, and plain text, numbers or a `{"date": POSIX time}`."""

    key: str
    values: dict[str, Any]


def phrase(key: str, /, **values: Any) -> Phrase:
    """Return one of our common strings, untranslated."""
    return Phrase(key=f"common.{key}", values=values)


def error_phrase(error: HomeAssistantError) -> Phrase:
    """Return the message of a refusal or failure, untranslated."""
    return Phrase(key=f"exceptions.{error.translation_key}.message", values=dict(error.translation_placeholders or {}))


def say(hass: HomeAssistant, words: Phrase, *, markdown: bool = True) -> str:
    """Return a phrase in the home's language, as Markdown or as plain text."""
    escape = as_text if markdown else str
    values = {
        name: _spoken_date(hass, value["date"])
        if isinstance(value, dict)
        else escape(f"{value:g}" if isinstance(value, float) else str(value))
        for name, value in words["values"].items()
    }
    category, _, key = words["key"].partition(".")
    text = translate(hass, category, key, values)
    return text if markdown else text.replace("**", "")


def _spoken_date(hass: HomeAssistant, time: float) -> str:
    day, months = dt_util.as_local(dt_util.utc_from_timestamp(time)), translate(hass, "common", "months").split()
    return translate(
        hass, "common", "date", {"day": str(day.day), "month": months[day.month - 1], "year": str(day.year)}
    )


def as_text(text: str) -> str:
    """Escape a name or note, so that a dialog's Markdown makes no link, image or tag of it."""
    return _MARKUP.sub(lambda match: f"\\{match[0]}", " ".join(text.split()))


def local_time(time: float) -> str:
    """Return a POSIX time as the home's date and time."""
    return f"{dt_util.as_local(dt_util.utc_from_timestamp(time)):%Y-%m-%d %H:%M}"
