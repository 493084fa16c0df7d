"""Which column of a logger's file holds the readings, and which their unit."""

import re

from ..errors import TableError
from ..text.headings import listed, names_unit, words
from ..text.table import Table
from ..values.numerals import is_missing, numeral
from ..values.units import CONDITIONS, unit_named, units_in

# The words by which headings announce each quantity.
_QUANTITY_WORDS = {
    "oxygen": re.compile(
        r"\b(?:[or]?do|do(?:sat|obs|conc)|o 2|oxy\w*|sauerstoff\w*|oxígeno|zuurstof\w*)\b|溶解氧|溶存酸素"
    ),
    "ph": re.compile(r"\bph\b"),
}
_SOMETHING_ELSE = re.compile(
    r"\b(?:\w*temp\w*|t|batt\w*|bv|press?\w*|baro\w*|sal\w*|depth|humidity|record|index|id|no|row|q|quality|flag"
    r"|time\w*|date|seconds|elapsed|millis|rssi|column 1|set ?point|target|threshold|limit|alarm"
    r"|turb\w*|cond|conductivity|ec|tds|orp|phase|dphi|charge|gain|slope|valve|relay|status|std\w*|sd)\b|#"
)
_PLAIN_VALUE = re.compile(r"(?:state|value|reading|signal)\b")


def choose_column(table: Table, indices: list[int], usual_name: str, quantity: str) -> int:
    """Return the one column that can hold the readings."""
    names = {index: words(table.headings[index]) for index in indices}
    numeric = [index for index in indices if any(map(numeral, table.sample(index)))]
    blank = [index for index in indices if all(map(is_missing, table.sample(index)))]
    own = _QUANTITY_WORDS.get(quantity, re.compile(quantity))
    foreign = [i for i in indices for each in _QUANTITY_WORDS.values() if each is not own and each.search(names[i])]
    possible = [i for i in sorted(numeric + blank) if not (_SOMETHING_ELSE.search(names[i]) or i in foreign)]
    unnamed = [index for index in possible if index in numeric and not _is_condition(table, index)]
    for found in (
        [index for index in indices if names[index] == usual_name],
        [index for index in possible if usual_name in names[index].split()],
        [i for i in possible if own.search(names[i]) or (names[i] == "value" and i in numeric)],
        [index for index in indices if _PLAIN_VALUE.match(names[index]) and (index in possible or not possible)],
        # Beside "DO valve" or the like, a heading that says nothing is not sure enough.
        [] if any(own.search(names[index]) for index in numeric) else unnamed,
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    candidates = [table.headings[index] for index in found or numeric or indices]
    raise TableError("no_value_column", columns=listed(candidates or table.headings))


def _is_condition(table: Table, index: int) -> bool:
    """Return whether a column's unit is that of a temperature, pressure or salinity. "Tank C" names none."""
    units = units_in(table.layout.units[index]) or units_in(
        re.sub(r"(?i)(?<![°º])\b[cfk]\b", "", table.headings[index])
    )
    return bool(units) and all(unit.measures in CONDITIONS for unit in units)


def refuse_constant(table: Table, chosen: int, indices: list[int], usual_name: str) -> None:
    """Ask about a chosen column that never moves, as a setting would not, while another that could be meant does."""
    rivals = [
        index
        for index in indices
        if len(set(filter(numeral, table.sample(index)))) > 1
        and not _SOMETHING_ELSE.search(words(table.headings[index]))
    ]
    if chosen not in rivals and rivals and words(table.headings[chosen]) != usual_name:
        raise TableError("no_value_column", columns=listed(table.headings[index] for index in (*rivals, chosen)))


def unit_column(table: Table, index: int) -> int | None:
    """Return the column that gives a column's unit row by row: the next one, or the only one that follows no number."""

    def holds_units(other: int) -> bool:
        cells = set(table.sample(other))
        # Flags such as C and F are no units.
        spelled = cells and all(map(unit_named, cells)) and not all(len(c) == 1 and c.isalpha() for c in cells)
        return bool(spelled or (names_unit(table.headings[other]) and not any(map(numeral, cells))))

    found = list(filter(holds_units, range(len(table.headings))))
    if index + 1 in found:
        return index + 1
    plain = _PLAIN_VALUE.match(words(table.headings[index]))
    if len(found) == 1 and (plain or any(map(unit_named, table.sample(found[0])))):
        return found[0] if plain or not any(map(numeral, table.sample(found[0] - 1))) else None
    return None
