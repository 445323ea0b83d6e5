"""Formats that midset does not read, each with the way to one that it does."""

import re

from midset._files.text.lines import first_text

_BINARY = {
    rb"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    rb"(?s).{257}ustar(?:\0|  \0)": "a tar archive; unpack it, or pipe one file in from tar -xO",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07": "an archive; unpack it",
    rb"\xd0\xcf\x11\xe0\xa1\xb1": "a workbook; save the sheet as CSV",
    rb"\x04\x22\x4d\x18": "lz4 data; pipe it in from lz4 -dc",
    rb"\x1f\x9d": "data from compress; pipe it in from gzip -dc",
    rb"ARROW1\0\0": "an Arrow file; save it as Parquet",
    rb"\x89HDF\r\n": "HDF5; save the matrix with scipy.sparse.save_npz",
    rb"SQLite format 3\0": "a SQLite database; pipe a query in from sqlite3 -csv",
}
_AS_EDGES = "export it as an edge list, and pass --from edges"
_TEXT = {
    r"(?ms).*^p +[a-z]+ +\d+ +\d+ *\r?\n(?:[cn][^\n]*\n|\n)*[ea] +\d": (
        "DIMACS, whose lines start with a letter; "
        "pipe it through sed -n 's/^[ea] //p', and pass --from edges"
    ),
    r"\s*\[\s*[\[{]": (
        "one JSON array around all the sets; "
        "put each on a line of its own, as jq -c '.[]' does, and pass --from jsonl"
    ),
    r'(?ims).*^\*vertices +\d+\s+\d+ +"': f"a Pajek network; {_AS_EDGES}",
    r"(?ms).*^graph\s*\[\s*$": f"GML; {_AS_EDGES}",
    r"(?ms).*^ *<(?:graphml|gexf)\b": f"a graph in XML; {_AS_EDGES}",
    r"(?ms).*^(?:strict +)?(?:di)?graph\b[^\n]*\{\s*$": f"Graphviz's DOT; {_AS_EDGES}",
}


def refuse_binary(head: bytes) -> None:
    for pattern, what in _BINARY.items():
        if re.match(pattern, head):
            raise ValueError(f"this is {what}")


def refuse_text(head: bytes) -> None:
    """Any line of these would be an error, but one that does not say why."""
    start = first_text(head)
    for pattern, what in _TEXT.items():
        if re.match(pattern, start):
            raise ValueError(f"this is {what}")
