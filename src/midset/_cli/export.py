"""The commands that write a file in any format: decompress, combine and order."""

import io
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from midset._cli import inputs, writers
from midset._cli.algebra import combined
from midset._cli.console import CommandError, Console, UsageError, about
from midset._cli.gathering import as_intake, every_set, gathering
from midset._cli.outputs import OutputFile, Spared
from midset._cli.readers import ManySets
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._collection.ordering.finding import find_order
from midset._files.detect import STORED_SUFFIX, by_name, freqs_beside, split_query, without_wrapper
from midset._files.text import writing
from midset._host.notes import note

ORDER_FORMATS = ["text", "json", "npy"]

_IDS_AT_ONCE = 1 << 18


def run_decompress(options: Namespace, console: Console) -> None:
    if options.output is not None and len(options.files) > 1:
        raise UsageError("an output holds one input; leave out -o, or use combine")
    spared = Spared(options.files)
    for name in options.files:
        with console.carrying_on():
            with about(inputs.label(name)):
                stored = inputs.as_sets(inputs.load_file(name, options))
            output = OutputFile(options.output or _original_name(name), [name], options.storage)
            unnamed = None if options.output else f"the bare numbers in {inputs.label(name)}"
            format = _checked_format(output, spared, "text", options, unnamed)
            freqs = None
            if isinstance(stored, Collection):
                if format == "text" and options.to is None and describe(stored).columns is not None:
                    remedy = (
                        "pass --to edges or --to mtx for another layout, or --to lines for this"
                    )
                    note(f"{inputs.label(name)}: written as a set on each line", remedy)
                if format == "docs" and stored.has_counts and not output.is_stream:
                    spared.refuse(
                        freqs := OutputFile(freqs_beside(output.name), [name], options.storage)
                    )
                    freqs.check(binary=True, force=options.force)
            with about(inputs.label(name)):
                writers.write_as(output, stored, format, console, freqs)
            spared.add(output)


def run_combine(options: Namespace, console: Console) -> None:
    if options.at_least is not None and options.operation != "or":
        raise UsageError(f"--at-least is for or, and not for {options.operation}")
    output, format = _begin(options.files, "midset", options, console)
    operands = every_set(options.files, options, console)
    result = combined(options.operation, operands, options.at_least or 1)
    writers.write_as(output, result, format, console)


def run_order(options: Namespace, console: Console) -> None:
    output, format = _begin(options.files, "text", options, console)
    if format not in ORDER_FORMATS:
        raise UsageError(
            f"an order is not a set, so it is written as text, json or npy, not {format}"
        )
    with gathering(options.files, options, console, output.folder) as contents:
        is_graph = options.graph or (isinstance(contents, ManySets) and contents.is_graph)
        ids = find_order(as_intake(contents), graph=is_graph, threads=options.threads)
    console.clear()
    chunks = (ids[at : at + _IDS_AT_ONCE] for at in range(0, len(ids), _IDS_AT_ONCE))
    with output.opened() as file:
        if format == "npy":
            np.save(array := io.BytesIO(), ids)  # Given a real file, it would want to seek.
            file.write(array.getbuffer())
        else:
            (writing.write_list if format == "text" else writing.write_array)(file, chunks)


def _original_name(name: str) -> str:
    if name == "-":
        return name
    path, query = split_query(name)
    compressed = without_wrapper(path)
    if not compressed.endswith(STORED_SUFFIX):
        raise CommandError(f"{inputs.label(name)} does not end in {STORED_SUFFIX}; pass -o or -c")
    return compressed.removesuffix(STORED_SUFFIX) + query


def _begin(
    names: Sequence[str], default: str, options: Namespace, console: Console
) -> tuple[OutputFile, str]:
    console.begin(inputs.total_size(names))
    output = OutputFile(options.output or "-", names, options.storage)
    return output, _checked_format(output, Spared(names), default, options)


def _checked_format(
    output: OutputFile,
    spared: Spared,
    default: str,
    options: Namespace,
    unnamed: str | None = None,
) -> str:
    """The format to write, once it is known that the output may be written."""
    spared.refuse(output)
    format = options.to or by_name(output.name) or default
    output.check(binary=format not in writers.TEXT_FORMATS, force=options.force, unnamed=unnamed)
    writers.note_misnomer(output, format)
    return format
