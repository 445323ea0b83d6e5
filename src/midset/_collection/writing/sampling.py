"""Fits what a collection's sets share to a sample of them: the pivot, the rules and the models."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import FIRST_RULE, Pivot
from midset._collection.parts import Batch, Precedent, gathered, joined, sliced
from midset._collection.writing.bundler import Bundler
from midset._collection.writing.model_tally import ModelTally
from midset._collection.writing.spool import Spool, short_weights
from midset._engine.bundles.rules import Rules
from midset._engine.bundling.tally import RuleTally, fit_rules
from midset._engine.encoder.sources import Source
from midset._engine.fields import Framing
from midset._format.constants import LONGEST_SHORT, SHARED_DEPTHS
from midset._format.contexts import COLUMNS, CONTEXTS, COUNTS, RuleTable
from midset._format.frame import Frame
from midset._format.models import LOW, POWER_SCALES, RULES
from midset._format.tuning import fit
from midset._host.workers import in_order
from midset._sets.values import as_source

Pivots = Callable[[NDArray[np.int64]], NDArray[np.uint64]]  # of the sets with these numbers

_WINDOWS = 128  # stretches of consecutive sets, as a set's base is among its neighbours
_WINDOW = 1024  # the sets and members in one
_EARLY_SHARE = 4  # the early rounds look at one window in this many
_FEWEST_SHARERS = 4  # a model for fewer columns than this would not earn its own bits

# Where fitting starts: counts are small, and nothing is known about midpoints.
_SMALL_COUNTS = RULES + POWER_SCALES * LOW + 1
_UNFITTED = (bytes([_SMALL_COUNTS]) * COUNTS * COLUMNS).ljust(CONTEXTS, bytes([FIRST_RULE]))


@dataclass(frozen=True)
class Fitted:
    frame: Frame
    pivot: Pivot
    table: RuleTable


class _Excerpt(NamedTuple):
    """The short sets of some windows, end to end."""

    batch: Batch
    numbers: NDArray[np.int64]  # that they have in the collection


class _Round(NamedTuple):
    bits: int
    rules: bytes
    gone_alone: list[Source]


def fit_collection(
    spool: Spool,
    frame: Frame,
    largest: int,
    reach: int,
    pivots: dict[Pivot, Pivots | None],
    precedent: Precedent | None,
    threads: int,
) -> Fitted:
    """`pivots` has the kinds to choose from. A precedent stands in for the early rounds."""
    windows, framing = _windows(spool), Framing(frame)

    def refit(rules: bytes, pivot: Pivot, samples: list[_Excerpt], threads: int) -> _Round:
        compiled = Rules(RuleTable(largest, rules, reach))
        tally = partial(_tally, compiled, largest, framing, pivots[pivot])
        tallies, gone_alone = zip(*in_order(tally, samples, threads), strict=True)
        rules, bits = fit_rules(list(tallies), FIRST_RULE)
        return _Round(bits, rules, [source for each in gone_alone for source in each])

    def try_out(pivot: Pivot) -> tuple[_Round, Pivot]:
        return refit(refit(_UNFITTED, pivot, few, 1).rules, pivot, few, 1), pivot

    # A context goes by the width of its bound, so the rules for another width say little.
    if (
        precedent
        and precedent.table.largest.bit_length() == largest.bit_length()
        and precedent.table.reach == reach
        and precedent.pivot in pivots
        and len(windows) > _WINDOWS // 2
    ):
        pivot, rules = precedent.pivot, precedent.table.rules
    else:
        few = [_joined(windows[:: _EARLY_SHARE if len(windows) > _WINDOWS // 4 else 1])]
        early, pivot = min(in_order(try_out, pivots, threads), key=lambda trial: trial[0].bits)
        rules = early.rules
    shares = [_joined(windows[k::_EARLY_SHARE]) for k in range(_EARLY_SHARE)]
    last = refit(rules, pivot, shares, threads)
    frame = _with_shared_models(frame, spool, last.gone_alone)
    return Fitted(frame, pivot, RuleTable(largest, last.rules, reach))


def _windows(spool: Spool) -> list[_Excerpt]:
    """Evenly spaced among the short sets. Where those are few, they cover them all."""
    ends = np.cumsum([0, *(summary.short_weight for summary in spool.summaries)], dtype=np.int64)
    points = np.arange(0, ends[-1], max(_WINDOW, -(-int(ends[-1]) // _WINDOWS)), dtype=np.int64)
    owners, windows = ends.searchsorted(points, "right") - 1, []
    for owner in sorted(set(owners.tolist())):
        segment = spool.segment(owner)
        weights = short_weights(segment)
        before = ends[owner] + weights.cumsum() - weights
        starts = points[owners == owner]
        for start, stop in before.searchsorted([starts, starts + _WINDOW]).T.tolist():
            rows = start + np.flatnonzero(weights[start:stop]).astype(np.int64)
            if len(rows):
                windows.append(_Excerpt(gathered(segment.batch, rows), segment.first + rows))
    return windows


def _joined(windows: list[_Excerpt]) -> _Excerpt:
    numbers = np.concatenate([np.empty(0, np.int64), *(window.numbers for window in windows)])
    return _Excerpt(joined([window.batch for window in windows]), numbers)


def _tally(
    rules: Rules, largest: int, framing: Framing, pivots: Pivots | None, sample: _Excerpt
) -> tuple[RuleTally, list[Source]]:
    batch, tally = sample.batch, RuleTally(largest)
    centres = pivots(sample.numbers) if pivots else None
    bundler = Bundler(rules, framing, batch.offsets, batch.values, centres)
    bundler.tally_in(tally)
    bundler.code(0, len(batch))
    return tally, [as_source(sliced(batch, row, row + 1).values) for row in bundler.gone_alone]


def _with_shared_models(frame: Frame, spool: Spool, short: list[Source]) -> Frame:
    """Fit models to the records: the long sets of some segments, and the `short` ones."""
    tally, framing = ModelTally(), Framing(frame)

    def add(source: Source) -> None:
        if source.runs.bit_length() <= SHARED_DEPTHS:
            tally.add(source, framing)

    for source in short:
        add(source)
    with_long = [number for number, summary in enumerate(spool.summaries) if summary.has_long]
    for segment in map(spool.segment, with_long[:: len(with_long) // _WINDOWS + 1]):
        for row in segment.unexpanded:
            add(segment.source(row))
        for row in np.flatnonzero(np.diff(segment.batch.offsets) > LONGEST_SHORT).tolist():
            add(as_source(sliced(segment.batch, row, row + 1).values))
    costs = tally.costs(_FEWEST_SHARERS)
    return replace(frame, shared={key: fit(table) for key, table in costs.items()})
