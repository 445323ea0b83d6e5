"""Takes collections apart and puts them together again, with the Python coder's writer."""

from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from midset._coder.collection.catalogue import Catalogue, Census, Section, read_catalogue
from midset._coder.collection.envelope import HEADER_SIZE, split_file
from midset._coder.collection.index import Index, encode_index
from midset._coder.collection.writer import Choices, Document, bind_sections, draft_sections
from midset._collection.layout import COMPILED
from midset._format.contexts import CONTEXTS
from midset._format.models import BUNDLE_RULES

FLAT = Choices().rules


class Pieces(NamedTuple):
    """The sections are in the order of `Section`. One that is None is not in the file."""

    catalogue: Catalogue
    payload: bytes
    index: bytes
    keys: bytes | None
    order: bytes | None
    set_order: bytes | None
    counts: bytes | None
    counts_index: bytes | None

    @classmethod
    def of(cls, data):
        catalogue, body = read_catalogue(*split_file(data, COMPILED), COMPILED), data[HEADER_SIZE:]
        present = [*range(Section.ORDER + 1), *catalogue.tagged]
        parts = (body[slice(*catalogue.span(tag))] if tag in present else None for tag in Section)
        return cls(catalogue, *parts)

    def saying(self, **claims):
        """With other fields in the catalogue, or in its census."""
        census = {name: claims.pop(name) for name in Census._fields if name in claims}
        census = self.catalogue.census._replace(**census)
        return self._replace(catalogue=replace(self.catalogue, census=census, **claims))

    def indexed(self, *lists):
        """With another index, given as its four lists, and a census to match."""
        firsts, starts, landmarks, members_before = ([*map(int, each)] for each in lists)
        index = Index(*(np.array(each, np.uint64).view(np.int64) for each in lists))
        return self._replace(index=encode_index(index, COMPILED)).saying(
            sets=firsts[-1],
            members=members_before[-1],
            entries=len(firsts) - 1 if firsts[-1] else 0,
            landmarks=len(landmarks) - 2,
            payload_bits=starts[-1],
        )

    def joined(self):
        sections = zip(Section, self[1:], strict=True)
        present = {tag: data for tag, data in sections if data is not None}
        return bind_sections(self.catalogue, present, COMPILED)


def any_rules(random, changes):
    """A table of rules in stretches, which is what keeps it short."""
    cuts = [0, *sorted(random.sample(range(1, CONTEXTS), changes)), CONTEXTS]
    return b"".join(bytes([random.randrange(BUNDLE_RULES)]) * (b - a) for a, b in pairwise(cuts))


def built(
    sets,
    universe=None,
    block=16,
    *,
    longest=10,
    keys=None,
    columns=None,
    counts=None,
    graph=False,
    **choices,
):
    """Any set that shares a member may be a base."""
    random = Random(0)

    def any_base(members, earlier):
        backs = range(1, len(earlier) + 1)
        return random.choice([k for k in backs if set(earlier[-k]) & set(members)] or [0])

    shift = block.bit_length() - 1
    choices = Choices(shift, longest=longest, find_base=any_base, is_graph=graph, **choices)
    catalogue, sections = draft_sections(Document(sets, universe, columns, keys, counts), choices)
    return Pieces(catalogue, *map(sections.get, Section))
