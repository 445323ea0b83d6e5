"""The grammar of the command line."""

import argparse
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from midset._cli import convert, inputs, outputs, query, report
from midset._cli.console import Console, UsageError
from midset._files.text.notation import THOUSANDS
from midset._format.models import BUILT_IN

Command = Callable[[argparse.Namespace, Console], None]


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


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    argv = sys.argv[1:] if argv is None else argv
    parser = _Parser(prog="midset", description="Compress sets of integers, and query them.")
    parser.add_argument("-V", "--version", action=_Version, nargs=0, help="show the version")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (run, summary, define) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        define(command)
        command.add_argument("-q", "--quiet", action="store_true", help="no notes or progress bar")
    # This lets options stand between the file names, but it cannot do subcommands or "--".
    if argv and argv[0] in _COMMANDS and "--" not in argv:
        return commands.choices[argv[0]].parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)


def _compress(command: argparse.ArgumentParser) -> None:
    _files(command, "files of integers; several make a collection")
    _output(command, "the input's name with .midset added")
    _reading(command)
    coding = command.add_argument_group("coding").add_argument
    coding("--universe", type=_natural, metavar="N", help="every value is below N")
    coding("--block", type=_block, metavar="N", help="members in a block: 2, 4, ... 4096")
    coding("--model", choices=list(BUILT_IN), help="a built-in model, in place of the best one")


def _decompress(command: argparse.ArgumentParser) -> None:
    _files(command, "compressed files")
    _output(command, "the input's name without .midset")
    _writing(command, "text")
    _one_set(command)


def _info(command: argparse.ArgumentParser) -> None:
    _files(command, "compressed files")
    _one_set(command)
    command.add_argument("--json", action="store_true", help="one JSON object for each file")


def _verify(command: argparse.ArgumentParser) -> None:
    _files(command, "compressed files")


def _query(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a compressed file, or - for standard input")
    command.add_argument("question", choices=[*query.QUESTIONS, "range"])
    command.add_argument(
        "numbers", type=int, nargs="+", metavar="N", help="values; for range, START and STOP"
    )
    _one_set(command)


def _combine(command: argparse.ArgumentParser) -> None:
    command.add_argument("operation", choices=list(convert.OPERATIONS))
    command.add_argument("files", nargs="+", metavar="FILE", help="sets, compressed or not")
    _output(command, "standard output")
    _writing(command, "midset")
    _reading(command)


def _files(command: argparse.ArgumentParser, what: str) -> None:
    help = f"{what} (default, or -: standard input)"
    command.add_argument("files", nargs="*", default=["-"], metavar="FILE", help=help)


def _one_set(command: argparse.ArgumentParser) -> None:
    command.add_argument("--set", type=int, metavar="N", help="one set of a collection, from 0")


def _output(command: argparse.ArgumentParser, default: str) -> None:
    add = command.add_argument
    add("-o", "--output", metavar="OUT", help=f"a file, or - (default: {default})")
    add("-c", "--stdout", dest="output", action="store_const", const="-", help="the same as -o -")
    add("-f", "--force", action="store_true", help="overwrite a file; write binary to a terminal")


def _writing(command: argparse.ArgumentParser, default: str) -> None:
    help = f"the output's format (default: by its extension, or else {default})"
    command.add_argument("--to", choices=outputs.FORMATS, help=help)


def _reading(command: argparse.ArgumentParser) -> None:
    help = "the inputs' format (default: by extension or content)"
    command.add_argument("--from", dest="format", choices=inputs.FORMATS, help=help)
    add = command.add_argument_group("reading text").add_argument
    add("--column", metavar="NAME", help="a column of a table: its name, or its number from 1")
    add("--skip", type=_natural, default=0, metavar="N", help="leave out the first N lines")
    add("--thousands", type=_mark, choices=list(THOUSANDS), help="the mark that groups digits")
    add("--scientific", action="store_true", help="take numbers such as 1.5E+15 as exact")


def _natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _block(text: str) -> int:
    if _natural(text) not in [2**power for power in range(1, 13)]:
        raise argparse.ArgumentTypeError(f"{text} is not a power of two from 2 to 4096")
    return int(text)


def _mark(text: str) -> str:
    """The mark itself does as well as its name."""
    return next((name for name, mark in THOUSANDS.items() if mark == text), text)


_COMMANDS: dict[str, tuple[Command, str, Callable[[argparse.ArgumentParser], None]]] = {
    "compress": (convert.compress, "compress text, .npy, .docs or Roaring files", _compress),
    "decompress": (convert.decompress, "write a compressed file in another format", _decompress),
    "info": (report.info, "describe compressed files", _info),
    "verify": (report.verify, "check that compressed files are whole", _verify),
    "query": (query.query, "look values up without decompressing", _query),
    "combine": (convert.combine, "intersect, unite or subtract sets", _combine),
}
