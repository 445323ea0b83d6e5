"""Reading a column of ids from a table, with or without a column of keys beside it."""

from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from midset._files.chunks import Entries, Gatherer, Ids
from midset._files.decimal import count_lines, scan_columns
from midset._files.phrases import counted, shown
from midset._files.text.comments import Comments
from midset._files.text.delimiter import choose_table, holds
from midset._files.text.dialect import Text
from midset._files.text.lines import Block, Line, starting_at
from midset._files.text.records import record
from midset._files.text.table import TextTable, note_skipped
from midset._host.notes import note

NO_KEY = -1

_PERCENT_ROW = r'\s*%.*[,;|\t] *"?\d+"? *(?:[,;|\t]|$)'


def read_ids(text: Text, column: str) -> Ids:
    gatherer = Gatherer()
    for pairs in read_pairs(text, None, column):
        gatherer.add(pairs.ids)
    return gatherer.values


def read_pairs(
    text: Text, by: str | None, column: str, *, every_row: bool = False
) -> Iterator[Entries]:
    """With `every_row`, an empty cell is an error."""
    lines, blocks, table = _surveyed(text, column)
    table = with_first_row(table, text, by, column)
    # With no rows, the file is empty, or reading it will show what is wrong.
    found = bool(table.header or table.rows)
    key = table.find(by) if by is not None and found else NO_KEY
    reader = RowReader(text, table, key, table.find(column) if found else 0)
    reader.every_row = every_row
    return reader.read(lines, blocks, header_is_used=not column.isdecimal())


def _surveyed(text: Text, column: str) -> tuple[list[Line], Iterator[Block], TextTable]:
    """A line that starts with % counts if it looks like a row, or if the column needs it."""
    blocks, tables = text.blocks, []
    for pattern in (_PERCENT_ROW, r"\s*%"):
        lenient = replace(text, blocks=blocks, percent_rows=pattern)
        lines, blocks = lenient.sample()
        tables.append((lines, table := choose_table(lines, lenient, [column])))
        if holds(table, [column], bool):
            return lines, blocks, table
    return tables[0][0], blocks, tables[0][1]


def with_first_row(table: TextTable, text: Text, by: str | None, column: str) -> TextTable:
    """A word among the keys does not make a header of a row that is otherwise numbers."""
    header = table.header
    if not (header and by and by.isdecimal() and column.isdecimal()):
        return table
    others = [cell for at, cell in enumerate(header.cells, 1) if at != int(by)]
    if max(int(by), int(column)) > table.width or not all(map(str.isdecimal, others)):
        return table
    note(f"read line {header.number} as data; pass --skip {header.number} if it is a header")
    return table._replace(header=None, rows=[header, *table.rows])


class RowReader:
    """Reads the cells at `key` and `value`. Plain blocks go through compiled code."""

    def __init__(self, text: Text, table: TextTable, key: int, value: int) -> None:
        self.text, self.table, self.key, self.value = text, table, key, value
        self.width = table.width  # 0 allows a row any further cells
        self.every_row = False
        self._empty = 0
        self.comments = Comments(text, table, value)
        self._noted: set[str] = set()

    def read(
        self, sample: list[Line], blocks: Iterator[Block], *, header_is_used: bool
    ) -> Iterator[Entries]:
        header, rows = self.table.header, self.table.rows
        body = header.number + 1 if header else rows[0].number if rows else 0
        above = [line for line in sample if line.number < body and self.text.has_content(line.text)]
        used = header.number if header and header_is_used else None
        note_skipped([line for line in above if line.number != used])
        blocks = starting_at(body if header else above[-1].number + 1 if above else 1, blocks)
        for block in blocks:
            yield self._scanned(block) or self._parsed(block, blocks)
        if self._empty:
            note(f"skipped {counted(self._empty, 'empty cell')}")
        self.comments.own_up()

    def scanned_keys(self, block: Block, ids: Ids) -> Entries | None:
        """For a block that is plain but for its keys."""
        if len(ids) != count_lines(block.data):
            return None
        mark = None if self.table.delimiter == " " else self.table.delimiter
        rows = [line.split(mark, self.key + 1) for line in self._decoded(block)]
        keys = [row[self.key].strip() if len(row) > self.key else "" for row in rows]
        return (
            Entries(keys, ids, range(block.number, block.number + len(ids))) if all(keys) else None
        )

    def parse(self, cells: list[str]) -> tuple[str | int, int] | None:
        """A row's key and id, or None if it has no id."""
        if len(cells) != self.width:
            self._check_width(cells)
        if not cells[self.value].strip():
            if self.every_row:
                raise ValueError("the cell is empty")
            self._empty += 1
            return None
        if self.key != NO_KEY and not cells[self.key]:
            raise ValueError("the key is empty")
        return cells[self.key], self.text.notation.parse(cells[self.value])

    def _scanned(self, block: Block) -> Entries | None:
        mark = ord(self.table.delimiter)
        if found := scan_columns(block.data, mark, self.width, self.key, self.value):
            return Entries(*found, lines=())
        if self.key == NO_KEY:
            return None
        found = scan_columns(block.data, mark, self.width, NO_KEY, self.value)
        return found and self.scanned_keys(block, found[1])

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

        keys, ids, numbers, rest = [], array("Q"), [], following()
        while waiting:
            line = waiting.popleft()
            if self.comments.leave_out(line):
                continue
            cells = self._cells(line, rest)
            try:
                parsed = self.parse(cells) if any(cells) else None
            except ValueError as error:
                raise ValueError(f"line {line.number}: {error}") from None
            if parsed:
                keys.append(parsed[0])
                ids.append(parsed[1])
                numbers.append(line.number)
        return Entries(keys, np.frombuffer(ids, np.uint64), numbers)

    def _cells(self, line: Line, rest: Iterator[Line]) -> list[str]:
        """Outside CSV, a quote may be a stray one, which must not swallow rows in silence."""
        delimiter = self.table.delimiter
        most = max(self.key, self.value) + 1 if delimiter == " " and not self.width else None
        cells = record(line, delimiter, rest, most).cells
        if '"' in line.text and delimiter in " \t" and any("\n" in cell for cell in cells):
            self._note_once(line.number, "has a quoted cell that takes in the lines after it")
        return cells

    def _note_once(self, number: int | None, fact: str) -> None:
        if number and fact not in self._noted:
            self._noted.add(fact)
            note(f"line {number} {fact}")

    def _lines(self, block: Block) -> Iterator[Line]:
        return map(Line._make, enumerate(self._decoded(block), block.number))

    def _decoded(self, block: Block) -> list[str]:
        if self.key != NO_KEY and not block.data.isascii():
            legacy, marked = block.first_legacy_line(), block.first_marked_line()
            self._note_once(legacy, "is not UTF-8; such keys are read as Windows-1252")
            self._note_once(marked, "has an invisible mark; keys are read without those")
        return block.texts()

    def _check_width(self, cells: list[str]) -> None:
        """Cells may be left off the end of a row, unless that could have shifted the others."""
        delimiter, width = self.table.delimiter, self.width or len(cells)
        is_shifted = self.width and (delimiter == " " or "".join(cells[width:]).strip())
        if is_shifted or max(self.key, self.value) >= len(cells):
            raise ValueError(
                f"the table has {self.table.width} columns, but this row has {len(cells)}; "
                f"a cell that holds {shown(delimiter)} must be in quotes"
            )
