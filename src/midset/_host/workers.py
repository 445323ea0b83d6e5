"""Runs compiled work on several threads, and gives its results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from operator import index
from typing import SupportsIndex, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def as_threads(threads: SupportsIndex) -> int:
    if index(threads) < 1:
        raise ValueError(f"threads is {threads}; it must be at least 1")
    return index(threads)


def in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Iterator[Result]:
    """Like `map`. Only a few tasks are taken ahead, so memory stays bounded."""
    if threads == 1:
        yield from map(work, tasks)
        return
    from concurrent.futures import Future, ThreadPoolExecutor  # slow to import

    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 4 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
