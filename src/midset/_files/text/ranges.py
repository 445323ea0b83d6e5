"""Numbers and inclusive ranges, such as 2-4,8. A range is never expanded."""

import re
from array import array
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from midset._files.chunks import set_of_runs
from midset._files.phrases import NEGATIVE_ADVICE, shown
from midset._files.text.dialect import Text
from midset._files.text.headings import after_headings, is_set, split_headings
from midset._files.text.lines import Line
from midset._files.text.notation import Notation, ambiguous, unquoted, without_comment
from midset._host.notes import note
from midset._sets.set import MidSet

_DASH = re.compile("(?<![eE])[-\u2010-\u2014\u2212]")
_LOPSIDED = re.compile(r"(?:^|[,;]|\d\s)\s*-\d|-\s*(?:[,;]|$)")
_GROUPED = re.compile(r"(?<!\d)[1-9]\d{0,2}([, ])0\d\d(?!\d)")


def read_ranges(text: Text) -> MidSet:
    firsts, lasts, starts = array("Q"), array("Q"), []
    for line in _lines(text):
        before = len(firsts)
        _parse(line, text.notation, firsts, lasts)
        starts += [before] * (len(firsts) > before)
    is_ragged = 1 < len(starts) < len(firsts)
    if is_ragged and any(firsts[at] <= lasts[at - 1] for _, at in pairwise(starts)):
        note(f"read {len(starts)} lines as one set", "--from range-lines makes a set of each")
    return set_of_runs(np.frombuffer(firsts, np.uint64), np.frombuffer(lasts, np.uint64))


def read_range_lines(text: Text) -> Iterator[MidSet]:
    for line in _lines(text):
        firsts, lasts = array("Q"), array("Q")
        _parse(line, text.notation, firsts, lasts)
        yield set_of_runs(np.frombuffer(firsts, np.uint64), np.frombuffer(lasts, np.uint64))


def _lines(text: Text) -> Iterator[Line]:
    lines, blocks = text.sample()
    for block in after_headings(blocks, *split_headings(lines)):
        yield from (line for line in block.lines() if is_set(line.text))


def _parse(line: Line, notation: Notation, firsts: "array[int]", lasts: "array[int]") -> None:
    try:
        for first, last in _ranges(without_comment(line.text).strip(), notation):
            if first > last:
                raise ValueError(f"the range {first}-{last} runs backwards")
            firsts.append(first)
            lasts.append(last)
    except ValueError as error:
        raise ValueError(f"line {line.number}: {error}") from None


def _ranges(line: str, notation: Notation) -> Iterator[tuple[int, int]]:
    if notation.thousands is None and (grouped := _GROUPED.search(line)):
        raise ValueError(ambiguous(grouped[0], grouped[1], ", or --thousands none if it is two"))
    if line[:1] + line[-1:] in ("[]", "{}", "()"):
        line = line[1:-1]
    line = _DASH.sub("-", re.sub(r'=?"', " ", line))
    if lopsided := _LOPSIDED.search(line):
        raise ValueError(
            f"{shown(line[max(lopsided.start() - 9, 0) : lopsided.end() + 9].strip())} has a "
            f"negative number {NEGATIVE_ADVICE}, or a range that lacks an end"
        )
    words = [word for word in notation.split(_DASH.sub(" - ", line)) if unquoted(word)]
    at = 0
    while at < len(words):
        end = at + 2 if words[at + 1 : at + 2] == ["-"] and at + 2 < len(words) else at
        yield notation.parse(words[at]), notation.parse(words[end])
        at = end + 1
