"""What every reader of text takes: the lines, and what is known of how to read them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from math import inf

from midset._files.text.lines import Block, Line, first_text, sample, starting_at
from midset._files.text.notation import Notation, has_content

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

_DECLARATION = re.compile(r'"?sep=([\t -~])"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Text:
    blocks: Iterator[Block]
    notation: Notation
    delimiter: str | None = None  # as the user or the file has declared it
    usual_delimiter: str | None = None  # in files with this one's extension
    comments: bool = True  # whether a table has any
    quotable: float = inf  # how many of a row's cells may be quoted: all, or none
    percent_rows: str | None = None  # the pattern of the lines that start with % and are none
    percent_numbers: bool = True  # whether %12 is a value, though a bad one

    def with_declaration(self) -> "Text":
        """Take in the first line, if it is the `sep=;` by which Excel is told the delimiter."""
        first = next(self.blocks, None)
        if first is None:
            return self
        blocks = chain([first], self.blocks)
        if declared := _DECLARATION.match(first_text(first.data)):
            rest = starting_at(first.number + 1, blocks)
            return replace(self, blocks=rest, delimiter=self.delimiter or declared[1])
        return replace(self, blocks=blocks)

    def has_content(self, line: str) -> bool:
        if self.percent_rows and re.match(self.percent_rows, line):
            return True
        if self.comments and not self.percent_numbers and line.lstrip().startswith("%"):
            return False
        return has_content(line if self.comments else re.sub("[#%]", "x", line))

    def sample(self) -> tuple[list[Line], Iterator[Block]]:
        """The first lines, and all the blocks."""
        return sample(self.blocks, self.has_content)
