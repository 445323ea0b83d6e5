"""An inverted index over a folder of text files.

python inverted_index.py build FOLDER INDEX     index every .txt file
python inverted_index.py add FOLDER INDEX       index those that are new since then
python inverted_index.py forget INDEX NAME...   take some files out
python inverted_index.py search INDEX WORD...   the files that have all the words
python inverted_index.py some INDEX K WORD...   those that have K of them or more
python inverted_index.py prefix INDEX START     those that have a word that starts so
"""

import json
import re
import sys
from collections import defaultdict
from io import BytesIO
from pathlib import Path

from midset import Collection, MidSet

POSTINGS = "postings.midset"  # for each word, the numbers of the files that have it
NAMES = "names.json"  # for each number, the name of its file, or null if that is forgotten


def words_in(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def names_in(folder: Path) -> list[str]:
    if not folder.is_dir():
        raise NotADirectoryError(folder)
    paths = (path for path in folder.rglob("*.txt") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def postings_of(folder: Path, names: list[str], first: int) -> dict[str, list[int]]:
    postings = defaultdict(list)
    for number, name in enumerate(names, first):
        for word in words_in((folder / name).read_text(encoding="utf-8", errors="replace")):
            postings[word].append(number)
    return postings


def build(folder: Path, index: Path) -> None:
    names = names_in(folder)
    index.mkdir(parents=True, exist_ok=True)
    Collection.write(index / POSTINGS, postings_of(folder, names, 0), universe=len(names))
    (index / NAMES).write_text(json.dumps(names))


def add(folder: Path, index: Path) -> None:
    """Write the new files as a small collection, and merge. The old files are not read again."""
    known = json.loads((index / NAMES).read_text())
    new = sorted(set(names_in(folder)).difference(known))
    small = BytesIO()
    Collection.write(small, postings_of(folder, new, len(known)), universe=len(known + new))
    Collection.merge(index / POSTINGS, [index / POSTINGS, Collection.from_bytes(small.getvalue())])
    (index / NAMES).write_text(json.dumps(known + new))


def forget(index: Path, names: list[str]) -> None:
    """The other files keep their numbers."""
    known = json.loads((index / NAMES).read_text())
    Collection.merge(index / POSTINGS, [index / POSTINGS], remove=map(known.index, names))
    (index / NAMES).write_text(json.dumps([None if name in names else name for name in known]))


def search(index: Path, query: str, at_least: int | None = None) -> list[str]:
    """The files that have every word of the query, or so many. Only those words' sets are read."""
    words = words_in(query)
    with Collection.open(index / POSTINGS) as postings:
        rows = [postings.by_key.position(word) for word in words if word in postings.by_key]
        if at_least is not None:
            return named(index, postings.union(rows, at_least=at_least))
        return named(index, postings.intersection(rows)) if 0 < len(rows) == len(words) else []


def with_prefix(index: Path, start: str) -> list[str]:
    with Collection.open(index / POSTINGS) as postings:
        return named(index, postings.union(postings.by_key.prefix(start.casefold())))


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
        case _:
            sys.exit(__doc__)
