"""Cutting lines into cells, which are quoted as in RFC 4180."""

import re
from collections.abc import Iterator
from functools import cache
from math import inf
from typing import NamedTuple

from midset._files.text.lines import MAX_LINE, Line

NO_QUOTES = "pass --no-quotes if a quote is a character like any other"

_UNCLOSED = "a quoted cell is not closed"
_REST_OF_QUOTE = re.compile(r'([^"]*(?:""[^"]*)*)"(?!")')


class Row(NamedTuple):
    number: int
    cells: list[str]
    last: int = 0  # the line on which it ends, if it has quotes


def record(line: Line, delimiter: str, following: Iterator[Line], quotable: float = inf) -> Row:
    """The record that starts on a line. A quoted cell may go on in the following ones.

    Spaces around a cell are dropped, unless they are inside its quotes. Quotes count only in the
    first `quotable` cells, and any others may be left out.
    """
    number, text = line
    if '"' not in text or not quotable:
        cells = text.split() if delimiter == " " else list(map(str.strip, text.split(delimiter)))
        return Row(number, cells)
    opening, bare, end = _patterns(delimiter)
    cells, at = [], 0
    while True:
        if opened := opening.match(line.text, at):
            cell, line, at = _quoted(line, opened.end(), following, number)
        else:
            found = bare.match(line.text, at)
            assert found
            cell, at = found[0].strip(), found.end()
            if cell[:1] + line.text.rstrip()[-1:] in ("{}", "[]", "()") and cell[-1] not in "}])":
                cell, at = line.text[found.start() :].strip(), len(line.text)  # a dict or a list
        cells.append(cell)
        if not (ended := end.match(line.text, at)):
            raise ValueError(f"line {number}: {_UNCLOSED} properly: more follows; {NO_QUOTES}")
        if ended["last"] is not None or len(cells) == quotable:
            return Row(number, cells, line.number)
        at = ended.end()


def is_rule(text: str) -> bool:
    """Whether this is the line that a database shell draws under a header."""
    return ("---" in text or "===" in text) and not text.strip("-=+|: ")


def _quoted(line: Line, at: int, following: Iterator[Line], number: int) -> tuple[str, Line, int]:
    """The cell whose quote opens before `at`, the line on which it closes, and where."""
    above, size = [], 0
    while not (closed := _REST_OF_QUOTE.match(line.text, at)):
        above.append(line.text[at:])
        size += len(line.text) + 1
        if (below := next(following, None)) is None or size > MAX_LINE:
            raise ValueError(f"line {number}: {_UNCLOSED}; {NO_QUOTES}")
        line, at = below, 0
    return "\n".join([*above, closed[1]]).replace('""', '"'), line, closed.end()


@cache
def _patterns(delimiter: str) -> list[re.Pattern[str]]:
    """The opening of a quoted cell, a cell without quotes, and the end of either."""
    mark = re.escape(delimiter)
    blanks = rf"(?:(?!{mark})\s)*"
    if delimiter == " ":
        patterns = r'\s*"', r"\s*\S*", r"(?P<last>\s*$)|\s+"
    else:
        patterns = f'{blanks}"', f".*?(?={mark}|$)", f"{blanks}(?:(?P<last>$)|{mark})"
    return [re.compile(pattern) for pattern in patterns]
