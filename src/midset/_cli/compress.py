"""The commands that write a compressed file: compress and merge."""

import os
from argparse import Namespace
from collections.abc import Sequence
from copy import copy
from itertools import chain
from typing import Any

from midset._cli import inputs, writers
from midset._cli.algebra import combined
from midset._cli.console import CommandError, Console, UsageError, about
from midset._cli.gathering import every_set, gathering
from midset._cli.outputs import OutputFile, Spared
from midset._cli.readers import ManySets
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._files.detect import STORED_SUFFIX, freqs_beside, split_query, without_wrapper
from midset._format.constants import FAMILY
from midset._host.disk.descriptors import descriptor_named
from midset._host.disk.editions import open_to_read
from midset._host.notes import note
from midset._sets import compression
from midset._sets.set import MidSet


def run_compress(options: Namespace, console: Console) -> None:
    names = options.files
    if options.counts_column is not None:
        if options.counts is False:
            raise UsageError("--counts-column and --no-counts contradict each other")
        options.counts = True
    spared = Spared([*names, *map(freqs_beside, names if options.counts else [])])
    if options.output is not None:
        return _compress(
            names, OutputFile(options.output, names, options.storage), spared, options, console
        )
    for name in names:
        with console.carrying_on():
            path, query = split_query(name)
            bare = os.path.abspath(name) if os.path.isdir(name) else without_wrapper(path)
            default = "-" if name == "-" else bare + STORED_SUFFIX + query
            output = OutputFile(default, [name], options.storage)
            _compress([name], output, spared, options, console)
            spared.add(output)


def run_merge(options: Namespace, console: Console) -> None:
    output = OutputFile(options.output or "-", options.files, options.storage)
    # A file may be an input too, as it is replaced only by the whole result.
    _check_output(output, Spared(options.remove + options.files * output.is_stream), options)
    removed = None
    if options.remove:
        removed = combined("or", chain([MidSet()], every_set(options.remove, options, console)))
    collections: list[Collection | str] = []
    for name in options.files:
        with _collection(name, options, "to unite sets, use midset combine or") as sets:
            collections.append(name if _is_bare(name) else copy(sets))
    console.begin(None)
    with output.for_collection() as target:
        Collection.merge(target, collections, threads=options.threads, remove=removed)


def run_transpose(options: Namespace, console: Console) -> None:
    output = OutputFile(options.output or "-", [options.file], options.storage)
    _check_output(output, Spared([options.file]), options)
    sets = _collection(options.file, options, "compress it as one, such as with --from lines")
    if describe(sets).keys is not None:
        note("the members of the result are the keys' positions, from 0 in the order of the keys")
    console.begin(None)
    with about(inputs.label(options.file)), output.for_collection() as target:
        sets.transpose(target, threads=options.threads)


def _collection(name: str, options: Namespace, advice: str) -> Collection:
    if not isinstance(stored := inputs.load_file(name, options), Collection):
        raise CommandError(f"{inputs.label(name)}: not a collection; {advice}")
    return stored


def _check_output(output: OutputFile, spared: Spared, options: Namespace) -> None:
    spared.refuse(output)
    output.check(binary=True, force=options.force)
    writers.note_misnomer(output, "midset")


def _is_bare(name: str) -> bool:
    """Whether `merge` can open it by itself, in its turn, and again if it is replaced."""
    if name == "-" or not os.path.isfile(name) or descriptor_named(name) is not None:
        return False
    with open_to_read(name) as file:
        return file.read(1) == bytes([FAMILY])


def _compress(
    names: Sequence[str], output: OutputFile, spared: Spared, options: Namespace, console: Console
) -> None:
    console.begin(inputs.total_size(names))
    _check_output(output, spared, options)
    with gathering(names, options, console, output.folder) as contents:
        universe = contents.universe if options.universe is None else options.universe
        if isinstance(contents, ManySets):
            return _compress_many(contents, output, universe, options)
        if options.reorder:
            raise ValueError("--reorder is for a collection, and this is one set")
        data = compression.compress(contents.values, universe, options.block, options.model)
    with output.opened() as file:
        file.write(data)


def _compress_many(
    sets: ManySets, output: OutputFile, universe: int | None, options: Namespace
) -> None:
    if options.model is not None:
        raise UsageError("--model is for one set; a collection fits a model to all of its sets")
    block = {} if options.block is None else {"block": options.block}
    intake: Any = sets.intake  # `write` takes one, though its signature is for users
    with output.for_collection() as target:
        Collection.write(
            target, intake, universe, **block, reorder=options.reorder, threads=options.threads
        )
