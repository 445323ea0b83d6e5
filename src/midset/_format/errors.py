"""The two errors of midset's own, and the checks that every reader of stored data shares."""

from midset._format.constants import (
    FAMILY,
    MAX_BLOCKS,
    MAX_STEPS,
    MAX_TOTAL,
    VECTOR_FAMILY,
    VECTOR_VERSION,
    VERSION,
)


class CorruptDataError(ValueError):
    """Stored data is damaged, cut short, or not in a format that this release reads."""


class LimitError(ValueError):
    """The input is past one of the stated limits, or past a limit that the caller set."""


def insist(condition: object, fault: str) -> None:
    """Refuse stored data of which this does not hold."""
    if not condition:
        raise CorruptDataError(f"damaged data: {fault}")


def check_version(version: int, latest: int = VERSION) -> None:
    if version > latest:
        raise CorruptDataError(
            f"this is damaged, or in format {version}, and this release reads up to format "
            f"{latest}: upgrade midset"
        )
    if version < 1:
        raise CorruptDataError("damaged data: there is no format 0")


def check_first_byte(byte: int | None) -> None:
    """Accept only the first byte of a set or sequence that this release reads."""
    if byte == FAMILY:
        raise CorruptDataError("this is damaged, or a collection: use midset.Collection")
    if byte is None or byte & 0xF0 != FAMILY:
        raise CorruptDataError("this is not midset data")
    if byte > VECTOR_FAMILY:
        check_version(byte - VECTOR_FAMILY, VECTOR_VERSION)
        raise CorruptDataError("this is damaged, or a bit vector: use midset.BitVector")
    check_version(byte - FAMILY)


def check_count(count: int, max_count: int) -> None:
    if count > max_count:
        raise LimitError(f"{count:,} members are more than max_count, which is {max_count:,}")


def check_total(total: int) -> None:
    if total > MAX_TOTAL:
        raise LimitError(f"the counts of a collection can add up to at most {MAX_TOTAL:,}")


def check_size(steps: int, shift: int) -> None:
    if steps > MAX_STEPS or steps > MAX_BLOCKS << shift:
        raise LimitError(
            f"{steps:,} stored values in blocks of {1 << shift} are past the limit of "
            f"{MAX_STEPS:,} values or {MAX_BLOCKS:,} blocks"
        )
