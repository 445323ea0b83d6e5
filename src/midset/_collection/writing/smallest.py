"""Writes a collection in each of the ways that its options allow, and keeps the smallest."""

import shutil
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import BinaryIO

from midset._coder.collection.catalogue import Section, may_order
from midset._collection.parts import Batch
from midset._collection.writing.reordering import Arrangement, of_ids, of_sets
from midset._collection.writing.sections import Facts, write_file
from midset._collection.writing.spool import Spool
from midset._format.constants import FARTHEST_BASE
from midset._host.disk.scratch import scratch_file

# Sets that shrink this much are nearly all runs: no order pays, and memory may not hold them.
_MEMBERS_PER_BYTE = 1024

# An order of the sets, or a far reach, needs format 3 and slows reading. So it must save more than
# chance does: one byte in so many.
_LEAST_GAIN = 256


class _Contest:
    """Keeps the smallest file so far in a temporary one. Of two of a size, the first wins."""

    def __init__(self, spool: Spool, facts: Facts, folder: str | None, threads: int) -> None:
        self.spool, self.folder, self.threads = spool, folder, threads
        self._score, self.winner = inf, Arrangement(facts)
        self._kept = ExitStack()

    @cached_property
    def whole(self) -> Batch:
        return self.spool.whole()

    def enter(self, arrangement: Arrangement, reach: int = FARTHEST_BASE) -> float:
        """Returns the size of its file."""
        with ExitStack() as stack:
            file = stack.enter_context(scratch_file(self.folder))
            with scratch_file(self.folder) as spooled:
                spool = self.spool
                if arrangement.ids is not None or arrangement.positions is not None:
                    spool = Spool(spooled, [arrangement.applied_to(self.whole)])
                facts = replace(arrangement.facts, reach=reach)
                body_size = write_file(file, spool, facts, self.threads)
            size = file.tell() if may_order(facts.ordered, body_size) else inf
            novelties = (Section.SET_ORDER in facts.tagged) + (reach != FARTHEST_BASE)
            score = size * (_LEAST_GAIN + novelties)
            if score < self._score:
                self.close()
                self._score, self.winner = score, arrangement
                self._file, self._kept = file, stack.pop_all()
        return size

    def copy_winner(self, file: BinaryIO) -> None:
        self._file.seek(0)
        shutil.copyfileobj(self._file, file)

    def close(self) -> None:
        self._kept.close()


def write_smallest(
    file: BinaryIO, spool: Spool, facts: Facts, reorder: bool, folder: str | None, threads: int
) -> None:
    reach = _far_reach(spool, facts.frame.shift)
    if not reorder and reach is None:
        write_file(file, spool, facts, threads)
        return
    facts = replace(facts, ordering="declined" if reorder else "none")
    with closing(_Contest(spool, facts, folder, threads)) as contest:
        as_given = contest.winner
        plain_size = contest.enter(as_given)
        if reorder and 0 < spool.members <= _MEMBERS_PER_BYTE * plain_size:
            _try_orders(contest, facts, plain_size)
        if reach is not None:
            if contest.winner is not as_given:
                contest.enter(contest.winner, reach)
            contest.enter(as_given, reach)
        contest.copy_winner(file)


def _far_reach(spool: Spool, shift: int) -> int | None:
    """That of the block, if it is longer than format 2's and there are the sets to use it."""
    reach = (1 << shift) // 16 - 1
    short_weight = sum(summary.short_weight for summary in spool.summaries)
    return reach if min(reach, spool.sets - 1, short_weight - 1) > FARTHEST_BASE else None


def _try_orders(contest: _Contest, facts: Facts, plain_size: float) -> None:
    work = contest.whole, facts, contest.folder, contest.threads
    for by_ids in of_ids(*work):
        contest.enter(by_ids)
    by_sets = of_sets(*work)
    # An order of the ids leaves less for bases to save, so it cannot make that of the sets pay.
    if by_sets is not None and contest.enter(by_sets) < plain_size:
        contest.enter(by_ids.with_sets_of(by_sets))
