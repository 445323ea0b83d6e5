"""Reading text in which numbers are listed: as one set, or as a set on each line."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, takewhile

import numpy as np

from midset._files.chunks import Array, Gatherer
from midset._files.decimal import scan
from midset._files.phrases import counted
from midset._files.text.ambiguity import Shape, refuse_grouping, refuse_table
from midset._files.text.lines import Block, Line, sample, starting_at
from midset._files.text.notation import (
    Notation,
    has_content,
    is_heading,
    unquoted,
    without_comment,
)
from midset._files.text.table import note_skipped

_CLOSERS = {"[": "]", "{": "}", "(": ")"}


def read_set(
    blocks: Iterator[Block], notation: Notation, note: Callable[[str], None], *, any_shape: bool
) -> Array:
    """Every number. Unless `any_shape`, text that may be a table or several sets is refused."""
    lines, blocks = sample(blocks)
    headings, first = _split_headings(lines)
    opener = _opener(first)
    shape = None if any_shape or opener in _CLOSERS else Shape(lines, notation)
    if shape:
        refuse_table(shape.table)
    blocks = _after_headings(blocks, headings, first, note)
    if first and opener in _CLOSERS:
        blocks = _inside_brackets(starting_at(first.number, blocks), opener)

    gatherer = Gatherer()
    for block in blocks:
        if shape and notation.thousands is None:
            refuse_grouping(block)
        values, widths = _numbers(block, notation, first)
        gatherer.add(values)
        if shape:
            shape.add(block, widths)
    if shape:
        shape.settle(gatherer.values, note)
    return gatherer.values


def read_sets(
    blocks: Iterator[Block], notation: Notation, note: Callable[[str], None]
) -> Iterator[Array]:
    """A set for each line. A blank line is an empty set, unless the sets are in brackets."""
    lines, blocks = sample(blocks)
    headings, first = _split_headings(lines)
    bracketed = _opener(first) in _CLOSERS
    empty = 0
    for block in _after_headings(blocks, headings, first, note):
        if notation.thousands is None:
            refuse_grouping(block, beside_others=True)
        values, widths = _numbers(block, notation, first, sets=True)
        if bracketed:
            filled = (has_content(line.text) for line in block.lines() if _is_set(line.text))
            widths = widths[np.fromiter(filled, bool)]
        empty += int(np.count_nonzero(widths == 0))
        for start, stop in pairwise([0, *np.cumsum(widths).tolist()]):
            yield values[start:stop]
    if empty and not bracketed:
        note(f"read {counted(empty, 'blank line')} as {counted(empty, 'empty set')}")


def _opener(first: Line | None) -> str:
    return first.text.lstrip()[0] if first else ""


def _is_set(text: str) -> bool:
    """Every line is, but for one that is only a comment."""
    return not text.strip() or bool(without_comment(text).strip())


def _split_headings(lines: list[Line]) -> tuple[list[Line], Line | None]:
    """The titles and the header, and the first line of data."""
    lines = [line for line in lines if has_content(line.text)]
    headings = list(takewhile(lambda line: is_heading(without_comment(line.text)), lines))
    return headings, lines[len(headings)] if len(lines) > len(headings) else None


def _after_headings(
    blocks: Iterator[Block], headings: list[Line], first: Line | None, note: Callable[[str], None]
) -> Iterator[Block]:
    # With no data below them, words are more likely to be the wrong file than a header.
    if not (headings and first):
        return blocks
    note_skipped(headings, note)
    return starting_at(headings[-1].number + 1, blocks)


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
    block: Block, notation: Notation, first: Line | None, *, sets: bool = False
) -> tuple[Array, Array]:
    """The numbers in a block, and how many each line has. With `sets`, comments are not lines."""
    joining = {",": b",", ".": b",", " ": b" "}.get(notation.thousands or "")
    if not (joining and joining in block.data) and (scanned := scan(block.data)):
        return scanned
    values, widths = array("Q"), array("Q")
    for number, line in block.lines():
        text = without_comment(line).strip()
        if sets and not _is_set(line):
            continue
        if sets and text[:1] in _CLOSERS:
            text = text[1:-1] if text[-1] == _CLOSERS[text[0]] else text
        before = len(values)
        try:
            values.extend(_parse_all(notation.split(text), notation))
        except ValueError as error:
            at_top = first is None or number == first.number
            may_be_title = at_top and any(map(is_heading, re.findall(r"[^\W\d_]{2,}", text[:200])))
            advice = f"; pass --skip {number} if the line is a heading" if may_be_title else ""
            raise ValueError(f"line {number}: {error}{advice}") from None
        widths.append(len(values) - before)
    return np.frombuffer(values, np.uint64), np.frombuffer(widths, np.uint64)


def _parse_all(cells: Iterable[str], notation: Notation) -> Iterator[int]:
    return (notation.parse(cell) for cell in cells if cell.isdecimal() or unquoted(cell))
