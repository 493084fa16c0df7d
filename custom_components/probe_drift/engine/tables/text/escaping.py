"""Keep people's text as text in a spreadsheet, reversibly."""

import re

# A spreadsheet that splits on semicolons starts a new cell after one, or after a line's end, even inside quotes.
_AFTER_BREAK = r"(?<=[;\t\r\n])"
_FORMULA_START = r"(?=[=+\-@'\"＝＋－＠\t\r])"
_NEEDS_MARK = re.compile(rf"^(?=\s|\d[\d\s.,:/%eE+-]*\Z|(?i:true|false)\Z)|(?:^|{_AFTER_BREAK}){_FORMULA_START}")


def protected(text: str) -> str:
    """Return text with an apostrophe wherever a spreadsheet would see a formula, a number or a date."""
    return _NEEDS_MARK.sub("'", text)


def restored(cell: str) -> str:
    """Return the text that `protected` was given, whether or not a spreadsheet has kept the apostrophes."""
    text = re.sub(rf"{_AFTER_BREAK}'{_FORMULA_START}", "", cell)
    return text[1:] if text.startswith("'") and _NEEDS_MARK.match(text[1:]) else text
