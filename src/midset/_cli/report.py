"""The commands that look a file over: info and verify."""

import math
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from typing import Any

from midset import Collection, MidSequence
from midset._cli import inputs
from midset._cli.console import Console, about
from midset._files.chunks import Stored

_EXACT_UP_TO = 32


def verify(options: Namespace, console: Console) -> None:
    for name in options.files:
        with console.carrying_on(), about(inputs.label(name)):
            stored = inputs.load_file(name)
            if isinstance(stored, Collection):
                stored.verify()
            else:
                stored._verify()
            if not options.quiet:
                print(f"{inputs.label(name)}: ok")


def info(options: Namespace, console: Console) -> None:
    import json  # The other commands start sooner without it.

    gap = ""
    for name in options.files:
        with console.carrying_on(), about(inputs.label(name)):
            facts = {"file": name, **_facts(inputs.load_file(name, options.set), console)}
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


def _facts(stored: Stored | Collection, console: Console) -> dict[str, Any]:
    repeats = isinstance(stored, MidSequence)
    sets: Sequence[Stored]
    if isinstance(stored, Collection):
        facts, sets, size = {"kind": "collection", "sets": len(stored)}, stored, stored.nbytes
    else:
        facts, sets, size = {"kind": "sequence" if repeats else "set"}, [stored], len(bytes(stored))

    counts, layouts, block = Counter[int](), Counter[str](), None
    low, high = 2**64, -1
    console.begin(len(sets))
    for each in sets:
        counts[len(each)] += 1
        if len(each):
            low, high, block = min(low, each[0]), max(high, each[-1]), each._block
            layouts[each._layout] += 1
        console.advance(1)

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
        "layout": " and ".join(sorted(layouts)) or None,
        "block": block,
        "bytes": size,
        "bits_per_integer": 8 * size / members if members else None,
        "bound_bits_per_integer": bound / members if members else None,
    }


def _as_text(facts: dict[str, Any]) -> str:
    rows = {key: value for key, value in facts.items() if value is not None}
    if facts["members"]:
        bits, bound = rows.pop("bits_per_integer"), rows.pop("bound_bits_per_integer")
        rows["bits per integer"] = f"{bits:.3f} (counting bound {bound:.3f})"
    return "\n".join(f"{key:18}{value}" for key, value in rows.items())
