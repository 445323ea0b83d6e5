"""The commands that write a compressed file: compress and merge."""

import os
from argparse import Namespace
from collections.abc import Sequence

from midset._cli import inputs, writers
from midset._cli.console import CommandError, Console, UsageError
from midset._cli.gathering import gathering
from midset._cli.outputs import Destination, Spared
from midset._cli.readers import ManySets
from midset._collection.collection import Collection
from midset._files.detect import STORED_SUFFIX, without_wrapper
from midset._format.constants import FAMILY
from midset._host.disk.descriptors import descriptor_named
from midset._host.disk.editions import open_to_read
from midset._sets import compression


def run_compress(options: Namespace, console: Console) -> None:
    names = options.files
    spared = Spared(names)
    if options.output is not None:
        return _compress(names, Destination(options.output, names), spared, options, console)
    for name in names:
        with console.carrying_on():
            default = "-" if name == "-" else without_wrapper(name) + STORED_SUFFIX
            output = Destination(default, [name])
            _compress([name], output, spared, options, console)
            spared.add(output)


def run_merge(options: Namespace, console: Console) -> None:
    output = Destination(options.output or "-", options.files)
    if output.is_stream:  # A file may be an input too, as it is replaced only by the whole result.
        Spared(options.files).refuse(output)
    output.check(binary=True, force=options.force)
    writers.note_misnomer(output.name, "midset")
    collections: list[Collection | str] = []
    for name in options.files:
        if not isinstance(stored := inputs.load_file(name), Collection):
            raise CommandError(
                f"{inputs.label(name)}: not a collection; to unite sets, use midset combine or"
            )
        collections.append(name if _is_bare(name) else stored)
    console.begin(None)
    with output.for_collection() as target:
        Collection.merge(target, collections, threads=options.threads)


def _is_bare(name: str) -> bool:
    """Whether `merge` can open it by itself, in its turn, and again if it is replaced."""
    if name == "-" or not os.path.isfile(name) or descriptor_named(name) is not None:
        return False
    with open_to_read(name) as file:
        return file.read(1) == bytes([FAMILY])


def _compress(
    names: Sequence[str], output: Destination, spared: Spared, options: Namespace, console: Console
) -> None:
    console.begin(inputs.total_size(names))
    spared.refuse(output)
    output.check(binary=True, force=options.force)
    writers.note_misnomer(output.name, "midset")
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
    sets: ManySets, output: Destination, universe: int | None, options: Namespace
) -> None:
    if options.model is not None:
        raise UsageError("--model is for one set; a collection fits a model to all of its sets")
    block = {} if options.block is None else {"block": options.block}
    with output.for_collection() as target:
        Collection.write(
            target, sets.intake, universe, **block, reorder=options.reorder, threads=options.threads
        )
