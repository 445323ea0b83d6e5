"""Takes a collection from its intake to its file: two passes, in bounded memory."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from midset._collection.keys.table import encode_keys
from midset._collection.parts import Intake
from midset._collection.writing.counts import CountsWriter
from midset._collection.writing.sections import Facts
from midset._collection.writing.smallest import write_smallest
from midset._collection.writing.spool import Spool
from midset._format.frame import Frame, frame_of
from midset._host.disk.atomic import replacing
from midset._host.disk.scratch import scratch_file
from midset._host.urls import Url

Target = str | os.PathLike[str] | BinaryIO | Url


def folder_of(target: Target) -> str | None:
    """The best place for temporary files, if there is one."""
    if isinstance(target, str | os.PathLike):
        return os.path.dirname(os.path.abspath(target))
    return None


def store(
    target: Target, intake: Intake, universe: int | None, shift: int, reorder: bool, threads: int
) -> None:
    """The intake has been checked against the universe."""
    folder = folder_of(target)
    with _opened(target) as file, scratch_file(folder) as spooled, ExitStack() as stack:
        if intake.has_counts:
            counts = CountsWriter(stack.enter_context(scratch_file(folder)), threads)
            spool, tagged = Spool(spooled, counts.without_counts(intake.parts)), counts.sections()
        else:
            spool, tagged = Spool(spooled, intake.parts), {}
        facts = _facts(intake, spool, frame_of(1, spool.largest, universe, shift))
        facts = replace(facts, tagged=tagged)
        write_smallest(file, spool, facts, reorder, folder, threads)


@contextmanager
def _opened(target: Target) -> Iterator[BinaryIO]:
    if isinstance(target, str | os.PathLike):
        with replacing(target) as file:
            yield file
    elif isinstance(target, Url):
        with target.replacing() as file:
            yield file
    elif isinstance(target, io.RawIOBase):  # which may take a part of what it is given
        buffered = io.BufferedWriter(target)
        try:
            yield buffered
        finally:
            buffered.detach()
    elif hasattr(target, "write"):
        yield target
    else:
        raise TypeError(f"the target is {type(target).__name__}; give a path or a binary file")


def _facts(intake: Intake, spool: Spool, frame: Frame) -> Facts:
    facts = Facts(frame, spool.largest, intake.columns, precedent=intake.precedent)
    if intake.keys is None:
        return facts
    keys, pivots = intake.keys(), None
    if len(keys) != spool.sets:
        raise ValueError(f"there are {len(keys):,} keys for {spool.sets:,} sets")
    if isinstance(keys, np.ndarray) and len(keys) and keys[0] >= 0:
        pivots = keys.view(np.uint64)
    return replace(facts, keys=encode_keys(keys), key_pivots=pivots)
