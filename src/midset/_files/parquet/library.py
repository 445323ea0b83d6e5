"""pyarrow, imported late, and with its errors put in the user's terms."""

from collections.abc import Iterator
from contextlib import contextmanager
from inspect import signature
from typing import Any

from midset._files.extras import needed

KEY, MEMBERS, COUNTS = "key", "members", "counts"  # the columns of a collection that midset wrote


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1\x15")


def pyarrow() -> Any:
    needed("pyarrow.parquet", "Parquet", extra="arrow")
    return needed("pyarrow", "Parquet", extra="arrow")


def if_known(kind: type, option: str) -> dict[str, bool]:
    """An option turned on, if this release has it. Those for checksums came with pyarrow 15."""
    return {option: True} if option in signature(kind).parameters else {}


@contextmanager
def explaining_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except pyarrow().ArrowNotImplementedError as error:
        cause = "has 128-bit integers (Int128)" if "64 bits" in str(error) else f"says: {error}"
        raise ValueError(
            f"pyarrow cannot read this Parquet file, which {cause}; "
            "write it again with the ids cast to UInt64, and with only the columns that are needed"
        ) from None
    except (pyarrow().ArrowException, OSError) as error:
        reason = " ".join(str(error).split())
        raise ValueError(f"not a Parquet file, or a damaged one ({reason})") from None
