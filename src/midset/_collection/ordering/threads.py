"""Shares a bisection among threads. The caller's own only waits, so it hears Ctrl-C at once."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from midset._collection.ordering.bisection import Bisection
from midset._host import progress
from midset._host.workers import PATIENCE, Pool

if TYPE_CHECKING:
    from midset._collection.ordering.bisection import IdGroup

_FEWEST_LINKS = 1 << 15  # a group with fewer is not worth sharing out
_TASKS = 32  # about so many for each thread, so that none is left with much at the end


def bisect(
    ids: int,
    members: NDArray[np.uint32],
    whole: "Callable[[Bisection], IdGroup]",
    stored: bool,
    threads: int,
) -> NDArray[np.uint32]:
    """A permutation of range(ids). `whole` makes the first group of the `Bisection`."""
    order = np.empty(ids, np.uint32)
    bisection = Bisection(order, members, stored)
    if len(members) < _FEWEST_LINKS:
        bisection.finish(whole(bisection))
        return order

    from concurrent.futures import FIRST_COMPLETED, wait

    grain = max(_FEWEST_LINKS, len(members) // (_TASKS * threads))
    total = _work(len(members), ids)
    with Pool(threads) as pool:
        try:
            running = {pool.submit(lambda: [whole(bisection)]): total}
            while running:
                progress.report("ordering", total - sum(running.values()), total)
                for task in wait(running, PATIENCE, FIRST_COMPLETED).done:
                    del running[task]
                    for group in task.result():
                        work = _work(group["links"], group["size"])
                        running[pool.submit(_advance, bisection, group, grain)] = work
            progress.report("ordering", total, total)
        finally:
            bisection.stop()
    return order


def _advance(bisection: Bisection, group: "IdGroup", grain: int) -> "list[IdGroup]":
    """Split a large group, or finish a small one. Returns the groups that are left of it."""
    if group["links"] >= grain:
        return bisection.split(group)
    bisection.finish(group)
    return []


def _work(links: int, ids: int) -> int:
    """An estimate that is never more for two halves than for their group."""
    return links * ids.bit_length()
