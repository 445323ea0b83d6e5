"""An inverted index over a folder of text files, with AND queries.

python inverted_index.py build FOLDER INDEX
python inverted_index.py search INDEX WORD...
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path

from midset import Collection, MidSet


def words_in(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def build(folder: Path, index: Path) -> None:
    """Index every .txt file. Set i of the collection holds the files that have word i."""
    if not folder.is_dir():
        raise NotADirectoryError(folder)
    paths = sorted(path for path in folder.rglob("*.txt") if path.is_file())
    postings = defaultdict(list)
    for number, path in enumerate(paths):
        for word in words_in(path.read_text(encoding="utf-8", errors="replace")):
            postings[word].append(number)

    words = sorted(postings)
    files = [path.relative_to(folder).as_posix() for path in paths]
    index.mkdir(parents=True, exist_ok=True)
    Collection.write(index / "postings.midset", map(postings.get, words), universe=len(files))
    (index / "names.json").write_text(json.dumps({"files": files, "words": words}))


def search(index: Path, query: str) -> list[str]:
    """The files that have every word of the query. Only those words' sets are read."""
    names = json.loads((index / "names.json").read_text())
    numbers = {word: number for number, word in enumerate(names["words"])}
    words = words_in(query)
    if not words or not words <= numbers.keys():
        return []
    with Collection.open(index / "postings.midset") as postings:
        matches = MidSet.intersection(*(postings[numbers[word]] for word in words))
    return [names["files"][number] for number in matches]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["build", folder, index]:
            build(Path(folder), Path(index))
        case ["search", index, *words]:
            for name in search(Path(index), " ".join(words)):
                print(name)
        case _:
            sys.exit(__doc__)
