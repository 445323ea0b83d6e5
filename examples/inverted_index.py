"""An inverted index over a folder of text files.

python inverted_index.py build FOLDER INDEX     index every .txt file
python inverted_index.py add FOLDER INDEX       index those that are new since then
python inverted_index.py forget INDEX NAME...   take some files out
python inverted_index.py search INDEX WORD...   the files that have all the words
python inverted_index.py some INDEX K WORD...   those that have K of them or more
python inverted_index.py prefix INDEX START     those that have a word that starts so
python inverted_index.py rank INDEX WORD...     the ten that suit the words best, by BM25
"""

import json
import re
import sys
from collections import defaultdict
from io import BytesIO
from pathlib import Path

import numpy as np

from midset import Collection, MidSet

POSTINGS = "postings.midset"  # for each word, the numbers of the files that have it, and how often
NAMES = "names.json"  # for each number, the name of its file, or null if that is forgotten
LENGTHS = "lengths.json"  # and its number of words

K1, B = 1.2, 0.75  # in BM25: how soon repeats stop adding, and how much a file's length counts


def words_in(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def names_in(folder: Path) -> list[str]:
    if not folder.is_dir():
        raise NotADirectoryError(folder)
    paths = (path for path in folder.rglob("*.txt") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def write_postings(target: Path | BytesIO, folder: Path, names: list[str], first: int) -> list[int]:
    """Index these files, numbered from `first`, and return their lengths."""
    postings, lengths = defaultdict(list), []
    for number, name in enumerate(names, first):
        words = words_in((folder / name).read_text(encoding="utf-8", errors="replace"))
        lengths.append(len(words))
        for word in words:
            postings[word].append(number)
    Collection.write(target, postings, universe=first + len(names), counts=True)
    return lengths


def build(folder: Path, index: Path) -> None:
    names = names_in(folder)
    index.mkdir(parents=True, exist_ok=True)
    (index / LENGTHS).write_text(json.dumps(write_postings(index / POSTINGS, folder, names, 0)))
    (index / NAMES).write_text(json.dumps(names))


def add(folder: Path, index: Path) -> None:
    """Write the new files as a small collection, and merge. The old files are not read again."""
    known, lengths = (json.loads((index / each).read_text()) for each in (NAMES, LENGTHS))
    new, small = sorted(set(names_in(folder)).difference(known)), BytesIO()
    lengths += write_postings(small, folder, new, len(known))
    Collection.merge(index / POSTINGS, [index / POSTINGS, Collection.from_bytes(small.getvalue())])
    (index / LENGTHS).write_text(json.dumps(lengths))
    (index / NAMES).write_text(json.dumps(known + new))


def forget(index: Path, names: list[str]) -> None:
    """The other files keep their numbers."""
    known = json.loads((index / NAMES).read_text())
    Collection.merge(index / POSTINGS, [index / POSTINGS], remove=map(known.index, names))
    (index / NAMES).write_text(json.dumps([None if name in names else name for name in known]))


def search(index: Path, query: str, at_least: int | None = None) -> list[str]:
    """The files that have every word of the query, or so many. Only those words' sets are read."""
    words = set(words_in(query))
    with Collection.open(index / POSTINGS) as postings:
        rows = [postings.by_key.position(word) for word in words if word in postings.by_key]
        if at_least is not None:
            return named(index, postings.union(rows, at_least=at_least))
        return named(index, postings.intersection(rows)) if 0 < len(rows) == len(words) else []


def with_prefix(index: Path, start: str) -> list[str]:
    with Collection.open(index / POSTINGS) as postings:
        return named(index, postings.union(postings.by_key.prefix(start.casefold())))


def ranked(index: Path, query: str, most: int = 10) -> list[tuple[str, float]]:
    """The files with the highest BM25 scores. Only the words' own counts are read."""
    names, lengths = (json.loads((index / each).read_text()) for each in (NAMES, LENGTHS))
    kept = [length for name, length in zip(names, lengths, strict=True) if name is not None]
    relative_lengths, scores = (
        np.array(lengths) * len(kept) / (sum(kept) or 1),
        np.zeros(len(names)),
    )
    with Collection.open(index / POSTINGS) as postings:
        for word in sorted({word for word in words_in(query) if word in postings.by_key}):
            row = postings.by_key.position(word)
            files, counts = postings.members(row), postings.counts(row)
            rarity = np.log1p((len(kept) - len(files) + 0.5) / (len(files) + 0.5))
            damping = K1 * (1 - B + B * relative_lengths[files])
            scores[files] += rarity * counts * (K1 + 1) / (counts + damping)
    best = np.argsort(-scores, kind="stable")[:most]
    return [(names[number], float(scores[number])) for number in best if scores[number]]


def named(index: Path, matches: MidSet) -> list[str]:
    names = json.loads((index / NAMES).read_text())
    return sorted(names[number] for number in matches)


def show(names: list[str]) -> None:
    for name in names:
        print(name)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["build", folder, index]:
            build(Path(folder), Path(index))
        case ["add", folder, index]:
            add(Path(folder), Path(index))
        case ["forget", index, *names]:
            forget(Path(index), names)
        case ["search", index, *words]:
            show(search(Path(index), " ".join(words)))
        case ["some", index, least, *words]:
            show(search(Path(index), " ".join(words), int(least)))
        case ["prefix", index, start]:
            show(with_prefix(Path(index), start))
        case ["rank", index, *words]:
            show([f"{score:.3f} {name}" for name, score in ranked(Path(index), " ".join(words))])
        case _:
            sys.exit(__doc__)
