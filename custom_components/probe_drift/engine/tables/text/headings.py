"""What headings say: their words, and which column a name means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..errors import TableError

_LONGEST_HEADING = 200
_TIME_WORD = re.compile(
    r"\b(?:date\w*|time\w*|ts|stamp|dt|when|day|unix\w*|epoch|utc|gmt|last (?:changed|updated)|(?:created|recorded) at"
    r"|datum\w*|\w*zeit\w*|tijd\w*|tid|fecha|heure|hora|ora|data|czas|дата|время)\b|日期|时间|日付|時刻|日時|날짜"
)
_ELAPSED = r"elapsed|duration|uptime|millis|runtime"
_NOT_WHEN = re.compile(rf"\b(?:{_ELAPSED}|fract\w*|due|next|expir\w*|response|zone|timezone)\b")


def folded(text: str) -> str:
    """Return text without differences of case, width or spacing."""
    return " ".join(unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().split())


@lru_cache(maxsize=1024)
def words(heading: str) -> str:
    """Return a heading as lower-case words: "WaterTemp_C" gives "water temp c"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading[:_LONGEST_HEADING])
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%±#]", folded(spaced)))


def names_time(heading: str) -> bool:
    """Return whether a heading announces the time of its row."""
    return bool(_TIME_WORD.search(words(heading))) and not names_other_time(heading)


def names_other_time(heading: str) -> bool:
    """Return whether a heading announces a duration, a due date or the like."""
    return bool(_NOT_WHEN.search(words(heading)))


def names_elapsed(heading: str) -> bool:
    """Return whether a heading announces the time since some start."""
    return bool(re.search(rf"\b(?:{_ELAPSED}|seconds|secs?|minutes|hours)\b|^t (?:m?s|min|h)$", words(heading)))


def names_unit(heading: str) -> bool:
    """Return whether a heading or a remark announces a unit."""
    return bool(re.search(r"\b(?:units?|uom|\w*einheit|unité|unidad)\b", words(heading)))


def matching(name: str, choices: Sequence[str]) -> list[int]:
    """Return the positions of the choices that are `name`, or failing that, that start with it."""
    wanted, *plain = (folded(text.replace("_", " ")) for text in (name, *choices))
    return (
        [index for index, choice in enumerate(choices) if choice == name]
        or [index for index, choice in enumerate(plain) if choice == wanted]
        or [index for index, choice in enumerate(plain) if wanted and choice.startswith(wanted)]
    )


def find_column(name: str, headings: Sequence[str], preferred: Iterable[int] = ()) -> int:
    """Return the column named by its heading, an unambiguous start of it, or its number from 1."""
    found = matching(name, headings)
    if len(found) > 1:
        found = sorted(set(found).intersection(preferred)) or found
    if len(found) > 1:
        raise TableError("ambiguous_column", name=name, columns=listed(headings[index] for index in found))
    if found:
        return found[0]
    if re.fullmatch(r"[0-9]{1,4}", name) and 1 <= int(name) <= len(headings):
        return int(name) - 1
    raise TableError("unknown_column", name=name, columns=listed(headings))


def listed(names: Iterable[str]) -> str:
    """Return names for a message, quoted, since headings contain commas."""
    return ", ".join(f"“{name}”" for name in names)
