"""Keeping users' text from being run as a formula when a spreadsheet opens a CSV file."""

import re

# Apostrophes before a trigger are escaped too, which is what makes the escape reversible.
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def escape_text(text: str) -> str:
    """The text for a CSV cell: ``=1+1`` becomes ``'=1+1``. Not for numbers, which may start with a minus."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_text(cell: str) -> str:
    """The inverse of ``escape_text``."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
