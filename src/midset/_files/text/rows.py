"""Taking the chosen cells from each row of a table. Plain blocks go through compiled code."""

import re
from array import array
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from math import inf

import numpy as np

from midset._files.chunks import Entries, Ids
from midset._files.decimal import count_lines, scan_columns
from midset._files.phrases import how_many, shown
from midset._files.text.delimiter import is_numeral
from midset._files.text.dialect import Text
from midset._files.text.lines import Block, Line, starting_at
from midset._files.text.notation import is_number_like, without_comment
from midset._files.text.records import NO_QUOTES, is_rule, record
from midset._files.text.table import DELIMITER_ADVICE, NO_COLUMN, TextTable, note_skipped
from midset._host.notes import note

_TOTAL = re.compile(rb'"?(?:(?:Grand )?Totals?|TOTAL|Sum)\b')
_STAND_IN = b"\x1f"  # for a delimiter of several bytes, as the compiled code takes one


class RowReader:
    """Reads the cells at `key`, `value` and `count`, of which only `value` has to be a column."""

    every_row = False  # whether an empty cell is an error

    def __init__(self, text: Text, table: TextTable, key: int, value: int, count: int) -> None:
        self.text, self.table, self.key, self.value, self.count = text, table, key, value, count
        self.width = table.width  # 0 allows a row any further cells
        self.telling = value  # A comment that has a number in this column could be data.
        self._needed = max(key, value, count) + 1
        self._empty = 0
        self._noted: set[str] = set()

    def read(
        self, sample: list[Line], blocks: Iterator[Block], *, header_is_used: bool
    ) -> Iterator[Entries]:
        header, rows = self.table.header, self.table.rows
        body = max(header.number, header.last) + 1 if header else rows[0].number if rows else 0
        above = [line for line in sample if line.number < body and self.text.has_content(line.text)]
        unused = header.number if header and header_is_used else body
        note_skipped(line for line in above if line.number < unused)
        blocks = starting_at(body if header else above[-1].number + 1 if above else 1, blocks)
        ending = b""
        for block in blocks:
            ending = block.data[-4096:].rstrip().rpartition(b"\n")[2] or ending
            yield self._scanned(block) or self._parsed(block, blocks)
        if self.value and _TOTAL.match(ending):
            note("read the last row as data, though it looks like a total", "if so, take it out")
        if self._empty:
            note(f"skipped {how_many(self._empty, 'empty cell')}")

    def scanned_keys(self, block: Block, ids: Ids) -> list[str] | None:
        """For a block that is plain but for its keys."""
        if len(ids) != count_lines(block.data):
            return None
        mark = None if self.table.delimiter == " " else self.table.delimiter
        rows = [line.split(mark, self.key + 1) for line in self._decoded(block)]
        keys = [row[self.key].strip() if len(row) > self.key else "" for row in rows]
        return keys if all(keys) else None

    def parse(self, cells: list[str]) -> tuple[str | int, int] | None:
        """A row's key and id, or None if it has no id."""
        if len(cells) != self.width:
            self._check_width(cells)
        if not cells[self.value].strip():
            if self.every_row:
                raise ValueError("the cell is empty")
            self._empty += 1
            return None
        if self.key != NO_COLUMN and not cells[self.key]:
            raise ValueError("the key is empty")
        return cells[self.key], self.text.notation.parse(cells[self.value])

    def _scanned(self, block: Block) -> Entries | None:
        data, mark = block.data, self.table.delimiter.encode()
        if len(mark) > 1:
            if _STAND_IN in data:
                return None
            data, mark = data.replace(mark, _STAND_IN), _STAND_IN
        counts = None
        if self.count != NO_COLUMN:
            if not (found := scan_columns(data, mark[0], self.width, NO_COLUMN, self.count)):
                return None
            counts = found[1]
        if found := scan_columns(data, mark[0], self.width, self.key, self.value):
            return Entries(*found, counts, lines=())
        if self.key != NO_COLUMN:
            found = scan_columns(data, mark[0], self.width, NO_COLUMN, self.value)
        if not (found and (keys := self.scanned_keys(block, found[1]))):
            return None
        return Entries(keys, found[1], counts, range(block.number, block.number + len(keys)))

    def _parsed(self, block: Block, blocks: Iterator[Block]) -> Entries:
        """It takes further blocks only for a quoted cell that goes on in them."""
        waiting = deque(self._lines(block))

        def following() -> Iterator[Line]:
            while True:
                while waiting:
                    yield waiting.popleft()
                if (more := next(blocks, None)) is None:
                    return
                waiting.extend(self._lines(more))

        keys, ids, counts, numbers, rest = [], array("Q"), array("Q"), [], following()
        while waiting:
            line = waiting.popleft()
            if is_rule(line.text) if self.text.has_content(line.text) else self._is_comment(line):
                continue
            cells = self._cells(line, rest)
            try:
                parsed = self.parse(cells) if any(cells) else None
                if parsed and self.count != NO_COLUMN:
                    counts.append(self._count(cells))
            except ValueError as error:
                advice = f"; {DELIMITER_ADVICE}" * (self.table.width == 1)
                if is_numeral(line.text):
                    is_size = len(cells) < self._needed and not (self.table.header or ids)
                    advice = "; --skip leaves out a first line of sizes" * is_size
                raise ValueError(f"line {line.number}: {error}{advice}") from None
            if parsed:
                keys.append(parsed[0])
                ids.append(parsed[1])
                numbers.append(line.number)
        column = None if self.count == NO_COLUMN else np.frombuffer(counts, np.uint64)
        return Entries(keys, np.frombuffer(ids, np.uint64), column, numbers)

    def _count(self, cells: list[str]) -> int:
        cell = without_comment("".join(cells[self.count :][:1])).strip()
        if not cell or cell.startswith("-"):
            raise ValueError(f"the count {shown(cell)} is {'negative' if cell else 'missing'}")
        return self.text.notation.parse(cell)

    def _cells(self, line: Line, rest: Iterator[Line]) -> list[str]:
        """Outside CSV, a quote may be a stray one, which must not swallow rows in silence."""
        delimiter = self.table.delimiter
        quotable = self._needed if delimiter == " " and not self.width else inf
        row = record(line, delimiter, rest, min(quotable, self.text.quotable))
        if row.last > row.number and delimiter not in (",", ";"):
            taken = "line {} has a quoted cell that takes in the lines after it"
            self._note_once(line.number, taken, NO_QUOTES)
        return row.cells

    def _is_comment(self, line: Line) -> bool:
        """Whether a line that starts as a comment does is one, and no row."""
        cells, at, width = [], self.telling, self.table.width
        with suppress(ValueError):
            cells = record(line, self.table.delimiter, iter(()), self.text.quotable).cells
        is_spaced = self.table.delimiter == " "
        if not 0 < at < len(cells) or not is_number_like(cells[at]):
            return True
        if any(cells[width:]) or (is_spaced and len(cells) < width):
            return True
        # CSV has no comments, and a name is far likelier to start with % than a remark to end so.
        if cells[0].startswith("%") and not is_spaced and is_numeral(cells[at]):
            self._note_once(line.number, "read line {} as data, though it starts with %")
            return False
        if cells[0]:
            remedy = "pass --no-comments to read all such lines as data"
            self._note_once(line.number, "skipped line {} as a comment", remedy)
        return bool(cells[0])

    def _note_once(self, number: int | None, taken: str, remedy: str | None = None) -> None:
        if number and taken not in self._noted:
            self._noted.add(taken)
            note(taken.format(number), remedy)

    def _lines(self, block: Block) -> Iterator[Line]:
        return map(Line._make, enumerate(self._decoded(block), block.number))

    def _decoded(self, block: Block) -> list[str]:
        if self.key != NO_COLUMN and not block.data.isascii():
            legacy, marked = block.first_legacy_line(), block.first_marked_line()
            self._note_once(legacy, "line {} is not UTF-8; such keys are read as Windows-1252")
            self._note_once(marked, "line {} has an invisible mark; keys are read without those")
        return block.texts()

    def _check_width(self, cells: list[str]) -> None:
        """Cells may be left off the end of a row, unless that could have shifted the others."""
        delimiter, width = self.table.delimiter, self.width or len(cells)
        is_shifted = self.width and (delimiter == " " or "".join(cells[width:]).strip())
        if is_shifted or self._needed > len(cells):
            is_fused = any(delimiter in cell for cell in cells)
            raise ValueError(
                f"the table has {self.table.width} columns, but this row has {len(cells)}; "
                + (NO_QUOTES if is_fused else f"a cell that holds {delimiter!r} must be in quotes")
            )
