"""The numbers of a stored bit vector. Both engines take them from here; see docs/format.md."""

from midset._format.constants import FAMILY, VECTOR_FAMILY, VECTOR_VERSION
from midset._format.errors import CorruptDataError, check_version

MAX_LENGTH = 2**63 - 1

# These and the checksum follow the last node, so that a word can be loaded from any of its bytes.
PADDING = bytes(3)

GAPS, RUNS, SPLIT, DIRECTORY = range(4)  # the kinds of node
EVEN, UNEVEN, MOVED = range(3)  # the shapes of a split

# These two bound the work of a query, whatever the bytes.
LONGEST_LEAF = 4096  # in stored bits. It holds for the head of a split too
DEEPEST = 64  # the splits and directories above a leaf

# The rest only guides the writer, and is free to change.

RUNS_PER_MARK = 32  # a mark is the start of one run of ones in so many
MOST_MARKS = 32  # in a node that is no directory
MARKS_PER_STRETCH = 6  # on average, and up to twice as many
STRAY_MARKS = 2  # so many at either end may lie beyond the cells of a directory
STRETCHES_PER_MARKED = 32  # a directory has at most this many stretches for each that has a mark

# A query reads half a leaf, so these trade time for size.
MOST_LEAF_BITS = 3072
MOST_RUNS = 64
RAW_UNLESS_SAVED = 32  # raw bits are the quickest: anything else must save one part in so many

SMALL_LEAF = 200  # a leaf of so few bits is not worth trying to split
MOST_BUNCHES = 24  # a number that lies further from its centre is not tried in an even split


def is_vector(head: bytes) -> bool:
    """Whether data that starts like this is a bit vector, in any version."""
    return len(head) > 0 and VECTOR_FAMILY < head[0] <= FAMILY + 0x0F


def check_vector(head: bytes) -> None:
    """Accept only the start of a bit vector that this release reads."""
    if head and FAMILY <= head[0] <= VECTOR_FAMILY:
        raise CorruptDataError("this is damaged, or a set, a sequence or a collection")
    if not is_vector(head):
        raise CorruptDataError("this is not midset data")
    check_version(head[0] - VECTOR_FAMILY, VECTOR_VERSION)
