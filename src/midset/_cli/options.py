"""The options that several commands share."""

import argparse
import os
import re
from contextlib import suppress
from typing import Any

from midset._cli import readers, writers
from midset._files.text.dialect import DELIMITERS
from midset._files.text.notation import THOUSANDS


class _Update(argparse.Action):
    """A value is JSON if it can be, unless it is a credential that happens to be all digits."""

    def __call__(self, parser: Any, arguments: Any, text: Any, option: Any = None) -> None:
        import json

        key, equals, value = text.partition("=")
        given = {key: value} if equals and key.isidentifier() else None
        with suppress(ValueError):
            if given is None:
                given = json.loads(text)
            elif not (re.search("(?i)key|secret|token|pass|user|name", key) and value.isdecimal()):
                given = {key: json.loads(value)}
        if not isinstance(given, dict):
            raise argparse.ArgumentError(self, "it takes KEY=VALUE, or a JSON object")
        setattr(arguments, self.dest, getattr(arguments, self.dest) | given)


def add_files(command: argparse.ArgumentParser, what: str) -> None:
    help = f"{what} (default, or -: standard input)"
    command.add_argument("files", nargs="*", default=["-"], metavar="FILE", help=help)


def add_one_set(command: argparse.ArgumentParser) -> None:
    add = command.add_mutually_exclusive_group().add_argument
    add("--set", type=int, metavar="N", help="one set of a collection, from 0")
    add("--key", help="the set that has this key")


def add_common(command: argparse.ArgumentParser) -> None:
    help = "the most threads to use (default, or 0: one for each core)"
    command.add_argument("-T", "--threads", type=_threads, default="0", metavar="N", help=help)
    command.add_argument("-q", "--quiet", action="store_true", help="no notes or progress bar")
    help = "an option of fsspec's for the files that are URLs, or a JSON object of them"
    command.add_argument(
        "--storage-option",
        "--storage-options",
        dest="storage",
        action=_Update,
        default={},
        metavar="KEY=VALUE",
        help=help,
    )
    command.set_defaults(set=None, key=None)


def add_output(command: argparse.ArgumentParser, default: str) -> None:
    add = command.add_argument
    add("-o", "--output", metavar="OUT", help=f"a file, or - (default: {default})")
    add("-c", "--stdout", dest="output", action="store_const", const="-", help="the same as -o -")
    add("-f", "--force", action="store_true", help="overwrite a file; write binary to a terminal")


def add_writing(
    command: argparse.ArgumentParser, default: str, formats: list[str] = writers.FORMATS
) -> None:
    help = f"the output's format (default: by its extension, or else {default})"
    command.add_argument("--to", choices=formats, help=help)


def add_reading(command: argparse.ArgumentParser) -> None:
    help = "the inputs' format (default: by extension or content)"
    command.add_argument("--from", dest="format", choices=readers.FORMATS, help=help)
    add = command.add_argument
    add("--by", metavar="NAME", help="a table's column of keys: one set for each")
    add("--string-keys", action="store_true", help="take keys such as 2024 as strings too")
    add("--undirected", action="store_true", help="take each edge in both directions")
    command.set_defaults(counts=False, counts_column=None, universe=None)
    add_text(command)


def add_counts(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("counts").add_argument
    help = "keep a count with each member: a matrix's value, that in .freqs, or its repeats"
    add("--counts", action="store_true", help=help)
    add("--counts-column", metavar="NAME", help="a column of a table that holds the counts")
    help = "drop any counts, or a matrix's values, without a note"
    add("--no-counts", dest="counts", action="store_false", help=help)
    command.set_defaults(counts=None)


def add_text(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading text").add_argument
    add("--column", metavar="NAME", help="a column of a table: its name, or its number from 1")
    add("--delimiter", type=_delimiter, metavar="MARK", help=f"such as {', '.join(DELIMITERS)}")
    add("--no-comments", dest="comments", action="store_false", help="a row may start with # or %%")
    add("--no-quotes", dest="quotes", action="store_false", help='a " is like any other character')
    add("--skip", type=natural, default=0, metavar="N", help="leave out the first N lines")
    add("--thousands", type=_mark, choices=list(THOUSANDS), help="the mark that groups digits")
    add("--scientific", action="store_true", help="take numbers such as 1.5E+15 as exact")


def natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def positive(text: str) -> int:
    if not natural(text):
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def block_size(text: str) -> int:
    if natural(text) not in [2**power for power in range(1, 13)]:
        raise argparse.ArgumentTypeError(f"{text} is not a power of two from 2 to 4096")
    return int(text)


def _mark(text: str) -> str:
    """The mark itself does as well as its name."""
    return next((name for name, mark in THOUSANDS.items() if mark == text), text)


def _delimiter(text: str) -> str:
    mark = DELIMITERS.get(text, text.replace("\\t", "\t"))
    if not mark or mark.isalpha() or re.search(r'[\d"\r\n\ud800-\udfff]', mark):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a mark, or one of {', '.join(DELIMITERS)}"
        )
    return mark


def _threads(text: str) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return natural(text) or cores or 1
