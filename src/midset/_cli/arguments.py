"""The grammar of the command line."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from midset._cli import algebra, compress, export, options, query, report
from midset._cli.console import Console, UsageError
from midset._format.models import BUILT_IN
from midset._host.redaction import without_credentials
from midset._host.urls import located

Command = Callable[[argparse.Namespace, Console], None]

_SHELL_LEAVES_WILDCARDS = sys.platform == "win32"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, *arguments: Any, **options: Any) -> NoReturn:
        from importlib import metadata  # Slow to import.

        try:
            print("midset", metadata.version("midset"))
        except metadata.PackageNotFoundError:
            print("midset, from a source tree that is not installed")
        sys.exit(0)


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    argv = sys.argv[1:] if argv is None else argv
    try:
        arguments = _parsed(argv)
    except UsageError as error:
        raise UsageError(_without_secrets(str(error), argv)) from None
    for name in arguments.files if "files" in arguments else [arguments.file]:
        if arguments.storage and re.match(r"\w+=", name) and not os.path.lexists(name):
            raise UsageError("each KEY=VALUE needs a --storage-option of its own")
    for option, value in vars(arguments).items():
        if option in ("files", "remove"):
            setattr(arguments, option, [_local(name) for name in _expanded(value)])
        elif option == "output":
            arguments.output = value and _local(value)
        elif option == "file":
            arguments.file, *others = map(_local, _expanded([value]))
            if others:
                raise UsageError(f"{argv[0]} takes one file, and {len(others) + 1} match")
    return arguments


def _parsed(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="midset", description="Compress sets of integers, and query them.")
    parser.add_argument("-V", "--version", action=_Version, nargs=0, help="show the version")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (run, summary, define) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        define(command)
        options.add_common(command)
    # This lets options stand between the file names, but it cannot do subcommands or "--".
    if argv and argv[0] in _COMMANDS and "--" not in argv:
        arguments = commands.choices[argv[0]].parse_intermixed_args(argv[1:])
    else:
        arguments = parser.parse_args(argv)
    # argparse takes -9 for a number, and so for a file.
    literal = argv[argv.index("--") :] if "--" in argv else ()
    for name in arguments.files if "files" in arguments else [arguments.file]:
        if name.startswith("-") and name != "-" and name not in literal:
            commands.choices[argv[0]].error(f"unrecognized option: {name}")
    return arguments


def _without_secrets(message: str, argv: Sequence[str]) -> str:
    """argparse quotes what it cannot place, which may be a URL, or a misspelt option's value."""
    words = [part for word in argv for part in (word, word.partition("=")[2])]
    for word in sorted(words, key=len, reverse=True):
        shown = without_credentials(word) if "://" in word else word
        shown = re.sub(r"(?s)(=|^\s*\{).+", r"\1***", shown)
        message = message.replace(word, shown).replace(repr(word), repr(shown))
    return message


def _expanded(names: Sequence[str]) -> Sequence[str]:
    """As in Windows' own programs, only * and ? are special, and no name there can hold those."""
    if not _SHELL_LEAVES_WILDCARDS:
        return names
    from glob import glob

    found = (re.search("[*?]", name) and sorted(glob(name.replace("[", "[[]"))) for name in names)
    return [each for name, some in zip(names, found, strict=True) for each in some or [name]]


def _local(name: str) -> str:
    """A file:// URL is a path, with all the care that is taken of those."""
    place = located(name) if name.startswith(("file://", "local://")) else name
    return place if isinstance(place, str) else name


def _compress(command: argparse.ArgumentParser) -> None:
    options.add_files(command, "files of integers; with -o, several make one collection")
    options.add_output(command, "the input's name with .midset added")
    options.add_reading(command)
    options.add_counts(command)
    coding = command.add_argument_group("coding").add_argument
    coding("--universe", type=options.natural, metavar="N", help="every value is below N")
    coding(
        "--block", type=options.block_size, metavar="N", help="members in a block: 2, 4, ... 4096"
    )
    coding("--model", choices=list(BUILT_IN), help="a built-in model, in place of the best one")
    help = "store a collection under a better order of its ids or sets, if that is smaller"
    coding("--reorder", action="store_true", help=help)


def _decompress(command: argparse.ArgumentParser) -> None:
    options.add_files(command, "compressed files")
    options.add_output(command, "the input's name without .midset")
    options.add_writing(command, "text")
    options.add_one_set(command)


def _info(command: argparse.ArgumentParser) -> None:
    options.add_files(command, "compressed files")
    options.add_one_set(command)
    command.add_argument("--json", action="store_true", help="one JSON object for each file")


def _verify(command: argparse.ArgumentParser) -> None:
    options.add_files(command, "compressed files")


def _query(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a compressed file, or - for standard input")
    command.add_argument("question", choices=[*query.QUESTIONS, "range"])
    help = "values; for range, START and STOP (default, or -: standard input)"
    command.add_argument("numbers", type=_number, nargs="*", default=[], metavar="N", help=help)
    options.add_one_set(command)
    options.add_text(command)


def _combine(command: argparse.ArgumentParser) -> None:
    command.add_argument("operation", choices=algebra.OPERATIONS)
    command.add_argument("files", nargs="+", metavar="FILE", help="sets, compressed or not")
    help = "for or: keep only the ids that so many of the sets hold"
    command.add_argument("--at-least", type=options.positive, metavar="N", help=help)
    options.add_output(command, "standard output")
    options.add_writing(command, "midset")
    options.add_reading(command)


def _merge(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help="compressed collections")
    options.add_output(command, "standard output")
    help = "leave out the ids in this file, in any format; the options below say how to read it"
    command.add_argument("--remove", action="append", default=[], metavar="FILE", help=help)
    options.add_reading(command)


def _transpose(command: argparse.ArgumentParser) -> None:
    help = "a compressed collection (default, or -: standard input)"
    command.add_argument("file", nargs="?", default="-", metavar="FILE", help=help)
    options.add_output(command, "standard output")


def _order(command: argparse.ArgumentParser) -> None:
    options.add_files(command, "sets, compressed or not")
    options.add_output(command, "standard output")
    options.add_writing(command, "text", export.ORDER_FORMATS)
    options.add_reading(command)
    help = "the sets are a graph's rows, and move with their ids (default for edges)"
    command.add_argument("--graph", action="store_true", help=help)


def _number(text: str) -> int | str:
    try:
        return text if text == "-" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an integer") from None


_COMMANDS: dict[str, tuple[Command, str, Callable[[argparse.ArgumentParser], None]]] = {
    "compress": (compress.run_compress, "compress lists, tables, graphs or bitmaps", _compress),
    "decompress": (export.run_decompress, "write a compressed file in another format", _decompress),
    "info": (report.run_info, "describe compressed files", _info),
    "verify": (report.run_verify, "check that compressed files are whole", _verify),
    "query": (query.run_query, "look values up without decompressing", _query),
    "combine": (export.run_combine, "intersect, unite or subtract sets", _combine),
    "merge": (compress.run_merge, "unite collections, key by key or number by number", _merge),
    "transpose": (compress.run_transpose, "list, for each id, the sets that hold it", _transpose),
    "order": (export.run_order, "find the order of the ids that compresses best", _order),
}
