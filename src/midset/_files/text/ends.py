"""Telling from the header of an edge list which columns hold the sources and the targets."""

import re

from midset._files.chunks import Wanted
from midset._files.phrases import shown
from midset._files.text.dialect import Text
from midset._files.text.lines import Line
from midset._files.text.notation import unquoted
from midset._files.text.records import Row
from midset._files.text.table import TextTable
from midset._host.notes import note

_USUAL = [("source", "target"), ("src", "dst"), ("from", "to"), ("source", "destination")]
_PADDING = re.compile(r"[\W_]|node|vertex|^id|id$")
_NO_FIRST_END = re.compile(r"|edge|index|row|target|tgt|dst|dest.*|to|end")
_NO_END = re.compile(r"^w?$|weight|value|count|time|date|rating|score|label|type|cost|length|data")
_OTHERS = "--by and --column name others"


def with_row_names(table: TextTable, lines: list[Line], text: Text) -> TextTable:
    """Take in a header of another width. R leaves out the name of a column of row numbers."""
    rows = table.rows
    above = [line for line in lines if rows and line.number == rows[0].number - 1]
    if table.header or table.width < 3 or not (above and text.has_content(above[0].text)):
        return table
    number, line = above[0]
    names = [unquoted(name) for name in line.split(table.delimiter.strip(" ") or None)]
    firsts = [row.cells[0] for row in rows]
    counts = ([str(start + at) for at in range(len(rows))] for start in (0, 1))
    lacks_one = len(names) == table.width - 1 and names[0]
    if lacks_one and firsts in counts:
        note("took the first column for row numbers", f"pass --skip {number} if it has the sources")
        return table._replace(header=Row(number, ["", *names]))
    if table.delimiter == " " or len(names) < 2:  # It may be a title.
        return table
    if lacks_one and len(set(firsts)) == len(firsts):
        note(f"passed over line {number}, as it leaves one column without a name", _OTHERS)
        return table
    return table._replace(header=Row(number, names))


def find_ends(table: TextTable, wanted: Wanted) -> tuple[int, int]:
    names = [unquoted(cell).casefold() for cell in table.header.cells] if table.header else []
    stems = [_PADDING.sub("", name) for name in names]
    first = int(names[:1] == [""] and len(names) > 2)  # pandas writes its index with no name
    # Between spaces, the words may be prose, or names of two words each.
    is_spaced = table.delimiter == " "
    if is_spaced and (len(set(names)) < len(names) or ":" in "".join(names)):
        names = stems = []
    known = [(each, pair) for each in (names, stems) for pair in _USUAL if {*pair} <= {*each}]
    usual = [at for at in range(first, first + 3) if at != table.place(wanted.counts)][:2]
    source, target = map(known[0][0].index, known[0][1]) if known else usual
    if known:
        is_doubtful = is_spaced and {source, target} != {first, first + 1}
    else:
        further = [] if is_spaced and table.header_is_comment else stems[target + 1 :]
        is_doubtful = len(stems) > target and (
            not all(map(_NO_END.search, further))
            or bool(_NO_FIRST_END.fullmatch(stems[source]) and (stems[source] or stems[2:]))
            or stems[target] in (name for name, _ in _USUAL)
        )
    if is_doubtful and wanted.keys is wanted.ids is None:
        taken = f"{source + 1} and {target + 1}, {shown(names[source])} and {shown(names[target])}"
        note(f"took columns {taken}, for the ends", _OTHERS)
    if wanted.keys is not None:
        source, target = (at := table.place(wanted.keys)), source if at == target else target
    if wanted.ids is not None:
        source, target = target if (at := table.place(wanted.ids)) == source else source, at
    return source, target
