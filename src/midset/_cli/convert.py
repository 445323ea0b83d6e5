"""The commands that write a file: compress, decompress and combine."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import midset
from midset import MidSet
from midset._cli import inputs, outputs
from midset._cli.console import CommandError, Console, UsageError, about
from midset._files.detect import STORED_SUFFIX, by_name, without_wrapper

OPERATIONS = {"and": MidSet.intersection, "or": MidSet.union, "difference": MidSet.difference}

_SETS_AT_ONCE = 256


def compress(options: Namespace, console: Console) -> None:
    names = options.files
    if options.output is None and len(names) > 1:
        raise UsageError("several inputs make one collection; name it with -o")
    default = "-" if names == ["-"] else without_wrapper(names[0]) + STORED_SUFFIX
    output = options.output or default
    console.begin(inputs.total_size(names))
    outputs.check(output, names, binary=True, force=options.force)

    if len(names) > 1:
        _compress_many(output, inputs.every_set(names, options, console), None, options)
        return
    with inputs.reading(names[0], options, console) as contents:
        if contents.is_collection:
            _compress_many(output, contents.sets, contents.universe, options)
            return
        (values,) = contents.sets
        universe = contents.universe if options.universe is None else options.universe
        data = midset.compress(values, universe, options.block, options.model)
    with outputs.opened(output) as file:
        file.write(data)


def decompress(options: Namespace, console: Console) -> None:
    if options.output is not None and len(options.files) > 1:
        raise UsageError("an output holds one input; leave out -o, or use combine")
    for name in options.files:
        with console.carrying_on():
            stored = inputs.load_file(name, options.set)
            output = options.output or _original_name(name)
            format = _output_format(output, [name], "text", options)
            with about(inputs.label(name)), outputs.opened(output) as file:
                outputs.write(file, stored, format, console)


def combine(options: Namespace, console: Console) -> None:
    output = options.output or "-"
    console.begin(inputs.total_size(options.files))
    format = _output_format(output, options.files, "midset", options)

    # A collection may hold millions of sets, so only a few are kept open at a time.
    operands: list[MidSet] = []
    operation = OPERATIONS[options.operation]
    for values in inputs.every_set(options.files, options, console):
        operands.append(values if isinstance(values, MidSet) else MidSet(values))
        if len(operands) == _SETS_AT_ONCE:
            operands = [operation(*operands)]
    if not operands:
        raise CommandError("the inputs hold no sets")
    with outputs.opened(output) as file:
        outputs.write(file, operation(*operands), format, console)


def _compress_many(
    output: str, sets: Iterable[Any], universe: int | None, options: Namespace
) -> None:
    if options.model is not None:
        raise UsageError("--model is for one set; a collection fits a model to all of its sets")
    universe = universe if options.universe is None else options.universe
    block = {} if options.block is None else {"block": options.block}
    outputs.store_collection(output, sets, universe=universe, **block)


def _original_name(name: str) -> str:
    if name == "-":
        return name
    compressed = without_wrapper(name)
    if not compressed.endswith(STORED_SUFFIX):
        raise CommandError(f"{name} does not end in {STORED_SUFFIX}; pass -o or -c")
    return compressed.removesuffix(STORED_SUFFIX)


def _output_format(output: str, names: list[str], default: str, options: Namespace) -> str:
    """The format to write, once it is known that the output may be written."""
    format = options.to or by_name(output) or default
    outputs.check(output, names, binary=format not in outputs.TEXT_FORMATS, force=options.force)
    return format
