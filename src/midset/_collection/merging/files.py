"""Merges files: in stages if they are many, and anew if another writer replaces the target."""

import mmap
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from traceback import clear_frames
from typing import Any

from midset._collection.merging.removal import without
from midset._collection.merging.union import Mergeable, common_universe, merged
from midset._collection.writing.storing import Target, folder_of, store
from midset._format.errors import CorruptDataError
from midset._host.disk.editions import OutdatedError, watching
from midset._host.disk.locks import real_path
from midset._host.disk.scratch import scratch_file
from midset._host.urls import Url
from midset._sets.options import shift_of
from midset._sets.set import MidSet

Input = Mergeable | str | Url  # A string is the path of a regular file.

_TRIES = 100  # each is lost only to a writer that has succeeded
_MOST_AT_ONCE = 1024
_SPARE_DESCRIPTORS = 16  # for the result, the temporary files and imports


def merge_into(
    target: Target, inputs: Sequence[Input], opener: Any, remove: MidSet | None, threads: int
) -> None:
    """`opener` is the class that has `open` and `from_bytes`."""
    folder = folder_of(target)

    def write(file: Target, sets: list[Mergeable], numbers: list[int]) -> None:
        intake = merged(sets, numbers, folder)
        largest = max(sets, key=lambda each: each.nbytes)
        if largest.nbytes > 0.9 * sum(each.nbytes for each in sets):
            intake = replace(intake, precedent=largest._precedent)
        if remove and file is target:
            intake = replace(intake, parts=without(intake.parts, remove, folder))
        store(file, intake, common_universe(sets), shift_of(sets[0].block), False, threads)

    paths = {real_path(each) for each in inputs if isinstance(each, str)}
    paths |= {each.name for each in inputs if isinstance(each, Url)}
    held = {each._edition for each in inputs if not isinstance(each, str | Url)}
    for tries_left in reversed(range(_TRIES)):
        try:
            with watching(), _minding(target):
                return write(target, *_in_stages(inputs, opener, write, folder))
        except OutdatedError as error:
            if error.edition.path not in paths or error.edition in held or not tries_left:
                raise
            clear_frames(error.__traceback__)  # They map the old file, which Windows would keep.


@contextmanager
def _minding(target: Target) -> Iterator[None]:
    """A URL that is replaced while it is read looks damaged, where a mapped file stays whole."""
    try:
        yield
    except CorruptDataError:
        if isinstance(target, Url):
            target.check_current()
        raise


def _in_stages(
    inputs: Sequence[Input],
    opener: Any,
    write: Callable[[Target, list[Mergeable], list[int]], None],
    folder: str | None,
) -> tuple[list[Mergeable], list[int]]:
    """Few enough open collections with the same union, and what an error calls each."""

    def opened(some: Sequence[Input]) -> list[Mergeable]:
        return [opener.open(each) if isinstance(each, str | Url) else each for each in some]

    numbers = list(range(len(inputs)))
    while len(inputs) > (most := _most_at_once(inputs)):
        # The results share one file, and so one descriptor.
        with scratch_file(folder) as file:
            ends, named = [0], []
            for start in range(0, len(inputs), most):
                sets, theirs = opened(inputs[start : start + most]), numbers[start : start + most]
                write(file, sets, theirs)
                ends.append(file.tell())
                # The first that has any sets is the one that shows what kind the keys are.
                named.append(theirs[next((i for i, each in enumerate(sets) if len(each)), 0)])
                del sets
            file.flush()
            results = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        inputs, numbers = [opener.from_bytes(results[a:b]) for a, b in pairwise(ends)], named
    return opened(inputs), numbers


def _most_at_once(inputs: Sequence[Input]) -> int:
    """Each open file holds a descriptor, and each input takes some memory."""
    with suppress(ImportError, OSError):  # Windows has neither of these, and no such limit.
        import resource

        limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        free = limit - len(os.listdir("/dev/fd")) - _SPARE_DESCRIPTORS
        paths = sum(isinstance(each, str | Url) for each in inputs)
        if limit != resource.RLIM_INFINITY and paths > max(free, 0):
            return min(max(free, 2), _MOST_AT_ONCE)
    return _MOST_AT_ONCE
