"""Writing keys as cells of text, which stay text on a terminal and in a spreadsheet."""

import re

from midset._files.phrases import escaped, how_many, shown
from midset._files.text.keys import is_word
from midset._files.text.lines import INVISIBLE
from midset._host.notes import note

_BARE = re.compile(r"[^\W\d]\w*")
_FORMULA = re.compile(r"\s*[-=+@]")
_ALTERED = re.compile(f"^\\Z|[\\r\\0{INVISIBLE}]")
_REMEDY = "--to jsonl keeps every key as it is"


class KeyCells:
    """Takes the keys in order, and keeps track of those that will not be read back as they are."""

    def __init__(self, *, in_sheet: bool, on_terminal: bool) -> None:
        self._in_sheet, self._on_terminal = in_sheet, on_terminal
        self._written, self._has_words = 0, False
        self._last: str | int | None = None
        self._doubts: dict[str, str] = {}  # the first key that each note is true of

    def of(self, key: str | int) -> bytes:
        self._written, self._last = self._written + (key != self._last), key
        if isinstance(key, int):
            return b"%d" % key
        self._has_words = self._has_words or is_word(key)
        if _BARE.fullmatch(key):
            return key.encode()
        if _ALTERED.search(key):
            self._doubts.setdefault("keys such as {} will not be read back from edges", key)
        if self._in_sheet and _FORMULA.match(key):
            self._doubts.setdefault("put a ' before keys such as {}, which look like formulas", key)
            key = "'" + key
        return b'"%b"' % (escaped(key) if self._on_terminal else key).replace('"', '""').encode()

    def own_up(self, keys: int) -> None:
        if isinstance(self._last, str) and not self._has_words:
            self._doubts["keys such as {} are strings only if read with --string-keys"] = self._last
        for taken, key in self._doubts.items():
            note(taken.format(shown(key)), _REMEDY)
        if self._written < keys:
            note(f"left out {how_many(keys - self._written, 'key')} with no members", _REMEDY)
