"""Cutting lines into cells, which are quoted as in RFC 4180."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from midset._files.text.lines import MAX_LINE, Line

_REST_OF_QUOTE = re.compile(r'([^"]*(?:""[^"]*)*)"(?!")')


class Row(NamedTuple):
    number: int
    cells: list[str]


def record(line: Line, delimiter: str, following: Iterator[Line], most: int | None = None) -> Row:
    """The record that starts on a line. A quoted cell may go on in the following ones.

    Spaces around a cell are dropped, unless they are inside its quotes. Quotes after the first
    `most` cells are not looked at.
    """
    number, text = line
    if '"' not in text:
        cells = text.split() if delimiter == " " else list(map(str.strip, text.split(delimiter)))
        return Row(number, cells)
    opening, bare, end = _patterns(delimiter)
    cells, at = [], 0
    while True:
        if opened := opening.match(text, at):
            cell, text, at = _quoted(text, opened.end(), following, number)
        else:
            found = bare.match(text, at)
            assert found
            cell, at = found[0].strip(), found.end()
        cells.append(cell)
        if not (ended := end.match(text, at)):
            raise ValueError(f"line {number}: a quoted cell is not closed properly: more follows")
        if ended["last"] is not None or len(cells) == most:
            return Row(number, cells)
        at = ended.end()


def is_rule(text: str) -> bool:
    """Whether this is the line that a database shell draws under a header."""
    return ("---" in text or "===" in text) and not text.strip("-=+|: ")


def _quoted(text: str, at: int, following: Iterator[Line], number: int) -> tuple[str, str, int]:
    """The cell whose quote opens before `at`, the line on which it closes, and where."""
    above, size = [], 0
    while not (closed := _REST_OF_QUOTE.match(text, at)):
        above.append(text[at:])
        size += len(text) + 1
        line = next(following, None)
        if line is None or size > MAX_LINE:
            raise ValueError(f"line {number}: a quoted cell is not closed")
        text, at = line.text, 0
    return "\n".join([*above, closed[1]]).replace('""', '"'), text, closed.end()


@cache
def _patterns(delimiter: str) -> list[re.Pattern[str]]:
    """The opening of a quoted cell, a cell without quotes, and the end of either."""
    mark = re.escape(delimiter)
    blanks = rf"[^\S{mark}]*"
    if delimiter == " ":
        patterns = r'\s*"', r"\s*\S*", r"(?P<last>\s*$)|\s+"
    else:
        patterns = f'{blanks}"', f"[^{mark}]*", f"{blanks}(?:(?P<last>$)|{mark})"
    return [re.compile(pattern) for pattern in patterns]
