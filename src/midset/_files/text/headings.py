"""Telling the lines that list numbers from the headings and comments around them."""

from collections.abc import Iterator
from itertools import takewhile

from midset._files.text.lines import Block, Line, starting_at
from midset._files.text.notation import has_content, is_heading, without_comment
from midset._files.text.table import note_skipped


def is_set(text: str) -> bool:
    """Every line is, but for one that is only a comment."""
    return not text.strip() or bool(without_comment(text).strip())


def split_headings(lines: list[Line]) -> tuple[list[Line], Line | None]:
    """The titles and the header, and the first line of data."""
    lines = [line for line in lines if has_content(line.text)]
    headings = list(takewhile(lambda line: is_heading(without_comment(line.text)), lines))
    return headings, lines[len(headings)] if len(lines) > len(headings) else None


def after_headings(
    blocks: Iterator[Block], headings: list[Line], first: Line | None, *, all_noted: bool = False
) -> Iterator[Block]:
    # With no data below them, words are more likely to be the wrong file than a header.
    if not (headings and first):
        return blocks
    note_skipped(headings, every=all_noted)
    return starting_at(headings[-1].number + 1, blocks)
