"""The numbers that define stored data; see docs/format.md.

The compiled engine imports them too, or where C needs a constant, repeats one under the same name.
tests/format/test_numbers.py holds those equal.
"""

VERSION = 1  # of a set or sequence
COLLECTION_VERSION = 3  # the latest. A file that needs nothing of it is written as 2

# The first byte of a stored set is FAMILY + VERSION. No text in UTF-8 or UTF-16 starts that way.
FAMILY = 0xB0

# That of a bit vector is VECTOR_FAMILY + VECTOR_VERSION. Sets keep the family's bytes below those.
VECTOR_FAMILY = FAMILY + 7
VECTOR_VERSION = 1

# A block holds 2**1 to 2**LONGEST_SHIFT steps.
LONGEST_SHIFT = 12

# Up to this many steps, a choice of layout or model would cost more bits than it could save.
TINY = 4

# A collection shares one model per role and depth. Deeper columns use those of this depth.
SHARED_DEPTHS = 12

# A set in the caller's own bit stream has no header, so its block size is fixed.
EMBEDDED_SHIFT = 9

# A collection starts with these bytes and its version, and has a checksum for each region.
COLLECTION_MAGIC = bytes([FAMILY]) + b"MSC"
REGION = 1 << 16

# A set in a bundle has at most this many members.
LONGEST_SHORT = 1024

# The reach is how many sets back a base may be. Format 2 has the first; format 3 names its own.
FARTHEST_BASE = 15
LONGEST_REACH = 1023

# A sheet has at most 2**LONGEST_SHEET_SHIFT counts.
LONGEST_SHEET_SHIFT = 16

MAX_MEMBERS = 2**63 - 1
MAX_TOTAL = 2**63 - 1  # of the counts of a collection
MAX_STEPS = 2**34
MAX_BLOCKS = 2**28

# An order of ids is opened whole, so a short file may not ask for a long one.
MAX_ORDERED = 2**32
MAX_ORDERED_PER_BYTE = 64


def bundle_sets(shift: int) -> int:
    """The most sets that a bundle holds."""
    return max((1 << shift) // 4, 1)
