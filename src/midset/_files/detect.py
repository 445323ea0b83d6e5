"""Telling a file's format from its name, or else from the structure of its first bytes."""

import os
import re

from midset._files import docs, matrices, npy, wrappers
from midset._files.market import is_mtx
from midset._files.native import is_stored, is_surely_stored
from midset._files.parquet.library import is_parquet
from midset._files.roaring.layout import is_bitmap, likely_widths
from midset._files.strangers import refuse_binary
from midset._files.stream import Stream
from midset._files.text import keyed_json
from midset._files.text.lines import first_text, is_text, wide_encoding
from midset._host.notes import note
from midset._host.urls import is_url

STORED_SUFFIX = ".midset"
_BY_SUFFIX = {
    STORED_SUFFIX: "midset",
    ".txt": "text",
    ".csv": "text",
    ".tsv": "text",
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".ranges": "ranges",
    ".edges": "edges",
    ".edgelist": "edges",
    ".npy": "npy",
    ".docs": "docs",
    ".roaring": "roaring",
    ".roaring64": "roaring64",
    ".mtx": "mtx",
    ".npz": "npz",
    ".parquet": "parquet",
}
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_FOREIGN_SUFFIX = re.compile(
    r"\.(7z|arrow|avro|br|db|docx?|duckdb|feather|h5|hdf5|jpe?g|lz|lz4|lzma|mat|ods|orc|pdf|pickle"
    r"|pkl|png|pt|rar|rds|snappy|sqlite3?|tar|tgz|xls[bmx]?|z|zip|zstd)"
)


def split_query(name: str) -> tuple[str, str]:
    """What ends in the extension, and the query that follows it if this is a URL."""
    query = re.search(r"\?[^@]*$", name) if is_url(name) else None
    return (name[: query.start()], query[0]) if query else (name, "")


def without_wrapper(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in wrappers.SUFFIXES else name


def freqs_beside(name: str) -> str:
    """The name of the frequencies of a .docs file, in the same wrapper."""
    bare = without_wrapper(split_query(name)[0])
    return re.sub(r"(?i)\.docs$", "", bare) + ".freqs" + name[len(bare) :]


def suffix_of(name: str) -> str:
    return os.path.splitext(without_wrapper(split_query(name)[0]))[1].lower()


def by_name(name: str) -> str | None:
    return _BY_SUFFIX.get(suffix_of(name))


def delimiter_by_name(name: str) -> str | None:
    return _DELIMITERS.get(suffix_of(name))


def has_foreign_suffix(name: str) -> bool:
    """Whether the name is that of a well-known binary format that midset does not write."""
    return _FOREIGN_SUFFIX.fullmatch(suffix_of(name)) is not None


def detect(name: str, stream: Stream) -> str:
    """A name that says text gives way only to contents that cannot be a list of numbers."""
    head, named = stream.head, by_name(name)
    if named not in (None, "text", "json"):
        return named
    if is_surely_stored(head):
        return "midset"
    # A 64-bit bitmap starts with a count, which can look like anything.
    if not _is_printable(head) and is_bitmap(head, stream.is_short):
        return "roaring"
    if binary := _by_signature(head, stream.is_short):
        return binary
    if not (_is_printable(head) or wide_encoding(head)):
        # Too long to be checked here, or damaged: its reader will say.
        if likely_widths(head):
            return "roaring"
        if is_stored(head):
            return "midset"
    if not (named or is_text(head)):
        raise ValueError(
            "the format is not recognised: this is not text, nor a sound file of another format "
            "that midset reads; --from names one outright"
        )
    start = first_text(head)
    return "mtx" if is_mtx(start) else "jsonl" if keyed_json.is_object(start) else "text"


def check_text(format: str, stream: Stream) -> None:
    """Refuse what is plainly binary, though it was said to be in a `format` of text."""
    head = stream.head
    if actual := "midset" if is_surely_stored(head) else _by_signature(head, stream.is_short):
        name = "Parquet" if actual == "parquet" else actual
        advice = "pass --by and --column" if actual == "parquet" else "leave out --from"
        raise ValueError(f"this is {name}, not {format}; {advice}")
    if format != "mtx" and is_mtx(first_text(head)):
        taken = f"this is Matrix Market, but it is read as {format}, with its line of sizes"
        note(taken, "pass --from mtx to read it as a matrix")


def stated_nodes(head: bytes) -> int:
    """The number of nodes that a comment at the top of an edge list gives, or 0."""
    found = re.search(r"(?im)^[#%].*?\b(?:nodes|vertices) *[:=] *(\d{1,19})\b", first_text(head))
    return int(found[1]) if found else 0


def _by_signature(head: bytes, is_whole: bool) -> str | None:
    if npy.is_npy(head):
        return "npy"
    if matrices.is_npz(head):
        return "npz"
    if is_parquet(head):
        return "parquet"
    if docs.is_docs(head, is_whole):
        return "docs"
    refuse_binary(head)
    return None


def _is_printable(head: bytes) -> bool:
    return re.search(rb"[\x00-\x08\x0e-\x19]", head[:65536]) is None
