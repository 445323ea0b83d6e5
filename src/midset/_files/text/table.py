"""Finding the delimiter and the header of a table from its first lines."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from midset._files.phrases import shown
from midset._files.text.dialect import DELIMITERS, Text
from midset._files.text.lines import Line
from midset._files.text.notation import (
    grouped_by,
    is_heading,
    is_number_like,
    unquoted,
    without_comment,
)
from midset._files.text.records import Row, is_rule, record
from midset._host.notes import note

NO_COLUMN = -1
DELIMITER_ADVICE = "pass --delimiter if some other mark parts the cells"

_MOST_LISTED = 30
_COMMENT_MARKS = "#% "


class TextTable(NamedTuple):
    """What the first lines of a file show. Text that is no table has one column."""

    delimiter: str
    width: int
    header: Row | None
    rows: list[Row]
    header_is_comment: bool = False

    def columns(self) -> str:
        """For a message: each column's number, with its name or else its first cell."""
        cells = (self.header or next(iter(self.rows), Row(0, []))).cells
        listed = [f"{at} {shown(cell.strip())}" for at, cell in enumerate(cells[:_MOST_LISTED], 1)]
        return ", ".join(listed + ["..."] * (len(cells) > _MOST_LISTED))

    def find(self, column: str) -> int:
        """The index of the column with this name, or with this number counting from 1."""
        names = [unquoted(cell) for cell in self.header.cells] if self.header else []
        found = {at for at, name in enumerate(names) if name == column}
        found = found or {at for at, name in enumerate(names) if _folded(name) == _folded(column)}
        if column.isdecimal() and 1 <= int(column) <= self.width:
            found.add(int(column) - 1)
        if not found:
            advice = f"; {DELIMITER_ADVICE}" * (self.width == 1 and self.delimiter != "")
            raise ValueError(
                f"there is no column {column!r}; the columns are {self.columns()}{advice}"
            )
        if len(found) > 1 and self.header:
            raise ValueError(
                f"more than one column answers to {column!r}: {self.columns()}; "
                f"pass --skip {self.header.last or self.header.number} and the column's number"
            )
        return found.pop()

    def place(self, column: str | None) -> int:
        """The same, or NO_COLUMN. With no rows, reading the file will show what is wrong."""
        if column is None:
            return NO_COLUMN
        return self.find(column) if self.header or self.rows else 0


def survey(lines: list[Line], text: Text, delimiter: str | None = None) -> TextTable:
    """Unless it is known, the delimiter is the one that most rows agree on."""
    delimiter = delimiter or text.delimiter
    delimiter = delimiter or max(DELIMITERS.values(), key=lambda mark: agreement(lines, text, mark))
    rows = _sample_rows(lines, text, delimiter)
    width = _usual_width(rows)
    header = _find_header(rows, width)
    if header:
        return TextTable(delimiter, width, header, rows[rows.index(header) + 1 :])
    while len(rows) > 1 and len(rows[0].cells) != width and is_heading(" ".join(rows[0].cells)):
        del rows[0]
    # NumPy, among others, writes the header as a comment.
    above = [line for line in lines if rows and line.number == rows[0].number - 1]
    above = [Line(at, line.lstrip(_COMMENT_MARKS)) for at, line in above]
    header = _find_header(_sample_rows(above, text, delimiter), width)
    return TextTable(delimiter, width, header, rows, header_is_comment=True)


def agreement(lines: list[Line], text: Text, delimiter: str) -> int:
    """How many rows this delimiter cuts into the same number of cells, two or more."""
    if delimiter == text.notation.thousands:
        lines = [line for line in lines if not re.match(grouped_by(delimiter) + "$", line.text)]
    rows = _sample_rows(lines, text, delimiter)
    width = _usual_width(rows)
    return sum(len(row.cells) == width > 1 for row in rows)


def note_skipped(headings: Iterable[Line], *, every: bool = False) -> None:
    """Own up to a heading with a digit in it, or to `every` one, in case it was meant as data."""
    for number, text in headings:
        if every or re.search(r"\d", without_comment(text)):
            note(f"skipped line {number} as a heading: {shown(text.strip())}")


def _sample_rows(lines: list[Line], text: Text, delimiter: str) -> list[Row]:
    rows, waiting = [], iter(lines)
    with suppress(ValueError):  # The sample may end inside quotes, or the delimiter be wrong.
        for line in (line for line in waiting if text.has_content(line.text)):
            # Quotes that close between two tabs, rightly or not, do not hide those.
            is_stray = delimiter == "\t" and re.search(r'(?:^|\t)"[^"\t]*" *[^"\s]', line.text)
            row = record(line, delimiter, waiting, 0 if is_stray else text.quotable)
            if any(row.cells) and not is_rule(line.text):
                rows.append(row)
    return rows


def _usual_width(rows: list[Row]) -> int:
    """The commonest number of cells. A tie goes to the later row, as titles come first."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    return max(widths, key=widths.__getitem__, default=1)


def _find_header(rows: list[Row], width: int) -> Row | None:
    """The fullest row of names above the data. Spreadsheets pad titles to the same width."""
    named = []
    for at, row in enumerate(rows):
        full = len(row.cells) == width
        if full and _names_numbers(row.cells, rows[at + 1 :]):
            named.append(row)
        elif not is_heading(" ".join(row.cells)):
            break
        elif full and not any(map(is_number_like, row.cells)):
            named.append(row)
        elif full and any(cell.strip().isdecimal() for cell in row.cells):
            break
    return max(named, key=lambda row: sum(bool(cell.strip()) for cell in row.cells), default=None)


def _names_numbers(cells: list[str], below: list[Row]) -> bool:
    """Whether this is a header though it has numbers in it, as `id,2023,2024` has."""
    if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]:  # As pandas writes it.
        return True
    below = [row for row in below if len(row.cells) == len(cells)]
    return bool(below) and any(
        is_heading(cell) and all(row.cells[at].strip().isdecimal() for row in below)
        for at, cell in enumerate(cells)
    )


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip(_COMMENT_MARKS).split())
