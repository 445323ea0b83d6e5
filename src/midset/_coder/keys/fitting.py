"""Chooses the tables of string keys. No reader depends on it, and both writers use it.

An event is a context and a symbol, as 256 * context + symbol. All the sums are of integers, so
every platform makes the same choice.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._coder.keys.tables import CODES, Tables
from midset._format.keys import BASE

Numbers: TypeAlias = NDArray[np.int64]

# About what a table takes to store, in bits: once, and for each of its symbols.
_TABLE_BITS, _SYMBOL_BITS = 16, 8

_WIDTHS = np.array([bound.bit_length() for bound in range(256)], np.int64)


class _Ranking(NamedTuple):
    """The best table for each context of some events."""

    events: Numbers  # distinct: by context, and within one the commonest first
    counts: Numbers
    lengths: Numbers  # of the events' codewords
    starts: Numbers  # of the tables, among the events
    sizes: Numbers
    scales: Numbers
    places: Numbers  # where each of the given events went


def fit_tables(events: Numbers, counts: Numbers) -> Tables:
    """Give a table to each context, narrowest first, that gains more than the table takes."""
    chosen = [np.empty((3, 0), np.int64)]
    for wider in (BASE, BASE**2, None):
        if not len(events):
            break
        own = _ranking_of(events, counts)
        events, counts = own.events, own.counts
        otherwise = np.full(len(events), 8, np.int64)
        if wider:
            events = events - (events >> 8) % wider * 256
            shared = _ranking_of(events, counts)
            otherwise = shared.lengths[shared.places]
        gains = np.add.reduceat(counts * (otherwise - own.lengths) - _SYMBOL_BITS, own.starts)
        pays = np.repeat(gains > _TABLE_BITS, own.sizes)
        scales, sizes = np.repeat(own.scales, own.sizes), np.repeat(own.sizes, own.sizes)
        chosen.append(np.stack([own.events, scales, sizes])[:, pays])
        events, counts = events[~pays], counts[~pays]
    entries = np.concatenate(chosen, axis=1)
    events, scales, sizes = entries[:, np.argsort(entries[0] >> 8, kind="stable")]
    starts = _starts(events)
    symbols = (events & 255).astype(np.uint8).tobytes()
    return Tables(events[starts] >> 8, scales[starts], sizes[starts], symbols)


def _ranking_of(given: Numbers, given_counts: Numbers) -> _Ranking:
    events, places = np.unique(given, return_inverse=True)
    counts = np.zeros(len(events), np.int64)
    np.add.at(counts, places, given_counts)
    order = np.lexsort((-counts, events >> 8))
    events, counts, starts = events[order], counts[order], _starts(events)
    sizes = np.diff(starts, append=len(events))
    every = np.arange(len(events))
    options = _lengths(every - np.repeat(starts, sizes), np.repeat(sizes - 1, sizes))
    scales = np.add.reduceat(options * counts, starts, axis=1).argmin(axis=0).astype(np.int64)
    lengths = options[np.repeat(scales, sizes), every]
    return _Ranking(events, counts, lengths, starts, sizes, scales, np.argsort(order)[places])


def _starts(events: Numbers) -> Numbers:
    return np.flatnonzero(np.diff(events >> 8, prepend=-1))


def _lengths(ranks: Numbers, bounds: Numbers) -> Numbers:
    """The length of each rank's codeword, with a row for each scale."""
    widths = _WIDTHS[bounds]
    balanced = widths - (ranks < (1 << widths) - 1 - bounds)
    rows = [code.length_many(ranks, bounds) if code else balanced for code in CODES]
    return np.array(rows, np.int64)
