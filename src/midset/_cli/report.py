"""The commands that look a file over: info and verify."""

import math
import sys
from argparse import Namespace
from collections import Counter
from typing import Any

import numpy as np

from midset._cli import inputs
from midset._cli.console import Console, about
from midset._cli.outputs import OutputFile, Spared
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._files.chunks import Chunks, Single
from midset._files.phrases import escaped
from midset._files.sets import SetStream
from midset._sets.sequence import MidSequence
from midset._sets.vector import BitVector

_EXACT_UP_TO = 32
_ORDERS = {
    "none": "as given",
    "declined": "as given: reordering was tried, and not kept, as the file was no smaller",
    "ids": "kept: the ids are reordered",
    "sets": "kept: the sets are reordered",
    "ids and sets": "kept: the ids and the sets are reordered, each in their own way",
    "graph": "kept: the ids and the sets are reordered together",
}


def run_verify(options: Namespace, console: Console) -> None:
    Spared(options.files).refuse(OutputFile("-"))
    for name in options.files:
        with console.carrying_on(), about(inputs.label(name)):
            stored = inputs.load_file(name, options)
            console.begin(None)
            if isinstance(stored, Collection | BitVector):
                stored.verify()
            else:
                stored._verify()
            console.clear()
            if not options.quiet:
                print(f"{_printable(inputs.label(name))}: ok")


def run_info(options: Namespace, console: Console) -> None:
    import json  # The other commands start sooner without it.

    Spared(options.files).refuse(OutputFile("-"))
    gap = ""
    for name in options.files:
        with console.carrying_on(), about(inputs.label(name)):
            facts = {
                "file": name if name == "-" else inputs.label(name),
                **_facts(inputs.load_file(name, options), console),
            }
            console.clear()
            print(json.dumps(facts) if options.json else gap + _as_text(facts))
            gap = "\n"


def counting_bound(universe: int, count: int) -> float:
    """lg C(universe, count). Differences of lgamma would lose every digit near 2^64."""
    fewer = min(count, universe - count)
    if fewer <= _EXACT_UP_TO:
        return math.log2(math.comb(universe, fewer))
    more = universe - fewer
    stirling = (
        fewer * math.log(universe / fewer)
        - more * math.log1p(-fewer / universe)
        + math.log(universe / (math.tau * fewer * more)) / 2
        + (1 / universe - 1 / fewer - 1 / more) / 12
    )
    return stirling / math.log(2)


def _facts(loaded: Single | Collection | BitVector, console: Console) -> dict[str, Any]:
    stored = inputs.as_sets(loaded)
    repeats = isinstance(stored, MidSequence)
    console.begin(len(stored) if isinstance(stored, Collection) else stored._count)
    counts, low, high = _survey(SetStream(stored, console.advance))
    block: int | None
    if isinstance(stored, Collection):
        facts, size, layouts = _of_collection(stored), stored.nbytes, describe(stored).layouts()
        block = stored.block
    elif isinstance(loaded, BitVector):
        facts, size, layouts, block = {"kind": "bit vector"}, loaded.nbytes, set(), None
    else:
        facts, size = {"kind": "sequence" if repeats else "set"}, len(bytes(stored))
        layouts, block = {stored._layout}, stored._block

    members = sum(count * times for count, times in counts.items())
    universe = stored.universe or high + 1
    # k values with repeats are as many as k distinct values in a universe larger by k - 1.
    bound = sum(
        times * counting_bound(universe + repeats * (count - 1), count)
        for count, times in counts.items()
        if count
    )
    return {
        **facts,
        "members": members,
        "min": low if members else None,
        "max": high if members else None,
        "universe": stored.universe,
        "layout": " and ".join(sorted(layouts)) if members and layouts else None,
        "block": block if members else None,
        "bytes": size,
        "bits_per_integer": 8 * size / members if members else None,
        "bound_bits_per_integer": bound / members if members else None,
    }


def _of_collection(sets: Collection) -> dict[str, Any]:
    described = describe(sets)
    keys = described.keys
    return {
        "kind": "collection",
        "format": described.version,
        "sets": len(sets),
        "keys": None if keys is None else "strings" if keys.kind is str else "integers",
        "first_key": keys.between(0, 1)[0] if keys else None,
        "last_key": keys.between(len(keys) - 1, len(keys))[0] if keys else None,
        "columns": described.columns,
        "order": described.order,
        "counts": sets.has_counts,
        "total_count": described.total_count,
        "largest_count": described.largest_count,
    }


def _survey(sets: SetStream) -> tuple[Counter[int], int, int]:
    """How many sets there are of each size, and the least and the greatest member."""
    counts, ends = Counter[int](), list[int]()
    for _, some in sets:
        if isinstance(some, Chunks):
            counts[some.count] += 1
            ends += [some.first, some.end - 1] if some.count else []
        else:
            sizes, times = np.unique(np.diff(some.offsets), return_counts=True)
            counts.update(dict(zip(sizes.tolist(), times.tolist(), strict=True)))
            ends += [int(some.values.min()), int(some.values.max())] if len(some.values) else []
    return counts, min(ends, default=0), max(ends, default=-1)


def _printable(name: str) -> str:
    return escaped(name) if sys.stdout.isatty() else name


def _as_text(facts: dict[str, Any]) -> str:
    rows = {key: value for key, value in facts.items() if value is not None}
    for key in rows.keys() & {"first_key", "last_key"}:
        rows[key] = repr(rows[key])
    rows["file"] = _printable(rows["file"])
    if "order" in rows:
        rows["order"] = _ORDERS[rows["order"]]
    if rows.pop("counts", False):
        total, largest = rows.pop("total_count"), rows.pop("largest_count")
        rows["counts"] = f"{total} in all, and at most {largest} for a member"
    if facts["members"]:
        bits, bound = rows.pop("bits_per_integer"), rows.pop("bound_bits_per_integer")
        rows["bits per integer"] = f"{bits:.3f} (counting bound {bound:.3f})"
    return "\n".join(f"{key.replace('_', ' '):18}{value}" for key, value in rows.items())
