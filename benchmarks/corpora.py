"""The sets to measure on: .docs files from a folder, and generated ones with a fixed seed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import lgamma, log
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from midset._files import docs
from midset._files.stream import open_stream

Values = NDArray[np.unsignedinteger]
SUFFIXES = (".docs", ".docs.gz", ".docs.xz")


@dataclass
class Corpus:
    name: str
    universe: int
    sets: list[Values]
    origin: int = 0  # no value can be below it
    sizes: list[int] | None = None  # with the empty sets, which `sets` leaves out
    counts: Values | None = None  # of all the members, end to end
    terms: list[str] | None = None  # a key for each set

    @cached_property
    def count(self) -> int:
        return sum(map(len, self.sets))

    @property
    def width(self) -> int:
        return 8 * self.sets[0].itemsize

    def csr(self) -> tuple[NDArray[np.int64], Values]:
        """Offsets and values, with the empty sets, so that a graph's rows keep their numbers."""
        return np.cumsum([0, *(self.sizes or map(len, self.sets))]), np.concatenate(self.sets)

    def counting_bound(self) -> float:
        """lg C(universe, members) in bits per integer: the least that random sets can average."""
        choices = self.universe - self.origin
        return sum(_lg_choose(choices, len(values)) for values in self.sets) / self.count


def _lg_choose(n: int, k: int) -> float:
    return (lgamma(n + 1) - lgamma(n - k + 1) - lgamma(k + 1)) / log(2)


def load(folder: Path | None, scale: float) -> list[Corpus]:
    """The folder's corpora, or generated stand-ins for them, and then two that are always made."""
    corpora = list(_stand_ins(scale) if folder is None else _read_folder(folder))
    return [*corpora, _uniform_1in16(scale), _timestamps(scale)]


def scaled(count: int, scale: float) -> int:
    return max(round(count * scale), 2)


def uniform(count: int, seed: int = 0) -> Values:
    """A set that holds each integer with probability 1/16, made without a list of them all."""
    gaps = np.random.default_rng(seed).geometric(1 / 16, count)
    return np.cumsum(gaps, dtype=np.uint32)


def _read_folder(folder: Path) -> Iterator[Corpus]:
    paths = sorted(path for path in folder.iterdir() if path.name.endswith(SUFFIXES))
    if not paths:
        raise ValueError(f"{folder} holds no file that ends in {', '.join(SUFFIXES)}")
    for path in paths:
        try:
            with open_stream(path) as source:
                universe, lists = docs.read(source)
                # Copies are aligned and writable.
                rows = [values.astype(np.uint32) for values in lists]
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        sets = [values for values in rows if len(values)]  # some peers cannot code an empty set
        if not sets:
            raise ValueError(f"{path} holds no integers")
        (name, _, suffix), sizes = path.name.rpartition(".docs"), list(map(len, rows))
        counts = _read_counts(path.with_name(f"{name}.freqs{suffix}"), sizes)
        terms = _read_terms(path.with_name(f"{name}.terms{suffix}"))
        yield Corpus(name, universe, sets, sizes=sizes, counts=counts, terms=terms)


def _read_terms(path: Path) -> list[str] | None:
    """A .terms file has a line for each set."""
    if not path.exists():
        return None
    with open_stream(path) as source:
        return b"".join(iter(lambda: source.read(1 << 20), b"")).decode().splitlines()


def _read_counts(path: Path, sizes: list[int]) -> Values | None:
    """A .freqs file has, for each set, its size and then a count for each member."""
    if not path.exists():
        return None
    with open_stream(path) as source:
        words = np.frombuffer(source.read(4 * (len(sizes) + sum(sizes))), "<u4")
    heads = np.cumsum([0, *sizes[:-1]]) + np.arange(len(sizes))
    if len(words) != len(sizes) + sum(sizes) or words[heads].tolist() != sizes:
        raise ValueError(f"{path} does not match its .docs file")
    return np.delete(words, heads).astype(np.uint32)


def _drawn(name: str, universe: int, counts: list[int]) -> Corpus:
    random = np.random.default_rng(1)
    sets = [np.sort(random.choice(universe, count, replace=False)) for count in counts]
    return Corpus(name, universe, [values.astype(np.uint32) for values in sets])


def _from_gaps(name: str, gaps: NDArray[np.integer]) -> Corpus:
    sets = np.cumsum(gaps, axis=1, dtype=np.uint32)
    return Corpus(name, int(sets.max()) + 1, list(sets))


def _uniform_1in16(scale: float) -> Corpus:
    count = scaled(100_000, scale)
    return _drawn("uniform-1in16", 16 * count, [count] * 10)


def _timestamps(scale: float) -> Corpus:
    """Microseconds since 1970, of events that come at random a thousand times a second."""
    gaps = np.random.default_rng(2).geometric(1 / 1000, scaled(10**6, scale))
    values = np.cumsum(gaps, dtype=np.uint64) + np.uint64(1_700_000_000 * 10**6)
    return Corpus("timestamps", int(values[-1]) + 1, [values], origin=int(values[0]))


def _stand_ins(scale: float) -> Iterator[Corpus]:
    random, count = np.random.default_rng(3), scaled(50_000, scale)
    shape = (20, count)
    yield _drawn("dense", 3 * count, [count] * 20)
    # Stretches of 50 members, each with a density of its own.
    density = np.repeat(2.0 ** -random.integers(1, 11, (20, count // 50 + 1)), 50, axis=1)
    yield _from_gaps("clustered", random.geometric(density[:, :count]))
    starts_run = random.random(shape) < 1 / 30
    yield _from_gaps("runs", 1 + starts_run * random.geometric(1 / 500, shape))
    lengths = np.minimum(random.zipf(1.7, scaled(20_000, scale)), 1000)
    short = _drawn("short-lists", 1000, lengths.tolist())
    yield replace(short, counts=random.geometric(0.7, short.count).astype(np.uint32))
