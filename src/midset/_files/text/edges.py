"""Edge lists: a source and a target on each line, and any further columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from midset._files.chunks import Entries, Ids, Wanted
from midset._files.phrases import shown
from midset._files.text.columns import with_first_row
from midset._files.text.delimiter import choose_table, holds
from midset._files.text.dialect import DELIMITERS, Text
from midset._files.text.ends import find_ends, with_row_names
from midset._files.text.lines import Block, Line
from midset._files.text.notation import grouped_by, unquoted, without_comment
from midset._files.text.rows import RowReader
from midset._files.text.table import TextTable, survey
from midset._host.notes import note

_NODE = re.compile(rf"\d+(?:\.0*)?|{grouped_by(',. _')}")
_SYMMETRIC = re.compile(r"(?i)(?<!no[nt].)\b(?:sym|symmetric|hermitian|undirected)\b")
_KONECT = re.compile(r"\s*%\s*(a?sym|bip)\s+(\w+)")


def read_edges(text: Text, wanted: Wanted, undirected: bool, counting: bool) -> Iterator[Entries]:
    """The sources come as keys. Where a column of keys is `wanted`, they may be words."""
    has_keys = wanted.keys is not None and not undirected
    text = replace(text, percent_numbers=has_keys)
    lines, blocks = text.sample()
    target = wanted.ids or ("1" if wanted.keys == "2" else "2")
    numeric = [target] if wanted.keys else ["1", target]
    table = with_first_row(_table(lines, text, numeric), wanted, numeric)
    table = with_row_names(table, lines, text)
    _heed_description(lines, table, undirected)
    if counting and wanted.counts is None and table.width > 2:
        note("counted the repeats of each edge", "pass --counts-column if a column has the counts")
    kind = RowReader if has_keys else _EdgeReader
    reader = kind(text, table, *find_ends(table, wanted), table.place(wanted.counts))
    reader.width, reader.telling, edges = 0, reader.value if has_keys or reader.key else 0, 0
    for entries in reader.read(lines, blocks, header_is_used=False):
        edges += len(entries.ids)
        if has_keys:
            yield entries
            continue
        sources, ids, counts = np.asarray(entries.keys, np.uint64), entries.ids, entries.counts
        yield Entries(sources, ids, counts)
        if undirected:
            back = sources != ids  # A loop is not counted twice.
            yield Entries(ids[back], sources[back], None if counts is None else counts[back])
    _doubt_first_row(table, edges)


class _EdgeReader(RowReader):
    """Both ends are numbers, and neither may be missing."""

    def scanned_keys(self, block: Block, ids: Ids) -> None:
        return None

    def parse(self, cells: list[str]) -> tuple[int, int]:
        if len(cells) == 1 and self.table.delimiter == "\t":  # Lists that were joined may differ.
            cells[:] = cells[0].split()
        ends = [without_comment(cell) for at in (self.key, self.value) for cell in cells[at:][:1]]
        if len(ends) < 2 or not all(ends):
            raise ValueError("an edge needs a source and a target")
        return self.text.notation.parse(ends[0]), self.text.notation.parse(ends[1])


def _table(lines: list[Line], text: Text, numeric: list[str]) -> TextTable:
    """The further columns may hold anything, so the ends have the last word on the delimiter."""
    for mark in [] if text.delimiter else [None, *DELIMITERS.values()]:
        table = survey(lines, text, mark)
        fitting = sum(holds(table._replace(rows=[row]), numeric, _is_node) for row in table.rows)
        if 2 * fitting > len(table.rows):
            return table if mark or not text.usual_delimiter else choose_table(lines, text, numeric)
    return choose_table(lines, text, numeric)


def _is_node(cell: str) -> bool:
    return _NODE.fullmatch(unquoted(cell)) is not None


def _heed_description(lines: list[Line], table: TextTable, undirected: bool) -> None:
    for number, line in lines:
        sides, weights = found.groups() if (found := _KONECT.match(line)) else ("", "")
        if weights == "dynamic":
            raise ValueError(
                f"line {number} says that edges are removed as well as added; filter them first, "
                f"or pass --skip {number} to take every edge that there ever was"
            )
        if sides == "bip" and undirected:
            note(f"mixed the two kinds of nodes that line {number} tells of", "drop --undirected")
        if not undirected and (word := _SYMMETRIC.search(line)):
            taken = f"took each edge one way only, though line {number} says {word[0]!r}"
            return note(taken, "pass --undirected to take it both ways")
        if not table.rows or number >= table.rows[0].number:
            return


def _doubt_first_row(table: TextTable, edges: int) -> None:
    """Many formats start with the numbers of nodes and of edges."""
    if table.header or len(table.rows) < 2 or not "".join(table.rows[0].cells).isdecimal():
        return
    (number, cells, _), *others = table.rows
    is_highest = all((len(row[1][0]), row[1][0]) <= (len(cells[0]), cells[0]) for row in others)
    tells_sizes = edges > 2 and is_highest and str(edges - 1) in cells[1:]
    if tells_sizes or all(len(row.cells) < len(cells) for row in others):
        taken = f"read line {number}, {shown(' '.join(cells))}, as an edge"
        note(taken, f"pass --skip {number} if it is a line of sizes")
