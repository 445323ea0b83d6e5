"""Reading text in which numbers are listed: as one set, or as a set on each line."""

import re
from array import array
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from midset._files.chunks import Gatherer, Ids
from midset._files.decimal import count_lines, scan
from midset._files.phrases import how_many, shown
from midset._files.text.ambiguity import Shape, refuse_grouping, refuse_table
from midset._files.text.dialect import Text
from midset._files.text.headings import after_headings, is_set, split_headings
from midset._files.text.lines import Block, Line, starting_at
from midset._files.text.notation import (
    has_content,
    is_heading,
    unquoted,
    without_comment,
)
from midset._host.notes import note

_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_RANGE = re.compile(r"(?<![\d-])\d+-\d+(?![\d-])")
_PLAIN = b"0123456789, \n"


def read_list(text: Text, *, any_shape: bool) -> Ids:
    """Every number. Unless `any_shape`, text that may be a table or several sets is refused."""
    lines, blocks = text.sample()
    headings, first = split_headings(lines)
    opener = _opener(first)
    shape = None if any_shape or opener in _CLOSERS else Shape(lines, text)
    if shape:
        refuse_table(shape.table)
    blocks = after_headings(blocks, headings, first)
    if first and opener in _CLOSERS:
        blocks = _inside_brackets(starting_at(first.number, blocks), opener)

    gatherer = Gatherer()
    for block in blocks:
        if shape:
            refuse_grouping(block, text)
        values, widths = _numbers(block, text, first)
        gatherer.add(values)
        if shape:
            shape.add(block, widths)
    if shape:
        shape.settle(gatherer.values)
    return gatherer.values


def read_lines(text: Text, *, is_json: bool) -> Iterator[tuple[NDArray[np.int64], Ids]]:
    """A set for each line, as stretches of CSR form whose rows are as they were written.

    A blank line is an empty set, unless the sets are in brackets.
    """
    lines, blocks = text.sample()
    headings, first = split_headings(lines)
    bracketed = _opener(first) in _CLOSERS
    for number, line in headings if is_json else ():
        if line.lstrip().startswith('"'):
            raise ValueError(f"line {number}: {shown(line)} is a string, and a set is an array")
    empty = 0
    for block in after_headings(blocks, headings, first, all_noted=is_json or bracketed):
        if not bracketed:
            refuse_grouping(block, text, beside_others=True)
        bare = _without_brackets(block) if bracketed else None
        values, widths = _numbers(bare or block, text, first, sets=True)
        if bracketed and not bare:
            filled = (has_content(line.text) for line in block.lines() if is_set(line.text))
            widths = widths[np.fromiter(filled, bool)]
        empty += int(np.count_nonzero(widths == 0))
        yield np.concatenate([[0], np.cumsum(widths, dtype=np.int64)]), values
    if empty and not bracketed:
        note(f"read {how_many(empty, 'blank line')} as {how_many(empty, 'empty set')}")


def _without_brackets(block: Block) -> Block | None:
    """The block as plain lines, if each of them is an array of bare digits."""
    data, lines = block.data, count_lines(block.data)
    bare = data.translate(None, b"[]")
    if data.count(b"]\n") == data.count(b"\n[") + data.startswith(b"[") == lines:
        is_plain = len(data) - len(bare) == 2 * lines and not bare.translate(None, _PLAIN)
        return Block(block.number, bare) if is_plain else None
    return None


def _opener(first: Line | None) -> str:
    return first.text.lstrip()[0] if first else ""


def _inside_brackets(blocks: Iterator[Block], opener: str) -> Iterator[Block]:
    """The inside of a JSON array, or of a printed list or set, which the first block opens."""
    closer = _CLOSERS[opener].encode()
    number, data = next(blocks)
    block: Block | None = Block(number, data.partition(opener.encode())[2])
    while block and closer not in block.data:
        yield block
        block = next(blocks, None)
    if block is None:
        raise ValueError(f"line {number}: the {opener} is never closed, so the file is cut short")
    inside, _, after = block.data.partition(closer)
    yield Block(block.number, inside + b"\n")
    for rest in Block(block.number + inside.count(b"\n"), after), *blocks:
        for number, text in rest.lines():
            if has_content(text):
                raise ValueError(
                    f"line {number}: there is more after the closing {closer.decode()}; "
                    "pass --from lines if each line is a set"
                )


def _numbers(
    block: Block, text: Text, first: Line | None, *, sets: bool = False
) -> tuple[Ids, Ids]:
    """The numbers in a block, and how many each line has. With `sets`, comments are not lines."""
    notation = text.notation
    joining = {",": b",", ".": b",", " ": b" "}.get(notation.thousands or "")
    if not (joining and joining in block.data) and (scanned := scan(block.data)):
        return scanned
    values, widths = array("Q"), array("Q")
    unusual = text.delimiter if text.delimiter and text.delimiter not in (",", " ") else ";"
    for number, line in block.lines():
        if sets and not is_set(line):
            continue
        line = without_comment(line).strip()
        if sets and line[:1] in _CLOSERS:
            line = line[1:-1] if line[-1] == _CLOSERS[line[0]] else line
        before = len(values)
        try:
            cells = notation.split(line.replace(unusual, ";"))
            values.extend(notation.parse(x) for x in cells if x.isdecimal() or unquoted(x))
        except ValueError as error:
            at_top = first is None or number == first.number
            may_be_title = at_top and any(map(is_heading, re.findall(r"[^\W\d_]{2,}", line[:200])))
            advice = f"; pass --skip {number} if the line is a heading" if may_be_title else ""
            if not advice and _RANGE.search(line):
                advice = f"; pass --from {'range-lines' if sets else 'ranges'} to read ranges"
            raise ValueError(f"line {number}: {error}{advice}") from None
        widths.append(len(values) - before)
    return np.frombuffer(values, np.uint64), np.frombuffer(widths, np.uint64)
