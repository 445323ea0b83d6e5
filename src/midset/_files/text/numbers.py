"""Reading the numbers that a query asks about: in their own order, and of any sign or size."""

import re
from collections.abc import Iterator

from midset._files.chunks import Ids
from midset._files.decimal import scan
from midset._files.text.ambiguity import refuse_grouping
from midset._files.text.dialect import Text
from midset._files.text.headings import after_headings, split_headings
from midset._files.text.notation import Notation, unquoted, without_comment

_INTEGER = re.compile(r"-?\d{1,400}")


def read_numbers(text: Text) -> Iterator[Ids | list[int]]:
    lines, blocks = text.sample()
    headings, first = split_headings(lines)
    is_array = first is not None and first.text.lstrip().startswith("[")
    for block in after_headings(blocks, headings, first):
        if not is_array:
            refuse_grouping(block, text)
        if not text.notation.thousands and (scanned := scan(block.data)):
            yield scanned[0]
            continue
        numbers: list[int] = []
        for number, line in block.lines():
            line = without_comment(line).strip()
            cells = text.notation.split(line.strip("[]") if is_array else line)
            try:
                numbers += (_parse(cell, text.notation) for cell in cells if unquoted(cell))
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
        yield numbers


def _parse(cell: str, notation: Notation) -> int:
    return int(bare) if _INTEGER.fullmatch(bare := unquoted(cell)) else notation.parse(cell)
