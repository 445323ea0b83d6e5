"""Telling a file's format from its name or its first bytes."""

import os
import re

from midset._files import docs, npy, roaring, wrappers
from midset._files.native import is_stored
from midset._files.text.lines import is_text

STORED_SUFFIX = ".midset"
_BY_SUFFIX = {
    STORED_SUFFIX: "midset",
    ".txt": "text",
    ".csv": "text",
    ".tsv": "text",
    ".json": "json",
    ".jsonl": "jsonl",
    ".npy": "npy",
    ".docs": "docs",
    ".roaring": "roaring",
    ".roaring64": "roaring64",
}
_UNREADABLE = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "zstd data; pipe it in from zstd -dc",
    b"BZh91AY": "bzip2 data; pipe it in from bzip2 -dc",
    b"PAR1\x15": "a Parquet file; save the column as CSV or .npy",
}


def without_wrapper(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in wrappers.SUFFIXES else name


def by_name(name: str) -> str | None:
    return _BY_SUFFIX.get(os.path.splitext(without_wrapper(name))[1].lower())


def detect(name: str, head: bytes) -> str:
    named = by_name(name)
    if named not in (None, "text", "json"):
        return named
    for start, what in _UNREADABLE.items():
        if head.startswith(start):
            raise ValueError(f"this is {what}")
    # A header in a legacy code page can start with the same byte as stored data.
    if is_stored(head) and not (named and _is_printable(head)):
        return "midset"
    if npy.matches(head):
        return "npy"
    if roaring.matches(head) and not _is_printable(head):
        return "roaring"
    if docs.matches(head):
        return "docs"
    if named or is_text(head):
        return "text"
    raise ValueError("this is not text, .npy, .docs or Roaring; --from names a format outright")


def _is_printable(head: bytes) -> bool:
    return re.search(rb"[\x00-\x08\x0e-\x19]", head) is None
