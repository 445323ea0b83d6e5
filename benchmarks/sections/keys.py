"""Keyed collections: the size of the keys, finding one, and merging."""

import gzip
import re
import sysconfig
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import Collection
from midset._collection.keys.table import encode_keys
from midset._collection.parts import Batch, Intake


def report(run: Run) -> None:
    print_table(
        "The size of string keys",
        (size_of(name, sorted(keys)) for name, keys in kinds_of_key(run)),
        "Words and identifiers are those of the standard library's source. gzip -9 has the sorted "
        "keys, one on each line.",
    )
    with TemporaryDirectory() as folder:
        print_table("Opening a collection to find one key", [one_of_many(run, Path(folder))])
        print_table(
            "Merging a small collection into a large one",
            (merging(run, Path(folder), keyed) for keyed in (False, True)),
            "The small one adds 1% more documents to an index. To rewrite is to read the result "
            "with `to_csr`, and its keys if it has any, and to `write` it.",
        )


def made_up_words(count: int, letters: str = "etaoinshrdlucmfwypvbgk") -> list[str]:
    random, words = np.random.default_rng(7), set()
    syllables = np.array(["".join(random.choice(list(letters), 2)) for _ in range(300)], object)
    while len(words) < count:
        picks = syllables[random.integers(0, 300, (4, count))]
        words.update((picks[: random.integers(3, 5)]).sum(axis=0)[: count - len(words)])
    return sorted(words)


def kinds_of_key(run: Run) -> Iterator[tuple[str, set[str]]]:
    library, count = Path(sysconfig.get_path("stdlib")), run.scaled(10**5)
    paths = sorted(library.glob("*.py"))[: run.scaled(1000)]
    text = "".join(path.read_text(encoding="utf-8", errors="replace") for path in paths)
    yield "Words", set(re.findall(r"[a-z]+", text.lower()))
    yield "Identifiers", set(re.findall(r"[A-Za-z_]\w*", text))
    words = made_up_words(count)
    yield "URLs, generated", {f"https://{w[:2]}.example.com/wiki/{w}.html" for w in words}
    yield "Numbered ids", {f"user-{i:07}" for i in range(count)}
    yield "Cyrillic words, generated", set(made_up_words(count, "оеаинтсрвлкмдпуяыгзб"))


def size_of(name: str, keys: list[str]) -> Row:
    ours, theirs = len(encode_keys(keys)), len(gzip.compress("\n".join(keys).encode(), 9))
    return {
        "Keys": name,
        "Count": len(keys),
        "Bits for each": 8 * ours / len(keys),
        "gzip, bits": 8 * theirs / len(keys),
        "midset / gzip": ours / theirs,
    }


def write(path: Path, offsets: Values, values: Values, keys: list[str] | None) -> None:
    if keys is None:
        return Collection.write(path, values, offsets=offsets)
    # No public form is as quick as this: a mapping costs Python for each set, and `by` a sort.
    Collection.write(path, Intake([Batch(offsets, values)], lambda: keys))


def find_one(path: Path, key: str) -> Values:
    with Collection.open(path) as collection:  # anew, so that the checksum is in the time
        return collection.by_key[key].to_numpy()


def read_keys(path: Path) -> list[str]:
    with Collection.open(path) as collection:
        return list(collection.by_key)


def one_of_many(run: Run, folder: Path) -> Row:
    path, keys = folder / "keyed.midset", made_up_words(run.scaled(10**6))
    middle, numbers = len(keys) // 2, np.arange(len(keys) + 1, dtype=np.int64)
    write(path, numbers, numbers[:-1].astype(np.uint32), keys)
    check("midset, one key", find_one(path, keys[middle]), [middle])
    check("midset, all keys", [read_keys(path) == keys], [True])
    seconds = run.best_seconds(
        {"one": partial(find_one, path, keys[middle]), "all": partial(read_keys, path)}
    )
    return {
        "Keys": len(keys),
        "Open and find one, ms": 1e3 * seconds["one"],
        "Read all the keys, ms": 1e3 * seconds["all"],
        "One / all": seconds["one"] / seconds["all"],
    }


def write_index(path: Path, pairs: Values, words: list[str] | None) -> None:
    """`pairs` are ascending, and each is a word's number above a document's 32 bits."""
    sizes = np.bincount(pairs >> 32)
    if words is not None:
        words, sizes = [words[i] for i in np.flatnonzero(sizes)], sizes[sizes > 0]
    write(path, np.append(0, sizes.cumsum()), pairs.astype(np.uint32), words)


def rewrite(source: Path, target: Path, keyed: bool) -> None:
    with Collection.open(source) as collection:
        write(target, *collection.to_csr(), list(collection.by_key) if keyed else None)


def merging(run: Run, folder: Path, keyed: bool) -> Row:
    random, count = np.random.default_rng(8), run.scaled(10**7)
    terms, documents = run.scaled(3 * 10**5), run.scaled(10**5)
    ranks = (terms ** random.random(count)).astype(np.int64) - 1  # by Zipf's law
    pairs = np.unique(random.permutation(terms)[ranks] << 32 | random.integers(0, documents, count))
    is_new, words = pairs % 2**32 >= 0.99 * documents, made_up_words(terms) if keyed else None
    large, small, whole, target = (folder / name for name in ("large", "small", "whole", "target"))
    for path, part in (large, pairs[~is_new]), (small, pairs[is_new]), (whole, pairs):
        write_index(path, part, words)
    merge = partial(Collection.merge, target, [large, small])
    merge()
    with Collection.open(target) as result, Collection.open(whole) as expected:
        for answer, wanted in zip(result.to_csr(), expected.to_csr(), strict=True):
            check("midset, merge", answer, wanted)
        sets = len(result)
    seconds = run.best_seconds({"merge": merge, "rewrite": partial(rewrite, whole, target, keyed)})
    return {
        "By": "Key" if keyed else "Position",
        "Sets": sets,
        "Members": len(pairs),
        "Merge, ms": 1e3 * seconds["merge"],
        "Rewrite, ms": 1e3 * seconds["rewrite"],
        "Merge / rewrite": seconds["merge"] / seconds["rewrite"],
    }
