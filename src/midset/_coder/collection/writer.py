"""Writes a collection of format 2 or 3. It fits nothing: the caller makes the choices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
from bitarray import bitarray

from midset._coder.bundle import Members
from midset._coder.collection.catalogue import (
    FIRST_RULE,
    Catalogue,
    Census,
    Ordering,
    Pivot,
    Section,
    encode_catalogue,
)
from midset._coder.collection.counts import (
    CountsHead,
    CountsIndex,
    encode_counts_index,
    encode_sheet,
)
from midset._coder.collection.envelope import ending, header, region_checksums
from midset._coder.collection.index import Index, encode_index
from midset._coder.collection.key_section import encode_key_section
from midset._coder.collection.order import stretches_of
from midset._coder.collection.payload import BaseFinder, encode_bundle, encode_lone_entry
from midset._coder.collection.toolkit import PYTHON, Toolkit
from midset._format.constants import FARTHEST_BASE, LONGEST_SHORT, bundle_sets
from midset._format.contexts import CONTEXTS
from midset._format.frame import frame_of


def most_alike(members: Members, earlier: Sequence[Members]) -> int:
    """The nearest of the sets that share the most members, if any shares one."""
    shared = [0, *(len(set(members).intersection(each)) for each in reversed(earlier))]
    return shared.index(max(shared))


@dataclass(frozen=True)
class Choices:
    """How the sets are stored. None of this changes what a reader finds."""

    shift: int = 7
    pivot: Pivot = "none"
    rules: bytes = bytes([FIRST_RULE]) * CONTEXTS
    reach: int = FARTHEST_BASE
    longest: int = LONGEST_SHORT  # a set with more members has an entry to itself
    find_base: BaseFinder = most_alike
    order: Sequence[int] | None = None  # of the ids
    is_graph: bool = False  # whether the sets move with their ids
    set_order: Sequence[int] | None = None
    sheet_shift: int = 12


@dataclass(frozen=True)
class Document:
    """What a collection says."""

    sets: Sequence[Members]
    universe: int | None = None
    columns: int | None = None
    keys: Sequence[Any] | None = None
    counts: Sequence[Sequence[int]] | None = None  # in step with the sets


def write_plain(document: Document, choices: Choices) -> bytes:
    return bind_sections(*draft_sections(document, choices))


def draft_sections(document: Document, choices: Choices) -> tuple[Catalogue, dict[Section, bytes]]:
    """The catalogue has no sizes or checksums yet. Every entry has a landmark."""
    sets, order, keys = document.sets, choices.order, document.keys
    largest = max((each[-1] for each in sets if each), default=0)
    frame = frame_of(1, largest, document.universe, choices.shift)
    ordering: Ordering = "none" if order is None else "graph" if choices.is_graph else "ids"
    census = Census(len(sets), sum(map(len, sets)), 0, 0, 0, 0, 0, 0, len(order or ()))
    catalogue = Catalogue(
        frame, largest, census, document.columns, ordering, choices.pivot, choices.rules, b"",
        choices.reach,
    )  # fmt: skip

    sections = {} if keys is None else {Section.KEYS: encode_key_section(keys)}
    if document.counts is not None:
        sections |= _counts_sections(document.counts, choices)
    for section, listed in (Section.ORDER, order), (Section.SET_ORDER, choices.set_order):
        if listed is not None:
            sections[section] = write_plain(Document(stretches_of(listed)), Choices())
    if positions := order if choices.is_graph else choices.set_order:
        sets = [sets[position] for position in positions]
    if order is not None:
        stored_ids = {own: stored for stored, own in enumerate(order)}
        sets = [sorted(stored_ids[own] for own in each) for each in sets]

    pivots = {"none": [None] * len(sets), "number": range(len(sets)), "key": keys}[choices.pivot]
    payload, firsts, starts = bitarray(), [0], [0]
    for first, after in _entries(sets, choices):
        if len(sets[first]) > choices.longest:
            payload += encode_lone_entry(sets[first], catalogue)
        else:
            bundle, centres = list(sets[first:after]), (pivots or [])[first:after]
            payload += encode_bundle(bundle, centres, catalogue, choices.find_base)
        firsts.append(after)
        starts.append(len(payload))
    before, entries = list(accumulate(map(len, sets), initial=0)), len(firsts) - 1
    lists = firsts, starts, firsts, [before[first] for first in firsts]
    sections[Section.PAYLOAD] = payload.tobytes()
    sections[Section.INDEX] = encode_index(Index(*(np.array(each, np.int64) for each in lists)))
    census = census._replace(
        entries=entries, landmarks=max(entries - 1, 0), payload_bits=len(payload)
    )
    return replace(catalogue, census=census), sections


def bind_sections(
    catalogue: Catalogue, sections: Mapping[Section, bytes], toolkit: Toolkit = PYTHON
) -> bytes:
    """The file, with the sizes of its sections and its checksums filled in."""
    body = b"".join(sections[section] for section in sorted(sections))
    census = catalogue.census._replace(
        index_size=len(sections[Section.INDEX]),
        keys_size=len(sections.get(Section.KEYS, b"")),
        order_size=len(sections.get(Section.ORDER, b"")),
    )
    tagged = {tag: len(data) for tag, data in sections.items() if tag > Section.ORDER}
    checksums = region_checksums(body, toolkit)
    catalogue = replace(catalogue, census=census, tagged=tagged, checksums=checksums)
    version, data = catalogue.version, encode_catalogue(catalogue, toolkit)
    return header(version) + body + ending(data, len(body), version, toolkit)


def _counts_sections(counts: Sequence[Sequence[int]], choices: Choices) -> dict[Section, bytes]:
    """Every third set has a mark."""
    flat, length = [count for each in counts for count in each], 1 << choices.sheet_shift
    sheets = [
        encode_sheet(flat[i : i + length], choices.shift) for i in range(0, len(flat), length)
    ]
    marks = [0, *range(3, len(counts), 3), len(counts)]
    before = list(accumulate(map(len, counts), initial=0))
    largest = max(flat, default=0)
    head = CountsHead(choices.sheet_shift, choices.shift, largest, sum(flat), len(marks) - 2)
    lists = list(accumulate(map(len, sheets), initial=0)), marks, [before[mark] for mark in marks]
    index = CountsIndex(head, *(np.array(each, np.int64) for each in lists))
    return {Section.COUNTS: b"".join(sheets), Section.COUNTS_INDEX: encode_counts_index(index)}


def _entries(sets: Sequence[Members], choices: Choices) -> Iterator[tuple[int, int]]:
    """The first set of each entry, and the one after its last. Bundles are as long as may be."""
    first = 0
    for after in range(1, len(sets) + 1):
        is_full = after == len(sets) or after - first == bundle_sets(choices.shift)
        if is_full or max(len(sets[first]), len(sets[after])) > choices.longest:
            yield first, after
            first = after
