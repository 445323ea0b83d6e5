"""Runs compiled work on several threads, and gives its results in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from operator import index
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar

from midset._host.interrupts import abandon_when

if TYPE_CHECKING:
    from concurrent.futures import Future

Task = TypeVar("Task")
Result = TypeVar("Result")

PATIENCE = 0.1  # seconds: on Windows, a signal does not end a wait


def as_threads(threads: SupportsIndex) -> int:
    if index(threads) < 1:
        raise ValueError(f"threads is {threads}; it must be at least 1")
    return index(threads)


class Pool:
    """Up to so many threads: as many as will start, or else the caller's own.

    To leave its block abandons the work that is not done. One thread may submit to it.
    """

    def __init__(self, threads: int) -> None:
        from queue import SimpleQueue

        self._most, self._stopped = threads, threading.Event()
        self._threads: list[threading.Thread] = []
        self._idle = threading.Semaphore(0)
        self._tasks: SimpleQueue[Callable[[], None] | None] = SimpleQueue()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopped.set()
        self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def submit(self, work: Callable[..., Result], *arguments: Any) -> "Future[Result]":
        from concurrent.futures import Future  # slow to import

        future: Future[Result] = Future()

        def task() -> None:
            try:
                future.set_result(work(*arguments))
            except BaseException as error:
                future.set_exception(error)

        if len(self._threads) < self._most and not self._idle.acquire(blocking=False):
            self._start_thread()
        if self._threads:
            self._tasks.put(task)
        else:
            future.set_result(work(*arguments))
        return future

    def _start_thread(self) -> None:
        # A daemon, so that a pool in an unfinished generator does not keep the process alive.
        thread = threading.Thread(target=self._serve, daemon=True)
        try:
            thread.start()
        except (RuntimeError, MemoryError):
            self._most = len(self._threads)
        else:
            self._threads.append(thread)

    def _serve(self) -> None:
        abandon_when(self._stopped)
        while (task := self._tasks.get()) and not self._stopped.is_set():
            task()
            del task  # or its result would stay in memory until the next one comes
            self._idle.release()
        self._tasks.put(None)  # for the next thread


def in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Iterator[Result]:
    """Like `map`. Only a few tasks are taken ahead, so memory stays bounded."""
    if threads == 1:
        yield from map(work, tasks)
        return
    pending: deque[Future[Result]] = deque()
    with Pool(threads) as pool:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 4 * threads:
                yield _awaited(pending.popleft())
        while pending:
            yield _awaited(pending.popleft())


def _awaited(future: "Future[Result]") -> Result:
    from concurrent.futures import wait

    while not future.done():
        wait([future], PATIENCE)
    return future.result()
