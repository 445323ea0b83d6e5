"""The index of an open file, of which a block is decoded when a set of it is first needed."""

import numpy as np

from midset._coder.collection.catalogue import Catalogue, Section
from midset._collection.reading.files import LONGEST_READ
from midset._collection.reading.lazy import lazy
from midset._engine.regions.body import CheckedBody
from midset._engine.regions.sets import Partition
from midset._format.errors import insist


class LazyIndex:
    """The twin of `read_index` in `_coder`. Only the calls on all the sets need the landmarks."""

    def __init__(self, body: CheckedBody, catalogue: Catalogue) -> None:
        self._body, self._census = body, catalogue.census
        self._start, self._stop = catalogue.span(Section.INDEX)
        between = max(self._census.entries - 1, 0)
        self.firsts = self._cuts(8 * self._start, between, self._census.sets)
        self.starts = self._cuts(self.firsts.end, between, self._census.payload_bits)

    def _cuts(self, start: int, count: int, total: int) -> Partition:
        return Partition(self._body, start, 8 * self._stop, count, total)

    @lazy
    def landmarks(self) -> list[tuple[int, int]]:
        census, count = self._census, self._census.landmarks
        # Whoever asks for these will need all of the index, so let it come in few reads.
        self._body.part(self._start, min(self._stop, self._start + 4 * LONGEST_READ))
        numbers = self._cuts(self.starts.end, count, census.sets)
        rising = self._cuts(numbers.end, count, census.members + count + 1)
        insist(-(-rising.end // 8) == self._stop, "the index goes on after its end")
        inner, raised = numbers.between(0, count).tolist(), rising.between(0, count)
        insist(not count or (inner[0] and raised[0]), "the index does not match the payload")
        # Each landmark within a bundle would have it read once more.
        starts_entry = (self.firsts.piece(self.firsts.holding(each))[0] == each for each in inner)
        insist(all(starts_entry), "a landmark is inside a bundle")
        before = (raised - np.arange(1, count + 1, dtype=np.uint64)).tolist()
        return [(0, 0), *zip(inner, before, strict=True), (census.sets, census.members)]
