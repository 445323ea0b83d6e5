"""The numbers that define a collection's keys."""

# The first byte of the section. Signed keys are stored with BIAS added.
UNSIGNED, SIGNED, STRINGS = range(3)
BIAS = 2**63

BLOCK = 64  # strings
BYTES_PER_BIT = 128  # the most that a block expands to, which is about what gzip allows

END = 255  # ends a string. UTF-8 has no such byte

# What a symbol says: the length that is shared, the first byte that is not, or a later byte.
SHARED, FIRST, LATER = range(3)

# A context is one of those and two clues, each a byte or left open, as three digits in this base.
BASE = 257
CONTEXTS = 3 * BASE**2

# For each scale, the m of the finite-universe code of a symbol's rank; 0 is the balanced code.
SCALES = (0, 1, 2, 3, 4, 6, 8, 16)
